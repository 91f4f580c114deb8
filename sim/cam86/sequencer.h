/* SPDX-License-Identifier: MIT */
/* What the firmwares have in common: a queue of waits and waveforms, played out in time. */

#pragma once

#include <deque>
#include <initializer_list>
#include <vector>

#include "sim/cam86/microcontroller.h"

namespace interline::sim::cam86 {

using Steps = std::vector<uint8_t>;

/* Joins patterns, each repeated so many times. */
Steps repeated(std::initializer_list<std::pair<unsigned, Steps>> parts);

class Sequencer
{
public:
	/* Each level of a vertical waveform lasts `step`, and the last one `tail` more. */
	Sequencer(Circuit &circuit, Time step, Time tail);

	bool busy() const { return !acts_.empty(); }
	/* Plays what ends by `until`. Returns as Microcontroller::run() does. */
	Time run(Time until);
	/* When the last act ended. */
	Time time() const { return at_; }
	/* Forgets the queue. What is queued next begins `now`. */
	void restart(Time now);

	/* These queue. Steps are borrowed. */
	void wait(Time length);
	void vertical(std::span<const uint8_t> steps);
	void horizontal(std::span<const uint8_t> steps, Time length);
	void shift(unsigned count = 1);
	/* From the photodiodes to the vertical register. */
	void transfer();
	void rest();

	/* The amplifier's supply, in the waveforms that are queued from now on. */
	bool amplifier = true;

	/* Reports rows that the sensor does not have. */
	void judgeRows(unsigned first, unsigned count);

private:
	struct Act {
		Time length;
		std::span<const uint8_t> steps = {};
		bool vertical = false;
		bool amplifier = false;
	};

	Circuit &circuit_;
	const Time step_;
	const Time tail_;
	std::deque<Act> acts_;
	Time at_{};
};

} /* namespace interline::sim::cam86 */
