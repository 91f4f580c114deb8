/* SPDX-License-Identifier: MIT */
/* The datasheets' video signals, over a coarse grid on the picture. */

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "still/linear_image.h"

namespace interline::measure {

/* Every mosaic, and every order of fields, repeats within 2 columns and 4 rows. */
constexpr unsigned kTileSites = 8;

/* A sum of the samples of a tile, each with its weight. */
using Signal = std::array<double, kTileSites>;

Signal operator-(Signal a, const Signal &b);

/* Makes signals by the datasheets' definitions. One that a mosaic lacks is all zero. */
class Signals
{
public:
	explicit Signals(const FrameLayout &layout);

	bool bayer() const;
	bool mixed() const;

	/* What the test level is set by: Gr for primary colours, and otherwise Y. */
	Signal reference() const;
	/* Those that each must reach saturation, and stay clear of smear. */
	std::vector<Signal> outputs() const;

	Signal filter(Filter colour) const;
	Signal green(Filter beside) const;
	Signal luminance(std::optional<unsigned> field = {}) const;
	/* Of one of the two kinds of line in a field. */
	Signal lineLuminance(unsigned field, unsigned line) const;
	/* R-Y for Yellow, and B-Y for Cyan: the filter that is mixed with magenta. */
	Signal chroma(Filter withMagenta, std::optional<unsigned> field = {}) const;

private:
	template<typename Test>
	Signal meanWhere(Test test) const;
	bool inField(unsigned y, std::optional<unsigned> field) const;

	Mosaic mosaic_;
	std::array<unsigned, kTileSites / 2> fields_{};
};

/* A signal's value in each block, row by row. */
struct Map {
	/* Zone I's margins, an eighth and a tenth, are whole blocks. */
	static constexpr unsigned kAcross = 32;
	static constexpr unsigned kDown = 20;

	double mean() const;
	double centre() const;
	double min() const;
	double max() const;
	double range() const { return max() - min(); }
	/* Without an eighth of the width and a tenth of the height on each side. */
	double rangeInZoneOne() const;

	std::array<double, kAcross * kDown> blocks{};
};

/* The mean of the frames added, in volts, without spot blemishes. */
class Screen
{
public:
	/* With `field`, the rows of the others are left out. */
	explicit Screen(const FrameLayout &layout, std::optional<unsigned> field = {});

	void add(const LinearImage &plane, double voltsPerDn);
	Map operator[](const Signal &signal) const;
	double level() const { return (*this)[signals.reference()].mean(); }

	const Signals signals;

private:
	std::vector<bool> usedRows_;
	std::vector<Signal> sums_;
	unsigned count_ = 0;
};

} /* namespace interline::measure */
