/* SPDX-License-Identifier: MIT */
/* Repairs the pixels that calibration found to be bad. */

#include "pipeline/stages/stages.h"

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <optional>

namespace interline::pipeline {

namespace {

/* How far along a row to look for a way out of a cluster or a run of bad columns. */
constexpr int kFurthest = 8;

class DefectMap
{
public:
	DefectMap(const Context &context, Plane in, Plane out, const std::vector<Point> &defects)
		: context_(context), in_(in), out_(out), columns_(context.layout().height())
	{
		for (const Point &defect : defects)
			columns_[defect.y].push_back(defect.x);
		for (std::vector<unsigned> &row : columns_)
			std::sort(row.begin(), row.end());
	}

	void operator()(int y) const
	{
		const int width = context_.layout().width();
		const Span span(width);
		const Row<Sample> out = out_.row(y);
		for (int x = -kMargin; x < 2 - kMargin; x++)
			std::copy_n(in_.row(y).at(x), span.size(), out.at(x));

		const std::vector<unsigned> &bad = columns_[context_.rowFor(y)];
		for (const unsigned x : bad)
			*out.at(x) = repaired(x, y);
		for (int i = 0; i < kMargin && !bad.empty(); i++) {
			for (const int x : { -1 - i, width + i })
				*out.at(x) = *out.at(context_.columnFor(x));
		}
	}

private:
	std::optional<int> good(int x, int y) const
	{
		const std::vector<unsigned> &bad = columns_[context_.rowFor(y)];
		if (std::binary_search(bad.begin(), bad.end(), context_.columnFor(x)))
			return std::nullopt;
		return *in_.row(y).at(x);
	}

	int repaired(int x, int y) const
	{
		const bool plain = context_.pattern().monochrome() && !context_.layout().interlaced;
		const int dx = plain ? 1 : 2;
		const int dy = plain ? 1 : context_.pattern().period();
		const int directions[][2] = { { dx, 0 }, { 0, dy }, { dx, dy }, { dx, -dy } };

		std::optional<int> best;
		int least = INT_MAX;
		for (const auto &[right, down] : directions) {
			const auto a = good(x - right, y - down);
			const auto b = good(x + right, y + down);
			if (a && b && std::abs(*a - *b) < least) {
				least = std::abs(*a - *b);
				best = (*a + *b) / 2;
			}
		}
		for (int distance = dx; !best && distance <= kFurthest; distance += dx) {
			best = good(x - distance, y);
			if (!best)
				best = good(x + distance, y);
		}
		return best.value_or(*in_.row(y).at(x));
	}

	const Context &context_;
	Plane in_;
	Plane out_;
	std::vector<std::vector<unsigned>> columns_; /* the bad ones of each row, in order */
};

} /* namespace */

Plane addDefectMap(Chain &chain, const Context &context, Plane mosaic,
		   const std::vector<Point> &defects)
{
	if (defects.empty())
		return mosaic;

	const Plane out = chain.plane();
	chain.add({ { mosaic, context.pattern().period() } }, { out },
		  DefectMap(context, mosaic, out, defects));
	return out;
}

} /* namespace interline::pipeline */
