/* SPDX-License-Identifier: MIT */
/* Copies of others' frames, for a client that only watches. */

#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "camera/control/reply.h"
#include "daemon/service/shared_source.h"
#include "still/files/encoding.h"

namespace interline {

/* It holds one frame. The camera's thread never waits for it: others are skipped meanwhile. */
class Tap : public SharedSource::Watcher
{
public:
	/* `filled` is called on the camera's thread. */
	Tap(int version, std::function<void()> filled)
		: version_(version), filled_(std::move(filled))
	{
	}

	void see(const SourceInfo &info, const Mode &mode, const RawFrame &frame) override
	{
		if (full_)
			return;

		if (!record_ || mode.name != mode_) {
			record_.emplace(info, mode);
			mode_ = mode.name;
			line_ = formatWatched(mode_, record_->bytes().size(), version_);
		}
		record_->encode(frame);
		full_ = true;
		filled_();
	}

	/* These two last from the call of `filled` until that of empty(). */
	const std::string &line() const { return line_; }
	std::span<const uint8_t> record()
	{
		return record_ ? record_->bytes() : std::span<uint8_t>();
	}
	void empty() { full_ = false; }

private:
	const int version_;
	const std::function<void()> filled_;
	std::string mode_;
	std::string line_;
	std::optional<FrameRecord> record_;
	std::atomic<bool> full_ = false;
};

} /* namespace interline */
