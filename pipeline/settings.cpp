/* SPDX-License-Identifier: MIT */
/* What is chosen once for a stream, and what may change with every frame. */

#include "pipeline/settings.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <string>

#include <fmt/ranges.h>

#include "base/error.h"
#include "base/text.h"

namespace interline::pipeline {

namespace {

/* In the order of Stage. */
constexpr std::array<std::string_view, 10> kNames = {
	"black",    "smear",  "calibration", "lines",	"defects",
	"demosaic", "colour", "tone",	     "denoise", "sharpen",
};

Stage stageNamed(std::string_view typed)
{
	std::string name = lowerCase(typed);
	std::erase_if(name, [](unsigned char letter) { return std::isspace(letter); });
	const auto *found = std::find(kNames.begin(), kNames.end(), name);
	if (found != kNames.end())
		return Stage(found - kNames.begin());

	throw InputError(fmt::format("unknown stage '{}'; the stages are {}, or all", typed,
				     fmt::join(kNames, ", ")));
}

} /* namespace */

Stages Stages::parse(std::string_view list)
{
	if (list == "all")
		return all();

	unsigned bits = 0;
	for (size_t start = 0; start <= list.size();) {
		const size_t end = std::min(list.find(',', start), list.size());
		bits |= bit(stageNamed(list.substr(start, end - start)));
		start = end + 1;
	}
	return Stages(bits);
}

} /* namespace interline::pipeline */
