/* SPDX-License-Identifier: MIT */
/*
 * Fits the numbers of pipeline/analysis/cues.h, and prints that file. Standard error gets
 * the cast on pictures that were held out. --ablate prints no file, but fits again without each
 * cue in turn. Usage: fit_balance [--ablate] HELD_OUT_FOLDER FOLDER...
 */

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <random>

#include <fmt/core.h>

#include "base/colour_chart.h"
#include "pipeline/analysis/light_estimator.h"
#include "pipeline/sensor_file.h"
#include "tests/pipeline/lit_scenes.h"

namespace interline::training {

using namespace pipeline;
using namespace test;

namespace {

using Colours = std::vector<Vector3>;
using Album = std::vector<Colours>;

constexpr int kSteps = 150;
constexpr double kUsualKelvins[] = { 3200, 3800, 4500, 5500, 6500, 8500 };

/* One of the cues' numbers, with what Adam (Kingma and Ba, 2015) keeps of its slopes. */
struct Number {
	const char *name;
	float &value;
	const char *meaning;
	float start;
	/* A change that matters. */
	float scale;
	/* For a number that can turn a cue off, the cue and the value that does so. */
	const char *cue = nullptr;
	float off = 0;

	double mean = 0;
	double square = 0;
};

/* A tiny reach takes in nothing. */
std::vector<Number> numbersOf(Cues &cues, bool knownFilters)
{
	if (knownFilters)
		return {
			{ "roughlyGrey", cues.roughlyGrey, "the reach of pale colours", 0.8, 0.1,
			  "rough greys", 1e-4 },
			{ "greyPower", cues.greyPower,
			  "the odds grow as this power of the votes for grey", 0.6, 0.1 },
			{ "greyScaleGain", cues.greyScaleGain,
			  "in log odds, for a variance of 1 in the greys' lightness", 3, 0.7,
			  "grey scale" },
			{ "bluePenalty", cues.bluePenalty,
			  "in log odds, for a picture that is blue all over", 3, 0.5, "blue" },
			{ "foliageRed", cues.foliageRed, "the chroma of foliage", -0.6, 0.05 },
			{ "foliageBlue", cues.foliageBlue, "", -1.3, 0.1 },
			{ "foliageReach", cues.foliageReach, "", 0.7, 0.1 },
			{ "foliageGain", cues.foliageGain,
			  "added to odds of 1, for a picture full of it", 100, 20, "foliage" },
			{ "daylightWidth", cues.daylightWidth, "a standard deviation, in mireds",
			  15, 2 },
			{ "daylightGain", cues.daylightGain, "added to odds of 1", 4, 1,
			  "daylight" },
		};
	return {
		{ "rawGreyReach", cues.rawGreyReach, "from here on, for filters that are not known",
		  0.5, 0.07, "mean shift", 1e-4 },
		{ "rawFoliageRed", cues.rawFoliageRed, "", -0.25, 0.04 },
		{ "rawFoliageBlue", cues.rawFoliageBlue, "", -0.85, 0.04 },
		{ "rawFoliageReach", cues.rawFoliageReach, "", 0.5, 0.05 },
		{ "rawFoliageGain", cues.rawFoliageGain, "in log odds, for a picture full of it",
		  20, 4, "foliage" },
		{ "skyWidth", cues.skyWidth,
		  "the standard deviation of the light from the commonest colour", 0.13, 0.015 },
	};
}

/* A scene under one light. */
struct Sample {
	Statistics statistics;
	ColourModel::Levels grey;
	/* For a drawn scene, the degrees of cast that are allowed. */
	double limit = 0;
	double weight = 1;
};

/* The ICX205AK, whose matrices the balance is either given or not. */
class Bench
{
public:
	explicit Bench(bool knownFilters)
		: truth_(source(true)), believed_(source(knownFilters)),
		  estimator_(source(knownFilters))
	{
	}

	bool knownFilters() const { return believed_.measured(); }

	Sample sample(const Colours &colours, const WhiteBalance &light) const
	{
		return { lit(truth_, colours, light), truth_.neutral(light) };
	}

	/* The degrees by which the balance tints grey. */
	double cast(const Sample &sample, const Cues &cues) const
	{
		const WhiteBalance found =
			estimator_.estimate(sample.statistics, cues).value_or(WhiteBalance{});
		return degreesFromGrey(believed_.srgb(believed_.balance(found), sample.grey));
	}

