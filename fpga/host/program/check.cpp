/* SPDX-License-Identifier: MIT */
/* Holds a compiled program against its sensor's limits, and against the gateware's guards. */

#include "fpga/host/program/check.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include <fmt/core.h>

#include "base/error.h"
#include "fpga/host/program/findings.h"
#include "fpga/host/program/line.h"
#include "fpga/host/program/trace.h"

namespace interline::fpga {

namespace {

using Scale = Findings::Scale;

constexpr uint32_t kLevels = signal::gateHigh(kGates) - 1;
constexpr uint32_t kReadouts = kLevels << kGates;
constexpr double kRateTolerance = 0.005;
constexpr Limit kNever = { 0, {}, 0 };

Limit atLeast(double value)
{
	return { .min = value };
}

Limit atMost(double value)
{
	return { .max = value };
}

/* What the sensor's bitstream lets a readout pulse be, in clocks. The limit itself is too long. */
unsigned longestReadout(const Device &device)
{
	return std::clamp<double>(std::ceil(device.limits.pulsedWidth * device.pixelClock - 1e-6) -
					  1,
				  0, kPulseCeiling);
}

/*
 * That limit is on the voltage between V gates, and no datasheet gives one for the substrate. Where
 * the file gives none either, its pulse may also be as long as the guard allows after a reset.
 */
unsigned longestDrain(const Device &device)
{
	return device.limits.drainPulse.max
		       ? kPulseCeiling
		       : std::max(longestReadout(device), kPulseLimitAfterReset);
}

class Checker
{
public:
	Checker(const Device &device, const Mode &mode, const Trace &trace, Findings &findings)
		: device_(device), limits_(device.limits), mode_(mode), trace_(trace),
		  findings_(findings)
	{
	}

	void run(unsigned padPixels)
	{
		checkFrameRate();
		for (unsigned gate = 0; gate < device_.gates.size(); gate++) {
			checkPulses("readout pulse", signal::readout(gate), limits_.readoutPulse,
				    longestReadout(device_), kReadoutDuty,
				    device_.gates[gate].name);
			checkReadoutGate(gate);
		}
		checkPulses("substrate pulse", signal::kDrain, limits_.drainPulse,
			    longestDrain(device_), kDrainDuty, "SUB");
		checkOverlap();
		checkGateDifference();
		checkPixelCounts(padPixels);
		checkTransfers();
		if (!trace_.pulses(signal::kShutterClosed).empty())
			checkStillSequence(*mode_.still);
	}

private:
	double seconds(uint64_t clocks) const { return clocks / device_.pixelClock; }
	/* So that a place is named in a whole frame, and not in the run-up to the first. */
	bool inFrame(uint64_t clock) const { return clock >= trace_.frameStart; }

	void checkFrameRate();
	void checkPulses(const std::string &name, uint32_t signal, const Limit &width,
			 unsigned longest, const DutyGuard &guard, const std::string &pin);
	void checkReadoutGate(unsigned gate);
	void checkOverlap();
	double gateDifference(uint32_t signals) const;
	void checkGateDifference();
	void checkPixelCounts(unsigned padPixels);
	unsigned transfersBetween(uint64_t start, uint64_t end) const;
	void checkTransfers();
	void checkStillSequence(const StillSequence &still);

