/* SPDX-License-Identifier: MIT */
/* The camera from connecting to disconnecting: its settings, its exposure and its last image. */

#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "camera/exposer.h"
#include "web/alpaca/cooling.h"
#include "web/alpaca/framing.h"
#include "web/alpaca/image.h"

namespace interline::web::alpaca {

enum class CameraState {
	Idle = 0,
	Exposing = 2,
	Reading = 3,
	Error = 5,
};

/* For one thread at a time. */
class Session
{
public:
	/* Throws std::runtime_error. */
	explicit Session(const std::filesystem::path &socket);

	const SourceInfo &info() const { return exposer_.info(); }
	Framing &framing() { return framing_; }
	bool hasCooler() const { return cooling_.has_value(); }
	/* Throws a Refusal if there is none. */
	Cooling &cooling();
	/* A board's mechanical shutter opens for every exposure, so it cannot make a dark. */
	bool hasShutter() const { return exposer_.hasSurroundings(); }

	/* In whole decibels. */
	int gain() const { return gain_; }
	int maxGain() const;
	void setGain(int decibels);

	/* In seconds. */
	double shortestExposure() const;
	/* Both throw a Refusal unless the camera is simulated, or its gain has been measured. */
	double electronsPerAdu();
	double fullWell();

	void startExposure(double duration, bool light);
	void abortExposure();
	CameraState state();
	int percentCompleted();
	/* These two throw why the exposure has failed. */
	bool imageReady();
	std::shared_ptr<const Image> image();
	/* Of the last exposure that gave an image. */
	const formats::Metadata &last();

private:
	Framing::Plan plan(double duration) const;
	std::optional<double> follow();

	Exposer exposer_;
	Framing framing_;
	std::optional<Cooling> cooling_;
	std::optional<double> electronsPerDn_; /* at a gain of 1 */
	int gain_ = 0;

	double duration_ = 0;
	Area cut_;
	std::string failure_;
	std::shared_ptr<const Image> image_;
	std::optional<formats::Metadata> last_;
};

} /* namespace interline::web::alpaca */
