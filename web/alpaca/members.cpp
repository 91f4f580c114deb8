/* SPDX-License-Identifier: MIT */
/* The members of ASCOM's ICameraV4, as a table. */

#include "web/alpaca/members.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "base/date.h"
#include "base/text.h"

namespace interline::web::alpaca {

namespace {

using nlohmann::json;
using Names = std::vector<std::string>;

/* What a member's function takes: the device, or the session, which needs a connection. */
struct Subject {
	operator CameraDevice &() const { return device; }
	operator Session &() const { return device.session(); }
	operator Framing &() const { return device.session().framing(); }
	operator Cooling &() const { return device.session().cooling(); }

	CameraDevice &device;
};

/* The functions are plain pointers, so that each row does not cost a template's code. */
template<typename Value, typename Part>
Member::Getter getterOf(Value (*function)(Part &))
{
	return { [function](CameraDevice &device) { return json(function(Subject{ device })); },
		 json(Value{}) };
}

template<typename Function>
Member::Getter get(Function function)
{
	return getterOf(+function);
}

Member::Getter always(const json &value)
{
	return { [value](CameraDevice &) { return value; }, value };
}

/* The parameter is read first, so that a bad one is a bad request in any state. */
template<typename Part, typename Value>
Member::Putter putterOf(const char *name, void (*function)(Part &, Value))
{
	return [=](CameraDevice &device, const Parameters &parameters) {
		Value value{};
		parameters.read(name, value);
		function(Subject{ device }, value);
	};
}

template<typename Getter, typename Setter>
Member property(const char *name, Getter getter, Setter setter)
{
	return { name, get(getter), putterOf(name, +setter) };
}

[[noreturn]] void refuseAsAbsent(const std::string &name)
{
	throw Refusal(ErrorNumber::NotImplemented, name + " is not implemented");
}

Member absent(const char *name, const json &blank)
{
	return { name, { [name](CameraDevice &) -> json { refuseAsAbsent(name); }, blank } };
}

template<typename Value>
Member absentProperty(const char *name)
{
	Member member = absent(name, Value{});
	member.put = [name](CameraDevice &, const Parameters &parameters) {
		Value value{};
		parameters.read(name, value);
		refuseAsAbsent(name);
	};
	return member;
}

Member absentMethod(const char *name)
{
	return { name, {}, [name](CameraDevice &, const Parameters &) { refuseAsAbsent(name); } };
}

void refuseAction(CameraDevice &, const Parameters &parameters)
{
	std::string action;
	parameters.read("Action", action);
	throw Refusal(ErrorNumber::ActionNotImplemented, "there is no action " + quote(action));
}

void refusePulseGuide(CameraDevice &, const Parameters &parameters)
{
	int32_t unused;
	parameters.read("Direction", unused);
	parameters.read("Duration", unused);
	refuseAsAbsent("PulseGuide");
}

void startExposure(CameraDevice &device, const Parameters &parameters)
{
	double duration;
	bool light;
	parameters.read("Duration", duration);
	parameters.read("Light", light);
	device.session().startExposure(duration, light);
}

int bayerOffset(const Framing &framing, Direction direction)
{
	const Pattern pattern = framing.pattern();
	if (pattern.type == SensorType::Monochrome)
		throw Refusal(ErrorNumber::NotImplemented, "the picture has no Bayer pattern");
	return pattern.offset[direction];
}

double pixelSize(const Framing &framing, Direction direction)
{
	const formats::Metadata &metadata = framing.blank().metadata;
	const double size =
		(direction == X ? metadata.pixelWidth : metadata.pixelHeight).value_or(0);
	/* Clients show every digit, such as those of 4.6499999999999995. */
	return std::round(size * 1e4) / 1e4;
}

std::string sensorName(Session &session)
{
	std::string name = session.info().sensor.name;
	for (char &letter : name)
		letter = std::toupper(static_cast<unsigned char>(letter));
	return name;
}

std::string description(Session &session)
{
	/* The standard's limit, so that it fits a FITS header. */
	constexpr size_t kLongest = 64;

	return ("Interline " + sensorName(session)).substr(0, kLongest);
}

std::string driverVersion(CameraDevice &)
{
	const std::string version = INTERLINE_VERSION;
	return version.substr(0, version.rfind('.'));
}

double exposureResolution(Session &session)
{
	const SourceInfo &info = session.info();
	return info.fixedTiming
		       ? info.fixedTiming->exposureStep
		       : session.framing().mode().lineClocks / info.sensor.device.pixelClock;
}

/* As the standard has it, what has no value just now is left out. */
json::array_t deviceState(CameraDevice &device)
{
	device.session();

	json::array_t states;
	const auto add = [&](const char *name, const json &value) {
		states.push_back({ { "Name", name }, { "Value", value } });
	};
	/* In this order, the others are never older than an image that is ready. */
	for (const char *name :
	     { "ImageReady", "CameraState", "PercentCompleted", "CCDTemperature", "CoolerPower" }) {
		try {
			add(name, findMember(lowerCase(name))->get.call(device));
		} catch (const std::runtime_error &) {
			continue;
		}
	}
	add("TimeStamp", isoDate(std::chrono::system_clock::now()) + "Z");
	return states;
}

std::vector<Member> commonMembers()
{
	return {
		property(
			"Connected", [](CameraDevice &d) { return d.connected(); },
			[](CameraDevice &d, bool on) { d.setConnected(on); }),
		{ "Connect",
		  {},
		  [](CameraDevice &d, const Parameters &) { d.setConnected(true); } },
		{ "Disconnect",
		  {},
		  [](CameraDevice &d, const Parameters &) { d.setConnected(false); } },
		/* Both are over by the time that they reply. */
		{ "Connecting", always(false) },
		{ "Description", get(&description) },
		{ "DeviceState", get(&deviceState) },
		{ "DriverInfo",
		  always("Interline " INTERLINE_VERSION ", for Sony interline CCDs") },
		{ "DriverVersion", get(&driverVersion) },
		{ "InterfaceVersion", always(4) },
		{ "Name", get([](CameraDevice &d) { return d.name(); }) },
		{ "SupportedActions", always(Names{}) },
	};
}

std::vector<Member> framingMembers()
{
	return {
		{ "BayerOffsetX", get([](Framing &f) { return bayerOffset(f, X); }) },
		{ "BayerOffsetY", get([](Framing &f) { return bayerOffset(f, Y); }) },
		{ "CameraXSize", get([](Framing &f) { return f.size(X); }) },
		{ "CameraYSize", get([](Framing &f) { return f.size(Y); }) },
		{ "CanAsymmetricBin", get([](Framing &f) { return f.asymmetric(); }) },
		{ "MaxBinX", get([](Framing &f) { return f.maxBin(X); }) },
		{ "MaxBinY", get([](Framing &f) { return f.maxBin(Y); }) },
		{ "PixelSizeX", get([](Framing &f) { return pixelSize(f, X); }) },
		{ "PixelSizeY", get([](Framing &f) { return pixelSize(f, Y); }) },
		{ "ReadoutModes", get([](Framing &f) { return f.modeNames(); }) },
		{ "SensorName", get(&sensorName) },
		{ "SensorType", get([](Framing &f) { return int(f.pattern().type); }) },
		property(
			"BinX", [](Framing &f) { return f.bin(X); },
			[](Framing &f, int factor) { f.setBin(X, factor); }),
		property(
			"BinY", [](Framing &f) { return f.bin(Y); },
			[](Framing &f, int factor) { f.setBin(Y, factor); }),
		property(
			"NumX", [](Framing &f) { return f.count[X]; },
			[](Framing &f, int count) { f.count[X] = count; }),
		property(
			"NumY", [](Framing &f) { return f.count[Y]; },
			[](Framing &f, int count) { f.count[Y] = count; }),
		property(
			"StartX", [](Framing &f) { return f.start[X]; },
			[](Framing &f, int start) { f.start[X] = start; }),
		property(
			"StartY", [](Framing &f) { return f.start[Y]; },
			[](Framing &f, int start) { f.start[Y] = start; }),
		property(
			"ReadoutMode", [](Framing &f) { return f.modeIndex(); },
			[](Framing &f, int index) { f.setMode(index); }),
	};
}

std::vector<Member> exposingMembers()
{
	return {
		{ "StartExposure", {}, startExposure },
		{ "AbortExposure",
		  {},
		  [](CameraDevice &d, const Parameters &) { d.session().abortExposure(); } },
		{ "CameraState", get([](Session &s) { return int(s.state()); }) },
		{ "CanAbortExposure", always(true) },
		{ "ElectronsPerADU", get([](Session &s) { return s.electronsPerAdu(); }) },
		{ "ExposureMax", always(kMaxExposure) },
		{ "ExposureMin", get([](Session &s) { return s.shortestExposure(); }) },
		{ "ExposureResolution", get(&exposureResolution) },
		{ "FullWellCapacity", get([](Session &s) { return s.fullWell(); }) },
		{ "GainMax", get([](Session &s) { return s.maxGain(); }) },
		{ "GainMin", always(0) },
		{ "HasShutter", get([](Session &s) { return s.hasShutter(); }) },
		{ "ImageReady", get([](Session &s) { return s.imageReady(); }) },
		{ "LastExposureDuration",
		  get([](Session &s) { return s.last().exposure.value_or(0); }) },
		{ "LastExposureStartTime", get([](Session &s) { return s.last().date; }) },
		{ "MaxADU", always(UINT16_MAX) },
		{ "PercentCompleted", get([](Session &s) { return s.percentCompleted(); }) },
		property(
			"Gain", [](Session &s) { return s.gain(); },
			[](Session &s, int decibels) { s.setGain(decibels); }),
	};
}

std::vector<Member> coolingMembers()
{
	return {
		{ "CanGetCoolerPower", get([](Session &s) { return s.hasCooler(); }) },
		{ "CanSetCCDTemperature", get([](Session &s) { return s.hasCooler(); }) },
		{ "CCDTemperature", get([](Cooling &c) { return c.temperature(); }) },
		{ "CoolerPower", get([](Cooling &c) { return c.percentPower(); }) },
		property(
			"CoolerOn", [](Cooling &c) { return c.on(); },
			[](Cooling &c, bool on) { c.setOn(on); }),
		property(
			"SetCCDTemperature", [](Cooling &c) { return c.setPoint(); },
			[](Cooling &c, double celsius) { c.setSetPoint(celsius); }),
	};
}

std::vector<Member> absentMembers()
{
	return {
		{ "CanFastReadout", always(false) },
		{ "CanPulseGuide", always(false) },
		{ "CanStopExposure", always(false) },
		{ "Action", {}, refuseAction },
		{ "PulseGuide", {}, refusePulseGuide },
		absentMethod("CommandBlind"),
		absentMethod("CommandBool"),
		absentMethod("CommandString"),
		absentMethod("StopExposure"),
		absent("Gains", Names{}),
		absent("HeatSinkTemperature", 0.0),
		absent("IsPulseGuiding", false),
		absent("OffsetMax", 0),
		absent("OffsetMin", 0),
		absent("Offsets", Names{}),
		absentProperty<bool>("FastReadout"),
		absentProperty<int32_t>("Offset"),
		absentProperty<double>("SubExposureDuration"),
	};
}

} /* namespace */

const Member *findMember(std::string_view name)
{
	static const auto members = [] {
		std::map<std::string, Member, std::less<>> all;
		for (const auto group : { commonMembers, framingMembers, exposingMembers,
					  coolingMembers, absentMembers }) {
			for (const Member &member : group())
				all.emplace(lowerCase(member.name), member);
		}
		return all;
	}();

	const auto found = members.find(name);
	return found == members.end() ? nullptr : &found->second;
}

} /* namespace interline::web::alpaca */