	const Device &device_;
	const Limits &limits_;
	const Mode &mode_;
	const Trace &trace_;
	Findings &findings_;
};

void Checker::checkFrameRate()
{
	std::vector<uint64_t> latches;
	for (const Trace::State &state : trace_.states)
		if (state.op == Op::Latch)
			latches.push_back(state.end());

	const Limit stated = { mode_.frameRate * (1 - kRateTolerance),
			       {},
			       mode_.frameRate * (1 + kRateTolerance) };
	const double rate =
		latches.size() < 2 ? 0 : 1 / seconds(latches.back() - latches.end()[-2]);
	findings_.observe("frame rate", stated, Scale::Hertz, { rate });
}

void Checker::checkPulses(const std::string &name, uint32_t signal, const Limit &width,
			  unsigned longest, const DutyGuard &guard, const std::string &pin)
{
	const std::string guarded = name + ", for the gateware's guard";
	const std::string pause = "pause before a " + guarded;
	uint64_t debt = 0;
	uint64_t lastEnd = 0;

	for (const Trace::Pulse &pulse : trace_.pulses(signal)) {
		const uint64_t gap = pulse.start - lastEnd;
		if (inFrame(pulse.start)) {
			const Findings::Sample sample = { seconds(pulse.clocks()), pulse.start,
							  pin };
			findings_.observe(name, width, Scale::Seconds, sample);
			findings_.observe(guarded, atMost(seconds(longest)), Scale::Seconds,
					  sample);
		}
		if (debt > guard.allowance)
			findings_.observe(pause, atLeast(seconds(debt - guard.allowance)),
					  Scale::Seconds, { seconds(gap), pulse.start, pin });
		debt = debt - std::min(debt, gap) + pulse.clocks() * guard.cost;
		lastEnd = pulse.end;
	}
}

/* On a low gate the pulse would float the driver's output. */
void Checker::checkReadoutGate(unsigned gate)
{
	const Gate &pin = device_.gates[gate];
	for (const Trace::State &state : trace_.states) {
		if (!(state.signals & signal::readout(gate)))
			continue;
		const bool wrong = !pin.readsOut || !(state.signals & signal::gateHigh(gate));
		findings_.observe("time of readout on a low or unrated gate", kNever,
				  Scale::Seconds,
				  { wrong ? seconds(state.clocks) : 0, state.start, pin.name });
	}
}

/* Gates that move the same way at one clock are one edge. */
void Checker::checkOverlap()
{
	const std::string name = "vertical overlap";
	uint32_t levels = trace_.states[0].signals & kLevels;
	uint64_t lastEdge = 0;

	for (const Trace::State &state : trace_.states) {
		const uint32_t moved = (state.signals ^ levels) & kLevels;
		if (!moved)
			continue;

		const bool opposed = (moved & levels) && (moved & ~levels);
		if (inFrame(state.start))
			findings_.observe(name, limits_.verticalOverlap, Scale::Seconds,
					  { opposed ? 0 : seconds(state.start - lastEdge),
					    state.start,
					    device_.gates[std::countr_zero(moved)].name });
		levels ^= moved;
		lastEdge = state.start;
	}
}

/* With the rails at the far ends of their ranges. */
double Checker::gateDifference(uint32_t signals) const
{
	const uint32_t all = signal::gateHigh(device_.gates.size()) - 1;
	const double top = limits_.supply.max.value_or(limits_.supply.nominal());
	const double bottom = limits_.verticalLow.min.value_or(limits_.verticalLow.nominal());
	return (signals & kReadouts ? top : 0) - ((signals & all) != all ? bottom : 0);
}

void Checker::checkGateDifference()
{
	const std::string steady = "steady voltage between V gates";
	uint64_t run = 0;
	uint64_t total = 0;

	for (const Trace::State &state : trace_.states) {
		const double volts = gateDifference(state.signals);
		const bool pulsed = (state.signals & kReadouts) && volts > limits_.gateDifference;
		run = pulsed ? run + state.clocks : 0;
		if (!inFrame(state.start))
			continue;
		if (!pulsed) {
			findings_.observe(steady, atMost(limits_.gateDifference), Scale::Volts,
					  { volts, state.start });
			continue;
		}

		total += state.clocks;
		findings_.observe("pulsed voltage between V gates",
				  atMost(limits_.pulsedGateDifference), Scale::Volts,
				  { volts, state.start });
		findings_.observe("time at the pulsed voltage", atMost(limits_.pulsedWidth),
				  Scale::Seconds, { seconds(run), state.end() - run });
	}

	findings_.observe("duty of the pulsed voltage", atMost(limits_.pulsedDuty), Scale::Percent,
			  { double(total) / (trace_.states.back().end() - trace_.frameStart) });
}

void Checker::checkPixelCounts(unsigned padPixels)
{
	const std::string name = "pixel count of a line";
	const double total = sampledClocks(device_, mode_.readout);
	for (const Trace::Pulse &line : trace_.pulses(signal::kSample))
		if (inFrame(line.start))
			findings_.observe(name, { total, {}, total }, Scale::Count,
					  { double(line.clocks() - padPixels), line.start });
}

/* Charge enters the horizontal register as the gate beside it falls. */
unsigned Checker::transfersBetween(uint64_t start, uint64_t end) const
{
	return std::ranges::count_if(
		trace_.pulses(signal::gateHigh(device_.electrodes[0])),
		[&](const Trace::Pulse &pulse) { return pulse.end > start && pulse.end <= end; });
}

/* Charge that is left in the vertical register would be added to the next field. */
void Checker::checkTransfers()
{
	std::vector<uint64_t> readouts;
	uint64_t clock = trace_.frameStart;
	for (const FieldTiming &field : mode_.fields) {
		readouts.push_back(clock + field.blocks[0].clocks);
		clock += clocksOf(field.blocks);
	}
	readouts.push_back(readouts[0] + trace_.frameClocks);

	for (size_t i = 0; i + 1 < readouts.size(); i++)
		findings_.observe(
			"count of vertical transfers in a field", atLeast(device_.stages()),
			Scale::Count,
			{ double(transfersBetween(readouts[i], readouts[i + 1])), readouts[i] });
}

void Checker::checkStillSequence(const StillSequence &still)
{
	const std::vector<Trace::Pulse> drains = trace_.pulses(signal::kDrain);
	const std::vector<Trace::Pulse> bias = trace_.pulses(signal::kBiasControl);
	const std::vector<Trace::Pulse> readouts = trace_.pulses(kReadouts);
	uint64_t opened = 0;

	for (const Trace::Pulse &closed : trace_.pulses(signal::kShutterClosed)) {
		const auto first =
			std::ranges::upper_bound(drains, opened, {}, &Trace::Pulse::start);
		const auto last =
			std::ranges::upper_bound(drains, closed.start, {}, &Trace::Pulse::start);
		const uint64_t begins = first == last ? opened : last[-1].end;
		const uint64_t biased = bias.size() == 1 ? std::min(bias[0].start, begins) : begins;
		findings_.observe("count of substrate pulses before a still",
				  atLeast(still.drainPulses), Scale::Count,
				  { double(last - first), begins });
		findings_.observe("lead of the substrate-bias control", atLeast(still.biasLead),
				  Scale::Seconds, { seconds(begins - biased), begins });

		const auto readout =
			std::ranges::upper_bound(readouts, closed.start, {}, &Trace::Pulse::start);
		if (readout != readouts.end())
			findings_.observe("count of transfers in the sweep",
					  atLeast(still.sweepFields * device_.stages()),
					  Scale::Count,
					  { double(transfersBetween(closed.start, readout->start)),
					    closed.start });
		opened = closed.end;
	}
}

void checkPixelShape(const Device &device, const PixelShape &shape, Findings &findings)
{
	const auto observe = [&](const char *name, const Limit &limit, uint8_t phases,
				 const char *pin) {
		const double width = std::popcount(phases) / (kPhasesPerPixel * device.pixelClock);
		findings.observe(name, limit, Scale::Seconds, { width, {}, pin });
	};

	const Limits &limits = device.limits;
	observe("horizontal pulse", limits.horizontalPulse, shape.h1, "H1 high");
	observe("horizontal pulse", limits.horizontalPulse, ~shape.h1, "H1 low");
	observe("horizontal pulse", limits.horizontalPulse, shape.h2, "H2 high");
	observe("horizontal pulse", limits.horizontalPulse, ~shape.h2, "H2 low");
	observe("horizontal overlap", limits.horizontalOverlap, shape.h1 & ~shape.h2, "H1 high");
	observe("horizontal overlap", limits.horizontalOverlap, shape.h2 & ~shape.h1, "H2 high");
	observe("reset pulse", limits.resetPulse, shape.resetGate, "RG high");
}

/*
 * A check of the vertical gates need not follow millions of pixels. So each loop over pixels
 * becomes one plain state of the same length, which jumps to the loop's end.
 */
Program withoutPixelLoops(Program program)
{
	constexpr uint32_t kWithinPixel = signal::kShift | signal::kKeep;

	for (size_t end = 1; end <= program.code.size(); end++) {
		const Instruction last = program.code[end - 1];
		if (last.op != Op::Loop || last.target >= end || !(last.signals & signal::kSample))
			continue;

		const uint32_t signals = last.signals & ~kWithinPixel;
		uint64_t clocks = 0;
		bool plain = true;
		for (size_t address = last.target; address < end; address++) {
			const Instruction &state = program.code[address];
			clocks += uint64_t{ state.clocks } * last.count;
			plain &= (state.signals & ~kWithinPixel) == signals &&
				 (state.op == Op::Next || address + 1 == end);
		}
		if (plain && clocks <= kMaxClocks)
			program.code[last.target] = { signals, uint16_t(clocks), Op::Jump,
						      uint16_t(end) };
	}
	return program;
}

} /* namespace */

std::vector<Finding> checkProgram(const Sensor &sensor, const Mode &mode, const Program &program)
{
	const Shutter &shutter = program.shutter;
	const Program outline = withoutPixelLoops(program);
	Trace trace;
	Findings findings([&](uint64_t clock) { return describePlace(mode, trace, clock); });

	/* The last of these puts the movable pulse nearest to the one before it. */
	for (const uint64_t clocks :
	     { shutter.longestAtFullRate(), shutter.shortest(), shutter.afterDrains.back() }) {
		trace = traceProgram(outline, shutter.plan(clocks), 2);
		Checker(sensor.device, mode, trace, findings).run(program.padPixels);
	}
	checkPixelShape(sensor.device, program.pixel, findings);

	std::vector<Finding> all = findings.list();
	std::ranges::copy(followCharge(sensor.device, mode, trace), std::back_inserter(all));
	return all;
}

std::vector<Finding> checkPixel(const Device &device, const PixelShape &shape)
{
	Findings findings({});
	checkPixelShape(device, shape, findings);
	return findings.list();
}

Program compileChecked(const Sensor &sensor, const Mode &mode, const CompileOptions &options)
{
	Program program = compile(sensor, mode, options);
	for (const Finding &finding : checkProgram(sensor, mode, program))
		if (!finding.holds)
			throw InputError(fmt::format("{}, mode {}: the {}", sensor.name, mode.name,
						     finding.describe()));
	return program;
}

} /* namespace interline::fpga */
