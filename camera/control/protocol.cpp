/* SPDX-License-Identifier: MIT */
/* The control socket's messages: a line of JSON each. */

#include "camera/control/protocol.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "base/error.h"

namespace interline {

using Json = nlohmann::ordered_json;
using Command = Request::Command;

namespace {

constexpr int kVersion = 1;
constexpr std::array<std::string_view, 5> kCommands = { "status", "describe", "capture", "apply",
							"cool" };

std::string lineOf(const Json &members)
{
	Json json = { { "version", kVersion } };
	json.update(members);
	return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json parseLine(std::string_view line)
{
	Json json = Json::parse(line);
	if (json.at("version") != kVersion)
		throw InputError(
			fmt::format("the other side speaks protocol version {}, and this {}",
				    json.at("version").dump(), kVersion));

	return json;
}

ExposureRequest settingsFrom(const Json &json)
{
	const ExposureRequest settings = { json.at("exposure"), json.at("gain"),
					   json.value("triggered", false) ? Trigger::Rising
									  : Trigger::None };
	if (settings.exposure < 0 || settings.exposure > kMaxExposure || settings.gain <= 0)
		throw InputError("the exposure must be from 0 to 3600 s, and the gain above 0");

	return settings;
}

Health::State stateNamed(const std::string &name)
{
	Health health;
	while (health.state != Health::State::Failed && health.stateName() != name)
		health.state = Health::State(int(health.state) + 1);

	return health.state;
}

Json orNull(std::optional<double> value)
{
	return value ? Json(*value) : Json();
}

std::optional<double> numberOrNothing(const Json &json)
{
	return json.is_null() ? std::nullopt : std::optional(json.get<double>());
}

Json coolerAsJson(const std::optional<CoolerStatus> &cooler)
{
	if (!cooler)
		return {};

	return { { "state", cooler->stateName() },
		 { "temperature", orNull(cooler->temperature) },
		 { "set_point", orNull(cooler->setPoint) },
		 { "power", cooler->power },
		 { "fault", cooler->fault } };
}

std::optional<CoolerStatus> coolerFrom(const Json &json)
{
	using State = CoolerStatus::State;
	if (json.is_null())
		return std::nullopt;

	CoolerStatus cooler = { .temperature = numberOrNothing(json.at("temperature")),
				.setPoint = numberOrNothing(json.at("set_point")),
				.power = json.at("power"),
				.fault = json.at("fault") };
	while (cooler.state != State::Failed && json.at("state") != cooler.stateName())
		cooler.state = State(int(cooler.state) + 1);

	return cooler;
}

template<typename Reader>
auto readReply(std::string_view line, Reader read)
{
	try {
		const Json json = parseLine(line);
		if (!json.contains("error"))
			return read(json);

		if (json.value("bad_input", false))
			throw InputError(json.at("error").get<std::string>());
		throw std::runtime_error(json.at("error").get<std::string>());
	} catch (const Json::exception &) {
		throw std::runtime_error("the daemon's reply makes no sense");
	}
}

} /* namespace */

std::string formatRequest(const Request &request)
{
	Json json = { { "command", kCommands[size_t(request.command)] } };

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
	}
	if (request.command == Command::Cool)
		json["set_point"] = orNull(request.setPoint);

	return lineOf(json);
}

Request parseRequest(std::string_view line)
{
	try {
		const Json json = parseLine(line);
		const auto *name =
			std::ranges::find(kCommands, json.at("command").get<std::string>());
		if (name == kCommands.end())
			throw InputError(
				"the commands are status, describe, capture, apply and cool");

		Request request = { Command(name - kCommands.begin()), json.value("mode", "") };
		request.options = { json.value("mechanical_shutter", true),
				    json.value("readout", true), json.value("single", false) };
		if (request.command == Command::Capture || request.command == Command::Apply)
			request.settings = settingsFrom(json);
		if (request.command == Command::Cool)
			request.setPoint = numberOrNothing(json.at("set_point"));

		return request;
	} catch (const Json::exception &error) {
		throw InputError(std::string("bad request: ") + error.what());
	}
}

std::string formatStatus(const DaemonStatus &status)
{
	const Health &health = status.health;

	return lineOf({
		{ "camera", status.camera },
		{ "sensor", status.sensor },
		{ "node", status.node },
		{ "state", health.stateName() },
		{ "mode", health.mode },
		{ "frame_rate", health.frameRate },
		{ "load", status.load },
		{ "threads", status.threads },
		{ "frames", health.frames },
		{ "drops", health.drops },
		{ "stream_errors", health.streamErrors },
		{ "spi_errors", health.spiErrors },
		{ "recoveries", health.recoveries },
		{ "last_fault", health.lastFault },
		{ "waits", health.waits },
		{ "stuck", health.stuck },
		{ "stalled", health.stalled },
		{ "cooler", coolerAsJson(status.cooler) },
	});
}

DaemonStatus parseStatus(std::string_view line)
{
	return readReply(line, [](const Json &json) {
		const Health health = { .state = stateNamed(json.at("state")),
					.mode = json.at("mode"),
					.frameRate = json.at("frame_rate"),
					.frames = json.at("frames"),
					.drops = json.at("drops"),
					.streamErrors = json.at("stream_errors"),
					.spiErrors = json.at("spi_errors"),
					.recoveries = json.at("recoveries"),
					.lastFault = json.at("last_fault"),
					/* An older daemon has none of these. */
					.stuck = json.value("stuck", false),
					.waits = json.value("waits", uint64_t{}),
					.stalled = json.value("stalled", 0.0) };

		return DaemonStatus{ json.at("camera"),
				     json.at("sensor"),
				     json.at("node"),
				     health,
				     json.value("load", 0.0),
				     json.value("threads", 0U),
				     coolerFrom(json.value("cooler", Json())) };
	});
}

std::string formatReply(const std::exception_ptr &error)
{
	try {
		if (error)
			std::rethrow_exception(error);
		return lineOf(Json::object());
	} catch (const std::exception &cause) {
		return lineOf(
			{ { "error", cause.what() },
			  { "bad_input", dynamic_cast<const InputError *>(&cause) != nullptr } });
	}
}

void checkReply(std::string_view line)
{
	readReply(line, [](const Json & /* json */) {});
}

} /* namespace interline */
