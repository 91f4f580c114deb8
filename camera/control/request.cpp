/* SPDX-License-Identifier: MIT */
/* What a client asks of the daemon, read strictly. */

#include "camera/control/request.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/error.h"
#include "base/text.h"

namespace interline {

using Json = nlohmann::ordered_json;
using Command = Request::Command;

namespace {

using Names = std::vector<std::string>;

/* Each is in the order of its enumeration. */
const Names kCommands = { "status", "describe", "capture", "apply",
			  "cool",   "info",	"frames",  "trigger" };
const Names kTriggers = { "none", "rising", "falling", "software" };
const Names kSubjects = { "white", "red", "green", "blue", "chart" };

/* A value in a request. Each accessor throws an InputError that names it. */
class Member
{
public:
	Member(const Json &json, std::string name) : json_(json), name_(std::move(name)) {}

	/* Refuses any other member. Call it first, so that a misspelt one is not called missing. */
	void allow(const Names &names) const
	{
		require(json_.is_object(), "an object");
		for (const auto &item : json_.items())
			if (std::ranges::find(names, item.key()) == names.end())
				throw InputError(fmt::format("unknown member {}; {}",
							     quote(nameOf(item.key())),
							     suggest(item.key(), names)));
	}

	std::optional<Member> find(const std::string &key) const
	{
		return json_.contains(key) ? std::optional((*this)[key]) : std::nullopt;
	}

	Member operator[](const std::string &key) const
	{
		if (!json_.contains(key))
			throw InputError(fmt::format("the member '{}' is missing", nameOf(key)));
		return { json_.at(key), nameOf(key) };
	}

	/* These leave `value` as it is, if there is no such member. */
	void read(const std::string &key, bool &value) const
	{
		if (const auto member = find(key))
			value = member->as(&Json::is_boolean, "true or false");
	}

	void read(const std::string &key, std::string &value) const
	{
		if (const auto member = find(key))
			value = member->as(&Json::is_string, "a string");
	}

	void read(const std::string &key, double &value, double min, double max) const
	{
		if (const auto member = find(key))
			value = member->number(min, max);
	}

	bool isNull() const { return json_.is_null(); }
	bool isArray() const { return json_.is_array(); }
	double number() const { return as(&Json::is_number, "a number"); }

	double number(double min, double max) const
	{
		require(number() >= min && number() <= max,
			fmt::format("from {:g} to {:g}", min, max));
		return number();
	}

	unsigned whole(unsigned min, unsigned max) const
	{
		require(json_.is_number() && std::floor(number()) == number(), "a whole number");
		return number(min, max);
	}

	std::vector<unsigned> wholes(size_t count, const char *form, unsigned min,
				     unsigned max) const
	{
		require(isArray() && json_.size() == count, form);
		std::vector<unsigned> numbers;
		for (const Json &item : json_)
			numbers.push_back(Member(item, name_).whole(min, max));
		return numbers;
	}

	size_t choice(const Names &names) const
	{
		const std::string text = as(&Json::is_string, "a string");
		const auto found = std::ranges::find(names, text);
		if (found == names.end())
			throw InputError(fmt::format("'{}' cannot be {}; {}", name_, quote(text),
						     suggest(text, names)));
		return found - names.begin();
	}

	void require(bool holds, std::string_view what) const
	{
		if (!holds)
			throw InputError(fmt::format("'{}' must be {}, and is {}", name_, what,
						     quote(json_.dump())));
	}

private:
	const Json &as(bool (Json::*is)() const, const char *what) const
	{
		require((json_.*is)(), what);
		return json_;
	}

	std::string nameOf(const std::string &key) const
	{
		return name_.empty() ? key : name_ + "." + key;
	}

