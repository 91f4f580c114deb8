/* SPDX-License-Identifier: MIT */
/* What a measurement found, as a web page. */

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/plot.h"
#include "base/svg.h"
#include "measure/report.h"

namespace interline::measure {

namespace {

std::string mapSvg(const Map &map)
{
	HeatMap millivolts{ {}, Map::kAcross, "mV" };
	for (const double volts : map.blocks)
		millivolts.values.push_back(1000 * volts);
	return millivolts.svg();
}

std::string tableOf(const Report &report)
{
	std::string html = "<table>\n<tr><th>Item<th>Measured<th>Typical<th>Limit<th>Result\n";
	for (const Result &result : report.results) {
		const Result::Verdict verdict = result.verdict();
		html += fmt::format(
			"<tr><td>{}<td>{}<td>{}<td>{}<td class='{}'>{} {}\n",
			escapeMarkup(result.title), valueText(result.value, result.scale),
			valueText(result.limit.typical, result.scale), limitText(result),
			verdictText(verdict),
			verdict == Result::Verdict::NoLimit ? "" : verdictText(verdict),
			result.note.empty() ? "" : "(" + escapeMarkup(result.note) + ")");
	}
	return html + "</table>\n";
}

std::optional<double> valueOf(const Report &report, const std::string &key)
{
	const auto found = std::ranges::find(report.results, key, &Result::key);
	return found == report.results.end() ? std::nullopt : found->value;
}

std::string transferFigure(const Report &report)
{
	constexpr unsigned kSegments = 40;

	Plot plot{ "Signal (DN)", "Noise (DN rms)", true };
	double top = 1;
	for (const PhotonTransfer::Point &point : report.transfer) {
		plot.dots.emplace_back(point.signal, std::sqrt(point.variance));
		top = std::max(top, point.signal);
	}

	const std::optional<double> gain = valueOf(report, "gain");
	const std::optional<double> noise = valueOf(report, "read_noise");
	for (unsigned i = 0; gain && noise && i <= kSegments; i++) {
		const double signal = std::pow(top, double(i) / kSegments);
		plot.line.emplace_back(signal, std::sqrt(*noise * *noise + signal / *gain));
	}
	return figure(plot.svg(), "Photon transfer",
		      "Each dot is a pair of frames. The line is read noise and shot noise at the "
		      "measured gain. Noise collapses where the sensor saturates.");
}

std::string linearityFigure(const Report &report)
{
	Plot plot{ "Signal (DN)", "Deviation (%)" };
	for (const auto &[signal, deviation] : report.deviations)
		plot.dots.emplace_back(signal, 100 * deviation);
	plot.line = { { 0, 0 }, { plot.dots.back().first, 0 } };
	return figure(plot.svg(), "Linearity",
		      "Signal against exposure time, as its deviation from a straight line.");
}

std::string columnFigure(const Blemishes &hot)
{
	Plot plot{ "Column", "Above its neighbours (DN)" };
	for (unsigned x = 0; x < hot.profile.size(); x++)
		plot.line.emplace_back(x, hot.profile[x]);
	for (const unsigned x : hot.columns)
		plot.dots.push_back(plot.line[x]);
	return figure(plot.svg(), "Columns in the dark",
		      "The median of each column. A dot marks a hot one.");
}

std::string figuresOf(const Report &report)
{
	std::string html;
	if (!report.transfer.empty())
		html += transferFigure(report);
	if (!report.deviations.empty())
		html += linearityFigure(report);
	if (report.shading)
		html += figure(mapSvg(*report.shading), "Shading",
			       "The signal over the picture, in even light at the test level.");
	if (report.dark)
		html += figure(
			mapSvg(*report.dark), "Dark signal",
			"The signal over the picture with no light, above the optical black.");
	if (report.hot)
		html += columnFigure(*report.hot);
	return html;
}

} /* namespace */

std::string htmlReport(const Report &report)
{
	const std::string title =
		report.sensor.empty() ? "Sensor measurement"
				      : fmt::format("{} in mode {}", report.sensor, report.mode);
	std::string html = "<p>Measured by Interline from " + escapeMarkup(report.origin) + ".\n";
	if (!report.note.empty())
		html += "<p class='note'>" + escapeMarkup(report.note) + "\n";
	html += tableOf(report);
	for (const std::string &remark : remarks(report))
		html += "<p>" + remark + "\n";
	return htmlPage(title, html + figuresOf(report));
}

} /* namespace interline::measure */
