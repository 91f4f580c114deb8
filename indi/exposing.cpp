/* SPDX-License-Identifier: MIT */
/* The camera as an INDI CCD: exposures, streams and FITS headers. */

#include <algorithm>
#include <cmath>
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

/* INDI's keywords tell what was asked for. Ours replace them with what the frame really had. */
std::vector<std::string> replacedKeywords(const formats::Metadata &metadata)
{
	std::vector<std::string> names = { "BAYERPAT", "XBAYROFF", "YBAYROFF", "CCD-TEMP" };
	for (const formats::Keyword &keyword : formats::fitsKeywords(metadata))
		names.push_back(keyword.name);
	return names;
}

} /* namespace */

/* A simulated daemon has a scene of its own, and light that suits it. */
std::optional<Lighting> Driver::lighting()
{
	using Subject = Lighting::Subject;
	const Chip::CCD_FRAME type = PrimaryCCD.getFrameType();
	const double level = exposer_->simulated() ? kSimulatedLight : 1;
	if (type != Chip::LIGHT_FRAME)
		return Lighting{ Subject::White, type == Chip::FLAT_FRAME ? level : 0 };
	if (!exposer_->simulated())
		return std::nullopt;
	if (scene_[Stars].getState() == ISS_ON)
		return Lighting{ .subject = Subject::Stars,
				 .level = stars_[Brightness].getValue(),
				 .blur = stars_[Blur].getValue() };
	return Lighting{ Subject::Chart, level };
}

Exposer::Job Driver::jobFor(double exposure)
{
	if (!exposer_)
		throw std::runtime_error("the camera is not connected");

	const Sensor &sensor = exposer_->info().sensor;
	Readout wanted = readout();
	wanted.slow = std::lround(speed_[0].getValue());
	Exposer::Job job = { .mode = deriveMode(sensor, *mode_, wanted),
			     .settings = { exposure, fromDecibels(gain_[0].getValue()) },
			     .lighting = lighting(),
			     .patience = patience_[0].getValue() };

	/* INDI reads this many pixels from the buffer, whatever was put there. */
	const FrameLayout layout = frameLayout(sensor, job.mode);
	if (layout.width() != PrimaryCCD.getSubW() / wanted.binX ||
	    layout.height() != PrimaryCCD.getSubH() / wanted.binY)
		PrimaryCCD.setFrame(PrimaryCCD.getSubX(), PrimaryCCD.getSubY(),
				    layout.width() * wanted.binX, layout.height() * wanted.binY);
	return job;
}

/* For "fast exposure", INDI calls this from the thread that uploads the last picture. */
bool Driver::StartExposure(float duration)
{
	return attempt([&] {
		requireNoStream();
		/* That picture has yet to be sized. */
		if (std::this_thread::get_id() == loopThread_)
			reframe();

		Exposer::Job job = jobFor(duration);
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

void Driver::countDown()
{
	if (const std::optional<double> left = exposer_->timeLeft())
		PrimaryCCD.setExposureLeft(*left);
	catchUp();
}

void Driver::receive()
{
	std::optional<Exposer::Outcome> outcome = exposer_->take();
	if (!outcome)
		return;

	if (!outcome->picture) {
		LOGF_ERROR("%s", outcome->message.c_str());
		if (outcome->stream)
			endStream();
		else
			PrimaryCCD.setExposureFailed();
	} else if (outcome->stream) {
		stream(*outcome->picture);
	} else {
		if (!outcome->calibration.empty())
			LOGF_INFO("Calibration: %s", outcome->calibration.c_str());
		if (!outcome->message.empty())
			LOGF_WARN("%s", outcome->message.c_str());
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
	/* INDI 1.9 changes this for the native format, and never changes it back. */
	PrimaryCCD.setImageExtension("fits");
	lock.unlock();

	ExposureComplete(&PrimaryCCD);
}

#if INDI_VERSION_MAJOR >= 2
void Driver::addFITSKeywords(Chip *chip, std::vector<INDI::FITSRecord> &records)
{
	INDI::CCD::addFITSKeywords(chip, records);
	const std::vector<std::string> replaced = replacedKeywords(delivered_);
	std::erase_if(records, [&](const INDI::FITSRecord &record) {
		return std::ranges::count(replaced, record.key());
	});

	/* A record holds no history and no long text, and would round a number anew. */
	if (EncodeFormatSP[FORMAT_FITS].getState() == ISS_ON)
		return writeKeywords(*chip->fitsFilePointer());
	for (const formats::Keyword &keyword : formats::fitsKeywords(delivered_))
		records.emplace_back(keyword.name.c_str(), keyword.value.c_str(),
				     keyword.comment.c_str());
}
#else
void Driver::addFITSKeywords(Chip *chip)
{
	INDI::CCD::addFITSKeywords(chip);
	fitsfile *file = *chip->fitsFilePointer();

	for (const std::string &name : replacedKeywords(delivered_)) {
		int absent = 0;
		fits_delete_key(file, name.c_str(), &absent);
	}
	writeKeywords(file);
}
#endif

void Driver::writeKeywords(fitsfile *file) const
{
	int status = 0;
	for (const formats::Keyword &keyword : formats::fitsKeywords(delivered_)) {
		for (const std::string &card : formats::cardsOf(keyword))
			fits_write_record(file, card.c_str(), &status);
	}
	for (const std::string &line : delivered_.fits.history)
		fits_write_history(file, line.c_str(), &status);
}

} /* namespace interline::indi */