	const Json &json_;
	std::string name_;
};

Names membersOf(Command command)
{
	Names names = { "version", "command" };
	const auto add = [&](const Names &more) {
		names.insert(names.end(), more.begin(), more.end());
	};

	const bool begins = command == Command::Capture || command == Command::Frames;
	if (begins || command == Command::Apply)
		add({ "exposure", "gain", "trigger", "triggered", "strobe", "light", "ambient" });
	if (begins)
		add({ "mode", "single" });
	if (command == Command::Capture)
		add({ "mechanical_shutter", "readout" });
	if (command == Command::Frames)
		add({ "window", "bin", "slow", "quiet", "calibrated", "type", "filter", "object",
		      "observer" });
	if (command == Command::Cool)
		add({ "set_point" });
	return names;
}

ExposureRequest settingsFrom(const Member &request)
{
	ExposureRequest settings = { request["exposure"].number(0, kMaxExposure) };
	if (const auto gain = request.find("gain")) {
		settings.gain = gain->number();
		gain->require(settings.gain > 0, "a factor above 0");
	}

	bool triggered = false;
	request.read("triggered", triggered);
	settings.trigger = triggered ? Trigger::Rising : Trigger::None;
	if (const auto trigger = request.find("trigger"))
		settings.trigger = Trigger(trigger->choice(kTriggers));

	if (const auto strobe = request.find("strobe")) {
		strobe->allow({ "delay", "width", "active_low" });
		strobe->read("delay", settings.strobe.delay, 0, kMaxExposure);
		strobe->read("width", settings.strobe.width, 0, kMaxExposure);
		strobe->read("active_low", settings.strobe.activeLow);
	}
	return settings;
}

Staging stagingFrom(const Member &request)
{
	/* Far beyond the 500 times saturation at which a datasheet measures smear. */
	constexpr double kBrightest = 1e6;

	Staging staging;
	request.read("ambient", staging.celsius, -60, 100);
	if (const auto light = request.find("light")) {
		light->allow({ "subject", "level", "kelvin", "flash" });
		Lighting &lighting = staging.lighting.emplace();
		if (const auto subject = light->find("subject"))
			lighting.subject = Lighting::Subject(subject->choice(kSubjects));
		light->read("level", lighting.level, 0, kBrightest);
		light->read("kelvin", lighting.kelvin, 1000, 40000);
		light->read("flash", lighting.flash, 0, kBrightest);
	}
	return staging;
}

Readout readoutFrom(const Member &request)
{
	Readout readout;
	if (const auto window = request.find("window")) {
		const auto numbers = window->wholes(4, "[x, y, width, height]", 0, UINT16_MAX);
		readout.window = { numbers[0], numbers[1], numbers[2], numbers[3] };
	}
	if (const auto bin = request.find("bin")) {
		const auto numbers = bin->isArray()
					     ? bin->wholes(2, "[across, down]", 1, Readout::kMaxBin)
					     : std::vector{ bin->whole(1, Readout::kMaxBin) };
		readout.binX = numbers.front();
		readout.binY = numbers.back();
	}
	if (const auto slow = request.find("slow"))
		readout.slow = slow->whole(1, Readout::kMaxSlow);
	return readout;
}

StillRequest stillFrom(const Member &request)
{
	StillRequest still = { readoutFrom(request) };
	request.read("quiet", still.quiet);
	request.read("calibrated", still.calibrated);
	request.read("filter", still.filter);
	request.read("object", still.object);
	request.read("observer", still.observer);

	Names types;
	for (const FrameType &type : kFrameTypes)
		types.emplace_back(type.name);
	if (const auto type = request.find("type"))
		still.type = &kFrameTypes.at(type->choice(types));
	return still;
}

Command commandFrom(const Member &request)
{
	const unsigned version = request["version"].whole(1, UINT16_MAX);
	if (version > kProtocolVersion)
		throw InputError(fmt::format("the request is of version {}, and this daemon "
					     "speaks 1 to {}",
					     version, kProtocolVersion));

	std::string name;
	request.read("command", name);
	const auto found = std::ranges::find(kCommands, name);
	if (found == kCommands.end())
		throw InputError(fmt::format("'command' cannot be {}: the commands are {}",
					     quote(name), fmt::join(kCommands, ", ")));
	return Command(found - kCommands.begin());
}

/* What version 1 cannot say. */
Json additionsOf(const Request &request)
{
	Json json = Json::object();
	if (const Trigger trigger = request.settings.trigger; trigger > Trigger::Rising)
		json["trigger"] = kTriggers[size_t(trigger)];
	if (const Strobe &strobe = request.settings.strobe; strobe != Strobe{})
		json["strobe"] = { { "delay", strobe.delay },
				   { "width", strobe.width },
				   { "active_low", strobe.activeLow } };
	if (const std::optional<Lighting> &light = request.staging.lighting)
		json["light"] = { { "subject", kSubjects[size_t(light->subject)] },
				  { "level", light->level },
				  { "kelvin", light->kelvin },
				  { "flash", light->flash } };
	if (request.staging.celsius != Staging().celsius)
		json["ambient"] = request.staging.celsius;
	return json;
}

} /* namespace */

std::string formatRequest(const Request &request)
{
	const Json additions = additionsOf(request);
	Json json = { { "version", additions.empty() && request.command < Command::Info ? 1 : 2 },
		      { "command", kCommands[size_t(request.command)] } };

	if (request.command == Command::Capture) {
		json["mode"] = request.mode;
		json["mechanical_shutter"] = request.options.mechanicalShutter;
		json["readout"] = request.options.readout;
		json["single"] = request.options.single;
	}
	if (request.command == Command::Capture || request.command == Command::Apply) {
		json["exposure"] = request.settings.exposure;
		json["gain"] = request.settings.gain;
		json["triggered"] = request.settings.triggered();
		json.update(additions);
	}
	if (request.command == Command::Cool)
		json["set_point"] = request.setPoint ? Json(*request.setPoint) : Json();

	return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

Request parseRequest(std::string_view line)
{
	const Json json = Json::parse(line, nullptr, false);
	if (!json.is_object())
		throw InputError("bad request: it must be one object of JSON, in UTF-8");

	const Member members(json, "");
	Request request = { commandFrom(members) };
	const Names allowed = membersOf(request.command);
	members.allow(allowed);

	members.read("mode", request.mode);
	members.read("mechanical_shutter", request.options.mechanicalShutter);
	members.read("readout", request.options.readout);
	members.read("single", request.options.single);
	request.staging = stagingFrom(members);
	request.still = stillFrom(members);
	if (std::ranges::count(allowed, "exposure"))
		request.settings = settingsFrom(members);
	if (request.command == Command::Cool && !members["set_point"].isNull())
		request.setPoint = members["set_point"].number();

	return request;
}

int versionOf(std::string_view line)
{
	const Json json = Json::parse(line, nullptr, false);
	return json.contains("version") && json.at("version") == kProtocolVersion ? kProtocolVersion
										  : 1;
}

} /* namespace interline */
