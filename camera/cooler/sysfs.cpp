/* SPDX-License-Identifier: MIT */
/* Attributes in sysfs. */

#include "camera/cooler/sysfs.h"

#include <array>
#include <charconv>
#include <fcntl.h>
#include <glob.h>
#include <stdexcept>
#include <unistd.h>

#include <fmt/core.h>

#include "base/descriptor.h"

namespace interline::sysfs {

std::filesystem::path find(const std::filesystem::path &pattern)
{
	glob_t found = {};
	const size_t count = glob(pattern.c_str(), 0, nullptr, &found) ? 0 : found.gl_pathc;
	std::filesystem::path path = count ? found.gl_pathv[0] : "";
	globfree(&found);

	if (count != 1)
		throw std::runtime_error(fmt::format("{}: {}", pattern.string(),
						     count ? "it matches several devices"
							   : "there is no such device"));
	return path;
}

std::string readText(const std::filesystem::path &file)
{
	const UniqueFd fd = UniqueFd::open(file, O_RDONLY);
	std::array<char, 128> text;
	const ssize_t size = ::read(fd.get(), text.data(), text.size());
	if (size < 0)
		throwErrno(file);

	return { text.data(), size_t(size) };
}

double read(const std::filesystem::path &file)
{
	const std::string text = readText(file);
	double value = 0;
	const char *last = text.data() + text.size();
	const auto [end, error] = std::from_chars(text.data(), last, value);
	if (error != std::errc() || (end != last && *end != '\n'))
		throw std::runtime_error(file.string() + ": it holds no number");

	return value;
}

void write(const std::filesystem::path &file, const std::string &text)
{
	const UniqueFd fd = UniqueFd::open(file, O_WRONLY | O_TRUNC);

	if (::write(fd.get(), text.data(), text.size()) < 0)
		throwErrno(file);
}

void write(const std::filesystem::path &file, uint64_t value)
{
	write(file, fmt::format("{}\n", value));
}

} /* namespace interline::sysfs */
