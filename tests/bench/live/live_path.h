/* SPDX-License-Identifier: MIT */
/* What the daemon does with each frame, from the stream's bytes to the application's buffer. */

#pragma once

#include <memory>
#include <vector>

#include "camera/camera.h"
#include "tests/bench/live/ftdi_stand_in.h"

namespace interline::test {

class LivePath
{
public:
	enum class Link {
		Memory, /* one plain copy, as from a byte device */
		Usb,	/* the FTDI port, over a stand-in for libusb */
	};

	/* The board sends this frame again and again, in the first of its sensor's modes. */
	LivePath(const SourceInfo &info, const pipeline::Frame &frame,
		 const pipeline::Config &config, Link link);

	/* Comes before each receive(). On USB, the port's own thread takes the transfers. */
	void send();
	/* Copies the frame's bytes from the port, and checks them. */
	void receive();
	/* Develops it, and runs the two loops. */
	void render();

private:
	std::unique_ptr<FtdiStandIn> chip_;
	std::unique_ptr<FrameSource> source_;
	Camera camera_;
	size_t stride_;
	std::vector<uint8_t> picture_;
};

} /* namespace interline::test */
