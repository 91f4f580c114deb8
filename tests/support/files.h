/* SPDX-License-Identifier: MIT */
/* Files and folders for tests. */

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace interline::test {

std::filesystem::path sourceDir();
std::filesystem::path buildDir();

/* A file of the optional real test data. Only a test that lacks this may skip. */
std::optional<std::filesystem::path> testData(const std::string &name);

std::string readFile(const std::filesystem::path &path);
void writeFile(const std::filesystem::path &path, std::string_view content);

/* `text` with the first `from` replaced. Throws if there is none, so a stale edit fails. */
std::string replaced(std::string text, std::string_view from, std::string_view to);

/* An empty folder that is removed with its contents. */
class TempDir
{
public:
	TempDir();
	~TempDir();
	TempDir(const TempDir &) = delete;
	TempDir &operator=(const TempDir &) = delete;

	const std::filesystem::path &path() const { return path_; }
	std::filesystem::path operator/(const std::string &name) const { return path_ / name; }

private:
	std::filesystem::path path_;
};

} /* namespace interline::test */
