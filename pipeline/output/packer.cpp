/* SPDX-License-Identifier: MIT */
/* Writes rows of video in a pixel format. */

#include "pipeline/output/packer.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/output/packer.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/* Calls `kernel` with the first pair of each vector of a row. */
template<typename Kernel>
HWY_INLINE HWY_FLATTEN void acrossPicture(unsigned width, Kernel kernel)
{
	for (size_t i = 0; 2 * i < width; i += kLanes)
		kernel(i);
}

HWY_INLINE Samples inRange(Samples level)
{
	return clamp(level, samples(0), samples(kWhite));
}

HWY_INLINE Samples toByte(Samples level, int black = 0, int white = 255)
{
	return times(inRange(level), fraction(double(white - black) / kWhite)) + samples(black);
}

/* From the sum of four pixels' chroma. */
HWY_INLINE Samples toChromaByte(Samples sum)
{
	const Samples value = times(sum, fraction(224.0 / 4 / kWhite));
	return clamp(value, samples(-112), samples(112)) + samples(128);
}

HWY_INLINE Samples toWord(Samples level)
{
	const Samples value = inRange(level);
	return hn::ShiftLeft<3>(value) | hn::ShiftRight<10>(value);
}

HWY_INLINE Samples pairSum(Row<Sample> row, size_t i)
{
	return load(row.even + i) + load(row.odd + i);
}

HWY_INLINE void storeBytes(Samples first, Samples second, uint16_t *to)
{
	store(hn::BitCast(Tag<uint16_t>(), first | hn::ShiftLeft<8>(second)), to);
}

HWY_INLINE void storeWords(Samples first, Samples second, uint16_t *to)
{
	const Tag<uint16_t> d;
	hn::StoreInterleaved2(hn::BitCast(d, first), hn::BitCast(d, second), d, to);
}

void packLuma(Row<Sample> luma, unsigned width, bool limited, uint16_t *line)
{
	const int black = limited ? 16 : 0;
	const int white = limited ? 235 : 255;
	acrossPicture(width, [&](size_t i) HWY_ATTR {
		storeBytes(toByte(load(luma.even + i), black, white),
			   toByte(load(luma.odd + i), black, white), line + i);
	});
}

void packYuyv(VideoRows rows, unsigned width, uint16_t *line)
{
	acrossPicture(width, [&](size_t i) HWY_ATTR {
		const auto half = [&](const Sample *luma, Row<Sample> chroma) HWY_ATTR {
			return toByte(load(luma + i), 16, 235) |
			       hn::ShiftLeft<8>(toChromaByte(twice(pairSum(chroma, i))));
		};
		storeWords(half(rows[0].even, rows[1]), half(rows[0].odd, rows[2]), line + 2 * i);
	});
}

/* Cb goes to the even half of `sums`, and Cr to the odd. */
void sumChroma(VideoRows rows, unsigned width, Row<Sample> sums)
{
	acrossPicture(width, [&](size_t i) HWY_ATTR {
		store(pairSum(rows[1], i), sums.even + i);
		store(pairSum(rows[2], i), sums.odd + i);
	});
}

/* Cb and Cr by turns, unless there is a line for `cr`. */
void packChroma(VideoRows rows, Row<Sample> sums, unsigned width, uint16_t *line, uint16_t *cr)
{
	const hn::Rebind<uint8_t, Tag<Sample>> bytes;
	acrossPicture(width, [&](size_t i) HWY_ATTR {
		const Samples blue =
			toChromaByte(hn::SaturatedAdd(pairSum(rows[1], i), load(sums.even + i)));
		const Samples red =
			toChromaByte(hn::SaturatedAdd(pairSum(rows[2], i), load(sums.odd + i)));
		if (!cr)
			return storeBytes(blue, red, line + i);
		hn::StoreU(hn::DemoteTo(bytes, blue), bytes, reinterpret_cast<uint8_t *>(line) + i);
		hn::StoreU(hn::DemoteTo(bytes, red), bytes, reinterpret_cast<uint8_t *>(cr) + i);
	});
}

HWY_INLINE std::array<Samples, 3> rgbAt(const VideoRows &rows, int x, size_t i)
{
	const Samples luma = load(rows[0].at(x) + i);
	const Samples blue = times(twice(load(rows[1].at(x) + i)), fraction(1 - kBlueInLuma));
	const Samples red = times(twice(load(rows[2].at(x) + i)), fraction(1 - kRedInLuma));
	const Samples green = times(red, fraction(kRedInLuma / kGreenInLuma)) +
			      times(blue, fraction(kBlueInLuma / kGreenInLuma));
	return { hn::SaturatedAdd(luma, red), luma - green, hn::SaturatedAdd(luma, blue) };
}

