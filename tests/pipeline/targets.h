/* SPDX-License-Identifier: MIT */
/* Runs a test once with each SIMD target that the processor has. */

#pragma once

#include <functional>

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace interline::test {

inline void forEachTarget(const std::function<void()> &body)
{
	for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
		SCOPED_TRACE(hwy::TargetName(target));
		hwy::SetSupportedTargetsForTest(target);
		body();
	}
	hwy::SetSupportedTargetsForTest(0);
}

} /* namespace interline::test */
