/* SPDX-License-Identifier: MIT */
/* The datasheets' video signals, over a coarse grid on the picture. */

#include "measure/screen.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "base/error.h"

namespace interline::measure {

namespace {

constexpr unsigned kTileRows = kTileSites / 2;

bool holds(const Mosaic::Site &site, Filter colour)
{
	return site.filter == colour || site.mixedWith == colour;
}

std::vector<double> within(const Map &map, unsigned marginX, unsigned marginY)
{
	std::vector<double> values;
	for (unsigned y = marginY; y < Map::kDown - marginY; y++)
		for (unsigned x = marginX; x < Map::kAcross - marginX; x++)
			values.push_back(map.blocks[y * Map::kAcross + x]);
	return values;
}

} /* namespace */

Signal operator-(Signal a, const Signal &b)
{
	std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::minus());
	return a;
}

Signals::Signals(const FrameLayout &layout) : mosaic_(layout.mosaic)
{
	for (unsigned y = 0; y < kTileRows && layout.interlaced; y++)
		fields_[y] = layout.picture.at(y).source.field;
}

template<typename Test>
Signal Signals::meanWhere(Test test) const
{
	Signal signal{};
	for (unsigned i = 0; i < kTileSites; i++)
		signal[i] = test(i % 2, i / 2);
	const double count = std::accumulate(signal.begin(), signal.end(), 0.0);
	for (double &weight : signal)
		weight /= std::max(count, 1.0);
	return signal;
}

bool Signals::inField(unsigned y, std::optional<unsigned> field) const
{
	return !field || fields_[y] == *field;
}

bool Signals::bayer() const
{
	return green(Filter::Red) != Signal{};
}

bool Signals::mixed() const
{
	return mosaic_.at(0, 0).mixedWith.has_value();
}

Signal Signals::reference() const
{
	return bayer() ? green(Filter::Red) : luminance();
}

std::vector<Signal> Signals::outputs() const
{
	if (!bayer())
		return { luminance() };
	return { green(Filter::Red), green(Filter::Blue), filter(Filter::Red),
		 filter(Filter::Blue) };
}

Signal Signals::filter(Filter colour) const
{
	return meanWhere([&](unsigned x, unsigned y) {
		return mosaic_.at(x, y) == Mosaic::Site{ colour, {} };
	});
}

Signal Signals::green(Filter beside) const
{
	return meanWhere([&](unsigned x, unsigned y) {
		return mosaic_.at(x, y).filter == Filter::Green &&
		       mosaic_.at(x + 1, y).filter == beside;
	});
}

Signal Signals::luminance(std::optional<unsigned> field) const
{
	return meanWhere([&](unsigned, unsigned y) { return inField(y, field); });
}

Signal Signals::lineLuminance(unsigned field, unsigned line) const
{
	return meanWhere([&](unsigned, unsigned y) {
		const auto before = std::count(fields_.begin(), fields_.begin() + y, field);
		return inField(y, field) && unsigned(before % 2) == line;
	});
}

Signal Signals::chroma(Filter withMagenta, std::optional<unsigned> field) const
{
	const auto side = [&](unsigned shift) {
		return meanWhere([&](unsigned x, unsigned y) {
			const Mosaic::Site &site = mosaic_.at(x + shift, y);
			return inField(y, field) && holds(site, Filter::Magenta) &&
			       holds(site, withMagenta);
		});
	};
	return side(0) - side(1);
}

double Map::mean() const
{
	return std::accumulate(blocks.begin(), blocks.end(), 0.0) / blocks.size();
}

double Map::centre() const
{
	const std::vector<double> middle = within(*this, kAcross / 2 - 2, kDown / 2 - 2);
	return std::accumulate(middle.begin(), middle.end(), 0.0) / middle.size();
}

double Map::min() const
{
	return std::ranges::min(blocks);
}

double Map::max() const
{
	return std::ranges::max(blocks);
}

double Map::rangeInZoneOne() const
{
	const auto [low, high] = std::ranges::minmax(within(*this, kAcross / 8, kDown / 10));
	return high - low;
}

Screen::Screen(const FrameLayout &layout, std::optional<unsigned> field)
	: signals(layout), sums_(Map::kAcross * Map::kDown)
{
	if (layout.width() < 2 * Map::kAcross || layout.height() < kTileRows * Map::kDown)
		throw InputError(fmt::format("a picture of {}x{} is too small to measure",
					     layout.width(), layout.height()));
	for (const FrameLayout::PictureLine &line : layout.picture)
		usedRows_.push_back(!line.halfLit && (!field || line.source.field == *field));
}

void Screen::add(const LinearImage &plane, double voltsPerDn)
{
	const auto [width, height] = plane.size;
	std::array<std::vector<float>, kTileSites> sites;
	for (unsigned block = 0; block < sums_.size(); block++) {
		const unsigned across = block % Map::kAcross;
		const unsigned down = block / Map::kAcross;
		for (unsigned y = down * height / Map::kDown; y < (down + 1) * height / Map::kDown;
		     y++)
			for (unsigned x = across * width / Map::kAcross;
			     usedRows_[y] && x < (across + 1) * width / Map::kAcross; x++)
				sites[y % kTileRows * 2 + x % 2].push_back(plane.row(y)[x]);

		for (unsigned i = 0; i < kTileSites; i++) {
			if (!sites[i].empty())
				sums_[block][i] += cleanMean(sites[i]) * voltsPerDn;
			sites[i].clear();
		}
	}
	count_++;
}

Map Screen::operator[](const Signal &signal) const
{
	/* One that the mosaic lacks has no value, which is not the same as 0. */
	const double count = signal == Signal{} ? NAN : count_;
	Map map;
	for (unsigned block = 0; block < sums_.size(); block++)
		map.blocks[block] = std::inner_product(signal.begin(), signal.end(),
						       sums_[block].begin(), 0.0) /
				    count;
	return map;
}

} /* namespace interline::measure */
