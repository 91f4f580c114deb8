/* SPDX-License-Identifier: MIT */
/* What `interline doctor` and `interline tune` do with a cam86. All thresholds are assumed. */

#include "camera/cam86/checkup.h"

#include <algorithm>
#include <cmath>
#include <system_error>

#include <fmt/core.h>

#include "base/interrupt.h"
#include "camera/cam86/survey.h"
#include "camera/guided_camera.h"

namespace interline {

using cam86::Survey;

namespace {

/* In DN above black: a picture with less tells nothing of its colours. */
constexpr double kLeastColourSignal = 1500;
/* As shares of their sum: how far the two greens may differ, and how far unlike colours do. */
constexpr double kLikeColours = 0.02;
constexpr double kUnlikeColours = 0.06;
constexpr double kMostAtZero = 0.01;

constexpr const char *kRunTune = "Run 'interline tune', which stores what this camera has.";
constexpr const char *kSendBundle = "Please run this with --bundle, and send us that file.";
constexpr const char *kRaiseBlack =
	"Set 'black: 4096' in the board file, and run 'interline tune'.";

/* Of two places in the tile. */
double unlikeness(const Survey &picture, double black, unsigned first, unsigned second)
{
	const auto &sites = picture.sites;
	return std::abs(sites[first] - sites[second]) /
	       std::max(sites[first] + sites[second] - 2 * black, 1.0);
}

std::string findCam86(Cam86Source &source)
{
	try {
		return source.identify() + " answers";
	} catch (const std::system_error &error) {
		if (error.code() != std::errc::no_such_device)
			throw;
		throw Ailment(error.what(),
			      "Check the USB cable, and look for 0403:6010 in lsusb.");
	}
}

std::string judgeThermometer(Cam86Source &source)
{
	const std::optional<double> temperature = source.cooler()->status().temperature;
	/* The firmware takes a silent line for that. */
	if (temperature.value_or(0) == 0)
		return "it reads nothing, or 0.0 C as a missing one does: check it before you cool";
	return fmt::format("the sensor is at {:.1f} C", *temperature);
}

std::string judgeWholeFrame(Cam86Source &source, const Cancel &cancel)
{
	source.start(source.info().sensor.mode(""), { .exposure = 0 });
	if (!nextCurrent(source, cancel))
		throw Interrupted();

	if (const Health health = source.health(); health.drops)
		throw std::runtime_error(health.lastFault);
	return fmt::format("a whole frame has come, of {} bytes", source.bytes().size());
}

std::string judgeByteOrder(const Survey &picture, const cam86::Spec &spec)
{
	const char *found = nameOf(picture.byteOrder);
	if (picture.byteOrder != spec.tuning.byteOrder)
		throw Ailment(fmt::format("the picture is smoothest if read {}, but it is read {}",
					  found, nameOf(spec.tuning.byteOrder)),
			      kRunTune);
	return fmt::format("no order gives a smoother picture than {}", found);
}

/* Any scene shows which diagonal is green. Only a known colour tells red from blue. */
std::string judgeTile(const Survey &picture, const cam86::Spec &spec)
{
	const double falling = unlikeness(picture, spec.black, 0, 3);
	const double rising = unlikeness(picture, spec.black, 1, 2);
	const std::string &tile = spec.tuning.tile;

	if (picture.level() - spec.black < kLeastColourSignal ||
	    std::max(falling, rising) < kUnlikeColours)
		return "not judged: the picture is too dark, or has too little colour";
	if (std::min(falling, rising) > kLikeColours)
		throw Ailment("neither diagonal of the tile has one colour, so the pixels are not "
			      "in the order that we know",
			      kSendBundle);
	if ((falling < rising) != (tile[0] == 'G'))
		throw Ailment("the greens are not where " + tile + " has them", kRunTune);
	return "the greens are where " + tile + " has them";
}

std::string judgeDarkest(const Survey &picture)
{
	if (picture.atZero > kMostAtZero)
		throw Ailment(fmt::format("{:.0f} % of the samples are cut off at 0",
					  100 * picture.atZero),
			      kRaiseBlack);
	return fmt::format("the shortest exposure gives {:.0f} DN, and is not cut off at 0",
			   picture.level());
}

double capLevel(Cam86Source &source, cam86::ByteOrder order)
{
	/* In DN, in a tenth of a second. Dark current at 40 C gives less. */
	constexpr double kMostLeak = 100;

	const Survey bias = cam86::survey(source, 0, order, interruption());
	const Survey dark = cam86::survey(source, 0.1, order, interruption());
	if (bias.atZero > kMostAtZero)
		throw std::runtime_error(std::string("black is cut off at 0. ") + kRaiseBlack);
	if (dark.level() - bias.level() > kMostLeak || dark.atWhite > kMostAtZero)
		throw std::runtime_error("light still reaches the sensor: cover it, and try again");
	return bias.level();
}

std::string tileFromRed(const Survey &red, double black)
{
	constexpr double kRedder = 1.3;
	constexpr std::array kTiles = { "RGGB", "GRBG", "GBRG", "BGGR" };

	const unsigned place = std::ranges::max_element(red.sites) - red.sites.begin();
	const double signal = red.sites[place] - black;
	if (signal < kLeastColourSignal)
		throw std::runtime_error(
			"the picture is too dark: bring more light, and try again");
	for (const unsigned other : { place ^ 1, place ^ 2, place ^ 3 })
		if (signal < kRedder * (red.sites[other] - black))
			throw std::runtime_error("the picture is not red enough to tell the tile");
	if (unlikeness(red, black, place ^ 1, place ^ 2) > kUnlikeColours)
		throw std::runtime_error(
			"the two greens differ, so the pixels are not in the order "
			"that we know; please send us 'interline doctor --bundle'");
	return kTiles[place];
}

} /* namespace */

bool examine(Cam86Source &source, bool power, const Cancel &cancel, const Reporter &report)
{
	const cam86::Spec &spec = source.spec();
	const char *usbCure = "Give the camera a USB 2.0 port of its own, with no hub. If no byte "
			      "comes at all, channel A of its FT2232H is not set up as a FIFO.";
	Survey lit = {};

	const std::vector<Examination> steps = {
		{ "camera", [&] { return findCam86(source); }, false,
		  "Check the camera's supply, and the board file's 'device'." },
		{ "thermometer", [&] { return judgeThermometer(source); }, false, kSendBundle },
		{ "usb", [&] { return judgeWholeFrame(source, cancel); }, true, usbCure },
		{ "byte order",
		  [&] { return judgeByteOrder(lit = cam86::surveyInLight(source, cancel), spec); },
		  true, usbCure },
		{ "tile", [&] { return judgeTile(lit, spec); }, true, kSendBundle },
		{ "black level",
		  [&] { return judgeDarkest(cam86::survey(source, 0, lit.byteOrder, cancel)); },
		  true, usbCure },
	};
	return examine(source, steps, power, cancel, report);
}

cam86::Tuning tune(Cam86Source &source, std::istream &in, std::ostream &out)
{
	/* Of standard imaging condition I: about that of a room. */
	constexpr double kRoomLight = 0.3;

	GuidedCamera camera(source, source.surroundings(), in, out);
	const cam86::Spec &spec = source.spec();
	cam86::Tuning tuning = spec.tuning;
	camera.tell("Found " + source.identify() + ".");

	std::optional<Survey> red;
	if (camera.arrange("Fill the middle of the picture with something red, or shine a red "
			   "light in.",
			   { Lighting::Subject::Red, kRoomLight })) {
		red = cam86::surveyInLight(source, interruption());
		tuning.byteOrder = red->byteOrder;
	}

	double black = spec.black;
	if (camera.arrange("Cover the camera, so that no light gets in.", { .level = 0 }))
		black = capLevel(source, tuning.byteOrder);
	tuning.pedestal += black - spec.black;

	if (red)
		tuning.tile = tileFromRed(*red, black);
	return tuning;
}

} /* namespace interline */
