/* SPDX-License-Identifier: MIT */
/* Who may come in: the checks of Host and Origin, and the password. */

#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "web/server/http.h"

namespace interline::web {

/* The first line of a file, in any encoding that editors save. Throws InputError. */
std::string readPassword(const std::string &file);

/* For one thread. */
class Gate
{
public:
	/* `hosts` are names of this machine besides its own. With no password, all may come in. */
	Gate(std::vector<std::string> hosts, std::string password);

	/* A refusal, if another site may have made a visitor's browser send it. */
	std::optional<HttpResponse> checkOrigin(const HttpRequest &request) const;
	bool hasLoggedIn(const HttpRequest &request) const;
	HttpResponse logIn(const HttpRequest &request);

private:
	bool isOurs(const std::string &host) const;

	std::vector<std::string> hosts_;
	std::string password_;
	std::string token_;
	std::chrono::nanoseconds nextTry_{};
};

} /* namespace interline::web */
