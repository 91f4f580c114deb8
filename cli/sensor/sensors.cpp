/* SPDX-License-Identifier: MIT */
/* interline sensors: lists the sensors and their modes. */

#include <cmath>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/command.h"
#include "sensor_db/database.h"

namespace interline::cli {

namespace {

double frameRate(const Sensor &sensor, const Mode &mode)
{
	return std::round(1000 * sensor.device.pixelClock / mode.frameClocks()) / 1000;
}

void printTable(const std::vector<Sensor> &sensors)
{
	for (const Sensor &sensor : sensors) {
		fmt::print("{}: {}\n", sensor.name, sensor.description);
		for (const Mode &mode : sensor.modes)
			fmt::print("  {:16} {:4}x{:<4} {:6} frames/s\n", mode.name,
				   sensor.device.columns.effective, mode.height,
				   frameRate(sensor, mode));
	}
}

void printJson(const std::vector<Sensor> &sensors)
{
	using Json = nlohmann::ordered_json;

	Json list = Json::array();
	for (const Sensor &sensor : sensors) {
		Json modes = Json::array();
		for (const Mode &mode : sensor.modes)
			modes.push_back({ { "name", mode.name },
					  { "width", sensor.device.columns.effective },
					  { "height", mode.height },
					  { "fps", frameRate(sensor, mode) } });
		list.push_back({ { "name", sensor.name },
				 { "description", sensor.description },
				 { "modes", modes } });
	}
	fmt::print("{}\n", list.dump(2, ' ', false, Json::error_handler_t::replace));
}

int listSensors(const Arguments &arguments)
{
	std::vector<Sensor> sensors;
	for (const std::string &name : sensorNames())
		sensors.push_back(loadSensor(name));

	(arguments.has("--json") ? printJson : printTable)(sensors);
	return 0;
}

const Registration kSensors({
	"sensors",
	"List the sensors and their modes",
	{ { "--json", "", "Print JSON" } },
	{ "interline sensors", "interline sensors --json" },
	listSensors,
});

} /* namespace */

} /* namespace interline::cli */
