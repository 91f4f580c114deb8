/* SPDX-License-Identifier: MIT */
/* A made-up piece of the night sky, drawn straight on the photodiodes. */

#include "sim/ccd/star_field.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sim/ccd/noise.h"

namespace interline::sim {

namespace {

/* All assumed. Light is in saturated photodiodes a second, and 800 stars span eight magnitudes. */
constexpr double kPixelsPerStar = 1800;
constexpr double kFewestStars = 10;
constexpr double kMostStars = 800;
constexpr double kBrightestStar = 300;
constexpr double kFluxByRank = -1.1;
constexpr StarField::Rgb kSkyGlow = { 0.022, 0.02, 0.018 };
constexpr StarField::Rgb kCoolStar = { 1.5, 0.9, 0.35 };
constexpr StarField::Rgb kHotStar = { 0.65, 1, 1.6 };

/* Derived: the root of 2 ln 2. */
constexpr double kHalfFluxSigmas = 1.17741;
/* Beyond this, even the brightest star is far below the sky. */
constexpr double kReachSigmas = 5;

/* From 0 to 1. */
double drawnFor(unsigned star, unsigned which)
{
	return (scramble(which, star) >> 11) * 0x1p-53;
}

} /* namespace */

StarField::Profile::Profile(double centre, double sigma, unsigned photodiodes)
	: first(std::max(0.0, centre - kReachSigmas * sigma))
{
	const auto below = [&](double edge) {
		return std::erf((edge - centre) / (sigma * std::numbers::sqrt2)) / 2;
	};
	for (unsigned i = first; i < photodiodes && i < centre + kReachSigmas * sigma; i++)
		shares.push_back(below(i + 1) - below(i));
}

StarField::StarField(const Device &device, double blur, double full)
	: sky_(kSkyGlow), row_(device.columns.effective)
{
	const unsigned width = device.columns.effective;
	const unsigned height = device.rows.effective;
	const double sigma = blur / kHalfFluxSigmas;
	const double sigmaDown = sigma * device.columns.pitch / device.rows.pitch;

	for (float &channel : sky_)
		channel *= full;
	const double area = width * (height * sigma / sigmaDown);
	const unsigned count = std::clamp(area / kPixelsPerStar, kFewestStars, kMostStars);
	for (unsigned rank = 0; rank < count; rank++) {
		const double flux = full * kBrightestStar * std::pow(rank + 1, kFluxByRank);
		const float heat = drawnFor(rank, 0);
		Rgb colour;
		for (unsigned i = 0; i < colour.size(); i++)
			colour[i] = flux * std::lerp(kCoolStar[i], kHotStar[i], heat);
		stars_.push_back({ colour,
				   { drawnFor(rank, 1) * width, sigma, width },
				   { drawnFor(rank, 2) * height, sigmaDown, height } });
	}
}

std::span<const StarField::Rgb> StarField::row(unsigned y)
{
	std::ranges::fill(row_, sky_);
	for (const auto &[flux, across, down] : stars_) {
		if (y < down.first || y - down.first >= down.shares.size())
			continue;

		const float inRow = down.shares[y - down.first];
		const Rgb light = { flux[0] * inRow, flux[1] * inRow, flux[2] * inRow };
		Rgb *pixel = &row_[across.first];
		for (const float share : across.shares) {
			Rgb &sum = *pixel++;
			sum = { sum[0] + light[0] * share, sum[1] + light[1] * share,
				sum[2] + light[2] * share };
		}
	}
	return row_;
}

} /* namespace interline::sim */
