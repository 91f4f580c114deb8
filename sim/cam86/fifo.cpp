/* SPDX-License-Identifier: MIT */
/* From the FT2232H's channel A to the host. */

#include "sim/cam86/fifo.h"

#include <algorithm>
#include <utility>

namespace interline::sim::cam86 {

namespace {

constexpr size_t kChipBytes = 4096;	     /* datasheet */
constexpr size_t kReadAheadBytes = 16 << 20; /* assumed: what Linux lets USB transfers hold */

} /* namespace */

void Fifo::write(Time at, Time length, std::span<const uint8_t> bytes)
{
	if (taken_ == bytes_.size()) {
		bytes_.clear();
		taken_ = 0;
	}

	const bool room = bytes_.size() - taken_ < kReadAheadBytes;
	if (!stall_ && !unplug_ && at >= stalledUntil_) {
		if (listening_ && room)
			bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
		return;
	}

	for (size_t i = 0; i < bytes.size(); i++) {
		const Time now = at + length * int64_t(i) / int64_t(bytes.size());
		const bool stalled = now < stalledUntil_;
		if (listening_ && room && (!stalled || inChip_ < kChipBytes)) {
			bytes_.push_back(bytes[i]);
			inChip_ = stalled ? inChip_ + 1 : 0;
		}

		if (stall_)
			stall_->after--;
		if (unplug_)
			unplug_->after--;
		beginOutages(now);
	}
}

size_t Fifo::read(Time now, std::span<uint8_t> buffer)
{
	if (now >= stalledUntil_)
		inChip_ = 0;

	const size_t count = std::min(buffer.size(), bytes_.size() - taken_ - inChip_);
	std::copy_n(bytes_.begin() + taken_, count, buffer.begin());
	taken_ += count;
	return count;
}

void Fifo::listen(bool listening)
{
	listening_ = listening;
	bytes_.clear();
	taken_ = inChip_ = 0;
}

void Fifo::stall(Time now, const Outage &outage)
{
	stall_ = outage;
	beginOutages(now);
}

void Fifo::unplug(Time now, const Outage &outage)
{
	unplug_ = outage;
	beginOutages(now);
}

bool Fifo::takeUnplugging()
{
	return std::exchange(wasOut_, false);
}

void Fifo::beginOutages(Time now)
{
	if (stall_ && !stall_->after) {
		stalledUntil_ = now + stall_->duration;
		stall_.reset();
	}
	if (unplug_ && !unplug_->after) {
		outUntil_ = now + unplug_->duration;
		wasOut_ = true;
		listening_ = false;
		unplug_.reset();
	}
}

} /* namespace interline::sim::cam86 */
