/* SPDX-License-Identifier: MIT */
/* Configuring an iCE40 through its slave SPI port. */

#include "camera/board/bitstream.h"

#include <algorithm>
#include <array>
#include <vector>

#include "camera/board/power.h"

namespace interline {

using namespace std::chrono_literals;

namespace {

/* As Linux's ice40-spi driver has them. */
constexpr double kSlowestLoad = 1e6;
constexpr double kFastestLoad = 25e6;
/* The largest iCE40 takes 1200 us to clear its memory. */
constexpr auto kClearTime = 2ms;
constexpr auto kConfigResetTime = 10us;
/* It raises CDONE within 100 more clocks, and releases its pins 49 after that. */
constexpr std::array<uint8_t, 19> kWakeClocks = {};

void sendAll(SpiPort &spi, std::span<const uint8_t> bytes, const std::atomic<bool> &cancel)
{
	std::vector<uint8_t> ignored(spi.maxTransfer());

	while (!bytes.empty() && !cancel) {
		const size_t count = std::min(bytes.size(), ignored.size());
		spi.transfer(bytes.first(count), std::span(ignored).first(count));
		bytes = bytes.subspan(count);
	}
}

} /* namespace */

double loadingSpeed(double hertz)
{
	return std::clamp(hertz, kSlowestLoad, kFastestLoad);
}

void loadBitstream(Ports &ports, std::span<const uint8_t> bitstream,
		   const std::atomic<bool> &cancel)
{
	SpiBus &spi = ports.spi();
	GpioPort &gpio = ports.gpio();

	/* It listens, in place of reading a flash, if it is selected as its reset ends. */
	gpio.set(GpioLine::ConfigReset, true);
	spi.holdSelect(true);
	ports.sleep(kConfigResetTime);
	if (gpio.has(GpioLine::ConfigDone) && gpio.get(GpioLine::ConfigDone))
		throw BoardError("the FPGA does not follow gpio.config_reset: CDONE stays high");
	gpio.set(GpioLine::ConfigReset, false);
	ports.sleep(kClearTime);

	sendAll(spi, bitstream, cancel);
	sendAll(spi, kWakeClocks, cancel);
	spi.holdSelect(false);

	if (gpio.has(GpioLine::ConfigDone) && !gpio.get(GpioLine::ConfigDone))
		throw BoardError("the FPGA does not take its bitstream: CDONE stays low");
}

} /* namespace interline */
