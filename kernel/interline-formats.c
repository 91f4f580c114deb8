// SPDX-License-Identifier: GPL-2.0-only
/*
 * Interline: pixel formats, and the choice among a camera's offers
 */

#include <linux/math64.h>
#include <linux/time64.h>

#include "interline.h"

enum interline_encoding {
	INTERLINE_YUV,
	INTERLINE_RGB,
	INTERLINE_RAW,
};

/**
 * struct interline_format - a pixel format that a daemon may offer
 * @fourcc: its code
 * @bytes: for each pixel of the first plane
 * @bits: for each pixel of all planes
 * @hsub: the width is a multiple of this
 * @vsub: the height is a multiple of this
 * @encoding: grey counts as RGB, since it has the full range
 */
struct interline_format {
	u32 fourcc;
	u8 bytes;
	u8 bits;
	u8 hsub;
	u8 vsub;
	enum interline_encoding encoding;
};

static const struct interline_format interline_formats[] = {
	{ V4L2_PIX_FMT_YUYV,	2, 16, 2, 1, INTERLINE_YUV },
	{ V4L2_PIX_FMT_NV12,	1, 12, 2, 2, INTERLINE_YUV },
	{ V4L2_PIX_FMT_YUV420,	1, 12, 2, 2, INTERLINE_YUV },
	{ V4L2_PIX_FMT_RGB24,	3, 24, 1, 1, INTERLINE_RGB },
	{ V4L2_PIX_FMT_GREY,	1,  8, 1, 1, INTERLINE_RGB },
	{ V4L2_PIX_FMT_Y16,	2, 16, 1, 1, INTERLINE_RAW },
	{ V4L2_PIX_FMT_SBGGR8,	1,  8, 1, 1, INTERLINE_RAW },
	{ V4L2_PIX_FMT_SGBRG8,	1,  8, 1, 1, INTERLINE_RAW },
	{ V4L2_PIX_FMT_SGRBG8,	1,  8, 1, 1, INTERLINE_RAW },
	{ V4L2_PIX_FMT_SRGGB8,	1,  8, 1, 1, INTERLINE_RAW },
	{ V4L2_PIX_FMT_SBGGR16,	2, 16, 1, 1, INTERLINE_RAW },
	{ V4L2_PIX_FMT_SGBRG16,	2, 16, 1, 1, INTERLINE_RAW },
	{ V4L2_PIX_FMT_SGRBG16,	2, 16, 1, 1, INTERLINE_RAW },
	{ V4L2_PIX_FMT_SRGGB16,	2, 16, 1, 1, INTERLINE_RAW },
};

static const struct interline_format *interline_find_format(u32 fourcc)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(interline_formats); i++)
		if (interline_formats[i].fourcc == fourcc)
			return &interline_formats[i];

	return NULL;
}

/* 0 for a fraction that means nothing. */
u64 interline_interval_ns(const struct v4l2_fract *interval)
{
	if (!interval->denominator)
		return 0;

	return div_u64((u64)interval->numerator * NSEC_PER_SEC,
		       interval->denominator);
}

u32 interline_offer_size(const struct interline_offer *offer)
{
	return (u64)offer->width * offer->height *
	       interline_find_format(offer->pixelformat)->bits / BITS_PER_BYTE;
}

/* @raw is the offer that is appended, or NULL. */
u32 interline_buffer_size(const struct interline_offer *offer,
			  const struct interline_offer *raw)
{
	u32 size = interline_offer_size(offer);

	if (!raw)
		return size;

	return INTERLINE_RAW_OFFSET(size) +
	       sizeof(struct interline_raw_header) + interline_offer_size(raw);
}

bool interline_offer_valid(const struct interline_offer *offer)
{
	const struct interline_format *format =
		interline_find_format(offer->pixelformat);
	u64 interval = interline_interval_ns(&offer->interval);

	if (!format || !offer->width || !offer->height ||
	    offer->width > INTERLINE_MAX_DIMENSION ||
	    offer->height > INTERLINE_MAX_DIMENSION ||
	    offer->width % format->hsub || offer->height % format->vsub ||
	    interline_offer_size(offer) > INTERLINE_MAX_IMAGE_SIZE)
		return false;

	if (interval < NSEC_PER_USEC || interval > 3600ULL * NSEC_PER_SEC)
		return false;

	return offer->field == V4L2_FIELD_NONE ||
	       V4L2_FIELD_IS_INTERLACED(offer->field);
}

