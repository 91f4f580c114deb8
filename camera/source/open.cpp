/* SPDX-License-Identifier: MIT */
/* From what the user typed to a source of frames. */

#include "camera/source/open.h"

#include <strings.h>

#include "base/error.h"
#include "base/log.h"
#include "camera/board/real.h"
#include "camera/source/board_source.h"
#include "camera/source/replay.h"
#include "camera/tuning/tuning.h"
#include "sensor_db/database.h"
#include "still/calibration/library.h"
#include "still/files/recording.h"

#ifdef INTERLINE_SIMULATOR
#include "camera/board/simulated.h"
#include "camera/board/unknown.h"
#endif

namespace interline {

namespace {

constexpr const char *kUnknownBoard = "sim-unknown";

bool isNamed(const std::string &text, const char *name)
{
	return strcasecmp(text.c_str(), name) == 0;
}

void nameAndTune(const SourceOptions &options, BoardSpec &spec, Sensor &sensor)
{
	if (!options.name.empty())
		spec.name = options.name;
	if (isNamed(options.tuning, "none"))
		return;

	std::error_code unreadable;
	const bool ownFolder = std::filesystem::is_directory(options.calibration, unreadable);
	const std::filesystem::path stored =
		tuningFile(ownFolder ? std::filesystem::path(options.calibration)
				     : calibrationFolder(spec.name));
	if (!options.tuning.empty())
		applyTuning(loadTuning(options.tuning), spec, sensor);
	else if (std::filesystem::exists(stored, unreadable))
		applyTuning(loadTuning(stored), spec, sensor);
	else if (unreadable)
		log::warning(stored.string() + ": " + unreadable.message() +
			     "; going on with no tuning");
}

FittedBoard openSimulator([[maybe_unused]] const SourceOptions &options)
{
#ifdef INTERLINE_SIMULATOR
	Sensor sensor =
		loadSensor(options.sensor.empty() ? INTERLINE_DEFAULT_SENSOR : options.sensor);

	sim::BoardOptions simulation = { .paced = options.live };
	simulation.seed = options.seed.value_or(simulation.seed);
	if (!options.scene.empty())
		simulation.scene = loadScene(options.scene);

	std::shared_ptr<SimulatedBoard> board;
	if (isNamed(options.board, kUnknownBoard)) {
		const Unknowns unknowns(sensor, simulation.seed);
		board = std::make_shared<SimulatedBoard>(sensor, unknowns.board(simulation),
							 unknowns.device(sensor));
		board->editSpec().name = kUnknownBoard;
	} else {
		board = std::make_shared<SimulatedBoard>(sensor, simulation);
	}

	nameAndTune(options, board->editSpec(), sensor);
	return { board, sensor };
#else
	throw InputError("this build has no simulator");
#endif
}

void refuseSimulatorOptions(const SourceOptions &options)
{
	if (!options.scene.empty() || options.seed)
		throw InputError(
			"a scene and a seed are for the simulated board alone (--board sim)");
}

FittedBoard openBoardFile(const SourceOptions &options)
{
	BoardSpec spec = loadBoardSpec(options.board);
	if (options.sensor.empty() && spec.sensor.empty())
		throw InputError(options.board +
				 " names no sensor: add 'sensor:', or give --sensor");
	refuseSimulatorOptions(options);

	Sensor sensor = loadSensor(options.sensor.empty() ? spec.sensor : options.sensor);
	nameAndTune(options, spec, sensor);
	return { makeRealBoard(std::move(spec)), sensor };
}

std::unique_ptr<FrameSource> openReplay(const SourceOptions &options)
{
	std::unique_ptr<FrameSource> source = openRecording(options.board, options.live);

	refuseSimulatorOptions(options);
	if (!options.tuning.empty() && !isNamed(options.tuning, "none"))
		throw InputError(options.board +
				 " is a recording, which has its camera's tuning in it");

	const std::string &recorded = source->info().sensor.name;
	if (!options.sensor.empty() && loadSensor(options.sensor).name != recorded)
		throw InputError(options.board + " was recorded with another sensor, the " +
				 recorded);

	return source;
}

} /* namespace */

bool namesSimulator(const std::string &board)
{
	return isNamed(board, "sim") || isNamed(board, kUnknownBoard);
}

FittedBoard openBoard(const SourceOptions &options)
{
	if (namesSimulator(options.board))
		return openSimulator(options);
	if (isRecording(options.board))
		throw InputError(options.board + " is a recording, and has no board");
	return openBoardFile(options);
}

std::unique_ptr<FrameSource> openSource(const SourceOptions &options)
{
	if (!namesSimulator(options.board) && isRecording(options.board))
		return openReplay(options);

	const FittedBoard fitted = openBoard(options);
	return std::make_unique<BoardSource>(fitted.board, fitted.sensor);
}

} /* namespace interline */
