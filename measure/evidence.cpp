/* SPDX-License-Identifier: MIT */
/* What is kept of the frames of a measurement. Nothing else is known of the sensor under test. */

#include "measure/evidence.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/decibels.h"
#include "base/error.h"
#include "still/calibration/calibration.h"

namespace interline::measure {

namespace {

/*
 * How far black is above the empty horizontal register, if the frame shows that. The dummy pixels
 * are developed as if they were the picture, and come out below black.
 */
std::optional<double> blackAboveIdle(Shot shot)
{
	FrameLayout &layout = shot.source.layout;
	if (layout.dummy.count < pipeline::kMinSide)
		return std::nullopt;

	layout.active = layout.dummy;
	return -cleanMean(linearImageOf(shot).samples);
}

} /* namespace */

void Evidence::add(Step step, const Shot &shot)
{
	LinearImage plane = linearImageOf(shot);
	const Mosaic &mosaic = shot.source.layout.mosaic;
	if (step == Step::Bias || step == Step::Transfer || step == Step::Dark)
		checkAlike(shot);

	/* Hot pixels show best in dark frames, if there are any. */
	if (step == Step::Dark && std::exchange(unlitStep_, step) != step)
		unlit_ = {};
	if (step == Step::Bias || step == Step::Dark)
		unlit_.add(plane);

	if (step == Step::Bias) {
		transfer_.addBias(plane, mosaic);
	} else if (step == Step::Transfer) {
		transfer_.addFlat(plane, mosaic, shot.frame.exposure);
		if (!flat_ || spreadOf(flat_->samples).median < kBrightEnough * plane.whiteLevel)
			flat_ = std::move(plane);
	} else if (shot.metadata.voltsPerDn) {
		addToView(step, shot, plane);
	}
}

void Evidence::checkAlike(const Shot &shot)
{
	const StoredCalibration::Subject subject(shot);
	const std::string kind =
		fmt::format("{} at {:.1f} dB", subject.text(), toDecibels(shot.frame.analogueGain));
	if (kind_.empty())
		kind_ = kind;
	if (kind != kind_)
		throw InputError(fmt::format("it is from {}, and others from {}", kind, kind_));
}

void Evidence::addToView(Step step, const Shot &shot, const LinearImage &plane)
{
	const FrameLayout &layout = shot.source.layout;
	const double volts = shot.metadata.voltsPerDn.value_or(0);

	/* With no mechanical shutter, light goes on arriving in the fields that are read later. */
	std::optional<unsigned> only;
	if (step == Step::Sensitivity && !layout.interlaced)
		only = 0;
	View &view = views_.try_emplace({ step, shot.metadata.mode }, layout, only).first->second;
	view.exposure = shot.frame.exposure;
	view.clip = plane.whiteLevel * volts;
	if (step != Step::Lag) {
		view.screen.add(plane, volts);
	} else {
		Screen screen(layout);
		screen.add(plane, volts);
		for (unsigned field = 0; layout.interlaced && field < 2; field++)
			view.series.push_back(screen[screen.signals.luminance(field)].mean());
		if (!layout.interlaced)
			view.series.push_back(screen.level());
	}

	if (step == Step::Dark)
		if (const std::optional<double> black = blackAboveIdle(shot))
			view.black.push_back(*black * volts);
}

const View *Evidence::find(Step step, const ModeName &mode) const
{
	const auto found = views_.find({ step, mode.picture() });
	return found == views_.end() ? nullptr : &found->second;
}

std::optional<Blemishes> Evidence::hot() const
{
	return unlit_.count() ? std::optional(findHot(unlit_.mean())) : std::nullopt;
}

std::optional<Blemishes> Evidence::uneven(const std::optional<Blemishes> &hot) const
{
	if (!flat_)
		return std::nullopt;

	/* Both lists run column by column. */
	const auto place = [](pipeline::Point point) { return std::pair(point.x, point.y); };
	Blemishes found = findUneven(*flat_);
	std::erase_if(found.pixels, [&](pipeline::Point point) {
		return hot && std::ranges::binary_search(hot->pixels, place(point), {}, place);
	});
	return found;
}

} /* namespace interline::measure */
