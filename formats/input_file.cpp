/* SPDX-License-Identifier: MIT */
/* A whole file in memory. */

#include "formats/input_file.h"

#include <cstdio>
#include <cstring>
#include <memory>
#include <sys/stat.h>

#include <fmt/core.h>

#include "sensor_db/error.h"

namespace interline::formats {

std::string readFile(const std::filesystem::path &path, uint64_t limit)
{
	const auto refusal = [&](const std::string &cause) {
		return InputError(fmt::format("cannot read {}: {}", path.string(), cause));
	};
	const std::string tooLarge = fmt::format("it is beyond the limit of {} MiB", limit >> 20);

	const std::unique_ptr<FILE, int (*)(FILE *)> file(std::fopen(path.c_str(), "rbe"),
							  std::fclose);
	struct stat status = {};
	if (!file || fstat(fileno(file.get()), &status))
		throw refusal(std::strerror(errno));
	if (S_ISCHR(status.st_mode))
		throw refusal("it is a device");
	if (uint64_t(status.st_size) > limit)
		throw refusal(tooLarge);

	std::string bytes;
	bytes.reserve(status.st_size);
	char chunk[65536];
	while (const size_t count = std::fread(chunk, 1, sizeof(chunk), file.get())) {
		if (bytes.size() + count > limit)
			throw refusal(tooLarge);
		bytes.append(chunk, count);
	}
	if (std::ferror(file.get()))
		throw refusal(std::strerror(errno));
	return bytes;
}

} /* namespace interline::formats */
