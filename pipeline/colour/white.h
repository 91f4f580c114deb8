/* SPDX-License-Identifier: MIT */
/* The white balance under which given samples are white. */

#pragma once

#include <optional>

#include "pipeline/colour/colour_model.h"

namespace interline::pipeline {

/* The samples may have any scale. Nothing, if they are too strongly coloured to be balanced. */
std::optional<WhiteBalance> lightOfWhite(const ColourModel &model,
					 const ColourModel::Levels &white);

} /* namespace interline::pipeline */
