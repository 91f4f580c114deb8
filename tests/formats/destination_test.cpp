/* SPDX-License-Identifier: MIT */
/* Videos and series: what is left of them, whatever ends their writing. */

#include "formats/destination.h"

#include <atomic>
#include <random>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <system_error>
#include <unistd.h>

#include <gtest/gtest.h>

#include "base/error.h"
#include "tests/support/child.h"
#include "tests/support/files.h"

namespace {

std::atomic<bool> diskStalls;
std::atomic<bool> diskFails;
std::atomic<unsigned> syncsBegun;

} /* namespace */

/* In place of the C library's, for a disk that is slow or broken. */
extern "C" int fdatasync(int fildes)
{
	syncsBegun++;
	interline::test::eventually([] { return !diskStalls; });
	errno = EIO;
	return diskFails ? -1 : syscall(SYS_fdatasync, fildes);
}

namespace interline::formats {

namespace {

class DestinationTest : public testing::Test
{
protected:
	static constexpr size_t kHeader = 178;
	static constexpr size_t kFrame = size_t{ 16 } * 8 * 2;

	struct Video {
		std::vector<Raster> frames;
		std::vector<std::string> warnings;
	};

	DestinationTest()
	{
		diskStalls = diskFails = false;
		syncsBegun = 0;
		std::ranges::fill(frame.samples, 2200);
		frame.metadata = { .gain = 0,
				   .sensor = "ccd",
				   .mode = { "all" },
				   .date = "2026-01-02T03:04:05.000",
				   .ours = true };
	}

	void add(Destination &destination, unsigned count = 1) const
	{
		while (count--) {
			destination.write(frame);
			destination.endFrame();
		}
	}

	Video read(const std::string &name = "a.ser") const
	{
		SerReader reader(InputFile(dir / name, UINT64_MAX));
		Video video;
		while (std::optional<Raster> next = reader.next())
			video.frames.push_back(std::move(*next));
		video.warnings = reader.takeWarnings();
		return video;
	}

	void recordAndDie(unsigned count) const
	{
		Destination destination(path, true);
		add(destination, count);
		destination.file().write(std::string(kFrame / 2, '\x08'));
		std::raise(SIGKILL);
	}

