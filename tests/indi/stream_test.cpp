/* SPDX-License-Identifier: MIT */
/* The driver's recordings, judged by the SER files that it leaves. */

#include <cstring>

#include <gtest/gtest.h>

#include "tests/indi/fixture.h"

namespace interline::test {

namespace {

/* SER's codes. */
constexpr unsigned kSerMono = 0;
constexpr unsigned kSerRggb = 8;
constexpr unsigned kSerGrbg = 9;
constexpr unsigned kSerRgb = 100;

class Recording : public Indi
{
protected:
	void beginRecording()
	{
		client->set("RECORD_FILE",
			    { { "RECORD_FILE_DIR", dir.path() }, { "RECORD_FILE_NAME", "clip" } });
		client->set("STREAMING_EXPOSURE", { { "STREAMING_EXPOSURE_VALUE", "0.02" } });
		turnOn("RECORD_STREAM", "RECORD_ON");
	}

	/* INDI writes in blocks of up to this size. */
	void awaitFrames() const
	{
		const size_t before = std::filesystem::file_size(clip);
		ASSERT_TRUE(eventually(
			[&] { return std::filesystem::file_size(clip) > before + 4096; }));
	}

	void expectClip(unsigned colour, unsigned width, unsigned height) const
	{
		struct {
			uint32_t colour, order, width, height, depth, frames;
		} header = {};
		std::string bytes;
		ASSERT_TRUE(eventually([&] {
			bytes = readFile(clip);
			std::memcpy(&header, &bytes.at(18), sizeof(header));
			return header.frames;
		}));

		const size_t pixel = size_t{ header.depth } / 8 * (colour == kSerRgb ? 3 : 1);
		EXPECT_EQ(header.colour, colour);
		EXPECT_EQ(std::pair(header.width, header.height), std::pair(width, height));
		EXPECT_EQ(bytes.size(), 178 + header.frames * (pixel * width * height + 8));
	}

	void record(unsigned colour, unsigned width, unsigned height)
	{
		beginRecording();
		awaitFrames();
		turnOn("RECORD_STREAM", "RECORD_OFF");
		expectClip(colour, width, height);
	}

	const std::string clip = dir / "clip.ser";
};

TEST_F(Recording, HasTheWindowAndBinningWithNoLiveViewBefore)
{
	simulate();
	setFrame("5", "2", "24", "12");
	record(kSerGrbg, 24, 12);

	setFrame("0", "0", "32", "16");
	setBinning("2", "1");
	record(kSerMono, 16, 16);
}

TEST_F(Recording, KeepsItsCropAndPatternThroughAChangeOfGain)
{
	simulate();
	client->set("CCD_STREAM_FRAME",
		    { { "X", "7" }, { "Y", "3" }, { "WIDTH", "20" }, { "HEIGHT", "12" } });
	EXPECT_EQ(client->number("CCD_STREAM_FRAME", "X"), 6);
	EXPECT_EQ(client->number("CCD_STREAM_FRAME", "Y"), 2);

	beginRecording();
	awaitFrames();
	client->set("CCD_GAIN", { { "GAIN", "6" } });
	awaitFrames();
	turnOn("RECORD_STREAM", "RECORD_OFF");
	expectClip(kSerRggb, 20, 12);

	/* A window of the crop's size has no room for its corner. */
	setFrame("0", "0", "20", "12");
	EXPECT_EQ(client->number("CCD_STREAM_FRAME", "X"), 0);
}

TEST_F(Recording, OfAComplementarySensorIsInColour)
{
	writeFile(sensor, tinyInterlacedSensor().text);
	simulate();
	const unsigned height = client->number("CCD_INFO", "CCD_MAX_Y");
	record(kSerRgb, 32, height);

	turnOn("CCD_VIDEO_STREAM", "STREAM_ON");
	client->await([&] { return !client->blobs.empty(); });
	EXPECT_EQ(client->blobs[0].size(), 3 * 32 * height);
}

TEST_F(Recording, ThatFailsIsClosedAndFreesTheCamera)
{
	startDaemon();
	connect();
	begin(3600);
	beginRecording();
	expectTold("end the exposure first");
	EXPECT_NEAR(expose(0.01).metadata.exposure.value(), 0.01, 0.001);

	client->set("DAEMON_WAIT", { { "SECONDS", "0" } });
	beginRecording();
	awaitFrames();
	daemon->stop();
	expectClip(kSerRggb, 32, 16);
	EXPECT_EQ(setBinning("2", "1"), "Ok");
}

} /* namespace */

} /* namespace interline::test */
