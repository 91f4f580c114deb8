/* SPDX-License-Identifier: MIT */

#include "web/server/gate.h"

#include <algorithm>
#include <arpa/inet.h>
#include <array>
#include <climits>
#include <sys/random.h>
#include <unistd.h>

#include <fmt/format.h>

#include "base/descriptor.h"
#include "base/document.h"
#include "base/error.h"
#include "base/text.h"
#include "base/time.h"

namespace interline::web {

namespace {

constexpr size_t kLongestPassword = 256;
/* After a wrong password. It is for all clients, since one can have many addresses. */
constexpr std::chrono::seconds kRetryPause{ 1 };

/* In a time that does not tell how much of the guess is right. */
bool isSecret(std::string_view guess, std::string_view secret)
{
	unsigned differences = guess.size() != secret.size();
	for (size_t i = 0; i < guess.size(); i++)
		differences |= guess[i] ^ secret[i % secret.size()];
	return differences == 0;
}

std::string randomToken()
{
	std::array<uint8_t, 32> bytes;
	if (getrandom(bytes.data(), bytes.size(), 0) != ssize_t(bytes.size()))
		throwErrno("cannot get random numbers");
	return fmt::format("{:02x}", fmt::join(bytes, ""));
}

/* Browsers send a host's cookies to all its ports, and each may have a camera of its own. */
std::string cookieNameFor(const HttpRequest &request)
{
	const size_t digits = request.host.find_last_not_of("0123456789") + 1;
	return "interline" + request.host.substr(digits) + "=";
}

} /* namespace */

std::string readPassword(const std::string &file)
{
	const std::string text = decodeText(readDocument(file));
	std::string password = text.substr(0, text.find('\n'));
	if (password.empty() || password.size() > kLongestPassword)
		throw InputError(
			fmt::format("{}: its first line must be a password of 1 to {} bytes", file,
				    kLongestPassword));
	return password;
}

Gate::Gate(std::vector<std::string> hosts, std::string password)
	: hosts_(std::move(hosts)), password_(std::move(password)), token_(randomToken())
{
	std::array<char, HOST_NAME_MAX + 1> own = {};
	gethostname(own.data(), own.size() - 1);
	hosts_.insert(hosts_.end(),
		      { "localhost", own.data(), own.data() + std::string(".local") });
	for (std::string &host : hosts_)
		host = lowerCase(host);
}

/* Another site can point its own name at us, but it cannot be the origin of a bare address. */
bool Gate::isOurs(const std::string &host) const
{
	const bool six = host.starts_with('[');
	const std::string name = six ? host.substr(1, host.find_first_of("%]") - 1)
				     : lowerCase(host.substr(0, host.find(':')));
	in6_addr address;
	return inet_pton(six ? AF_INET6 : AF_INET, name.c_str(), &address) == 1 ||
	       (!name.empty() && std::ranges::count(hosts_, name));
}

std::optional<HttpResponse> Gate::checkOrigin(const HttpRequest &request) const
{
	if (!isOurs(request.host))
		return plainText(403,
				 fmt::format("{} is not a name of this machine. Use its address, "
					     "or give that name to interline-web with --host.",
					     quote(request.host)));

	/* A proxy in front may have added TLS. */
	const std::string origin = lowerCase(request.origin);
	const std::string host = lowerCase(request.host);
	if (!origin.empty() && origin != "http://" + host && origin != "https://" + host)
		return plainText(403, "Another site may not use this camera.");
	return std::nullopt;
}

bool Gate::hasLoggedIn(const HttpRequest &request) const
{
	const std::string cookies = "; " + request.cookie + ";";
	const std::string name = "; " + cookieNameFor(request);
	const size_t at = cookies.find(name);
	if (password_.empty() || at == std::string::npos)
		return password_.empty();

	const size_t value = at + name.size();
	return isSecret(cookies.substr(value, cookies.find(';', value) - value), token_);
}

HttpResponse Gate::logIn(const HttpRequest &request)
{
	if (password_.empty())
		return redirect("/");
	if (monotonicNow() < nextTry_)
		return redirect("/#soon");

	const Fields form = parseForm(request.body);
	const auto field = std::ranges::find(form, "password", &Fields::value_type::first);
	if (field == form.end() || !isSecret(field->second, password_)) {
		nextTry_ = monotonicNow() + kRetryPause;
		return redirect("/#wrong");
	}

	HttpResponse response = redirect("/");
	response.headers.emplace_back("Set-Cookie", cookieNameFor(request) + token_ +
							    "; Path=/; HttpOnly; SameSite=Strict");
	return response;
}

} /* namespace interline::web */
