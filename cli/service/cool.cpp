/* SPDX-License-Identifier: MIT */
/* interline cool: gives a running daemon's cooler its set point. */

#include <fmt/core.h>

#include "camera/control/client.h"
#include "cli/command.h"
#include "cli/frames/camera_options.h"

namespace interline::cli {

namespace {

int runCool(const Arguments &arguments)
{
	const std::optional<double> setPoint =
		arguments.text("--temperature") == "off" ? std::nullopt : setPointFrom(arguments);
	const std::filesystem::path socket = findControlSocket(arguments.text("--camera"));

	coolerOf(*openDaemon(socket), arguments).hold(setPoint);
	fmt::print("{}\n", queryStatus(socket).cooler.value_or(CoolerStatus{}).text());
	return 0;
}

const Registration kCool({
	"cool",
	"Have a running daemon cool its sensor, or warm it up and switch the cooler off",
	{ { "--temperature", "T|off", "The set point, such as -10C", Option::Required },
	  { "--camera", "NAME", "Which camera, if several run; or the path of its socket" } },
	{ "interline cool --temperature -10C", "interline cool --temperature off" },
	runCool,
});

} /* namespace */

} /* namespace interline::cli */
