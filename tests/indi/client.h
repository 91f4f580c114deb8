/* SPDX-License-Identifier: MIT */
/* A real indiserver on the loopback with our driver, and a client that speaks INDI's XML. */

#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include <lilxml.h>

#include "base/descriptor.h"
#include "tests/support/child.h"

namespace interline::test {

class IndiClient
{
public:
	using Values = std::map<std::string, std::string>;

	struct Property {
		std::string kind; /* Number, Switch, Text or BLOB */
		std::string state;
		Values values;
		Values asDefined;
	};

	/* The server and the driver keep their files in `home`. */
	explicit IndiClient(const std::filesystem::path &home);

	/* Reads until the condition holds. Throws, with the driver's messages, if it never does. */
	void await(const std::function<bool()> &condition);
	void awaitState(const std::string &name, const std::string &state);

	/*
	 * Sends them, and returns once the driver has dealt with them, with the state after that.
	 */
	std::string set(const std::string &name, const Values &values);
	/* As a filter wheel that the driver listens to. */
	void turnWheel(const std::string &filter);
	double number(const std::string &name, const std::string &element) const;

	std::map<std::string, Property> properties;
	std::vector<std::string> blobs;
	std::string blobFormat; /* of the latest */
	std::vector<double> countdown;
	std::string messages;

private:
	void send(const std::string &text);
	void sendValues(const std::string &name, Values values);
	void awaitDriver();
	void take(XMLEle *root);

	std::unique_ptr<Child> server_;
	UniqueFd socket_;
	std::unique_ptr<LilXML, void (*)(LilXML *)> parser_{ newLilXML(), delLilXML };
	unsigned marks_ = 0;
};

} /* namespace interline::test */
