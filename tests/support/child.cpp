/* SPDX-License-Identifier: MIT */
/* A program that runs beside a test, and waiting for what it does. */

#include "tests/support/child.h"

#include <ctime>
#include <stdexcept>
#include <sys/wait.h>
#include <thread>

#include "tests/support/process.h"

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
	: pid_(spawn(command, dir_ / "log", dir_ / "log", Group::Own))
{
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
		status_ = shellStatus(status);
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
