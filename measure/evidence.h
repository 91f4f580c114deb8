/* SPDX-License-Identifier: MIT */
/* What is kept of the frames of a measurement. Nothing else is known of the sensor under test. */

#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "measure/blemishes.h"
#include "measure/photon_transfer.h"
#include "measure/screen.h"
#include "measure/stack.h"

namespace interline::measure {

/* The conditions for frames, in an order that spares the user changes of the set-up. */
enum class Step {
	Bias,	     /* no light, shortest exposure */
	Sensitivity, /* standard imaging condition I, with the electronic shutter */
	Uniform,     /* condition II at the test level */
	Transfer,    /* the same light, in pairs of rising exposure */
	Red,	     /* the same light through a filter */
	Green,
	Blue,
	Smear,	    /* far more light, and no readout */
	Lag,	    /* flashes that stop */
	Saturation, /* more light, and hot */
	Dark,	    /* no light, and hot */
};

constexpr std::string_view kStepNames[] = { "bias", "sensitivity", "uniform", "transfer",
					    "red",  "green",	   "blue",    "smear",
					    "lag",  "saturation",  "dark" };

inline std::string nameOf(Step step)
{
	return std::string(kStepNames[size_t(step)]);
}

/* The frames of one step in one mode. */
struct View {
	View(const FrameLayout &layout, std::optional<unsigned> field) : screen(layout, field) {}

	Screen screen;
	double exposure = 0;
	double clip = 0; /* the converter's limit, in volts */
	/* How far the optical black is above the idle level, in volts, for each frame. */
	std::vector<float> black;
	/* The reference signal of each exposure, in order of time. */
	std::vector<double> series;
};

class Evidence
{
public:
	/* Steps come in their order. Throws InputError for a frame unlike the others. */
	void add(Step step, const Shot &shot);

	const View *find(Step step, const ModeName &mode) const;
	const PhotonTransfer &transfer() const { return transfer_; }
	std::optional<Blemishes> hot() const;
	/* A long exposure shows hot pixels in the light too, and they are not counted again. */
	std::optional<Blemishes> uneven(const std::optional<Blemishes> &hot) const;

private:
	/* Of the range. A tenth of a full well has a shot noise of about 3 %. */
	static constexpr double kBrightEnough = 0.1;

	void addToView(Step step, const Shot &shot, const LinearImage &plane);
	void checkAlike(const Shot &shot);

	std::map<std::pair<Step, ModeName>, View> views_;
	PhotonTransfer transfer_;
	std::string kind_; /* of the frames that are compared pixel by pixel */
	Stack unlit_;
	Step unlitStep_ = Step::Bias;
	/* The first flat that is bright enough for noise not to pass for a blemish. */
	std::optional<LinearImage> flat_;
};

} /* namespace interline::measure */
