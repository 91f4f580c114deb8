/* SPDX-License-Identifier: MIT */
/* How other programs word things in a FITS header: IRAF, ccdproc, MaxIm DL, INDI and the like. */

#include "formats/conventions.h"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include <fmt/core.h>

#include "base/text.h"

namespace interline::formats {

namespace {

bool has(const std::string &text, const char *part)
{
	return lowerCase(text).find(part) != std::string::npos;
}

/* The first pixel, counted from 0, and how many. */
std::optional<std::pair<unsigned, unsigned>> range(const std::string &text, double size)
{
	if (text == "*" || text == "-*" || text == ":")
		return size >= 1 && size <= kMaxSide ? std::optional(std::pair(0U, unsigned(size)))
						     : std::nullopt;

	unsigned ends[2] = {};
	if (text.find_first_not_of("0123456789:") != std::string::npos)
		return std::nullopt;
	if (std::sscanf(text.c_str(), "%9u:%9u", ends, ends + 1) == 1)
		ends[1] = ends[0];
	const auto [first, last] = std::minmax(ends[0], ends[1]);
	return first ? std::optional(std::pair(first - 1, last - first + 1)) : std::nullopt;
}

/* So that "120" and "120.0" are one setting. */
std::string setting(const std::string &text)
{
	const std::optional<double> value = number(text);
	return value ? fmt::format("{:.4g}", *value) : text;
}

std::string binning(const Header &header)
{
	const std::string across = firstOf(header, { "XBINNING", "CCDXBIN", "BINX", "XBIN" });
	const std::string down = firstOf(header, { "YBINNING", "CCDYBIN", "BINY", "YBIN" });
	if (!across.empty())
		return setting(across) + "x" + setting(down.empty() ? across : down);

	unsigned factors[2];
	const std::string both = firstOf(header, { "CCDSUM", "BINNING" });
	const int count = std::sscanf(both.c_str(), "%4u%*[ xX,]%4u", factors, factors + 1);
	return count > 0 ? fmt::format("{}x{}", factors[0], factors[count - 1]) : "";
}

/* CCDSoft and TheSky give a number, which some put into IMAGETYP. */
std::string frameType(const Header &header)
{
	constexpr const char *kNumbered[] = { "", "Light Frame", "Bias Frame", "Dark Frame",
					      "Flat Field" };

	std::string type = firstOf(header, { "IMAGETYP", "FRAME", "FRAMETYP", "OBSTYPE", "IMGTYPE",
					     "EXPTYPE", "DATA-TYP", "PICTTYPE" });
	const std::optional<double> code = number(type);
	if (!code)
		return type;
	return *code >= 0 && *code < std::size(kNumbered) ? kNumbered[size_t(*code)] : "";
}

/* IRAF and ccdproc note each step in a keyword of text. Elsewhere such a name holds a number. */
bool noted(const Header &header, std::initializer_list<const char *> names)
{
	const std::string value = lowerCase(firstOf(header, names));
	return !value.empty() && !number(value) && value != "f" && value != "no" &&
	       value != "false" && value != "none" && value != "omit";
}

/* A dark that is subtracted takes the bias with it, if that was not out before. */
std::string corrections(const Header &header)
{
	const std::string letters = firstOf(header, { "CALSTAT" });
	const bool dark = has(letters, "d") || noted(header, { "DARKCOR", "SUBDARK" });
	const bool bias = dark || has(letters, "b") || noted(header, { "ZEROCOR", "SUBBIAS" });
	const bool flat = has(letters, "f") || noted(header, { "FLATCOR" });
	return std::string(bias ? "B" : "") + (dark ? "D" : "") + (flat ? "F" : "");
}

unsigned stackedFrames(const Header &header, const std::string &type)
{
	constexpr double kMost = 1e6;

	const double count =
		number(firstOf(header, { "NCOMBINE", "STACKCNT", "SNAPSHOT" })).value_or(0);
	if (count > 1)
		return std::min(count, kMost);
	return has(type, "master") || has(firstOf(header, { "CALSTAT" }), "m") ||
	       firstOf(header, { "COMBINED" }) == "T";
}

/*
 * ccdproc leaves the sections as they were, and notes the one that it trimmed to. Without the
 * note, a section of just the image's size that does not start at its corner gives it away.
 */
std::optional<Area> trimmedTo(const Header &header, const Raster &image)
{
	const std::string note = firstOf(header, { "TRIMIM" });
	const std::string inNote = note.substr(std::min(note.find('['), note.size()));
	for (const std::string &text :
	     { inNote, firstOf(header, { "TRIMSEC" }), firstOf(header, { "DATASEC" }) }) {
		const std::optional<Area> area = section(text, header);
		if (area && area->width == image.width && area->height == image.height &&
		    (area->x || area->y || !note.empty()))
			return area;
	}
	return std::nullopt;
}

void dropStaleSections(const Header &header, Raster &image)
{
	Metadata &metadata = image.metadata;
	const Area stated = image.activeArea();
	const std::optional<Area> trim = trimmedTo(header, image);
	if (trim || header.contains("TRIMIM")) {
		const Area corner = trim.value_or(Area{});
		if (metadata.mosaic)
			metadata.mosaic =
				shifted(*metadata.mosaic, corner.x - stated.x, corner.y - stated.y);
		if (metadata.mosaic && !trim)
			image.warnings.emplace_back(
				"it was trimmed by an unknown amount, which may "
				"have moved its mosaic; --cfa states that");
		metadata.active = metadata.black = std::nullopt;
	} else if (metadata.black && !image.contains(*metadata.black) &&
		   stated == Area{ 0, 0, image.width, image.height }) {
		metadata.black.reset();
		if (!metadata.blackRemoved && !metadata.blackLevel)
			image.warnings.emplace_back(
				"BIASSEC is outside the image, and is not used");
	}

	for (const char *name : { "DATASEC", "TRIMSEC", "BIASSEC" }) {
		const std::string text = firstOf(header, { name });
		if (text.find_first_of("123456789") != std::string::npos && !section(text, header))
			image.warnings.push_back(fmt::format("{} {} is no section, and is not used",
							     name, quote(text)));
	}
}

} /* namespace */

std::string firstOf(const Header &header, std::initializer_list<const char *> names)
{
	for (const char *name : names) {
		const auto found = header.find(name);
		if (found == header.end())
			continue;
		const std::string &value = found->second;
		if (const size_t first = value.find_first_not_of(' '); first != std::string::npos)
			return value.substr(first, value.find_last_not_of(' ') + 1 - first);
	}
	return "";
}

std::optional<double> number(std::string text)
{
	/* FITS allows Fortran's exponent. */
	std::replace(text.begin(), text.end(), 'D', 'E');
	char *end = nullptr;
	const double value = std::strtod(text.c_str(), &end);
	if (text.empty() || *end || !std::isfinite(value))
		return std::nullopt;
	return value;
}

std::optional<Area> section(const std::string &text, const Header &header)
{
	std::string plain = text;
	std::erase(plain, ' ');
	const size_t comma = plain.find(',');
	const size_t end = plain.find(']');
	if (!plain.starts_with('[') || end == std::string::npos || comma > end)
		return std::nullopt;

	const auto size = [&](const char *axis) {
		return number(firstOf(header, { axis })).value_or(0);
	};
	const auto x = range(plain.substr(1, comma - 1), size("NAXIS1"));
	const auto y = range(plain.substr(comma + 1, end - comma - 1), size("NAXIS2"));
	if (!x || !y)
		return std::nullopt;
	return Area{ x->first, y->first, x->second, y->second };
}

std::optional<std::pair<unsigned, unsigned>> originOf(const Header &header)
{
	const std::optional<double> x = number(firstOf(header, { "XORGSUBF" }));
	const std::optional<double> y = number(firstOf(header, { "YORGSUBF" }));
	if (!x || !y || std::min(*x, *y) < 0 || std::max(*x, *y) > kMaxSide)
		return std::nullopt;
	return std::pair(unsigned(*x), unsigned(*y));
}

std::string patternName(const Header &header)
{
	std::string name = firstOf(header, { "BAYERPAT" });
	for (const char *none : { "none", "no", "mono", "monochrome", "invalid", "n/a", "f", "0" })
		if (lowerCase(name) == none)
			return "";
	return name;
}

void addOthersKeywords(const Header &header, Metadata &metadata)
{
	metadata.exposure =
		number(firstOf(header, { "EXPTIME", "EXPOSURE", "EXP_TIME", "ITIME", "DARKTIME" }));
	metadata.temperature =
		number(firstOf(header, { "CCD-TEMP", "CCD_TEMP", "CCDTEMP", "TEMPERAT" }));
	metadata.type = frameType(header);
	metadata.filter = firstOf(header, { "FILTER", "FILTNAM", "FILTNAME", "FILTER1" });
	metadata.calibrated = corrections(header);
	metadata.blackRemoved = noted(header, { "OVERSCAN", "SUBOSCAN" });
	metadata.stacked = stackedFrames(header, metadata.type);
	metadata.setup.binning = binning(header);
	metadata.origin = originOf(header);
	if (metadata.ours)
		return;

	/* A camera's own scale and electrons per DN cannot be compared, so the name stays. */
	for (const char *name : { "EGAIN", "ISOSPEED", "GAINRAW", "GAIN" })
		if (const std::string value = firstOf(header, { name }); !value.empty())
			metadata.setup.gain = fmt::format("{} {}", name, setting(value));
	metadata.setup.offset = setting(firstOf(header, { "OFFSET", "BLKLEVEL" }));
}

void dropStaleKeywords(const Header &header, Raster &image)
{
	dropStaleSections(header, image);

	Metadata &metadata = image.metadata;
	if (!metadata.blackRemoved && !metadata.calibrated.starts_with('B'))
		return;

	/* MaxIm DL adds a pedestal to what it has calibrated, and states it as negative. */
	const double pedestal = std::abs(number(firstOf(header, { "PEDESTAL" })).value_or(0));
	if (metadata.whiteLevel)
		*metadata.whiteLevel += pedestal - metadata.blackLevel.value_or(0);
	metadata.blackLevel = pedestal;
	metadata.black.reset();
}

} /* namespace interline::formats */
