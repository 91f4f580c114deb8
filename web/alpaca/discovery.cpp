/* SPDX-License-Identifier: MIT */
/* Alpaca's discovery: clients ask by UDP, and take the answer's sender for the server's address. */

#include <arpa/inet.h>
#include <cstring>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <poll.h>
#include <stdexcept>
#include <string_view>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <thread>
#include <vector>

#include <fmt/core.h>

#include "base/descriptor.h"
#include "base/text.h"
#include "web/alpaca/alpaca.h"

namespace interline::web {

namespace {

constexpr const char *kDiscoveryPort = "32227";
constexpr const char *kDiscoveryGroup = "ff12::a1:9aca";
constexpr std::string_view kDiscoveryQuestion = "alpacadiscovery1";

union UdpAddress {
	bool isV6() const { return any.sa_family == AF_INET6; }

	sockaddr_in6 v6;
	sockaddr_in v4;
	sockaddr any;
};

UdpAddress discoveryAddress(const std::string &text)
{
	const addrinfo hints = { .ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
				 .ai_socktype = SOCK_DGRAM };
	addrinfo *found;
	if (getaddrinfo(text.c_str(), kDiscoveryPort, &hints, &found))
		throw std::runtime_error(quote(text) + " is no IP address");

	UdpAddress address = {};
	std::memcpy(&address, found->ai_addr, found->ai_addrlen);
	freeaddrinfo(found);
	return address;
}

/* Every Alpaca server of the machine shares the port. An index keeps it to that interface. */
UniqueFd bindShared(const UdpAddress &address, unsigned interface = 0)
{
	UniqueFd fd(socket(address.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
	const auto set = [&](int level, int option, int value) {
		return !setsockopt(fd.get(), level, option, &value, sizeof(value));
	};

	if (!fd || !set(SOL_SOCKET, SO_REUSEADDR, 1) || !set(SOL_SOCKET, SO_REUSEPORT, 1) ||
	    (interface && !set(SOL_SOCKET, SO_BINDTOIFINDEX, interface)) ||
	    (address.isV6() && !set(IPPROTO_IPV6, IPV6_V6ONLY, 1)) ||
	    bind(fd.get(), &address.any, sizeof(address)))
		throwErrno(fmt::format("cannot answer Alpaca's discovery on UDP port {}",
				       kDiscoveryPort));
	return fd;
}

/* It fails harmlessly for a member, and for an interface with no IPv6. */
void joinGroup(int fd, unsigned interface)
{
	const ipv6_mreq request = { discoveryAddress(kDiscoveryGroup).v6.sin6_addr, interface };
	setsockopt(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &request, sizeof(request));
}

/* One of an interface's addresses. */
struct Subnet {
	bool holds(const UdpAddress &other) const
	{
		if (other.any.sa_family != address.any.sa_family)
			return false;
		if (other.isV6())
			return IN6_ARE_ADDR_EQUAL(&other.v6.sin6_addr, &address.v6.sin6_addr) &&
			       other.v6.sin6_scope_id == address.v6.sin6_scope_id;
		/* The loopback has all the addresses of its subnet. */
		return !((other.v4.sin_addr.s_addr ^ address.v4.sin_addr.s_addr) &
			 (loopback ? mask : ~0U));
	}

	unsigned interface;
	bool loopback;
	UdpAddress address;
	in_addr_t mask; /* for IPv4 */
};

std::vector<Subnet> listSubnets()
{
	std::vector<Subnet> subnets;
	ifaddrs *list;
	if (getifaddrs(&list))
		return subnets;

	for (const ifaddrs *entry = list; entry; entry = entry->ifa_next) {
		const int family = entry->ifa_addr ? entry->ifa_addr->sa_family : AF_UNSPEC;
		if (family != AF_INET && family != AF_INET6)
			continue;

		Subnet &subnet = subnets.emplace_back(Subnet{
			if_nametoindex(entry->ifa_name), bool(entry->ifa_flags & IFF_LOOPBACK) });
		std::memcpy(&subnet.address, entry->ifa_addr,
			    family == AF_INET ? sizeof(sockaddr_in) : sizeof(sockaddr_in6));
		if (family == AF_INET)
			subnet.mask = reinterpret_cast<sockaddr_in *>(entry->ifa_netmask)
					      ->sin_addr.s_addr;
	}
	freeifaddrs(list);
	return subnets;
}

} /* namespace */

struct Discovery::Parts {
	struct Ear {
		UniqueFd fd;
		size_t mouth; /* the one whose address the answer must come from */
	};

	void listen(const UdpAddress &own);
	void listenAround(const UdpAddress &own, const Subnet &subnet);
	void joinEverywhere() const;
	void serve();
	void answerOn(const Ear &ear) const;

	std::string answer;
	std::vector<Ear> ears;
	bool everyV6Interface = false;
	UniqueFd leaving{ eventfd(0, EFD_CLOEXEC) };
	std::thread thread;
};

void Discovery::Parts::listen(const UdpAddress &own)
{
	ears.push_back({ bindShared(own), 0 });

	/* A server at "::" takes IPv4 as well. */
	everyV6Interface = own.isV6() && IN6_IS_ADDR_UNSPECIFIED(&own.v6.sin6_addr);
	if (everyV6Interface) {
		ears.push_back({ bindShared(discoveryAddress("0.0.0.0")), 1 });
		joinEverywhere();
	}

	for (const Subnet &subnet : listSubnets()) {
		if (subnet.holds(own))
			return listenAround(own, subnet);
	}
}

/* A socket at one address hears no broadcast, and one at every address would hear other networks.
 */
void Discovery::Parts::listenAround(const UdpAddress &own, const Subnet &subnet)
{
	if (own.isV6()) {
		if (subnet.loopback)
			return;
		UdpAddress group = discoveryAddress(kDiscoveryGroup);
		group.v6.sin6_scope_id = subnet.interface;
		ears.push_back({ bindShared(group), 0 });
		joinGroup(ears.back().fd.get(), subnet.interface);
		return;
	}

	/* A subnet of one or two addresses has none for broadcasts. */
	UdpAddress broadcast = own;
	broadcast.v4.sin_addr.s_addr |= ~subnet.mask;
	if (ntohl(~subnet.mask) > 1)
		ears.push_back({ bindShared(broadcast), 0 });
	if (!subnet.loopback)
		ears.push_back(
			{ bindShared(discoveryAddress("255.255.255.255"), subnet.interface), 0 });
}

void Discovery::Parts::serve()
{
	/* In milliseconds. An interface may come up later, as Wi-Fi does. */
	constexpr int kRejoinInterval = 5000;

	std::vector<pollfd> fds;
	fds.reserve(ears.size() + 1);
	for (const Ear &ear : ears)
		fds.push_back({ ear.fd.get(), POLLIN });
	fds.push_back({ leaving.get(), POLLIN });

	while (!fds.back().revents) {
		if (!poll(fds.data(), fds.size(), everyV6Interface ? kRejoinInterval : -1))
			joinEverywhere();
		for (size_t i = 0; i < ears.size(); i++) {
			if (fds[i].revents)
				answerOn(ears[i]);
		}
	}
}

void Discovery::Parts::joinEverywhere() const
{
	for (const Subnet &subnet : listSubnets()) {
		if (subnet.address.isV6())
			joinGroup(ears[0].fd.get(), subnet.interface);
	}
}

void Discovery::Parts::answerOn(const Ear &ear) const
{
	/* The standard keeps 48 bytes after the question for later use. */
	char text[64];
	UdpAddress client;
	socklen_t length = sizeof(client);

	const ssize_t size = recvfrom(ear.fd.get(), text, sizeof(text), 0, &client.any, &length);
	if (size > 0 && std::string_view(text, size).starts_with(kDiscoveryQuestion))
		sendto(ears[ear.mouth].fd.get(), answer.data(), answer.size(), 0, &client.any,
		       length);
}

Discovery::Discovery(const std::string &address, unsigned port) : parts_(std::make_unique<Parts>())
{
	if (!parts_->leaving)
		throwErrno("cannot make an eventfd");

	parts_->answer = fmt::format("{{\"AlpacaPort\":{}}}", port);
	parts_->listen(discoveryAddress(address));
	parts_->thread = std::thread(&Parts::serve, parts_.get());
}

Discovery::~Discovery()
{
	eventfd_write(parts_->leaving.get(), 1);
	parts_->thread.join();
}

} /* namespace interline::web */
