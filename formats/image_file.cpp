/* SPDX-License-Identifier: MIT */
/* Reading and writing image files. */

#include "formats/image_file.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <strings.h>

#include "base/error.h"
#include "base/text.h"
#include "formats/codecs.h"
#include "formats/tiff_writer.h"

namespace interline::formats {

namespace {

Raster decode(std::string_view bytes, const ReadOptions &options)
{
	if (bytes.empty())
		throw InputError("the file is empty");
	if (bytes.starts_with("\x89PNG"))
		return decodePng(bytes);
	if (bytes.starts_with("\xff\xd8"))
		return decodeJpeg(bytes);
	if (bytes.starts_with("II") || bytes.starts_with("MM"))
		return decodeTiff(bytes);
	if (bytes.starts_with("SIMPLE  ="))
		return decodeFits(bytes, options.topFirst);
	/* The plain kinds of PNM are text, which an editor may have saved in any encoding. */
	for (const char *mark : { "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff" })
		if (bytes.starts_with(mark))
			if (const std::string text = decodeText(bytes);
			    text.starts_with("P2") || text.starts_with("P3"))
				return decodePnm(text);
	for (const char *magic : { "P2", "P3", "P5", "P6" })
		if (bytes.starts_with(magic))
			return decodePnm(bytes);
	throw InputError("not a PNG, JPEG, PGM, PPM, TIFF, DNG or FITS image");
}

void checkAreas(const Raster &image)
{
	if (!image.contains(image.activeArea()))
		throw InputError("the active area that the file states is outside the image");
	if (image.metadata.black && !image.contains(*image.metadata.black))
		throw InputError("the black area that the file states is outside the image");
}

} /* namespace */

std::filesystem::path unpackedName(const std::filesystem::path &path)
{
	const std::string extension = lowerCase(path.extension().string());
	const bool packed = extension == ".gz" || extension == ".fz";
	return packed ? path.parent_path() / path.stem() : path;
}

std::optional<FileType> fileType(const std::filesystem::path &path)
{
	static constexpr std::pair<const char *, FileType> kExtensions[] = {
		{ ".png", FileType::Png },	   { ".jpg", FileType::Jpeg },
		{ ".jpeg", FileType::Jpeg },	   { ".ppm", FileType::Ppm },
		{ ".tif", FileType::Tiff },	   { ".tiff", FileType::Tiff },
		{ ".pgm", FileType::Pgm },	   { ".dng", FileType::Dng },
		{ ".fits", FileType::Fits },	   { ".fit", FileType::Fits },
		{ ".fts", FileType::Fits },	   { ".y4m", FileType::Y4m },
		{ ".ilraw", FileType::Recording }, { ".ser", FileType::Ser },
	};
	for (const auto &[extension, type] : kExtensions)
		if (!strcasecmp(extension, path.extension().c_str()))
			return type;
	return std::nullopt;
}

FileType requireFileType(const std::filesystem::path &path)
{
	if (const std::optional<FileType> type = fileType(path))
		return *type;
	throw InputError("cannot tell the format of '" + path.string() +
			 "'; the extensions are .png, .jpg, .ppm, .tif, .y4m, .dng, .fits, .pgm, "
			 ".ser and .ilraw");
}

Raster readImage(const std::filesystem::path &path)
{
	InputFile file(path, kMaxFileBytes);
	return readImage(file, {});
}

Raster readImage(InputFile &file, const ReadOptions &options)
{
	file.setLimit(kMaxFileBytes);
	std::string bytes = file.read(UINT64_MAX);
	try {
		if (bytes.starts_with("\x1f\x8b"))
			bytes = gunzip(bytes);
		Raster image = decode(bytes, options);
		if (options.checkAreas)
			checkAreas(image);
		return image;
	} catch (const InputError &error) {
		throw InputError(file.path().string() + ": " + error.what());
	}
}

std::string encodeImage(const Raster &image, FileType type)
{
	switch (type) {
	case FileType::Png:
		return encodePng(image);
	case FileType::Jpeg:
		return encodeJpeg(image);
	case FileType::Ppm:
	case FileType::Pgm:
		return encodePnm(image);
	case FileType::Tiff:
		return encodeTiff(image);
	case FileType::Dng:
		return encodeDng(image);
	case FileType::Fits:
		return encodeFits(image);
	default:
		throw std::invalid_argument("a stream is no image");
	}
}

template<typename Code>
std::vector<Code> rgbCodes(const Raster &image)
{
	constexpr float kTop = std::numeric_limits<Code>::max();
	const float brightest = *std::max_element(image.samples.begin(), image.samples.end());
	const float scale = kTop / (image.maxValue ? image.maxValue : std::max(brightest, 1.0F));

	std::vector<Code> codes;
	codes.reserve(size_t{ 3 } * image.width * image.height);
	for (const float sample : image.samples)
		codes.insert(codes.end(), 3 / image.channels,
			     std::lrint(std::clamp(sample * scale, 0.0F, kTop)));
	return codes;
}

template std::vector<uint8_t> rgbCodes(const Raster &image);
template std::vector<uint16_t> rgbCodes(const Raster &image);

Picture readPicture(const std::filesystem::path &path)
{
	const Raster image = readImage(path);
	return { image.width, image.height, rgbCodes<uint8_t>(image) };
}

} /* namespace interline::formats */
