/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Stream configuration of an Interline camera
 */

#include "configuration.h"

#include <algorithm>
#include <map>
#include <stdint.h>
#include <utility>

#include <libcamera/base/utils.h>

#include <libcamera/formats.h>
#include <libcamera/transform.h>

#include "libcamera/internal/formats.h"

#include "compat.h"
#include "converter.h"

namespace libcamera {

namespace {

constexpr unsigned int kDefaultBufferCount = 4;
constexpr Size kViewfinderSize{ 800, 600 };
constexpr Size kVideoSize{ 1920, 1080 };
constexpr Size kSmallestCopy{ 2, 2 };
/* Any raw format that the sensor lacks leads to its own, in 16 bits. */
constexpr PixelFormat kAnyRaw = formats::SRGGB12;

uint64_t distance(const Size &a, const Size &b)
{
	return utils::abs_diff<uint64_t>(a.width, b.width) +
	       utils::abs_diff<uint64_t>(a.height, b.height);
}

uint64_t area(const Size &size)
{
	return size.isNull() ? UINT64_MAX : uint64_t{ size.width } * size.height;
}

unsigned int bitDepth(const InterlineFormat &raw)
{
	return 8 * raw.stride / raw.size.width;
}

/* The node takes no hint of a readout mode but the frame duration. */
InterlineFormat inMode(InterlineFormat picture, const InterlineFormat &mode)
{
	std::vector<int64_t> &durations = picture.durations;
	const auto isOfAnother = [&](int64_t duration) {
		return !std::count(mode.durations.begin(), mode.durations.end(), duration);
	};

	durations.erase(std::remove_if(durations.begin(), durations.end(), isOfAnother),
			durations.end());
	return picture;
}

/* JPEG encoders ask for this, and take it for granted. The node has limited range. */
bool wantsFullRange(const StreamConfiguration &cfg)
{
	return cfg.pixelFormat == formats::YUV420 && cfg.colorSpace == ColorSpace::Sycc;
}

} /* namespace */

InterlineConfiguration::InterlineConfiguration(std::vector<InterlineFormat> formats)
	: formats_(std::move(formats))
{
}

void InterlineConfiguration::addStream(StreamRole role)
{
	const InterlineFormat initial = defaultFormat(role);

	std::map<PixelFormat, std::vector<SizeRange>> sizes;
	for (const InterlineFormat &offer : formats_) {
		if (offer.isRaw() == initial.isRaw())
			sizes[offer.pixelFormat].emplace_back(offer.size);
	}
	if (!initial.isRaw()) {
		for (const PixelFormat &format : InterlineConverter::formats())
			sizes.try_emplace(format, sizes[InterlineConverter::kSource]);
	}

	StreamConfiguration cfg{ StreamFormats(sizes) };
	cfg.pixelFormat = initial.pixelFormat;
	cfg.size = initial.size;
	addConfiguration(cfg);
}

template<typename T>
void InterlineConfiguration::adjust(T *field, const T &value)
{
	if (*field == value)
		return;

	*field = value;
	status_ = Adjusted;
}

CameraConfiguration::Status InterlineConfiguration::validate()
{
	if (config_.empty())
		return Invalid;

	status_ = Valid;
	dropSurplusStreams();

	StreamConfiguration *largest = nullptr;
	const StreamConfiguration *raw = nullptr;
	for (StreamConfiguration &cfg : config_) {
		if (isRaw(cfg))
			raw = &cfg;
		else if (!largest || area(cfg.size) > area(largest->size))
			largest = &cfg;
	}

	if (!chooseSetup(largest, raw))
		return Invalid;

	for (StreamConfiguration &cfg : config_)
		adjustStream(&cfg, &cfg == largest);
	adjustTransform();

	return status_;
}

bool InterlineConfiguration::isRaw(const StreamConfiguration &cfg) const
{
	return wholePicture(cfg.pixelFormat).isRaw();
}

void InterlineConfiguration::dropSurplusStreams()
{
	unsigned int raws = 0;
	unsigned int pictures = 0;

	for (auto cfg = config_.begin(); cfg != config_.end();) {
		if (isRaw(*cfg) ? ++raws <= 1 : ++pictures < kMaxStreams) {
			++cfg;
		} else {
			cfg = config_.erase(cfg);
			status_ = Adjusted;
		}
	}
}

/* The readout mode is chosen first, and then the nearest picture that it gives. */
bool InterlineConfiguration::chooseSetup(const StreamConfiguration *picture,
					 const StreamConfiguration *raw)
{
	std::optional<Size> readSize = compat::sensorSize(*this);
	if (raw && (!readSize || readSize->isNull()))
		readSize = raw->size;

	/* Beside a picture it has all its bits. rpicam-apps would take 8, and write no DNG. */
	const InterlineFormat *mode = nullptr;
	if (readSize) {
		mode = &readout(picture ? kAnyRaw : raw->pixelFormat, *readSize, picture);
		if (compat::adjustSensor(this, mode->size, bitDepth(*mode)))
			status_ = Adjusted;
	}

	if (!picture) {
		setup_ = { *mode, std::nullopt, false, true };
		return true;
	}

	const bool converted = config_.size() > 1 || wantsFullRange(*picture) ||
			       isConvertedOnly(picture->pixelFormat);
	const auto format = nearest(converted ? InterlineConverter::kSource : picture->pixelFormat,
				    picture->size, mode);
	if (!format || (converted && format->pixelFormat != InterlineConverter::kSource))
		return false;

	setup_ = { *format, raw ? std::optional(*mode) : std::nullopt, converted, !!mode };
	return true;
}

void InterlineConfiguration::adjustStream(StreamConfiguration *cfg, bool isLargest)
{
	InterlineFormat format = isRaw(*cfg) ? setup_.raw.value_or(setup_.format) : setup_.format;

	if (setup_.converted && !format.isRaw()) {
		/* Those that the node lacks are RGB, and so of the source's colour space. */
		if (isConvertedOnly(cfg->pixelFormat)) {
			format.pixelFormat = cfg->pixelFormat;
		} else {
			const InterlineFormat &own = wholePicture(cfg->pixelFormat);
			format.pixelFormat = own.pixelFormat;
			format.colorSpace = wantsFullRange(*cfg) ? ColorSpace::Sycc : own.colorSpace;
		}

		if (!isLargest && !cfg->size.isNull())
			format.size.boundTo(cfg->size).alignDownTo(2, 2).expandTo(kSmallestCopy);
		InterlineConverter::layOut(&format);
	}

	const unsigned int bufferCount =
		cfg->bufferCount ? std::min<unsigned int>(cfg->bufferCount, VIDEO_MAX_FRAME)
				 : kDefaultBufferCount;

	adjust(&cfg->pixelFormat, format.pixelFormat);
	adjust(&cfg->size, format.size);
	adjust(&cfg->colorSpace, format.colorSpace);
	adjust(&cfg->bufferCount, bufferCount);
	cfg->stride = format.stride;
	cfg->frameSize = format.frameSize;
}

/* A CCD reads out one way only. Flips are part of the processing. */
void InterlineConfiguration::adjustTransform()
{
	const Transform possible = setup_.format.isRaw() ? Transform::Identity
							 : Transform::HVFlip;
	const Transform wanted = compat::transform(*this);
	if ((wanted & possible) != wanted) {
		compat::clearTransform(this);
		status_ = Adjusted;
	}
}

/* The whole picture in that pixel format, if the node has it. */
const InterlineFormat *InterlineConfiguration::find(const PixelFormat &pixelFormat) const
{
	for (const InterlineFormat &offer : formats_) {
		if (offer.pixelFormat == pixelFormat)
			return &offer;
	}

	return nullptr;
}

bool InterlineConfiguration::isConvertedOnly(const PixelFormat &pixelFormat) const
{
	return !find(pixelFormat) && InterlineConverter::canMake(pixelFormat);
}

/* The whole picture in that pixel format, or else in one of the same kind. */
const InterlineFormat &
InterlineConfiguration::wholePicture(const PixelFormat &pixelFormat) const
{
	if (const InterlineFormat *offer = find(pixelFormat))
		return *offer;

	/* libcamera takes a monochrome sensor's raw formats for YUV. */
	const bool raw = pixelFormat == formats::R10 || pixelFormat == formats::R12 ||
			 PixelFormatInfo::info(pixelFormat).colourEncoding ==
				 PixelFormatInfo::ColourEncodingRAW;

	/* Of the raw formats, that which loses no bits. */
	for (const InterlineFormat &offer : formats_) {
		if (raw ? offer.isRaw() && bitDepth(offer) > 8
			: offer.pixelFormat == formats::YUYV)
			return offer;
	}

	return formats_.front();
}

/*
 * A size of another width is that of a scaled picture, and its height would
 * lead to a mode that skips rows. It gets the first mode.
 */
const InterlineFormat &InterlineConfiguration::readout(const PixelFormat &pixelFormat,
						       const Size &size, bool withPicture) const
{
	const InterlineFormat *best = &wholePicture(pixelFormat);

	for (const InterlineFormat &offer : formats_) {
		if (offer.pixelFormat == best->pixelFormat && offer.size.width == size.width &&
		    distance(offer.size, size) < distance(best->size, size) &&
		    (!withPicture || nearest(InterlineConverter::kSource, {}, &offer)))
			best = &offer;
	}

	return *best;
}

/* With no size, the largest. With a mode, only what that gives, if anything. */
std::optional<InterlineFormat>
InterlineConfiguration::nearest(const PixelFormat &pixelFormat, const Size &size,
				const InterlineFormat *mode) const
{
	const InterlineFormat &whole = wholePicture(pixelFormat);
	const Size &wanted = size.isNull() ? whole.size : size;
	std::optional<InterlineFormat> best;

	for (const InterlineFormat &offer : formats_) {
		if (offer.pixelFormat != whole.pixelFormat ||
		    (best && distance(offer.size, wanted) >= distance(best->size, wanted)))
			continue;

		InterlineFormat candidate = mode ? inMode(offer, *mode) : offer;
		if (!candidate.durations.empty())
			best = std::move(candidate);
	}

	return best;
}

InterlineFormat InterlineConfiguration::defaultFormat(StreamRole role) const
{
	switch (role) {
	case StreamRole::Raw:
		return wholePicture(kAnyRaw);
	case StreamRole::StillCapture:
		return wholePicture(formats::BGR888);
	case StreamRole::VideoRecording:
		return *nearest(formats::NV12, kVideoSize);
	case StreamRole::Viewfinder:
	default:
		return *nearest(formats::YUYV, kViewfinderSize);
	}
}

} /* namespace libcamera */
