/* SPDX-License-Identifier: MIT */
/* The camera as an INDI CCD: the live view, and recordings of it. */

#include <map>
#include <stdexcept>
#include <vector>

#include "formats/keywords.h"
#include "indi/driver.h"

namespace interline::indi {

namespace {

INDI_PIXEL_FORMAT pixelFormat(const Mosaic &mosaic)
{
	const std::map<std::string, INDI_PIXEL_FORMAT> formats = {
		{ "", INDI_MONO },	     { "RGGB", INDI_BAYER_RGGB },
		{ "GRBG", INDI_BAYER_GRBG }, { "GBRG", INDI_BAYER_GBRG },
		{ "BGGR", INDI_BAYER_BGGR },
	};
	return formats.at(formats::bayerLetters(mosaic));
}

template<typename Sample>
void sendAs(INDI::StreamManager &streamer, const std::vector<float> &samples)
{
	const std::vector<Sample> pixels(samples.begin(), samples.end());
	streamer.newFrame(reinterpret_cast<const uint8_t *>(pixels.data()),
			  pixels.size() * sizeof(Sample));
}

} /* namespace */

/* INDI opens a recording before it calls StartStreaming(), and then takes no other size. */
void Driver::declareStream(const FrameLayout &layout)
{
	if (streamsInRgb(layout.mosaic))
		Streamer->setPixelFormat(INDI_RGB, 8);
	else
		Streamer->setPixelFormat(pixelFormat(layout.mosaic), PrimaryCCD.getBPP());

	/* A crop of just the new size would keep its corner, and so reach beyond the picture. */
	uint16_t x = 0;
	uint16_t y = 0;
	uint16_t width = 0;
	uint16_t height = 0;
	Streamer->getStreamFrame(&x, &y, &width, &height);
	if (width == layout.width() && height == layout.height())
		Streamer->setSize(width + 1, height);
	Streamer->setSize(layout.width(), layout.height());
}

bool Driver::StartStreaming()
{
	return attempt([&] {
		if (exposing())
			throw std::runtime_error("the camera is busy: end the exposure first");

		Exposer::Job job = jobFor(Streamer->getTargetExposure());
		job.stream = true;
		exposer_->begin(std::move(job));
		streaming_ = true;
	});
}

bool Driver::StopStreaming()
{
	if (std::exchange(streaming_, false))
		exposer_->abort();

	/* INDI closes a recording next, and loses the last frame if its writer is not yet done. */
	if (Streamer->isRecording())
		std::this_thread::sleep_for(std::chrono::milliseconds(200));
	return true;
}

/* INDI closes a recording only as the next frame comes, and stays busy until then. */
void Driver::endStream()
{
	if (Streamer->isStreaming())
		Streamer->setStream(false);
	if (!Streamer->isRecording())
		return;

	std::string off = "RECORD_OFF";
	char *name = off.data();
	ISState state = ISS_ON;
	Streamer->ISNewSwitch(getDeviceName(), "RECORD_STREAM", &state, &name, 1);
	Streamer->newFrame(nullptr, 0);
}

bool Driver::ISNewSwitch(const char *device, const char *name, ISState *states, char *names[],
			 int count)
{
	catchUp();
	const bool known = INDI::CCD::ISNewSwitch(device, name, states, names, count);

	/* INDI goes on with a recording whose stream was refused. */
	if (Streamer && Streamer->isRecording() && !streaming_)
		endStream();
	return known;
}

void Driver::stream(const formats::Raster &picture)
{
	if (picture.channels == 1)
		sendAs<uint16_t>(*Streamer, picture.samples);
	else
		sendAs<uint8_t>(*Streamer, picture.samples);
}

} /* namespace interline::indi */
