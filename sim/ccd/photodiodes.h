/* SPDX-License-Identifier: MIT */
/* The photodiodes: they gather charge until a readout takes it or the substrate drains it. */

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "sim/ccd/charge.h"

namespace interline::sim {

class Photodiodes
{
public:
	/* The first two are borrowed. */
	Photodiodes(const Device &device, const Traits &traits, uint64_t seed);

	void setScene(const Scene &scene);
	void setKelvin(double kelvin);

	void drain(const Dose &now);
	/* Takes `share` of a row's charge, less the lag. `readout` counts the readouts so far. */
	RowCharge take(unsigned row, const Dose &now, double share, uint64_t readout);

	/* Adds a packet's signal in volts, with its shot noise, to a value for each column. */
	void develop(const Packet &packet, std::span<float> columns);

private:
	struct Row {
		Dose since;
		Dose left; /* by the last readout */
	};

	const std::shared_ptr<const LightRates> &rates();
	void gather(const RowCharge &charge);
	void gatherMarker(const RowCharge &charge);
	void gatherGlow(const RowCharge &charge);
	void addWithNoise(uint64_t seed, float limit, std::span<float> columns);

	const Device &device_;
	const Traits &traits_;
	const uint64_t seed_;
	Scene scene_;
	double kelvin_ = Light().kelvin;

	/* These two take a while to make, and wait until they are needed. */
	std::shared_ptr<const LightRates> lightRates_;
	std::vector<float> darkRates_;

	std::vector<Row> rows_;
	Dose drained_;
	std::vector<float> mean_;
	std::vector<float> deviates_;
};

} /* namespace interline::sim */
