/* SPDX-License-Identifier: MIT */
/* What a client asks of the daemon: a line of JSON. See docs/socket.md. */

#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "camera/source/frame_source.h"

namespace interline {

constexpr size_t kMaxRequestBytes = 1024;
/* It only adds to version 1. It is there so that a daemon which would ignore that refuses it. */
constexpr int kProtocolVersion = 2;

/* What a client wants around a simulated camera, for as long as it has that camera. */
struct Staging {
	bool operator==(const Staging &) const = default;

	std::optional<Lighting> lighting; /* in place of the daemon's own scene */
	double celsius = 25;
};

/* What a finished frame is made from, besides the mode and the exposure. */
struct StillRequest {
	Readout readout; /* a window, binning and a speed */
	bool quiet = true;
	bool calibrated = false;
	const FrameType *type = kFrameTypes.data();
	std::string filter;
	std::string object;
	std::string observer;
};

struct Request {
	enum class Command {
		Status,
		Describe, /* an opening follows the reply */
		Capture,  /* frame records follow the reply, until either side closes */
		Apply,	  /* only during a run; it has no reply */
		Cool,
		Info,
		Frames,	 /* like Capture, with finished frames */
		Trigger, /* like Apply */
		Watch,	 /* copies of the frames that others take follow the reply */
	};

	Command command;
	std::string mode;
	ExposureRequest settings;
	RunOptions options;
	std::optional<double> setPoint;
	Staging staging;
	StillRequest still;
	bool yields = false; /* the run ends as soon as another program wants the camera */
};

/* In the oldest version that can say it, and with its newline. It cannot be Command::Frames. */
std::string formatRequest(const Request &request);
/* Throws an InputError that names the member at fault. */
Request parseRequest(std::string_view line);
/* For the reply, even to a bad request: the one that it states, or else 1. */
int versionOf(std::string_view line);

} /* namespace interline */
