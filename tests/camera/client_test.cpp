/* SPDX-License-Identifier: MIT */
/* What a client is told of a daemon that fails it. */

#include "camera/control/client.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

#include <gtest/gtest.h>

#include "base/interrupt.h"
#include "base/time.h"
#include "camera/control/socket.h"
#include "still/files/encoding.h"
#include "tests/camera/fixtures.h"
#include "tests/support/child.h"
#include "tests/support/refusal.h"

namespace interline::test {

namespace {

/* Asks for the status of a daemon that sends `reply` and is then gone. */
std::string errorAfter(const std::string &reply)
{
	const TempDir dir;
	const UniqueFd listener = listenOnSocket(dir / "control");
	const std::jthread daemon([&] {
		waitFor(listener.get(), POLLIN, kPatience);
		const UniqueFd client(accept(listener.get(), nullptr, nullptr));
		send(client.get(), reply.data(), reply.size(), MSG_NOSIGNAL);
	});

	return refusal<std::runtime_error>([&] { queryStatus(dir / "control"); });
}

TEST(Client, ADaemonThatDiesWithARequestInHandIsOutOfReach)
{
	for (const char *reply : { "", "half a li" })
		EXPECT_EQ(errorAfter(reply), "cannot reach the daemon: it closed the connection");
}

TEST(Client, AReplyHasALimit)
{
	EXPECT_EQ(errorAfter(std::string(kMaxReplyBytes + 1, ' ')),
		  "the daemon's reply does not end");
}

/* Its main thread has other work for longer than a stopped one is waited for. */
TEST(Client, ADaemonThatIsAtWorkIsWaitedFor)
{
	const TempDir dir;
	const pid_t daemon = fork();
	if (!daemon) {
		const UniqueFd listener = listenOnSocket(dir / "control");
		writeFile(dir / "ready", "");
		waitFor(listener.get(), POLLIN, kPatience);
		for (const auto end = monotonicNow() + toDuration(2.5); monotonicNow() < end;)
			std::this_thread::yield();

		const std::string reply = formatStatus({ "late" });
		send(accept(listener.get(), nullptr, nullptr), reply.data(), reply.size(), 0);
		_exit(0);
	}

	ASSERT_TRUE(eventually([&] { return std::filesystem::exists(dir / "ready"); }));
	EXPECT_EQ(queryStatus(dir / "control").camera, "late");
	waitpid(daemon, nullptr, 0);
}

/* A daemon that answers, while its board takes its time. */
class SlowBoard : public testing::Test
{
protected:
	void serve(const std::stop_token &stop)
	{
		while (!stop.stop_requested()) {
			if (waitFor(listener.get(), POLLIN, toDuration(0.01)))
				answer(UniqueFd(accept(listener.get(), nullptr, nullptr)));
		}
	}

	void answer(UniqueFd client)
	{
		const auto tell = [](const UniqueFd &fd, const std::string &text) {
			send(fd.get(), text.data(), text.size(), MSG_NOSIGNAL);
		};

		std::string line(kMaxRequestBytes, 0);
		line.resize(recv(client.get(), line.data(), line.size(), 0));
		const Request::Command command = parseRequest(line).command;
		if (command == Request::Command::Capture) {
			capture = std::move(client);
		} else if (command == Request::Command::Describe) {
			tell(client, formatReply(nullptr).append(opening.begin(), opening.end()));
		} else {
			tell(client, formatStatus({ .health = { .stuck = stuck } }));
			if (capture && --questionsToStart == 0)
				tell(capture, formatReply(nullptr));
		}
	}

	void start() { source->start(source->info().sensor.mode(""), {}); }

	const std::vector<uint8_t> opening = encodeOpening(TestBoard().source.info());
	TempDir dir;
	UniqueFd listener = listenOnSocket(dir / "control");
	UniqueFd capture;
	std::atomic<int> questionsToStart = -1;
	std::atomic<bool> stuck = false;
	Cancel leaving = false;
	std::jthread daemon{ [this](const std::stop_token &stop) { serve(stop); } };
	std::unique_ptr<FrameSource> source = openDaemon(dir / "control", &leaving);
};

TEST_F(SlowBoard, MayTakeSecondsToStartButCannotHoldAProgramThatIsLeaving)
{
	questionsToStart = 10;
	start();

	leaving = true;
	source->stop();
	EXPECT_THROW(start(), Interrupted);
}

TEST_F(SlowBoard, IsGivenUpWhenTheDaemonCallsItStuck)
{
	questionsToStart = 1;
	start();

	stuck = true;
	EXPECT_EQ(source->next(kNever), Wait::Failed);
	EXPECT_EQ(source->health().lastFault, "the daemon is stuck in a call to its board");
}

} /* namespace */

} /* namespace interline::test */
