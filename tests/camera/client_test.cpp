/* SPDX-License-Identifier: MIT */
/* What a client is told of a daemon that fails it. */

#include "camera/control/client.h"

#include <csignal>
#include <ctime>
#include <poll.h>
#include <sched.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

#include <gmock/gmock.h>

#include "base/interrupt.h"
#include "base/time.h"
#include "camera/control/socket.h"
#include "still/files/encoding.h"
#include "tests/camera/flaky_board.h"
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

/* A daemon whose main thread has other work before it answers. */
class BusyDaemon : public testing::Test
{
protected:
	void start(const std::function<void()> &work)
	{
		daemon = fork();
		if (!daemon) {
			const UniqueFd listener = listenOnSocket(socket);
			writeFile(dir / "ready", "");
			waitFor(listener.get(), POLLIN, kPatience);
			work();

			const std::string reply = formatStatus({ "late" });
			send(accept(listener.get(), nullptr, nullptr), reply.data(), reply.size(),
			     0);
			_exit(0);
		}
		ASSERT_TRUE(eventually([&] { return std::filesystem::exists(dir / "ready"); }));
	}

	void TearDown() override
	{
		if (daemon > 0 && kill(daemon, SIGKILL) == 0)
			waitpid(daemon, nullptr, 0);
	}

	const TempDir dir;
	const std::filesystem::path socket = dir / "control";
	pid_t daemon = 0;
};

/* It has a third of a processor, for longer than a stopped one is waited for. */
TEST_F(BusyDaemon, IsWaitedForOnABusyMachine)
{
	start([] {
		cpu_set_t one = {};
		CPU_SET(sched_getcpu(), &one);
		sched_setaffinity(0, sizeof(one), &one);

		const auto end = monotonicNow() + toDuration(2.5);
		bool rival = !fork();
		rival = rival || !fork();
		while (monotonicNow() < end) {
		}
		if (rival)
			_exit(0);
	});
	EXPECT_EQ(queryStatus(socket).camera, "late");
}

TEST_F(BusyDaemon, IsWaitedForOnlyOnceIfItSpins)
{
	start([] {
		while (std::clock() < 20 * CLOCKS_PER_SEC) {
		}
	});
	for (unsigned call = 0; call < 100; call++)
		ASSERT_THAT(refusal<std::runtime_error>([&] { queryStatus(socket); }),
			    testing::HasSubstr("does not answer"));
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
			tell(client,
			     formatStatus({ .health = { .stuck = stuck, .stalled = stalled } }));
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
	std::atomic<double> stalled = 0;
	std::vector<std::string> told;
	Cancel leaving = false;
	std::jthread daemon{ [this](const std::stop_token &stop) { serve(stop); } };
	std::unique_ptr<FrameSource> source =
		openDaemon(dir / "control", &leaving,
			   [this](std::string_view text) { told.emplace_back(text); });
};

TEST_F(SlowBoard, MayStallForSecondsWithOneWarningButCannotHoldAProgramThatIsLeaving)
{
	stalled = 2.1;
	questionsToStart = 10;
	start();
	EXPECT_THAT(told, testing::Contains(testing::HasSubstr("call to its board")).Times(1));

	leaving = true;
	source->stop();
	EXPECT_THROW(start(), Interrupted);
}

TEST(BoardSource, TellsHowLongACallHasStalled)
{
	const TestBoard bench;
	const auto board = std::make_shared<FlakyBoard>(bench.board);
	BoardSource source(board, bench.source.info().sensor);
	board->onConnect = [&] {
		EXPECT_TRUE(eventually([&] { return source.health().stalled > 0.01; }));
	};

	EXPECT_TRUE(source.probe());
	EXPECT_EQ(source.health().stalled, 0);
}

TEST_F(SlowBoard, IsGivenUpWhenTheDaemonCallsItStuck)
{
	questionsToStart = 1;
	start();
	EXPECT_THAT(told, testing::Not(testing::Contains(testing::HasSubstr("board"))));

	stuck = true;
	EXPECT_EQ(source->next(kNever), Wait::Failed);
	EXPECT_EQ(source->health().lastFault, "the daemon is stuck in a call to its board");
}

} /* namespace */

} /* namespace interline::test */
