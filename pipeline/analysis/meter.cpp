/* SPDX-License-Identifier: MIT */
/* Mean levels over a grid, from bands of lines spread down the picture. */

#include "pipeline/analysis/meter.h"

#include <algorithm>
#include <numeric>

#include "pipeline/analysis/line_kernels.h"
#include "pipeline/engine/prefetcher.h"

namespace interline::pipeline {

namespace {

/* Metering needs no more: 36 bands are a seventh of a thousand lines. */
constexpr unsigned kBandsPerZone = 3;

} /* namespace */

Meter::Meter(const FrameLayout &layout, const Pattern &pattern)
	: pattern_(pattern),
	  bandHeight_(std::min<unsigned>(std::lcm(pattern.period(), 2 * layout.fieldLines.size()),
					 layout.height())),
	  bandTops_(kBandsPerZone * Statistics::kZonesDown), line_(layout.width() + kMaxLanes),
	  cells_(bands() * bandHeight_ * kCellsAcross)
{
	/* The bands keep in step with the fields and the tile. In a small picture they repeat. */
	const unsigned places = layout.height() / bandHeight_;
	for (unsigned band = 0; band < bands(); band++)
		bandTops_[band] = (2 * band + 1) * places / (2 * bands()) * bandHeight_;
}

void Meter::measure(const LineReader &reader, const BlackLevel &black, std::span<const float> smear,
		    double range)
{
	const FrameLayout &layout = reader.layout();
	const unsigned pairs = layout.width() / 2;
	const unsigned cellPairs = std::max(1U, pairs / kCellsAcross);
	const float perPair = 1.0 / cellPairs;
	const float perDn = 1 / range;

	std::array<std::array<float, 2>, kCellsAcross> smears{};
	for (unsigned across = 0; across < kCellsAcross && !smear.empty(); across++) {
		const unsigned first = across * pairs / kCellsAcross;
		for (unsigned x = 0; x < 2 * cellPairs; x++)
			smears[across][x % 2] += smear[2 * first + x] * perPair;
	}

	Cell *cell = cells_.data();
	for (const unsigned top : bandTops_) {
		for (unsigned y = top; y < top + bandHeight_; y++) {
			reader.readPicture(y, line_.data());
			Prefetcher next(reader.pictureSamples(std::min(y + 1, layout.height() - 1)),
					kCellsAcross);
			const float zero = black.at(layout.picture[y].source);
			const uint16_t clip =
				std::min<double>(zero + kClipping * range, UINT16_MAX);
			for (unsigned across = 0; across < kCellsAcross; across++) {
				next.advance();
				const unsigned first = across * pairs / kCellsAcross;
				const PairSums sums = sumPairs(&line_[2 * first], cellPairs, clip);
				*cell++ = {
					{ (sums.even * perPair - zero - smears[across][0]) * perDn,
					  (sums.odd * perPair - zero - smears[across][1]) * perDn },
					sums.clipped * perPair / 2
				};
			}
		}
	}
}

Statistics::Zone Meter::zone(unsigned across, unsigned down) const
{
	Statistics::Zone zone;
	std::array<unsigned, Pattern::kMaxKinds> counts{};
	for (unsigned band = down * kBandsPerZone; band < (down + 1) * kBandsPerZone; band++) {
		for (unsigned line = 0; line < bandHeight_; line++) {
			const Cell &part = cell(band, line, across);
			for (unsigned phase = 0; phase < 2; phase++) {
				const unsigned kind = pattern_.kindAt(phase, bandTop(band) + line);
				zone.level[kind] += part.level[phase];
				counts[kind]++;
			}
			zone.clipped += part.clipped;
		}
	}
	for (size_t kind = 0; kind < pattern_.kinds().size(); kind++)
		zone.level[kind] /= counts[kind];
	zone.clipped /= kBandsPerZone * bandHeight_;
	return zone;
}

void Meter::fillZones(Statistics &statistics) const
{
	std::array<double, Pattern::kMaxKinds> totals{};
	double clipped = 0;
	for (unsigned i = 0; i < Statistics::kZones; i++) {
		statistics.zones[i] = zone(i % kCellsAcross, i / kCellsAcross);
		for (size_t kind = 0; kind < totals.size(); kind++)
			totals[kind] += statistics.zones[i].level[kind];
		clipped += statistics.zones[i].clipped;
	}

	const size_t strongest =
		std::max_element(totals.begin(), totals.begin() + pattern_.kinds().size()) -
		totals.begin();
	for (Statistics::Zone &zone : statistics.zones)
		zone.mean = zone.level[strongest];
	statistics.mean = totals[strongest] / Statistics::kZones;
	statistics.clipped = clipped / Statistics::kZones;
}

} /* namespace interline::pipeline */
