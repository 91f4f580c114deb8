/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * From one RGB picture to each stream's format and size
 */

#include "converter.h"

#include <map>
#include <numeric>

#include <libyuv/convert_argb.h>
#include <libyuv/convert_from_argb.h>
#include <libyuv/scale_argb.h>

#include <libcamera/base/utils.h>

namespace libcamera {

namespace {

/* Encoders and GPUs want aligned lines. Assumed to suit them; none has been tried. */
constexpr unsigned int kStrideAlignment = 64;
constexpr unsigned int kXrgbBytes = 4;

struct Packing {
	/* For each pixel of the first plane. */
	unsigned int bytes;
	/* Unless there are more planes. */
	int (*pack)(const uint8_t *from, int fromStride, uint8_t *to, int toStride,
		    int width, int height);
};

const std::map<PixelFormat, Packing> kPackings = {
	{ formats::XRGB8888, { 4, libyuv::ARGBCopy } },
	{ formats::XBGR8888, { 4, libyuv::ARGBToABGR } },
	{ formats::RGB888, { 3, libyuv::ARGBToRGB24 } },
	{ formats::BGR888, { 3, libyuv::ARGBToRAW } },
	{ formats::YUYV, { 2, libyuv::ARGBToYUY2 } },
	{ formats::R8, { 1, libyuv::ARGBToJ400 } },
	{ formats::NV12, { 1, nullptr } },
	{ formats::YUV420, { 1, nullptr } },
};

std::vector<unsigned int> sizesOfPlanes(const PixelFormat &pixelFormat, unsigned int first)
{
	if (pixelFormat == formats::NV12)
		return { first, first / 2 };
	if (pixelFormat == formats::YUV420)
		return { first, first / 4, first / 4 };

	return { first };
}

} /* namespace */

std::vector<PixelFormat> InterlineConverter::formats()
{
	return utils::map_keys(kPackings);
}

bool InterlineConverter::canMake(const PixelFormat &pixelFormat)
{
	return kPackings.count(pixelFormat);
}

void InterlineConverter::layOut(InterlineFormat *format)
{
	format->stride = utils::alignUp(format->size.width * kPackings.at(format->pixelFormat).bytes,
					kStrideAlignment);

	const auto sizes = sizesOfPlanes(format->pixelFormat, format->stride * format->size.height);
	format->frameSize = std::accumulate(sizes.begin(), sizes.end(), 0U);
}

std::vector<unsigned int> InterlineConverter::planeSizes(const StreamConfiguration &cfg)
{
	return sizesOfPlanes(cfg.pixelFormat, cfg.stride * cfg.size.height);
}

void InterlineConverter::load(const uint8_t *picture, const InterlineFormat &format)
{
	size_ = format.size;
	whole_.resize(size_t{ kXrgbBytes } * size_.width * size_.height);
	libyuv::RAWToARGB(picture, format.stride, whole_.data(), kXrgbBytes * size_.width,
			  size_.width, size_.height);
}

const uint8_t *InterlineConverter::scaledTo(const Size &size)
{
	if (size == size_)
		return whole_.data();

	scaled_.resize(size_t{ kXrgbBytes } * size.width * size.height);
	libyuv::ARGBScale(whole_.data(), kXrgbBytes * size_.width, size_.width, size_.height,
			  scaled_.data(), kXrgbBytes * size.width, size.width, size.height,
			  libyuv::kFilterBox);
	return scaled_.data();
}

void InterlineConverter::write(const StreamConfiguration &cfg, const std::vector<uint8_t *> &planes)
{
	const uint8_t *from = scaledTo(cfg.size);
	const int width = cfg.size.width;
	const int height = cfg.size.height;
	const int fromStride = kXrgbBytes * width;
	const int stride = cfg.stride;

	if (cfg.pixelFormat == formats::NV12) {
		libyuv::ARGBToNV12(from, fromStride, planes[0], stride, planes[1], stride,
				   width, height);
	} else if (cfg.pixelFormat == formats::YUV420) {
		const auto pack = cfg.colorSpace == ColorSpace::Sycc ? libyuv::ARGBToJ420
								     : libyuv::ARGBToI420;
		pack(from, fromStride, planes[0], stride, planes[1], stride / 2,
		     planes[2], stride / 2, width, height);
	} else {
		kPackings.at(cfg.pixelFormat).pack(from, fromStride, planes[0], stride, width, height);
	}
}

} /* namespace libcamera */
