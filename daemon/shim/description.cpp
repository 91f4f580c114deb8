/* SPDX-License-Identifier: MIT */
/* All that the kernel is told of a camera. */

#include "daemon/shim/shim.h"

#include <algorithm>
#include <cmath>
#include <string_view>

#include <fmt/core.h>

#include "base/error.h"
#include "daemon/shim/controls.h"

namespace interline::shim {

namespace {

/* It leaves a few lines of a mode that skips most rows. */
constexpr unsigned kMinCrop = 32;

/* V4L2's names are short and in ASCII. */
void copyText(std::string_view text, char (&to)[INTERLINE_NAME_SIZE])
{
	std::ranges::transform(text.substr(0, sizeof(to) - 1), to,
			       [](char c) { return c >= ' ' && c <= '~' ? c : '?'; });
}

void checkLimits(const Sensor &sensor, size_t modes, std::span<const Offer> offers)
{
	if (modes > INTERLINE_MAX_MODES || offers.size() > INTERLINE_MAX_OFFERS)
		throw InputError(fmt::format(
			"{} has {} modes with {} formats; a video node takes {} with {}",
			sensor.name, modes, offers.size(), INTERLINE_MAX_MODES,
			INTERLINE_MAX_OFFERS));

	for (const Offer &offer : offers) {
		const auto [width, height] = offer.config.size;
		if (std::max(width, height) > INTERLINE_MAX_DIMENSION ||
		    offer.bytes() > INTERLINE_MAX_IMAGE_SIZE)
			throw InputError(fmt::format("{}: {}x{} is too large for a video node",
						     sensor.name, width, height));
	}
}

unsigned forcedMode(const Sensor &sensor, std::span<const ModeInfo> modes, const ModeName &name)
{
	if (name == ModeName{})
		return 0;
	const auto nameOf = [](const ModeInfo &info) { return info.mode.name; };
	return std::ranges::find(modes, chooseMode(sensor, name).name, nameOf) - modes.begin() + 1;
}

uint32_t nanometres(double metres)
{
	return std::lround(metres * 1e9);
}

} /* namespace */

interline_description describeCamera(const SourceInfo &info, std::span<const ModeInfo> modes,
				     std::span<const Offer> offers, const ShimOptions &options)
{
	const Device &device = info.sensor.device;
	checkLimits(info.sensor, modes.size(), offers);

	interline_description description{};
	copyText(options.name, description.name);
	copyText(info.sensor.name, description.model);
	description.pixel_array = { device.columns.effective, device.rows.effective };
	description.min_crop =
		std::min({ kMinCrop, device.columns.effective, device.rows.effective });
	description.appends_raw = 1;
	description.pixel_size = { nanometres(device.columns.pitch),
				   nanometres(device.rows.pitch) };
	for (const ModeInfo &mode : modes)
		copyText(mode.mode.name, description.modes[description.num_modes++]);
	for (const Offer &offer : offers) {
		const unsigned index = description.num_offers++;
		description.offers[index] = offer.v4l2;
		description.max_crop_heights[index] = offer.band ? offer.band->rows() : 0;
		description.binnings[index] = offer.binning;
		description.crop_steps[index] = offer.cropStep;
	}
	describeControls(info, modes, forcedMode(info.sensor, modes, options.mode), description);
	return description;
}

} /* namespace interline::shim */
