/* SPDX-License-Identifier: MIT */
/* How a command declares itself, and reads what the user typed. */

#include "cli/command.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <filesystem>
#include <set>
#include <strings.h>

#include <fmt/ranges.h>

#include "base/error.h"

namespace interline::cli {

std::vector<Option> joined(const std::vector<std::vector<Option>> &lists)
{
	std::vector<Option> all;
	std::set<std::string> names;
	for (const std::vector<Option> &list : lists)
		for (const Option &option : list)
			if (names.insert(option.names).second)
				all.push_back(option);
	return all;
}

Arguments::Arguments(std::map<std::string, std::vector<std::string>> given)
	: given_(std::move(given))
{
}

std::string Arguments::text(const std::string &name, const std::string &otherwise) const
{
	const std::vector<std::string> values = list(name);
	return values.empty() ? otherwise : values.back();
}

std::vector<std::string> Arguments::list(const std::string &name) const
{
	return has(name) ? given_.at(name) : std::vector<std::string>{};
}

std::optional<int64_t> Arguments::integer(const std::string &name, int64_t min, int64_t max) const
{
	if (!has(name))
		return std::nullopt;

	const std::string digits = text(name);
	const char *end = digits.data() + digits.size();
	int64_t value = 0;
	const auto result = std::from_chars(digits.data(), end, value);
	if (result.ec != std::errc{} || result.ptr != end || value < min || value > max)
		fail(name,
		     fmt::format("'{}' is not a whole number from {} to {}", digits, min, max));
	return value;
}

std::optional<double> Arguments::quantity(const std::string &name, Unit unit, double min,
					  double max) const
{
	if (!has(name))
		return std::nullopt;

	double value = 0;
	try {
		/* Zero is the same in any unit. */
		value = text(name) == "0" ? 0 : parseQuantity(text(name), unit);
	} catch (const InputError &error) {
		fail(name, error.what());
	}
	if (!(value >= min && value <= max))
		fail(name, fmt::format("'{}' is not from {} to {}", text(name),
				       formatQuantity(min, unit), formatQuantity(max, unit)));
	return value;
}

Arguments Arguments::with(const std::string &name, const std::string &value) const
{
	Arguments changed = *this;
	changed.given_[name] = { value };
	return changed;
}

std::vector<Arguments> Arguments::parts(const std::string &name) const
{
	const std::string all = text(name);
	std::vector<Arguments> result;
	for (size_t start = 0; has(name) && start <= all.size();) {
		const size_t end = std::min(all.find(',', start), all.size());
		result.push_back(with(name, all.substr(start, end - start)));
		start = end + 1;
	}
	return result;
}

std::optional<size_t> Arguments::choice(const std::string &name,
					const std::vector<std::string> &names) const
{
	if (!has(name))
		return std::nullopt;

	for (size_t i = 0; i < names.size(); i++)
		if (!strcasecmp(names[i].c_str(), text(name).c_str()))
			return i;
	fail(name, fmt::format("'{}' is not one of {}", text(name), fmt::join(names, ", ")));
}

std::optional<std::vector<unsigned>> Arguments::numbers(const std::string &name,
							const std::string &pattern) const
{
	constexpr unsigned kLargest = 1'000'000;

	if (!has(name))
		return std::nullopt;

	const std::string given = text(name);
	const char *next = given.c_str();
	const char *end = next + given.size();
	std::vector<unsigned> values;
	const auto take = [&](char wanted) {
		if (!std::isupper(wanted))
			return next != end && std::tolower(uint8_t(*next++)) == wanted;
		const auto result = std::from_chars(next, end, values.emplace_back());
		next = result.ptr;
		return result.ec == std::errc{} && values.back() <= kLargest;
	};
	for (const char wanted : pattern)
		if (!take(wanted))
			next = end = nullptr;
	if (!next || next != end)
		fail(name, fmt::format("'{}' is not {} in whole numbers", given, pattern));
	return values;
}

void Arguments::refuse(const std::vector<std::string> &names, const std::string &cause) const
{
	for (const std::string &name : names)
		if (has(name))
			fail(name, cause);
}

void Arguments::protect(const std::vector<std::string> &inputs) const
{
	std::error_code absent;
	for (const std::string &name : inputs)
		if (std::filesystem::equivalent(text(name), text("--output"), absent))
			fail("--output", "it is an input, which would be lost");
}

void Arguments::fail(const std::string &name, const std::string &cause) const
{
	throw InputError(name + ": " + cause);
}

Registration::Registration(Command command)
{
	const std::string name = command.name;
	commands().emplace(name, std::move(command));
}

std::map<std::string, Command> &commands()
{
	static std::map<std::string, Command> all;
	return all;
}

} /* namespace interline::cli */
