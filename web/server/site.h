/* SPDX-License-Identifier: MIT */
/* What is at each path. */

#pragma once

#include <functional>
#include <map>
#include <string>
#include <variant>

#include "web/alpaca/alpaca.h"
#include "web/server/gate.h"
#include "web/station/station.h"

namespace interline::web {

class Site
{
public:
	/* An answer that takes too long for the server's own thread. */
	struct Work {
		std::function<HttpResponse()> run;
		bool heavy = false; /* it holds whole pictures in memory */
	};
	/* The request may become a page's WebSocket. */
	struct Upgrade {
	};
	using Route = std::variant<HttpResponse, Work, Upgrade>;

	/*
	 * Without `alpaca` there is none, and without `page` there is nothing else. Throws if the
	 * page's files are missing.
	 */
	Site(Gate gate, Station &station, Alpaca *alpaca, bool page);

	Route route(const HttpRequest &request);

private:
	Route routePage(const HttpRequest &request);
	HttpResponse file(const std::string &name) const;

	Gate gate_;
	Station &station_;
	Alpaca *alpaca_;
	bool page_;
	/* They are read at the start, so that no request can name another. */
	std::map<std::string, HttpResponse> files_;
};

} /* namespace interline::web */
