/* SPDX-License-Identifier: MIT */
/* The installed service, for a camera named "scope". */

#pragma once

#include <gtest/gtest.h>

#include "camera/control/client.h"
#include "tests/support/child.h"
#include "tests/support/files.h"
#include "tests/support/process.h"

namespace interline::test {

using State = Health::State;
using Words = std::vector<std::string>;

inline const std::filesystem::path kLinks = "/dev/interline-board";
inline const std::string kInterline = "/usr/local/bin/interline";
inline const std::string kBoard = "/etc/interline/scope.yaml";
inline const std::string kUnit = "interlined@scope";
inline const std::string kNode = "/dev/v4l/by-id/interline-scope-video-index0";

inline std::string output(const Words &command)
{
	const Outcome outcome = run(command);
	EXPECT_EQ(outcome.status, 0) << command[0] << ": " << outcome.out << outcome.err;
	return outcome.out;
}

inline std::string example(const std::string &name)
{
	return readFile(sourceDir() / "udev/examples" / name);
}

inline Health health()
{
	try {
		return queryStatus(findControlSocket("scope")).health;
	} catch (const std::runtime_error &error) {
		return { .state = State::Failed, .lastFault = error.what() };
	}
}

inline bool reaches(State state)
{
	return eventually([&] { return health().state == state; });
}

} /* namespace interline::test */
