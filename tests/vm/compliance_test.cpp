/* SPDX-License-Identifier: MIT */
/* v4l2-compliance on the real daemon's nodes. */

#include <cstdlib>
#include <iostream>

#include <gtest/gtest.h>

#include "tests/support/process.h"
#include "tests/support/sensors.h"
#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/video.h"

namespace interline::test {

namespace {

/* Returns its report. Warnings leave its status at 0, so the totals are read too. */
std::string expectCompliance(Daemon &daemon, std::vector<std::string> arguments)
{
	/*
	 * It has two buffers and warns of any drop. On the daemon's processor, and ahead of it,
	 * it cannot fall behind when the host stalls one of the two.
	 */
	const std::string pid = std::to_string(daemon.process().pid());
	EXPECT_EQ(run({ "taskset", "--all-tasks", "--pid", "1", pid }).status, 0);
	const char *program = std::getenv("INTERLINE_COMPLIANCE");
	arguments.insert(arguments.begin(), { "taskset", "1", "chrt", "--fifo", "1",
					      program ? program : "v4l2-compliance" });
	const Outcome outcome = run(arguments);

	const size_t totals = outcome.out.rfind("Total for");
	EXPECT_TRUE(outcome.status == 0 && totals != std::string::npos &&
		    outcome.out.find("Failed: 0, Warnings: 0", totals) != std::string::npos)
		<< outcome.out << outcome.err;
	std::cout << outcome.out.substr(std::min(totals, outcome.out.size()));
	return outcome.out;
}

bool passed(const std::string &report, const std::string &test)
{
	const size_t line = report.find("test " + test);
	return line != std::string::npos &&
	       report.compare(report.find(':', line), 5, ": OK\n") == 0;
}

/* It checks the formats with each menu at its last item. A derived mode has no binnings. */
std::vector<std::string> unbinned(const std::string &derivedMode)
{
	return { "--mode", derivedMode };
}

TEST(Compliance, StreamsEveryWayWithVividExporting)
{
	Daemon daemon;
	ASSERT_EQ(run({ "modprobe", "vivid", "node_types=1", "num_inputs=1", "vid_cap_nr=20" })
			  .status,
		  0);
	/* Each of its many streams would first settle. Those of the next test do. */
	Video(daemon.node()).set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);

	const std::string report =
		expectCompliance(daemon, { "--device", daemon.node(), "--expbuf-device",
					   "/dev/video20", "--streaming=10" });
	for (const char *test : { "read/write", "blocking wait", "MMAP (select", "MMAP (epoll",
				  "DMABUF (no poll", "DMABUF (select" })
		EXPECT_TRUE(passed(report, test)) << test << " did not run:\n" << report;

	EXPECT_EQ(run({ "rmmod", "vivid" }).status, 0);
}

TEST(Compliance, WalksTheMediaDevice)
{
	Daemon daemon({ .arguments = unbinned("progressive:176x132+0+0") });
	const std::string report =
		expectCompliance(daemon, { "--media-device", daemon.mediaNode(), "--streaming=3" });
	EXPECT_TRUE(passed(report, "MEDIA_IOC_G_TOPOLOGY"));
	EXPECT_TRUE(passed(report, "VIDIOC_QUERYCAP"));
}

TEST(Compliance, AcceptsManyModesInterlaceAndMonochrome)
{
	for (const Daemon::Options &options : {
		     Daemon::Options{ .sensor = "icx432dqf" },
		     Daemon::Options{ .sensor = "icx639bka",
				      .arguments = unbinned("frame:752x582+0+0") },
		     Daemon::Options{ .sensor = exampleSensorFile() },
	     }) {
		Daemon daemon(options);
		expectCompliance(daemon, { "--device", daemon.node() });
	}
}

} /* namespace */

} /* namespace interline::test */
