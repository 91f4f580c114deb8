/* SPDX-License-Identifier: MIT */
/* A calibration from a night's files: which of them serve for what, and in which order. */

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"
#include "formats/keywords.h"
#include "measure/calibrating.h"
#include "still/calibration/correction.h"
#include "still/calibration/fit.h"
#include "still/calibration/library.h"

namespace interline::measure {

namespace {

using Kind = FrameKind;

/* Seconds. A mechanical shutter's shortest exposure is about a tenth of it. */
constexpr double kLongestBias = 1;
/* Dark current doubles over 6 to 8 degrees, so darks so far apart are of two sets. */
constexpr double kOneSetDegrees = 6;

double exposureOf(const FrameFile *file)
{
	return file->metadata.exposure.value_or(0);
}

FrameFiles joined(FrameFiles files, const FrameFiles &more)
{
	files.insert(files.end(), more.begin(), more.end());
	std::ranges::stable_sort(files, {}, exposureOf);
	return files;
}

bool anyAsLong(const FrameFiles &files, double exposure)
{
	return std::ranges::any_of(files, [&](const FrameFile *file) {
		return sameExposure(exposureOf(file), exposure);
	});
}

/* Why a frame of one kind cannot serve for a task; empty if it can. */
std::string objection(Kind kind, Task task)
{
	const bool lit = kind == Kind::Flat || kind == Kind::Light;
	if (kind == Kind::Unknown || task == Task::All)
		return "";
	if (task == Task::Flat)
		return kind == Kind::Light	       ? "would print its scene on every picture"
		       : lit || kind == Kind::DarkFlat ? ""
						       : "is too dark for a flat";
	if (task == Task::Colour)
		return lit ? "" : "is too dark for a chart";
	if (lit)
		return "is too bright for this";
	if (task == Task::Bias && kind != Kind::Bias)
		return "holds dark current as well as the bias";
	return task == Task::Dark && kind == Kind::Bias ? "has no exposure to show dark current in"
							: "";
}

void checkTemperatures(const FrameFiles &darks)
{
	FrameFiles stated = darks;
	std::erase_if(stated, [](const FrameFile *file) { return !file->metadata.temperature; });
	if (stated.empty())
		return;

	const auto degrees = [](const FrameFile *file) {
		return file->metadata.temperature.value_or(0);
	};
	const auto [coldest, warmest] = std::ranges::minmax(stated, {}, degrees);
	if (degrees(warmest) - degrees(coldest) > kOneSetDegrees)
		throw InputError(
			fmt::format("{}: its temperature is {:g} C, and that of {} is {:g} C",
				    warmest->path.string(), degrees(warmest),
				    coldest->path.string(), degrees(coldest)));
}

/* A light under the wrong label, or a cap that slipped, stands far above frames of its length. */
void checkAlike(FrameFiles unlit)
{
	constexpr double kMostShare = 0.5;
	constexpr double kMostSigmas = 5;

	std::erase_if(unlit, [](const FrameFile *file) { return file->master || file->fractions; });
	for (const FrameFile *file : unlit)
		for (const FrameFile *other : unlit)
			if (sameExposure(exposureOf(file), exposureOf(other)) &&
			    file->level - other->level >
				    std::max(kMostShare * other->level, kMostSigmas * file->noise))
				throw InputError(
					fmt::format("{}: its level is {:.0f} DN, and that of {} is "
						    "{:.0f} DN, so "
						    "they cannot both be frames without light",
						    file->path.string(), file->level,
						    other->path.string(), other->level));
}

class Night
{
public:
	Night(FrameSet &set, const CalibrationRequest &request)
		: set_(set), request_(request), work_(request)
	{
	}

	std::string calibrate();

private:
	void refuseWrongKinds();
	FrameFiles choose(Kind kind, Task task);
	void sort();
	void sortDarks();
	void chooseOthers();
	void claim(const FrameFiles &files, const std::string &use);
	void open(const Shot &shot);
	void check(const Shot &shot);
	Masters::Frames framesOf(const FrameFiles &files);
	bool mayStayUnscaled();
	void make();

