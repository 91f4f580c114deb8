/* SPDX-License-Identifier: MIT */
/* interline develop: runs the pipeline on files. */

#include <algorithm>
#include <limits>
#include <map>
#include <set>

#include <fmt/core.h>

#include "base/error.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/frames/file_options.h"
#include "cli/frames/picture_options.h"
#include "still/develop/developer.h"
#include "still/develop/linear_output.h"
#include "still/files/raw_still.h"

namespace interline::cli {

namespace {

namespace fs = std::filesystem;

using formats::FileType;
using pipeline::Stage;
using pipeline::Stages;

constexpr int64_t kMaxFrames = std::numeric_limits<int32_t>::max();
/* A recording does not count its frames, so without --frames a stack expects so many. */
constexpr int64_t kUsualStack = 2000;

std::optional<Stages> namedStages(const Arguments &arguments)
{
	if (!arguments.has("--stages"))
		return std::nullopt;
	std::string list = lowerCase(arguments.text("--stages"));
	if (const size_t place = list.find("color"); place != std::string::npos)
		list = list.substr(0, place) + "colour" + list.substr(place + 5);
	return Stages::parse(list);
}

bool namesCalibration(const Arguments &arguments)
{
	return arguments.text("--calibration", "none") != "none";
}

/* Nothing, if the samples are only to change their file format. */
std::optional<Stages> stagesFor(const Arguments &arguments, FileType type)
{
	if (type == FileType::Recording)
		arguments.fail("--output", "only 'interline capture' writes recordings");

	std::optional<Stages> stages = namedStages(arguments);
	if (!stages && !isRawStill(type))
		stages = Stages::all();
	else if (!stages && type != FileType::Dng && namesCalibration(arguments))
		stages = kCorrectingStages;

	if (stages && type == FileType::Dng)
		arguments.fail("--stages", "a DNG holds the samples as they are");
	if (stages && !stages->has(Stage::Tone) && type == FileType::Jpeg)
		arguments.fail("--stages",
			       "without tone the data is linear, which .jpg cannot hold");
	return stages;
}

Recipe recipeFrom(const Arguments &arguments, FileType type)
{
	Recipe recipe{
		.look = lookFrom(arguments, type),
		.estimateLight = lowerCase(arguments.text("--white-balance")) == "auto",
		.stages = stagesFor(arguments, type),
		.stretch = Stretch(
			arguments.choice("--stretch", { "auto", "sky", "none" }).value_or(0)),
		.gain = arguments.quantity("--gain", Unit::Decibel, 0, Recipe::kMostGain),
		.skip = arguments.integer("--skip", 0, kMaxFrames).value_or(0),
		.frames = arguments.integer("--frames", 1, kMaxFrames),
	};
	if (recipe.stretch == Stretch::Sky && !(recipe.stages && recipe.stages->has(Stage::Tone)))
		arguments.fail("--stretch",
			       "it is for a picture, and this output is raw or linear");
	if (recipe.look.meterHighlights && (recipe.gain || recipe.stretch == Stretch::Sky))
		arguments.fail("--metering",
			       "it chooses the gain, so leave out --gain and --stretch");
	if (recipe.look.meterHighlights && !(recipe.stages && recipe.stages->has(Stage::Tone)))
		arguments.fail("--metering",
			       "it is for a picture, and this output is raw or linear");
	return recipe;
}

class Job
{
public:
	Job(const Arguments &arguments, FileType type)
		: recipe(recipeFrom(arguments, type)), type_(type),
		  tiff_(tiffOptionsFrom(arguments, type, recipe.frames.value_or(kUsualStack))),
		  description_(descriptionFrom(arguments)),
		  calibrations_(arguments.text("--calibration"))
	{
		description_.forBlackStage = recipe.stages && recipe.stages->has(Stage::Black);
	}

	/* Gives its warnings. */
	std::vector<std::string> run(const fs::path &from, const fs::path &to)
	{
		const std::unique_ptr<Input> input = Input::open(from, description_);
		formats::Destination destination(to, recipe.frames > 1, type_,
						 formats::Destination::Earlier::Replace, tiff_);
		try {
			develop(*input, recipe, calibrations_, destination);
		} catch (const InputError &error) {
			throw InputError(from.string() + ": " + error.what());
		}
		return input->warnings;
	}

