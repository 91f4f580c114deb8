/* SPDX-License-Identifier: MIT */
/*
 * Image files: PNM, DNG with its lossless JPEG, FITS headers, gzip, and our use of the libraries.
 */

#include "formats/codecs.h"
#include "formats/image_file.h"
#include "tests/fuzz/input.h"

namespace interline::test {

void consume(std::string_view bytes)
{
	/* Inside a DNG, it would be reached too seldom. */
	if (bytes.starts_with("\xff\xd8\xff\xc3")) {
		formats::decodeLosslessJpeg(bytes, 64);
		return;
	}

	const formats::Raster image = formats::readImage(asFile(bytes));
	if (image.samples.size() != size_t{ image.width } * image.height * image.channels)
		std::abort();
	/* A FITS header's cards are carried into what is written. */
	if (image.metadata.format == formats::Metadata::Format::Fits)
		formats::encodeImage(formats::cropped(image), formats::FileType::Fits);
}

} /* namespace interline::test */
