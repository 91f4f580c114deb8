/* SPDX-License-Identifier: MIT */
/* The camera from connecting to disconnecting: its settings, its exposure and its last image. */

#include "web/alpaca/session.h"

#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include "base/decibels.h"
#include "base/error.h"
#include "base/log.h"
#include "web/alpaca/protocol.h"

namespace interline::web::alpaca {

Session::Session(const std::filesystem::path &socket)
	: exposer_(socket, "", log::warning), framing_(info()),
	  electronsPerDn_(exposer_.electronsPerDn(framing_.mode()))
{
	if (exposer_.hasCooler())
		cooling_.emplace(exposer_);
}

Cooling &Session::cooling()
{
	if (!cooling_)
		throw Refusal(ErrorNumber::NotImplemented, "the camera has no cooler");
	return *cooling_;
}

int Session::maxGain() const
{
	return std::floor(toDecibels(info().maxGain));
}

void Session::setGain(int decibels)
{
	checkRange("Gain", decibels, 0, maxGain());
	gain_ = decibels;
}

double Session::shortestExposure() const
{
	return exposureLimits(info(), exposer_.compile(framing_.mode(), 0)).minTime;
}

double Session::electronsPerAdu()
{
	if (!electronsPerDn_)
		throw Refusal(ErrorNumber::NotImplemented,
			      "the camera's calibration does not tell its electrons for each ADU");
	return *electronsPerDn_ / fromDecibels(gain_);
}

double Session::fullWell()
{
	const std::optional<double> saturation = framing_.blank().source.saturation;
	if (!saturation)
		throw Refusal(ErrorNumber::NotImplemented,
			      "the sensor's file states no saturation");
	return *saturation * electronsPerAdu() * fromDecibels(gain_);
}

/* The first that the board can run. Why it cannot run the last is the error. */
Framing::Plan Session::plan(double duration) const
{
	std::vector<Framing::Plan> plans = framing_.plans();
	for (size_t i = 0;; i++) {
		try {
			exposer_.compile(plans[i].mode, duration);
			return std::move(plans[i]);
		} catch (const InputError &) {
			if (i + 1 == plans.size())
				throw;
		}
	}
}

void Session::startExposure(double duration, bool light)
{
	/* In seconds. It covers a service that restarts, and loads its bitstream. */
	constexpr double kPatience = 30;

	checkRange("Duration", duration, 0, kMaxExposure);
	if (follow())
		throw Refusal(ErrorNumber::InvalidOperation, "an exposure is under way");

	Framing::Plan chosen = plan(duration);
	duration_ = duration;
	cut_ = chosen.cut;
	failure_.clear();
	image_.reset();
	exposer_.begin({ .mode = std::move(chosen.mode),
			 .settings = { duration, fromDecibels(gain_) },
			 .lighting = light ? std::nullopt : std::optional(Lighting{ .level = 0 }),
			 .patience = kPatience });
}

/* An image that is ready stays. */
void Session::abortExposure()
{
	if (follow())
		exposer_.abort();
	failure_.clear();
}

/* The seconds left of an exposure that is under way. It collects the outcome of one that is not. */
std::optional<double> Session::follow()
{
	if (const std::optional<double> left = exposer_.timeLeft())
		return left;

	if (std::optional<Exposer::Outcome> outcome = exposer_.take()) {
		/* It stays a failure if the next line throws. */
		failure_ = "the exposure has failed: " + outcome->message;
		if (outcome->picture) {
			image_ = std::make_shared<Image>(*outcome->picture, cut_);
			last_ = std::move(outcome->picture->metadata);
			failure_.clear();
		} else {
			log::warning(failure_);
		}
	}
	return std::nullopt;
}

CameraState Session::state()
{
	if (const std::optional<double> left = follow())
		return *left > 0 ? CameraState::Exposing : CameraState::Reading;
	return failure_.empty() ? CameraState::Idle : CameraState::Error;
}

/* Only an image that is ready makes it 100. */
int Session::percentCompleted()
{
	if (const std::optional<double> left = follow())
		return *left > 0 ? int(99 * (1 - *left / duration_)) : 99;
	return image_ ? 100 : 0;
}

bool Session::imageReady()
{
	follow();
	if (!failure_.empty())
		throw std::runtime_error(failure_);
	return image_ != nullptr;
}

std::shared_ptr<const Image> Session::image()
{
	if (!imageReady())
		throw Refusal(ErrorNumber::InvalidOperation, "no image is ready");
	return image_;
}

const formats::Metadata &Session::last()
{
	follow();
	if (!last_)
		throw Refusal(ErrorNumber::InvalidOperation, "no image has been taken");
	return *last_;
}

} /* namespace interline::web::alpaca */
