/* SPDX-License-Identifier: MIT */
/* HTTP, and the pages' WebSockets, within fixed limits. */

#pragma once

#include <memory>
#include <string>

namespace interline::web {

class Site;
class Station;

struct Endpoint {
	/* As in "127.0.0.1:11111" or "[::]:80". Throws InputError. */
	static Endpoint parse(const std::string &text);

	std::string address;
	unsigned port;
	bool loopback;
};

class Server
{
public:
	/* It listens from now on. Throws std::runtime_error if it cannot. */
	Server(const Endpoint &endpoint, Site &site, Station &station);
	~Server();

	/* The one that the system chose, if 0 was asked for. */
	unsigned port() const;
	/* Until SIGINT, SIGTERM or SIGHUP. */
	void run();

private:
	class Parts;
	std::unique_ptr<Parts> parts_;
};

} /* namespace interline::web */
