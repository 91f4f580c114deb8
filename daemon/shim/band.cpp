/* SPDX-License-Identifier: MIT */
/*
 * A mode that reads only the lines around a crop.
 *
 * An application must know a rate before it streams, and may move the crop afterwards. So the rate
 * is fixed first, a band gets as many lines as that leaves time for, and idle clocks make up the
 * rest. It has all columns, since a narrow window would save no time.
 */

#include "daemon/shim/band.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"

namespace interline::shim {

namespace {

/* Those that applications ask for by name. */
constexpr unsigned kRates[] = { 1, 2, 5, 10, 15, 20, 25, 30, 50, 60, 100, 120 };
/* A smaller gain is not worth a place in the list. */
constexpr double kLeastGain = 1.1;
/* In lines, on each side of the crop: what the demosaic and the scaler look at. */
constexpr unsigned kMargin = 6;
constexpr unsigned kFewestLines = 4 * kMargin;
/* In each field. The dumps before and after a window each round up to lines, by its place. */
constexpr unsigned kSpareLines = 3;

} /* namespace */

std::vector<Band> Band::list(const SourceInfo &info, const ModeInfo &mode)
{
	/* A recording has only its own lines, and firmware or a shutter sets its own pace. */
	if (!info.adjustable || info.fixedTiming || (mode.mode.still && info.mechanicalShutter))
		return {};

	std::vector<Band> bands;
	for (const unsigned rate : kRates) {
		if (rate * mode.framePeriod < kLeastGain)
			continue;
		const Band band(info.sensor, mode, rate);
		if (band.lines_ == 0)
			break;
		bands.push_back(band);
	}
	return bands;
}

/* By bisection, since the time rises with the lines. It has none if not even the fewest fit. */
Band::Band(const Sensor &sensor, const ModeInfo &whole, unsigned rate)
	: sensor_(&sensor), whole_(&whole), rate_(rate)
{
	if (!hasTimeFor(kFewestLines))
		return;

	lines_ = kFewestLines;
	for (unsigned tooMany = whole.layout.height(); lines_ + 1 < tooMany;) {
		const unsigned lines = (lines_ + tooMany) / 2;
		(hasTimeFor(lines) ? lines_ : tooMany) = lines;
	}
}

Mode Band::window(unsigned firstLine, unsigned lines, unsigned rate) const
{
	return deriveMode(
		*sensor_, whole_->mode,
		{ .window = Area{ 0, firstLine, whole_->layout.width(), lines }, .rate = rate });
}

bool Band::hasTimeFor(unsigned lines) const
{
	try {
		const Mode mode = window(0, lines, 0);
		return mode.frameClocks() + kSpareLines * mode.fields.size() * mode.lineClocks <=
		       sensor_->device.pixelClock / rate_;
	} catch (const InputError &) {
		/* Not every mode that a file can state has windows. */
		return false;
	}
}

double Band::linesPerRow() const
{
	const FrameLayout &layout = whole_->layout;
	return layout.height() / (layout.bottom - layout.top);
}

/* A crop's edges may each fall within a line. */
unsigned Band::rows() const
{
	return (lines_ - 2 * kMargin - 2) / linesPerRow();
}

unsigned Band::place(const pipeline::Rectangle &crop, std::optional<unsigned> now) const
{
	const double height = whole_->layout.height();
	const auto lineAt = [&](double row) { return (row - whole_->layout.top) * linesPerRow(); };
	const double top = std::max(lineAt(crop.corner.y) - kMargin, 0.0);
	const double bottom = std::min(lineAt(crop.corner.y + crop.size.height) + kMargin, height);

	if (now && top >= *now && bottom <= *now + lines_)
		return *now;
	return std::lround(std::clamp((top + bottom - lines_) / 2, 0.0, height - lines_));
}

Mode Band::modeAt(unsigned firstLine) const
{
	return window(firstLine, lines_, rate_);
}

} /* namespace interline::shim */
