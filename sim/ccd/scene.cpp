/* SPDX-License-Identifier: MIT */
/* The built-in scenes. */

#include "sim/ccd/scene.h"

#include <algorithm>
#include <cmath>
#include <string_view>

namespace interline::sim {

namespace {

using Colour = std::array<uint8_t, 3>;

constexpr Colour grey(uint8_t level)
{
	return { level, level, level };
}

Scene blank(unsigned width, unsigned height)
{
	return { width, height, std::vector<uint8_t>(size_t{ width } * height * 3) };
}

void fill(Scene &scene, unsigned left, unsigned top, unsigned width, unsigned height, Colour colour)
{
	for (unsigned y = top; y < top + height; y++)
		for (unsigned x = left; x < left + width; x++)
			std::ranges::copy(colour, &scene.rgb[(size_t{ y } * scene.width + x) * 3]);
}

void drawPatches(Scene &scene, unsigned left, unsigned top, unsigned pitch, unsigned size)
{
	for (unsigned i = 0; i < kChartColours.size(); i++)
		fill(scene, left + i % 6 * pitch, top + i / 6 * pitch, size, size,
		     kChartColours[i]);
}

/* The name shows at a glance whether a picture is mirrored or upside down. */
void drawName(Scene &scene, unsigned left, unsigned top, unsigned dot)
{
	constexpr std::string_view kRows[] = {
		"### #   # ##### ##### ####  #     ### #   # #####",
		" #  ##  #   #   #     #   # #      #  ##  # #    ",
		" #  ##  #   #   #     #   # #      #  ##  # #    ",
		" #  # # #   #   ####  ####  #      #  # # # #### ",
		" #  #  ##   #   #     # #   #      #  #  ## #    ",
		" #  #  ##   #   #     #  #  #      #  #  ## #    ",
		"### #   #   #   ##### #   # ##### ### #   # #####",
	};

	for (unsigned y = 0; y < std::size(kRows); y++)
		for (unsigned x = 0; x < kRows[y].size(); x++)
			if (kRows[y][x] == '#')
				fill(scene, left + x * dot, top + y * dot, dot, dot, grey(235));
}

/* Its spokes stop short of the centre, where no sensor could resolve them. */
void drawStar(Scene &scene, unsigned left, unsigned top, int radius)
{
	constexpr float kSpokes = 24;

	for (int y = -radius; y < radius; y++) {
		for (int x = -radius; x < radius; x++) {
			const float distance = std::sqrt(float(x * x + y * y));
			if (distance > radius || distance < radius / 7.0f)
				continue;
			const float wave = std::sin(kSpokes * std::atan2(float(y), float(x)));
			const float edge = std::clamp(wave * distance / kSpokes, -1.0f, 1.0f);
			fill(scene, left + radius + x, top + radius + y, 1, 1,
			     grey(130 + 90 * edge));
		}
	}
}

} /* namespace */

Scene Scene::testChart()
{
	Scene scene = blank(1280, 960);
	fill(scene, 0, 0, scene.width, scene.height, grey(118));
	drawName(scene, 248, 60, 16);

	fill(scene, 60, 230, 670, 450, grey(40));
	drawPatches(scene, 70, 240, 110, 100);
	drawStar(scene, 770, 230, 225);

	for (unsigned step = 0; step < 16; step++)
		fill(scene, 64 + step * 72, 715, 72, 70, grey(15 + step * 15));
	fill(scene, 0, kMarker.top * scene.height - 10, scene.width,
	     kMarker.height * scene.height + 20, grey(70));
	scene.markerSpeed = 0.25;
	return scene;
}

Scene Scene::colourChart()
{
	constexpr unsigned kPatch = 64;

	Scene scene = blank(6 * kPatch, 4 * kPatch);
	drawPatches(scene, 0, 0, kPatch, kPatch);
	return scene;
}

Scene Scene::uniform(uint8_t red, uint8_t green, uint8_t blue)
{
	return { 1, 1, { red, green, blue } };
}

} /* namespace interline::sim */
