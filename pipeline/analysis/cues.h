/* SPDX-License-Identifier: MIT */
/* The white balance's fitted numbers. scripts/train-balance writes this file. */

#pragma once

namespace interline::pipeline {

/* A reach is the distance in chroma at which a colour stops counting. */
/* clang-format off */
struct Cues {
	float roughlyGrey = 0.908; /* the reach of pale colours */
	float greyPower = 0.544; /* the odds grow as this power of the votes for grey */
	float greyScaleGain = 4.09; /* in log odds, for a variance of 1 in the greys' lightness */
	float bluePenalty = 2.56; /* in log odds, for a picture that is blue all over */
	float foliageRed = -0.745; /* the chroma of foliage */
	float foliageBlue = -1.27;
	float foliageReach = 0.422;
	float foliageGain = 86.1; /* added to odds of 1, for a picture full of it */
	float daylightWidth = 15.1; /* a standard deviation, in mireds */
	float daylightGain = 5.38; /* added to odds of 1 */
	float rawGreyReach = 0.722; /* from here on, for filters that are not known */
	float rawFoliageRed = -0.14;
	float rawFoliageBlue = -0.766;
	float rawFoliageReach = 0.7;
	float rawFoliageGain = 25.3; /* in log odds, for a picture full of it */
	float skyWidth = 0.148; /* the standard deviation of the light from the commonest colour */
};
/* clang-format on */

} /* namespace interline::pipeline */
