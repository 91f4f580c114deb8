/* SPDX-License-Identifier: MIT */
/* A FITS header's cards, carried from the file that was read to the one that is written. */

#include "formats/fits_cards.h"

#include <algorithm>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "formats/conventions.h"

namespace interline::formats {

namespace {

using Names = std::set<std::string>;

constexpr size_t kNameLength = 8;
constexpr size_t kValueStart = 10;

std::string nameOf(const std::string &card)
{
	const std::string name = card.substr(0, kNameLength);
	return name.substr(0, name.find(' '));
}

/* A long text's further cards go with its first. */
template<typename Test>
Cards without(const Cards &cards, const Test &unwanted)
{
	Cards kept;
	bool dropping = false;
	for (const std::string &card : cards) {
		if (nameOf(card) != "CONTINUE")
			dropping = unwanted(card);
		if (!dropping)
			kept.push_back(card);
	}
	return kept;
}

bool isStructural(const std::string &card)
{
	static const Names kNames = { "SIMPLE",	 "XTENSION", "BITPIX",	"EXTEND",  "PCOUNT",
				      "GCOUNT",	 "BZERO",    "BSCALE",	"BLANK",   "CHECKSUM",
				      "DATASUM", "DATAMIN",  "DATAMAX", "EXTNAME", "EXTVER",
				      "NEXTEND", "INHERIT",  "END" };

	/* CFITSIO writes these two comments into every file, and would again. */
	return kNames.contains(nameOf(card)) || card.starts_with("NAXIS") ||
	       card.starts_with("COMMENT   FITS (Flexible Image Transport System)") ||
	       card.starts_with("COMMENT   and Astrophysics', volume 376");
}

/* The names that differ from when the file was read, with those that say the same thing. */
Names changedNames(const FitsHeader &header, const std::vector<Keyword> &wanted)
{
	static const Names kTogether[] = {
		{ "BAYERPAT", "XBAYROFF", "YBAYROFF", "COLORTYP", "BAYOFFX", "BAYOFFY", "MOSAIC" },
		{ "DATASEC", "TRIMSEC" },
		{ "EXPTIME", "EXPOSURE" },
	};

	Header now;
	for (const Keyword &keyword : wanted)
		now[keyword.name] = keyword.value;
	std::vector<Header::value_type> differing;
	std::ranges::set_symmetric_difference(now, header.asRead, std::back_inserter(differing));

	Names changed;
	for (const auto &[name, value] : differing) {
		changed.insert(name);
		for (const Names &group : kTogether)
			if (group.contains(name))
				changed.insert(group.begin(), group.end());
	}
	return changed;
}

} /* namespace */

/* CFITSIO 4.2's own way to continue a text over several cards fails on one with many quotes. */
Cards cardsOf(const Keyword &keyword)
{
	constexpr size_t kCardLength = 80;
	/* A card has room for 68, less the '&', and a doubled quote may overshoot by one. */
	constexpr size_t kPieceLength = 66;

	Cards cards;
	std::string start = fmt::format("{:8}= ", keyword.name);
	std::string piece;
	for (const char c : keyword.value) {
		if (piece.size() >= kPieceLength)
			cards.push_back(fmt::format("{}'{}&'", std::exchange(start, "CONTINUE  "),
						    std::exchange(piece, "")));
		piece.append(c == '\'' ? 2 : 1, c);
	}
	std::string &last =
		cards.emplace_back(keyword.isText ? fmt::format("{}'{:8}'", start, piece)
						  : fmt::format("{}{:>20}", start, piece));
	if (!keyword.comment.empty() && last.size() + 3 + keyword.comment.size() <= kCardLength)
		last += " / " + keyword.comment;
	return cards;
}

Cards portableCards(const Cards &image, const Cards &primary)
{
	Names own;
	for (const std::string &card : image)
		if (card.find('=') == kNameLength)
			own.insert(nameOf(card));

	Cards cards = without(image, isStructural);
	for (const std::string &card : without(primary, isStructural))
		if (!own.contains(nameOf(card)))
			cards.push_back(card);
	return cards;
}

void moveOrigin(Cards &cards, unsigned columns, unsigned rows)
{
	for (std::string &card : cards) {
		/* A letter may follow CRPIXn, for a further system. LTVn is IRAF's. */
		const bool across = card.starts_with("CRPIX1") || card.starts_with("LTV1 ");
		const bool down = card.starts_with("CRPIX2") || card.starts_with("LTV2 ");
		const unsigned cut = across ? columns : down ? rows : 0;
		if (!cut || card.size() <= kValueStart)
			continue;

		const size_t comment = std::min(card.find('/', kValueStart), card.size());
		std::string text = card.substr(kValueStart, comment - kValueStart);
		std::erase(text, ' ');
		if (const std::optional<double> value = number(text))
			card = fmt::format("{}{:>#20.13G} {}", card.substr(0, kValueStart),
					   *value - cut, card.substr(comment));
	}
}

Cards mergeCards(const Metadata &metadata, std::vector<Keyword> &wanted)
{
	const Names changed = changedNames(metadata.fits, wanted);
	/* Our version would give our meaning to another program's GAIN, so it needs a reason. */
	const bool adopted = !metadata.ours && !metadata.sensor.empty();
	Cards cards = without(metadata.fits.cards, [&](const std::string &card) {
		return changed.contains(nameOf(card)) || (adopted && isOurKeyword(nameOf(card)));
	});
	std::erase_if(wanted, [&](const Keyword &keyword) {
		return !changed.contains(keyword.name) && !(adopted && isOurKeyword(keyword.name));
	});

	/* Without our version, a tile that is not Bayer's can be stated only as if it were. */
	for (Keyword &keyword : wanted) {
		if (keyword.name == "MOSAIC" && !metadata.ours && !adopted) {
			keyword.name = "BAYERPAT";
			std::erase(keyword.value, '/');
		}
	}
	return cards;
}

} /* namespace interline::formats */
