/* SPDX-License-Identifier: MIT */
/* A sensor file, as far as the pipeline needs it. */

#include "pipeline/sensor_file.h"

#include "sensor_db/database.h"

namespace interline::pipeline {

SensorFile::SensorFile(const std::string &nameOrPath)
	: sensor_(std::make_shared<const Sensor>(loadSensor(nameOrPath)))
{
}

std::string SensorFile::name() const
{
	return sensor_->name;
}

std::vector<std::string> SensorFile::modeNames() const
{
	std::vector<std::string> names;
	for (const Mode &each : sensor_->modes)
		names.push_back(each.name);
	return names;
}

Source SensorFile::source(std::string_view modeName) const
{
	const Mode found = findMode(sensor(), ModeName::parse(modeName));
	return { .layout = frameLayout(sensor(), found),
		 .colour = found.readout.binned() ? std::vector<ColourMatrix>{} : sensor_->colour };
}

const Sensor &SensorFile::sensor() const
{
	return *sensor_;
}

const Mode &SensorFile::mode(std::string_view modeName) const
{
	return sensor_->mode(modeName);
}

} /* namespace interline::pipeline */
