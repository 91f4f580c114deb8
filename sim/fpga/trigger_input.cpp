/* SPDX-License-Identifier: MIT */
/* Which triggers the modelled gateware takes, and when. */

#include "sim/fpga/trigger_input.h"

#include <algorithm>
#include <utility>

namespace interline::sim {

using namespace fpga;

void TriggerInput::configure(uint32_t mode)
{
	mode_ = mode;
	if (!timed())
		listeningSince_ = heldSince_ = std::nullopt;
}

void TriggerInput::forget()
{
	listeningSince_ = heldSince_ = std::nullopt;
	release_ = 0;
}

uint64_t TriggerInput::nextEvent() const
{
	return std::min(edges_.empty() ? UINT64_MAX : edges_.front().arrival,
			listeningSince_ && heldSince_ ? std::max(*listeningSince_, *heldSince_) + 1
						      : UINT64_MAX);
}

bool TriggerInput::update(uint64_t now, bool running)
{
	bool edge = false;
	for (; !edges_.empty() && edges_.front().arrival == now; edges_.pop_front())
		edge |= edges_.front().rising == !(mode_ & trigger::kFalling);
	edge &= running && !(mode_ & trigger::kIgnorePin);
	if (!timed())
		return edge;

	const bool ready = listeningSince_.value_or(now) < now;
	if (edge && !ready)
		miss(now);
	if (!ready || !(edge || heldSince_))
		return false;

	listeningSince_ = heldSince_ = std::nullopt;
	release_ = now + delay_ + 1;
	return true;
}

bool TriggerInput::softTrigger(uint64_t now)
{
	if (timed() && heldSince_)
		miss(now);
	else if (timed())
		heldSince_ = now;
	return !timed();
}

void TriggerInput::listen(uint64_t now)
{
	if (timed())
		listeningSince_ = listeningSince_.value_or(now);
}

uint64_t TriggerInput::linger(uint64_t now) const
{
	return release_ - std::min(now, release_);
}

/* The counter takes one step in a clock. */
void TriggerInput::miss(uint64_t now)
{
	missed_ += std::exchange(lastMiss_, now) != now;
}

} /* namespace interline::sim */
