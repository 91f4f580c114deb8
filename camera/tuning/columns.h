/* SPDX-License-Identifier: MIT */
/* Tells a wrong first column from a wrong latency. */

#pragma once

#include <optional>

#include "camera/tuning/strobes.h"

namespace interline {

struct FirstColumn {
	int late;    /* by how many cells the picture begins later than it seemed to */
	int latency; /* the converter's own */
};

/*
 * `best` has the picture in its place. In the sensor's first mode, `exposure` gave `signal`. There
 * is no answer for a board that cannot bin, or if binning never shows that light.
 */
std::optional<FirstColumn> findFirstColumn(Trials &trials, const StrobeTrial &best, double exposure,
					   double signal);

} /* namespace interline */
