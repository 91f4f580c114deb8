/* SPDX-License-Identifier: MIT */
/* What is chosen once for a stream, and what may change with every frame. */

#pragma once

#include <initializer_list>
#include <string_view>

#include "pipeline/image.h"

namespace interline::pipeline {

/* In the order in which they run. */
enum class Stage {
	Black,
	Smear,
	Calibration, /* bias, dark and flat */
	Lines,	     /* line crawl and field flicker */
	Defects,
	Demosaic,
	Colour, /* digital gain, white balance, highlights and matrix */
	Tone,
	Denoise,
	Sharpen,
};

class Stages
{
public:
	constexpr Stages(std::initializer_list<Stage> stages)
	{
		for (const Stage stage : stages)
			bits_ |= bit(stage);
	}

	static constexpr Stages all() { return Stages(2 * bit(Stage::Sharpen) - 1); }
	/* Names in lower case with commas between, or "all". Throws InputError with the names. */
	static Stages parse(std::string_view list);

	constexpr bool has(Stage stage) const { return (bits_ & bit(stage)) != 0; }
	constexpr Stages without(Stage stage) const { return Stages(bits_ & ~bit(stage)); }
	bool operator==(const Stages &) const = default;

private:
	constexpr explicit Stages(unsigned bits) : bits_(bits) {}
	static constexpr unsigned bit(Stage stage) { return 1U << unsigned(stage); }

	unsigned bits_ = 0;
};

enum class Quality {
	Fast,
	Best,
};

/* What to make of two fields that were exposed one after the other. */
enum class Scan {
	/* The scene at the time of one field, with detail from the other where nothing moves. */
	Progressive,
	/* Each field keeps its own lines. */
	Interlaced,
};

struct Config {
	PixelFormat format = PixelFormat::Rgb24;
	/*
	 * Any size; nativeSize() if left empty. One of another shape shows the middle of the
	 * picture, and one within a tenth of its width is cut from the middle and not scaled. Raw
	 * formats have the layout's size only.
	 */
	Size size;
	Quality quality = Quality::Fast;
	Scan scan = Scan::Progressive;
	Stages stages = Stages::all();
	unsigned threads = 1;
};

/* The light to make white: a black body, and gains of linear red and blue on top of that. */
struct WhiteBalance {
	double kelvin = 6500;
	double red = 1;
	double blue = 1;

	bool operator==(const WhiteBalance &) const = default;
};

struct Controls {
	WhiteBalance whiteBalance;
	double brightness = 0; /* -1 to 1, of white */
	double contrast = 1;   /* 0 to 2, about middle grey */
	double saturation = 1; /* 0 to 2 */
	double sharpness = 1;  /* 0 (off) to 4 */
	double denoise = 1;    /* 0 (off) to 4, times the noise that the frame has at its gain */
	bool flipHorizontal = false;
	bool flipVertical = false;
	/* Eight colour bars in place of the picture. */
	bool testPattern = false;
	/* Which field's moment a progressive picture shows. Both in turn double the rate. */
	unsigned field = 0;
};

} /* namespace interline::pipeline */
