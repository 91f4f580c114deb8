/* SPDX-License-Identifier: MIT */
/* A frame's picture as plain numbers, and means of many. */

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/robust.h"
#include "pipeline/settings.h"
#include "still/shot.h"

namespace interline {

struct LinearFrame {
	const float *row(unsigned y) const { return &samples[size_t{ y } * size.width]; }

	pipeline::Size size;
	std::vector<float> samples; /* in DN above black */
	double clip = 0;	    /* where the converter's range ends */
};

LinearFrame linearFrameOf(const Shot &shot, pipeline::Stages stages = { pipeline::Stage::Black });

/* How far black is above the empty horizontal register. Nothing if the frame does not show. */
std::optional<double> blackAboveIdle(const Shot &shot);

/* The noise and fine pattern, from differences of neighbours, in which shading has no part. */
double roughness(const LinearFrame &plane);

/* Averages planes. Of five or more, it drops each pixel's extremes, such as cosmic rays. */
class Stack
{
public:
	void add(const LinearFrame &plane, double factor = 1);
	unsigned count() const { return count_; }
	LinearFrame mean() const;

private:
	LinearFrame sum_;
	std::vector<float> lowest_;
	std::vector<float> highest_;
	unsigned count_ = 0;
};

} /* namespace interline */
