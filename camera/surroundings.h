/* SPDX-License-Identifier: MIT */
/* The world around a camera, where a program can set it in place of a person. */

#pragma once

#include <array>
#include <optional>

namespace interline {

/* What a sensor looks at. */
struct Lighting {
	enum class Subject {
		White,
		Red, /* white through a filter */
		Green,
		Blue,
		Chart, /* of 24 patches */
		Stars, /* they have colours of their own, and ignore `kelvin` */
	};

	static constexpr double kLeastBlur = 0.5;
	static constexpr double kMostBlur = 20;

	bool operator==(const Lighting &) const = default;

	Subject subject = Subject::White;
	double level = 1; /* 1 is the datasheets' standard imaging condition I */
	double kelvin = 3200;
	double flash = 0;  /* from the strobe, as seconds at level 1 */
	double blur = 1.5; /* the stars' half-flux radius, in pixels */
};

/* A kind of still that a user can ask for. */
struct FrameType {
	const char *name;
	const char *keyword; /* IMAGETYP, in the words that astronomy programs sort frames by */
	std::optional<Lighting> lighting;
};

constexpr std::array<FrameType, 4> kFrameTypes = { {
	{ "light", "Light Frame" },
	{ "dark", "Dark Frame", Lighting{ .level = 0 } },
	{ "bias", "Bias Frame", Lighting{ .level = 0 } },
	{ "flat", "Flat Field", Lighting{} },
} };

class Surroundings
{
public:
	virtual ~Surroundings() = default;

	/* With nothing, the camera sees the scene that it began with. */
	virtual void setLighting(const std::optional<Lighting> &lighting) = 0;
	virtual void setTemperature(double celsius) = 0;
	/* From now on, once a second. */
	virtual void pulseTrigger() = 0;
};

} /* namespace interline */
