/* SPDX-License-Identifier: MIT */
/*
 * Tells a wrong first column from a wrong latency.
 *
 * With a pixel for each clock the two look the same. A binned pixel lasts eight clocks, and then
 * they do not: a wrong first column moves the picture by an eighth of a pixel, whereas a wrong
 * latency moves a front end's by a whole one, and leaves a plain ADC none at all.
 */

#include "camera/tuning/columns.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "base/error.h"
#include "camera/board/suitability.h"

namespace interline {

namespace {

constexpr unsigned kBin = Readout::kMaxBin;

/* In cells. It leaves the first binned pixel over half lit. */
int reachOf(const Device &device)
{
	return int(kBin * device.cellsPerColumn()) / 2 - 1;
}

/* What one answer gives, above black: in the first pixel, and in one that is clear of the edge. */
struct Edge {
	FirstColumn answer;
	double first;
	double inner;
};

/* The least that a mode may have, at the left edge. */
Mode binnedEdge(const Sensor &sensor)
{
	constexpr unsigned kPixels = 8;
	const Mode &whole = sensor.modes[0];
	const unsigned down = sensor.device.cellsPerColumn();
	const Area window = { 0, whole.height / 4 * 2, kPixels * kBin, kPixels * down };
	return deriveMode(sensor, whole, { window, kBin, down });
}

/* From the least latency to the greatest. Throws InputError if the board cannot bin. */
std::vector<Edge> edgesOf(Trials &trials, const StrobeTrial &best, double exposure)
{
	const Sensor &sensor = trials.info().sensor;
	const Mode mode = binnedEdge(sensor);
	const int perCell = trials.info().format.samplesPerPixel;
	const int reach = reachOf(sensor.device);
	checkLongPixels(trials.boardWith(best.sampling));

	std::vector<Edge> edges;
	for (int late = reach; late >= -reach; late--) {
		const Sampling sampling = { best.sampling.timing,
					    best.sampling.latency - late * perCell };
		if (!trials.allows(sampling))
			continue;

		trials.start(mode, sampling);
		const TrialFrame frame = trials.take(sampling, exposure / kBin / mode.readout.binY);
		const float *pixels = &frame.profile()[frame.layout().active.first];
		edges.push_back({ { late, sampling.latency },
				  pixels[0] - best.black.signal,
				  pixels[kBin / 2] - best.black.signal });
	}
	return edges;
}

} /* namespace */

std::optional<FirstColumn> findFirstColumn(Trials &trials, const StrobeTrial &best, double exposure,
					   double signal)
try {
	const std::vector<Edge> edges = edgesOf(trials, best, exposure);
	const double lit = std::ranges::max(edges, {}, &Edge::inner).inner;

	/* With too little latency the picture comes late, and the first pixel is a dark one. */
	const auto found = std::ranges::find_if(edges, [&](const Edge &edge) {
		return std::min(edge.first, edge.inner) > lit / 2;
	});
	if (found == edges.end() || lit < signal / 4)
		return std::nullopt;

	/* A column that lies beyond the reach can give either of its ends. */
	if (std::abs(found->answer.late) == reachOf(trials.info().sensor.device))
		return std::nullopt;
	return found->answer;
} catch (const InputError &) {
	return std::nullopt;
}

} /* namespace interline */
