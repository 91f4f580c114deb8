/* SPDX-License-Identifier: MIT */
/* The options for what is written, and for how a developed picture is to look. */

#include "cli/frames/picture_options.h"

#include <algorithm>
#include <thread>

#include "base/text.h"
#include "pipeline/colour/colour_model.h"

namespace interline::cli {

namespace {

using formats::FileType;
using pipeline::PixelFormat;

constexpr const char *kWhite = "--white-balance";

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

/* KELVIN, R,B or KELVIN,R,B. */
pipeline::WhiteBalance lightFrom(const Arguments &arguments)
{
	using pipeline::ColourModel;

	const std::vector<Arguments> parts = arguments.parts(kWhite);
	pipeline::WhiteBalance light;
	if (parts.size() != 2)
		light.kelvin = *parts[0].quantity(kWhite, Unit::Kelvin, ColourModel::kMinKelvin,
						  ColourModel::kMaxKelvin);
	const auto gain = [](const Arguments &part) {
		return *part.quantity(kWhite, Unit::None, ColourModel::kMinGain,
				      ColourModel::kMaxGain);
	};
	if (parts.size() > 1) {
		light.red = gain(parts[parts.size() - 2]);
		light.blue = gain(parts.back());
	}
	return light;
}

void chooseWhite(const Arguments &arguments, Look &look)
{
	const std::string text = lowerCase(arguments.text(kWhite, "auto"));
	if (text == "auto")
		return;

	if (text == "flat") {
		look.whiteFromFlat = true;
	} else if (text.find_first_of("0123456789") == std::string::npos ||
		   std::ranges::count(text, ',') > 2) {
		arguments.fail(kWhite,
			       quote(arguments.text(kWhite)) +
				       " is not auto, flat, or like 3200K, 1.2,0.9 or 64x64+0+0");
	} else if (text.find('x') != std::string::npos && text.find(',') == std::string::npos) {
		const std::vector<unsigned> numbers = *arguments.numbers(kWhite, "WxH+X+Y");
		look.whiteArea = { { numbers[2], numbers[3] }, { numbers[0], numbers[1] } };
	} else {
		look.light = look.controls.whiteBalance = lightFrom(arguments);
	}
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
		{ kWhite, "auto|flat|KELVIN|R,B|WxH+X+Y",
		  "The flat's light, one such as 3200K, gains of red and blue, or an area that is "
		  "white (default: as a DNG states it, or auto)" },
		{ "--metering", "average|highlights",
		  "With highlights, the brightest thing is just below white (default: average)" },
		{ "--sharpness", "0..4", "Sharpening; 0 is off (default: 1)" },
		{ "--denoise", "0..4", "Noise reduction; 0 is off (default: 1)" },
		{ "--interlaced", "", "Leave each field of an interlaced frame its own lines" },
		{ "--stack", "", "Put all frames into one .tif, as ImageJ's stacks are" },
		{ "--magnification", "N", "Of the optics, such as 40, for the scale in a .tif" },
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

formats::TiffOptions tiffOptionsFrom(const Arguments &arguments, FileType type, unsigned frames)
{
	if (type != FileType::Tiff)
		arguments.refuse({ "--stack", "--magnification" }, "it is for .tif");

	/* An objective is marked "40x". */
	std::string factor = lowerCase(arguments.text("--magnification", "1"));
	if (factor.ends_with('x'))
		factor.pop_back();
	return { arguments.has("--stack") ? std::optional(frames) : std::nullopt,
		 *arguments.with("--magnification", factor)
			  .quantity("--magnification", Unit::None, 1e-3, 1e4) };
}

Look lookFrom(const Arguments &arguments, FileType type)
{
	constexpr unsigned kMaxThreads = 4;

	Look look;
	pipeline::Config &config = look.config;
	pipeline::Controls &controls = look.controls;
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
	chooseWhite(arguments, look);
	look.meterHighlights = arguments.choice("--metering", { "average", "highlights" }) == 1;
	return look;
}

} /* namespace interline::cli */
