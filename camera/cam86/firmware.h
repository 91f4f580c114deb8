/* SPDX-License-Identifier: MIT */
/* How each firmware times an exposure, and lays out its rows. Times are in seconds. */

#pragma once

namespace interline::cam86 {

/* An exposure that a firmware can give. */
struct ExposurePlan {
	unsigned count; /* as the firmware is told */
	double seconds;
	/* From the command that reads the frame to the exposure's end. */
	double remainder;
	/* The host begins it, with the amplifier off, and times all but the remainder. */
	bool byHost;
};

/*
 * A firmware has three ways. For a short count it clears the vertical register, drains the
 * photodiodes and waits. For a longer one it drains first, and clears at the end of the wait. Past
 * that it does not drain at all, and so ends an exposure that the host has begun.
 */
struct Firmware {
	ExposurePlan plan(double seconds) const;

	double lead;	 /* after the command, before anything else */
	double tick;	 /* of the count */
	double shortest; /* with a count of 0 */
	double clearing;
	unsigned longestShort;
	unsigned allowance; /* the counts that it takes off the wait, for the clearing */
	unsigned longestTimed;
	bool waitsPastTimed;

	/* Words in each row beyond its pixels, and before its first pixel. */
	unsigned spareWords;
	unsigned firstWord;
	unsigned firstBinnedWord;
};

/*
 * Derived: counted in the source, and timed by scripts/test-cam86-firmware. The original firmware
 * and axsdenied's are alike in all this. The converter's latency puts the end of a binned row into
 * the next.
 */
inline constexpr Firmware kCam86 = { .lead = 0,
				     .tick = 1.01175e-3,
				     .shortest = 0.087e-3,
				     .clearing = 49.09e-3,
				     .longestShort = 55,
				     .allowance = 55,
				     .longestTimed = 1000,
				     .waitsPastTimed = true,
				     .spareWords = 4,
				     .firstWord = 4,
				     .firstBinnedWord = 7 };

/* Derived from the binary of version 1.0, which has not been run. `shortest` is assumed. */
inline constexpr Firmware kCam87 = { .lead = 50e-3,
				     .tick = 1e-3,
				     .shortest = 0.09e-3,
				     .clearing = 16.6e-3,
				     .longestShort = 19,
				     .allowance = 17,
				     .longestTimed = 500,
				     .waitsPastTimed = false,
				     .spareWords = 0,
				     .firstWord = 0,
				     .firstBinnedWord = 0 };

} /* namespace interline::cam86 */
