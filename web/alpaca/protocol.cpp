/* SPDX-License-Identifier: MIT */
/* Alpaca's errors, and the parameters of a request. */

#include "web/alpaca/protocol.h"

#include <charconv>
#include <cmath>

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"

namespace interline::web::alpaca {

namespace {

[[noreturn]] void refuseType(std::string_view name, std::string_view text, std::string_view type)
{
	throw BadRequest(fmt::format("{} must be {}, and not {}", name, type, quote(text)));
}

template<typename Number>
Number numberIn(std::string_view name, std::string_view text, std::string_view type)
{
	Number number{};
	const char *end = text.data() + text.size();
	const auto [rest, error] = std::from_chars(text.data(), end, number);
	if (error != std::errc() || rest != end || !std::isfinite(double(number)))
		refuseType(name, text, type);
	return number;
}

} /* namespace */

void checkRange(std::string_view name, double value, double least, double most)
{
	if (value < least || value > most)
		throw InputError(fmt::format("{} goes from {} to {}, and not to {}", name, least,
					     most, value));
}

Parameters::Parameters(const HttpRequest &request)
	: anyCase_(request.method == "GET"),
	  fields_(parseForm(anyCase_ ? request.query : request.body)),
	  transaction_(id("ClientTransactionID"))
{
	id("ClientID");
}

const std::string *Parameters::find(std::string_view name) const
{
	for (const auto &[key, value] : fields_) {
		if (anyCase_ ? lowerCase(key) == lowerCase(name) : key == name)
			return &value;
	}
	return nullptr;
}

const std::string &Parameters::required(std::string_view name) const
{
	const std::string *text = find(name);
	if (!text)
		throw BadRequest(fmt::format("the form needs {}, in just that letter case", name));
	return *text;
}

uint32_t Parameters::id(std::string_view name) const
{
	const std::string *text = find(name);
	return text ? numberIn<uint32_t>(name, *text, "a whole number from 0 to 4294967295") : 0;
}

void Parameters::read(std::string_view name, std::string &value) const
{
	value = required(name);
}

void Parameters::read(std::string_view name, bool &value) const
{
	const std::string text = lowerCase(required(name));
	if (text != "true" && text != "false")
		refuseType(name, required(name), "True or False");
	value = text == "true";
}

void Parameters::read(std::string_view name, int32_t &value) const
{
	value = numberIn<int32_t>(name, required(name), "a whole number of 32 bits");
}

void Parameters::read(std::string_view name, double &value) const
{
	value = numberIn<double>(name, required(name), "a number such as 1.5");
}

} /* namespace interline::web::alpaca */
