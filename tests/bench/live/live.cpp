/* SPDX-License-Identifier: MIT */
/* Takes a recording's first frame along the live path, for scripts/bench-arm to count. */

#include <cstdio>
#include <stdexcept>

#include "camera/source/replay.h"
#include "tests/bench/live/live_path.h"

int main(int argc, char **argv)
try {
	using namespace interline;
	if (argc != 3 && argc != 5)
		throw std::runtime_error("usage: live RECORDING FRAMES [WIDTH HEIGHT]");

	pipeline::Config config{ .format = pipeline::PixelFormat::Nv12 };
	if (argc == 5)
		config.size = { unsigned(std::stoi(argv[3])), unsigned(std::stoi(argv[4])) };

	const std::unique_ptr<FrameSource> recording = openRecording(argv[1]);
	recording->start(recording->info().sensor.modes[0], {});
	if (recording->next(Cancel(false)) != Wait::Frame)
		throw std::runtime_error("the recording has no frame");

	test::LivePath path(recording->info(), recording->frame(), config,
			    test::LivePath::Link::Usb);
	for (int frames = std::stoi(argv[2]); frames > 0; frames--) {
		path.send();
		path.receive();
		path.render();
	}
} catch (const std::exception &error) {
	std::fprintf(stderr, "live: %s\n", error.what());
	return 2;
}
