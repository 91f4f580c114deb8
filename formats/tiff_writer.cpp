/* SPDX-License-Identifier: MIT */
/* TIFF stills and stacks, as ImageJ has them. */

#include "formats/tiff_writer.h"

#include <algorithm>
#include <ctime>
#include <stdexcept>

#include <fmt/core.h>
#include <tiff.h>

#include "base/error.h"
#include "base/log.h"
#include "base/quantity.h"
#include "formats/codecs.h"
#include "formats/keywords.h"
#include "formats/tiff_directory.h"

namespace interline::formats {

namespace {

constexpr uint32_t kFirstDirectory = 8;
/* ImageJ's notes, and the length of each. */
constexpr uint16_t kNoteLengthsTag = 50838;
constexpr uint16_t kNotesTag = 50839;

/* A later page's directory with its values and its Exif, and the characters in its label. */
constexpr uint32_t kPageBytes = 768;
constexpr size_t kLongestLabel = 60;
/* Their room is taken before the first frame, and this is 18 MB. */
constexpr unsigned kMostListed = 20'000;

struct Timestamp {
	std::tm parts;
	std::string fraction; /* the digits after the point */
};

std::optional<Timestamp> timestampOf(const Metadata &metadata)
{
	std::tm parts = {};
	const char *rest = strptime(metadata.date.c_str(), "%Y-%m-%dT%H:%M:%S", &parts);
	if (!rest)
		return std::nullopt;
	const std::string digits = *rest == '.' ? rest + 1 : "";
	return Timestamp{
		parts, digits.substr(0, std::min<size_t>(digits.find_first_not_of("0123456789"), 9))
	};
}

/* 0 unless both state their time. */
double secondsBetween(const Metadata &earlier, const Metadata &later)
{
	std::optional<Timestamp> from = timestampOf(earlier);
	std::optional<Timestamp> to = timestampOf(later);
	if (!from || !to)
		return 0;
	return std::difftime(timegm(&to->parts), timegm(&from->parts)) +
	       std::stod("0." + to->fraction) - std::stod("0." + from->fraction);
}

bool hasScale(const Metadata &metadata)
{
	return metadata.pixelWidth > 0 && metadata.pixelHeight > 0;
}

/* ImageJ has no stacks of 48-bit colour. Each primary is then a page, and a channel. */
unsigned pagesOf(const Raster &frame)
{
	return frame.maxValue > 255 ? frame.channels : 1;
}

/* One page of a file, before it has a place there. */
struct Page {
	Page(const Raster &image, unsigned samplesInPixel, double magnification);

	/* The directory, and then its Exif. */
	std::string bytes(uint32_t place, uint32_t pixelsAt, uint32_t next = 0);

