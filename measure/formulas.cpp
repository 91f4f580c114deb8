/* SPDX-License-Identifier: MIT */
/*
 * The datasheets' formulas. Where they divide by the nominal test level, these divide by the
 * level that the frames really have.
 */

#include "measure/formulas.h"

#include <algorithm>
#include <cmath>

namespace interline::measure {

namespace {

double meanOfOutputs(const View &view)
{
	const std::vector<Signal> outputs = view.screen.signals.outputs();
	double sum = 0;
	for (const Signal &signal : outputs)
		sum += view.screen[signal].mean();
	return sum / outputs.size();
}

Reading sensitivity(const Conditions &c)
{
	const Screen &screen = c.last.screen;
	const Signals &signals = screen.signals;
	const Signal signal = signals.bayer() ? signals.filter(Filter::Green) : signals.luminance();
	return screen[signal].centre() * c.datasheet.accumulation / c.last.exposure;
}

template<Filter Over, Filter Under>
Reading ratio(const Conditions &c)
{
	const Screen &screen = c.last.screen;
	return screen[screen.signals.filter(Over)].centre() /
	       screen[screen.signals.filter(Under)].centre();
}

Reading saturation(const Conditions &c)
{
	/* Noise and shading clip some samples of a block before its mean gets there. */
	constexpr double kNearClip = 0.9;

	double least = INFINITY;
	for (const Signal &signal : c.last.screen.signals.outputs())
		least = std::min(least, c.last.screen[signal].min());
	if (least < kNearClip * c.last.clip)
		return least;
	if (c.limit.holds(least))
		return { least, "or more: the converter clips first" };
	return "the converter clips below the limit";
}

/* By the "1/10 V method": as for a highlight a tenth of the picture's height. */
Reading smear(const Conditions &c)
{
	constexpr double kHighlightHeight = 0.1;

	double most = 0;
	for (const Signal &signal : c.last.screen.signals.outputs())
		most = std::max(most, c.last.screen[signal].max());
	const double unshuttered = meanOfOutputs(c.first) * c.accumulation / c.first.exposure;
	return most / unshuttered / c.datasheet.smearFactor * kHighlightHeight;
}

Reading centreShading(const Conditions &c)
{
	return c.last.screen[c.last.screen.signals.reference()].rangeInZoneOne() /
	       c.last.screen.level();
}

Reading shading(const Conditions &c)
{
	return c.last.screen[c.last.screen.signals.reference()].range() / c.last.screen.level();
}

Signal chromaOf(const Signals &signals, Filter colour, std::optional<unsigned> field = {})
{
	return signals.chroma(colour == Filter::Red ? Filter::Yellow : Filter::Cyan, field);
}

template<Filter Colour>
Reading uniformity(const Conditions &c)
{
	const Signals &signals = c.last.screen.signals;
	const Signal signal = signals.mixed() ? chromaOf(signals, Colour) : signals.filter(Colour);
	return c.last.screen[signal].range() / c.last.screen.level();
}

Reading darkSignal(const Conditions &c)
{
	if (c.last.black.empty())
		return "its reference, the idle level, is only in .ilraw recordings";
	return (meanOfOutputs(c.last) + mean(c.last.black)) * c.datasheet.darkAccumulation /
	       c.last.exposure;
}

Reading darkShading(const Conditions &c)
{
	return c.last.screen[c.last.screen.signals.luminance()].range() *
	       c.datasheet.darkAccumulation / c.last.exposure;
}

Reading luminanceFlicker(const Conditions &c)
{
	const Signals &signals = c.last.screen.signals;
	return std::abs(c.last.screen[signals.luminance(0) - signals.luminance(1)].mean()) /
	       c.last.screen.level();
}

template<Filter Colour>
Reading chromaFlicker(const Conditions &c)
{
	const Screen &screen = c.last.screen;
	const Signal step =
		chromaOf(screen.signals, Colour, 0) - chromaOf(screen.signals, Colour, 1);
	return std::abs(screen[step].mean() / screen[chromaOf(screen.signals, Colour)].mean());
}

/* Primary colours go by the green that the filter passes, the others by the white level. */
Reading lineCrawl(const Conditions &c)
{
	const Screen &screen = c.last.screen;
	const Signals &signals = screen.signals;
	if (signals.bayer())
		return std::abs(screen[signals.green(Filter::Red) - signals.green(Filter::Blue)]
					.mean()) /
		       screen[signals.filter(Filter::Green)].mean();

	double most = 0;
	for (unsigned field = 0; field < 2; field++) {
		const Signal step =
			signals.lineLuminance(field, 0) - signals.lineLuminance(field, 1);
		most = std::max(most, std::abs(screen[step].mean()));
	}
	return most / c.first.screen.level();
}

/* The first exposure after the brightest that had no flash, not even for one of its fields. */
std::optional<size_t> endOfFlashes(const std::vector<double> &series)
{
	const auto brightest = std::ranges::max_element(series);
	const auto end = std::find_if(brightest, series.end(), [&](double level) {
		return level < *brightest * kUnflashedShare;
	});
	if (end == series.end() || end == brightest)
		return std::nullopt;
	return end - series.begin();
}

/* The exposure after the next is as dark as the residual one would be without lag. */
Reading lag(const Conditions &c)
{
	const std::vector<double> &series = c.last.series;
	const std::optional<size_t> end = endOfFlashes(series);
	if (!end || *end + 2 >= series.size())
		return "it needs flashed frames, and then three dark ones";
	const double dark = series[*end + 2];
	return std::max(series[*end] - dark, 0.0) / (series[*end - 1] - dark);
}

} /* namespace */

std::span<const Formula> formulas()
{
	using enum Step;
	constexpr Filter kR = Filter::Red;
	constexpr Filter kG = Filter::Green;
	constexpr Filter kB = Filter::Blue;

	/* clang-format off */
	static const Formula kAll[] = {
		{ "sensitivity", "Sensitivity", Scale::Volts, { Sensitivity }, sensitivity },
		{ "ratio_r_g", "Ratio R/G", Scale::Ratio, { Sensitivity }, ratio<kR, kG> },
		{ "ratio_b_g", "Ratio B/G", Scale::Ratio, { Sensitivity }, ratio<kB, kG> },
		{ "ratio_mg_g", "Ratio Mg/G", Scale::Ratio, { Uniform },
		  ratio<Filter::Magenta, kG>, true },
		{ "ratio_ye_cy", "Ratio Ye/Cy", Scale::Ratio, { Uniform },
		  ratio<Filter::Yellow, Filter::Cyan>, true },
		{ "saturation", "Saturation signal", Scale::Volts, { Uniform, Saturation }, saturation },
		{ "smear", "Smear", Scale::Decibels, { Uniform, Smear }, smear },
		{ "shading_centre", "Shading, zones 0 and I", Scale::Share, { Uniform }, centreShading },
		{ "shading", "Shading, all zones", Scale::Share, { Uniform }, shading },
		{ "uniformity_r", "Uniformity R", Scale::Share, { Uniform }, uniformity<kR> },
		{ "uniformity_b", "Uniformity B", Scale::Share, { Uniform }, uniformity<kB> },
		{ "dark_signal", "Dark signal", Scale::Volts, { Dark }, darkSignal },
		{ "dark_shading", "Dark signal shading", Scale::Volts, { Dark }, darkShading },
		{ "flicker_y", "Flicker Y", Scale::Share, { Uniform }, luminanceFlicker },
		{ "flicker_r", "Flicker R-Y", Scale::Share, { Uniform, Red }, chromaFlicker<kR> },
		{ "flicker_b", "Flicker B-Y", Scale::Share, { Uniform, Blue }, chromaFlicker<kB> },
		{ "line_crawl_r", "Line crawl R", Scale::Share, { Uniform, Red }, lineCrawl },
		{ "line_crawl_g", "Line crawl G", Scale::Share, { Uniform, Green }, lineCrawl },
		{ "line_crawl_b", "Line crawl B", Scale::Share, { Uniform, Blue }, lineCrawl },
		{ "line_crawl_w", "Line crawl W", Scale::Share, { Uniform }, lineCrawl },
		{ "lag", "Lag", Scale::Share, { Lag }, lag },
	};
	/* clang-format on */
	return kAll;
}

} /* namespace interline::measure */
