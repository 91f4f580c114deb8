/* SPDX-License-Identifier: MIT */
/* All that lies beyond the FPGA's pins: the sensor on its supply, and the converter. */

#include "sim/board/sensor_head.h"

#include <algorithm>

namespace interline::sim {

namespace {

constexpr uint32_t kBatchClocks = 4096;

bool gatesAtRest(const Pins &pins)
{
	const Pins safe;
	return pins.xv == safe.xv && pins.xsg == safe.xsg && pins.xsub == safe.xsub;
}

} /* namespace */

SensorHead::SensorHead(Ccd &ccd, Supply &supply, const ConverterOptions &converter)
	: ccd_(ccd), supply_(supply), converter_(Converter::create(converter)),
	  microvolts_(2 * kBatchClocks), pipe_(converter_->latency() + 2 * kBatchClocks)
{
}

void SensorHead::drive(const Pins &pins, uint32_t clocks, std::span<uint16_t> codes)
{
	if (!gatesAtRest(pins))
		supply_.noteClocking();

	/* Without power nothing moves in the sensor, and light goes on filling it. */
	const Pins applied = supply_.sensorWorks() ? pins : Pins();

	/* What these samples would leave inside the converter never reaches the stream. */
	if (codes.empty()) {
		ccd_.drive(applied, clocks, {});
		return;
	}

	for (uint32_t done = 0; done < clocks; done += kBatchClocks) {
		const uint32_t batch = std::min(kBatchClocks, clocks - done);
		sample(applied, batch, codes.subspan(2 * done, 2 * batch));
	}
}

void SensorHead::sample(const Pins &pins, uint32_t clocks, std::span<uint16_t> codes)
{
	const size_t count = 2 * clocks;
	const size_t latency = converter_->latency();
	const std::span<int32_t> microvolts(microvolts_.data(), count);

	ccd_.drive(pins, clocks, microvolts);
	converter_->convert(microvolts, std::span(pipe_).subspan(latency, count));

	std::copy_n(pipe_.begin(), codes.size(), codes.begin());
	std::copy_n(pipe_.begin() + count, latency, pipe_.begin());
}

void SensorHead::serialWord(uint32_t word, unsigned bits)
{
	converter_->serialWord(word, bits);
}

} /* namespace interline::sim */
