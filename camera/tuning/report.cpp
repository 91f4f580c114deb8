/* SPDX-License-Identifier: MIT */
/* What a tuning measured, and what is still assumed. */

#include "camera/tuning/report.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/plot.h"
#include "base/svg.h"
#include "camera/tuning/rows.h"

namespace interline {

namespace {

struct Section {
	const char *title;
	std::vector<std::string> lines;
};

double nanoseconds(const TuningResult &result, int eighths)
{
	return eighths * eighthOfPixel(result.board) * 1e9;
}

bool onlyAboutTile(const Question &question)
{
	return std::ranges::all_of(question.keys,
				   [](const std::string &key) { return key == "tile"; });
}

std::vector<std::string> samplingFacts(const TuningResult &result)
{
	const StrobeTrial &best = result.strobes.best;
	const PixelTiming &timing = best.sampling.timing;
	const auto ns = [&](int eighths) { return nanoseconds(result, eighths); };
	const double usual = result.strobes.usual ? result.strobes.usual->score() : 0;

	return { fmt::format("samples: the reference at {:.1f} ns and the video at {:.1f} ns, with "
			     "RG high from {:.1f} to {:.1f} ns",
			     ns(timing.reference()), ns(timing.video()), ns(timing.resetGate.start),
			     ns(timing.resetGate.end)),
		 fmt::format(
			 "signal to noise: {:.1f} dB, the best of {} timings; {} with the board "
			 "file's edges",
			 best.score(), result.strobes.trials,
			 usual > 0 ? fmt::format("{:.1f} dB", usual) : "no picture"),
		 fmt::format("latency: {}, where the board file has {}", result.tuning.latency,
			     result.board.converter.latency) };
}

std::string againstFile(int late)
{
	if (late == 0)
		return "as the sensor's file says";
	return fmt::format("{} {} than the sensor's file says", std::abs(late),
			   late > 0 ? "later" : "earlier");
}

std::string litSpan(const char *name, const Axis &axis)
{
	if (axis.margins == Margins())
		return fmt::format("lit {}: {}", name, axis.lit());
	return fmt::format("lit {}: {}, with {} before the picture and {} after it", name,
			   axis.lit(), axis.margins.front, axis.margins.rear);
}

Section measured(const TuningResult &result)
{
	const Corrections &corrections = result.tuning.corrections;
	Section section = { "Now measured", samplingFacts(result) };

	for (const Question &question : result.sensor.questions)
		if (corrections.answers.contains(question.name))
			section.lines.push_back(fmt::format("{}: {} ({})", question.name,
							    corrections.answers.at(question.name),
							    question.about));
	section.lines.push_back("first row: " + againstFile(corrections.firstRow));
	if (result.columnMeasured)
		section.lines.push_back("first column: " + againstFile(corrections.firstColumn));
	if (corrections.leadCells)
		section.lines.push_back(
			fmt::format("cells before the first column: {}", *corrections.leadCells));

	const Device &device = result.sensor.device;
	section.lines.push_back(litSpan("rows", device.rows));
	section.lines.push_back(litSpan("columns", device.columns));
	if (result.tileMeasured && !device.weave.empty())
		section.lines.push_back(fmt::format("weave: [{}]", fmt::join(device.weave, ", ")));
	if (result.tileMeasured)
		section.lines.push_back(
			fmt::format("tile's phase: [{}]",
				    fmt::join(tileText(result.sensor.device.tile), ", ")));
	if (result.darkNoise)
		section.lines.push_back(fmt::format(
			"noise in the dark: {:.1f} DN, or {:.0f} uV at the sensor",
			*result.darkNoise, *result.darkNoise * result.voltsPerCode * 1e6));
	return section;
}

/* An answer settles one thing about the values that it changes, such as their order. */
std::string settledPart(const TuningResult &result, const Assumption &assumption)
{
	for (const Question &question : result.sensor.questions) {
		const auto within = [&](const std::string &key) {
			return key == assumption.key || key.starts_with(assumption.key + ".");
		};
		if (result.tuning.corrections.answers.contains(question.name) &&
		    std::ranges::any_of(question.keys, within))
			return fmt::format(", but for its {}", question.name);
	}
	return "";
}

Section assumed(const TuningResult &result)
{
	Section section = { "Still assumed" };
	for (const Question &question : result.sensor.questions)
		if (!result.tuning.corrections.answers.contains(question.name) &&
		    !(result.tileMeasured && onlyAboutTile(question)))
			section.lines.push_back(question.name + ": " + question.about);
	if (!result.columnMeasured)
		section.lines.emplace_back("the first column, since binning did not settle it: the "
					   "latency takes up any error, which spoils only binning "
					   "across columns and slow scan");
	if (!result.tileMeasured && !result.sensor.colour.empty())
		section.lines.emplace_back("the tile's phase, since nothing red was shown");
	if (!result.darkNoise)
		section.lines.emplace_back(
			"that the signal was light, since the cap was not tried");

	/* One line for each mode, which may have a dozen. */
	for (const Assumption &assumption : result.sensor.assumptions) {
		const std::string &key = assumption.key;
		const std::string line = key.starts_with("modes.")
						 ? key.substr(0, key.find('.', 6)) + ", in part"
						 : key + settledPart(result, assumption);
		const bool byColour = (key == "tile" || key == "weave") && result.tileMeasured;
		if (!byColour && !key.ends_with("_margin") &&
		    std::ranges::count(section.lines, line) == 0)
			section.lines.push_back(line);
	}
	return section;
}

std::string sweepFigure(const TuningResult &result)
{
	const auto point = [&](const StrobeTrial &trial) {
		return std::pair(nanoseconds(result, trial.sampling.timing.reference()),
				 trial.score());
	};

	Plot plot = { "Reference sample (ns into the pixel)", "Signal to noise (dB)" };
	std::ranges::transform(result.strobes.sweep, std::back_inserter(plot.line), point);
	std::ranges::sort(plot.line);
	plot.dots = { point(result.strobes.best) };
	return figure(plot.svg(), "Sweep of the strobes",
		      "Both samples move through a pixel together. The dot is the tuning's. At 0 "
		      "dB there is no signal, or black is clipped.");
}

} /* namespace */

std::string tuningSummary(const TuningResult &result)
{
	std::string text;
	for (const Section &section : { measured(result), assumed(result) }) {
		text += fmt::format("{}{}:\n", text.empty() ? "" : "\n", section.title);
		for (const std::string &line : section.lines)
			text += "  " + line + "\n";
	}
	return text;
}

std::string tuningPage(const TuningResult &result)
{
	std::string html = sweepFigure(result);
	for (const Section &section : { measured(result), assumed(result) }) {
		html += fmt::format("<h2>{}</h2>\n<ul>\n", section.title);
		for (const std::string &line : section.lines)
			html += "<li>" + escapeMarkup(line) + "\n";
		html += "</ul>\n";
	}
	html += "<h2>The tuning</h2>\n<pre>" + escapeMarkup(tuningText(result.tuning)) + "</pre>\n";
	return htmlPage(
		fmt::format("Tuning of the {} on board {}", result.sensor.name, result.board.name),
		html);
}

} /* namespace interline */
