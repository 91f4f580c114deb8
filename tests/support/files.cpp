/* SPDX-License-Identifier: MIT */
/* Files and folders for tests. */

#include "tests/support/files.h"

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

namespace fs = std::filesystem;

namespace interline::test {

namespace {

fs::path fromEnvironment(const char *variable, const fs::path &fallback)
{
	const char *value = std::getenv(variable);
	return value ? fs::path(value) : fallback;
}

} /* namespace */

fs::path sourceDir()
{
	return fromEnvironment("INTERLINE_SOURCE_DIR", buildDir().parent_path());
}

fs::path buildDir()
{
	return fromEnvironment("INTERLINE_BUILD_DIR",
			       fs::read_symlink("/proc/self/exe").parent_path().parent_path());
}

std::optional<fs::path> testData(const std::string &name)
{
	fs::path path =
		fromEnvironment("INTERLINE_TEST_DATA", sourceDir() / "../shared/data") / name;
	if (!fs::exists(path))
		return std::nullopt;
	return path;
}

std::string readFile(const fs::path &path)
{
	std::ifstream file(path, std::ios::binary);
	if (!file)
		throw std::runtime_error("cannot read " + path.string());
	std::ostringstream content;
	content << file.rdbuf();
	return content.str();
}

void writeFile(const fs::path &path, std::string_view content)
{
	std::ofstream file(path, std::ios::binary);
	if (!file.write(content.data(), content.size()).flush())
		throw std::runtime_error("cannot write " + path.string());
}

std::string replaced(std::string text, std::string_view from, std::string_view to)
{
	const size_t position = text.find(from);
	if (position == std::string::npos)
		throw std::runtime_error("no '" + std::string(from) + "' to replace");
	text.replace(position, from.size(), to);
	return text;
}

TempDir::TempDir()
{
	std::string name = fs::temp_directory_path() / "interline-XXXXXX";
	if (!mkdtemp(name.data()))
		throw std::system_error(errno, std::generic_category(), name);
	path_ = name;
}

TempDir::~TempDir()
{
	std::error_code ignored;
	fs::remove_all(path_, ignored);
}

} /* namespace interline::test */
