/* SPDX-License-Identifier: MIT */
/* All that lies beyond the FPGA's pins: the sensor on its supply, and the converter. */

#pragma once

#include <memory>
#include <vector>

#include "sim/board/converter.h"
#include "sim/board/supply.h"
#include "sim/ccd/ccd.h"
#include "sim/wiring.h"

namespace interline::sim {

class SensorHead : public FrontEnd
{
public:
	SensorHead(Ccd &ccd, Supply &supply, const ConverterOptions &converter);

	void drive(const Pins &pins, uint32_t clocks, std::span<uint16_t> codes) override;
	void serialWord(uint32_t word, unsigned bits) override;

private:
	void sample(const Pins &pins, uint32_t clocks, std::span<uint16_t> codes);

	Ccd &ccd_;
	Supply &supply_;
	std::unique_ptr<Converter> converter_;
	std::vector<int32_t> microvolts_;
	/* The codes that are still inside the converter, and room for new ones behind them. */
	std::vector<uint16_t> pipe_;
};

} /* namespace interline::sim */
