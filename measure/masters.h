/* SPDX-License-Identifier: MIT */
/* From frames to a calibration's bias, dark, flat and defect map. */

#pragma once

#include <functional>

#include "measure/photon_transfer.h"
#include "measure/stack.h"
#include "still/calibration/calibration.h"

namespace interline::measure {

/*
 * Makes one part after another, each above those before it, in the memory of a few frames. Each
 * gives false if there were no frames, and throws InputError for one that cannot be of its kind.
 */
class Masters
{
public:
	using Use = std::function<void(const Shot &)>;
	/* Gives frames, with those of one exposure together. */
	using Frames = std::function<void(const Use &)>;

	explicit Masters(StoredCalibration &calibration) : calibration_(calibration) {}

	bool makeBias(const Frames &frames);
	/*
	 * Without a bias or a black level, darks of one length cannot be scaled. With `unscaled`
	 * they are then kept for frames of that length, and otherwise refused.
	 */
	bool makeDark(const Frames &frames, bool unscaled);
	/* It goes into `home`. `darkFlats` gives those of an exposure, if there are any. */
	bool makeFlat(const Frames &frames, StoredCalibration &home,
		      const std::function<Frames(double)> &darkFlats = {});
	/* A new map, from frames without light alone. */
	bool makeDefects(const Frames &frames);
	/* The map anew, from the planes alone. */
	void renewDefects();

	/* Whether the calibration has a bias that is only that. */
	bool hasBias() const;
	/* What the user should know of the parts that were made. */
	const std::vector<std::string> &notes() const { return notes_; }

private:
	enum Part {
		Bias,
		Dark,
		Flat,
	};

	LinearImage take(const Shot &shot);
	void adoptBlack(const Shot &shot);
	bool lacksOffset(const Shot &shot, const LinearImage &plane) const;
	std::vector<float> meanDarkFlat(const Frames &frames);
	void removeOffset(const Shot &shot, const std::vector<float> &darkFlat, LinearImage &plane);
	std::vector<pipeline::Point> defectsIn(Part part) const;
	void store(Part part, std::vector<float> plane);
	void note(const std::string &text);

	StoredCalibration &calibration_;
	double clip_ = UINT16_MAX;
	PhotonTransfer transfer_;
	std::vector<std::string> notes_;
};

/* In DN at a gain of 1, with the bias, dark and flat of `pattern` taken out. */
LinearImage corrected(const Shot &shot, const pipeline::Calibration &pattern);

/* The level at which the sensor or the converter clips, and the share of it that counts as that. */
double clipOf(const Shot &shot, const LinearImage &plane);
constexpr double kClipped = 0.95;

} /* namespace interline::measure */
