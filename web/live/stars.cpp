/* SPDX-License-Identifier: MIT */
/* The size of the stars in a frame. */

#include "web/live/stars.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/robust.h"
#include "web/live/spots.h"

namespace interline::web {

namespace {

constexpr size_t kMostStars = 25;
/* Large stars are dear, so no more are begun once this many values have been looked at. */
constexpr size_t kMostValues = 25000;

/* A star's aperture, in half-flux radii. It holds 99.6 % of a Gaussian. */
constexpr float kAperture = 2.8;
/* The same in samples or cells. A wider aperture is measured in coarser cells. */
constexpr float kNarrowest = 4;
constexpr float kWidest = 13;
/* The sky is a ring around that, which is thick enough to hold every kind of sample. */
constexpr float kSkyRing = 2;
/* The sharpest star, under the least favourable filters, gives its neighbours more than this. */
constexpr float kLeastBeside = 0.02;

/* All in the widths of a sample, as lines may be further apart than columns. */
struct Circle {
	float x;
	float y;
	float radius;
};

struct Star {
	Circle half; /* holds half of its flux */
	float flux;
};

class Photometer
{
public:
	Photometer(const Plate &plate, const Pyramid &pyramid);

	std::optional<Star> measure(const Spot &spot, bool evenIfSaturated);
	size_t work() const { return work_; }

private:
	struct Light {
		float x;
		float y;
		float value;
		unsigned kind;
	};

	float heightOf(int firstLine, int lines) const;
	int lineAt(float y) const;
	bool saturated(const Circle &star) const;
	template<typename Value>
	void gather(const Circle &aperture, int side, const Value &valueAt);
	void subtractSky();
	void repairHotPixels(const Circle &aperture);
	bool spansLines() const;
	std::optional<Star> weigh(float reach, int side) const;
	std::optional<Star> measureIn(const Circle &aperture, const Cells *cells);

