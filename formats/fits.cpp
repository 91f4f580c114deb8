/* SPDX-License-Identifier: MIT */
/* FITS images, with the keywords that astronomy programs read. */

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/text.h"
#include "formats/codecs.h"
#include "formats/conventions.h"
#include "formats/fits_cards.h"
#include "formats/fits_file.h"

namespace interline::formats {

namespace {

/* How unlike the pixels are that `mosaic` takes for the two greens of a tile. */
double greenMismatch(const Raster &image, const Mosaic &mosaic)
{
	const Area area = image.activeArea();
	const unsigned first = mosaic.at(0, 0).filter == Filter::Green ? 0 : 1;
	double sum = 0;
	for (unsigned y = area.y; y + 1 < area.y + area.height; y += 2)
		for (unsigned x = area.x; x + 1 < area.x + area.width; x += 2)
			sum += std::abs(image.row(y)[x + first] - image.row(y + 1)[x + 1 - first]);
	return sum;
}

/*
 * Where the bottom row comes first, programs disagree on whether BAYERPAT starts from that
 * row or from the top one. The two readings put green on different diagonals, which most
 * pictures tell apart. Failing that, a file that states its row order means the top row.
 */
void settleMosaic(Raster &image, const Mosaic &fromFirstRow, const Mosaic &fromTop)
{
	Metadata &metadata = image.metadata;
	const bool stated = metadata.fits.firstRow == FirstRow::Bottom;
	const Mosaic &usual = stated ? fromTop : fromFirstRow;
	const Mosaic &other = stated ? fromFirstRow : fromTop;
	metadata.mosaic = usual;
	if (usual == other)
		return;

	/* The floor is for pictures with no noise, in which a mismatch can be 0. */
	constexpr double kFloor = 1e-9;
	const double evidence = std::log((greenMismatch(image, other) + kFloor) /
					 (greenMismatch(image, usual) + kFloor));
	const bool overruled = evidence < -kClearMosaic;
	metadata.mosaic = overruled ? other : usual;
	metadata.otherMosaic = overruled ? usual : other;
	metadata.mosaicEvidence = overruled ? -evidence : evidence;
}

/* Gives the two readings of the mosaic, if there is one: from the first row, and from the top. */
std::vector<Mosaic> flip(Raster &image)
{
	const size_t length = size_t{ image.width } * image.channels;
	const auto flipRows = [&](auto &values) {
		for (size_t y = 0; y < values.size() / length / 2; y++)
			std::swap_ranges(values.begin() + y * length,
					 values.begin() + (y + 1) * length,
					 values.end() - (y + 1) * length);
	};
	flipRows(image.samples);
	flipRows(image.blank);

	Metadata &metadata = image.metadata;
	const Area before = image.activeArea();
	for (std::optional<Area> *area : { &metadata.active, &metadata.black })
		if (*area && image.contains(**area))
			(*area)->y = image.height - (*area)->y - (*area)->height;
	if (!metadata.mosaic)
		return {};
	return { turnedOver(*metadata.mosaic, before.height),
		 shifted(*metadata.mosaic, 0, int(image.activeArea().y - before.y)) };
}

void putTopFirst(Raster &image)
{
	/* An area that does not fit is the user's to replace, and the mosaic must hold then too. */
	Metadata &metadata = image.metadata;
	const Area stated = image.activeArea();
	const bool fits = image.contains(stated);
	const auto moveMosaics = [&](int dx, int dy) {
		for (std::optional<Mosaic> *mosaic : { &metadata.mosaic, &metadata.otherMosaic })
			if (*mosaic)
				*mosaic = shifted(**mosaic, dx, dy);
	};
	if (!fits) {
		moveMosaics(-int(stated.x), -int(stated.y));
		metadata.active.reset();
	}
	if (const std::vector<Mosaic> readings = flip(image); !readings.empty())
		settleMosaic(image, readings[0], readings[1]);
	if (!fits) {
		moveMosaics(stated.x, stated.y);
		metadata.active = stated;
	}
}

Header valuesOf(const Metadata &metadata)
{
	Header values;
	for (const Keyword &keyword : keywords(metadata))
		values[keyword.name] = keyword.value;
	return values;
}

/* The pattern keeps its letters if they are still true in either reading. */
void putBottomFirst(Raster &image)
{
	Metadata &metadata = image.metadata;
	const std::vector<Mosaic> readings = flip(image);
	for (const Mosaic &reading : readings) {
		metadata.mosaic = reading;
		if (firstOf(valuesOf(metadata), { "BAYERPAT" }) ==
		    firstOf(metadata.fits.asRead, { "BAYERPAT" }))
			return;
	}
	if (!readings.empty())
		metadata.mosaic = readings[metadata.fits.firstRow == FirstRow::Bottom];
}

/* Nothing for a picture that is stored as it is, which saves a copy of it. */
std::optional<Raster> changedForStorage(const Raster &image)
{
	/* Whole numbers are written without a sign, and have no value for a blank. */
	const bool floats =
		!image.blank.empty() || (image.maxValue && std::ranges::min(image.samples) < 0);
	const bool flipped = image.metadata.fits.firstRow != FirstRow::Top;
	if (!floats && !flipped)
		return std::nullopt;

	Raster stored = image;
	if (flipped)
		putBottomFirst(stored);
	if (floats)
		stored.maxValue = 0;
	for (size_t i = 0; i < stored.blank.size(); i++)
		if (stored.blank[i])
			stored.samples[i] = NAN;
	return stored;
}

FirstRow firstRowOf(const Header &header, bool topFirst)
{
	const std::string order = lowerCase(firstOf(header, { "ROWORDER" }));
	if (order.starts_with("top") || (order.empty() && topFirst))
		return FirstRow::Top;
	return order.empty() ? FirstRow::Unstated : FirstRow::Bottom;
}

/* A camera with several amplifiers gives an image for each. ccdproc adds masks and errors. */
bool hasFurtherPicture(FitsReader &file)
{
	try {
		return file.next() && file.hasImage() && !file.header().contains("UTYPE") &&
		       firstOf(file.header(), { "EXTNAME" }) != "MASK";
	} catch (const InputError &) {
		/* What follows the image is no reason to refuse it. */
		return false;
	}
}

} /* namespace */

Raster decodeFits(std::string_view bytes, bool topFirst)
{
	FitsReader file(bytes);
	const Header primary = file.header();
	const Cards primaryCards = file.hasImage() ? Cards{} : file.cards();
	while (!file.hasImage())
		if (!file.next())
			throw InputError("the FITS file holds no image");

	Header header = file.header();
	header.insert(primary.begin(), primary.end());
	Raster image = file.image();
	/* Those of a compressed image are its table's. */
	header["NAXIS1"] = std::to_string(image.width);
	header["NAXIS2"] = std::to_string(image.height);

	Metadata &metadata = image.metadata = metadataFrom(header);
	metadata.format = Metadata::Format::Fits;
	metadata.fits = { firstRowOf(header, topFirst), portableCards(file.cards(), primaryCards),
			  valuesOf(metadata) };
	if (header.contains("ILCALIB"))
		metadata.type = kCalibrationType;
	else if (hasFurtherPicture(file))
		image.warnings.emplace_back("only the first of its images is read");
	dropStaleKeywords(header, image);
	if (image.channels != 1) {
		metadata.mosaic.reset();
		metadata.unknownMosaic.clear();
	}
	if (metadata.fits.firstRow != FirstRow::Top)
		putTopFirst(image);
	return image;
}

std::string encodeFits(const Raster &image)
{
	const std::optional<Raster> changed = changedForStorage(image);
	const Raster &stored = changed ? *changed : image;
	const Metadata &metadata = stored.metadata;

	const bool carried = metadata.format == Metadata::Format::Fits;
	std::vector<Keyword> all = carried ? keywords(metadata) : fitsKeywords(metadata);
	const Cards cards = carried ? mergeCards(metadata, all) : Cards{};
	if (const auto data = std::ranges::find(all, "DATASEC", &Keyword::name); data != all.end())
		all.push_back({ "TRIMSEC", data->value, true, "what to keep" });

	FitsWriter file;
	file.add(stored, all, cards);
	file.addHistory(metadata.fits.history);
	return file.finish();
}

} /* namespace interline::formats */
