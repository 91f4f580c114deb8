/* SPDX-License-Identifier: MIT */
/* All that is measured in a frame before any of its picture is made. */

#pragma once

#include <optional>
#include <span>

#include "pipeline/analysis/black_level.h"
#include "pipeline/analysis/line_balance.h"
#include "pipeline/analysis/line_reader.h"
#include "pipeline/analysis/meter.h"
#include "pipeline/analysis/smear.h"
#include "pipeline/colour/pattern.h"
#include "pipeline/settings.h"
#include "pipeline/statistics.h"

namespace interline::pipeline {

class Analysis
{
public:
	/* A stage that is left out measures nothing, and its result changes nothing. */
	Analysis(const Source &source, const Pattern &pattern, Stages stages);
	Analysis(const Analysis &) = delete;
	Analysis &operator=(const Analysis &) = delete;

	void measure(const Frame &frame);

	const LineReader &reader() const { return reader_; }
	const Statistics &statistics() const { return statistics_; }
	/* The DN above black that are to be white, before digital gain. */
	double range() const { return range_; }

	/* For a row of the picture. */
	float black(unsigned y) const { return black_.at(reader_.layout().picture[y].source); }
	float lineGain(unsigned y) const { return lineBalance_.gain(y); }
	std::span<const float> smear() const { return smear_.columns(); }

private:
	Stages stages_;
	std::optional<double> saturation_;
	LineReader reader_;
	BlackLevel black_;
	Smear smear_;
	Meter meter_;
	LineBalance lineBalance_;
	Statistics statistics_;
	double range_ = 1;
};

} /* namespace interline::pipeline */
