/* SPDX-License-Identifier: MIT */
/* The trigger and the strobe of one run on a board. */

#pragma once

#include <cstdint>
#include <utility>

#include "camera/board/board_driver.h"
#include "camera/source/frame_source.h"

namespace interline {

/* Its calls throw as the BoardDriver's do, and need a connection. */
class TriggerControl
{
public:
	explicit TriggerControl(BoardDriver &boardDriver) : boardDriver_(boardDriver) {}

	/* Throws InputError if the bitstream is too old for these settings. */
	void check(const ExposureRequest &settings) const;
	/* Otherwise a trigger is kept until the sensor is ready, and takes no new settings. */
	bool timed() const { return boardDriver_.has(fpga::ability::kTimedTrigger); }

	/* Before a start. */
	void arm(Trigger trigger, const fpga::Program &program);
	/* After it: repeats the software triggers whose frames the last run did not live to give.
	 */
	void resend();
	void setStrobe(const Strobe &strobe);

	void send(uint64_t count);
	/* So many frames have come since the start, or are known to be lost. */
	void answered(uint32_t frames);
	bool owesFrame() const { return owed_; }
	/* The next thing to happen is a software trigger. */
	bool awaitsHost() const { return trigger_ == Trigger::Software && !owed_; }

	/* Asks the FPGA. */
	void countMissed();
	uint64_t takeMissed() { return std::exchange(missed_, 0); }

private:
	void settle(uint32_t triggers);

	BoardDriver &boardDriver_;
	Trigger trigger_ = Trigger::None;
	uint64_t owed_ = 0; /* frames, for software triggers */
	uint32_t frames_ = 0;
	uint32_t lastCount_ = 0;
	uint64_t missed_ = 0;
};

} /* namespace interline */
