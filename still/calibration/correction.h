/* SPDX-License-Identifier: MIT */
/* A stored calibration, fitted to one frame and applied to it exactly. */

#pragma once

#include <string>
#include <vector>

#include "still/calibration/calibration.h"
#include "still/linear_frame.h"

namespace interline {

/* Whether two values of Setup::gain are on one scale. */
bool comparableGains(const std::string &a, const std::string &b);

/* Whether two exposures are the same but for a shutter's jitter. */
bool sameExposure(double a, double b);

/* Throws InputError if the frame was taken with another gain, offset or binning. */
void checkSetup(const StoredCalibration &calibration, const formats::Metadata &metadata);

/*
 * Turns the planes over if the frame's file and the calibration's are stored alike, and were
 * read differently only because one does not state its row order.
 */
void matchRowOrder(StoredCalibration &calibration, const formats::Metadata &metadata);

/* The bias above this frame's own black level. Throws InputError if that cannot be known. */
std::vector<float> biasFor(const StoredCalibration &calibration, const Shot &shot);

/*
 * The planes that a frame still needs. Throws InputError where the result would be wrong, and
 * adds to `warnings` where it may be poor.
 */
pipeline::Calibration patternFor(const StoredCalibration &calibration, const Shot &shot,
				 std::vector<std::string> &warnings);

/* `plane` is the shot's, above black and in its file's units. */
void applyPattern(const pipeline::Calibration &pattern, const Shot &shot, LinearFrame &plane);

/* Gives each mapped pixel the median of the nearest good ones of its colour. It seeks no others. */
void repairDefects(const std::vector<pipeline::Point> &defects, const Mosaic &mosaic,
		   LinearFrame &plane);

/* Puts the pattern into the description of the shot, for the pipeline to apply. */
void handOver(pipeline::Calibration pattern, const Shot &shot, pipeline::Source &source);

} /* namespace interline */
