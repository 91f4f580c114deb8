/* SPDX-License-Identifier: MIT */
/* Where each release's files are, and running a test over them. */

#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "tests/support/files.h"

namespace interline::test {

/* The releases by their commits, from this one on. */
inline auto releasesSince(const std::string &first)
{
	const std::vector<std::string> all = { "968c508", "c2a61c3" };
	return testing::ValuesIn(std::ranges::find(all, first), all.end());
}

inline auto everyRelease()
{
	return releasesSince("968c508");
}

inline std::string releaseName(const testing::TestParamInfo<std::string> &info)
{
	return info.param;
}

class ReleaseTest : public testing::TestWithParam<std::string>
{
protected:
	static std::string releaseFile(const std::string &name)
	{
		return sourceDir() / "tests/release/files" / GetParam() / name;
	}
};

} /* namespace interline::test */
