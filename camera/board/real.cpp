/* SPDX-License-Identifier: MIT */
/* A board behind spidev, GPIO character devices and a receiver, or behind FTDI chips. */

#include "camera/board/real.h"

#include <mutex>
#include <thread>

#include "base/log.h"
#include "base/time.h"
#include "camera/board/power.h"
#include "camera/cooler/pwm.h"
#include "camera/cooler/real_cooler.h"
#include "camera/ports/port_types.h"

namespace interline {

namespace {

class RealBoard : public Board, public Ports
{
public:
	explicit RealBoard(BoardSpec spec) : spec_(std::move(spec)) {}

	const BoardSpec &spec() const override { return spec_; }
	Ports &ports() override { return *this; }

	void connect() override
	{
		control_ = spec_.spi.type->open(spec_, false);
		stream_ = spec_.stream.type->open(spec_.stream);
	}

	void connectGpio() { control_ = spec_.spi.type->open(spec_, true); }

	void disconnect() noexcept override
	{
		stream_.reset();
		control_.spi.reset();
		control_.gpio.reset();
	}

	Thermostat *cooler() override
	{
		const std::lock_guard lock(coolerMutex_);
		if (spec_.cooler && !cooler_)
			cooler_ = makeRealCooler(*spec_.cooler);
		return cooler_.get();
	}

	SpiBus &spi() override { return *control_.spi; }
	GpioPort &gpio() override { return *control_.gpio; }
	StreamPort &stream() override { return *stream_; }
	std::chrono::nanoseconds now() override { return monotonicNow(); }
	void sleep(std::chrono::nanoseconds duration) override
	{
		std::this_thread::sleep_for(duration);
	}

private:
	BoardSpec spec_;
	ControlPorts control_;
	std::unique_ptr<StreamPort> stream_;
	std::mutex coolerMutex_;
	std::unique_ptr<Thermostat> cooler_;
};

} /* namespace */

std::unique_ptr<Board> makeRealBoard(BoardSpec spec)
{
	return std::make_unique<RealBoard>(std::move(spec));
}

void powerDownRealBoard(const BoardSpec &spec)
{
	/* The rails must come down whatever is wrong with the cooler. */
	try {
		if (spec.cooler)
			cutPwm(*spec.cooler);
	} catch (const std::exception &error) {
		log::error(std::string("the cooler may still be on: ") + error.what());
	}

	RealBoard board(spec);
	board.connectGpio();
	Power(board, spec.rails).down();
}

} /* namespace interline */
