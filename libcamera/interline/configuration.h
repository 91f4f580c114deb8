/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Stream configuration of an Interline camera
 */

#pragma once

#include <optional>
#include <vector>

#include <libcamera/camera.h>
#include <libcamera/geometry.h>
#include <libcamera/pixel_format.h>
#include <libcamera/stream.h>

#include "video.h"

namespace libcamera {

class InterlineConfiguration : public CameraConfiguration
{
public:
	/* Two pictures and a raw frame. */
	static constexpr unsigned int kMaxStreams = 3;

	explicit InterlineConfiguration(std::vector<InterlineFormat> formats);

	void addStream(StreamRole role);
	Status validate() override;

	/* As of the last validate(). */
	const InterlineSetup &setup() const { return setup_; }

private:
	bool isRaw(const StreamConfiguration &cfg) const;
	void dropSurplusStreams();
	bool chooseSetup(const StreamConfiguration *picture, const StreamConfiguration *raw);
	void adjustStream(StreamConfiguration *cfg, bool isLargest);
	void adjustTransform();

	template<typename T>
	void adjust(T *field, const T &value);

	const InterlineFormat *find(const PixelFormat &pixelFormat) const;
	bool isConvertedOnly(const PixelFormat &pixelFormat) const;
	const InterlineFormat &wholePicture(const PixelFormat &pixelFormat) const;
	const InterlineFormat &readout(const PixelFormat &pixelFormat, const Size &size,
				       bool withPicture) const;
	std::optional<InterlineFormat> nearest(const PixelFormat &pixelFormat, const Size &size,
					       const InterlineFormat *mode = nullptr) const;
	InterlineFormat defaultFormat(StreamRole role) const;

	/* A copy, since a configuration can outlive its camera. */
	std::vector<InterlineFormat> formats_;

	Status status_ = Valid;
	InterlineSetup setup_{};
};

} /* namespace libcamera */
