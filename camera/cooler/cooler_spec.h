/* SPDX-License-Identifier: MIT */
/* The cooler's section of a board file, typed. */

#pragma once

#include <filesystem>

namespace interline {

class Node;

/* The defaults are assumed: they suit one Peltier stage under a small cold finger. */
struct CoolerSpec {
	/* Both are in sysfs, and may hold wildcards. */
	std::filesystem::path thermometer; /* a file of hwmon or IIO */
	std::filesystem::path pwmChip;
	unsigned pwmChannel = 0;
	double pwmFrequency = 25e3;

	double maxPower = 1;
	double ramp = 5.0 / 60;	  /* kelvins a second */
	double band = 6;	  /* the error, in kelvins, that by itself asks for full power */
	double integralTime = 30; /* seconds */
	bool pauseInReadout = false;
};

/* A ramp_per_minute, in kelvins a second. Throws InputError. */
double readRamp(const Node &node);

/* Throws InputError. Relative paths start at the folder of `file`. */
CoolerSpec readCooler(const Node &node, const std::filesystem::path &file);

} /* namespace interline */
