/* SPDX-License-Identifier: MIT */
/* One camera's daemon. */

#pragma once

#include "daemon/service/config.h"

namespace interline {

/* Runs until SIGTERM, SIGINT or SIGHUP. Throws InputError before it touches any device. */
void runService(const DaemonConfig &config);

/* Reads all that runService() would, and throws the same InputError. Gives a summary. */
std::string checkService(const DaemonConfig &config);

} /* namespace interline */
