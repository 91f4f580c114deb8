/* SPDX-License-Identifier: MIT */
/* The light on a sensor's photosites, from photographs and from drawings, to learn from. */

#include "tests/bench/training/scenes.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/srgb.h"
#include "formats/image_file.h"
#include "tests/pipeline/synthetic.h"

namespace interline::training {

namespace {

constexpr int kPart = 64;
/* Photographs shrink to about this width, at which JPEG's halved chroma and the lens's blur are
 * gone. */
constexpr double kWidth = 700;

/* The means of boxes of whole pixels. */
Scene shrunk(int width, int height, int across, int down, auto pixelAt)
{
	Scene small(width / across, height / down);
	for (int y = 0; y < small.height * down; y++) {
		for (int x = 0; x < small.width * across; x++) {
			const Scene::Pixel pixel = pixelAt(x, y);
			for (size_t k = 0; k < 3; k++)
				small.at(x / across, y / down)[k] += pixel[k] / (across * down);
		}
	}
	return small;
}

Scene photograph(const std::filesystem::path &file)
{
	const formats::Picture picture = formats::readPicture(file);
	const int box = std::max(1L, std::lround(picture.width / kWidth));
	return shrunk(picture.width, picture.height, box, box, [&](int x, int y) {
		const uint8_t *const codes = &picture.rgb[3 * (size_t(y) * picture.width + x)];
		return Scene::Pixel{ float(test::lightFromSrgb(codes[0])),
				     float(test::lightFromSrgb(codes[1])),
				     float(test::lightFromSrgb(codes[2])) };
	});
}

double roughness(const Scene &scene)
{
	double sum = 0;
	for (size_t i = 1; i < scene.pixels.size(); i++)
		sum += std::abs(std::sqrt(scene.pixels[i][1]) - std::sqrt(scene.pixels[i - 1][1]));
	return sum;
}

} /* namespace */

Scenes::Scenes(const std::vector<std::filesystem::path> &photographs)
{
	for (const std::filesystem::path &file : photographs)
		scenes_.push_back(photograph(file));
	for (size_t i = 0; i < photographs.size(); i += 2)
		scenes_.push_back(drawing(scenes_[i]));
}

/* The library's distributions differ from one implementation to the next. */
double Scenes::uniform(double low, double high)
{
	return low + (high - low) * 0x1p-32 * random_();
}

double Scenes::normal()
{
	return uniform(-1, 1) + uniform(-1, 1) + uniform(-1, 1);
}

/* Made things, which landscapes lack: discs, boards and rows of bars that overlap. */
Scene Scenes::drawing(const Scene &texture)
{
	constexpr int kSide = 1024;
	Scene large(kSide, kSide);
	std::ranges::fill(large.pixels, Scene::Pixel{ 0.2, 0.2, 0.2 });
	for (int thing = 0; thing < 260; thing++) {
		const double grey = uniform(0.08, 0.92);
		const double tint = 0.015 * std::pow(20, uniform(0, 1));
		Scene::Pixel ink;
		for (float &primary : ink)
			primary = linearFromSrgb(std::clamp(grey + tint * normal(), 0.0, 1.0));

		const int reach = 12 * std::pow(15, uniform(0, 1));
		const int middleX = uniform(0, kSide);
		const int middleY = uniform(0, kSide);
		const double turn = thing % 3 ? thing % 2 / 2.0 + 0.02 * normal() : uniform(0, 1);
		const double cosine = std::cos(turn * std::numbers::pi);
		const double sine = std::sin(turn * std::numbers::pi);
		const double pitch = uniform(4, 40);
		const double filled = thing % 5 < 2 ? uniform(0.1, 0.6) : 1;
		for (int y = std::max(0, middleY - reach); y < std::min(kSide, middleY + reach);
		     y++) {
			for (int x = std::max(0, middleX - reach);
			     x < std::min(kSide, middleX + reach); x++) {
				const double u = (x - middleX) * cosine + (y - middleY) * sine;
				const double v = (y - middleY) * cosine - (x - middleX) * sine;
				const double out = thing % 5 == 4
							   ? std::hypot(u, v)
							   : std::max(std::abs(u), std::abs(v));
				if (out < 0.7 * reach &&
				    std::fmod(u + reach, pitch) < filled * pitch)
					large.at(x, y) = ink;
			}
		}
	}
	const float depth = uniform(0, 1);
	return shrunk(kSide, kSide, 3, 3, [&](int x, int y) {
		const float shade =
			std::lerp(1.0F, 0.3F + std::sqrt(texture(x / 3, y / 3)[1]), depth);
		const Scene::Pixel &ink = large(x, y);
		return Scene::Pixel{ ink[0] * shade, ink[1] * shade, ink[2] * shade };
	});
}

/*
 * Turned and mirrored at random. A third are as a sensor with photosites twice as wide sees them.
 */
Scene Scenes::part()
{
	const Scene &scene = scenes_[random_() % scenes_.size()];
	const int across = random_() % 3 ? 1 : 2;
	const int left = uniform(0, scene.width - across * kPart);
	const int top = uniform(0, scene.height - across * kPart);
	const unsigned turn = random_();
	const size_t first = random_() % 3 ? 0 : 1 + random_() % 2;
	const float gain = uniform(0.4, 1);
	return shrunk(across * kPart, kPart, across, 1, [&](int x, int y) {
		x = turn & 1 ? across * kPart - 1 - x : x;
		y = turn & 2 ? kPart - 1 - y : y;
		const Scene::Pixel &pixel =
			turn & 4 ? scene(left + y, top + x) : scene(left + x, top + y);
		return Scene::Pixel{ gain * pixel[first], gain * pixel[(first + 1) % 3],
				     gain * pixel[(first + 2) % 3] };
	});
}

Scene Scenes::batch()
{
	Scene batch(6 * kPart, 2 * kPart);
	for (int index = 0; index < 12; index++) {
		/* The rougher of two, since there is nothing to learn from the sky. */
		const Scene one = part();
		const Scene other = part();
		const Scene &chosen = roughness(one) > roughness(other) ? one : other;
		for (int y = 0; y < kPart; y++)
			std::copy_n(&chosen(0, y), kPart,
				    &batch.at(index % 6 * kPart, index / 6 * kPart + y));
	}
	return batch;
}

} /* namespace interline::training */
