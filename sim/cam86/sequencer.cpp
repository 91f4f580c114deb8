/* SPDX-License-Identifier: MIT */
/* What the firmwares have in common. All three have the same vertical levels. */

#include "sim/cam86/sequencer.h"

#include <fmt/core.h>

namespace interline::sim::cam86 {

namespace {

constexpr uint8_t kRestSteps[] = { 0xcf };
constexpr uint8_t kShiftSteps[] = { 0xcb, 0xdb, 0xda, 0xfa, 0xea, 0xee, 0xce, 0xcf };
constexpr uint8_t kTransferSteps[] = { 0xc7, 0xc7, 0xc7, 0xc7, 0xcb, 0xd9, 0xd9, 0xd9,
				       0xd9, 0xdb, 0xfa, 0xea, 0xee, 0xce, 0xcf };

} /* namespace */

Steps repeated(std::initializer_list<std::pair<unsigned, Steps>> parts)
{
	Steps steps;
	for (const auto &[count, pattern] : parts)
		for (unsigned i = 0; i < count; i++)
			steps.insert(steps.end(), pattern.begin(), pattern.end());
	return steps;
}

Sequencer::Sequencer(Circuit &circuit, Time step, Time tail)
	: circuit_(circuit), step_(step), tail_(tail)
{
}

Time Sequencer::run(Time until)
{
	for (; !acts_.empty(); acts_.pop_front()) {
		const Act &act = acts_.front();
		if (at_ + act.length > until)
			return act.steps.empty() ? until : at_;

		if (act.vertical)
			for (int64_t i = 0; const uint8_t step : act.steps)
				circuit_.vertical(at_ + step_ * i++,
						  act.amplifier ? step : step & 0x7f);
		else if (!act.steps.empty())
			circuit_.horizontal(at_, act.length, act.steps);
		at_ += act.length;
	}
	return until;
}

void Sequencer::restart(Time now)
{
	acts_.clear();
	at_ = now;
}

void Sequencer::wait(Time length)
{
	acts_.push_back({ length });
}

void Sequencer::vertical(std::span<const uint8_t> steps)
{
	acts_.push_back({ step_ * int64_t(steps.size()) + tail_, steps, true, amplifier });
}

void Sequencer::horizontal(std::span<const uint8_t> steps, Time length)
{
	acts_.push_back({ length, steps });
}

void Sequencer::shift(unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		vertical(kShiftSteps);
}

void Sequencer::transfer()
{
	shift();
	vertical(kTransferSteps);
}

void Sequencer::rest()
{
	vertical(kRestSteps);
}

/* No firmware checks, and each takes a count of 0 for its counter's whole range. */
void Sequencer::judgeRows(unsigned first, unsigned count)
{
	if (!count || first + count > circuit_.lines())
		circuit_.breach(fmt::format("a frame of {} lines from line {}, of the sensor's {}",
					    count, first, circuit_.lines()));
}

} /* namespace interline::sim::cam86 */
