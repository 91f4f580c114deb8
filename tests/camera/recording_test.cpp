/* SPDX-License-Identifier: MIT */
/* Recordings, whole and damaged. */

#include "camera/source/replay.h"
#include "still/files/recording.h"

#include <gtest/gtest.h>

#include "base/time.h"
#include "camera/source/open.h"
#include "sensor_db/database.h"
#include "tests/camera/fixtures.h"
#include "tests/support/files.h"
#include "tests/support/refusal.h"

namespace interline::test {

using namespace std::chrono_literals;
using testing::IsSubstring;

namespace {

class Recording : public testing::Test
{
protected:
	Recording()
	{
		RecordingWriter writer(bench.source.info(), bench.mode, [&](auto part) {
			bytes.append(part.begin(), part.end());
			ends.push_back(bytes.size());
		});

		bench.start({ 0.002, 2 });
		for (unsigned i = 0; i < 3; i++) {
			frames.push_back(bench.current());
			pictures.push_back(bench.picture(frames.back()));
			writer.write(frames.back());
		}
	}

	std::unique_ptr<FrameSource> open(const std::string &content, bool live = false)
	{
		writeFile(dir / "night", content);
		auto source = live || isRecording(dir / "night")
				      ? openSource({ .board = dir / "night", .live = live })
				      : openRecording(dir / "night");
		source->start(source->info().sensor.mode(""), {});
		return source;
	}

	std::vector<uint32_t> sequences(const std::string &content)
	{
		const auto source = open(content);
		std::vector<uint32_t> found;
		while (const RawFrame *frame = nextCurrent(*source, kNever))
			found.push_back(frame->sequence);
		return found;
	}

	TestBoard bench{ tinyInterlacedSensor(), {} };
	TempDir dir;
	std::string bytes;
	std::vector<size_t> ends; /* of the opening, and of each frame */
	std::vector<RawFrame> frames;
	std::vector<std::vector<double>> pictures;
};

TEST_F(Recording, GivesBackWhatWasRecorded)
{
	const auto source = open(bytes);
	EXPECT_EQ(source->info().format, bench.source.info().format);
	EXPECT_EQ(source->info().sensor.text, portableText(tinyInterlacedSensor()));

	for (size_t i = 0; i < frames.size(); i++) {
		ASSERT_EQ(source->next(kNever), Wait::Frame);
		const RawFrame &frame = source->frame();
		EXPECT_EQ(bench.picture(frame), pictures[i]);
		EXPECT_EQ(frame.timestamp, frames[i].timestamp);
		EXPECT_EQ(frame.exposure, frames[i].exposure);
		EXPECT_EQ(frame.digitalGain, frames[i].digitalGain);
	}
	EXPECT_EQ(source->next(kNever), Wait::Ended);
}

TEST_F(Recording, CutShortOrDamagedItGivesAllItsWholeFrames)
{
	using Sequences = std::vector<uint32_t>;

	EXPECT_EQ(sequences(bytes.substr(0, ends[3] - 1)), Sequences({ 0, 1 }));
	EXPECT_EQ(sequences(bytes.substr(0, ends[1])), Sequences({ 0 }));
	for (const size_t at : { ends[1], ends[1] + 20, ends[1] + 1000, ends[2] - 1 }) {
		std::string damaged = bytes;
		damaged[at] ^= 4;
		EXPECT_EQ(sequences(damaged), Sequences({ 0, 2 }));
	}
}

TEST_F(Recording, ABrokenOneIsRefusedWithItsCause)
{
	const auto verdict = [&](const std::string &content) {
		return refusal([&] { open(content); });
	};
	const auto flipped = [&](size_t at) { return std::string(bytes).replace(at, 1, 1, 0x7f); };

	EXPECT_PRED_FORMAT2(IsSubstring, "not an Interline recording", verdict(""));
	EXPECT_PRED_FORMAT2(IsSubstring, "version 127", verdict(flipped(8)));
	EXPECT_PRED_FORMAT2(IsSubstring, "damaged", verdict(flipped(15)));
	EXPECT_PRED_FORMAT2(IsSubstring, "damaged", verdict(flipped(ends[0] / 2)));
	EXPECT_PRED_FORMAT2(IsSubstring, "ends inside", verdict(bytes.substr(0, 100)));
	EXPECT_PRED_FORMAT2(IsSubstring, "no whole frame", verdict(bytes.substr(0, ends[1] - 1)));
}

TEST_F(Recording, LiveItRepeatsAndKeepsPace)
{
	const auto start = monotonicNow();
	const auto source = open(bytes, true);

	for (uint32_t i = 0; i < 8; i++) {
		const RawFrame &frame = *nextCurrent(*source, kNever);
		EXPECT_EQ(frame.sequence, i);
		EXPECT_EQ(bench.picture(frame), pictures[i % 3]);
		EXPECT_GE(frame.timestamp, start + i * 7ms);
		EXPECT_LE(frame.timestamp, monotonicNow());
	}
}

} /* namespace */

} /* namespace interline::test */
