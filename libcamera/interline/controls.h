/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Translation between libcamera controls and those of the video node
 */

#pragma once

#include <optional>
#include <stdint.h>

#include <linux/interline.h>

#include <libcamera/base/utils.h>

#include <libcamera/controls.h>
#include <libcamera/geometry.h>
#include <libcamera/transform.h>

#include "video.h"

namespace libcamera {

class InterlineControls
{
public:
	static ControlInfoMap describe(const InterlineVideo &video,
				       const InterlineFormat &format);
	static int64_t frameDuration(const InterlineFormat &format,
				     const ControlList &list);
	static void report(const InterlineVideo &video, const InterlineSetup &setup,
			   const interline_frame_event &frame, ControlList *metadata);
	static void reportRaw(const interline_raw_header &header, ControlList *metadata);

	int reset(InterlineVideo *video, Transform transform);
	int apply(InterlineVideo *video, const ControlList &list);

	void remember(const interline_frame_settings &settings);
	int holdExposure(InterlineVideo *video);
	void releaseExposure(InterlineVideo *video);

private:
	class Batch;

	/* What automatic exposure had come to. */
	struct Metered {
		interline_frame_settings settings;
		float exposureValue;
		utils::time_point when;
	};

	bool isAutomatic() const { return !manualTime_ && !manualGain_; }
	v4l2_exposure_auto_type exposureMode() const;

	void applyExposure(const ControlList &list, Batch *batch);
	void applyFlicker(const ControlList &list, Batch *batch);
	void applyWhiteBalance(const ControlList &list, Batch *batch);
	static void applyCrop(const Rectangle &crop, Batch *batch);

	bool manualTime_ = false;
	bool manualGain_ = false;
	bool manualWhiteBalance_ = false;
	bool avoidFlicker_ = false;
	int32_t flickerPeriod_ = 0;
	float exposureValue_ = 0;

	std::optional<Metered> metered_;
	bool held_ = false;
};

} /* namespace libcamera */
