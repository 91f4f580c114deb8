/* SPDX-License-Identifier: MIT */
/* What a colour filter sees of an sRGB surface under a black body's light. */

#include "sim/ccd/spectrum.h"

#include <cmath>
#include <numeric>
#include <valarray>

namespace interline::sim {

namespace {

/* Sampled every 5 nm from 380 nm to 720 nm, where the IR-cut filter ends it. */
using Spectrum = std::valarray<double>;
using Triple = std::array<double, 3>;

constexpr double kSceneKelvin = 6500;

Spectrum wavelengths()
{
	Spectrum steps(69);
	std::iota(std::begin(steps), std::end(steps), 0);
	return 380.0 + 5.0 * steps;
}

Spectrum lobe(double centre, double below, double above)
{
	Spectrum values = wavelengths() - centre;
	for (double &value : values)
		value = std::exp(-std::pow(value / (value < 0 ? below : above), 2) / 2);
	return values;
}

Spectrum risingEdge(double centre)
{
	return 1.0 / (1.0 + std::exp((centre - wavelengths()) / 8.0));
}

Spectrum blackBody(double kelvin)
{
	constexpr double kSecondRadiationConstant = 1.4388e7; /* nm K */
	const Spectrum nm = wavelengths();
	return std::pow(nm, -5.0) / (std::exp(kSecondRadiationConstant / (nm * kelvin)) - 1.0);
}

/* CIE 1931, by the fit of Wyman, Sloan and Shirley (2013). */
const std::array<Spectrum, 3> &observer()
{
	static const std::array<Spectrum, 3> xyz = {
		1.056 * lobe(599.8, 37.9, 31.0) + 0.362 * lobe(442.0, 16.0, 26.7) -
			0.065 * lobe(501.1, 20.4, 26.2),
		0.821 * lobe(568.8, 46.9, 40.5) + 0.286 * lobe(530.9, 16.3, 31.1),
		1.217 * lobe(437.0, 11.8, 36.0) + 0.681 * lobe(459.0, 26.0, 13.8),
	};
	return xyz;
}

/* The linear sRGB of a surface, with the light's own colour as white. */
Triple srgbOf(const Spectrum &surface)
{
	constexpr Triple kFromXyz[] = { { 3.2406, -1.5372, -0.4986 },
					{ -0.9689, 1.8758, 0.0415 },
					{ 0.0557, -0.2040, 1.0570 } };
	const auto &[x, y, z] = observer();

	Triple rgb;
	for (unsigned i = 0; i < 3; i++) {
		const Triple &row = kFromXyz[i];
		const Spectrum channel =
			(row[0] * x + row[1] * y + row[2] * z) * blackBody(kSceneKelvin);
		rgb[i] = (channel * surface).sum() / channel.sum();
	}
	return rgb;
}

/* Adds smooth red, green and blue bands to `surface` until it has exactly the given colour. */
Spectrum tuned(Spectrum surface, const Triple &colour)
{
	const Spectrum bands[] = { risingEdge(590), risingEdge(490) - risingEdge(590),
				   1.0 - risingEdge(490) };
	for (unsigned pass = 0; pass < 8; pass++) {
		const Triple now = srgbOf(surface);
		for (unsigned i = 0; i < 3; i++)
			surface += (colour[i] - now[i]) * bands[i];
	}
	return surface;
}

/* Red, green, blue, cyan, magenta, yellow. Their edges are where real dyes have them. */
const std::array<Spectrum, 6> &basis()
{
	static const std::array<Spectrum, 6> surfaces = {
		tuned(risingEdge(597), { 1, 0, 0 }),
		tuned(risingEdge(493) - risingEdge(583), { 0, 1, 0 }),
		tuned(1.0 - risingEdge(484), { 0, 0, 1 }),
		tuned(1.0 - risingEdge(580), { 0, 1, 1 }),
		tuned(1.0 - risingEdge(480) + risingEdge(600), { 1, 0, 1 }),
		tuned(risingEdge(500), { 1, 1, 0 }),
	};
	return surfaces;
}

} /* namespace */

FilterResponse::FilterResponse(std::span<const Physics::Band> bands, double kelvin, double gain)
{
	const Spectrum light = blackBody(kelvin);
	Spectrum seen(light.size());
	for (const Physics::Band &band : bands)
		seen += band.height * lobe(band.centre * 1e9, band.width * 1e9, band.width * 1e9);
	seen *= light * (gain / (light * observer()[1]).sum());

	white_ = seen.sum();
	for (unsigned i = 0; i < 3; i++) {
		only_[i] = (seen * basis()[i]).sum();
		without_[i] = (seen * basis()[3 + i]).sum();
	}
}

} /* namespace interline::sim */
