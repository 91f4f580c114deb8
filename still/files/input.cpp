/* SPDX-License-Identifier: MIT */
/* Frames from a file: an image of any kind, a SER video, or a recording. */

#include "still/files/input.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/error.h"
#include "formats/image_file.h"
#include "formats/ser.h"
#include "sensor_db/database.h"
#include "still/files/image_input.h"
#include "still/files/recording.h"

namespace interline {

namespace fs = std::filesystem;

namespace {

class RecordingInput : public Input
{
public:
	RecordingInput(const fs::path &file, const Description &description) : recording_(file)
	{
		const SourceInfo &info = recording_.info();
		if (description.isForImages())
			throw InputError(file.string() +
					 ": a recording describes itself, and takes "
					 "no options for that");
		if (!description.sensor.empty() &&
		    loadSensor(description.sensor).name != info.sensor.name)
			throw InputError("--sensor: the recording is from " + info.sensor.name);

		mode_ = &info.sensor.modes[0];
		if (description.mode != ModeName{} &&
		    description.mode.picture() != mode_->id().picture())
			throw InputError("--mode: the recording is in mode " + mode_->name);
		sensor = info.sensor;
		noteDamage();
	}

	const Shot *next() override
	{
		RawFrame frame;
		const bool found = recording_.next(frame);
		noteDamage();
		if (!found)
			return nullptr;
		shot_ = shotOf(recording_.info(), *mode_, frame);
		return &shot_;
	}

private:
	/* One warning, which grows as more is found. */
	void noteDamage()
	{
		std::erase(warnings, damage_);
		damage_ = recording_.damage();
		if (!damage_.empty())
			warnings.push_back(damage_);
	}

	RecordingReader recording_;
	const Mode *mode_;
	std::string damage_;
};

std::unique_ptr<Input> openVideo(formats::InputFile file, const Description &description)
{
	const auto reader = std::make_shared<formats::SerReader>(std::move(file));
	std::optional<formats::Raster> first = reader->next();
	if (!first)
		throw InputError("it holds no whole frame");

	auto input = std::make_unique<ImageInput>(std::move(*first), description);
	const auto passOnWarnings = [reader, &warnings = input->warnings] {
		std::ranges::move(reader->takeWarnings(), std::back_inserter(warnings));
	};
	const auto more = [reader, passOnWarnings] {
		std::optional<formats::Raster> frame = reader->next();
		passOnWarnings();
		return frame;
	};
	passOnWarnings();
	input->continueWith(more, reader->frameRate());
	return input;
}

} /* namespace */

std::unique_ptr<Input> Input::open(const fs::path &file, const Description &description)
{
	const fs::path named = file == formats::kStandardStream ? "/dev/stdin" : file;
	if (isRecording(named))
		return std::make_unique<RecordingInput>(named, description);

	formats::InputFile bytes(file, UINT64_MAX);
	if (bytes.startsWith("ILRAW"))
		throw InputError(file.string() + ": a recording is read from a file, not a pipe");
	std::optional<formats::Raster> image;
	if (!bytes.startsWith(formats::kSerMagic) &&
	    formats::fileType(file) != formats::FileType::Ser)
		image = formats::readImage(
			bytes, { .checkAreas = false,
				 .topFirst = description.shared && description.shared->topFirst });
	try {
		if (image)
			return std::make_unique<ImageInput>(std::move(*image), description);
		return openVideo(std::move(bytes), description);
	} catch (const InputError &error) {
		throw InputError(file.string() + ": " + error.what());
	}
}

std::vector<fs::path> filesIn(const fs::path &folder, bool withinToo)
{
	std::vector<fs::path> files;
	std::error_code error;
	fs::recursive_directory_iterator entry(folder, error);
	for (; !error && entry != fs::end(entry); entry.increment(error)) {
		const fs::path &path = entry->path();
		const bool hidden = path.filename().string().starts_with('.');
		if (hidden || !withinToo)
			entry.disable_recursion_pending();
		const auto type = formats::fileType(formats::unpackedName(path));
		if (!hidden && type && type != formats::FileType::Y4m && !entry->is_directory())
			files.push_back(path);
	}
	if (error)
		throw InputError(
			fmt::format("cannot read {}: {}", folder.string(), error.message()));
	std::ranges::sort(files);
	return files;
}

} /* namespace interline */
