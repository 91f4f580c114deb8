/* SPDX-License-Identifier: MIT */
/* The formats, sizes and intervals that a camera's modes give applications. */

#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "daemon/shim/band.h"
#include "kernel/uapi/interline.h"
#include "pipeline/settings.h"

namespace interline::shim {

struct Offer {
	bool isRaw() const;
	size_t stride() const;
	size_t bytes() const;

	interline_offer v4l2;
	pipeline::Config config;
	/* The one that `v4l2` names, or a binned form of that. */
	std::shared_ptr<const ModeInfo> mode;
	unsigned binning = 1;
	/* As in interline_description::crop_steps. */
	unsigned cropStep = 0;
	/* 2 if each field makes a picture. */
	unsigned picturesPerFrame = 1;
	/* With this, it is on offer only for a crop that the band holds. */
	std::optional<Band> band = {};
};

/* The sensor's own, and `forced` if it is none of those. Throws InputError if one cannot run. */
std::vector<ModeInfo> listModes(const FrameSource &source, const ModeName &forced = {});

/* By preference. Each has the quality and threads of `base`. */
std::vector<Offer> listOffers(const SourceInfo &info, std::span<const ModeInfo> modes,
			      const pipeline::Config &base);

/*
 * Drops the pictures that a mode would scale up from too few rows, so that a wish for a rate cannot
 * choose them. The first mode keeps all, as do those with as many rows, and the one named `forced`.
 */
std::vector<Offer> onlySharp(std::vector<Offer> offers, std::span<const ModeInfo> modes,
			     const std::string &forced);

/* The most that a buffer can hold, with a raw frame appended. */
size_t largestBuffer(std::span<const Offer> offers);

/* The fraction by which applications know that period, such as 1/25 or 1001/30000. */
v4l2_fract nominalInterval(double seconds);

} /* namespace interline::shim */
