/* SPDX-License-Identifier: MIT */
/* The white-balance loop. */

#pragma once

#include <memory>
#include <optional>

#include "pipeline/settings.h"
#include "pipeline/source.h"
#include "pipeline/statistics.h"

namespace interline::pipeline {

class LightEstimator;

class AutoWhiteBalance
{
public:
	/* Throws InputError. */
	explicit AutoWhiteBalance(const Source &source);
	~AutoWhiteBalance();

	/* The light in this frame alone, as for a still. Nothing if all is black or clipped. */
	std::optional<WhiteBalance> estimate(const Statistics &statistics) const;

	/* Follows the light smoothly, except that the first usable frame is taken at once. */
	const WhiteBalance &update(const Statistics &statistics);
	/* Forgets the frames so far. Unlike a new one of these, it allocates nothing. */
	void restart();
	const WhiteBalance &current() const { return current_; }
	bool settled() const { return settled_; }

private:
	std::unique_ptr<const LightEstimator> estimator_;
	WhiteBalance current_;
	bool started_ = false;
	bool settled_ = false;
};

} /* namespace interline::pipeline */
