/* SPDX-License-Identifier: MIT */
/* One camera's daemon, and what it is to run. */

#pragma once

#include <filesystem>
#include <string>

#include "camera/source/open.h"
#include "pipeline/settings.h"

namespace interline {

constexpr unsigned kMaxThreads = 16;

/* The options of interlined, most of which a file can give. Only the board has no default. */
struct DaemonConfig {
	SourceOptions source = { .live = true };
	ModeName mode;

	std::string socket;
	pipeline::Quality quality = pipeline::Quality::Fast;
	unsigned threads = 0; /* as many as keep up */
	bool sharp = false;   /* as in ShimOptions */
	/* It is one program's own: it has no V4L2 node, and ends with its standard input. */
	bool owned = false;
};

/* Throws InputError. Relative paths in the file start at its folder. */
DaemonConfig loadConfig(const std::filesystem::path &file);

/* Runs until SIGTERM, SIGINT or SIGHUP. Throws InputError before it touches any device. */
void runService(const DaemonConfig &config);

/* Reads all that runService() would, and throws the same InputError. Gives a summary. */
std::string checkService(const DaemonConfig &config);

} /* namespace interline */
