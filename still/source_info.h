/* SPDX-License-Identifier: MIT */
/* What a camera says of itself, and of each raw frame. A recording keeps both. */

#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "pipeline/source.h"
#include "sensor_db/sensor.h"

namespace interline {

/* What the samples mean. They fill 16 bits from the top. Levels are in DN, at a gain of 1. */
struct RawFormat {
	unsigned samplesPerPixel = 2; /* reset and video, or 1 from an analogue front end */
	unsigned whiteLevel = 0;      /* the converter's highest code */
	double blackLevel = 0;	      /* nominal, after CDS; the optical black has the true one */
	double voltsPerCode = 0;      /* at the sensor's output */
	double saturation =
		0; /* of one photodiode, as the datasheet promises it; 0 if it does not */

	bool operator==(const RawFormat &) const = default;
};

/*
 * A camera whose own firmware clocks the sensor. It has windows and one square binning, and no slow
 * scan, quiet mode, fixed rate, trigger or strobe.
 */
struct FixedTiming {
	unsigned bin;
	/* In seconds. */
	double shortestExposure;
	double exposureStep;
};

struct SourceInfo {
	std::string name; /* of the board */
	Sensor sensor;	  /* with only the modes that this source can give */
	RawFormat format;
	bool mechanicalShutter = false;
	double maxGain = 1;
	bool adjustable = true; /* a recording does not follow the settings */
	/* "none", or a checksum of the tuning that is in use. Empty if it is not known. */
	std::string tuning;
	std::optional<FixedTiming> fixedTiming;
};

constexpr double kMaxExposure = 3600;

/* A whole frame. Its samples last until the next call on its source. */
struct RawFrame : pipeline::Frame {
	/* From 0 at start(). A gap is a dropped frame. */
	uint32_t sequence = 0;
	/*
	 * The end of the exposure, on CLOCK_MONOTONIC or the simulator's virtual clock. If the
	 * frame is interlaced, of its first field's.
	 */
	std::chrono::nanoseconds timestamp{};
	/* It was taken with the latest settings, and not with earlier ones still under way. */
	bool current = true;
};

/* A mode's frames, as the pipeline needs them described. */
pipeline::Source describe(const SourceInfo &info, const Mode &mode);

} /* namespace interline */
