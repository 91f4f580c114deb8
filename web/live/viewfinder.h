/* SPDX-License-Identifier: MIT */
/* A frame as the page shows it: a JPEG, a histogram and a focus figure. */

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "camera/camera.h"

namespace interline::web {

struct Focus {
	/* With stars, their half-flux radius in pixels. Otherwise the sharpness, where more is
	 * better. */
	double value;
	unsigned stars;
};

struct View {
	static constexpr unsigned kBins = 128;

	std::string jpeg;
	pipeline::Size size;

	/* The picture after CDS, in DN. Where the pixels are not square, its size is another. */
	std::vector<uint16_t> samples;
	pipeline::Size sampleSize;
	double black = 0;
	double white = 0; /* the level at which this frame clips, with its digital gain */

	/* Shares of the samples: in equal steps from black to white, and at white or above. */
	std::array<float, kBins> histogram{};
	double clipped = 0;
	std::optional<Focus> focus;
};

/* One run of one camera. */
class Viewfinder
{
public:
	/* What to start the camera with. */
	static pipeline::Config configFor(const Sensor &sensor, const Mode &mode);

	/* The camera has been started, and must outlive it. */
	explicit Viewfinder(Camera &camera);
	~Viewfinder();

	/* Renders the frame that Camera::next() gave. `stretch` brings out what is faint. */
	View show(bool stretch);

private:
	struct Parts;
	std::unique_ptr<Parts> parts_;
};

} /* namespace interline::web */
