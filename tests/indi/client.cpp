/* SPDX-License-Identifier: MIT */
/* A real indiserver on the loopback with our driver, and a client that speaks INDI's XML. */

#include "tests/indi/client.h"

#include <array>
#include <netinet/in.h>
#include <poll.h>
#include <stdexcept>
#include <unistd.h>

#include <base64.h>
#include <fmt/core.h>

#include "base/time.h"

namespace interline::test {

using namespace std::chrono_literals;

namespace {

constexpr const char *kDevice = "Interline CCD";

sockaddr_in freeAddress()
{
	sockaddr_in address = { .sin_family = AF_INET, .sin_addr = { htonl(INADDR_LOOPBACK) } };
	socklen_t size = sizeof(address);

	const UniqueFd fd(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
	if (bind(fd.get(), reinterpret_cast<sockaddr *>(&address), size) < 0 ||
	    getsockname(fd.get(), reinterpret_cast<sockaddr *>(&address), &size) < 0)
		throwErrno("cannot find a free port");
	return address;
}

std::string decoded(std::string text)
{
	std::erase(text, '\n');
	std::string bytes(text.size(), 0);
	bytes.resize(from64tobits_fast(bytes.data(), text.data(), text.size()));
	return bytes;
}

} /* namespace */

IndiClient::IndiClient(const std::filesystem::path &home)
{
	const sockaddr_in address = freeAddress();
	const unsigned port = ntohs(address.sin_port);
	const std::filesystem::path preload = buildDir() / "tests/indi/libloopback.so";
	if (!std::filesystem::exists(preload))
		throw std::runtime_error(preload.string() + " is missing");

	server_ = std::make_unique<Child>(std::vector<std::string>{
		"env", "HOME=" + home.string(), "LD_PRELOAD=" + preload.string(), "indiserver",
		"-r", "0", "-p", std::to_string(port), "-u", home / "indiserver",
		buildDir() / "indi/indi_interline_ccd" });

	/* Only a listener on 127.0.0.1 is written so. */
	const std::string listening = fmt::format(" 0100007F:{:04X} 00000000:0000 0A", port);
	eventually([&] {
		return !server_->running() ||
		       readFile("/proc/net/tcp").find(listening) != std::string::npos;
	});

	socket_ = UniqueFd(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
	if (!server_->running() || readFile("/proc/net/tcp").find(listening) == std::string::npos ||
	    connect(socket_.get(), reinterpret_cast<const sockaddr *>(&address), sizeof(address)))
		throw std::runtime_error("indiserver is not on the loopback: " + server_->log());

	send(fmt::format("<getProperties version='1.7'/><enableBLOB device='{}'>Also</enableBLOB>",
			 kDevice));
	/* The server asks too, and the end of the answer to that may come before ours. */
	await([&] { return properties.contains("ACTIVE_DEVICES"); });
	awaitDriver();
}

void IndiClient::send(const std::string &text)
{
	::send(socket_.get(), text.data(), text.size(), MSG_NOSIGNAL);
}

void IndiClient::await(const std::function<bool()> &condition)
{
	for (const auto deadline = monotonicNow() + kPatience; !condition();) {
		std::array<char, 65536> bytes;
		const bool readable = waitFor(socket_.get(), POLLIN, 100ms);
		const ssize_t count =
			readable ? read(socket_.get(), bytes.data(), bytes.size()) : 0;
		if (monotonicNow() > deadline || (readable && count <= 0))
			throw std::runtime_error("waited in vain, after:\n" + messages +
						 server_->log());

		for (ssize_t index = 0; index < count; index++) {
			std::array<char, 2048> error;
			if (XMLEle *root = readXMLEle(parser_.get(), bytes[index], error.data())) {
				take(root);
				delXMLEle(root);
			}
		}
	}
}

void IndiClient::awaitState(const std::string &name, const std::string &state)
{
	await([&] { return properties.at(name).state == state; });
}

void IndiClient::take(XMLEle *root)
{
	const std::string tag = tagXMLEle(root);
	const std::string name = findXMLAttValu(root, "name");
	if (const std::string message = findXMLAttValu(root, "message"); !message.empty())
		messages += message + "\n";
	if (tag == "delProperty")
		properties.erase(name);
	if (!tag.ends_with("Vector") || (tag.starts_with("set") && !properties.contains(name)))
		return;

	Property &property = properties[name];
	property.kind = tag.substr(3, tag.size() - 9);
	property.state = findXMLAttValu(root, "state");
	for (XMLEle *child = nextXMLEle(root, 1); child; child = nextXMLEle(root, 0)) {
		if (tag == "setBLOBVector") {
			blobs.push_back(decoded(pcdataXMLEle(child)));
			blobFormat = findXMLAttValu(child, "format");
		} else {
			property.values[findXMLAttValu(child, "name")] = pcdataXMLEle(child);
		}
	}
	if (tag.starts_with("def"))
		property.asDefined = property.values;

	if (name == "CCD_EXPOSURE" && property.state == "Busy")
		countdown.push_back(number(name, "CCD_EXPOSURE_VALUE"));
}

void IndiClient::sendValues(const std::string &name, Values values)
{
	const std::string kind = properties.at(name).kind;

	/* INDI 2.2 reads out of bounds unless this one is sent whole. */
	if (name == "ACTIVE_DEVICES")
		values.merge(Values(properties.at(name).values));

	std::string text = fmt::format("<new{}Vector device='{}' name='{}'>", kind, kDevice, name);
	for (const auto &[element, value] : values)
		text += fmt::format("<one{0} name='{1}'>{2}</one{0}>", kind, element, value);
	send(text + fmt::format("</new{}Vector>\n", kind));
}

/* INDI has no replies, but a driver works in order. So the echo of a harmless change is one. */
void IndiClient::awaitDriver()
{
	const std::string mark = fmt::format("focuser {}", ++marks_);

	sendValues("ACTIVE_DEVICES", { { "ACTIVE_FOCUSER", mark } });
	await([&] { return properties.at("ACTIVE_DEVICES").values.at("ACTIVE_FOCUSER") == mark; });
}

std::string IndiClient::set(const std::string &name, const Values &values)
{
	sendValues(name, values);
	awaitDriver();
	return properties.at(name).state;
}

/* The server passes these on, as it would from another server's devices. */
void IndiClient::turnWheel(const std::string &filter)
{
	properties.at("ACTIVE_DEVICES").values.at("ACTIVE_FILTER") = "Wheel";
	awaitDriver();
	/* INDI echoes the change first, and only then asks the server for that device's news. */
	awaitDriver();
	send(fmt::format("<setTextVector device='Wheel' name='FILTER_NAME'>"
			 "<oneText name='FILTER_SLOT_NAME_1'>{}</oneText></setTextVector>"
			 "<setNumberVector device='Wheel' name='FILTER_SLOT'>"
			 "<oneNumber name='FILTER_SLOT_VALUE'>1</oneNumber></setNumberVector>\n",
			 filter));
	awaitDriver();
}

double IndiClient::number(const std::string &name, const std::string &element) const
{
	return std::stod(properties.at(name).values.at(element));
}

} /* namespace interline::test */
