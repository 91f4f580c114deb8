/* SPDX-License-Identifier: MIT */
/* FITS files through CFITSIO, which is never given a file name to interpret. */

#include "formats/fits_file.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <utility>

#include <fitsio.h>
#include <fmt/core.h>

#include "base/error.h"
#include "formats/codecs.h"
#include "formats/fits_cards.h"

namespace interline::formats {

namespace {

constexpr size_t kBlock = 2880;
constexpr size_t kCardLength = 80;

/* FITS stores one plane after the other. */
std::vector<float> transposed(const std::vector<float> &samples, size_t columns)
{
	const size_t rows = samples.size() / columns;
	std::vector<float> result(samples.size());
	for (size_t y = 0; y < rows; y++)
		for (size_t x = 0; x < columns; x++)
			result[x * rows + y] = samples[y * columns + x];
	return result;
}

/* Row by row, since a large picture has no room for further copies. Gives CFITSIO's status. */
template<typename Sample>
int writePlanes(fitsfile *fits, const Raster &image, const std::vector<Sample> &samples, int status)
{
	std::vector<float> row(image.width);
	for (size_t line = 0; line < size_t{ image.channels } * image.height; line++) {
		const size_t first =
			line % image.height * row.size() * image.channels + line / image.height;
		for (size_t x = 0; x < row.size(); x++)
			row[x] = samples[first + x * image.channels];
		fits_write_img(fits, TFLOAT, 1 + line * row.size(), row.size(), row.data(),
			       &status);
	}
	return status;
}

} /* namespace */

bool fitsIsThreadSafe()
{
	return fits_is_reentrant();
}

/* CFITSIO's calls do nothing once `status` is set, so a run of them needs one check. */
struct FitsHandle {
	~FitsHandle()
	{
		int ignored = 0;
		if (fits)
			fits_close_file(fits, &ignored);
		std::free(data);
	}

	void check() const
	{
		if (!status)
			return;
		char text[FLEN_STATUS];
		fits_get_errstatus(status, text);
		fits_clear_errmsg();
		throw InputError(status == END_OF_FILE || status == READ_ERROR
					 ? "the file is cut short"
					 : std::string("broken FITS: ") + text);
	}

	size_t unitEnd()
	{
		LONGLONG end = 0;
		fits_get_hduaddrll(fits, nullptr, nullptr, &end, &status);
		check();
		return end;
	}

