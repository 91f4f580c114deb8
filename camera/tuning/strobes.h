/* SPDX-License-Identifier: MIT */
/* Finds where the strobes belong, and the latency, from frames of a lamp. */

#pragma once

#include <optional>
#include <vector>

#include "camera/tuning/span.h"
#include "camera/tuning/trials.h"

namespace interline {

/* A lamp's signal over the noise of the optical black. */
struct StrobeTrial {
	/* In decibels; 0 if there is no signal to speak of. */
	double score() const;

	Sampling sampling;
	double signal; /* DN */
	TrialFrame::Black black;
};

struct StrobeSearch {
	StrobeTrial best;
	std::optional<StrobeTrial> usual; /* with the board file's own edges */
	/* Both strobes moved through a whole pixel, with the rest as in `best`. */
	std::vector<StrobeTrial> sweep;
	double exposure;
	unsigned trials;
	LitSpan lit; /* the pixels of a line */
};

/* By how many pixels poor strobes can mistake the number that are lit. */
constexpr int kSpanDoubt = 2;

/* No strobe position shows any light. */
class NoLight : public TuningError
{
public:
	using TuningError::TuningError;
};

/* The lit pixels of a line, to about one, with the board's own latency. Throws TuningError. */
LitSpan surveyLine(Trials &trials);

/*
 * The latency puts the first lit pixel in its place. Unless the search is `exact`, the last may be
 * out by as much as a survey is. Throws TuningError.
 */
StrobeSearch searchStrobes(Trials &trials, bool exact);

/* The exposure that fills the running mode's photodiodes to somewhat under half. */
double findExposure(Trials &trials, const Sampling &sampling, double exposure);

} /* namespace interline */
