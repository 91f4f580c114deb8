/* SPDX-License-Identifier: MIT */
/* What a frame was taken for. */

#pragma once

#include <filesystem>
#include <string>

#include "formats/raster.h"

namespace interline {

enum class FrameKind {
	Bias,
	Dark,
	DarkFlat, /* a dark as long as the flats */
	Flat,
	Light,
	Unknown,
};

/* Seconds. A flat takes a few at most, so a longer dark is not there for the flats. */
constexpr double kShortDark = 10;

/* Such as "dark flat". */
std::string nameOf(FrameKind kind);

struct Verdict {
	FrameKind kind = FrameKind::Unknown;
	std::string reason; /* such as "by header" */
};

/* By the header, and where that is silent by the file's name and then its folders'. */
Verdict kindOf(const std::filesystem::path &path, const formats::Metadata &metadata);

/* Whether the header or the name says that it is a stack of frames. */
bool isMaster(const std::filesystem::path &path, const formats::Metadata &metadata);

} /* namespace interline */
