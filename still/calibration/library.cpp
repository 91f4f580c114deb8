/* SPDX-License-Identifier: MIT */
/* A folder of calibrations, and which of them suits a frame. */

#include "still/calibration/library.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdlib>

#include <fmt/format.h>

#include "base/error.h"
#include "base/text.h"
#include "formats/image_file.h"
#include "still/calibration/fit.h"

namespace interline {

namespace fs = std::filesystem;

namespace {

/* Names come from files, and must not lead out of the folder. */
std::string fileName(std::string name)
{
	std::transform(name.begin(), name.end(), name.begin(), [](unsigned char c) {
		return std::isalnum(c) || c == '-' ? std::tolower(c) : '_';
	});
	return name.empty() ? "default" : name;
}

fs::path stateFolder()
{
	const char *state = std::getenv("INTERLINE_STATE_DIR");
	return state && *state ? state : "/var/lib/interline";
}

/* In order of their names. */
std::vector<fs::path> entriesOf(const fs::path &folder)
{
	std::error_code absent;
	std::vector<fs::path> entries(fs::directory_iterator(folder, absent), {});
	std::ranges::sort(entries);
	return entries;
}

double apart(const std::optional<double> &a, const std::optional<double> &b, double ifUnknown)
{
	return a && b ? std::abs(*a - *b) : ifUnknown;
}

/* Through any filter. */
bool hasFlatFor(const StoredCalibration &calibration, const formats::Metadata &frame)
{
	return calibration.stored.contains("FLAT") &&
	       agree(calibration.conditions.setup.binning, frame.setup.binning);
}

/* Without a bias, darks of one exposure are stored in its place. */
bool hasDark(const StoredCalibration &calibration)
{
	return calibration.stored.contains("DARK") || calibration.conditions.onlyExposure;
}

template<typename Test>
const StoredCalibration *firstWhere(const std::vector<StoredCalibration> &files, const Test &test)
{
	const auto found = std::ranges::find_if(files, test);
	return found == files.end() ? nullptr : &*found;
}

} /* namespace */

fs::path calibrationFolder(const std::string &camera)
{
	return stateFolder() / fileName(camera);
}

std::vector<fs::path> calibrationFolders()
{
	std::vector<fs::path> folders = entriesOf(stateFolder());
	std::erase_if(folders, isCalibrationFile);
	return folders;
}

bool isCalibrationFile(const fs::path &place)
{
	std::error_code unreadable;
	return formats::fileType(place) == formats::FileType::Fits ||
	       fs::is_regular_file(place, unreadable);
}

fs::path calibrationFile(const fs::path &place, const ModeName &mode)
{
	return isCalibrationFile(place) ? place : place / (fileName(mode.text()) + ".fits");
}

std::string darksText(const StoredCalibration &calibration)
{
	const StoredCalibration::Conditions &conditions = calibration.conditions;
	const bool bias = calibration.stored.contains("BIAS") && !conditions.onlyExposure;
	const bool dark = hasDark(calibration);
	if (!bias && !dark)
		return "";

	std::string text = bias && dark ? "bias and dark" : bias ? "bias" : "dark";
	if (dark && conditions.darkTemperature)
		text += fmt::format(" at {:.1f} C", *conditions.darkTemperature);
	if (conditions.gain)
		text += fmt::format(" for {:.1f} dB", *conditions.gain);
	else if (!conditions.setup.gain.empty())
		text += " for " + conditions.setup.gain;
	return text;
}

std::string flatText(const StoredCalibration &calibration)
{
	const std::string &filter = calibration.conditions.filter;
	if (!calibration.stored.contains("FLAT"))
		return "";
	return filter.empty() ? "flat" : "flat for the filter " + quote(filter);
}

std::string listLibrary(const fs::path &place)
{
	std::string text;
	for (const fs::path &file :
	     isCalibrationFile(place) ? std::vector{ place } : entriesOf(place)) {
		if (file != place && formats::fileType(file) != formats::FileType::Fits)
			continue;
		try {
			const StoredCalibration calibration = loadCalibration(file, false);
			const std::string &tuning = calibration.conditions.tuning;
			std::vector<std::string> parts = {
				calibration.subject.text(), darksText(calibration),
				flatText(calibration), calibration.colour.empty() ? "" : "colour",
				tuning.empty() || tuning == "none" ? "" : "tuning " + tuning
			};
			std::erase(parts, "");
			text += oneLine(fmt::format("{}: {}", file.string(),
						    fmt::join(parts, "; "))) +
				"\n";
		} catch (const InputError &error) {
			text += oneLine(error.what()) + "\n";
		}
	}
	return text;
}

Shelf::Shelf(fs::path place, formats::Metadata frame)
	: place_(std::move(place)), frame_(std::move(frame))
{
	const fs::path first = calibrationFile(place_, frame_.mode);
	std::vector<fs::path> paths =
		isCalibrationFile(place_) ? std::vector<fs::path>{} : entriesOf(place_);
	std::erase_if(paths, [&](const fs::path &path) {
		return path.extension() != ".fits" ||
		       !path.filename().string().starts_with(first.stem().string() + "+");
	});
	if (std::error_code unreadable; fs::exists(first, unreadable))
		paths.insert(paths.begin(), first);

	for (const fs::path &path : paths) {
		StoredCalibration calibration = loadCalibration(path, false);
		(calibration.fitsTuning(frame_) ? files_ : outdated_)
			.push_back(std::move(calibration));
	}
}

/* In kelvins. A lack of each kind counts for more than all of those after it together. */
double Shelf::distance(const StoredCalibration &calibration) const
{
	/* The planes scale with the gain, but with the temperature they do not. */
	constexpr double kDegreesPerDecibel = 0.5;

	const StoredCalibration::Conditions &conditions = calibration.conditions;
	return 1e9 * !sameSetup(conditions.setup, frame_.setup) +
	       1e7 * darksText(calibration).empty() + 1e5 * !hasDark(calibration) +
	       apart(conditions.darkTemperature, frame_.temperature, kMostDegrees) +
	       kDegreesPerDecibel * apart(conditions.gain.value_or(0), frame_.gain, 0);
}

const StoredCalibration *Shelf::darks() const
{
	const auto howFar = [this](const StoredCalibration &each) { return distance(each); };
	return empty() ? nullptr : &*std::ranges::min_element(files_, {}, howFar);
}

const StoredCalibration *Shelf::colour() const
{
	return firstWhere(files_,
			  [](const StoredCalibration &each) { return !each.colour.empty(); });
}

bool Shelf::hasFlats() const
{
	return firstWhere(files_,
			  [&](const StoredCalibration &each) { return hasFlatFor(each, frame_); });
}

const StoredCalibration *Shelf::sameFilter() const
{
	return firstWhere(files_, [&](const StoredCalibration &each) {
		const std::string &filter = each.conditions.filter;
		return hasFlatFor(each, frame_) && filter.empty() == frame_.filter.empty() &&
		       agree(filter, frame_.filter);
	});
}

const StoredCalibration *Shelf::flat() const
{
	if (const StoredCalibration *own = sameFilter())
		return own;

	std::vector<std::string> filters;
	const StoredCalibration *other = nullptr;
	for (const StoredCalibration &each : files_) {
		if (!hasFlatFor(each, frame_))
			continue;
		if (each.conditions.filter.empty())
			return &each;
		filters.push_back(quote(each.conditions.filter));
		other = &each;
	}
	/* With one flat there is no doubt about a frame that states no filter. */
	if (filters.size() > 1 && !frame_.filter.empty())
		throw InputError(fmt::format("{} has flats for the filters {}, and none for {}",
					     place_.string(), fmt::join(filters, ", "),
					     quote(frame_.filter)));
	return filters.size() == 1 ? other : nullptr;
}

const StoredCalibration *Shelf::sameSettings(bool anyGain) const
{
	const StoredCalibration *best = nullptr;
	for (const StoredCalibration &each : files_) {
		const bool suits =
			sameSetup(each.conditions.setup, frame_.setup) &&
			(anyGain || darksText(each).empty() ||
			 apart(each.conditions.gain.value_or(0), frame_.gain, 0) <= kMostDecibels);
		if (suits && (!best || distance(each) < distance(*best)))
			best = &each;
	}
	return best;
}

fs::path Shelf::newFile(const std::string &name) const
{
	const fs::path first = calibrationFile(place_, frame_.mode);
	fs::path file = first;
	std::error_code unreadable;
	for (unsigned count = 1; fs::exists(file, unreadable); count++)
		file.replace_filename(fmt::format("{}+{}{}.fits", first.stem().string(),
						  fileName(name),
						  count > 1 ? fmt::format("-{}", count) : ""));
	return file;
}

} /* namespace interline */
