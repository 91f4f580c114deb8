/* SPDX-License-Identifier: MIT */
/* What a frame was taken for. */

#include "still/files/frame_kind.h"

#include <algorithm>
#include <cctype>
#include <set>
#include <utility>

#include "base/text.h"
#include "formats/image_file.h"

namespace interline {

namespace {

using Words = std::set<std::string>;

/* In lower case and in the singular: "masterDark_2" and "MASTER-DARKS" give the same. */
Words wordsOf(const std::string &text)
{
	Words words;
	std::string word;
	for (size_t i = 0; i <= text.size(); i++) {
		const auto letter = uint8_t(text[i]);
		const bool hump = i && std::isupper(letter) && std::islower(uint8_t(text[i - 1]));
		if ((!std::isalpha(letter) || hump) && !word.empty()) {
			if (word.ends_with("biases"))
				word.resize(word.size() - 2);
			else if (word.ends_with('s') && !word.ends_with("bias"))
				word.pop_back();
			words.insert(std::exchange(word, ""));
		}
		if (std::isalpha(letter))
			word += std::tolower(letter);
	}
	return words;
}

/* Only whole words count, or "Flatiron" would be a flat. So those run together are listed. */
FrameKind kindIn(const Words &words)
{
	const auto any = [&](std::initializer_list<const char *> names) {
		return std::ranges::any_of(names,
					   [&](const char *name) { return words.contains(name); });
	};
	const bool dark = any({ "dark", "masterdark", "darkframe", "thermal" });
	const bool flat = any({ "flat", "masterflat", "flatfield", "flatframe", "skyflat",
				"domeflat", "twiflat", "lampflat", "twilight" });
	if (any({ "light", "lightframe", "masterlight" }) && !flat)
		return FrameKind::Light;
	if ((dark && flat) || any({ "darkflat", "flatdark", "masterdarkflat", "masterflatdark" }))
		return FrameKind::DarkFlat;
	if (dark || flat)
		return dark ? FrameKind::Dark : FrameKind::Flat;
	if (any({ "bias", "masterbias", "biasframe", "superbias", "zero" }))
		return FrameKind::Bias;
	return FrameKind::Unknown;
}

/* "Offset" is French and German for bias, but in "M31_gain120_offset30" it is a setting. */
FrameKind kindInName(const std::string &name)
{
	const FrameKind kind = kindIn(wordsOf(name));
	const bool offset = lowerCase(name).starts_with("offset") ||
			    wordsOf(name) == Words{ "master", "offset" };
	return kind == FrameKind::Unknown && offset ? FrameKind::Bias : kind;
}

/* Observatories call every frame with an open shutter an object, and name it "sky flat V". */
FrameKind kindInObject(const std::string &object)
{
	static const Words kFillers = { "sky",	 "dome",  "lamp", "dusk",    "dawn",	"master",
					"frame", "field", "sec",  "evening", "morning", "wizard" };

	const Words words = wordsOf(object);
	for (const std::string &word : words)
		if (word.size() > 2 && !kFillers.contains(word) &&
		    kindIn({ word }) == FrameKind::Unknown)
			return FrameKind::Unknown;
	return kindIn(words);
}

FrameKind kindInHeader(const formats::Metadata &metadata)
{
	const Words silent = { "", "unknown", "none", "undefined", "other", "n/a" };
	FrameKind kind = kindInName(metadata.type);
	/* Any other type, such as "object", "science", "focus" or "comp", had light. */
	if (kind == FrameKind::Unknown && !silent.contains(lowerCase(metadata.type)))
		kind = FrameKind::Light;
	if (kind == FrameKind::Light || kind == FrameKind::Unknown)
		if (const FrameKind named = kindInObject(metadata.object);
		    named != FrameKind::Unknown)
			kind = named;
	return kind;
}

} /* namespace */

std::string nameOf(FrameKind kind)
{
	constexpr const char *kNames[] = {
		"bias", "dark", "dark flat", "flat", "light", "unknown"
	};
	return kNames[size_t(kind)];
}

Verdict kindOf(const std::filesystem::path &path, const formats::Metadata &metadata)
{
	const FrameKind named = kindInName(formats::unpackedName(path.filename()).stem());
	const FrameKind folder = kindInName(path.parent_path().filename());
	/* A folder for each filter or exposure often lies between. */
	const FrameKind above = kindInName(path.parent_path().parent_path().filename());
	const FrameKind stated = kindInHeader(metadata);

	Verdict verdict{ stated, "by header" };
	/* Our own stills say "light" if the user said nothing. */
	if (stated == FrameKind::Unknown ||
	    (metadata.ours && stated == FrameKind::Light && named != FrameKind::Unknown)) {
		verdict = named != FrameKind::Unknown
				  ? Verdict{ named, "by name" }
				  : Verdict{ folder != FrameKind::Unknown ? folder : above,
					     "by folder" };
	}

	/* Many programs have no type for a dark flat, and call a bias a dark of no length. */
	if (verdict.kind == FrameKind::Dark && metadata.exposure.value_or(0) <= kShortDark &&
	    (named == FrameKind::DarkFlat || folder == FrameKind::DarkFlat))
		return { FrameKind::DarkFlat, "by header and name" };
	if ((verdict.kind == FrameKind::Dark || verdict.kind == FrameKind::Unknown) &&
	    metadata.exposure == 0.0)
		return { FrameKind::Bias, "by an exposure of 0" };
	return verdict.kind == FrameKind::Unknown ? Verdict{ FrameKind::Unknown, "as told" }
						  : verdict;
}

bool isMaster(const std::filesystem::path &path, const formats::Metadata &metadata)
{
	const std::string name = lowerCase(path.filename().string());
	return metadata.stacked || name.find("master") != std::string::npos ||
	       name.find("stacked") != std::string::npos;
}

} /* namespace interline */
