/* SPDX-License-Identifier: MIT */
/* How the camera is set. All pages share it. */

#pragma once

#include <optional>
#include <string>

#include "camera/camera.h"
#include "camera/control/member.h"

namespace interline::web {

struct Settings {
	/* Takes in the members that a page has sent. Throws InputError, perhaps half way. */
	void change(const Member &members, const SourceInfo &info);
	Json json() const;

	/* Throws InputError. */
	Mode modeFor(const SourceInfo &info) const;
	/* Nothing if it is automatic. */
	std::optional<pipeline::WhiteBalance> light() const;
	CameraControls controls() const;
	/* For a simulator. */
	std::optional<Lighting> lighting() const;

	/* Each is automatic if it is empty. */
	std::optional<double> exposure;
	std::optional<double> decibels;
	std::optional<double> kelvin;
	/* From a click on something white. It comes before `kelvin`. */
	std::optional<pipeline::WhiteBalance> held;
	Metering metering = Metering::Average;

	ModeName mode;
	bool stretch = false;
	std::string filter;
	std::string object;

	bool stars = false;
	double blur = 2;
	double brightness = 1;
};

/* Those that the camera can do. */
std::vector<unsigned> binningsOf(const SourceInfo &info);

} /* namespace interline::web */
