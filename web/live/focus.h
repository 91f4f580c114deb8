/* SPDX-License-Identifier: MIT */
/* Chooses the focus figure that suits the scene, and keeps to it while the user focuses. */

#pragma once

#include <optional>

#include "web/live/cells.h"
#include "web/live/viewfinder.h"

namespace interline::web {

/* For the frames of one run. */
class FocusMeter
{
public:
	std::optional<Focus> measure(const Plate &plate);

private:
	enum class Subject {
		Unknown,
		Sky,
		Scene,
	};

	Pyramid pyramid_;
	Subject subject_ = Subject::Unknown;
	/* Frames in a row whose sky has had something in it, but no stars. */
	unsigned starless_ = 0;
};

} /* namespace interline::web */
