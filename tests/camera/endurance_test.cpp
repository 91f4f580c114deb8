/* SPDX-License-Identifier: MIT */
/* A long run allocates nothing, and keeps nothing. */

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sys/mman.h>
#include <unistd.h>

#include <gtest/gtest.h>

#include "camera/camera.h"
#include "sensor_db/database.h"
#include "still/calibration/calibration.h"
#include "still/calibration/store.h"
#include "tests/camera/fixtures.h"
#include "tests/support/allocations.h"
#include "tests/support/files.h"

/* AddressSanitizer would otherwise hold on to freed memory, which looks like growth. */
extern "C" const char *__asan_default_options() /* NOLINT(readability-identifier-naming) */
{
	return "quarantine_size_mb=0:thread_local_quarantine_size_kb=0";
}

namespace interline::test {

namespace {

/* The simulated sensor's own allocations are not the daemon's. They count in residentPages(). */
class UncountedFpga : public TappedFpga
{
public:
	using TappedFpga::TappedFpga;

	void run(uint64_t clocks, std::vector<uint16_t> &bus) override
	{
		const size_t before = allocations.count;
		TappedFpga::run(clocks, bus);
		allocations.count = before;
	}

	void transfer(std::span<const uint8_t> out, std::span<uint8_t> in) override
	{
		const size_t before = allocations.count;
		TappedFpga::transfer(out, in);
		allocations.count = before;
	}
};

/* Mapping by mapping, since under qemu-user the process's total has the emulator's pages too. */
long residentPages()
{
	/* Only the sanitizers' shadow memory is larger. */
	constexpr uintptr_t kLargest = 1 << 28;
	const uintptr_t pageSize = sysconf(_SC_PAGESIZE);

	long resident = 0;
	std::ifstream maps("/proc/self/maps");
	for (std::string line; std::getline(maps, line);) {
		char *rest = nullptr;
		const uintptr_t start = std::strtoull(line.c_str(), &rest, 16);
		const uintptr_t bytes = std::strtoull(rest + 1, &rest, 16) - start;
		if (rest[2] != 'w' || bytes > kLargest)
			continue;

		std::vector<unsigned char> pages(bytes / pageSize);
		EXPECT_EQ(mincore(reinterpret_cast<void *>(start), bytes, pages.data()), 0) << line;
		resident += std::ranges::count_if(pages, [](int page) { return page & 1; });
	}
	return resident;
}

long descriptors()
{
	return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

TEST(Endurance, AHundredThousandFramesAllocateNothing)
{
	TestBoard bench(tinySensor(), { .fpga = [](sim::FrontEnd &frontEnd) {
				return std::make_unique<UncountedFpga>(frontEnd);
			} });
	Camera camera(bench.source);
	std::vector<uint8_t> picture(32 * 16 * 2);
	const auto stream = [&](unsigned frames) {
		for (; frames && camera.next(kNever) == Wait::Frame; frames--)
			camera.render({ picture.data(), 32 * 2 });
	};

	camera.start(bench.mode, { .format = pipeline::PixelFormat::Yuyv, .size = { 32, 16 } });
	stream(1000);
	const long open = descriptors();
	const long pages = residentPages();
	const size_t before = allocations.count;

	stream(100'000);
	EXPECT_EQ(allocations.count - before, 0U);
	EXPECT_GT(before, 0U);
	EXPECT_GT(pages, 0);
	EXPECT_LT(residentPages() - pages, 64);
	EXPECT_EQ(descriptors(), open);
	EXPECT_EQ(camera.health().frames, 101'000U);
	EXPECT_EQ(camera.health().drops, 0U);

	const size_t beforeSettling = allocations.count;
	EXPECT_EQ(camera.settle(kNever), Wait::Frame);
	EXPECT_EQ(allocations.count, beforeSettling);
}

/* Gives the bytes of one of its three planes. */
size_t writeFullCalibration(const TestBoard &bench, const std::filesystem::path &file)
{
	const FrameLayout &layout = bench.layout;
	const std::vector<float> plane(size_t(layout.width()) * layout.height(), 1);
	writeFile(file, encodeCalibration({ .subject = StoredCalibration::Subject(
						    shotOf(bench.source.info(), bench.mode)),
					    .pattern = { plane, plane, plane, { { 7, 9 } } } }));
	return plane.size() * sizeof(float);
}

TEST(Endurance, ACalibrationIsNeverHeldTwice)
{
	const Sensor sensor = loadSensor("icx205ak");
	TestBoard bench(sensor);
	const TempDir dir;
	const size_t plane = writeFullCalibration(bench, dir / "all.fits");
	const auto mostBytesToStart = [&](const Camera::Calibrator &calibrate) {
		Camera camera(bench.source, calibrate);
		const size_t before = allocations.mostBytes = allocations.bytes.load();
		camera.start(bench.mode, {});
		return allocations.mostBytes - before;
	};

	mostBytesToStart(describe);
	const Calibrations stored(dir / "all.fits");
	const size_t most = mostBytesToStart([&](const SourceInfo &info, const Mode &each) {
		return stored.describeLive(info, each, {});
	});
	EXPECT_GT(most, 3 * plane);
	/* And the first to be packed, at half the size. */
	EXPECT_LT(most, 3.7 * plane);
}

} /* namespace */

} /* namespace interline::test */
