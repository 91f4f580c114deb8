/* SPDX-License-Identifier: MIT */
/* What a run's client is sent: raw records, or finished frames. */

#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <span>
#include <string>

#include "camera/control/request.h"

namespace interline {

/* The camera's thread fills it, and the loop's thread empties it. Neither waits for the other. */
class Outbox
{
public:
	virtual ~Outbox() = default;

	/* Before the camera starts. It gives the mode to run. */
	virtual CompiledMode open() = 0;
	/* The frames to come will have these settings. Throws if they cannot be sent then. */
	virtual void expect(const ExposureRequest & /* settings */) {}
	/* `applied` counts the Apply requests. False if the frame is dropped, for want of room. */
	virtual bool put(const RawFrame &frame, uint32_t applied) = 0;
	/* Puts in why the run ends. False if the client has no way to hear it. */
	virtual bool tell(const std::exception_ptr & /* error */) { return false; }

	/* After open(). */
	virtual std::string reply() const = 0;
	/* The next thing to send, which stays until pop(). Empty if there is none. */
	virtual std::span<const uint8_t> front() = 0;
	virtual void pop() = 0;
};

/* The source must outlive these. `version` is the request's. Both throw InputError. */
std::unique_ptr<Outbox> makeRecordOutbox(FrameSource &source, const Request &request, int version);
/* `calibration` is the place of the camera's library, as for Calibrations. */
std::unique_ptr<Outbox> makeStillOutbox(FrameSource &source, const Request &request, int version,
					const std::string &calibration);

} /* namespace interline */
