/* SPDX-License-Identifier: MIT */
/* The options for what is written, and for how a developed picture is to look. */

#include "cli/frames/picture_options.h"

#include <algorithm>
#include <thread>

#include "base/text.h"

namespace interline::cli {

namespace {

using formats::FileType;
using pipeline::PixelFormat;

PixelFormat formatFor(const Arguments &arguments, FileType type)
{
	const bool deep = arguments.choice("--depth", { "8", "16" }) == 1;
	if (deep && type != FileType::Png && type != FileType::Ppm && type != FileType::Tiff)
		arguments.fail("--depth", "16 bits are for .png, .ppm and .tif");

	if (type == FileType::Y4m)
		return PixelFormat::Yu12;
	if (type == FileType::Pgm)
		return PixelFormat::Grey;
	return deep || type == FileType::Fits ? PixelFormat::Rgb48 : PixelFormat::Rgb24;
}

} /* namespace */

std::vector<Option> pictureOptions()
{
	return {
		{ "--format", "EXT", "The format, where the output's name has no extension" },
		{ "--calibration", "PATH",
		  "A calibration folder or file, or 'none' (default: the camera's own)" },
		{ "--size", "WxH", "Size of the picture (default: whole, in square pixels)" },
		{ "--quality", "fast|best", "Demosaic (default: best, but fast for .y4m)" },
		{ "--depth", "8|16", "Bits in each channel (default: 8)" },
		{ "--white-balance", "KELVIN",
		  "The light, such as 3200K (default: as a DNG states it, or auto)" },
		{ "--sharpness", "0..4", "Sharpening; 0 is off (default: 1)" },
		{ "--denoise", "0..4", "Noise reduction; 0 is off (default: 1)" },
		{ "--interlaced", "", "Leave each field of an interlaced frame its own lines" },
	};
}

std::optional<FileType> outputType(const Arguments &arguments)
{
	const std::optional<FileType> named = formats::fileType(arguments.text("--output"));
	if (!arguments.has("--format"))
		return named;

	const std::optional<FileType> type = formats::fileType("a." + arguments.text("--format"));
	if (!type)
		arguments.fail("--format", suggest(arguments.text("--format"),
						   { "png", "jpg", "ppm", "tif", "y4m", "dng",
						     "fits", "pgm", "ser", "ilraw" }));
	if (named && named != type)
		arguments.fail("--format", "the output's extension says another");
	return type;
}

Look lookFrom(const Arguments &arguments, FileType type)
{
	constexpr unsigned kMaxThreads = 4;

	Look look;
	auto &[config, controls, light] = look;
	config.format = formatFor(arguments, type);
	if (const auto size = arguments.numbers("--size", "WxH")) {
		config.size = { (*size)[0], (*size)[1] };
		formats::checkSize(config.size.width, config.size.height);
	}
	config.quality = pipeline::Quality(
		arguments.choice("--quality", { "fast", "best" }).value_or(type != FileType::Y4m));
	if (arguments.has("--interlaced"))
		config.scan = pipeline::Scan::Interlaced;
	config.threads = std::clamp(std::thread::hardware_concurrency(), 1U, kMaxThreads);

	controls.sharpness = arguments.quantity("--sharpness", Unit::None, 0, 4).value_or(1);
	controls.denoise = arguments.quantity("--denoise", Unit::None, 0, 4).value_or(1);
	if (arguments.text("--white-balance") == "auto")
		return look;
	if (const auto kelvin = arguments.quantity("--white-balance", Unit::Kelvin, 2000, 15000))
		light = controls.whiteBalance = { .kelvin = *kelvin };
	return look;
}

} /* namespace interline::cli */
