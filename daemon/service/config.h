/* SPDX-License-Identifier: MIT */
/* What one daemon is to run. Its keys are also the options of interlined. */

#pragma once

#include <filesystem>
#include <string>

#include "camera/source/open.h"
#include "pipeline/settings.h"

namespace interline {

constexpr unsigned kMaxThreads = 16;

/* Each text that is left empty has a default, except the board. */
struct DaemonConfig {
	SourceOptions source = { .live = true };
	ModeName mode;

	std::string socket;
	pipeline::Quality quality = pipeline::Quality::Fast;
	unsigned threads = 0; /* as many as keep up */
};

/* Throws InputError. Relative paths in the file start at its folder. */
DaemonConfig loadConfig(const std::filesystem::path &file);

} /* namespace interline */
