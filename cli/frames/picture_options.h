/* SPDX-License-Identifier: MIT */
/* The options for what is written, and for how a developed picture is to look. */

#pragma once

#include <optional>
#include <vector>

#include "cli/command.h"
#include "still/develop/rendering.h"

namespace interline::cli {

std::vector<Option> pictureOptions();

/* What --format names, or else the extension of --output. Fails if they differ. */
std::optional<formats::FileType> outputType(const Arguments &arguments);

/* `frames` is how many a stack may come to hold. */
formats::TiffOptions tiffOptionsFrom(const Arguments &arguments, formats::FileType type,
				     unsigned frames);

Look lookFrom(const Arguments &arguments, formats::FileType type);

} /* namespace interline::cli */
