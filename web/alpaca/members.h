/* SPDX-License-Identifier: MIT */
/* The members of ASCOM's ICameraV4, as a table. */

#pragma once

#include <functional>
#include <string_view>

#include <nlohmann/json.hpp>

#include "web/alpaca/device.h"
#include "web/alpaca/protocol.h"

namespace interline::web::alpaca {

struct Member {
	struct Getter {
		std::function<nlohmann::json(CameraDevice &)> call;
		/* An error's reply also has a value, which clients read as the member's type. */
		nlohmann::json blank;
	};
	using Putter = std::function<void(CameraDevice &, const Parameters &)>;

	const char *name;
	Getter get;
	Putter put;
};

/* By its name in a path, which is in lower case. The two with an image are not among them. */
const Member *findMember(std::string_view name);

} /* namespace interline::web::alpaca */
