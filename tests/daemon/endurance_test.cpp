/* SPDX-License-Identifier: MIT */
/* A long run allocates nothing, and keeps nothing. */

#include <atomic>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <new>

#include <gtest/gtest.h>

#include "daemon/camera/camera.h"
#include "tests/daemon/fixtures.h"

namespace {

std::atomic<size_t> allocations;

} /* namespace */

/* AddressSanitizer would otherwise hold on to freed memory, which looks like growth. */
extern "C" const char *__asan_default_options() /* NOLINT(readability-identifier-naming) */
{
	return "quarantine_size_mb=0:thread_local_quarantine_size_kb=0";
}

/* The array forms call these. */
[[gnu::noinline]] void *operator new(size_t size, const std::nothrow_t & /* tag */) noexcept
{
	allocations++;
	return std::malloc(size ? size : 1);
}

[[gnu::noinline]] void *operator new(size_t size)
{
	if (void *memory = operator new(size, std::nothrow))
		return memory;
	throw std::bad_alloc();
}

[[gnu::noinline]] void operator delete(void *memory) noexcept
{
	std::free(memory);
}

[[gnu::noinline]] void operator delete(void *memory, size_t /* size */) noexcept
{
	std::free(memory);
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
		const size_t before = allocations;
		TappedFpga::run(clocks, bus);
		allocations = before;
	}

	void transfer(std::span<const uint8_t> out, std::span<uint8_t> in) override
	{
		const size_t before = allocations;
		TappedFpga::transfer(out, in);
		allocations = before;
	}
};

long residentPages()
{
	long size = 0;
	long resident = 0;
	std::ifstream("/proc/self/statm") >> size >> resident;
	return resident;
}

long descriptors()
{
	return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

TEST(Endurance, AHundredThousandFramesAllocateNothing)
{
	Bench bench(tinySensor(), { .fpga = [](sim::FrontEnd &frontEnd) {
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
	const size_t before = allocations;

	stream(100'000);
	EXPECT_EQ(allocations - before, 0U);
	EXPECT_GT(before, 0U);
	EXPECT_LT(residentPages() - pages, 64);
	EXPECT_EQ(descriptors(), open);
	EXPECT_EQ(camera.health().frames, 101'000U);
	EXPECT_EQ(camera.health().drops, 0U);
}

} /* namespace */

} /* namespace interline::test */