	double meanCast(const Album &album, const Cues &cues) const
	{
		double sum = 0;
		for (const Colours &colours : album) {
			for (const double kelvin : kLightKelvins)
				sum += cast(sample(colours, { kelvin }), cues);
		}
		return sum / (album.size() * std::size(kLightKelvins));
	}

private:
	static Source source(bool withMatrices)
	{
		Source source = SensorFile("icx205ak").source();
		if (!withMatrices)
			source.colour.clear();
		return source;
	}

	ColourModel truth_;
	ColourModel believed_;
	LightEstimator estimator_;
};

Picture colourChart()
{
	return paint({ 96, 48 }, [](int x, int y) {
		const auto &[red, green, blue] = kChartColours[y / 12 * 6 + x / 16];
		return Rgb{ double(red), double(green), double(blue) };
	});
}

/* With the false colour that a mosaic gives to zones that hold an edge, from column to column. */
std::vector<Picture> speckled(std::vector<Picture> scenes)
{
	for (Picture &scene : scenes) {
		scene = paint({ scene.width, scene.height }, [&](unsigned x, unsigned y) {
			Rgb colour = pixel(scene, x, y);
			colour[2] *= 1 + 0.05 * (int(x * kZoneGrid.width / scene.width % 3) - 1);
			return colour;
		});
	}
	return scenes;
}

/* Kinds of scene that albums lack, and that the tests hold the balance to. */
std::vector<Sample> drawnSamples(const Bench &bench)
{
	std::vector<Sample> samples;
	const auto add = [&](const std::vector<Picture> &scenes, double limit,
			     const std::vector<double> &kelvins) {
		for (const Picture &scene : scenes) {
			for (const double kelvin : kelvins) {
				samples.push_back(bench.sample(zoneColours(scene), { kelvin }));
				samples.back().limit = limit;
			}
		}
	};
	add(meadows(), 4, { 5500, 6500 });
	add({ brightField() }, 1, { 2800, 4500, 8500 });
	if (bench.knownFilters()) {
		add({ colourChart() }, 1, { 3200, 6500 });
		add(speckled(colouredWalls()), 1.1, { 3200, 6500 });
	} else {
		add(whitesOverColours(), 3, { 2800, 8500 });
	}
	return samples;
}

class Fitter
{
public:
	Fitter(const Bench &bench, const std::vector<Album> &albums)
		: bench_(bench), albums_(albums), drawn_(drawnSamples(bench))
	{
	}

	/* Fits the numbers that this bench uses, but for the cue that is named. */
	void fit(Cues &cues, std::string_view without = {})
	{
		std::vector<Number> numbers = numbersOf(cues, bench_.knownFilters());
		const auto leftOut = [&](const Number &number) {
			return number.cue && number.cue == without;
		};
		for (Number &number : numbers)
			number.value = leftOut(number) ? number.off : number.start;

		random_.seed(1);
		for (int step = 0; step < kSteps; step++) {
			const double left = 1 - double(step) / kSteps;
			const std::vector<Sample> samples = batch();
			for (Number &number : numbers) {
				if (!leftOut(number))
					learn(number, samples, cues, 0.15 * left);
			}
		}
	}

	/* As a share of its limit. */
	double worstDrawn(const Cues &cues) const
	{
		double worst = 0;
		for (const Sample &sample : drawn_)
			worst = std::max(worst, bench_.cast(sample, cues) / sample.limit);
		return worst;
	}

private:
	/* Every picture under some light, which may be a little green or purple, as lamps are. */
	std::vector<Sample> batch()
	{
		std::vector<Sample> samples;
		for (const Album &album : albums_) {
			for (const Colours &colours : album) {
				const double kelvin =
					kUsualKelvins[random_() % std::size(kUsualKelvins)];
				const double tint = 0.9 + random_() % 21 / 100.0;
				samples.push_back(bench_.sample(colours, { kelvin, tint, tint }));
				/* Albums count alike, whatever their size. */
				samples.back().weight = 1.0 / (albums_.size() * album.size());
			}
		}
		return samples;
	}

	/* The mean cast, and a penalty for each drawn scene that comes near its limit. */
	double loss(const std::vector<Sample> &samples, const Cues &cues) const
	{
		double sum = 0;
		for (const Sample &sample : samples)
			sum += sample.weight * bench_.cast(sample, cues);
		for (const Sample &sample : drawn_)
			sum += 0.1 * std::max(0.0, bench_.cast(sample, cues) - 0.8 * sample.limit);
		return sum;
	}

