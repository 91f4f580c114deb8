/* SPDX-License-Identifier: MIT */
/* How other programs word things in a FITS header: IRAF, ccdproc, MaxIm DL, INDI and the like. */

#pragma once

#include <initializer_list>
#include <optional>
#include <string>

#include "formats/keywords.h"

namespace interline::formats {

/* The first of these that has a value, without blanks around it. */
std::string firstOf(const Header &header, std::initializer_list<const char *> names);

std::optional<double> number(std::string text);

/*
 * IRAF's "[x1:x2,y1:y2]": counted from 1, with both ends included, in either direction. An axis
 * may also be one number, or "*" or ":" for all that the header's NAXISn gives it.
 */
std::optional<Area> section(const std::string &text, const Header &header);

/* What the header calls its filter pattern, unless that is a word for none. */
std::string patternName(const Header &header);

/* Fills in what has no keyword of ours, or has other names too. */
void addOthersKeywords(const Header &header, Metadata &metadata);

/* Programs that trim or calibrate an image leave keywords that no longer hold. Drops those. */
void dropStaleKeywords(const Header &header, Raster &image);

/* As for Metadata::origin. */
std::optional<std::pair<unsigned, unsigned>> originOf(const Header &header);

} /* namespace interline::formats */
