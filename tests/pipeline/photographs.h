/* SPDX-License-Identifier: MIT */
/* The optional sets of real photographs, and scores over them. */

#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tests/pipeline/synthetic.h"

namespace interline::test {

/* Empty if the test data is absent. */
std::vector<Picture> photographs(const std::string &set);

double meanCpsnr(const std::vector<Picture> &set,
		 const std::function<Picture(const Picture &)> &roundTrip);

} /* namespace interline::test */
