/* SPDX-License-Identifier: MIT */
/* Reads the cooler's section of a board file. docs/astronomy.md describes it. */

#include "camera/cooler/cooler_spec.h"

#include "base/document.h"
#include "base/paths.h"
#include "camera/cooler/thermometer.h"

namespace interline {

double readRamp(const Node &node)
{
	return node.quantity(Unit::Degrees, 0.2, 60) / 60;
}

CoolerSpec readCooler(const Node &node, const std::filesystem::path &file)
{
	node.allow({ "thermometer", "pwm", "max_power", "ramp_per_minute", "band", "integral_time",
		     "pause_in_readout" });
	const Node &pwm = node["pwm"].allow({ "chip", "channel", "frequency" });

	CoolerSpec spec = { .thermometer = pathBeside(file, node["thermometer"].text()),
			    .pwmChip = pathBeside(file, pwm["chip"].text()),
			    .pwmChannel = unsigned(pwm["channel"].integer(0, 255)) };
	if (!namesThermometer(spec.thermometer))
		node["thermometer"].fail("must be a file such as hwmon's temp1_input, or IIO's "
					 "in_temp_input or in_temp_raw");

	if (const Node *frequency = pwm.find("frequency"))
		spec.pwmFrequency = frequency->quantity(Unit::Hertz, 1, 1e6);
	if (const Node *power = node.find("max_power"))
		spec.maxPower = power->quantity(Unit::None, 0.1, 1);
	if (const Node *ramp = node.find("ramp_per_minute"))
		spec.ramp = readRamp(*ramp);
	if (const Node *band = node.find("band"))
		spec.band = band->quantity(Unit::Degrees, 0.5, 100);
	if (const Node *time = node.find("integral_time"))
		spec.integralTime = time->quantity(Unit::Second, 1, 600);
	if (const Node *pause = node.find("pause_in_readout"))
		spec.pauseInReadout = pause->boolean();

	return spec;
}

} /* namespace interline */
