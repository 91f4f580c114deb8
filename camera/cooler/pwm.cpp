/* SPDX-License-Identifier: MIT */
/* The Peltier's switch: a channel of Linux's PWM class. */

#include "camera/cooler/pwm.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <fcntl.h>
#include <poll.h>
#include <stdexcept>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

#include "camera/cooler/regulator.h"
#include "camera/cooler/sysfs.h"

namespace interline {

using namespace std::chrono_literals;
namespace fs = std::filesystem;

namespace {

/* For udev to hand a new channel to the service's user. */
constexpr auto kExportTime = 1s;
constexpr auto kExportGlance = 20ms;

fs::path channelOf(const CoolerSpec &spec)
{
	return sysfs::find(spec.pwmChip) / ("pwm" + std::to_string(spec.pwmChannel));
}

fs::path exported(const CoolerSpec &spec)
{
	fs::path channel = channelOf(spec);
	if (fs::exists(channel))
		return channel;

	sysfs::write(channel.parent_path() / "export", spec.pwmChannel);
	for (auto waited = 0ms; waited < kExportTime && access((channel / "enable").c_str(), W_OK);
	     waited += kExportGlance)
		std::this_thread::sleep_for(kExportGlance);

	return channel;
}

uint64_t periodOf(const CoolerSpec &spec)
{
	return std::llround(1e9 / spec.pwmFrequency);
}

/* Empty if another program has the channel. */
UniqueFd claim(const fs::path &channel)
{
	UniqueFd lock = UniqueFd::open(channel / "duty_cycle", O_RDONLY);
	return flock(lock.get(), LOCK_EX | LOCK_NB) < 0 ? UniqueFd() : std::move(lock);
}

/* An earlier user may leave it so, and some drivers start so. A duty of 0 is then full power. */
bool isInversed(const fs::path &channel)
{
	const fs::path polarity = channel / "polarity";
	return fs::exists(polarity) && sysfs::readText(polarity).starts_with("inversed");
}

/* Some drivers change it only while disabled. If one refuses, a full duty keeps the pin low. */
void straighten(const fs::path &channel)
{
	sysfs::write(channel / "duty_cycle", uint64_t(sysfs::read(channel / "period")));
	sysfs::write(channel / "enable", "0\n");
	try {
		sysfs::write(channel / "polarity", "normal\n");
	} catch (const std::exception &error) {
		sysfs::write(channel / "enable", "1\n");
		throw std::runtime_error(std::string("the PWM's polarity cannot be made normal: ") +
					 error.what());
	}
}

/* Off is enabled at a duty of 0, since a channel that is disabled may rest at either level. */
void switchOff(const fs::path &channel, uint64_t period)
{
	/* The kernel refuses a duty above the period, and any setting while the period is 0. */
	const fs::path duty = channel / "duty_cycle";
	if (sysfs::read(channel / "period") == 0)
		sysfs::write(channel / "period", std::max(period, uint64_t(sysfs::read(duty))));

	if (isInversed(channel))
		straighten(channel);
	if (sysfs::read(duty) > 0)
		sysfs::write(duty, "0\n");
	if (sysfs::read(channel / "enable") == 0)
		sysfs::write(channel / "enable", "1\n");
}

void writePlainly(const char *file, std::string_view text)
{
	const int fd = open(file, O_WRONLY | O_TRUNC);
	[[maybe_unused]] const ssize_t written = write(fd, text.data(), text.size());
	close(fd);
}

/*
 * The child of a threaded program may make only plain system calls. It must not keep the
 * camera's devices open, nor fall to a signal that is meant for the whole group.
 */
[[noreturn]] void guard(int lifeline, const char *polarity, const char *duty)
{
	sigset_t all;
	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, nullptr);
	setsid();
	dup2(lifeline, STDIN_FILENO);
	closefrom(STDIN_FILENO + 1);

	for (bool alive = true; alive;) {
		pollfd event = { STDIN_FILENO, POLLIN, 0 };
		char byte;
		if (poll(&event, 1, int(1000 * Regulator::kLongestSilence)) > 0) {
			alive = read(STDIN_FILENO, &byte, 1) > 0;
			if (alive)
				continue;
		}

		writePlainly(polarity, "normal\n");
		writePlainly(duty, "0\n");
	}

	_exit(0);
}

} /* namespace */

Pwm::Pwm(const CoolerSpec &spec)
	: channel_(exported(spec)), period_(periodOf(spec)), lock_(claim(channel_))
{
	if (!lock_)
		throw std::runtime_error(channel_.string() +
					 ": another program drives this cooler");

	switchOff(channel_, period_);
	sysfs::write(channel_ / "period", period_);

	const fs::path polarity = channel_ / "polarity";
	const fs::path duty = channel_ / "duty_cycle";
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		throwErrno("cannot guard the cooler");
	lifeline_ = UniqueFd(ends[0]);
	const UniqueFd theirs(ends[1]);

	guard_ = fork();
	if (guard_ < 0)
		throwErrno("cannot guard the cooler");
	if (guard_ == 0)
		guard(theirs.get(), polarity.c_str(), duty.c_str());
}

Pwm::~Pwm()
{
	lifeline_ = UniqueFd();
	while (waitpid(guard_, nullptr, 0) < 0 && errno == EINTR) {
	}
}

void Pwm::set(double duty)
{
	const bool guarded = send(lifeline_.get(), "", 1, MSG_NOSIGNAL | MSG_DONTWAIT) == 1;

	if (isInversed(channel_))
		switchOff(channel_, period_);
	sysfs::write(channel_ / "duty_cycle", guarded ? std::llround(duty * period_) : 0);
	if (!guarded)
		throw std::runtime_error("the process that guards the cooler has gone");
}

void cutPwm(const CoolerSpec &spec)
{
	if (const fs::path channel = channelOf(spec); fs::exists(channel))
		switchOff(channel, periodOf(spec));
}

void cutAbandonedPwm(const CoolerSpec &spec)
{
	if (const fs::path channel = channelOf(spec); fs::exists(channel)) {
		if (const UniqueFd lock = claim(channel))
			switchOff(channel, periodOf(spec));
	}
}

} /* namespace interline */
