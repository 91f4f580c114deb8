/* SPDX-License-Identifier: MIT */
/* A TIFF file in memory, through libtiff. */

#include "formats/tiff_file.h"

#include <algorithm>
#include <cstdio>
#include <cstring>

#include "base/error.h"
#include "formats/codecs.h"

namespace interline::formats {

namespace {

/* Calls `visit` with a zero of the type in which libtiff keeps the field's values. */
template<typename Visit>
void withValueType(const TIFFField *field, const Visit &visit)
{
	/* For a tag that libtiff does not know, it is whatever number the file has. */
	const int type = TIFFFieldDataType(field);
	const bool real = type == TIFF_RATIONAL || type == TIFF_SRATIONAL || type == TIFF_FLOAT ||
			  type == TIFF_DOUBLE;
	const int size = TIFFFieldSetGetSize(field);
	if (real)
		return size == 8 ? visit(double{}) : visit(float{});
	if (size == 8 || size == 4)
		return size == 8 ? visit(uint64_t{}) : visit(uint32_t{});
	return size == 2 ? visit(uint16_t{}) : visit(uint8_t{});
}

} /* namespace */

TiffFile::TiffFile(std::string_view bytes) : bytes_(bytes)
{
	/* 'c' keeps libtiff from chopping one long strip into many. */
	const char *mode = bytes.empty() ? "w" : "rc";
	TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
	if (!options)
		throw std::bad_alloc();
	TIFFOpenOptionsSetMaxSingleMemAlloc(options, kMaxFileBytes);
	TIFFOpenOptionsSetErrorHandlerExtR(options, onError, this);
	TIFFOpenOptionsSetWarningHandlerExtR(
		options, [](TIFF *, void *, const char *, const char *, va_list) { return 1; },
		nullptr);

	const auto close = [](thandle_t) { return 0; };
	const auto size = [](thandle_t self) {
		return toff_t{ static_cast<TiffFile *>(self)->bytes_.size() };
	};
	tiff_ = TIFFClientOpenExt("TIFF", mode, this, read, write, seek, close, size, nullptr,
				  nullptr, options);
	TIFFOpenOptionsFree(options);
	check(tiff_);
}

TiffFile::~TiffFile()
{
	TIFFCleanup(tiff_);
}

tmsize_t TiffFile::read(thandle_t self, void *data, tmsize_t size)
{
	TiffFile &file = *static_cast<TiffFile *>(self);
	if (file.position_ >= file.bytes_.size())
		return 0;
	const size_t count = file.bytes_.copy(static_cast<char *>(data), size, file.position_);
	file.position_ += count;
	return count;
}

tmsize_t TiffFile::write(thandle_t self, void *data, tmsize_t size)
{
	TiffFile &file = *static_cast<TiffFile *>(self);
	file.written_.resize(std::max<size_t>(file.written_.size(), file.position_ + size));
	std::memcpy(&file.written_[file.position_], data, size);
	file.position_ += size;
	file.bytes_ = file.written_;
	return size;
}

toff_t TiffFile::seek(thandle_t self, toff_t offset, int whence)
{
	TiffFile &file = *static_cast<TiffFile *>(self);
	if (whence != SEEK_SET)
		offset += whence == SEEK_CUR ? file.position_ : file.bytes_.size();
	return file.position_ = offset;
}

int TiffFile::onError(TIFF * /* tiff */, void *self, const char * /* module */, const char *format,
		      va_list arguments)
{
	char text[256];
	std::vsnprintf(text, sizeof(text), format, arguments);
	if (std::string &error = static_cast<TiffFile *>(self)->error_; error.empty())
		error = text;
	return 1;
}

void TiffFile::check(bool succeeded) const
{
	if (!succeeded)
		throw InputError("unusable TIFF: " + (error_.empty() ? "it is malformed" : error_));
}

uint32_t TiffFile::value(uint32_t tag) const
{
	const TIFFField *field = TIFFFindField(tiff_, tag, TIFF_ANY);
	uint32_t wide = 0;
	uint16_t narrow = 0;
	if (field && TIFFFieldSetGetSize(field) == 4)
		TIFFGetFieldDefaulted(tiff_, tag, &wide);
	else if (field)
		TIFFGetFieldDefaulted(tiff_, tag, &narrow);
	return wide | narrow;
}

std::vector<double> TiffFile::list(uint32_t tag) const
{
	const TIFFField *field = TIFFFindField(tiff_, tag, TIFF_ANY);
	if (!field)
		return {};

	std::vector<double> values;
	withValueType(field, [&](auto one) {
		decltype(one) *data = nullptr;
		uint32_t count = 0;
		uint16_t shortCount = 0;
		if (TIFFFieldSetGetCountSize(field) == 4)
			TIFFGetField(tiff_, tag, &count, &data);
		else if (TIFFFieldPassCount(field))
			TIFFGetField(tiff_, tag, &shortCount, &data);
		else if (TIFFFieldReadCount(field) > 1 && TIFFGetField(tiff_, tag, &data))
			count = TIFFFieldReadCount(field);
		else if (TIFFFieldReadCount(field) == 1 && TIFFGetField(tiff_, tag, &one))
			return values.assign(1, double(one));
		if (data)
			values.assign(data, data + count + shortCount);
	});
	return values;
}

void TiffFile::setList(uint32_t tag, const std::vector<double> &values)
{
	const TIFFField *field = TIFFFindField(tiff_, tag, TIFF_ANY);
	check(field);
	withValueType(field, [&](auto zero) {
		const std::vector<decltype(zero)> data(values.begin(), values.end());
		check(TIFFFieldPassCount(field)
			      ? TIFFSetField(tiff_, tag, uint32_t(data.size()), data.data())
			      : TIFFSetField(tiff_, tag, data.data()));
	});
}

std::string TiffFile::bytes(uint32_t tag) const
{
	std::string result;
	for (const double value : list(tag))
		result += char(uint8_t(std::clamp(value, 0.0, 255.0)));
	return result;
}

void TiffFile::setBytes(uint32_t tag, std::string_view bytes)
{
	static char name[] = "Private";
	const TIFFFieldInfo field{
		tag, TIFF_VARIABLE2, TIFF_VARIABLE2, TIFF_BYTE, FIELD_CUSTOM, 1, 1, name
	};
	if (!TIFFFindField(tiff_, tag, TIFF_ANY))
		check(TIFFMergeFieldInfo(tiff_, &field, 1) == 0);
	check(TIFFSetField(tiff_, tag, uint32_t(bytes.size()), bytes.data()));
}

std::string TiffFile::finish(const Raster &image, unsigned photometric)
{
	const bool wide = image.maxValue > 255;
	set(TIFFTAG_IMAGEWIDTH, image.width);
	set(TIFFTAG_IMAGELENGTH, image.height);
	set(TIFFTAG_ROWSPERSTRIP, image.height);
	set(TIFFTAG_SAMPLESPERPIXEL, image.channels);
	set(TIFFTAG_BITSPERSAMPLE, wide ? 16 : 8);
	set(TIFFTAG_PHOTOMETRIC, photometric);
	set(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
	set(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
	const unsigned orientation = image.metadata.orientation;
	set(TIFFTAG_ORIENTATION,
	    photometric >= PHOTOMETRIC_CFA && orientation >= 1 && orientation <= 8
		    ? orientation
		    : ORIENTATION_TOPLEFT);
	set(TIFFTAG_SOFTWARE, "Interline");

	const tmsize_t count = image.samples.size();
	check((wide ? TIFFWriteEncodedStrip(tiff_, 0, wholeSamples(image).data(), 2 * count)
		    : TIFFWriteEncodedStrip(tiff_, 0, packSamples(image).data(), count)) > 0);
	check(TIFFWriteDirectory(tiff_));
	return written_;
}

} /* namespace interline::formats */
