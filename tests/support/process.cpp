/* SPDX-License-Identifier: MIT */
/* Running programs from tests. */

#include "tests/support/process.h"

#include <cstring>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/files.h"

namespace interline::test {

Outcome run(const std::vector<std::string> &command)
{
	const TempDir dir;
	const std::string out = dir / "out";
	const std::string err = dir / "err";

	std::vector<char *> argv;
	argv.reserve(command.size() + 1);
	for (const std::string &word : command)
		argv.push_back(const_cast<char *>(word.c_str()));
	argv.push_back(nullptr);

	posix_spawn_file_actions_t files;
	posix_spawn_file_actions_init(&files);
	posix_spawn_file_actions_addopen(&files, 0, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_addopen(&files, 1, out.c_str(), O_WRONLY | O_CREAT, 0600);
	posix_spawn_file_actions_addopen(&files, 2, err.c_str(), O_WRONLY | O_CREAT, 0600);
	pid_t child = 0;
	const int error = posix_spawnp(&child, argv[0], &files, nullptr, argv.data(), environ);
	posix_spawn_file_actions_destroy(&files);
	if (error)
		return { 127, "", command[0] + ": " + std::strerror(error) };

	int status = 0;
	waitpid(child, &status, 0);
	return { WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), readFile(out),
		 readFile(err) };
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
