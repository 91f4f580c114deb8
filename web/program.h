/* SPDX-License-Identifier: MIT */
/* Another of Interline's programs, run as a child. */

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <sys/types.h>
#include <vector>

#include "base/descriptor.h"

namespace interline::web {

/* The folder that this program is in. */
std::filesystem::path programFolder();

class Program
{
public:
	enum class Output {
		Ours,
		Kept,
	};

	/* The first word names a program beside this one. Throws std::system_error. */
	Program(const std::vector<std::string> &command, Output output);
	/* Asks it to end, and waits for that. */
	~Program();

	void sendLine();
	/* Its exit status, once it has ended. */
	std::optional<int> status();
	/* Throws the last line that was kept, as an InputError for status 2. */
	[[noreturn]] void throwFailure();

private:
	UniqueFd input_;
	UniqueFd output_;
	pid_t pid_ = 0;
	std::optional<int> status_;
};

/* A folder for this run of the program, which only its user can open. */
class ScratchFolder
{
public:
	ScratchFolder();
	~ScratchFolder();

	const std::filesystem::path &path() const { return path_; }

private:
	std::filesystem::path path_;
};

} /* namespace interline::web */
