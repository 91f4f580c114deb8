/* SPDX-License-Identifier: MIT */
/* Keeps the worst value that each limit meets. */

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fpga/host/program/check.h"
#include "fpga/host/program/trace.h"
#include "sensor_db/sensor.h"

namespace interline::fpga {

class Findings
{
public:
	enum class Scale {
		Seconds,
		Volts,
		Hertz,
		Percent,
		Count,
	};

	struct Sample {
		double value;
		std::optional<uint64_t> clock; /* in the trace; nothing for what has no one place */
		std::string on;		       /* a pin's name */
	};

	/* `locate` names the place of a clock. */
	explicit Findings(std::function<std::string(uint64_t)> locate);

	/* A limit with no bound is left out. */
	void observe(const std::string &name, const Limit &limit, Scale scale,
		     const Sample &sample);

	/* In the order in which they were first seen. */
	std::vector<Finding> list() const;

private:
	struct Entry {
		std::string name;
		Limit limit;
		Scale scale;
		Sample worst;
	};

	std::function<std::string(uint64_t)> locate_;
	std::vector<Entry> entries_;
};

/* Whether charge moves the right way, arrives whole, and mixes only as the mode says. */
std::vector<Finding> followCharge(const Device &device, const Mode &mode, const Trace &trace);

} /* namespace interline::fpga */
