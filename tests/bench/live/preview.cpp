/* SPDX-License-Identifier: MIT */
/* Takes a recording's first frame from the socket to the page, for scripts/bench-arm to count. */

#include <cstdio>
#include <stdexcept>

#include "camera/source/replay.h"
#include "still/files/encoding.h"
#include "web/live/viewfinder.h"

namespace interline {
namespace {

/* As the daemon's client, once the kernel has copied a record to it. */
class RecordSource : public FrameSource
{
public:
	RecordSource(const SourceInfo &info, const FrameRecord &record)
		: info_(info), record_(record)
	{
	}

	const SourceInfo &info() const override { return info_; }
	void start(const CompiledMode &, const ExposureRequest &) override {}
	void stop() noexcept override {}
	Wait next(const Cancel &) noexcept override
	{
		return record_.decode(frame_) ? Wait::Frame : Wait::Failed;
	}
	const RawFrame &frame() const override { return frame_; }
	void apply(const ExposureRequest &) noexcept override {}
	Health health() const override { return {}; }

private:
	const SourceInfo &info_;
	const FrameRecord &record_;
	RawFrame frame_;
};

void run(const char *file, int frames, std::string_view job)
{
	const Cancel never = false;
	const std::unique_ptr<FrameSource> recording = openRecording(file);
	const SourceInfo &info = recording->info();
	const Mode &mode = info.sensor.modes[0];
	recording->start(mode, {});
	if (recording->next(never) != Wait::Frame)
		throw std::runtime_error("the recording has no frame");

	FrameRecord record(info, mode);
	for (int count = job == "socket" ? frames : 1; count > 0; count--)
		record.encode(recording->frame());
	if (job == "socket")
		return;

	RecordSource source(info, record);
	Camera camera(source);
	pipeline::Config config = web::Viewfinder::configFor(info.sensor, mode);
	/* Under an emulator it would add threads, which repeat some rows. */
	config.threads = 1;
	camera.start(mode, config);
	web::Viewfinder viewfinder(camera);
	for (; frames > 0; frames--) {
		if (camera.next(never) != Wait::Frame)
			throw std::runtime_error("the record is damaged");
		viewfinder.show(job == "stretched");
	}
}

} /* namespace */
} /* namespace interline */

int main(int argc, char **argv)
try {
	if (argc != 4)
		throw std::runtime_error("usage: preview RECORDING FRAMES plain|stretched|socket");
	interline::run(argv[1], std::stoi(argv[2]), argv[3]);
} catch (const std::exception &error) {
	std::fprintf(stderr, "preview: %s\n", error.what());
	return 2;
}
