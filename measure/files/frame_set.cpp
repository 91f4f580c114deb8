/* SPDX-License-Identifier: MIT */
/* A night's files, sorted by what they were taken for. */

#include "measure/files/frame_set.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "base/error.h"
#include "base/log.h"
#include "base/text.h"
#include "still/calibration/fit.h"
#include "still/files/image_input.h"
#include "still/files/raw_still.h"
#include "still/linear_image.h"

namespace interline::measure {

namespace fs = std::filesystem;

namespace {

using Format = formats::Metadata::Format;

bool isRawFile(const fs::path &path)
{
	const auto type = formats::fileType(formats::unpackedName(path));
	return type && (isRawStill(*type) || type == formats::FileType::Recording);
}

std::string listOf(const std::vector<const FrameFile *> &files)
{
	constexpr size_t kMostListed = 8;

	std::vector<std::string> names;
	for (size_t i = 0; i < files.size() && i < kMostListed; i++)
		names.push_back(files[i]->path.string());
	if (files.size() > kMostListed)
		names.back() = "... " + files.back()->path.string();
	return fmt::format("{}", fmt::join(names, ", "));
}

/* The range that one file shows the converter to have, unless another goes beyond it. */
std::optional<double> sharedClip(const FrameFiles &files)
{
	std::optional<double> clip;
	double highest = 0;
	for (const FrameFile *file : files) {
		clip = std::max(clip, file->clip);
		highest = std::max(highest, file->highest);
	}
	return clip >= highest ? clip : std::nullopt;
}

void checkSettings(const FrameFiles &files)
{
	checkSame(files, "sensor", [](const FrameFile &file) { return file.metadata.sensor; });
	checkSame(files, "binning",
		  [](const FrameFile &file) { return file.metadata.setup.binning; });
	checkSame(files, "offset",
		  [](const FrameFile &file) { return file.metadata.setup.offset; });
	for (const FrameFile *file : files)
		if (!file->metadata.setup.gain.empty())
			return checkSame(files, "gain", [&](const FrameFile &other) {
				const std::string &gain = other.metadata.setup.gain;
				return comparableGains(file->metadata.setup.gain, gain) ? gain : "";
			});
}

} /* namespace */

FrameSet::FrameSet(const std::vector<std::string> &names, Description description,
		   std::optional<FrameKind> kind)
	: description_(std::move(description)), kind_(kind)
{
	description_.shared = Description::Shared{};
	for (const std::string &name : names) {
		if (std::error_code absent; fs::is_directory(name, absent))
			addFolder(name);
		else
			add(name, true);
	}
	if (files_.empty())
		throw InputError(names.front() + ": the folder holds no image or recording");

	/* A frame given twice would seem to have no noise. */
	std::set<fs::path> seen;
	std::erase_if(files_, [&](const FrameFile &file) {
		std::error_code absent;
		return !seen.insert(fs::exists(file.path, absent) ? fs::canonical(file.path)
								  : file.path)
				.second;
	});
	for (FrameFile &file : files_)
		if (file.leftOut.empty())
			survey(file);
}

void FrameSet::addFolder(const fs::path &folder)
{
	const std::vector<fs::path> paths = filesIn(folder, true);
	const bool anyRaw = std::ranges::any_of(paths, isRawFile);
	for (const fs::path &path : paths) {
		add(path, false);
		if (anyRaw && !isRawFile(path))
			files_.back().leftOut = "pictures beside raw frames";
	}
}

void FrameSet::add(const fs::path &path, bool named)
{
	if (path == formats::kStandardStream)
		throw InputError("each frame is read twice, so none can come from standard input");
	files_.push_back({ .path = path, .named = named });
}

void FrameSet::survey(FrameFile &file)
{
	std::unique_ptr<Input> input;
	try {
		input = Input::open(file.path, description_);
	} catch (const InputError &) {
		/* The last light of a night is often cut short. */
		if (file.named || kind_ || kindOf(file.path, {}).kind != FrameKind::Light)
			throw;
		file.leftOut = "lights that cannot be read";
		return;
	}

	const Shot *shot = input->next();
	if (!shot || shot->tiled() || shot->metadata.type == formats::kCalibrationType) {
		if (file.named || !shot)
			throw InputError(file.path.string() +
					 ": it holds no frame of a sensor's samples");
		file.leftOut = shot->tiled() ? "colour pictures" : "calibrations";
		return;
	}

	if (!sensor_)
		sensor_ = input->sensor;
	file.metadata = shot->metadata;
	file.metadata.fits = { shot->metadata.fits.firstRow };
	file.verdict = kind_ ? Verdict{ *kind_, "as told" } : kindOf(file.path, shot->metadata);
	file.master = isMaster(file.path, shot->metadata);
	file.fractions = shot->rounded;
	file.warnings = input->warnings;
	if (file.verdict.kind != FrameKind::Light || shot->metadata.ours) {
		const LinearImage plane = linearImageOf(*shot);
		file.level = spreadOf(plane.samples).median;
		file.noise = roughness(plane);
	}
	if (shot->stored && shot->stored->maxValue) {
		file.clip = apparentClip(*shot->stored);
		file.highest = std::ranges::max(shot->stored->samples);
	}
}

FrameFiles FrameSet::files()
{
	FrameFiles result;
	for (FrameFile &file : files_)
		if (file.leftOut.empty())
			result.push_back(&file);
	return result;
}

FrameFiles FrameSet::files(FrameKind kind)
{
	FrameFiles result = files();
	std::erase_if(result, [&](const FrameFile *file) { return file->verdict.kind != kind; });
	return result;
}

FrameSet FrameSet::where(const std::function<bool(const FrameFile &)> &test) const
{
	FrameSet some = *this;
	std::erase_if(some.files_, std::not_fn(test));
	return some;
}

void FrameSet::settle()
{
	for (FrameFile *file : files())
		if (file->use.empty())
			file->leftOut = file->verdict.kind == FrameKind::Unknown
						? "of no stated kind"
						: nameOf(file->verdict.kind) + " frames";
	const FrameFiles used = files();
	checkSettings(used);

	/* A program that leaves ROWORDER out has not turned the rows over for that. */
	Description::Shared shared{ .whiteLevel = sharedClip(used) };
	shared.topFirst = std::ranges::any_of(used, [](const FrameFile *file) {
		return file->metadata.format == Format::Fits &&
		       file->metadata.fits.firstRow == formats::FirstRow::Top;
	});
	settleMosaic(shared);
	description_.shared = shared;
}

/* A bias cannot show which way its mosaic lies, so the file that shows it best decides for all. */
void FrameSet::settleMosaic(Description::Shared &shared)
{
	const auto evidence = [&](const FrameFile &file) {
		const formats::Metadata &metadata = file.metadata;
		const bool misread =
			shared.topFirst && metadata.fits.firstRow == formats::FirstRow::Unstated;
		if (!metadata.mosaic || misread || file.use.empty())
			return -HUGE_VAL;
		return metadata.otherMosaic ? metadata.mosaicEvidence : HUGE_VAL;
	};
	const FrameFile &best = *std::ranges::max_element(files_, {}, evidence);
	if (evidence(best) > -HUGE_VAL)
		shared.mosaic = best.metadata.mosaic;
	mosaicIsClear_ = evidence(best) > formats::kClearMosaic;
}

void FrameSet::read(const FrameFiles &files, const Use &use) const
{
	for (const FrameFile *file : files) {
		const std::unique_ptr<Input> input = Input::open(file->path, description_);
		try {
			while (const Shot *shot = input->next())
				use(*shot);
		} catch (const InputError &error) {
			throw InputError(file->path.string() + ": " + error.what());
		}
		/* Damage further on in a recording shows only now. */
		for (const std::string &warning : input->warnings)
			if (!std::ranges::count(file->warnings, warning))
				log::warning(oneLine(file->path.string() + ": " + warning));
	}
}

std::string FrameSet::account() const
{
	std::map<std::pair<bool, std::string>, std::vector<const FrameFile *>> groups;
	for (const FrameFile &file : files_) {
		if (file.leftOut.empty())
			groups[{ false,
				 fmt::format("Taken for {}, {}", file.use, file.verdict.reason) }]
				.push_back(&file);
		else
			groups[{ true, "Left out, " + file.leftOut }].push_back(&file);
	}

	std::string text;
	for (const auto &[key, files] : groups)
		text += oneLine(fmt::format("{} ({}): {}", key.second, files.size(),
					    listOf(files))) +
			"\n";
	return text;
}

void FrameSet::warn() const
{
	std::set<std::string> said;
	for (const FrameFile &file : files_)
		for (const std::string &warning : file.warnings)
			if (file.leftOut.empty() && said.insert(warning).second)
				log::warning(oneLine(file.path.string() + ": " + warning));
}

void checkSame(const FrameFiles &files, const std::string &what,
	       const std::function<std::string(const FrameFile &)> &valueOf,
	       const std::string &advice)
{
	const FrameFile *first = nullptr;
	for (const FrameFile *file : files) {
		const std::string value = valueOf(*file);
		if (value.empty())
			continue;
		if (!first)
			first = file;
		if (lowerCase(value) != lowerCase(valueOf(*first)))
			throw InputError(fmt::format("{}: its {} is {}, and that of {} is {}{}",
						     file->path.string(), what, quote(value),
						     first->path.string(), quote(valueOf(*first)),
						     advice));
	}
}

} /* namespace interline::measure */
