/* SPDX-License-Identifier: MIT */
/* The real daemon, serving a camera for the length of a test. */

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tests/support/child.h"

namespace interline::test {

/* A Bayer sensor of 176x132, which an emulated processor keeps up with. The rate is 6 or more. */
std::string tinySensor(unsigned framesPerSecond = 15);

/* The /dev/videoN of the camera with that name, or "". */
std::string findNode(const std::string &name);

/* Unbinds that camera's driver, which removes its nodes at once. */
void unbindCamera(const std::string &name);

class Daemon
{
public:
	struct Options {
		std::string name = "test";
		std::string sensor = tinySensor();
		/* The simulated one looks at sceneFile(). */
		std::string board = "sim";
		std::vector<std::string> arguments;
		/* Whether to wait for the node. */
		bool await = true;
	};

	Daemon();
	explicit Daemon(Options options);
	/* Removes the nodes too, so that the next test gets a camera as new. */
	~Daemon();

	/* Again, after process() has ended. */
	void start();
	/* Returns once it serves its node. Throws, with its log, if it never does. */
	void await();

	Child &process() { return *process_; }
	std::string node() const { return findNode(options_.name); }
	std::string mediaNode() const;

private:
	bool serves() const;

	Options options_;
	std::unique_ptr<Child> process_;
};

} /* namespace interline::test */
