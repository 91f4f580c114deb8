/* SPDX-License-Identifier: MIT */
/* A line of the picture with its margins. Highway includes this once for each target. */

#include <vector>

#include "pipeline/engine/simd-inl.h"
#include "pipeline/stages/context.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {

using Words = VectorOf<uint16_t>;
/* Of the even columns, and of the odd. */
using WordPairs = std::array<Words, 2>;

HWY_INLINE WordPairs loadWordPairs(const uint16_t *from)
{
	Words even;
	Words odd;
	hn::LoadInterleaved2(Tag<uint16_t>(), from, even, odd);
	return { even, odd };
}

/* Beyond its ends a line is mirrored. */
class PaddedLine
{
public:
	explicit PaddedLine(const Context &context)
		: context_(context), reader_(context.analysis.reader()),
		  width_(context.layout().width()), span_(width_), inside_(span_),
		  copy_(2 * span_.size())
	{
		inside_.first += (kLanes - 1 - span_.first) / kLanes * kLanes;
		inside_.end =
			inside_.first + std::max(0, width_ / 2 - inside_.first) / kLanes * kLanes;
	}

	/* Gives column 0 of a copy. */
	const uint16_t *read(unsigned row)
	{
		uint16_t *const line = copy();
		reader_.readPicture(row, line);
		if (width_ >= kEnds) {
			readEnds(row);
			return line;
		}
		for (int i = 0; i < kMargin; i++) {
			line[-1 - i] = line[context_.columnFor(-1 - i)];
			line[width_ + i] = line[context_.columnFor(width_ + i)];
		}
		return line;
	}

	/* Copies only what across() cannot read where it lies. */
	void prepare(unsigned row)
	{
		frame_ = reader_.pictureSamples(row).data();
		if (width_ >= kEnds)
			readEnds(row);
		else
			read(row);
	}

	/* Calls `kernel` with the first pair of each vector of that line, and with its values. */
	template<typename Kernel>
	HWY_INLINE void across(Kernel kernel)
	{
		const Tag<uint16_t> d;
		const uint16_t *const frame = frame_;
		const Words pedestal = hn::Set(d, reader_.pedestal());
		const auto subtracted = [&](ptrdiff_t i) HWY_ATTR {
			return unzipped(loadLessReset(d, frame + 4 * i, pedestal),
					loadLessReset(d, frame + 4 * i + 2 * kLanes, pedestal));
		};
		const auto plain = [&](const uint16_t *line, ptrdiff_t first, ptrdiff_t end)
					   HWY_ATTR {
						   for (ptrdiff_t i = first; i < end; i += kLanes)
							   kernel(i, loadWordPairs(line + 2 * i));
					   };

		if (reader_.doubleSampled() && inside_.first < inside_.end)
			acrossInTwoParts(inside_, subtracted, kernel);
		else
			plain(frame, inside_.first, inside_.end);
		plain(copy(), span_.first, inside_.first);
		plain(copy(), inside_.end, span_.end);
	}

private:
	/* The columns of two vectors, and more than a margin mirrors. */
	static constexpr int kEnds = 2 * kMaxLanes;

	uint16_t *copy() { return &copy_[kMargin]; }

	/* Each vector comes from the frame, since a load that spans two fresh stores must wait. */
	void readEnds(unsigned row)
	{
		const Tag<uint16_t> d;
		const uint16_t *const frame = reader_.pictureSamples(row).data();
		const Words pedestal = hn::Set(d, reader_.pedestal());
		const auto from = [&, twice = reader_.doubleSampled()](ptrdiff_t x) HWY_ATTR {
			return twice ? loadLessReset(d, frame + 2 * x, pedestal) : load(frame + x);
		};
		uint16_t *const line = copy();
		for (int x = 0; x < kEnds; x += kLanes) {
			store(from(x), line + x);
			store(from(width_ - kEnds + x), line + width_ - kEnds + x);
		}
		for (int i = 0; i < kMargin; i += kLanes) {
			store(hn::Reverse(d, from(1 + i)), line - i - kLanes);
			store(hn::Reverse(d, from(width_ - 1 - i - kLanes)), line + width_ + i);
		}
	}

	const Context &context_;
	const LineReader &reader_;
	int width_;
	Span span_;
	Span inside_; /* the whole vectors that need no margin */
	std::vector<uint16_t> copy_;
	const uint16_t *frame_ = nullptr;
};

} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();
