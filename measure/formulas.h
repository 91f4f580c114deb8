/* SPDX-License-Identifier: MIT */
/* The datasheets' formulas. */

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "measure/evidence.h"
#include "measure/report.h"

namespace interline::measure {

/* Of a flashed frame's level. Lag leaves far less, and a flash in one field of four more. */
constexpr double kUnflashedShare = 0.2;

struct Conditions {
	const Characteristics &datasheet;
	double accumulation; /* of the mode, in seconds */
	const Limit &limit;
	/* The frames of the formula's first and last step. */
	const View &first;
	const View &last;
};

/* A value, or the reason why the frames give none. */
struct Reading {
	Reading(double number, std::string remark = "") : value(number), note(std::move(remark)) {}
	Reading(const char *reason) : note(reason) {}

	std::optional<double> value;
	std::string note;
};

struct Formula {
	const char *key; /* as in a sensor file */
	const char *title;
	Result::Scale scale;
	std::vector<Step> steps;
	Reading (*read)(const Conditions &conditions);
	/* Its frames are read with no rows mixed, in whichever mode does that. */
	bool unmixed = false;
};

/* In the order of the datasheets' tables. */
std::span<const Formula> formulas();

} /* namespace interline::measure */
