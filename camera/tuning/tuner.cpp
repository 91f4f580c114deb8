/* SPDX-License-Identifier: MIT */
/* Finds from pictures what the sensor and board files could only assume. */

#include "camera/tuning/tuner.h"

#include <algorithm>

#include "camera/tuning/columns.h"
#include "camera/tuning/rows.h"
#include "fpga/host/program/program.h"
#include "sensor_db/database.h"

namespace interline {

namespace {

/* Of the lamp's signal, what may be left with the cap on: dark current, and a leak. */
constexpr double kMostInTheDark = 0.1;

bool driveAlike(const Sensor &a, const Sensor &b)
{
	const auto code = [](const Sensor &sensor) {
		return fpga::compile(sensor, sensor.modes[0]).code;
	};
	return code(a) == code(b);
}

/* Answers that only change how the frames are read need no frames of their own. */
std::vector<std::vector<Sensor>> byWaveform(const std::vector<Sensor> &sensors)
{
	std::vector<std::vector<Sensor>> groups;
	for (const Sensor &sensor : sensors) {
		const auto group = std::ranges::find_if(
			groups, [&](const auto &others) { return driveAlike(others[0], sensor); });
		(group == groups.end() ? groups.emplace_back() : *group).push_back(sensor);
	}
	return groups;
}

/* Of sensors that the frames cannot tell apart: the nearest to its file, and what all agree on. */
Corrections simplest(const std::vector<Sensor> &sensors)
{
	const auto distance = [](const Sensor &sensor) {
		return std::pair(!sensor.corrections.tile.empty(),
				 std::abs(sensor.corrections.firstRow));
	};
	const Sensor &nearest = *std::ranges::min_element(sensors, {}, distance);

	Corrections corrections = nearest.corrections;
	for (const Question &question : nearest.questions) {
		const std::string &answer = nearest.corrections.answers.at(question.name);
		const auto differs = [&](const Sensor &other) {
			return distance(other) == distance(nearest) &&
			       other.corrections.answers.at(question.name) != answer;
		};
		if (answer == question.answers[0] && std::ranges::any_of(sensors, differs))
			corrections.answers.erase(question.name);
	}
	return corrections;
}

/*
 * A wrong latency would scramble woven rows, so the strobes are sought in the cells as they come.
 */
Sensor unwoven(Sensor sensor)
{
	Device &device = sensor.device;
	if (device.weave.empty())
		return sensor;

	Axis &columns = device.columns;
	columns = { 2 * (columns.dummy + columns.frontBlack), 0, 2 * columns.effective,
		    2 * columns.rearBlack, columns.pitch };
	device.weave.clear();
	device.tile = Mosaic::fromTile("WWWW");
	sensor.colour.clear();

	/* Such a sensor is large and slow, and its middle lines are enough. */
	Mode whole = sensor.modes[0];
	whole.height /= 2;
	whole.skippedLines /= 2;
	const unsigned lines = std::min(whole.height, 64U);
	const Area middle = { 0, (whole.height - lines) / 2, columns.effective, lines };
	sensor.modes = { deriveMode(sensor, whole, { middle }) };
	return sensor;
}

double pictureSignal(const TrialFrame &frame)
{
	const FrameLayout &layout = frame.layout();
	const auto [even, odd] = frame.line(layout.picture[layout.height() / 2].source);
	return (even + odd) / 2;
}

class Tuner
{
public:
	Tuner(const std::shared_ptr<Board> &board, const Sensor &sensor, std::istream &in,
	      std::ostream &out)
		: trials_(board, sensor, in, out), result_{ .sensor = sensor,
							    .board = board->spec() }
	{
	}

	TuningResult run();

private:
	void lookAtLamp();
	void tryWaveforms(const std::vector<Sensor> &answers);
	void lookAtRed();
	void lookAtCap();
	TrialFrame takeWhole();
	void conclude();

