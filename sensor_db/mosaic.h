/* SPDX-License-Identifier: MIT */
/* Colour filters, and what they see. */

#pragma once

#include <array>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

namespace interline {

/* The values are the letters that name the filters in files and on the command line. */
enum class Filter : char {
	Red = 'R',
	Green = 'G',
	Blue = 'B',
	Cyan = 'C',
	Magenta = 'M',
	Yellow = 'Y',
	Clear = 'W',
};

std::optional<Filter> filterFromLetter(char letter);

/* A pattern two columns wide that repeats down the picture, from its top left corner. */
struct Mosaic {
	/* One sample. Where rows of unlike colours were mixed, it is the sum of two filters. */
	struct Site {
		Filter filter;
		std::optional<Filter> mixedWith;

		bool operator==(const Site &) const = default;
	};

	/* A 2x2 tile such as "RGGB" or "GMYC", in any letter case. Throws InputError. */
	static Mosaic fromTile(std::string_view letters);

	const Site &at(unsigned x, unsigned y) const { return rows[y % rows.size()][x % 2]; }
	bool operator==(const Mosaic &) const = default;

	std::vector<std::array<Site, 2>> rows;
};

/*
 * Each filter's signal as weights of CIE X, Y and Z, for surfaces lit by a black body of one
 * temperature: DNG's ColorMatrix, with no white balance in it. The common scale is arbitrary.
 */
struct ColourMatrix {
	double kelvin;
	std::map<Filter, std::array<double, 3>> fromXyz;
};

} /* namespace interline */
