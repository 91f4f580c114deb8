/* SPDX-License-Identifier: MIT */
/* What a cam86's microcontroller drives: the sensor, the AD9826 and the cooler. */

#pragma once

#include <array>
#include <vector>

#include "sim/board/converter.h"
#include "sim/board/peltier.h"
#include "sim/cam86/cam86.h"
#include "sim/cam86/fifo.h"
#include "sim/ccd/ccd.h"

namespace interline::sim::cam86 {

/* The bit of the fast port behind each pin. */
struct Wiring {
	uint8_t h1;
	uint8_t h2;
	uint8_t reset; /* its rise makes a pulse on RG */
	uint8_t cds1;
	uint8_t cds2;
	uint8_t adc;
	/* The edges after which the FIFO takes the converter's byte. */
	uint8_t writeOnRise;
	uint8_t writeOnFall;
	double range; /* volts: that of the AD9826 as this camera is meant to set it */
};

class Head : public Circuit
{
public:
	/* `fifo` is borrowed. */
	Head(const Device &device, const Cam86Options &options, Fifo &fifo);

	void vertical(Time at, uint8_t port) override;
	void horizontal(Time at, Time length, std::span<const uint8_t> steps) override;
	void cool(Time at, bool on) override;
	void converterWord(uint16_t word) override;
	int16_t thermometer() override;
	unsigned lines() const override { return lines_; }
	void breach(const std::string &what) override;

	/* The pins have stood until then. */
	void advance(Time until);

	void resetView() { (ccd_.setScene(ownScene_), ccd_.setLight(ownLight_)); }
	Ccd &ccd() { return ccd_; }
	Peltier &peltier() { return peltier_; }
	double coolerPower() const;
	bool amplifierOn() const { return !pins_.amplifierOff; }
	Time exposure() const { return exposure_; }

private:
	void rest(Time until);
	void warm(Time until);
	void clockCells(std::span<const uint8_t> steps, bool sampled);
	void digitise(std::span<const uint8_t> steps);

	const Wiring wiring_;
	const std::array<uint8_t, 4> gates_; /* the bits of V1 to V4 in Pins */
	const unsigned lines_;
	const std::function<void(const std::string &)> onBreach_;
	Fifo &fifo_;

	Scene ownScene_;
	Light ownLight_;
	Ccd ccd_;
	Pins pins_;
	uint64_t clocks_ = 0;
	Time emptiedAt_{};
	Time exposure_{};

	std::unique_ptr<Converter> converter_;
	unsigned registersSet_ = 0;
	uint8_t port_ = 0;
	/* Microvolts: the sensor's output, and the converter's two samples of it. */
	int32_t level_ = 0;
	int32_t reference_ = 0;
	int32_t video_ = 0;

	/* Room for one call of horizontal(). */
	std::vector<uint8_t> halves_;
	std::vector<int32_t> levels_;
	std::vector<int32_t> samples_;
	std::vector<uint16_t> bus_; /* begins with the bytes that were still in the converter */
	std::vector<uint32_t> written_;
	std::vector<uint8_t> bytes_;

	Peltier peltier_;
	Time warmedAt_{};
	/* The cooler's cycle under way, which began as it was switched on, and the one before. */
	struct {
		Time start{};
		Time lastLength{};
		Time lastOn{};
		Time end{}; /* the latest switching */
	} cycle_;
};

} /* namespace interline::sim::cam86 */
