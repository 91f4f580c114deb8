/* SPDX-License-Identifier: MIT */

#include "web/program.h"

#include <csignal>
#include <cstdlib>
#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <system_error>
#include <unistd.h>

#include "base/error.h"

namespace interline::web {

namespace fs = std::filesystem;

fs::path programFolder()
{
	return fs::read_symlink("/proc/self/exe").parent_path();
}

Program::Program(const std::vector<std::string> &command, Output output)
	: output_(memfd_create("output", MFD_CLOEXEC))
{
	int ends[2];
	if (!output_ || pipe2(ends, O_CLOEXEC) < 0)
		throwErrno("cannot run " + command[0]);
	const UniqueFd itsInput(ends[0]);
	input_ = UniqueFd(ends[1]);

	std::vector<char *> words;
	words.reserve(command.size() + 1);
	for (const std::string &word : command)
		words.push_back(const_cast<char *>(word.c_str()));
	words.push_back(nullptr);

	posix_spawn_file_actions_t actions;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, itsInput.get(), STDIN_FILENO);
	if (output == Output::Kept)
		for (const int fd : { STDOUT_FILENO, STDERR_FILENO })
			posix_spawn_file_actions_adddup2(&actions, output_.get(), fd);
	/* Asio's sockets would stay open in it. */
	posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);

	const fs::path file = programFolder() / command[0];
	const int error =
		posix_spawn(&pid_, file.c_str(), &actions, nullptr, words.data(), environ);
	posix_spawn_file_actions_destroy(&actions);
	if (error)
		throw std::system_error(error, std::generic_category(), file.string());
}

Program::~Program()
{
	input_ = UniqueFd();
	if (status())
		return;

	kill(pid_, SIGTERM);
	while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
	}
}

void Program::sendLine()
{
	/* One that has ended already says why. */
	[[maybe_unused]] const ssize_t count = write(input_.get(), "\n", 1);
}

std::optional<int> Program::status()
{
	if (int status = 0; !status_ && waitpid(pid_, &status, WNOHANG) == pid_)
		status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
	return status_;
}

void Program::throwFailure()
{
	std::string text(2048, 0);
	const off_t from = std::max<off_t>(lseek(output_.get(), 0, SEEK_END) - text.size(), 0);
	text.resize(std::max<ssize_t>(pread(output_.get(), text.data(), text.size(), from), 0));
	text.erase(text.find_last_not_of('\n') + 1);
	text.erase(0, text.rfind('\n') + 1);
	if (text.starts_with("interline"))
		text.erase(0, text.find(' ') + 1);

	if (status() == 2)
		throw InputError(text);
	throw std::runtime_error(text.empty() ? "it was killed" : text);
}

ScratchFolder::ScratchFolder()
{
	/* Not /tmp, which is often in a small board's memory. */
	const char *parent = std::getenv("TMPDIR");
	std::string name = fs::path(parent && *parent ? parent : "/var/tmp") / "interline-XXXXXX";
	if (!mkdtemp(name.data()))
		throwErrno(name);
	path_ = name;
}

ScratchFolder::~ScratchFolder()
{
	std::error_code ignored;
	fs::remove_all(path_, ignored);
}

} /* namespace interline::web */
