/* SPDX-License-Identifier: MIT */
/* Input for the tests of single kernels. */

#pragma once

#include <gtest/gtest.h>

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"
#include "tests/pipeline/reference.h"
#include "tests/pipeline/synthetic.h"

namespace interline::test {

/* More than one vector on every target, and a whole number of them on none. */
inline constexpr pipeline::Size kSize{ 75, 20 };

/* Whole numbers from `low` to `high` that look random. */
inline reference::Values scattered(int low, int high, uint32_t seed = 0)
{
	return [=](int x, int y) {
		uint32_t hash = (uint32_t(y * 1024 + x) + seed * 77777) * 2654435761U;
		hash = (hash ^ hash >> 15) * 2246822519U;
		return low + int((hash ^ hash >> 13) % (high - low + 1));
	};
}

inline pipeline::Plane feed(pipeline::Chain &chain, const reference::Values &values,
			    bool sparse = false)
{
	const pipeline::Plane plane = sparse ? chain.sparsePlane() : chain.plane();
	chain.add({}, { plane }, [=](int y) {
		for (int x = -pipeline::kMargin; x < int(kSize.width) + pipeline::kMargin; x++)
			*plane.row(y).at(x) = values(x, y);
	});
	return plane;
}

class Kernels : public testing::Test
{
protected:
	Kernels() { context.setNoise({ .floor = 400 }); }

	Picture grey = plain(kSize, { 128, 128, 128 });
	SyntheticFrame capture = mosaicked(grey, "RGGB", kTwelveBits);
	pipeline::Context context{ capture.source, pipeline::Stages::all() };
};

} /* namespace interline::test */
