/* SPDX-License-Identifier: MIT */
/* What the camera looks at in these tests, and whether a picture shows it. */

#pragma once

#include <string>
#include <string_view>

#include <gtest/gtest.h>

#include "formats/image_file.h"

namespace interline::test {

/* After this many frames, exposure and white balance are at rest. */
constexpr unsigned kSettlingFrames = 8;

/* Patches of colours and greys, with no symmetry. The file is made on first use. */
std::string sceneFile();

struct Patch {
	unsigned column;
	unsigned row;
};

constexpr Patch kRedPatch{ 0, 0 };
constexpr Patch kBluePatch{ 1, 1 };
constexpr Patch kWhitePatch{ 1, 0 };
constexpr Patch kGreyPatch{ 2, 1 };
constexpr Patch kBlackPatch{ 1, 2 };

/* The index of a pixel in its middle, at the corner of a tile of any mosaic. */
size_t middleOf(Patch patch, unsigned width, unsigned height);

struct View {
	bool grey = false;
	bool mirrored = false;
	bool upsideDown = false;
};

/* Compares pixel by pixel, away from the patches' edges, allowing for a stop of exposure. */
testing::AssertionResult showsScene(const formats::Picture &picture, const View &view = {});

/* Whether that patch, which has a colour, fills the picture. */
testing::AssertionResult showsOnly(const formats::Picture &picture, Patch patch);

/* The last of some bare RGB24 frames. Throws if there is no whole number of them. */
formats::Picture lastPicture(std::string_view bytes, unsigned width, unsigned height);

/* Of all samples, from 0 to 255. */
double meanLevel(const formats::Picture &picture);

} /* namespace interline::test */