	test::TempDir dir;
	std::filesystem::path path = dir / "a.ser";
	Raster frame{ 16, 8, 1, UINT16_MAX };
};

TEST_F(DestinationTest, EachKilledVideoKeepsItsFramesAndSparesTheEarlierOnes)
{
	for (const unsigned count : { 0, 1, 0, 2, 3 })
		EXPECT_EXIT(recordAndDie(count), testing::KilledBySignal(SIGKILL), "");

	size_t count = 0;
	for (const char *name : { "a.ser", "a.part.ser", "a.part2.ser" }) {
		const Video video = read(name);
		ASSERT_EQ(video.frames.size(), ++count);
		EXPECT_EQ(video.warnings.size(), 1U);
		/* The broken frame lies where the times would. */
		EXPECT_TRUE(video.frames[0].metadata.date.starts_with("2026-01-02T03:04:05"));
		EXPECT_EQ(video.frames.back().metadata.date.empty(), count > 1);
	}
}

TEST_F(DestinationTest, AFinishedVideoReplacesTheEarlierOneIfItHasAFrame)
{
	test::writeFile(path, "earlier");
	Destination(path, true).finish();
	EXPECT_EQ(test::readFile(path), "earlier");

	Destination destination(path, true);
	add(destination, 2);
	destination.finish();
	EXPECT_EQ(read().frames.size(), 2U);
	EXPECT_TRUE(read().warnings.empty());
	EXPECT_EQ(std::distance(std::filesystem::directory_iterator(dir.path()), {}), 1);
}

TEST_F(DestinationTest, WhereverRoomRunsOutEveryWholeFrameStays)
{
	constexpr size_t kFrames = 6;
	const auto overflow = [&](rlim_t room) {
		const rlimit limit{ room, room };
		setrlimit(RLIMIT_FSIZE, &limit);
		std::signal(SIGXFSZ, SIG_IGN);
		try {
			Destination destination(path, true);
			add(destination, kFrames);
			destination.finish();
		} catch (const std::system_error &error) {
			std::_Exit(error.code().value());
		}
	};

	for (size_t whole = 1; whole <= kFrames; whole++) {
		for (const size_t spare : { size_t{ 0 }, 8 * whole - 1, 8 * whole }) {
			const bool timed = spare == 8 * whole;
			if (timed && whole == kFrames)
				continue;
			const size_t frames = kHeader + whole * kFrame;
			EXPECT_EXIT(overflow(frames + spare), testing::ExitedWithCode(EFBIG), "");
			EXPECT_EQ(std::filesystem::file_size(path), frames + (timed ? spare : 0));
			EXPECT_EQ(read().frames.size(), whole);
			EXPECT_EQ(read().warnings.empty(), timed);
			std::filesystem::remove(path);
		}
	}
}

TEST_F(DestinationTest, FramesGoOnWhileTheDiskSyncsAndItsFailureEndsThem)
{
	Destination destination(path, true);
	diskStalls = true;
	add(destination);
	ASSERT_TRUE(test::eventually([] { return syncsBegun > 0; }));
	add(destination, 3);
	EXPECT_EQ(syncsBegun, 1U);

	diskFails = true;
	diskStalls = false;
	ASSERT_TRUE(test::eventually([] { return syncsBegun > 1; }));
	EXPECT_THROW(add(destination), std::system_error);
}

TEST_F(DestinationTest, ANameHasOneWriterAtATime)
{
	std::filesystem::create_directory_symlink(dir.path(), dir / "link");
	for (const std::string name : { "a.ser", "a.y4m", "a.ilraw", "a.fits" }) {
		{
			const Destination first(dir / name, true);
			EXPECT_THROW(Destination(dir / name, true), InputError);
			EXPECT_THROW(Destination(dir / "link" / name, true), InputError);
			EXPECT_NO_THROW(Destination(dir / ("b" + name), true));
		}
		EXPECT_NO_THROW(Destination(dir / name, true));
	}
}

TEST_F(DestinationTest, ASeriesStepsOverANumberThatWasTakenMeanwhile)
{
	Destination destination(dir / "a.pgm", true);
	test::writeFile(dir / "a-0001.pgm", "another's");
	add(destination, 2);
	EXPECT_EQ(test::readFile(dir / "a-0001.pgm"), "another's");
	for (const char *name : { "a-0002.pgm", "a-0003.pgm" })
		EXPECT_EQ(readImage(dir / name).samples, frame.samples);
}

TEST_F(DestinationTest, SerKeepsAnyReadoutWithItsSettings)
{
	std::mt19937 random(1);
	const auto upTo = [&](unsigned most) { return unsigned(1 + random() % most); };
	Metadata &written = frame.metadata;
	written.sensor = "icx432dqf";
	written.observer = std::string(40, 'o');
	for (unsigned i = 0; i < 40; i++) {
		written.mode = { i % 2 ? "high-rate-ntsc" : "af",
				 { std::nullopt, upTo(8), upTo(8), upTo(16) } };
		if (i % 3)
			written.mode.readout.window = { upTo(kMaxSide) - 1, upTo(kMaxSide) - 1,
							upTo(kMaxSide), upTo(kMaxSide) };
		written.exposure = 3600 * std::pow(0.57, i);
		written.gain = upTo(4000) / 100.0;
		written.digitalGain = i % 5 ? upTo(2400) / 100.0 : 0;
		written.blackLevel = upTo(20'000);
		written.whiteLevel = 65'536 - upTo(20'000);
		Destination destination(path, true);
		add(destination);
		destination.finish();

		const Metadata found = read().frames.at(0).metadata;
		EXPECT_EQ(found.sensor, written.sensor);
		EXPECT_EQ(found.mode.text(), written.mode.text());
		EXPECT_EQ(found.observer, written.observer);
		EXPECT_EQ(found.gain, written.gain);
		EXPECT_EQ(found.digitalGain.value_or(0), written.digitalGain);
		EXPECT_EQ(found.blackLevel, written.blackLevel);
		EXPECT_EQ(found.whiteLevel, written.whiteLevel);
		EXPECT_NEAR(found.exposure.value_or(0) / written.exposure.value_or(0), 1, 1e-5);
	}
}

} /* namespace */

} /* namespace interline::formats */
