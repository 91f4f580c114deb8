/* SPDX-License-Identifier: MIT */
/* A made-up piece of the night sky, drawn straight on the photodiodes. */

#pragma once

#include <span>
#include <vector>

#include "sensor_db/sensor.h"
#include "sim/ccd/resampler.h"

namespace interline::sim {

/* The stars are Gaussian, and lie at the same shares of the picture on every sensor. A small
 * one sees only the brightest, or they would merge. */
class StarField
{
public:
	using Rgb = Resampler::Rgb;

	/*
	 * `blur` is their half-flux radius, in the widths of a photodiode. A surface of `full`
	 * saturates a photodiode in a second.
	 */
	StarField(const Device &device, double blur, double full);

	/* In linear sRGB. Valid until the next call. */
	std::span<const Rgb> row(unsigned y);

private:
	/* The share of a star's light in each photodiode along one axis. */
	struct Profile {
		Profile(double centre, double sigma, unsigned photodiodes);

		unsigned first;
		std::vector<float> shares;
	};

	struct Star {
		Rgb flux;
		Profile across;
		Profile down;
	};

	Rgb sky_;
	std::vector<Star> stars_;
	std::vector<Rgb> row_;
};

} /* namespace interline::sim */
