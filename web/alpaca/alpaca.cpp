/* SPDX-License-Identifier: MIT */
/* From a request's path to a member, and from its result to a reply. */

#include "web/alpaca/alpaca.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "base/error.h"
#include "base/text.h"
#include "web/alpaca/members.h"

namespace interline::web {

namespace alpaca {

namespace {

using nlohmann::json;

constexpr std::string_view kCameraPath = "/api/v1/camera/0/";
constexpr const char *kJsonType = "application/json";
constexpr const char *kImageBytesType = "application/imagebytes";
/* Encoded images that slow clients can keep in memory. Those who fetch the same one share it. */
constexpr size_t kMostImages = 4;

} /* namespace */

/* What every reply has. */
struct Reply {
	/* Notes what `work` throws, unless that is a BadRequest. */
	void attempt(const std::function<void()> &work);
	std::string text() const;
	HttpResponse response() const { return { 200, kJsonType, text() }; }

	uint32_t client;
	uint32_t server;
	json members = json::object();
	ErrorNumber error = ErrorNumber::None;
	std::string message;
};

void Reply::attempt(const std::function<void()> &work)
{
	const auto note = [&](ErrorNumber number, const std::exception &cause) {
		error = number;
		message = cause.what();
	};

	try {
		work();
	} catch (const BadRequest &) {
		throw;
	} catch (const Refusal &refusal) {
		note(refusal.number, refusal);
	} catch (const InputError &cause) {
		note(ErrorNumber::InvalidValue, cause);
	} catch (const std::exception &cause) {
		note(ErrorNumber::Driver, cause);
	}
}

std::string Reply::text() const
{
	json all = members;
	all["ClientTransactionID"] = client;
	all["ServerTransactionID"] = server;
	all["ErrorNumber"] = int(error);
	all["ErrorMessage"] = message;
	return all.dump(-1, ' ', false, json::error_handler_t::replace);
}

class Router
{
public:
	explicit Router(std::function<std::filesystem::path()> findSocket)
		: device_(std::move(findSocket))
	{
	}

	/* Throws BadRequest. */
	HttpResponse route(const HttpRequest &request);

private:
	std::optional<json> management(std::string_view path);
	HttpResponse sendImage(const HttpRequest &request, Reply reply);
	bool admit(const HttpResponse::Part &image);

	std::atomic<uint32_t> transactions_ = 0;

	std::mutex mutex_;
	CameraDevice device_;
	std::vector<std::weak_ptr<const std::string>> images_;
};

HttpResponse Router::route(const HttpRequest &request)
{
	const std::string_view path = request.path;
	const std::string_view name =
		path.starts_with(kCameraPath) ? path.substr(kCameraPath.size()) : "";
	const bool get = request.method == "GET";

	const Parameters parameters(request);
	Reply reply = { parameters.transaction(), transactions_++ % UINT32_MAX + 1 };
	if (get && (name == "imagearray" || name == "imagearrayvariant"))
		return sendImage(request, std::move(reply));

	const std::lock_guard lock(mutex_);
	const Member *member = findMember(name);
	if (member && member->get.call && get) {
		json &value = reply.members["Value"] = member->get.blank;
		reply.attempt([&] { value = member->get.call(device_); });
	} else if (member && member->put && request.method == "PUT") {
		reply.attempt([&] { member->put(device_, parameters); });
	} else if (const std::optional<json> value = get ? management(path) : std::nullopt) {
		reply.members["Value"] = *value;
	} else {
		throw BadRequest("Alpaca has no " + quote(request.method + " " + request.path) +
				 "; the camera is at " + std::string(kCameraPath));
	}
	return reply.response();
}

std::optional<json> Router::management(std::string_view path)
{
	if (path == "/management/apiversions")
		return json::array({ 1 });
	if (path == "/management/v1/description")
		return json{ { "ServerName", "Interline" },
			     { "Manufacturer", "The Interline project" },
			     { "ManufacturerVersion", INTERLINE_VERSION },
			     { "Location", "" } };
	if (path != "/management/v1/configureddevices")
		return std::nullopt;

	json devices = json::array();
	if (device_.known())
		devices.push_back({ { "DeviceName", device_.name() },
				    { "DeviceType", "Camera" },
				    { "DeviceNumber", 0 },
				    { "UniqueID", device_.uniqueId() } });
	return devices;
}

/* An error is always JSON. The standard allows that, and alpyca cannot read one in ImageBytes. */
HttpResponse Router::sendImage(const HttpRequest &request, Reply reply)
{
	std::shared_ptr<const Image> image;
	reply.members = { { "Type", kElementType }, { "Rank", kRank } };
	reply.attempt([&] {
		const std::lock_guard lock(mutex_);
		image = device_.session().image();
	});
	if (!image) {
		reply.members["Value"] = json::array();
		return reply.response();
	}

	const bool binary = lowerCase(request.accept).find(kImageBytesType) != std::string::npos;
	const HttpResponse::Part pixels = binary ? image->bytes() : image->json();
	if (!admit(pixels))
		return plainText(503, "too many earlier images are still being sent");

	if (binary) {
		HttpResponse response(200, kImageBytesType,
				      image->header(reply.client, reply.server));
		response.body.push_back(pixels);
		return response;
	}

	std::string head = reply.text();
	head.back() = ',';
	HttpResponse response(200, kJsonType, head + "\"Value\":");
	response.body.insert(response.body.end(), { pixels, std::make_shared<std::string>("}") });
	return response;
}

bool Router::admit(const HttpResponse::Part &image)
{
	const std::lock_guard lock(mutex_);

	std::erase_if(images_, [&](const std::weak_ptr<const std::string> &held) {
		return held.expired() || held.lock() == image;
	});
	if (images_.size() == kMostImages)
		return false;
	images_.emplace_back(image);
	return true;
}

} /* namespace alpaca */

struct Alpaca::Parts : alpaca::Router {
	using Router::Router;
};

Alpaca::Alpaca(std::function<std::filesystem::path()> findSocket)
	: parts_(std::make_unique<Parts>(std::move(findSocket)))
{
}

Alpaca::~Alpaca() = default;

HttpResponse Alpaca::answer(const HttpRequest &request)
{
	try {
		return parts_->route(request);
	} catch (const alpaca::BadRequest &error) {
		return plainText(400, error.what());
	}
}

} /* namespace interline::web */
