/* SPDX-License-Identifier: MIT */
/* Recordings, whose records the control socket's client reads too. */

#include "camera/source/replay.h"

#include <cstring>

#include <zlib.h>

#include "tests/fuzz/input.h"

namespace interline::test {

namespace {

void seal(std::string &file, size_t start, size_t end)
{
	const uint32_t sum = crc32_z(0, reinterpret_cast<const Bytef *>(&file[start]), end - start);
	std::memcpy(&file[end], &sum, sizeof(sum));
}

/* Mends the checksums of an opening and one frame, or no change would get past them. */
std::string sealed(std::string file)
{
	uint32_t lengths[2] = {};
	if (file.size() >= 20)
		std::memcpy(lengths, &file[12], sizeof(lengths));

	const uint64_t opening = (uint64_t{ 21 } + lengths[0] + lengths[1]) & ~uint64_t{ 1 };
	if (opening + 8 <= file.size()) {
		seal(file, 0, opening);
		seal(file, opening + 4, file.size() - 4);
	}
	return file;
}

} /* namespace */

void consume(std::string_view bytes)
{
	const std::unique_ptr<FrameSource> source =
		openRecording(asFile(sealed(std::string(bytes))));
	const Mode &mode = source->info().sensor.modes[0];
	describe(source->info(), mode);
	source->start(mode, {});

	const Cancel never = false;
	for (size_t frames = 0; source->next(never) == Wait::Frame; frames++)
		if (frames > bytes.size())
			std::abort();
}

} /* namespace interline::test */
