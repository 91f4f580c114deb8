/* SPDX-License-Identifier: MIT */
/* A FITS header's cards, carried from the file that was read to the one that is written. */

#pragma once

#include <string>
#include <vector>

#include "formats/keywords.h"

namespace interline::formats {

using Cards = std::vector<std::string>;

/* One card, or several for a long text. */
Cards cardsOf(const Keyword &keyword);

/* An image's cards and then the primary unit's, without those that say how samples are stored. */
Cards portableCards(const Cards &image, const Cards &primary);

/* Keeps the world coordinates true when columns and rows are cut from the start of the file. */
void moveOrigin(Cards &cards, unsigned columns, unsigned rows);

/*
 * Drops the cards that `wanted` outdates, and leaves in it only what the cards do not say.
 * What has not changed so keeps its own wording, precision and comment.
 */
Cards mergeCards(const Metadata &metadata, std::vector<Keyword> &wanted);

} /* namespace interline::formats */
