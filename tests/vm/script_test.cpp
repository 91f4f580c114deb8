/* SPDX-License-Identifier: MIT */
/* scripts/vm as a user runs it. Unlike its neighbours, this runs on the host. */

#include <gtest/gtest.h>

#include "tests/support/files.h"
#include "tests/support/process.h"
#include "tests/vm/harness/scene.h"

namespace interline::test {

namespace {

Outcome runVm(const TempDir &folder, const std::vector<std::string> &arguments)
{
	std::vector<std::string> command{ "env", "-C", folder.path(), sourceDir() / "scripts/vm" };
	command.insert(command.end(), arguments.begin(), arguments.end());
	return run(command);
}

TEST(VmScript, RecordsTheSceneIntoTheCurrentFolder)
{
	const TempDir folder;
	const TempDir elsewhere;
	const char *script = "ffmpeg -loglevel error -f v4l2 -i /dev/video0 -fps_mode passthrough "
			     "-frames:v 3 -pix_fmt rgb24 out.rgb;"
			     "ls /sys/class/net; touch \"$1\"; echo words >&2; exit 7";
	const Outcome outcome = runVm(folder, { "--sensor", "ICX205AK", "--scene", sceneFile(),
						"--", "sh", "-c", script, "-", elsewhere / "a b" });
	EXPECT_EQ(outcome.status, 7);
	EXPECT_EQ(outcome.out, "lo\n") << "it has no network";
	EXPECT_TRUE(outcome.err.ends_with("words\n")) << outcome.err;
	EXPECT_TRUE(is_empty(elsewhere.path()));
	EXPECT_TRUE(showsScene(lastPicture(readFile(folder / "out.rgb"), 1392, 1040)));
}

TEST(VmScript, RefusesBadArgumentsInOneLine)
{
	const TempDir folder;
	const std::pair<std::vector<std::string>, std::string> cases[] = {
		{ { "--kernel", "5.10", "--", "true" }, "6.12" },
		{ { "--cpus", "0", "--", "true" }, "1 to 99" },
		{ { "--sensor", "icx1", "--", "true" }, "icx205ak" },
		{ { "--mode", "fast", "--", "true" }, "progressive" },
		{ { "--scene", "absent.png", "--", "true" }, "absent.png" },
		{ { "--scene", "--", "true" }, "needs a value" },
		{ { "--colour" }, "--colour" },
		{ {}, "no command" },
	};
	for (const auto &[arguments, words] : cases) {
		const Outcome outcome = runVm(folder, arguments);
		EXPECT_EQ(outcome.status, 2) << words;
		EXPECT_NE(outcome.err.find(words), std::string::npos) << outcome.err;
		EXPECT_EQ(outcome.err.find('\n') + 1, outcome.err.size()) << outcome.err;
	}
}

TEST(VmScript, NamesWhatRunsOnAMachineThatCannotBootIt)
{
	const TempDir folder;
	writeFile(folder / "dpkg", "#!/bin/sh\necho arm64\n");
	permissions(folder / "dpkg", std::filesystem::perms::owner_all);

	for (const char *script : { "demo", "test", "vm true" }) {
		const Outcome outcome = run({ "sh", "-c", R"(PATH=$1:$PATH; cd "$0" && scripts/$2)",
					      sourceDir(), folder.path(), script });
		EXPECT_EQ(outcome.status, 2) << script;
		EXPECT_EQ(outcome.out, "") << script;
		for (const char *words : { "for arm64", "scripts/test quick", "scripts/install" })
			EXPECT_NE(outcome.err.find(words), std::string::npos) << outcome.err;
	}
}

} /* namespace */

} /* namespace interline::test */
