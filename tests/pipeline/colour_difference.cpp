/* SPDX-License-Identifier: MIT */
/* CIEDE2000, as Sharma, Wu and Dalal set it out. */

#include "tests/pipeline/colour_difference.h"

#include <cmath>
#include <numbers>

namespace interline::test {

namespace {

constexpr double kDegree = std::numbers::pi / 180;

double vividness(double chroma)
{
	return std::sqrt(std::pow(chroma, 7) / (std::pow(chroma, 7) + std::pow(25, 7)));
}

} /* namespace */

Lab labFromLinearSrgb(const std::array<double, 3> &rgb)
{
	const auto axis = [&](double red, double green, double blue) {
		const double t =
			(red * rgb[0] + green * rgb[1] + blue * rgb[2]) / (red + green + blue);
		return t > 216.0 / 24389 ? std::cbrt(t) : (24389.0 / 27 * t + 16) / 116;
	};
	const double y = axis(0.2126, 0.7152, 0.0722);
	return { 116 * y - 16, 500 * (axis(0.4124, 0.3576, 0.1805) - y),
		 200 * (y - axis(0.0193, 0.1192, 0.9505)) };
}

double ciede2000(const Lab &first, const Lab &second)
{
	const double stretch =
		1.5 -
		vividness((std::hypot(first[1], first[2]) + std::hypot(second[1], second[2])) / 2) /
			2;
	const double chroma1 = std::hypot(stretch * first[1], first[2]);
	const double chroma2 = std::hypot(stretch * second[1], second[2]);
	const double hue1 = std::atan2(first[2], stretch * first[1]) / kDegree;
	const double turn =
		std::remainder(std::atan2(second[2], stretch * second[1]) / kDegree - hue1, 360);

	const double light = std::pow((first[0] + second[0]) / 2 - 50, 2);
	const double chroma = (chroma1 + chroma2) / 2;
	const double hue = std::fmod(hue1 + turn / 2 + 360, 360);
	const auto cosine = [](double degrees) { return std::cos(degrees * kDegree); };
	const double t = 1 - 0.17 * cosine(hue - 30) + 0.24 * cosine(2 * hue) +
			 0.32 * cosine(3 * hue + 6) - 0.2 * cosine(4 * hue - 63);

	const double l = (second[0] - first[0]) / (1 + 0.015 * light / std::sqrt(20 + light));
	const double c = (chroma2 - chroma1) / (1 + 0.045 * chroma);
	const double h = 2 * std::sqrt(chroma1 * chroma2) * std::sin(turn / 2 * kDegree) /
			 (1 + 0.015 * chroma * t);
	const double rotation = -2 * vividness(chroma) *
				std::sin(60 * std::exp(-std::pow((hue - 275) / 25, 2)) * kDegree);
	return std::sqrt(l * l + c * c + h * h + rotation * c * h);
}

} /* namespace interline::test */
