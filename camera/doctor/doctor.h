/* SPDX-License-Identifier: MIT */
/* Walks through a board's bring-up, and says what to fix. */

#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "camera/source/board_source.h"

namespace interline {

struct Diagnosis {
	std::string step;
	std::string text;
	std::string cure; /* empty if the step has passed */
};

/* How a step fails. */
class Ailment : public std::runtime_error
{
public:
	Ailment(const std::string &symptom, std::string remedy)
		: std::runtime_error(symptom), cure(std::move(remedy))
	{
	}

	std::string cure;
};

struct Examination {
	const char *name;
	/* Gives what it has found, or throws. */
	std::function<std::string()> run;
	bool needsPower;
	/* For a failure that brings no cure of its own. */
	const char *cure;
};

using Reporter = std::function<void(const Diagnosis &)>;

/*
 * Reports each step as it ends, and stops at the first that fails. Without `power`, no rail is
 * raised. It leaves the board switched off. True if all went well.
 */
bool examine(FrameSource &source, const std::vector<Examination> &steps, bool power,
	     const Cancel &cancel, const Reporter &report);
/* With the steps for an FPGA board. */
bool examine(BoardSource &source, bool power, const Cancel &cancel, const Reporter &report);

} /* namespace interline */