template<typename T>
void packRgb(VideoRows rows, unsigned width, uint16_t *line)
{
	acrossPicture(width, [&](size_t i) HWY_ATTR {
		const std::array<Samples, 3> even = rgbAt(rows, 0, i);
		const std::array<Samples, 3> odd = rgbAt(rows, 1, i);
		uint16_t channels[3][kLanes * sizeof(T)];
#pragma GCC unroll 3
		for (size_t k = 0; k < 3; k++) {
			if constexpr (sizeof(T) == 1)
				storeBytes(toByte(even[k]), toByte(odd[k]), channels[k]);
			else
				storeWords(toWord(even[k]), toWord(odd[k]), channels[k]);
		}
		for (size_t x = 0; x < size_t(2) * kLanes; x += kLanesOf<T>) {
			const auto channel = [&](size_t k) HWY_ATTR {
				return load(reinterpret_cast<const T *>(channels[k]) + x);
			};
			hn::StoreInterleaved3(channel(0), channel(1), channel(2), Tag<T>(),
					      reinterpret_cast<T *>(line) + 3 * (2 * i + x));
		}
	});
}

/* A row of the format's first plane. */
void packRow(PixelFormat format, const VideoRows &rows, unsigned width, uint16_t *line)
{
	if (format == PixelFormat::Yuyv)
		packYuyv(rows, width, line);
	else if (format == PixelFormat::Rgb24)
		packRgb<uint8_t>(rows, width, line);
	else if (format == PixelFormat::Rgb48)
		packRgb<uint16_t>(rows, width, line);
	else
		packLuma(rows[0], width, format != PixelFormat::Grey, line);
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace interline::pipeline {

HWY_EXPORT(packRow);
HWY_EXPORT(sumChroma);
HWY_EXPORT(packChroma);

Packer::Packer(PixelFormat format, Size size, int rowStep)
	: format_(format), size_(size),
	  rowStep_(rowStep), waiting_{ { { RowBuffer(size.width) }, { RowBuffer(size.width) } } },
	  line_(3 * (size.width + 2 * kMaxLanes)), scratch_(size.width / 2 + kMaxLanes)
{
}

void Packer::write(const VideoRows &rows, unsigned y, const Image &image)
{
	/* The last pixel of an odd width is paired with itself. */
	for (size_t plane = 0; size_.width % 2 && plane < rows.size(); plane++)
		*rows[plane].at(size_.width) = *rows[plane].at(size_.width - 1);

	HWY_DYNAMIC_DISPATCH(packRow)(format_, rows, size_.width, line_.data());
	std::memcpy(image.data + y * image.stride, line_.data(),
		    minimumStride(format_, size_.width));
	if (format_ == PixelFormat::Nv12 || format_ == PixelFormat::Yu12)
		writeChromaPlanes(rows, y, image);
}

void Packer::writeChromaPlanes(const VideoRows &rows, unsigned y, const Image &image)
{
	Waiting &waiting = waiting_[y % rowStep_];
	if (!waiting.full) {
		HWY_DYNAMIC_DISPATCH(sumChroma)(rows, size_.width, waiting.sums.row());
		waiting.full = (y ^ rowStep_) < size_.height;
		if (waiting.full)
			return;
	}
	waiting.full = false;

	const size_t chromaRows = (size_.height + 1) / 2;
	const size_t row = y / (2 * rowStep_) * rowStep_ + y % rowStep_;
	if (row >= chromaRows)
		return;

	const bool apart = format_ == PixelFormat::Yu12;
	HWY_DYNAMIC_DISPATCH(packChroma)
	(rows, waiting.sums.row(), size_.width, line_.data(), apart ? scratch_.data() : nullptr);
	uint8_t *const planes = image.data + size_.height * image.stride;
	const size_t pairs = (size_.width + 1) / 2;
	if (apart) {
		std::memcpy(planes + row * (image.stride / 2), line_.data(), pairs);
		std::memcpy(planes + (chromaRows + row) * (image.stride / 2), scratch_.data(),
			    pairs);
	} else {
		std::memcpy(planes + row * image.stride, line_.data(), 2 * pairs);
	}
}

} /* namespace interline::pipeline */
#endif
