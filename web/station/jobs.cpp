/* SPDX-License-Identifier: MIT */
/* Stills for the album, and calibrations for the camera's library. */

#include <thread>

#include "base/decibels.h"
#include "base/time.h"
#include "camera/still_series.h"
#include "still/develop/linear_output.h"
#include "web/station/desk.h"

namespace interline::web {

namespace {

void tellProgress(Desk &desk, unsigned done)
{
	const std::lock_guard lock(desk.mutex);
	if (desk.job && (done != desk.job->done || !desk.job->frameBegan.count())) {
		desk.job->done = done;
		desk.job->frameBegan = monotonicNow();
		desk.changed();
	}
}

void takeStills(Desk &desk, const Link &link, const Job &job)
{
	const Settings &settings = job.settings;
	const ExposureRequest request = { job.exposure, job.gain };
	const std::unique_ptr<FrameSource> source = openDaemon(link.socket, &desk.closing);
	if (Surroundings *surroundings = source->surroundings())
		surroundings->setLighting(job.type->lighting ? job.type->lighting
							     : settings.lighting());

	CompiledMode compiled =
		compileStill(*source, settings.modeFor(source->info()), job.exposure);
	compiled.options.single = job.total == 1;
	Calibrations calibrations(link.calibration);
	StillSeries series(*source, compiled.mode, settings.filter);
	series.inform(calibrations, request);

	source->start(compiled, request);
	for (unsigned done = 0; done < job.total; tellProgress(desk, ++done)) {
		tellProgress(desk, done);
		const RawFrame *frame = nextCurrent(*source, desk.aborted);
		if (!frame)
			return;

		Shot shot = series.shot(*frame);
		shot.metadata.type = job.type->keyword;
		shot.metadata.object = settings.object;
		desk.album.add(finishedFrame(shot, series.correction()),
			       { settings.light(), link.calibration, source->info().sensor.text });
	}
}

/* The command does it, so that the server need not hold a stack of frames. */
void calibrate(Desk &desk, const Link &link, const Job &job)
{
	const std::string part = job.type->name;
	std::vector<std::string> command = { "interline",
					     "calibrate",
					     part,
					     "--camera=" + link.socket.string(),
					     "--output=" + link.calibration,
					     "--mode=" + job.settings.modeFor(link.info).name,
					     fmt::format("--frames={}", job.total),
					     fmt::format("--gain={}dB", toDecibels(job.gain)) };
	if (job.exposure > 0)
		command.push_back(fmt::format("--exposure={}s", job.exposure));
	if (!job.settings.filter.empty())
		command.push_back("--filter=" + job.settings.filter);

	const uint64_t before = queryStatus(link.socket).health.frames;
	Program program(command, Program::Output::Kept);
	/* It asks whether the light is set, which the page has done. */
	program.sendLine();
	while (!program.status()) {
		if (desk.aborted)
			return;
		const uint64_t taken = queryStatus(link.socket).health.frames - before;
		tellProgress(desk, std::min<uint64_t>(taken, job.total - 1));
		std::this_thread::sleep_for(std::chrono::milliseconds(100));
	}
	if (program.status() != 0)
		program.throwFailure();
	desk.aborted = desk.closing.load();
	desk.listLibrary(link);
}

} /* namespace */

void runJob(Desk &desk, const Link &link, const Job &job)
{
	(job.calibrates ? calibrate : takeStills)(desk, link, job);
}

} /* namespace interline::web */
