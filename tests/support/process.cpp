/* SPDX-License-Identifier: MIT */
/* Running programs from tests. */

#include "tests/support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <system_error>
#include <unistd.h>

#include "tests/support/files.h"

namespace interline::test {

pid_t spawn(const std::vector<std::string> &command, const std::filesystem::path &out,
	    const std::filesystem::path &err, Group group)
{
	std::vector<char *> argv;
	argv.reserve(command.size() + 1);
	for (const std::string &word : command)
		argv.push_back(const_cast<char *>(word.c_str()));
	argv.push_back(nullptr);

	/* Under qemu-user posix_spawnp() returns early, so the parent makes the files and group. */
	writeFile(out, "");
	writeFile(err, "");
	posix_spawnattr_t attributes;
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setflags(&attributes, group == Group::Own ? POSIX_SPAWN_SETPGROUP : 0);
	posix_spawn_file_actions_t files;
	posix_spawn_file_actions_init(&files);
	posix_spawn_file_actions_addopen(&files, 0, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_addopen(&files, 1, out.c_str(), O_WRONLY | O_APPEND, 0);
	posix_spawn_file_actions_addopen(&files, 2, err.c_str(), O_WRONLY | O_APPEND, 0);

	pid_t child = 0;
	const int error = posix_spawnp(&child, argv[0], &files, &attributes, argv.data(), environ);
	posix_spawn_file_actions_destroy(&files);
	posix_spawnattr_destroy(&attributes);
	if (error)
		throw std::system_error(error, std::generic_category(), command[0]);
	if (group == Group::Own)
		setpgid(child, child);
	return child;
}

int shellStatus(int waitStatus)
{
	return WIFEXITED(waitStatus) ? WEXITSTATUS(waitStatus) : 128 + WTERMSIG(waitStatus);
}

Outcome run(const std::vector<std::string> &command)
try {
	const TempDir dir;
	int status = 0;
	waitpid(spawn(command, dir / "out", dir / "err", Group::Parents), &status, 0);
	return { shellStatus(status), readFile(dir / "out"), readFile(dir / "err") };
} catch (const std::system_error &error) {
	return { 127, "", error.what() };
}

Outcome runInterline(std::vector<std::string> arguments)
{
	arguments.insert(arguments.begin(), buildDir() / "interline");
	return run(arguments);
}

Outcome runCapped(const std::vector<std::string> &arguments)
{
	std::vector<std::string> command = { "prlimit", "--cpu=5", buildDir() / "interline" };
	/* The sanitizers reserve terabytes. */
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
	command.insert(command.begin() + 1, "--data=256000000");
#endif
	command.insert(command.end(), arguments.begin(), arguments.end());
	return run(command);
}

} /* namespace interline::test */