bool interline_offer_is_raw(const struct interline_offer *offer)
{
	return interline_find_format(offer->pixelformat)->encoding ==
	       INTERLINE_RAW;
}

void interline_offer_to_format(const struct interline_offer *offer,
			       struct v4l2_pix_format *pix)
{
	const struct interline_format *format =
		interline_find_format(offer->pixelformat);
	bool raw = format->encoding == INTERLINE_RAW;
	bool yuv = format->encoding == INTERLINE_YUV;

	*pix = (struct v4l2_pix_format) {
		.width = offer->width,
		.height = offer->height,
		.pixelformat = offer->pixelformat,
		.field = offer->field,
		.bytesperline = offer->width * format->bytes,
		.sizeimage = interline_offer_size(offer),
		.colorspace = raw ? V4L2_COLORSPACE_RAW : V4L2_COLORSPACE_SRGB,
		.xfer_func = raw ? V4L2_XFER_FUNC_NONE : V4L2_XFER_FUNC_SRGB,
		.ycbcr_enc = V4L2_YCBCR_ENC_601,
		.quantization = yuv ? V4L2_QUANTIZATION_LIM_RANGE :
				      V4L2_QUANTIZATION_FULL_RANGE,
	};
}

/* The tallest crop with which @offer is on offer. */
u32 interline_max_crop_height(const struct interline_camera *cam,
			      const struct interline_offer *offer)
{
	return cam->desc->max_crop_heights[offer - cam->offers] ?:
	       cam->desc->pixel_array.height;
}

static bool interline_holds_crop(const struct interline_camera *cam,
				 const struct interline_offer *offer)
{
	return cam->crop.rect.height <= interline_max_crop_height(cam, offer);
}

/* @offer, or else the nearest one before it that has room for the crop. */
const struct interline_offer *
interline_offer_for_crop(const struct interline_camera *cam,
			 const struct interline_offer *offer)
{
	while (!interline_holds_crop(cam, offer))
		offer--;

	return offer;
}

/* @mode is a value of the readout menu. */
static bool interline_in_mode(const struct interline_offer *offer, u32 mode)
{
	return !mode || offer->mode == mode - 1;
}

/* A bit for each binning that has a picture on offer, whatever the crop. */
u32 interline_binnings(const struct interline_description *desc, u32 mode)
{
	u32 i, bits = BIT(1);

	for (i = 0; i < desc->num_offers; i++)
		if (interline_in_mode(&desc->offers[i], mode) &&
		    !interline_offer_is_raw(&desc->offers[i]))
			bits |= BIT(interline_offer_binning(desc, i));

	return bits;
}

static bool interline_on_offer(const struct interline_camera *cam, u32 mode,
			       const struct interline_offer *offer)
{
	const struct interline_description *desc = cam->desc;
	u32 i = offer - cam->offers;

	if (!interline_in_mode(offer, mode) ||
	    interline_offer_binning(desc, i) != cam->binning ||
	    !interline_holds_crop(cam, offer))
		return false;

	if (!interline_offer_is_raw(offer))
		return true;

	return cam->raw_crop ? desc->crop_steps[i] : !desc->max_crop_heights[i];
}

/*
 * The offer after @offer, or the first for NULL, among those that @mode and the
 * other controls leave.
 */
static const struct interline_offer *
interline_next_offer(const struct interline_camera *cam, u32 mode,
		     const struct interline_offer *offer)
{
	for (offer = offer ? offer + 1 : cam->offers;
	     offer < cam->offers + cam->desc->num_offers; offer++)
		if (interline_on_offer(cam, mode, offer))
			return offer;

	return NULL;
}

#define interline_for_each_offer(offer, cam, mode)			\
	for ((offer) = NULL;						\
	     ((offer) = interline_next_offer((cam), (mode), (offer)));)

const struct interline_offer *
interline_default_offer(const struct interline_camera *cam, u32 mode)
{
	return interline_next_offer(cam, mode, NULL);
}

bool interline_offers_alike(const struct interline_offer *a,
			    const struct interline_offer *b,
			    enum interline_detail detail)
{
	if (a->pixelformat != b->pixelformat)
		return false;

