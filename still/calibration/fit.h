/* SPDX-License-Identifier: MIT */
/* Whether a calibration suits a frame, and which part of it does. */

#pragma once

#include <string>

#include "still/calibration/calibration.h"

namespace interline {

/* Dark current changes by a quarter over this many degrees. */
constexpr double kMostDegrees = 3;
/* Analogue gains that are no further apart count as one. */
constexpr double kMostDecibels = 0.5;

/*
 * Cuts and turns the calibration until each of its pixels is the shot's. Where the shot's header
 * reads two ways, it may take the other. Throws InputError if it was made for something else.
 */
void fit(StoredCalibration &calibration, Shot &shot);

/* The mode without its window, unless that would bin other pixels together. */
ModeName wholePicture(ModeName mode);

/* Whether two values of Setup::gain are on one scale. */
bool comparableGains(const std::string &a, const std::string &b);

/* False if both state a setting, and differ in it. The second then throws InputError. */
bool agree(const std::string &a, const std::string &b);
void checkSetting(const StoredCalibration &calibration, const char *what, const std::string &ours,
		  const std::string &frames);

/* Whether they agree in gain, offset and binning. The second throws InputError if not. */
bool sameSetup(const formats::Setup &a, const formats::Setup &b);
void checkSetup(const StoredCalibration &calibration, const formats::Metadata &metadata);

/*
 * Turns the planes over if the frame's file and the calibration's are stored alike, and were
 * read differently only because one does not state its row order.
 */
void matchRowOrder(StoredCalibration &calibration, const formats::Metadata &metadata);

} /* namespace interline */
