/* SPDX-License-Identifier: MIT */
/* Metadata as FITS keywords, which PGM comments and DNG private data carry too. */

#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "formats/raster.h"

namespace interline::formats {

struct Keyword {
	std::string name;
	std::string value; /* printable ASCII; any other byte is written as \xNN */
	bool isText;
	std::string comment;
};

/* As a keyword's value must be. */
std::string printable(std::string_view text);
std::string numberText(double value);

/* Values by name, without quotes. */
using Header = std::map<std::string, std::string>;

std::vector<Keyword> keywords(const Metadata &metadata);

/* The same, with what a FITS header of ours says besides. Its top row comes first. */
std::vector<Keyword> fitsKeywords(const Metadata &metadata);

/* Whether the name has our meaning only in a file that states our version. */
bool isOurKeyword(const std::string &name);

/* Rows are counted in the order in which the file stores them. Throws InputError. */
Metadata metadataFrom(const Header &header);

/* The same as lines of "# NAME = value". Reading finds nothing in others' comments. */
std::string keywordComments(const Metadata &metadata);
Metadata metadataFromComments(std::string_view lines);

/* The four letters of a Bayer tile; empty for any other pattern. */
std::string bayerLetters(const Mosaic &mosaic);

/* Such as "RG/GB", or "C+G,Y+M/C+M,Y+G" where rows are mixed. */
std::string mosaicText(const Mosaic &mosaic);
/* Throws InputError. */
Mosaic mosaicFromText(const std::string &text);

} /* namespace interline::formats */
