/* SPDX-License-Identifier: MIT */
/* The FPGA as a chip: blank until its bitstream has come through the slave SPI port. */

#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <vector>

#include "sim/wiring.h"

namespace interline::sim {

class Ice40 : public Fpga
{
public:
	using Factory = std::function<std::unique_ptr<Fpga>(FrontEnd &)>;

	/* With no bitstream, it configures itself at once, as from a flash. */
	Ice40(FrontEnd &frontEnd, Factory factory, std::vector<uint8_t> bitstream,
	      double pixelClock);

	void setConfigReset(bool asserted);
	void holdSelect(bool held) { selectHeld_ = held; }
	bool configDone() const { return stage_ >= Stage::Waking; }
	/* As after a dip in its own supply. */
	void forget();

	void setReset(bool asserted) override;
	void setTrigger(bool level) override;
	bool interrupt() const override { return logic_ && logic_->interrupt(); }
	void transfer(std::span<const uint8_t> out, std::span<uint8_t> in) override;
	void run(uint64_t clocks, std::vector<uint16_t> &bus) override;

private:
	enum class Stage {
		Blank,
		InReset,
		Receiving,
		Waking,
		Working,
	};

	void enter(Stage stage);
	void receive(uint8_t byte);
	void idle(uint64_t clocks);

	FrontEnd &frontEnd_;
	Factory factory_;
	std::vector<uint8_t> bitstream_;
	uint64_t clearClocks_;

	std::unique_ptr<Fpga> logic_;
	Stage stage_ = Stage::Blank;
	uint64_t stageClocks_ = 0;
	size_t stageBytes_ = 0;
	bool selectHeld_ = false;
	bool reset_ = false;
};

} /* namespace interline::sim */