	Trials trials_;
	TuningResult result_;
	/* What the sensor may still be. */
	std::vector<Sensor> candidates_;
	double exposure_ = 0;
	std::optional<TrialFrame> lamp_;
	std::optional<FirstColumn> firstColumn_;
};

TuningResult Tuner::run()
{
	lookAtLamp();
	lookAtRed();
	lookAtCap();
	conclude();
	return std::move(result_);
}

/* A waveform that showed light and then failed says more than one that showed none. */
void Tuner::lookAtLamp()
{
	if (!trials_.camera().arrange("Light the whole sensor evenly with a lamp: take the lens "
				      "off, or aim it at white paper.",
				      {}))
		throw TuningError("nothing can be found without the lamp");

	std::exception_ptr cause;
	for (const std::vector<Sensor> &answers : byWaveform(everyAnswer(result_.sensor))) {
		try {
			return tryWaveforms(answers);
		} catch (const NoLight &) {
			cause = cause ? cause : std::current_exception();
		} catch (const TuningError &) {
			cause = std::current_exception();
		}
	}
	std::rethrow_exception(cause);
}

void Tuner::tryWaveforms(const std::vector<Sensor> &answers)
{
	trials_.useSensor(unwoven(answers[0]));
	trials_.camera().tell("Sweeping the strobes");
	result_.strobes = searchStrobes(trials_);

	trials_.useSensor(answers[0]);
	trials_.camera().tell("Looking for the first row");
	trials_.start(trials_.info().sensor.modes[0]);
	const Sampling &sampling = result_.strobes.best.sampling;
	exposure_ = findExposure(trials_, sampling, result_.strobes.exposure);
	lamp_ = trials_.take(sampling, exposure_);

	candidates_ = fittingRows(everyFirstRow(answers), *lamp_);
	if (candidates_.empty())
		throw TuningError("the lit lines fit no row order that the sensor's file lists. "
				  "Light the whole sensor evenly, to its edges, and check the "
				  "file's rows and the V clocks");

	trials_.camera().tell("Looking for the first column");
	firstColumn_ =
		findFirstColumn(trials_, result_.strobes.best, exposure_, pictureSignal(*lamp_));
}

TrialFrame Tuner::takeWhole()
{
	trials_.start(trials_.info().sensor.modes[0]);
	return trials_.take(result_.strobes.best.sampling, exposure_);
}

void Tuner::lookAtRed()
{
	if (result_.sensor.colour.empty() ||
	    !trials_.camera().arrange(
		    "Keep the lamp, and fill the picture with something red: hold a red filter "
		    "before the lamp, or put red paper in place of the white.",
		    { .subject = Lighting::Subject::Red }))
		return;

	candidates_ = fittingColours(everyPhase(candidates_), *lamp_, takeWhole());
	result_.tileMeasured = true;
}

/* All so far took it on trust that what it saw was light. */
void Tuner::lookAtCap()
{
	if (!trials_.camera().arrange("Put the lens cap on, and switch the lamp off.",
				      { .level = 0 }))
		return;

	const TrialFrame dark = takeWhole();
	if (std::abs(pictureSignal(dark)) > kMostInTheDark * pictureSignal(*lamp_))
		throw TuningError(
			"the picture does not go dark. Check the cap. If it is tight, what looked "
			"like light is a fault of the clocks or the substrate bias");
	result_.darkNoise = dark.black(dark.layout().active).noise;
}

void Tuner::conclude()
{
	const Sampling &sampling = result_.strobes.best.sampling;

	/* What was not searched stays the board file's, so that a change there still counts. */
	TimingSpec timing = trials_.boardWith(sampling).timing;
	timing.edges.erase(fpga::Pin::H1);
	timing.edges.erase(fpga::Pin::H2);
	timing.activeLow.reset();

	const FirstColumn column = firstColumn_.value_or(FirstColumn{ 0, sampling.latency });
	Corrections corrections = simplest(candidates_);
	corrections.firstColumn = column.late;
	result_.columnMeasured = firstColumn_.has_value();

	result_.tuning = { .sensor = result_.sensor.name,
			   .converter = result_.board.converter.type,
			   .latency = unsigned(column.latency),
			   .timing = timing,
			   .corrections = corrections };
	result_.sensor = corrected(result_.sensor, result_.tuning.corrections);
	result_.voltsPerCode = trials_.info().format.voltsPerCode;
}

} /* namespace */

TuningResult tune(const std::shared_ptr<Board> &board, const Sensor &sensor, std::istream &in,
		  std::ostream &out)
{
	return Tuner(board, sensor, in, out).run();
}

} /* namespace interline */
