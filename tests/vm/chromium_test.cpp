/* SPDX-License-Identifier: MIT */
/* A page in Chromium gets the scene, and learns of the daemon's death. */

#include <fstream>
#include <iostream>
#include <iterator>
#include <sstream>
#include <thread>
#include <unistd.h>

#include <gtest/gtest.h>

#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/scene.h"

namespace interline::test {

namespace {

using namespace std::chrono_literals;

/* What chromium.html logs after that word, once it has. */
std::string awaitMessage(const Child &browser, const std::string &word)
{
	std::string log;
	size_t start = 0;
	const auto logged = [&] {
		log = browser.log();
		start = log.find("page:" + word);
		return start != std::string::npos && log.find(';', start) != std::string::npos;
	};
	if (!eventually(logged, 8 * kPatience))
		throw std::runtime_error("the page never said '" + word + "':\n" + log);

	start += ("page:" + word).size();
	return log.substr(start, log.find(';', start) - start);
}

/* The share of a core that the capture service uses over some seconds. */
double captureLoad()
{
	const auto ticks = [] {
		long sum = 0;
		for (const auto &process : std::filesystem::directory_iterator("/proc")) {
			std::string command;
			std::getline(std::ifstream(process.path() / "cmdline"), command);
			if (command.find("video_capture") == std::string::npos)
				continue;
			std::ifstream stat(process.path() / "stat");
			const std::vector<std::string> fields(
				std::istream_iterator<std::string>(stat), {});
			sum += std::stol(fields.at(13)) + std::stol(fields.at(14));
		}
		return sum;
	};

	const long before = ticks();
	EXPECT_GT(before, 0) << "there is no such process";
	std::this_thread::sleep_for(3s);
	return (ticks() - before) / 3.0 / sysconf(_SC_CLK_TCK);
}

TEST(Chromium, ShowsTheSceneAndDoesNotSpinWhenTheDaemonDies)
{
	Daemon daemon;
	const TempDir profile;
	const Child browser({ "chromium", "--headless", "--no-sandbox", "--disable-gpu",
			      "--no-first-run", "--disable-background-networking",
			      "--disable-component-update", "--disable-extensions",
			      "--use-fake-ui-for-media-stream", "--enable-logging=stderr",
			      "--remote-debugging-port=0",
			      "--user-data-dir=" + profile.path().string(),
			      "file://" + (sourceDir() / "tests/vm/chromium.html").string() });

	formats::Picture picture;
	std::istringstream numbers(awaitMessage(browser, "picture"));
	numbers >> picture.width >> picture.height;
	picture.rgb.assign(std::istream_iterator<unsigned>(numbers), {});
	EXPECT_TRUE(showsScene(picture));

	daemon.process().stop(SIGKILL);
	const double waiting = captureLoad();
	awaitMessage(browser, "ended");
	const double afterwards = captureLoad();
	std::cout << "Load while waiting: " << waiting << ", afterwards: " << afterwards << "\n";
	EXPECT_LT(waiting, 0.2);
	EXPECT_LT(afterwards, 0.2);
}

} /* namespace */

} /* namespace interline::test */