	Recipe recipe;

private:
	FileType type_;
	formats::TiffOptions tiff_;
	Description description_;
	Calibrations calibrations_;
};

std::vector<fs::path> inputsFrom(const Arguments &arguments)
{
	std::vector<fs::path> inputs;
	for (const std::string &name : arguments.list("IN")) {
		std::error_code absent;
		if (name == formats::kStandardStream)
			arguments.fail("IN",
				       "standard input has no name to give its file in a folder");
		const std::vector<fs::path> found = fs::is_directory(name, absent)
							    ? filesIn(name, false)
							    : std::vector<fs::path>{ name };
		if (found.empty())
			throw InputError(name + ": the folder holds no image or recording");
		inputs.insert(inputs.end(), found.begin(), found.end());
	}
	return inputs;
}

/* Each input's file in the folder. Fails if two would share one, or one is an input. */
std::map<fs::path, fs::path> outputsFor(const std::vector<fs::path> &inputs,
					const Arguments &arguments, const std::string &extension)
{
	std::map<fs::path, fs::path> taken;
	std::error_code absent;
	for (const fs::path &input : inputs)
		taken[fs::weakly_canonical(input, absent)] = "";
	if (namesCalibration(arguments))
		taken[fs::weakly_canonical(arguments.text("--calibration"), absent)] = "";

	std::map<fs::path, fs::path> outputs;
	size_t earlier = 0;
	for (const fs::path &input : inputs) {
		const fs::path output =
			arguments.text("--output") /
			formats::unpackedName(input.filename()).replace_extension(extension);
		const auto [other, added] =
			taken.emplace(fs::weakly_canonical(output, absent), input);
		if (!added && other->second.empty())
			arguments.fail("--output",
				       output.string() + " is an input, which would be lost");
		if (!added)
			arguments.fail("--output", fmt::format("{} and {} would both become {}",
							       other->second.string(),
							       input.string(), output.string()));
		earlier += fs::exists(output, absent);
		outputs[input] = output;
	}
	if (earlier)
		log::warning(fmt::format("replacing {} earlier files in {}", earlier,
					 arguments.text("--output")));
	return outputs;
}

int developMany(const Arguments &arguments)
{
	const std::optional<Stages> stages = namedStages(arguments);
	const bool linear = stages ? !stages->has(Stage::Tone)
				   : namesCalibration(arguments) && !arguments.has("--stretch");
	const FileType usual = linear ? FileType::Fits : FileType::Png;
	Job job(arguments,
		arguments.has("--format") ? outputType(arguments).value_or(usual) : usual);

	const std::vector<fs::path> inputs = inputsFrom(arguments);
	const std::map<fs::path, fs::path> outputs =
		outputsFor(inputs, arguments, arguments.text("--format", linear ? "fits" : "png"));
	if (inputs.size() > 1)
		job.recipe.look.config.threads = 1;
	formats::makeFolder(arguments.text("--output"));
	const size_t bad = runBatch(
		inputs, [&](const fs::path &input) { return job.run(input, outputs.at(input)); });
	if (bad)
		throw InputError(
			fmt::format("{} of {} files were not developed", bad, inputs.size()));
	return 0;
}

int develop(const Arguments &arguments)
{
	if (!arguments.has("IN"))
		arguments.fail("IN", "name a file to develop");
	const std::string input = arguments.text("IN");
	const std::string output = arguments.text("--output");
	std::error_code absent;
	const bool several = arguments.list("IN").size() > 1 || fs::is_directory(input, absent);
	if (output.ends_with('/') || fs::is_directory(output, absent))
		return developMany(arguments);
	if (several && (formats::fileType(output) || output == formats::kStandardStream))
		arguments.fail("--output", "several inputs need a folder to go to");
	if (several)
		return developMany(arguments);

	arguments.protect({ "IN", "--calibration" });
	std::optional<FileType> type = outputType(arguments);
	if (!type && output == formats::kStandardStream) {
		const std::optional<FileType> from = formats::fileType(input);
		type = from == FileType::Recording || from == FileType::Ser ? FileType::Y4m
									    : FileType::Png;
	}
	Job job(arguments, type ? *type : formats::requireFileType(output));
	for (const std::string &warning : job.run(input, output))
		log::warning(oneLine(fmt::format("{}: {}", input, warning)));
	return 0;
}

const Registration kDevelop({
	"develop",
	"Run the pipeline on raw stills, videos or recordings",
	joined({
		{
			{ "IN", "",
			  "PGM, PNG, TIFF, DNG, FITS, SER or .ilraw files, folders of them, or -",
			  Option::Repeated },
			{ "-o,--output", "OUT",
			  "Developed: .png .jpg .ppm .tif .y4m; raw: .dng .fits .pgm .ser; a "
			  "folder; or -",
			  Option::Required },
		},
		fileOptions(),
		{
			{ "--exposure", "TIME", "The frame's exposure, for scaling the dark" },
			{ "--stages", "LIST",
			  "Some of black, smear, calibration, lines, defects, demosaic, colour, "
			  "tone, denoise and sharpen; without tone, the input's scale is kept" },
			{ "--stretch", "auto|sky|none",
			  "A dark, neutral sky with its faint detail (default: if the frame shows "
			  "stars)" },
			{ "--gain", "DB",
			  "Digital gain (default: as shot, or to suit the picture)" },
			{ "--skip", "N", "Leave out the first frames of a video or a recording" },
			{ "--frames", "N",
			  "How many to develop (default: 1, but all for a video)" },
		},
		pictureOptions(),
	}),
	{
		"interline develop frame.dng -o frame.png",
		"interline develop frame.pgm --cfa RGGB --stages demosaic -o linear.tif",
		"interline develop frame.fits --stages black -o levels.fits",
		"interline develop dark-0001.fits dark-0002.fits --stretch sky -o pictures",
		"interline develop clip.ilraw -o clip.y4m",
	},
	develop,
});

} /* namespace */

} /* namespace interline::cli */
