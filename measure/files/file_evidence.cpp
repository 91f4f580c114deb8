/* SPDX-License-Identifier: MIT */
/* A measurement from files. */

#include "measure/procedure.h"

#include <algorithm>
#include <tuple>

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"
#include "measure/items.h"

namespace interline::measure {

namespace {

/* Only frames that state volts, as ours do, can serve the datasheets' steps. */
std::optional<Step> namedStep(const FrameFile &file)
{
	const std::string name = lowerCase(file.path.filename().string());
	const std::string word =
		name.substr(0, name.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
	const auto *found = std::ranges::find(kStepNames, word);
	if (found == std::end(kStepNames) || !file.metadata.voltsPerDn)
		return std::nullopt;
	const auto step = Step(found - kStepNames);
	return step == Step::Bias || step == Step::Dark ? std::nullopt : std::optional(step);
}

std::optional<Step> stepOf(FrameSet &set, const FrameFile &file)
{
	const FrameKind kind = file.verdict.kind;
	if (kind == FrameKind::Bias)
		return Step::Bias;
	if (const std::optional<Step> step = namedStep(file))
		return step;
	if (kind == FrameKind::Dark)
		return Step::Dark;
	if (kind == FrameKind::DarkFlat)
		return set.files(FrameKind::Bias).empty() ? std::optional(Step::Bias)
							  : std::nullopt;

	/* Our own stills say "light" if the user said nothing. */
	const bool unsure =
		kind == FrameKind::Unknown || (kind == FrameKind::Light && file.metadata.ours);
	if (kind == FrameKind::Flat || (unsure && set.files(FrameKind::Flat).empty()) ||
	    (kind == FrameKind::Unknown && file.named))
		return Step::Transfer;
	return std::nullopt;
}

} /* namespace */

Report measureFiles(FrameSet &set, const std::string &only)
{
	for (FrameFile *file : set.files())
		if (file->master)
			file->leftOut = "masters, whose noise is not the camera's";

	std::vector<std::pair<Step, FrameFile *>> steps;
	for (FrameFile *file : set.files()) {
		if (const std::optional<Step> step = stepOf(set, *file)) {
			steps.emplace_back(*step, file);
			file->use = nameOf(*step);
			if (namedStep(*file) == step)
				file->verdict.reason = "by name";
		}
	}
	if (steps.empty())
		throw InputError("none of the files is a single bias, dark or flat; --type states "
				 "their kind");
	set.settle();

	/* Flats pair off by their level. Other frames keep the order that they were given in. */
	std::ranges::stable_sort(steps, {}, [](const auto &entry) {
		const FrameFile &file = *entry.second;
		const bool flat = entry.first == Step::Transfer;
		return std::tuple(entry.first, flat ? file.metadata.filter : "",
				  flat ? file.metadata.exposure.value_or(0) : 0,
				  flat ? file.level : 0);
	});
	const FrameFile &first = *steps.front().second;
	const Selection selection(set.sensor(), first.metadata.mode, only);
	Evidence evidence;
	for (const auto &entry : steps)
		set.read({ entry.second },
			 [&](const Shot &shot) { evidence.add(entry.first, shot); });
	set.warn();

	Report report = selection.report(evidence);
	const size_t others = steps.size() - 1;
	report.origin =
		first.path.string() +
		(others ? fmt::format(" and {} other file{}", others, others > 1 ? "s" : "") : "");
	return report;
}

} /* namespace interline::measure */
