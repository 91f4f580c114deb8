/* SPDX-License-Identifier: MIT */
/* What a Digital Negative says of colour. */

#include <algorithm>

#include "formats/dng_parts.h"

namespace interline::formats::dng {

namespace {

constexpr uint32_t kCalibrationSignature = 50931;
constexpr uint32_t kProfileSignature = 50932;

/* An unknown light is taken for D65. */
double kelvinOf(const std::vector<double> &code)
{
	for (const Illuminant &illuminant : kIlluminants)
		if (!code.empty() && illuminant.code == code[0])
			return illuminant.kelvin;
	return 6504;
}

/* McCamy's approximation, within the range that it holds for. */
double kelvinOf(double x, double y)
{
	const double n = (x - 0.3320) / (0.1858 - y);
	const double kelvin = ((449 * n + 3525) * n + 6823.3) * n + 5520.33;
	return kelvin > 2000 ? std::min(kelvin, 15000.0) : 2000;
}

/* The matrices blend by the reciprocal of the temperature. */
std::map<Filter, double> neutralFor(double x, double y, const std::vector<ColourMatrix> &colour)
{
	const ColourMatrix &warm = colour.front();
	const ColourMatrix &cold = colour.back();
	const double span = 1 / warm.kelvin - 1 / cold.kelvin;
	const double share =
		span > 0 ? std::clamp((1 / warm.kelvin - 1 / kelvinOf(x, y)) / span, 0.0, 1.0) : 0;

	const double xyz[] = { x / y, 1, (1 - x - y) / y };
	std::map<Filter, double> neutral;
	for (const auto &[filter, weights] : warm.fromXyz)
		for (unsigned i = 0; i < 3; i++)
			neutral[filter] +=
				xyz[i] *
				(weights[i] + share * (cold.fromXyz.at(filter)[i] - weights[i]));
	return neutral;
}

/* The specification's product: AnalogBalance, CameraCalibration and ColorMatrix. */
std::optional<ColourMatrix> matrixOf(const TiffFile &file, const MatrixTags &tags,
				     const std::vector<Filter> &planes)
{
	const size_t count = planes.size();
	const std::vector<double> fromXyz = file.list(tags.matrix);
	if (fromXyz.size() != 3 * count)
		return std::nullopt;

	/* One camera's own calibration holds only for the profile that it was made against. */
	const std::vector<double> calibration = file.list(tags.calibration);
	const bool calibrated = calibration.size() == count * count &&
				file.bytes(kCalibrationSignature) == file.bytes(kProfileSignature);
	const std::vector<double> balance = file.list(TIFFTAG_ANALOGBALANCE);
	ColourMatrix matrix{ kelvinOf(file.list(tags.illuminant)), {} };
	for (size_t row = 0; row < count; row++) {
		const double gain = balance.size() == count ? balance[row] : 1;
		std::array<double, 3> &weights = matrix.fromXyz[planes[row]] = {};
		for (size_t plane = 0; plane < count; plane++) {
			const double share =
				calibrated ? calibration[row * count + plane] : row == plane;
			for (size_t i = 0; i < 3; i++)
				weights[i] += gain * share * fromXyz[3 * plane + i];
		}
	}
	return matrix;
}

} /* namespace */

void readColour(const TiffFile &file, const std::vector<Filter> &planes, Metadata &metadata)
{
	std::vector<ColourMatrix> &colour = metadata.colour;
	for (const MatrixTags &tags : kMatrixTags)
		if (const std::optional<ColourMatrix> matrix = matrixOf(file, tags, planes);
		    matrix && (colour.empty() || colour[0].kelvin != matrix->kelvin))
			colour.push_back(*matrix);
	std::ranges::sort(colour, {}, &ColourMatrix::kelvin);

	const std::vector<double> neutral = file.list(TIFFTAG_ASSHOTNEUTRAL);
	const std::vector<double> white = file.list(TIFFTAG_ASSHOTWHITEXY);
	if (neutral.size() == planes.size())
		for (size_t plane = 0; plane < planes.size(); plane++)
			metadata.neutral[planes[plane]] = neutral[plane];
	else if (white.size() == 2 && white[1] > 0 && !colour.empty())
		metadata.neutral = neutralFor(white[0], white[1], colour);
}

} /* namespace interline::formats::dng */
