/* SPDX-License-Identifier: MIT */
/* CIEDE2000. */

#pragma once

#include <array>

namespace interline::test {

using Lab = std::array<double, 3>;

Lab labFromLinearSrgb(const std::array<double, 3> &rgb);
double ciede2000(const Lab &first, const Lab &second);

} /* namespace interline::test */
