/* SPDX-License-Identifier: MIT */
/* Judges the analogue chain by one frame's optical black. */

#include "camera/doctor/black_level.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/core.h>

#include "base/quantity.h"
#include "camera/doctor/doctor.h"
#include "sensor_db/frame_layout.h"

namespace interline {

namespace {

/* As shares of the converter's range. */
constexpr double kHighestBlack = 0.25;
constexpr double kHighestNoise = 0.02;
constexpr double kLit = 0.02;
/* As a share of the black samples. */
constexpr double kMostClipped = 0.01;

/* One column of the picture's lines, in DN. */
struct Column {
	double signal = 0; /* after CDS */
	double noise = 0;
	double level = 0;   /* of its first sample */
	double clipped = 0; /* the share of its samples at 0 */
};

Column measure(const FrameLayout &layout, unsigned samples, const RawFrame &frame, unsigned x)
{
	Column sums;
	for (const FrameLayout::PictureLine &line : layout.picture) {
		const pipeline::Field &field = frame.fields[line.source.field];
		const uint16_t *pixel =
			field.samples + line.source.index * field.stride + x * samples;
		const double signal = samples == 2 ? pixel[1] - pixel[0] : pixel[0];

		sums.signal += signal;
		sums.noise += signal * signal;
		sums.level += pixel[0];
		sums.clipped += pixel[0] == 0;
	}

	const double count = layout.height();
	const double mean = sums.signal / count;
	return { mean, std::sqrt(std::max(0.0, sums.noise / count - mean * mean)),
		 sums.level / count, sums.clipped / count };
}

void judgeLevel(const Column &black, double white)
{
	if (black.noise == 0 && black.clipped != 0)
		throw Ailment(
			"every sample is 0",
			"Check the converter's supply, clock and serial port, and converter.type.");
	if (black.clipped > kMostClipped)
		throw Ailment(
			"black is clipped at 0",
			"Run 'interline tune': a strobe on the reset pulse does that. Otherwise "
			"raise converter.black, or the offset ahead of a plain ADC.");
	if (black.level > kHighestBlack * white)
		throw Ailment(
			fmt::format("black lies at {:.0f} % of the converter's range",
				    100 * black.level / white),
			"Check the clamp and the offset ahead of the converter. The signal must "
			"rise with light, from near the bottom. A strobe on the reset pulse also "
			"does this: run 'interline tune'.");
	if (black.noise > kHighestNoise * white)
		throw Ailment(fmt::format("black has a noise of {:.0f} DN", black.noise),
			      "Run 'interline tune', which finds converter.latency and the "
			      "sampling strobes. Check the reset gate.");
}

[[noreturn]] void blameLatency(const std::string &symptom, const char *change, unsigned samples)
{
	throw Ailment(symptom, fmt::format("{} converter.latency by {}, or run 'interline tune'.",
					   change, samples));
}

/* Light in the optical black shows how far the picture has slid. True if there is any light. */
bool judgeLatency(const std::vector<Column> &columns, const FrameLayout &layout,
		  const Column &black, const RawFormat &format)
{
	const double threshold = kLit * format.whiteLevel;
	const auto lit = [&](const Column &column) {
		return column.signal > black.signal + threshold;
	};
	const auto first = columns.begin() + layout.active.first;
	const auto end = first + layout.active.count;

	const auto aboveBlack = [&](const Column &column) {
		return column.level > black.level + threshold;
	};
	if (format.samplesPerPixel == 2 &&
	    std::count_if(first, end, aboveBlack) > (end - first) / 8)
		throw Ailment("the reset and video samples have changed places",
			      "Raise or lower converter.latency by 1, or run 'interline tune'.");

	if (const auto late = std::find_if_not(end, columns.end(), lit) - end)
		blameLatency(fmt::format("the picture lies {} columns too far right", late),
			     "Raise", late * format.samplesPerPixel);

	const auto backwards = std::make_reverse_iterator(first);
	if (const auto early = std::find_if_not(backwards, columns.rend(), lit) - backwards)
		blameLatency(fmt::format("the picture lies {} columns too far left", early),
			     "Lower", early * format.samplesPerPixel);

	return lit(*first) && lit(*(end - 1));
}

/* Light beside the picture may then be the sensor's own, and a margin hides a slide. */
std::string latencyVerdict(const Sensor &sensor, const std::vector<Column> &columns,
			   const FrameLayout &layout, const Column &black, const RawFormat &format)
try {
	if (!judgeLatency(columns, layout, black, format))
		return "light the sensor to check the latency";
	return sensor.device.columns.margins == Margins()
		       ? "the latency is right"
		       : "the black gets no light, and only 'interline tune' can check the latency";
} catch (Ailment &ailment) {
	if (sensor.assumes("columns"))
		ailment.cure += " The sensor's file only assumes which columns are lit, and may be "
				"wrong instead. Tuning measures both.";
	throw;
}

} /* namespace */

std::string judgeBlack(const SourceInfo &info, const Mode &mode, const RawFrame &frame)
{
	const FrameLayout layout = frameLayout(info.sensor, mode);
	const RawFormat &format = info.format;

	std::vector<Column> columns(layout.lineLength);
	for (unsigned x = 0; x < layout.lineLength; x++)
		columns[x] = measure(layout, format.samplesPerPixel, frame, x);

	/* A dark one, which neither a wrong latency nor a bad column moves. */
	std::vector<Column> blacks(&columns[layout.black.first],
				   &columns[layout.black.first] + layout.black.count);
	if (blacks.empty())
		return "this sensor has no optical black to judge by";
	std::ranges::sort(blacks, {},
			  [](const Column &column) { return column.level + column.signal; });
	const Column &black = blacks[blacks.size() / 4];

	judgeLevel(black, format.whiteLevel);

	return fmt::format("{:.0f} DN of {}, with a noise of {:.1f} DN ({} at the sensor); {}",
			   black.level, format.whiteLevel, black.noise,
			   formatQuantity(std::round(black.noise * format.voltsPerCode * 1e6) / 1e6,
					  Unit::Volt),
			   latencyVerdict(info.sensor, columns, layout, black, format));
}

} /* namespace interline */
