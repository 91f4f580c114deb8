/* SPDX-License-Identifier: MIT */
/* The stills that wait to be downloaded. Each is kept as FITS, and converted when asked for. */

#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "camera/control/member.h"
#include "formats/raster.h"
#include "pipeline/settings.h"
#include "web/program.h"
#include "web/server/http.h"

namespace interline::web {

/* Any thread may call it, but only one at a time may download. */
class Album
{
public:
	static constexpr unsigned kMostPictures = 200;
	static constexpr uint64_t kMostBytes = 2000'000'000;

	/* How a still is to be developed. */
	struct Look {
		std::optional<pipeline::WhiteBalance> light;
		std::string calibration;
		/* Its file, which has the colours, and need not be one that we can open. */
		std::string sensor;
	};

	/* Throws InputError unless so many more fit. */
	void checkRoom(unsigned count, uint64_t pixels) const;
	void add(const formats::Raster &picture, Look look);
	/* That one, or all. */
	void remove(std::optional<unsigned> id);

	/* The state's members `pictures` and `room`. */
	Json json() const;
	/* For a name such as "12.png". */
	HttpResponse download(const std::string &name);

private:
	struct Entry {
		Json description;
		Look look;
		uint64_t bytes;
	};

	std::filesystem::path fileOf(unsigned id) const;
	uint64_t usedBytes() const;
	std::string convert(unsigned id, const Look &look, const std::string &extension) const;

	const ScratchFolder folder_;
	mutable std::mutex mutex_;
	std::map<unsigned, Entry> entries_;
	unsigned lastId_ = 0;
};

} /* namespace interline::web */