	const Plate &plate_;
	const Pyramid &pyramid_;
	float linePitch_; /* on average, and at least 1 */
	float noise_;	  /* about four deviations of a sample's */
	std::vector<Light> inside_;
	std::array<std::vector<float>, 8> sky_; /* for each place in the mosaic */
	size_t work_ = 0;
};

Photometer::Photometer(const Plate &plate, const Pyramid &pyramid)
	: plate_(plate), pyramid_(pyramid),
	  linePitch_(std::max(1.0, (plate.layout.bottom - plate.layout.top) *
					   plate.layout.rowAspect / plate.height())),
	  noise_(10 * pyramid.front().noise)
{
}

float Photometer::heightOf(int firstLine, int lines) const
{
	const auto &picture = plate_.layout.picture;
	return (picture[firstLine].centre + picture[firstLine + lines - 1].centre) / 2 *
	       plate_.layout.rowAspect;
}

/* The first at that height or below. */
int Photometer::lineAt(float y) const
{
	const auto &picture = plate_.layout.picture;
	return std::ranges::lower_bound(picture, y / plate_.layout.rowAspect, {},
					&FrameLayout::PictureLine::centre) -
	       picture.begin();
}

/* Sorts the samples, or the cells of `side` samples, into those of the star and of the sky. */
template<typename Value>
void Photometer::gather(const Circle &aperture, int side, const Value &valueAt)
{
	const FrameLayout &layout = plate_.layout;
	const float outer = aperture.radius + kSkyRing * side;
	const unsigned rowMask = side > 1 ? 0 : layout.mosaic.rows.size() - 1;
	const unsigned columnMask = side > 1 ? 0 : 1;

	inside_.clear();
	for (std::vector<float> &values : sky_)
		values.clear();
	for (int row = lineAt(aperture.y - outer) / side; row < plate_.height() / side; row++) {
		const float y = heightOf(row * side, side);
		const float dy = y - aperture.y;
		if (dy > outer)
			break;

		const float reach = std::sqrt(std::max(0.0F, outer * outer - dy * dy));
		const float inner = aperture.radius * aperture.radius - dy * dy;
		const int end = std::min<int>(plate_.width() / side,
					      std::round((aperture.x + reach) / side));
		for (int column = std::max(0.0F, std::round((aperture.x - reach) / side));
		     column < end; column++, work_++) {
			const float x = (column + 0.5F) * side;
			const unsigned kind = 2 * (row & rowMask) + (column & columnMask);
			if ((x - aperture.x) * (x - aperture.x) < inner)
				inside_.push_back({ x, y, valueAt(column, row), kind });
			else
				sky_[kind].push_back(valueAt(column, row));
		}
	}
}

void Photometer::subtractSky()
{
	std::array<float, 8> levels;
	for (size_t kind = 0; kind < levels.size(); kind++)
		levels[kind] = sky_[kind].empty() ? NAN : median<float>(sky_[kind]);

	std::erase_if(inside_, [&](const Light &light) { return std::isnan(levels[light.kind]); });
	for (Light &light : inside_)
		light.value -= levels[light.kind];
}

/* Unlike a star, a hot pixel leaves the two beside it dark. */
void Photometer::repairHotPixels(const Circle &aperture)
{
	/* Away from its middle, no star is steeper than this. */
	constexpr float kSteepest = 6;

	for (size_t i = 1; i + 1 < inside_.size(); i++) {
		Light &light = inside_[i];
		if (light.value < noise_)
			continue;

		const float beside = inside_[i - 1].value + inside_[i + 1].value;
		const bool middle = std::hypot(light.x - aperture.x, light.y - aperture.y) < 3;
		if (middle ? beside < kLeastBeside * light.value
			   : light.value > noise_ + kSteepest * beside)
			light.value = beside / 2;
	}
}

/* Two hot pixels side by side leave the lines above and below them dark. */
bool Photometer::spansLines() const
{
	if (inside_.empty())
		return false;

	const Light peak = std::ranges::max(inside_, {}, &Light::value);
	if (peak.value < noise_)
		return false;
	/* But so may a star, where rows are skipped or binned. */
	if (plate_.layout.bottom - plate_.layout.top > 1.5 * plate_.height())
		return true;

	float beside = 0;
	for (const Light &light : inside_)
		if (light.y != peak.y && std::abs(light.y - peak.y) < 1.5F * linePitch_ &&
		    std::abs(light.x - peak.x) < 1.5F)
			beside += light.value;
	return beside > noise_ + kLeastBeside * peak.value;
}

std::optional<Star> Photometer::weigh(float reach, int side) const
{
	constexpr int kSteps = 4;
	/* Derived: half of a square lies within this many sides of its middle. */
	constexpr float kHalfOfSquare = 0.4;
	/* Derived: a square and a soft edge each add 2 ln 2 / 12 sides squared to the radius's. */
	constexpr float kWidening = 0.231;

	Star star{};
	for (const Light &light : inside_) {
		star.flux += light.value;
		star.half.x += light.value * light.x;
		star.half.y += light.value * light.y;
	}
	if (star.flux <= 0)
		return std::nullopt;
	star.half.x /= star.flux;
	star.half.y /= star.flux;

	/* Each value is spread over a side's distance, as that much of it lies either way. */
	std::vector<float> rings(kSteps * (reach / side + 2));
	for (const Light &light : inside_) {
		const float dx = light.x - star.half.x;
		const float dy = light.y - star.half.y;
		const float sides = std::max(std::sqrt(dx * dx + dy * dy) / side, kHalfOfSquare);
		const float ring = kSteps * sides + 0.5F;
		if (ring < rings.size())
			rings[size_t(ring)] += light.value / kSteps;
	}

	float within = 0;
	float growth = 0;
	for (size_t ring = 0; ring < rings.size(); ring++) {
		growth += rings[ring] - (ring >= kSteps ? rings[ring - kSteps] : 0);
		if (within + growth > star.flux / 2) {
			const float radius =
				side * ((ring + (star.flux / 2 - within) / growth) / kSteps - 0.5F);
			star.half.radius =
				std::sqrt(std::max(radius * radius - kWidening * (side * side - 1),
						   kHalfOfSquare * kHalfOfSquare));
			return star;
		}
		within += growth;
	}
	return std::nullopt;
}

/* With no `cells`, in the samples themselves. */
std::optional<Star> Photometer::measureIn(const Circle &aperture, const Cells *cells)
{
	if (cells)
		gather(aperture, cells->side, [&](int x, int y) { return cells->at(x, y); });
	else
		gather(aperture, 1, [&](int x, int y) { return float(plate_.row(y)[x]); });
	subtractSky();
	if (cells)
		return weigh(aperture.radius, cells->side);
	repairHotPixels(aperture);
	return spansLines() ? weigh(aperture.radius, 1) : std::nullopt;
}

/* A sample that sums several photodiodes is below saturation when the first of them fills. */
bool Photometer::saturated(const Circle &star) const
{
	constexpr int kReach = 3;
	const FrameLayout &layout = plate_.layout;
	const double share = std::min(1.0, layout.rowAspect) /
			     (layout.interlaced && layout.rowsPerLine > 1 ? 2 : 1);
	const double range = share * (plate_.saturation - plate_.black);
	const int full = plate_.black + range;
	/* A hot pixel has no such neighbour. */
	const int bright = plate_.black + range / 8;

	const int line = lineAt(star.y);
	for (int y = std::max(0, line - kReach); y < std::min(line + kReach, plate_.height());
	     y++) {
		const uint16_t *row = plate_.row(y);
		for (int x = std::max<int>(1, star.x - kReach);
		     x < std::min<int>(star.x + kReach, plate_.width() - 1); x++)
			if (row[x] >= full && std::max(row[x - 1], row[x + 1]) > bright)
				return true;
	}
	return false;
}

/* The aperture starts as the spot's cells, and is then fitted to the star. */
std::optional<Star> Photometer::measure(const Spot &spot, bool evenIfSaturated)
{
	constexpr int kFits = 3;
	constexpr float kFitted = 0.12;

	/* Where rows are skipped, the same aperture holds fewer samples. */
	const float widest = kWidest * linePitch_;
	const Cells &found = pyramid_[spot.level];
	const float y = heightOf(int(spot.y) - found.side / 2, found.side);
	Circle aperture{ spot.x, y, 2.5F * found.side * std::max(1.0F, linePitch_ / 2) };
	if (!evenIfSaturated && saturated(aperture))
		return std::nullopt;

	const Circle first = aperture;
	std::optional<Star> star = measureIn(aperture, &found);

	for (int fit = 0; star && fit < kFits; fit++) {
		/* It has drifted to a neighbour. */
		if (std::hypot(star->half.x - first.x, star->half.y - first.y) > first.radius / 2)
			return std::nullopt;
		const float radius =
			std::clamp(kAperture * star->half.radius, kNarrowest, 1.5F * first.radius);
		if (fit > 0 && std::abs(radius - aperture.radius) < kFitted * radius)
			break;

		const Cells *cells = nullptr;
		for (const Cells &coarser : pyramid_)
			if (radius > widest * (cells ? cells->side : 1))
				cells = &coarser;
		aperture = { star->half.x, star->half.y, radius };
		if (!evenIfSaturated && saturated(aperture))
			return std::nullopt;
		star = measureIn(aperture, cells);
	}
	return star;
}

/*
 * All stars are of one size, and a neighbour or a galaxy only ever seems wider. So this is the mean
 * of those between two low quantiles, by a weight that is the ratio of signal to noise.
 */
double commonRadius(std::vector<Star> &stars)
{
	constexpr double kFrom = 0.15;
	constexpr double kTo = 0.55;
	const auto weight = [](const Star &star) { return star.flux / star.half.radius; };

	std::ranges::sort(stars, {}, [](const Star &star) { return star.half.radius; });
	double total = 0;
	for (const Star &star : stars)
		total += weight(star);

	double below = 0;
	double sum = 0;
	const auto quantile = [&] { return std::clamp(below / total, kFrom, kTo); };
	for (const Star &star : stars) {
		const double from = quantile();
		below += weight(star);
		sum += star.half.radius * (quantile() - from);
	}
	return sum / (kTo - kFrom);
}

} /* namespace */

std::optional<Focus> measureStars(const Plate &plate, const Pyramid &pyramid)
{
	const std::vector<Spot> spots = findSpots(pyramid);
	if (spots.empty())
		return std::nullopt;
	std::vector<Star> stars;

	/* A saturated star seems too wide, but is better than none. */
	for (const bool saturated : { false, true }) {
		Photometer photometer(plate, pyramid);
		for (const Spot &spot : spots) {
			if (stars.size() == kMostStars || photometer.work() > kMostValues)
				break;
			if (const std::optional<Star> star = photometer.measure(spot, saturated))
				stars.push_back(*star);
		}
		if (!stars.empty())
			return Focus{ commonRadius(stars), unsigned(stars.size()) };
	}
	return std::nullopt;
}

} /* namespace interline::web */
