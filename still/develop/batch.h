/* SPDX-License-Identifier: MIT */
/* One job for each of many files, on all cores. */

#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace interline {

/* Gives its warnings. An InputError names the file. */
using BatchJob = std::function<std::vector<std::string>(const std::filesystem::path &)>;

/*
 * Tells of progress on standard error. A bad file is reported and the rest go on, and the result
 * is how many were bad. Any other exception, as for a full disk, ends the run and is thrown on.
 */
size_t runBatch(const std::vector<std::filesystem::path> &files, const BatchJob &job);

} /* namespace interline */
