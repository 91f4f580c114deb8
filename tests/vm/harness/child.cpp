/* SPDX-License-Identifier: MIT */
/* A program that runs beside a test, and waiting for what it does. */

#include "tests/vm/harness/child.h"

#include <ctime>
#include <fcntl.h>
#include <spawn.h>
#include <stdexcept>
#include <sys/wait.h>
#include <system_error>
#include <thread>
#include <unistd.h>

namespace interline::test {

bool eventually(const std::function<bool()> &condition, std::chrono::seconds limit)
{
	const auto deadline = std::chrono::steady_clock::now() + limit;
	while (!condition()) {
		if (std::chrono::steady_clock::now() > deadline)
			return false;
		std::this_thread::sleep_for(std::chrono::milliseconds(25));
	}
	return true;
}

Child::Child(const std::vector<std::string> &command)
{
	std::vector<char *> argv;
	argv.reserve(command.size() + 1);
	for (const std::string &word : command)
		argv.push_back(const_cast<char *>(word.c_str()));
	argv.push_back(nullptr);

	posix_spawnattr_t ownGroup;
	posix_spawnattr_init(&ownGroup);
	posix_spawnattr_setflags(&ownGroup, POSIX_SPAWN_SETPGROUP);
	posix_spawn_file_actions_t files;
	posix_spawn_file_actions_init(&files);
	posix_spawn_file_actions_addopen(&files, 1, (dir_ / "log").c_str(),
					 O_WRONLY | O_CREAT | O_APPEND, 0600);
	posix_spawn_file_actions_adddup2(&files, 1, 2);
	const int error = posix_spawnp(&pid_, argv[0], &files, &ownGroup, argv.data(), environ);
	posix_spawn_file_actions_destroy(&files);
	posix_spawnattr_destroy(&ownGroup);
	if (error)
		throw std::system_error(error, std::generic_category(), command[0]);
}

Child::~Child()
{
	if (!running())
		return;
	kill(-pid_, SIGKILL);
	waitpid(pid_, nullptr, 0);
}

void Child::signal(int number) const
{
	if (!status_)
		kill(pid_, number);
}

bool Child::running()
{
	int status = 0;
	if (!status_ && waitpid(pid_, &status, WNOHANG) == pid_)
		status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
	return !status_;
}

int Child::wait()
{
	eventually([this] { return !running(); });
	if (!status_)
		throw std::runtime_error("a process is stuck. Its log:\n" + log());
	return *status_;
}

int Child::stop(int signal)
{
	this->signal(signal);
	return wait();
}

std::string Child::log() const
{
	return readFile(dir_ / "log");
}

std::chrono::duration<double> Child::cpuTime() const
{
	clockid_t clock{};
	timespec time{};
	if (clock_getcpuclockid(pid_, &clock) || clock_gettime(clock, &time))
		throw std::runtime_error("a process has ended. Its log:\n" + log());
	return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

} /* namespace interline::test */
