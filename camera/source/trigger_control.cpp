/* SPDX-License-Identifier: MIT */
/* The trigger and the strobe of one run on a board. */

#include "camera/source/trigger_control.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"

namespace interline {

namespace {

/* Of software triggers that come at once, the FPGA can take one and hold one. */
constexpr uint64_t kMostAtOnce = 2;

uint32_t timedMode(Trigger trigger)
{
	using namespace fpga::trigger;

	return kEnabled | kTimed | (trigger == Trigger::Falling ? kFalling : 0) |
	       (trigger == Trigger::Software ? kIgnorePin : 0);
}

} /* namespace */

void TriggerControl::check(const ExposureRequest &settings) const
{
	const auto require = [&](bool needed, uint32_t ability) {
		if (needed && !boardDriver_.has(ability))
			throw InputError("the FPGA's bitstream is too old for " +
					 fpga::nameAbilities(ability) + ": load a newer one");
	};
	require(settings.trigger == Trigger::Falling, fpga::ability::kTimedTrigger);
	require(settings.strobe != Strobe{}, fpga::ability::kStrobe);
}

void TriggerControl::arm(Trigger trigger, const fpga::Program &program)
{
	fpga::Driver &driver = boardDriver_.fpga();

	trigger_ = trigger;
	frames_ = 0;
	if (trigger == Trigger::None || !timed()) {
		driver.setTrigger(trigger == Trigger::None ? 0 : fpga::trigger::kEnabled);
		return;
	}

	driver.write(fpga::reg::TriggerDelay, program.triggerDelay);
	driver.setTrigger(timedMode(trigger));
	lastCount_ = driver.missedTriggers();
}

void TriggerControl::resend()
{
	send(std::exchange(owed_, 0));
}

void TriggerControl::setStrobe(const Strobe &strobe)
{
	const auto clocks = [&](double seconds) {
		return uint32_t(std::llround(seconds * boardDriver_.pixelClock()));
	};
	if (boardDriver_.has(fpga::ability::kStrobe))
		boardDriver_.fpga().setStrobe(
			{ clocks(strobe.delay),
			  std::max<uint32_t>(clocks(strobe.width), strobe.width > 0),
			  strobe.activeLow });
}

/* They are owed before they are sent, so that a fault on the way loses none. */
void TriggerControl::send(uint64_t count)
{
	if (trigger_ != Trigger::Software || !count)
		return;

	const uint64_t sent = std::min(count, kMostAtOnce);
	missed_ += count - sent;
	/* An older bitstream does not tell which it has missed. */
	owed_ = timed() ? owed_ + sent : 1;

	for (uint64_t i = 0; i < sent; i++)
		boardDriver_.fpga().softTrigger();
	countMissed();
}

void TriggerControl::answered(uint32_t frames)
{
	settle(frames - std::exchange(frames_, frames));
}

void TriggerControl::settle(uint32_t triggers)
{
	owed_ -= std::min<uint64_t>(owed_, triggers);
}

/* The FPGA's counter wraps, and goes back if it is reset. */
void TriggerControl::countMissed()
{
	if (trigger_ == Trigger::None || !timed())
		return;

	const uint32_t count = boardDriver_.fpga().missedTriggers();
	const uint32_t more = std::max(0, int32_t(count - std::exchange(lastCount_, count)));
	missed_ += more;
	settle(more);
}

} /* namespace interline */
