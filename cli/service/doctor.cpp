/* SPDX-License-Identifier: MIT */
/* interline doctor: a board's bring-up, step by step. */

#include "camera/doctor/doctor.h"

#include <cstdio>

#include <fmt/core.h>

#include "base/interrupt.h"
#include "cli/command.h"
#include "cli/frames/camera_options.h"

namespace interline::cli {

namespace {

void print(const Diagnosis &diagnosis)
{
	const bool well = diagnosis.cure.empty();

	fmt::print("{:<6}{:<14}{}\n", well ? "ok" : "FAIL", diagnosis.step, diagnosis.text);
	if (!well)
		fmt::print("{:<20}{}\n", "", diagnosis.cure);
	std::fflush(stdout);
}

int runDoctor(const Arguments &arguments)
{
	const FittedBoard fitted = openBoard(boardOptions(arguments));
	BoardSource source(fitted.board, fitted.sensor);
	const bool well = examine(source, !arguments.has("--no-power"), interruption(), print);

	if (well && !arguments.has("--no-power"))
		fmt::print("\nWith the sensor in, 'interline tune' finds the strobes, the rows and "
			   "the colours.\n");
	return well ? 0 : 1;
}

const Registration kDoctor({
	"doctor",
	"Check a board step by step, and say what to fix",
	{ { "--board", "sim|sim-unknown|FILE", "The board's file. Stop its service first",
	    Option::Required },
	  { "--sensor", "S", "A sensor's name or file (default: the board's)" },
	  { "--seed", "N", "Fixes the simulator's noise, and what sim-unknown hides" },
	  tuningOption(),
	  { "--no-power", "", "Leave out the steps that switch the rails on" } },
	{ "interline doctor --board my-board.yaml --no-power", "interline doctor --board sim" },
	runDoctor,
});

} /* namespace */

} /* namespace interline::cli */
