/* SPDX-License-Identifier: MIT */
/* The camera as an INDI CCD: the format, the window and the binning, and what they announce. */

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string_view>

#include <fmt/core.h>

#include "base/error.h"
#include "formats/keywords.h"
#include "indi/driver.h"

namespace interline::indi {

void Driver::declareMode()
{
	const Shot blank = shotOf(exposer_->info(), *mode_);
	const FrameLayout &layout = blank.source.layout;

	SetCCDParams(layout.width(), layout.height(), kBitsPerPixel,
		     blank.metadata.pixelWidth.value_or(0), blank.metadata.pixelHeight.value_or(0));
	nextFrame_.reset();
	nextBinning_.reset();
	declarePicture();
}

/* Clients set the frame and the binning in either order, so the two may not fit for a while. */
void Driver::declarePicture()
{
	const Sensor &sensor = exposer_->info().sensor;
	try {
		const FrameLayout layout =
			frameLayout(sensor, deriveMode(sensor, *mode_, readout()));
		declareStream(layout);
		declareMosaic(layout.mosaic);
		if (HasBayer())
			IDSetText(&plain(BayerTP), nullptr);
	} catch (const InputError &) {
		/* Nothing can be sent of such a picture, and a job says why. */
	}
}

/* From the first pixel that is sent, since a stream has no header to correct it. */
void Driver::declareMosaic(const Mosaic &mosaic)
{
	IText *texts = plain(BayerTP).tp;
	IUSaveText(&texts[0], "0");
	IUSaveText(&texts[1], "0");
	IUSaveText(&texts[2], formats::bayerLetters(mosaic).c_str());
}

/* The pattern follows the picture, and a saved one must not replace it. */
bool Driver::ISNewText(const char *device, const char *name, char *texts[], char *names[],
		       int count)
{
	if (std::string_view(name) != "CCD_CFA")
		return INDI::CCD::ISNewText(device, name, texts, names, count);

	IDSetText(&plain(BayerTP), nullptr);
	return true;
}

/* INDI's own state lags behind where one exposure follows another at once. */
bool Driver::exposing()
{
	return PrimaryCCD.isExposing() || (exposer_ && exposer_->timeLeft());
}

void Driver::requireNoStream()
{
	if (!exposer_)
		throw std::runtime_error("the camera is not connected");
	if (Streamer->isBusy())
		throw std::runtime_error("the camera is busy: end the stream first");
}

bool Driver::SetCaptureFormat(uint8_t index)
{
	return attempt([&] {
		if (exposer_ && mode_ == &exposer_->info().sensor.modes.at(index))
			return;

		requireNoStream();
		if (exposing())
			throw std::runtime_error("the camera is busy: end the exposure first");
		mode_ = &exposer_->info().sensor.modes.at(index);
		declareMode();

		/* INDI saves the new format unasked, and the old one's frame must not stay. */
		saveConfig(true, "CCD_FRAME");
	});
}

/* Ekos clamps its frame to a small format, and sends that on with the next one, also tomorrow. */
void Driver::widenFrameOfOtherFormat(double *x, double *y, double *width, double *height)
{
	if (!x || !y || !width || !height || *x != 0 || *y != 0 ||
	    (*width == PrimaryCCD.getXRes() && *height == PrimaryCCD.getYRes()))
		return;

	const Sensor &sensor = exposer_->info().sensor;
	for (const Mode &mode : sensor.modes) {
		const FrameLayout layout = frameLayout(sensor, mode);
		if (*width != layout.width() || *height != layout.height())
			continue;

		LOGF_INFO("%ux%u is all of the format %s, so it is taken to mean all of %s",
			  layout.width(), layout.height(), mode.name.c_str(), mode_->name.c_str());
		*width = PrimaryCCD.getXRes();
		*height = PrimaryCCD.getYRes();
		return;
	}
}

bool Driver::ISNewNumber(const char *device, const char *name, double values[], char *names[],
			 int count)
{
	const auto member = [&](std::string_view wanted) {
		char **found = std::find(names, names + count, wanted);
		return found == names + count ? nullptr : &values[found - names];
	};
	const std::string_view property = name;

	if (exposer_ && property == "CCD_FRAME")
		widenFrameOfOtherFormat(member("X"), member("Y"), member("WIDTH"),
					member("HEIGHT"));

	/* A crop from an odd pixel would have another pattern than the one announced. */
	if (exposer_ && property == "CCD_STREAM_FRAME" && *plain(BayerTP).tp[2].text) {
		for (double *corner : { member("X"), member("Y") })
			if (corner)
				*corner = 2 * std::floor(*corner / 2);
	}

	const bool known = INDI::CCD::ISNewNumber(device, name, values, names, count);

	/* Whoever focuses by the stream expects it to follow these. */
	if (streaming_ && (gain_.isNameMatch(name) || speed_.isNameMatch(name) ||
			   property == "STREAMING_EXPOSURE"))
		StartStreaming();
	return known;
}

bool Driver::UpdateCCDFrame(int x, int y, int width, int height)
{
	INDI::CCDChip &chip = PrimaryCCD;

	return attempt([&] {
		if (!nextFrame_ && x == chip.getSubX() && y == chip.getSubY() &&
		    width == chip.getSubW() && height == chip.getSubH())
			return;

		requireNoStream();
		if (width > chip.getXRes() - x || height > chip.getYRes() - y)
			throw std::runtime_error(fmt::format("the frame must lie within {}x{}",
							     chip.getXRes(), chip.getYRes()));
		nextFrame_ = { unsigned(x), unsigned(y), unsigned(width), unsigned(height) };
		catchUp();
	});
}

bool Driver::UpdateCCDBin(int horizontal, int vertical)
{
	return attempt([&] {
		if (!nextBinning_ && horizontal == PrimaryCCD.getBinX() &&
		    vertical == PrimaryCCD.getBinY())
			return;

		requireNoStream();
		if (std::min(horizontal, vertical) < 1 ||
		    std::max(horizontal, vertical) > int{ Readout::kMaxBin })
			throw std::runtime_error(
				fmt::format("binning must be from 1 to {}", Readout::kMaxBin));
		checkReadout(exposer_->info(),
			     { .binX = unsigned(horizontal), .binY = unsigned(vertical) });
		nextBinning_ = { horizontal, vertical };
		catchUp();
	});
}

/*
 * INDI sizes a picture by the frame and the binning that stand when it arrives. So a change waits
 * for that, since PHD2 sends one as an exposure ends, and would not notice a refusal.
 */
void Driver::catchUp()
{
	if (!exposing())
		reframe();
}

void Driver::reframe()
{
	if (!exposer_ || (!nextFrame_ && !nextBinning_))
		return;

	if (const auto frame = std::exchange(nextFrame_, std::nullopt))
		PrimaryCCD.setFrame(frame->x, frame->y, frame->width, frame->height);
	if (const auto binning = std::exchange(nextBinning_, std::nullopt))
		PrimaryCCD.setBin(binning->first, binning->second);
	declarePicture();
}

Readout Driver::readout()
{
	const INDI::CCDChip &chip = PrimaryCCD;

	Readout wanted = { .binX = unsigned(chip.getBinX()), .binY = unsigned(chip.getBinY()) };
	if (chip.getSubW() != chip.getXRes() || chip.getSubH() != chip.getYRes())
		wanted.window = { unsigned(chip.getSubX()), unsigned(chip.getSubY()),
				  unsigned(chip.getSubW()), unsigned(chip.getSubH()) };
	return wanted;
}

} /* namespace interline::indi */
