/* SPDX-License-Identifier: MIT */
/* Draws panels of waveforms, one under the other, as SVG. */

#include "base/waveform_plot.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/svg.h"

namespace interline {

namespace {

constexpr int kTraceLeft = 90;
constexpr int kChartWidth = 1060;
constexpr int kTraceRight = 50;
constexpr int kLanePitch = 38;
constexpr int kLevelHeight = 12;
constexpr int kNumberWidth = 26;

constexpr std::string_view kStyle = "text{font:12px sans-serif;fill:#222}"
				    ".title{font-size:15px;font-weight:bold}"
				    ".edge{font-size:9px;fill:#a33}"
				    ".tick{font-size:10px}"
				    "path{fill:none;stroke:#148;stroke-width:1.2}"
				    ".grid{stroke:#ddd;stroke-width:1}";

int xOf(const Panel &panel, uint64_t time)
{
	return kTraceLeft +
	       std::lround(double(time - panel.start) * kChartWidth / (panel.end - panel.start));
}

int yOf(Lane::Level level, int base)
{
	return base - kLevelHeight * (level == Lane::Running ? 1 : int(level));
}

/* All edges in one column of pixels become one stroke, which keeps a frame's diagram small. */
std::string traceSteps(const Panel &panel, const Lane &lane, int base)
{
	int y = yOf(lane.runs[0].level, base);
	std::string path = fmt::format("M{} {}", kTraceLeft, y);

	for (size_t i = 1; i < lane.runs.size();) {
		const int x = xOf(panel, lane.runs[i].start);
		int top = y;
		int bottom = y;
		for (; i < lane.runs.size() && xOf(panel, lane.runs[i].start) == x; i++) {
			y = yOf(lane.runs[i].level, base);
			top = std::min(top, y);
			bottom = std::max(bottom, y);
		}
		path += fmt::format("H{}V{}V{}V{}", x, top, bottom, y);
	}
	return fmt::format("{}H{}", path, kTraceLeft + kChartWidth);
}

void drawLane(Svg &svg, const Panel &panel, const Lane &lane, int base)
{
	svg.text("", 10, base - 2, lane.name);
	int lastNumber = -kNumberWidth;

	for (size_t i = 0; panel.numberEdges && i < lane.runs.size(); i++) {
		const Lane::Run &run = lane.runs[i];
		const int x = xOf(panel, run.start);
		const int end =
			xOf(panel, i + 1 < lane.runs.size() ? lane.runs[i + 1].start : panel.end);
		if (run.level == Lane::Running)
			svg.box("#9bd", x, base - kLevelHeight, end - x, kLevelHeight);
		if (i && x >= lastNumber + kNumberWidth) {
			svg.text("edge", x + 2, base + 9,
				 fmt::format("{:.{}f}", run.start * panel.numberScale,
					     panel.numberScale == 1 ? 0 : 1));
			lastNumber = x;
		}
	}
	svg.path("", traceSteps(panel, lane, base));
}

/* Moves `y` down past the panel. */
void drawPanel(Svg &svg, const Panel &panel, int &y)
{
	svg.text("title", 10, y, panel.title);
	const int bottom = y + 20 + kLanePitch * int(panel.lanes.size());

	for (const Panel::Tick &tick : panel.ticks) {
		const int x = xOf(panel, tick.at);
		svg.line("grid", x, y + 10, x, bottom);
		svg.text("tick", x, bottom + 12, tick.label, "middle");
	}
	for (const Lane &lane : panel.lanes) {
		y += kLanePitch;
		drawLane(svg, panel, lane, y + 6);
	}
	y = bottom + 50;
}

} /* namespace */

void Lane::add(uint64_t start, Level level)
{
	if (runs.empty() || runs.back().level != level)
		runs.push_back({ start, level });
}

std::string drawPanels(const std::string &title, const std::vector<Panel> &panels)
{
	Svg svg;
	svg.text("title", 10, 24, title);
	int y = 64;
	for (const Panel &panel : panels)
		drawPanel(svg, panel, y);

	return svg.file(kTraceLeft + kChartWidth + kTraceRight, y - 20, kStyle);
}

} /* namespace interline */
