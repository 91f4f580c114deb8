/* SPDX-License-Identifier: MIT */
/* Which rows a cam86 is to send for a mode, and how their bytes become its frame. */

#include "camera/cam86/picture.h"

#include <algorithm>

namespace interline::cam86 {

namespace {

unsigned pairOf(const FrameLayout::PictureLine &line)
{
	return line.centre / 2;
}

uint16_t wordAt(std::span<const uint8_t> bytes, size_t word, ByteOrder order)
{
	const size_t first = 2 * word;
	if (order == ByteOrder::HighFirst)
		return bytes[first] << 8 | bytes[first + 1];
	if (order == ByteOrder::LowFirst)
		return bytes[first + 1] << 8 | bytes[first];
	/* The very last low byte stays in the converter. */
	return bytes[first + 1] << 8 | (first + 2 < bytes.size() ? bytes[first + 2] : 0x80);
}

uint16_t shifted(uint16_t sample, int shift)
{
	return sample == UINT16_MAX ? sample : std::clamp(sample + shift, 0, UINT16_MAX);
}

} /* namespace */

Picture::Picture(const Sensor &sensor, const Mode &mode)
	: layout_(frameLayout(sensor, mode)), binned_(mode.readout.binned()),
	  left_(mode.readout.window.value_or(Area{}).x / mode.readout.binX),
	  samples_(size_t{ layout_.fieldLines[0] } * layout_.lineLength)
{
}

RowPairs Picture::rows(const Firmware &firmware) const
{
	const unsigned first = pairOf(layout_.picture.front());
	const bool spills = binned_ && firmware.firstBinnedWord > firmware.spareWords;
	return { first, pairOf(layout_.picture.back()) - first + 1 + spills, binned_ };
}

size_t Picture::pairWords(const Firmware &firmware) const
{
	return (binned_ ? kWidth / 2 : 2 * kWidth) + firmware.spareWords;
}

size_t Picture::bytes(const Firmware &firmware) const
{
	return 2 * pairWords(firmware) * rows(firmware).count;
}

/* A pair's pixels come down the first column, up the second, and so on. */
pipeline::Field Picture::decode(const Firmware &firmware, std::span<const uint8_t> bytes,
				ByteOrder order, int shift)
{
	const unsigned firstPair = rows(firmware).first;

	for (const FrameLayout::PictureLine &line : layout_.picture) {
		const unsigned row = line.centre;
		const size_t start = (pairOf(line) - firstPair) * pairWords(firmware) +
				     (binned_ ? firmware.firstBinnedWord : firmware.firstWord);
		uint16_t *out = &samples_[size_t{ line.source.index } * layout_.lineLength];

		for (unsigned x = left_; x < left_ + layout_.width(); x++) {
			const size_t word = start + (binned_ ? x : 2 * x + (x + row) % 2);
			*out++ = shifted(wordAt(bytes, word, order), shift);
		}
	}
	return { samples_.data(), layout_.lineLength };
}

} /* namespace interline::cam86 */
