/* SPDX-License-Identifier: MIT */
/* The camera as an ASCOM Alpaca device. */

#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "web/server/http.h"

namespace interline::web {

/* It is one more client of the daemon, and opens the camera only for an exposure. */
class Alpaca
{
public:
	/* `findSocket` gives the daemon's, and throws while none runs. */
	explicit Alpaca(std::function<std::filesystem::path()> findSocket);
	~Alpaca();

	/* For a path under /api/ or /management/. A few threads call it at once. */
	HttpResponse answer(const HttpRequest &request);

private:
	struct Parts;
	std::unique_ptr<Parts> parts_;
};

/* Answers Alpaca's discovery on a thread of its own, for a server at that address and port. */
class Discovery
{
public:
	/* Throws std::runtime_error. */
	Discovery(const std::string &address, unsigned port);
	~Discovery();

private:
	struct Parts;
	std::unique_ptr<Parts> parts_;
};

} /* namespace interline::web */