	fitsfile *fits = nullptr;
	void *data = nullptr;
	size_t size = 0;
	size_t length = 0; /* of what is read, without the padding */
	int status = 0;
};

FitsReader::FitsReader(std::string_view bytes) : file_(std::make_unique<FitsHandle>())
{
	/* Some programs leave out the padding of the last block, which CFITSIO would read. */
	FitsHandle &file = *file_;
	file.length = bytes.size();
	file.size = (bytes.size() / kBlock + 2) * kBlock;
	file.data = std::calloc(file.size, 1);
	if (!file.data)
		throw std::bad_alloc();
	std::copy(bytes.begin(), bytes.end(), static_cast<char *>(file.data));

	fits_open_memfile(&file.fits, "", READONLY, &file.data, &file.size, 0, nullptr,
			  &file.status);
	file.check();
}

FitsReader::FitsReader(const InputFile &input) : file_(std::make_unique<FitsHandle>())
{
	file_->length = input.size();
	const std::string name = fmt::format("/proc/self/fd/{}", input.descriptor());
	fits_open_diskfile(&file_->fits, name.c_str(), READONLY, &file_->status);
	file_->check();
}

FitsReader::~FitsReader() = default;

bool FitsReader::next()
{
	if (file_->unitEnd() >= file_->length)
		return false;
	fits_movrel_hdu(file_->fits, 1, nullptr, &file_->status);
	file_->check();
	return true;
}

Header FitsReader::header()
{
	int count = 0;
	fits_get_hdrspace(file_->fits, &count, nullptr, &file_->status);
	file_->check();

	Header header;
	for (int i = 1; i <= count; i++) {
		/* A malformed card is no reason to refuse a picture. */
		int status = 0;
		char name[FLEN_CARD] = "";
		char value[FLEN_CARD] = "";
		char comment[FLEN_CARD];
		fits_read_keyn(file_->fits, i, name, value, comment, &status);
		if (status || !value[0] || header.contains(name))
			continue;

		char *text = nullptr;
		if (value[0] == '\'' && !std::strpbrk(name, "?*#")) {
			fits_movabs_key(file_->fits, i, &status);
			fits_read_key_longstr(file_->fits, name, &text, nullptr, &status);
		}
		header[name] = text ? text : value;
		std::free(text);
	}
	return header;
}

std::vector<std::string> FitsReader::cards()
{
	char *text = nullptr;
	int count = 0;
	fits_convert_hdr2str(file_->fits, 0, nullptr, 0, &text, &count, &file_->status);
	const std::unique_ptr<char, void (*)(void *)> owner(text, std::free);
	file_->check();

	std::vector<std::string> cards;
	const std::string_view all = text;
	for (size_t start = 0; start < all.size(); start += kCardLength)
		cards.emplace_back(all.substr(start, kCardLength));
	return cards;
}

bool FitsReader::hasImage()
{
	int type = 0;
	int axes = 0;
	fits_get_hdu_type(file_->fits, &type, &file_->status);
	if (type == IMAGE_HDU)
		fits_get_img_dim(file_->fits, &axes, &file_->status);
	file_->check();
	return axes >= 2;
}

Raster FitsReader::image()
{
	FitsHandle &file = *file_;
	int bits = 0;
	int scaledBits = 0;
	int axes = 0;
	LONGLONG size[4] = { 0, 0, 1, 1 };
	LONGLONG start = 0;
	fits_get_img_paramll(file.fits, 4, &bits, &axes, size, &file.status);
	fits_get_img_equivtype(file.fits, &scaledBits, &file.status);
	fits_get_hduaddrll(file.fits, nullptr, &start, nullptr, &file.status);
	file.check();
	if (axes > 4 || size[3] != 1 || (size[2] != 1 && size[2] != 3))
		throw InputError("it is a cube; only images of one or three planes are read");

	checkSize(size[0], size[1]);
	const uint64_t end = fits_is_compressed_image(file.fits, &file.status)
				     ? file.unitEnd()
				     : start + size[0] * size[1] * size[2] * std::abs(bits) / 8;
	if (end > file.length)
		throw InputError("the file is cut short");

	const bool whole = scaledBits > 0 && bits <= SHORT_IMG;
	Raster image(size[0], size[1], size[2], !whole ? 0 : scaledBits == BYTE_IMG ? 255 : 65535);
	float blank = NAN;
	int anyBlank = 0;
	fits_read_img(file.fits, TFLOAT, 1, image.samples.size(), &blank, image.samples.data(),
		      &anyBlank, &file.status);
	file.check();
	if (image.channels > 1)
		image.samples = transposed(image.samples, size_t{ image.width } * image.height);
	fillBlanks(image);
	if (*std::max_element(image.samples.begin(), image.samples.end()) > image.maxValue)
		image.maxValue = 0;
	return image;
}

bool FitsReader::intact()
{
	int data = 0;
	int header = 0;
	if (file_->unitEnd() > file_->length)
		return false;
	fits_verify_chksum(file_->fits, &data, &header, &file_->status);
	file_->check();
	return data == 1 && header == 1;
}

FitsWriter::FitsWriter() : file_(std::make_unique<FitsHandle>())
{
	fits_create_memfile(&file_->fits, &file_->data, &file_->size, 256 * kBlock, std::realloc,
			    &file_->status);
	file_->check();
}

FitsWriter::~FitsWriter() = default;

void FitsWriter::add(const Raster &image, const std::vector<Keyword> &keywords,
		     const std::vector<std::string> &cards)
{
	FitsHandle &file = *file_;
	long size[] = { long(image.width), long(image.height), long(image.channels) };
	const int axes = image.samples.empty() ? 0 : image.channels == 1 ? 2 : 3;
	const int type = !image.maxValue ? FLOAT_IMG : image.maxValue > 255 ? USHORT_IMG : BYTE_IMG;
	fits_create_img(file.fits, type, axes, size, &file.status);
	for (const std::string &card : cards) {
		/* Another program's malformed card is lost, and the picture is not. */
		int ignored = file.status;
		fits_write_record(file.fits, card.c_str(), &ignored);
	}
	for (const Keyword &keyword : keywords) {
		const Cards lines = cardsOf(keyword);
		if (lines.size() > 1)
			fits_write_key_longwarn(file.fits, &file.status);
		for (const std::string &card : lines)
			fits_write_record(file.fits, card.c_str(), &file.status);
	}

	if (axes && image.maxValue)
		file.status = writePlanes(file.fits, image, wholeSamples(image), file.status);
	else if (axes)
		file.status = writePlanes(file.fits, image, image.samples, file.status);
	file.check();
}

void FitsWriter::addHistory(const std::vector<std::string> &lines)
{
	for (const std::string &line : lines)
		fits_write_history(file_->fits, line.c_str(), &file_->status);
	file_->check();
}

void FitsWriter::addChecksums()
{
	fits_write_chksum(file_->fits, &file_->status);
	file_->check();
}

std::string FitsWriter::finish()
{
	const size_t size = file_->unitEnd();
	fits_close_file(std::exchange(file_->fits, nullptr), &file_->status);
	file_->check();
	return { static_cast<const char *>(file_->data), size };
}

} /* namespace interline::formats */
