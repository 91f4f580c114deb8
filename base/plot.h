/* SPDX-License-Identifier: MIT */
/* Plots as inline SVG, and the web page whose style sheet gives their colours. */

#pragma once

#include <string>
#include <utility>
#include <vector>

namespace interline {

struct Plot {
	using Points = std::vector<std::pair<double, double>>;

	std::string svg() const;

	std::string xLabel;
	std::string yLabel;
	bool logarithmic = false; /* both axes */
	Points dots;
	Points line;
};

/* A grid of values as colours, with a key. */
struct HeatMap {
	std::string svg() const;

	std::vector<double> values; /* row by row */
	unsigned columns;
	std::string unit;
};

/* It needs no other file, and has no script. `title` is plain text, and `body` is HTML. */
std::string htmlPage(const std::string &title, const std::string &body);

std::string figure(const std::string &svg, const std::string &title, const std::string &caption);

} /* namespace interline */
