/* SPDX-License-Identifier: MIT */
/* Whether a calibration suits a frame, and which part of it does. */

#pragma once

#include <string>

#include "still/calibration/calibration.h"

namespace interline {

/*
 * Cuts and turns the calibration until each of its pixels is the shot's. Where the shot's header
 * reads two ways, it may take the other. Throws InputError if it was made for something else.
 */
void fit(StoredCalibration &calibration, Shot &shot);

/* The mode without its window, unless that would bin other pixels together. */
ModeName wholePicture(ModeName mode);

/* Whether two values of Setup::gain are on one scale. */
bool comparableGains(const std::string &a, const std::string &b);

/* Throws InputError if both state the setting, and differ in it. */
void checkSetting(const StoredCalibration &calibration, const char *what, const std::string &ours,
		  const std::string &frames);

/* Throws InputError if the frame was taken with another gain, offset or binning. */
void checkSetup(const StoredCalibration &calibration, const formats::Metadata &metadata);

/*
 * Turns the planes over if the frame's file and the calibration's are stored alike, and were
 * read differently only because one does not state its row order.
 */
void matchRowOrder(StoredCalibration &calibration, const formats::Metadata &metadata);

} /* namespace interline */
