/* SPDX-License-Identifier: MIT */
/* An interline CCD behind its V driver: turns the edges on its pins into movements of charge. */

#include "sim/ccd/ccd.h"

#include <algorithm>

#include "sim/ccd/horizontal_register.h"
#include "sim/ccd/noise.h"
#include "sim/ccd/photodiodes.h"
#include "sim/ccd/vertical_register.h"

namespace interline::sim {

struct Ccd::Parts {
	Parts(Device physical, Traits quality, uint64_t seed, const Delays &delays)
		: device(std::move(physical)), traits(std::move(quality)),
		  integrator(device.pixelClock), photodiodes(device, traits, scramble(seed, 0)),
		  horizontal(device, photodiodes, traits.registerCapacity * traits.saturation,
			     readoutOffsets(device, traits, scramble(seed, 2))),
		  vertical(device, integrator,
			   [this](const Packet &packet) { horizontal.receive(packet); }),
		  amplifier(traits, delays, scramble(seed, 1))
	{
		integrator.setTemperature(traits.temperature);
	}

	void apply(const Pins &next);
	fpga::PixelShape atOutput(fpga::PixelShape shape) const;
	void applyGates(const Pins &next);
	void readOut(uint8_t gates);
	double completeness(uint64_t since, const Limit &width) const;

	const Device device;
	const Traits traits;
	Integrator integrator;
	Photodiodes photodiodes;
	HorizontalRegister horizontal;
	VerticalRegister vertical;
	Amplifier amplifier;

	Pins pins;
	uint8_t high = 0xff;
	uint8_t pulsed = 0;
	std::array<uint64_t, fpga::kGates> pulsedSince = {};
	uint64_t drainSince = 0;
	uint64_t readouts = 0;
};

void Ccd::Parts::apply(const Pins &next)
{
	if (next.xsub != pins.xsub) {
		if (next.xsub && completeness(drainSince, device.limits.drainPulse) == 1)
			photodiodes.drain(integrator.total());
		drainSince = integrator.clock();
	}
	if (next.xv != pins.xv || next.xsg != pins.xsg)
		applyGates(next);
	if (next.pixel != pins.pixel)
		amplifier.setShape(atOutput(next.pixel), integrator.clock());
	if (next.amplifierOff != pins.amplifierOff)
		integrator.setAmplifierOff(next.amplifierOff);
	if (next.shutterClosed != pins.shutterClosed)
		integrator.setShutterClosed(next.shutterClosed);
	if (next.strobe && !pins.strobe)
		integrator.flash();
	pins = next;
}

/* The output stage knows the last phase as H1, whichever pin drives it. */
fpga::PixelShape Ccd::Parts::atOutput(fpga::PixelShape shape) const
{
	if (device.lastPhase == HorizontalPhase::H2)
		std::swap(shape.h1, shape.h2);
	return shape;
}

/* The driver inverts. XSG low with XV high lets its output float, at the level that it had. */
void Ccd::Parts::applyGates(const Pins &next)
{
	const uint8_t floating = next.xv & ~next.xsg;
	const uint8_t nowHigh = ~next.xv | (floating & high);
	const uint8_t nowPulsed = ~next.xv & ~next.xsg;

	if (pulsed & ~nowPulsed)
		readOut(pulsed & ~nowPulsed);
	for (unsigned gate = 0; nowPulsed && gate < fpga::kGates; gate++)
		if ((nowPulsed & ~pulsed) >> gate & 1)
			pulsedSince[gate] = integrator.clock();
	if (nowHigh != high)
		vertical.setLevels(nowHigh);

	high = nowHigh;
	pulsed = nowPulsed;
}

void Ccd::Parts::readOut(uint8_t gates)
{
	const Dose now = integrator.total();
	for (unsigned row = 0; row < device.rows.photodiodes(); row++) {
		const unsigned gate = vertical.gateOfRow(row);
		if (!(gates >> gate & 1))
			continue;
		const double share = completeness(pulsedSince[gate], device.limits.readoutPulse);
		vertical.receive(photodiodes.take(row, now, share, readouts));
	}
	readouts++;
}

/* Of a pulse that ends now, against the least width that the datasheet allows. */
double Ccd::Parts::completeness(uint64_t since, const Limit &width) const
{
	const double needed = width.min.value_or(0) * device.pixelClock - 1e-6;
	const double clocks = integrator.clock() - since;
	return clocks >= needed ? 1 : clocks / needed;
}

Ccd::Ccd(const Device &device, const Traits &traits, uint64_t seed, const Delays &delays)
	: parts_(std::make_unique<Parts>(device, traits, seed, delays))
{
}

Ccd::~Ccd() = default;

void Ccd::setScene(const Scene &scene)
{
	parts_->photodiodes.setScene(scene);
}

void Ccd::setLight(const Light &light)
{
	parts_->integrator.setLight(light);
	parts_->photodiodes.setKelvin(light.kelvin);
}

void Ccd::setTemperature(double celsius)
{
	parts_->integrator.setTemperature(celsius);
}

double Ccd::lightAhead(const Pins &pins, uint32_t clocks)
{
	parts_->apply(pins);
	return parts_->amplifier.shifting() ? parts_->horizontal.effectiveAhead(clocks) : 0;
}

void Ccd::drive(const Pins &pins, uint32_t clocks, std::span<int32_t> output,
		const SampleInstants &instants)
{
	Parts &parts = *parts_;
	parts.apply(pins);

	const bool shifting = parts.amplifier.shifting();
	if (!output.empty())
		parts.amplifier.sample(shifting ? parts.horizontal.ahead()
						: std::span<const float>(),
				       parts.integrator.clock(), instants, output);
	if (shifting)
		parts.horizontal.shift(clocks);
	parts.integrator.advance(clocks);
}

} /* namespace interline::sim */