	TiffDirectory directory;
	TiffDirectory exif;
	uint32_t pixelBytes;

private:
	void setConditions(const Metadata &metadata, double magnification);
};

Page::Page(const Raster &image, unsigned samplesInPixel, double magnification)
	: pixelBytes(image.width * image.height * samplesInPixel * (image.maxValue > 255 ? 2 : 1))
{
	directory.setLong(TIFFTAG_IMAGEWIDTH, image.width);
	directory.setLong(TIFFTAG_IMAGELENGTH, image.height);
	directory.setShorts(TIFFTAG_BITSPERSAMPLE,
			    std::vector<uint16_t>(samplesInPixel, image.maxValue > 255 ? 16 : 8));
	directory.setShorts(TIFFTAG_COMPRESSION, { COMPRESSION_NONE });
	directory.setShorts(
		TIFFTAG_PHOTOMETRIC,
		{ uint16_t(samplesInPixel == 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK) });
	directory.setShorts(TIFFTAG_SAMPLESPERPIXEL, { uint16_t(samplesInPixel) });
	directory.setLong(TIFFTAG_ROWSPERSTRIP, image.height);
	directory.setLong(TIFFTAG_STRIPBYTECOUNTS, pixelBytes);
	directory.setShorts(TIFFTAG_PLANARCONFIG, { PLANARCONFIG_CONTIG });
	directory.setText(TIFFTAG_SOFTWARE, "Interline");
	/* These take room before their values are known. */
	directory.setLong(TIFFTAG_STRIPOFFSETS, 0);
	directory.setLong(TIFFTAG_EXIFIFD, 0);
	setConditions(image.metadata, magnification);
}

void Page::setConditions(const Metadata &metadata, double magnification)
{
	/* ImageJ takes the unit from the description, and Exif has the sensor's own pitch. */
	const bool scaled = hasScale(metadata);
	directory.setRational(TIFFTAG_XRESOLUTION,
			      scaled ? magnification / *metadata.pixelWidth : 1);
	directory.setRational(TIFFTAG_YRESOLUTION,
			      scaled ? magnification / *metadata.pixelHeight : 1);
	directory.setShorts(TIFFTAG_RESOLUTIONUNIT, { RESUNIT_NONE });
	exif.set(EXIFTAG_EXIFVERSION, TIFF_UNDEFINED, 4, "0231");
	if (scaled) {
		exif.setRational(EXIFTAG_FOCALPLANEXRESOLUTION, 1e4 / *metadata.pixelWidth);
		exif.setRational(EXIFTAG_FOCALPLANEYRESOLUTION, 1e4 / *metadata.pixelHeight);
		exif.setShorts(EXIFTAG_FOCALPLANERESOLUTIONUNIT, { RESUNIT_CENTIMETER });
	}
	if (metadata.exposure >= 0)
		exif.setRational(EXIFTAG_EXPOSURETIME, *metadata.exposure);
	if (const std::optional<Timestamp> time = timestampOf(metadata)) {
		char text[32] = "";
		std::strftime(text, sizeof(text), "%Y:%m:%d %T", &time->parts);
		directory.setText(TIFFTAG_DATETIME, text);
		exif.setText(EXIFTAG_DATETIMEORIGINAL, text);
		exif.setText(EXIFTAG_OFFSETTIMEORIGINAL, "+00:00");
		exif.setText(EXIFTAG_SUBSECTIMEORIGINAL, time->fraction);
	}
}

std::string Page::bytes(uint32_t place, uint32_t pixelsAt, uint32_t next)
{
	const uint32_t exifAt = place + directory.bytes(place).size();
	directory.setLong(TIFFTAG_STRIPOFFSETS, pixelsAt);
	directory.setLong(TIFFTAG_EXIFIFD, exifAt);
	return directory.bytes(place, next) + exif.bytes(exifAt);
}

std::string fileHeader()
{
	return "II" + littleEndian(TIFF_VERSION_CLASSIC, 2) + littleEndian(kFirstDirectory);
}

/* ImageJ's lines come first, since it searches for them. It takes ours as comments. */
std::string descriptionOf(const Metadata &metadata, const std::string &shape)
{
	return "ImageJ=1.11a\n" + shape + (hasScale(metadata) ? "unit=micron\n" : "") +
	       keywordComments(metadata);
}

/* Of `count` channels from the `first`, interleaved. */
std::string pixelsOf(const Raster &image, unsigned first, unsigned count)
{
	const std::vector<uint16_t> samples = wholeSamples(image);
	const size_t width = image.maxValue > 255 ? 2 : 1;
	std::string bytes(samples.size() / image.channels * count * width, '\0');
	char *to = bytes.data();
	for (size_t pixel = first; pixel < samples.size(); pixel += image.channels) {
		for (size_t i = pixel; i < pixel + count; i++) {
			*to++ = char(samples[i]);
			if (width == 2)
				*to++ = char(samples[i] >> 8);
		}
	}
	return bytes;
}

/* From ASCII. */
std::string utf16(const std::string &text)
{
	std::string bytes;
	for (const char letter : text)
		bytes += littleEndian(uint8_t(letter), 2);
	return bytes;
}

/* "IJIJ", "info" and "labl", as numbers in the file's byte order. The info is for "Show Info". */
std::string notesHeader(uint32_t labels)
{
	return "JIJIofni" + littleEndian(1) + (labels ? "lbal" + littleEndian(labels) : "");
}

/* What ImageJ shows above a slice. */
std::string labelOf(const Metadata &frame, const Metadata &first)
{
	std::string label =
		frame.date.empty() ? "" : fmt::format("{:.6f} s", secondsBetween(first, frame));
	if (frame.exposure)
		label += ", exposure " + formatQuantity(*frame.exposure, Unit::Second);
	if (frame.gain)
		label += fmt::format(", gain {:.2f} dB", *frame.gain);
	return utf16(label.empty() ? " "
				   : label.substr(label.starts_with(',') ? 2 : 0, kLongestLabel));
}

/* The keywords that change within a series. */
Metadata changingPart(const Metadata &metadata)
{
	Metadata part;
	part.exposure = metadata.exposure;
	part.gain = metadata.gain;
	part.blackLevel = metadata.blackLevel;
	part.temperature = metadata.temperature;
	part.frame = metadata.frame;
	part.date = printable(metadata.date).substr(0, 32);
	return part;
}

} /* namespace */

std::string encodeTiff(const Raster &image, double magnification)
{
	Page page(image, image.channels, magnification);
	page.directory.setText(TIFFTAG_IMAGEDESCRIPTION,
			       descriptionOf(image.metadata, "images=1\n"));
	const std::string info = utf16(keywordComments(image.metadata));
	const std::string header = notesHeader(0);
	page.directory.set(kNoteLengthsTag, TIFF_LONG, 2,
			   littleEndian(header.size()) + littleEndian(info.size()));
	page.directory.set(kNotesTag, TIFF_BYTE, header.size() + info.size(), header + info);

	const uint32_t pixelsAt = kFirstDirectory + page.bytes(kFirstDirectory, 0).size();
	return fileHeader() + page.bytes(kFirstDirectory, pixelsAt) +
	       pixelsOf(image, 0, image.channels);
}

TiffStack::TiffStack(OutputFile &file, const TiffOptions &options) : file_(file), options_(options)
{
	if (file.isDirect())
		throw InputError("a stack needs a file, and not a pipe");
}

/*
 * All that counts the frames, from the start of the file to that of the notes. It is written at
 * once, so that no kill leaves the counts at odds.
 */
std::string TiffStack::head(unsigned frames, double seconds) const
{
	const unsigned pages = frames * pagesOf(first_);
	std::string shape = fmt::format("images={}\nframes={}\n", pages, frames);
	if (pagesOf(first_) > 1)
		shape += "channels=3\nhyperstack=true\nmode=composite\nmin=0\nmax=65535\n";
	if (seconds > 0)
		shape += fmt::format("finterval={:.9g}\n", seconds / (frames - 1));

	Page page(first_, first_.channels / pagesOf(first_), options_.magnification);
	page.directory.setText(TIFFTAG_IMAGEDESCRIPTION, descriptionOf(first_.metadata, shape));
	const uint32_t labels = pages <= room_ ? pages : 0;
	if (labels) {
		page.directory.set(kNoteLengthsTag, TIFF_LONG, 2 + labels,
				   littleEndian(lengthsAt_));
		page.directory.set(kNotesTag, TIFF_BYTE, labelsAt_ + labelBytes_ - notesAt_,
				   littleEndian(notesAt_));
	}

	std::string bytes = fileHeader() + page.bytes(kFirstDirectory, pixelsAt_,
						      listed_ && pages > 1 ? directoriesAt_ : 0);
	bytes.resize(std::max<size_t>(bytes.size(), notesAt_));
	return bytes + notesHeader(labels);
}

void TiffStack::begin(const Raster &frame)
{
	/* For the head to grow by, as its numbers do. */
	constexpr uint32_t kSpareBytes = 128;
	/* A memory map of the pixels may start only at a page of memory. */
	constexpr uint32_t kAlignment = 4096;

	first_ = frame;
	first_.samples = std::vector<float>();
	room_ = std::min<uint64_t>(uint64_t{ options_.stack.value_or(1) } * pagesOf(frame),
				   kMostListed);
	room_ = std::max(room_, pagesOf(frame));

	const std::string info = utf16(keywordComments(frame.metadata));
	const uint32_t header = notesHeader(1).size();
	notesAt_ = head(1, 0).size() + kSpareBytes;
	labelsAt_ = notesAt_ + header + info.size();
	lengthsAt_ = labelsAt_ + room_ * 2 * kLongestLabel;
	directoriesAt_ = lengthsAt_ + 4 * (2 + room_);
	pixelsAt_ = (directoriesAt_ + (room_ - 1) * kPageBytes + kAlignment - 1) / kAlignment *
		    kAlignment;

	file_.write(std::string(pixelsAt_, '\0'));
	file_.rewrite(notesAt_ + header, info);
	file_.rewrite(lengthsAt_, littleEndian(header) + littleEndian(info.size()));
}

void TiffStack::label(const Raster &frame, unsigned page)
{
	const std::string text = labelOf(frame.metadata, first_.metadata);
	file_.rewrite(labelsAt_ + labelBytes_, text);
	file_.rewrite(lengthsAt_ + 4 * (2 + page), littleEndian(text.size()));
	labelBytes_ += text.size();
}

/* Gives a page after the first a directory, which the one before it leads to. */
void TiffStack::list(const Raster &frame, unsigned page)
{
	Page later(frame, frame.channels / pagesOf(frame), options_.magnification);
	later.directory.setText(TIFFTAG_IMAGEDESCRIPTION,
				keywordComments(changingPart(frame.metadata)));
	const uint32_t place = directoriesAt_ + (page - 1) * kPageBytes;
	const std::string bytes = later.bytes(place, pixelsAt_ + page * later.pixelBytes);
	if (bytes.size() > kPageBytes)
		throw std::length_error("a page's directory is too large");
	file_.rewrite(place, bytes);
	if (page > 1)
		file_.rewrite(link_, littleEndian(place));
	link_ = place + later.directory.link();
}

void TiffStack::add(const Raster &frame)
{
	if (!frames_)
		begin(frame);
	if (frame.width != first_.width || frame.height != first_.height ||
	    frame.channels != first_.channels || (frame.maxValue > 255) != (first_.maxValue > 255))
		throw InputError("the frames of a stack must be of one size and depth");

	const unsigned pages = pagesOf(frame);
	uint64_t frameBytes = 0;
	for (unsigned page = 0; page < pages; page++) {
		const std::string pixels = pixelsOf(frame, page, frame.channels / pages);
		file_.write(pixels);
		frameBytes += pixels.size();
	}

	const unsigned end = (frames_ + 1) * pages;
	const bool wasListed = listed_;
	listed_ = end <= room_ && pixelsAt_ + (frames_ + 1) * frameBytes <= UINT32_MAX;
	if (wasListed && !listed_)
		log::warning(fmt::format("beyond {} frames, this stack needs a reader that knows "
					 "ImageJ's stacks, as tifffile does",
					 frames_));
	if (end > room_ && end - pages <= room_)
		log::warning(
			fmt::format("beyond {} frames, this stack does not tell each one's time "
				    "and exposure",
				    frames_));
	for (unsigned page = end - pages; page < end && end <= room_; page++) {
		label(frame, page);
		if (page && listed_)
			list(frame, page);
	}
	file_.rewrite(0, head(++frames_, secondsBetween(first_.metadata, frame.metadata)));
}

} /* namespace interline::formats */
