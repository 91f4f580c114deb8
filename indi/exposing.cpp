/* SPDX-License-Identifier: MIT */
/* The camera as an INDI CCD: exposures, streams and FITS headers. */

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <map>
#include <stdexcept>

#include "base/decibels.h"
#include "formats/fits_cards.h"
#include "indi/driver.h"
#include "sensor_db/frame_layout.h"
#include "sensor_db/readout.h"

namespace interline::indi {

using Chip = INDI::CCDChip;

namespace {

/* So faint that exposures of some seconds suit it, as they do the sky. */
constexpr double kSimulatedLight = 0.003;

Lighting lightingFor(Chip::CCD_FRAME type)
{
	if (type == Chip::LIGHT_FRAME)
		return { Lighting::Subject::Chart, kSimulatedLight };
	return { Lighting::Subject::White, type == Chip::FLAT_FRAME ? kSimulatedLight : 0 };
}

Readout readoutOf(const Chip &chip, unsigned slow)
{
	Readout readout = { .binX = unsigned(chip.getBinX()),
			    .binY = unsigned(chip.getBinY()),
			    .slow = slow };
	if (chip.getSubW() != chip.getXRes() || chip.getSubH() != chip.getYRes())
		readout.window = { unsigned(chip.getSubX()), unsigned(chip.getSubY()),
				   unsigned(chip.getSubW()), unsigned(chip.getSubH()) };
	return readout;
}

INDI_PIXEL_FORMAT pixelFormat(const Mosaic &mosaic)
{
	const std::map<std::string, INDI_PIXEL_FORMAT> formats = {
		{ "", INDI_MONO },	     { "RGGB", INDI_BAYER_RGGB },
		{ "GRBG", INDI_BAYER_GRBG }, { "GBRG", INDI_BAYER_GBRG },
		{ "BGGR", INDI_BAYER_BGGR },
	};
	return formats.at(formats::bayerLetters(mosaic));
}

} /* namespace */

Job Driver::jobFor(double exposure)
{
	if (!exposer_)
		throw std::runtime_error("the camera is not connected");

	const Sensor &sensor = exposer_->info().sensor;
	const Readout readout = readoutOf(PrimaryCCD, std::lround(speed_[0].getValue()));
	Job job = { .mode = deriveMode(sensor, *mode_, readout),
		    .settings = { exposure, fromDecibels(gain_[0].getValue()) },
		    .lighting = lightingFor(PrimaryCCD.getFrameType()) };

	/* INDI reads this many pixels from the buffer, whatever was put there. */
	const FrameLayout layout = frameLayout(sensor, job.mode);
	if (layout.width() != PrimaryCCD.getSubW() / readout.binX ||
	    layout.height() != PrimaryCCD.getSubH() / readout.binY)
		PrimaryCCD.setFrame(PrimaryCCD.getSubX(), PrimaryCCD.getSubY(),
				    layout.width() * readout.binX, layout.height() * readout.binY);
	return job;
}

/* For "fast exposure", INDI calls this from the thread that uploads the last picture. */
bool Driver::StartExposure(float duration)
{
	return attempt([&] {
		if (Streamer->isBusy())
			throw std::runtime_error("the camera is busy: end the stream first");

		Job job = jobFor(duration);
		if (CurrentFilterSlot >= 1 && CurrentFilterSlot <= std::ssize(FilterNames))
			job.filter = FilterNames[CurrentFilterSlot - 1];
		job.calibrated = calibration_[INDI_ENABLED].getState() == ISS_ON &&
				 PrimaryCCD.getFrameType() == Chip::LIGHT_FRAME;

		PrimaryCCD.setExposureDuration(duration);
		exposer_->begin(std::move(job));
	});
}

bool Driver::AbortExposure()
{
	if (exposer_ && !Streamer->isBusy())
		exposer_->abort();
	return true;
}

bool Driver::StartStreaming()
{
	return attempt([&] {
		if (PrimaryCCD.isExposing())
			throw std::runtime_error("the camera is busy: end the exposure first");

		Job job = jobFor(Streamer->getTargetExposure());
		job.stream = true;

		const FrameLayout layout = frameLayout(exposer_->info().sensor, job.mode);
		Streamer->setPixelFormat(pixelFormat(layout.mosaic), PrimaryCCD.getBPP());
		Streamer->setSize(layout.width(), layout.height());
		exposer_->begin(std::move(job));
	});
}

bool Driver::StopStreaming()
{
	if (exposer_)
		exposer_->abort();
	return true;
}

/* Whoever focuses by the stream expects it to follow these. */
bool Driver::ISNewNumber(const char *device, const char *name, double values[], char *names[],
			 int count)
{
	const bool known = INDI::CCD::ISNewNumber(device, name, values, names, count);
	const bool matters = gain_.isNameMatch(name) || speed_.isNameMatch(name) ||
			     std::strcmp(name, "STREAMING_EXPOSURE") == 0;

	if (matters && Streamer && Streamer->isBusy())
		StartStreaming();
	return known;
}

void Driver::countDown()
{
	if (const std::optional<double> left = exposer_->timeLeft())
		PrimaryCCD.setExposureLeft(*left);
}

void Driver::receive()
{
	std::optional<Outcome> outcome = exposer_->take();
	if (!outcome)
		return;

	if (!outcome->picture) {
		LOGF_ERROR("%s", outcome->message.c_str());
		if (outcome->stream)
			Streamer->setStream(false);
		else
			PrimaryCCD.setExposureFailed();
	} else if (outcome->stream) {
		const std::vector<float> &samples = outcome->picture->samples;
		const std::vector<uint16_t> pixels(samples.begin(), samples.end());
		Streamer->newFrame(reinterpret_cast<const uint8_t *>(pixels.data()),
				   pixels.size() * sizeof(uint16_t));
	} else {
		if (!outcome->calibration.empty())
			LOGF_INFO("Calibration: %s", outcome->calibration.c_str());
		if (!outcome->message.empty())
			LOGF_WARN("This frame is in doubt: %s", outcome->message.c_str());
		deliver(std::move(*outcome->picture));
	}
}

void Driver::deliver(formats::Raster picture)
{
	const size_t bytes = picture.samples.size() * sizeof(uint16_t);

	/* It has room for the whole sensor, as the frame may change before INDI has read it. */
	std::unique_lock lock(ccdBufferLock);
	PrimaryCCD.setFrameBufferSize(PrimaryCCD.getXRes() * PrimaryCCD.getYRes() *
				      sizeof(uint16_t));
	PrimaryCCD.setFrameBufferSize(bytes, false);
	std::ranges::copy(picture.samples,
			  reinterpret_cast<uint16_t *>(PrimaryCCD.getFrameBuffer()));
	delivered_ = std::move(picture.metadata);
	lock.unlock();

	ExposureComplete(&PrimaryCCD);
}

/* INDI's keywords tell what was asked for. Ours replace them with what the frame really had. */
void Driver::addFITSKeywords(Chip *chip)
{
	INDI::CCD::addFITSKeywords(chip);
	fitsfile *file = *chip->fitsFilePointer();

	const auto drop = [&](const char *name) {
		int absent = 0;
		fits_delete_key(file, name, &absent);
	};
	std::ranges::for_each(std::array{ "BAYERPAT", "XBAYROFF", "YBAYROFF", "CCD-TEMP" }, drop);

	int status = 0;
	for (const formats::Keyword &keyword : formats::fitsKeywords(delivered_)) {
		drop(keyword.name.c_str());
		for (const std::string &card : formats::cardsOf(keyword))
			fits_write_record(file, card.c_str(), &status);
	}
	for (const std::string &line : delivered_.fits.history)
		fits_write_history(file, line.c_str(), &status);
}

} /* namespace interline::indi */