	if (detail >= INTERLINE_BY_SIZE &&
	    (a->width != b->width || a->height != b->height))
		return false;

	return detail < INTERLINE_BY_INTERVAL ||
	       V4L2_FRACT_COMPARE(a->interval, ==, b->interval);
}

/*
 * The first with the format, size, interval and field of @like that reads all
 * the lines of its mode, or NULL.
 */
const struct interline_offer *
interline_find_offer(const struct interline_camera *cam, u32 mode,
		     const struct interline_offer *like)
{
	const struct interline_offer *offer;

	interline_for_each_offer(offer, cam, mode)
		if (interline_offers_alike(offer, like,
					   INTERLINE_BY_INTERVAL) &&
		    (!like->field || offer->field == like->field) &&
		    !cam->desc->max_crop_heights[offer - cam->offers])
			break;

	return offer;
}

static bool interline_is_repeat(const struct interline_camera *cam,
				const struct interline_offer *offer,
				enum interline_detail detail)
{
	const struct interline_offer *first;

	interline_for_each_offer(first, cam, interline_forced_mode(cam))
		if (interline_offers_alike(first, offer, detail))
			break;

	return first != offer;
}

/*
 * Enumerates the offers that differ in @detail, among those that agree with
 * @like in the coarser details.
 */
const struct interline_offer *
interline_enum_offers(const struct interline_camera *cam,
		      const struct interline_offer *like,
		      enum interline_detail detail, u32 index)
{
	const struct interline_offer *offer;

	interline_for_each_offer(offer, cam, interline_forced_mode(cam)) {
		if (detail != INTERLINE_BY_FORMAT &&
		    !interline_offers_alike(offer, like, detail - 1))
			continue;
		if (!interline_is_repeat(cam, offer, detail) && !index--)
			break;
	}

	return offer;
}

static u64 interline_difference(u64 a, u64 b)
{
	return a > b ? a - b : b - a;
}

/*
 * All sizes suit a request that has none, so the first wins. Likewise a raw
 * request of another width: it has only been left by a scaled format, and its
 * height would lead to a mode that skips rows.
 */
static u64 interline_size_distance(const struct interline_offer *offer,
				   const struct v4l2_pix_format *pix)
{
	if (!pix->width && !pix->height)
		return 0;

	if (interline_offer_is_raw(offer) && offer->width != pix->width)
		return U32_MAX;

	return interline_difference(offer->width, pix->width) +
	       interline_difference(offer->height, pix->height);
}

/* The size counts before the field. */
static u64 interline_distance(const struct interline_offer *offer,
			      const struct v4l2_pix_format *pix)
{
	bool interlaced = V4L2_FIELD_IS_INTERLACED(offer->field);
	u64 distance = 2 * interline_size_distance(offer, pix);

	if (pix->field != V4L2_FIELD_ANY &&
	    interlaced != V4L2_FIELD_IS_INTERLACED(pix->field))
		distance++;

	return distance;
}

const struct interline_offer *
interline_nearest_format(const struct interline_camera *cam, u32 mode,
			 const struct v4l2_pix_format *pix)
{
	const struct interline_offer *best = interline_default_offer(cam, mode);
	const struct interline_offer *offer;

	interline_for_each_offer(offer, cam, mode) {
		if (offer->pixelformat == best->pixelformat) {
			if (interline_distance(offer, pix) <
			    interline_distance(best, pix))
				best = offer;
		} else if (offer->pixelformat == pix->pixelformat) {
			best = offer;
		}
	}

	return best;
}

/* Among the offers with the format of @like. With no @interval, the first. */
const struct interline_offer *
interline_nearest_interval(const struct interline_camera *cam,
			   const struct interline_offer *like,
			   const struct v4l2_fract *interval)
{
	const struct interline_offer *offer, *best = like;
	u64 wanted = interline_interval_ns(interval);
	u64 error, least = U64_MAX;

	interline_for_each_offer(offer, cam, interline_forced_mode(cam)) {
		if (!interline_offers_alike(offer, like, INTERLINE_BY_SIZE) ||
		    offer->field != like->field)
			continue;
		if (!wanted)
			return offer;

		error = interline_interval_ns(&offer->interval);
		error = interline_difference(error, wanted);
		if (error < least) {
			least = error;
			best = offer;
		}
	}

	return best;
}
