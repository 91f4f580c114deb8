/* SPDX-License-Identifier: MIT */
/* All the filters that the general demosaic may need for one source. */

#pragma once

#include <vector>

#include "pipeline/colour/filter_design.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

class FilterBank
{
public:
	/* For one place in the tile. */
	struct Filters {
		Taps allRows;
		std::array<Taps, 2> oneField; /* from the even rows, and from the odd */
	};

	explicit FilterBank(const Context &context);

	/* The fields are exposed at different times, and either gives a whole picture. */
	bool separateFields() const { return separateFields_; }
	const Filters &at(int x, int y, const Noise &noise) const;

private:
	bool separateFields_;
	std::vector<Filters> filters_;
};

} /* namespace interline::pipeline */