	FrameSet &set_;
	const CalibrationRequest &request_;
	Workpiece work_;
	FrameFiles bias_;
	FrameFiles darks_;
	FrameFiles darkFlats_;
	FrameFiles flats_;
	FrameFiles others_; /* for the defect map or the colour matrix */
	std::vector<double> lightExposures_;
	/* The calibration's own reading of the mosaic, if these frames cannot overrule it. */
	std::string keptMosaic_;
};

/* What the user names is meant for the task. A folder may hold anything. */
void Night::refuseWrongKinds()
{
	for (const FrameFile *file : set_.files()) {
		const std::string cause = objection(file->verdict.kind, request_.task);
		if (file->named && !cause.empty())
			throw InputError(fmt::format(
				"{}: it is a {} frame {}, and {}; --type overrides that",
				file->path.string(), nameOf(file->verdict.kind),
				file->verdict.reason, cause));
	}
}

FrameFiles Night::choose(Kind kind, Task task)
{
	if (request_.task != task && request_.task != Task::All)
		return {};

	/* Files that say nothing are what the user says, unless a folder has others that do. */
	FrameFiles files = set_.files(kind);
	const bool anyStated = !files.empty();
	for (FrameFile *file : set_.files(Kind::Unknown))
		if (request_.task == task && kind != Kind::DarkFlat && (file->named || !anyStated))
			files.push_back(file);

	const auto leaveOut = [&](const std::string &reason, const auto &test) {
		for (FrameFile *file : files)
			if (test(file))
				file->leftOut = reason;
		std::erase_if(files, test);
	};
	if (kind == Kind::Flat && !request_.filter.empty())
		leaveOut("flats of other filters", [&](const FrameFile *file) {
			return lowerCase(file->metadata.filter) != lowerCase(request_.filter);
		});
	FrameFiles single = files;
	std::erase_if(single, [](const FrameFile *file) { return file->master; });
	leaveOut("masters beside their frames", [&](const FrameFile *file) {
		return file->master && !file->named && anyAsLong(single, exposureOf(file));
	});
	return joined(files, {});
}

/* Many programs call a dark flat a dark. Its length tells, if other darks or lights are longer. */
void Night::sortDarks()
{
	double longest = lightExposures_.empty() ? 0 : std::ranges::max(lightExposures_);
	if (!darks_.empty())
		longest = std::max(longest, exposureOf(darks_.back()));

	std::erase_if(darks_, [&](FrameFile *file) {
		const double exposure = exposureOf(file);
		if (exposure > kShortDark || exposure > longest / 10 ||
		    !anyAsLong(flats_, exposure))
			return false;
		file->verdict.reason = "by the flats' length";
		darkFlats_.push_back(file);
		return true;
	});
}

void Night::claim(const FrameFiles &files, const std::string &use)
{
	for (FrameFile *file : files)
		file->use = use;
	/* Our own frames state their gain, and each kind is scaled to a gain of 1 as a whole. */
	checkSame(files, "gain", [](const FrameFile &file) {
		return file.metadata.gain ? fmt::format("{:.1f} dB", *file.metadata.gain) : "";
	});
}

void Night::chooseOthers()
{
	const bool colour = request_.task == Task::Colour;
	const bool anyDark = !set_.files(Kind::Dark).empty();
	for (FrameFile *file : set_.files()) {
		const Kind kind = file->verdict.kind;
		const bool best = colour ? kind != Kind::Flat : !anyDark || kind == Kind::Dark;
		if (file->named || (best && objection(kind, request_.task).empty()))
			others_.push_back(file);
	}
	claim(others_, colour ? "the chart" : "the defect map");
}

void Night::sort()
{
	for (const FrameFile *light : set_.files(Kind::Light))
		lightExposures_.push_back(exposureOf(light));
	bias_ = choose(Kind::Bias, Task::Bias);
	darks_ = choose(Kind::Dark, Task::Dark);
	flats_ = choose(Kind::Flat, Task::Flat);
	darkFlats_ = choose(Kind::DarkFlat, request_.task == Task::Dark ? Task::Dark : Task::Flat);
	sortDarks();

	if (request_.task == Task::Defects || request_.task == Task::Colour)
		chooseOthers();

	for (const FrameFile *file : bias_)
		if (file->verdict.kind == Kind::Unknown && exposureOf(file) > kLongestBias)
			throw InputError(fmt::format("{}: its exposure of {:g} s is too long for a "
						     "bias frame; --type overrides that",
						     file->path.string(), exposureOf(file)));
	claim(bias_, "bias");
	claim(darks_, "dark");
	claim(darkFlats_, "dark flat");
	claim(flats_, "flat");
	if (bias_.empty() && darks_.empty() && flats_.empty() && others_.empty())
		throw InputError(
			"none of the files is a frame of the kind that this needs, by its header "
			"or its name; --type states the kind");
	checkSame(
		flats_, "filter", [](const FrameFile &file) { return file.metadata.filter; },
		"; --filter chooses one");
	checkTemperatures(darks_);
	for (const FrameFiles *unlit : { &bias_, &darks_, &darkFlats_ })
		checkAlike(*unlit);
}

void Night::open(const Shot &shot)
{
	work_.open(shot, !darks_.empty());
	StoredCalibration &calibration = work_.calibration;
	const formats::Metadata &metadata = shot.metadata;
	matchRowOrder(calibration, metadata);
	if (metadata.format == formats::Metadata::Format::Fits && !calibration.conditions.firstRow)
		calibration.conditions.firstRow = metadata.fits.firstRow;

	/* Parts made from frames that could not show the mosaic's way do not depend on it. */
	if (metadata.otherMosaic &&
	    calibration.subject.mosaic == formats::mosaicText(*metadata.otherMosaic)) {
		calibration.subject.mosaic = formats::mosaicText(shot.source.layout.mosaic);
		if (!set_.mosaicIsClear())
			keptMosaic_ = formats::mosaicText(*metadata.otherMosaic);
	}
	if (!bias_.empty() && !darks_.empty() && !flats_.empty())
		calibration.conditions.setup = {};
}

void Night::check(const Shot &shot)
{
	StoredCalibration &calibration = work_.calibration;
	const formats::Metadata &metadata = shot.metadata;
	checkSetup(calibration, metadata);
	calibration.check(shot);
	for (const auto part :
	     { &formats::Setup::gain, &formats::Setup::offset, &formats::Setup::binning })
		if ((calibration.conditions.setup.*part).empty())
			calibration.conditions.setup.*part = metadata.setup.*part;
}

Masters::Frames Night::framesOf(const FrameFiles &files)
{
	return [this, files](const Masters::Use &use) {
		set_.read(files, [&](const Shot &shot) {
			check(shot);
			use(shot);
		});
	};
}

/* A master is made to be subtracted as it is, and so are darks beside lights of their length. */
bool Night::mayStayUnscaled()
{
	const auto isStack = [](const FrameFile *file) { return file->master || file->fractions; };
	const auto asLong = [&](double exposure) { return anyAsLong(darks_, exposure); };
	return request_.unscaled || (darks_.size() == 1 && isStack(darks_[0])) ||
	       (!lightExposures_.empty() && std::ranges::all_of(lightExposures_, asLong));
}

void Night::make()
{
	Masters &masters = work_.masters;
	masters.makeBias(framesOf(bias_));
	if (!darks_.empty()) {
		masters.makeDark(framesOf(masters.hasBias() ? darks_ : joined(darks_, darkFlats_)),
				 mayStayUnscaled());
	} else if (request_.task == Task::All && work_.calibration.pattern.bias.empty() &&
		   !darkFlats_.empty() && exposureOf(joined(darkFlats_, {}).back()) <= kShortDark) {
		masters.makeBias(framesOf(darkFlats_));
		claim(darkFlats_, "dark flat, and for the missing bias");
	}

	StoredCalibration *home = nullptr;
	set_.read(flats_.empty() ? flats_ : FrameFiles{ flats_.front() }, [&](const Shot &shot) {
		check(shot);
		home = home ? home : &work_.homeOfFlat(shot);
	});
	masters.makeFlat(framesOf(flats_), home ? *home : work_.calibration, [&](double exposure) {
		FrameFiles matching = darkFlats_;
		std::erase_if(matching, [&](const FrameFile *file) {
			return !sameExposure(exposureOf(file), exposure);
		});
		return framesOf(matching);
	});
	if (request_.task == Task::All)
		masters.renewDefects();
	if (request_.task == Task::Defects)
		masters.makeDefects(framesOf(others_));
	if (request_.task == Task::Colour)
		work_.makeColour(framesOf(others_));
}

std::string Night::calibrate()
{
	refuseWrongKinds();
	sort();
	set_.settle();
	bool opened = false;
	set_.read({ darks_.empty() ? set_.files().front() : darks_.front() },
		  [&](const Shot &shot) {
			  if (!std::exchange(opened, true))
				  open(shot);
		  });

	const bool hadBias = work_.masters.hasBias() || !bias_.empty();
	make();
	for (FrameFile *file : darkFlats_)
		if (hadBias && !anyAsLong(flats_, exposureOf(file)))
			file->leftOut = "dark flats with no flats of their length";
	if (!keptMosaic_.empty())
		work_.calibration.subject.mosaic = keptMosaic_;
	work_.save();
	set_.warn();
	return set_.account() + work_.summary();
}

bool isUnlit(const FrameFile &file)
{
	return file.verdict.kind == Kind::Bias || file.verdict.kind == Kind::Dark;
}

/* Whether two frames can go into one master, or a bias beside it. */
bool belongTogether(const FrameFile &a, const FrameFile &b)
{
	const formats::Metadata &one = a.metadata;
	const formats::Metadata &other = b.metadata;
	const auto near = [](const std::optional<double> &x, const std::optional<double> &y,
			     double most) { return !x || !y || std::abs(*x - *y) <= most; };
	const auto both = [&](Kind kind) {
		return a.verdict.kind == kind && b.verdict.kind == kind;
	};
	return sameSetup(one.setup, other.setup) &&
	       (!(isUnlit(a) && isUnlit(b)) || near(one.gain, other.gain, kMostDecibels)) &&
	       (!both(Kind::Dark) || near(one.temperature, other.temperature, kMostDegrees)) &&
	       (!both(Kind::Flat) || agree(one.filter, other.filter));
}

/* One file for each set of darks, for each bias that has no darks, and for each set of flats. */
std::vector<FrameFile> leadersOf(FrameSet &set, const CalibrationRequest &request)
{
	std::vector<FrameFile> leaders;
	for (const auto &[kind, task] : { std::pair(Kind::Dark, Task::Dark),
					  { Kind::Bias, Task::Bias },
					  { Kind::Flat, Task::Flat } }) {
		for (const FrameFile *file : set.files(kind)) {
			const auto leads = [&](const FrameFile &leader) {
				return isUnlit(leader) == isUnlit(*file) &&
				       belongTogether(leader, *file);
			};
			const bool wanted = (request.task == task || request.task == Task::All) &&
					    (kind != Kind::Flat ||
					     agree(request.filter, file->metadata.filter));
			if (wanted && std::ranges::none_of(leaders, leads))
				leaders.push_back(*file);
		}
	}
	return leaders;
}

} /* namespace */

/* A library takes a night's darks and flats set by set, where one file could hold only one. */
std::string calibrateFiles(FrameSet &set, const CalibrationRequest &request)
{
	const std::vector<FrameFile> leaders = leadersOf(set, request);
	const auto unlit = std::ranges::count_if(leaders, isUnlit);
	if (isCalibrationFile(request.place) || (unlit <= 1 && std::ssize(leaders) - unlit <= 1))
		return Night(set, request).calibrate();

	std::string account;
	for (const FrameFile &leader : leaders) {
		CalibrationRequest part = request;
		part.task = isUnlit(leader) ? request.task : Task::Flat;
		FrameSet some = set.where([&](const FrameFile &file) {
			const Kind kind = file.verdict.kind;
			const bool serves = isUnlit(leader)
						    ? isUnlit(file) || kind == Kind::Light
						    : kind == Kind::Flat || kind == Kind::DarkFlat;
			const auto first =
				std::ranges::find_if(leaders, [&](const FrameFile &each) {
					return each.verdict.kind == kind &&
					       belongTogether(each, file);
				});
			const bool taken = kind == leader.verdict.kind && first != leaders.end() &&
					   &*first != &leader;
			return serves && !taken && belongTogether(leader, file);
		});
		account += Night(some, part).calibrate();
	}
	return account;
}

} /* namespace interline::measure */
