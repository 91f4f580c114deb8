/* SPDX-License-Identifier: MIT */
/* The items of the datasheets' tables, each with its formula. */

#pragma once

#include <set>
#include <string>
#include <utility>

#include "measure/evidence.h"
#include "measure/report.h"

namespace interline::measure {

/* Steps, each with the name of a mode. */
using Plan = std::set<std::pair<Step, ModeName>>;

/* The time for which a photodiode gathers light when no shutter cuts it short. */
double accumulationTime(const Sensor &sensor, const Mode &mode);

/*
 * The items that a user asks for, among the sensor's own and those of "photon_transfer". Nothing
 * stands for all, and "flicker" for all that begin so. Throws InputError.
 */
class Selection
{
public:
	/* Without a sensor there is only the photon transfer. */
	Selection(const Sensor *sensor, const ModeName &mode, const std::string &list);

	Plan plan() const;
	Report report(const Evidence &evidence) const;

private:
	std::optional<Sensor> sensor_; /* with all its modes, which a recording's is not */
	ModeName mode_;
	std::set<std::string> keys_;
};

} /* namespace interline::measure */