	void learn(Number &number, const std::vector<Sample> &samples, const Cues &cues,
		   double rate) const
	{
		const float before = number.value;
		number.value = before + 0.1 * number.scale;
		const double above = loss(samples, cues);
		number.value = before - 0.1 * number.scale;
		const double slope = above - loss(samples, cues);

		number.mean = std::lerp(number.mean, slope, 0.15);
		number.square = std::lerp(number.square, slope * slope, 0.03);
		const float after = before - rate * number.scale * number.mean /
						     std::sqrt(number.square + 1e-12);
		/* A reach or a gain has no meaning beyond 0. */
		number.value = number.start > 0 ? std::max(after, 0.2F * number.scale) : after;
	}

	const Bench &bench_;
	const std::vector<Album> &albums_;
	std::vector<Sample> drawn_;
	std::mt19937 random_;
};

/* Throws InputError for a file that is no picture. */
Album albumIn(const std::filesystem::path &folder)
{
	std::vector<std::filesystem::path> files{ std::filesystem::directory_iterator(folder), {} };
	std::ranges::sort(files);
	if (files.empty())
		throw std::runtime_error(folder.string() + " has no pictures");

	Album album;
	for (const std::filesystem::path &file : files) {
		const Picture picture = formats::readPicture(file);
		if (picture.width < kZoneGrid.width || picture.height < kZoneGrid.height)
			throw std::runtime_error(file.string() + " has fewer pixels than zones");
		album.push_back(zoneColours(picture));
	}
	return album;
}

void printFile(Cues &cues)
{
	fmt::print("/* SPDX-License-Identifier: MIT */\n"
		   "/* The white balance's fitted numbers. scripts/train-balance writes this file. "
		   "*/\n\n"
		   "#pragma once\n\nnamespace interline::pipeline {{\n\n"
		   "/* A reach is the distance in chroma at which a colour stops counting. */\n"
		   "/* clang-format off */\nstruct Cues {{\n");
	for (const bool knownFilters : { true, false }) {
		for (const Number &number : numbersOf(cues, knownFilters)) {
			const std::string comment =
				*number.meaning ? fmt::format(" /* {} */", number.meaning) : "";
			fmt::print("\tfloat {} = {:.3g};{}\n", number.name, number.value, comment);
		}
	}
	fmt::print("}};\n/* clang-format on */\n\n}} /* namespace interline::pipeline */\n");
}

void fitAll(const Album &heldOut, const std::vector<Album> &albums, bool ablate)
{
	Cues cues{};
	for (const bool knownFilters : { true, false }) {
		const Bench bench(knownFilters);
		Fitter fitter(bench, albums);
		const auto fitWithout = [&](const char *cue) {
			fitter.fit(cues, cue);
			fmt::print(stderr, "{} filters, without {}: {:.2f} degrees held out; ",
				   knownFilters ? "known" : "unknown", cue,
				   bench.meanCast(heldOut, cues));
			for (const Album &album : albums)
				fmt::print(stderr, "{:.2f} fitted; ", bench.meanCast(album, cues));
			fmt::print(stderr, "worst drawn scene at {:.2f} of its limit\n",
				   fitter.worstDrawn(cues));
		};
		fitWithout("nothing");
		for (const Number &number : numbersOf(cues, knownFilters)) {
			if (ablate && number.cue)
				fitWithout(number.cue);
		}
	}
	if (!ablate)
		printFile(cues);
}

} /* namespace */

} /* namespace interline::training */

int main(int argc, char **argv)
try {
	using namespace interline::training;
	const bool ablate = argc > 1 && argv[1] == std::string_view("--ablate");
	const int first = ablate ? 2 : 1;
	if (argc < first + 2)
		throw std::runtime_error("usage: fit_balance [--ablate] HELD_OUT_FOLDER FOLDER...");

	std::vector<Album> albums;
	for (int i = first + 1; i < argc; i++)
		albums.push_back(albumIn(argv[i]));
	fitAll(albumIn(argv[first]), albums, ablate);
} catch (const std::exception &error) {
	std::fprintf(stderr, "fit_balance: %s\n", error.what());
	return 2;
}
