/* SPDX-License-Identifier: MIT */

#include "web/station/settings.h"

#include "base/decibels.h"

namespace interline::web {

namespace {

constexpr size_t kLongestText = 64;
const Member::Names kMeterings = { "average", "highlights" };
const Member::Names kScenes = { "own", "stars" };

void readOrNull(const Member &members, const char *name, std::optional<double> &value, double max)
{
	if (const auto member = members.find(name))
		value = member->isNull() ? std::nullopt : std::optional(member->number(0, max));
}

void readText(const Member &members, const char *name, std::string &text)
{
	members.read(name, text);
	if (text.size() > kLongestText || text != oneLine(text))
		throw InputError(fmt::format("the {} must be one line of up to {} bytes", name,
					     kLongestText));
}

void readMode(const Member &members, const Sensor &sensor, ModeName &mode)
{
	if (const auto name = members.find("mode")) {
		Member::Names names;
		for (const Mode &each : sensor.modes)
			names.push_back(each.name);
		mode.base = names[name->choice(names)];
		mode.readout.window.reset();
	}
	if (const auto bin = members.find("bin"))
		mode.readout.binX = mode.readout.binY = bin->whole(1, Readout::kMaxBin);
	if (const auto window = members.find("window"))
		mode.readout.window =
			window->isNull() ? std::nullopt : std::optional(window->area());
}

} /* namespace */

void Settings::change(const Member &members, const SourceInfo &info)
{
	members.allow({ "command", "exposure", "gain", "metering", "white_balance", "mode", "bin",
			"window", "stretch", "filter", "object", "scene", "blur", "brightness" });

	readOrNull(members, "exposure", exposure, kMaxExposure);
	readOrNull(members, "gain", decibels, toDecibels(info.maxGain));
	if (const auto member = members.find("metering"))
		metering = Metering(member->choice(kMeterings));
	if (const auto member = members.find("white_balance")) {
		held.reset();
		kelvin.reset();
		if (member->isNumber())
			kelvin = member->number(2000, 15000);
		else
			member->choice({ "auto" });
	}

	const ModeName before = mode;
	readMode(members, info.sensor, mode);
	if (mode != before)
		checkReadout(info, modeFor(info).readout);

	members.read("stretch", stretch);
	readText(members, "filter", filter);
	readText(members, "object", object);
	if (const auto member = members.find("scene"))
		stars = member->choice(kScenes);
	members.read("blur", blur, Lighting::kLeastBlur, Lighting::kMostBlur);
	members.read("brightness", brightness, 1e-4, 100);
}

Json Settings::json() const
{
	const std::optional<Area> &window = mode.readout.window;
	return { { "exposure", orNull(exposure) },
		 { "gain", orNull(decibels) },
		 { "metering", kMeterings[size_t(metering)] },
		 { "white_balance", held     ? "held"
				    : kelvin ? Json(*kelvin)
					     : "auto" },
		 { "mode", mode.base },
		 { "bin", mode.readout.binX },
		 { "window",
		   window ? Json{ window->x, window->y, window->width, window->height } : Json() },
		 { "stretch", stretch },
		 { "filter", filter },
		 { "object", object },
		 { "scene", kScenes[stars] },
		 { "blur", blur },
		 { "brightness", brightness } };
}

Mode Settings::modeFor(const SourceInfo &info) const
{
	const Mode &base = info.sensor.mode(mode.base);
	if (mode.readout == Readout{})
		return base;
	if (!info.adjustable)
		refuseOtherReadout(info.sensor, mode);
	return deriveMode(info.sensor, base, mode.readout);
}

std::optional<pipeline::WhiteBalance> Settings::light() const
{
	return held || !kelvin ? held : pipeline::WhiteBalance{ *kelvin };
}

CameraControls Settings::controls() const
{
	CameraControls controls = { .metering = metering, .autoWhiteBalance = !light() };
	controls.exposure.time = exposure;
	if (decibels)
		controls.exposure.gain = fromDecibels(*decibels);
	controls.picture.whiteBalance = light().value_or(pipeline::WhiteBalance());
	return controls;
}

std::optional<Lighting> Settings::lighting() const
{
	if (!stars)
		return std::nullopt;
	return Lighting{ .subject = Lighting::Subject::Stars, .level = brightness, .blur = blur };
}

std::vector<unsigned> binningsOf(const SourceInfo &info)
{
	if (!info.adjustable)
		return { 1 };
	if (info.fixedTiming)
		return { 1, info.fixedTiming->bin };
	return { 1, 2, 3, 4, 6, 8 };
}

} /* namespace interline::web */
