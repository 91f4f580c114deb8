/* SPDX-License-Identifier: MIT */
/* Reads a sensor's waveforms and modes. */

#include <algorithm>
#include <sstream>

#include <fmt/core.h>

#include "base/text.h"
#include "sensor_db/sections.h"

namespace interline::sections {

namespace {

using Role = Block::Role;
using Waveforms = std::map<std::string, Waveform>;

constexpr unsigned kMaxLineClocks = 16384;
constexpr unsigned kMaxBlockLines = 4096;
constexpr unsigned kMaxRows = 16384;
constexpr unsigned kMaxModes = 32;

unsigned countOr(const Node &node, const char *key, unsigned min, unsigned max, unsigned otherwise)
{
	const Node *value = node.find(key);
	return value ? value->integer(min, max) : otherwise;
}

std::pair<unsigned, unsigned> readSpan(const Node &node, unsigned last)
{
	const std::vector<Node> &edges = boundedList(node, 2, 2);
	const unsigned start = edges[0].integer(0, last - 1);
	return { start, edges[1].integer(start + 1, last) };
}

/* One span, or a list of them in order. */
std::vector<std::pair<unsigned, unsigned>> readSpans(const Node &node, unsigned last)
{
	if (!boundedList(node, 1, 8)[0].isList())
		return { readSpan(node, last) };

	std::vector<std::pair<unsigned, unsigned>> spans;
	for (const Node &item : node.items()) {
		const auto span = readSpan(item, last);
		if (!spans.empty() && span.first <= spans.back().second)
			item.fail("a gate's pulse must begin after the one before has ended");
		spans.push_back(span);
	}
	return spans;
}

/* Each key names one gate, or several with spaces between them. */
std::vector<Waveform::Pulse> readPulses(const Node *node, unsigned clocks, const Device &device)
{
	std::vector<Waveform::Pulse> pulses;
	if (!node)
		return pulses;

	for (const Node &entry : node->entries()) {
		const auto spans = readSpans(entry, clocks);
		std::istringstream names(entry.key());
		for (std::string name; names >> name;) {
			const unsigned gate = gateIndex(entry, name, device.gates);
			if (std::ranges::count(pulses, gate, &Waveform::Pulse::gate))
				entry.fail(fmt::format("the gate {} is named twice", name));
			for (const auto &[start, end] : spans)
				pulses.push_back({ gate, start, end });
		}
	}
	return pulses;
}

Waveform readWaveform(const Node &node, const Device &device)
{
	node.allow({ "clocks", "swing", "readout" });
	const unsigned clocks = node["clocks"].integer(2, kMaxLineClocks);
	return { node.key(), clocks, readPulses(node.find("swing"), clocks, device),
		 readPulses(node.find("readout"), clocks, device) };
}

const Waveform &findWaveform(const Node &name, const Waveforms &waveforms)
{
	const auto found = waveforms.find(name.text());
	if (found == waveforms.end())
		name.fail(fmt::format("there is no waveform {}; {}", quote(name.text()),
				      suggest(name.text(), keysOf(waveforms))));
	return found->second;
}

Block readBlock(const Node &node, const Mode &mode, const Waveforms &waveforms)
{
	node.allow({ "role", "lines", "clocks", "waveform", "repeats" });
	const auto role = Role(node["role"].choice(
		{ "idle", "header", "output", "trailer", "readout", "close-shutter" }));
	const bool single = role != Role::Idle && role != Role::Output;
	const Node *waveform = node.find("waveform");

	Block block = {
		.role = role,
		.lines = countOr(node, "lines", 1, single ? 1 : kMaxBlockLines, 1),
		.clocks =
			countOr(node, "clocks", mode.blanking + 1, kMaxLineClocks, mode.lineClocks),
		.waveform = waveform ? findWaveform(*waveform, waveforms) : Waveform{},
		.repeats = countOr(node, "repeats", 1, role == Role::Readout ? 1 : 256, 1),
	};

	if (role != Role::Readout && !block.waveform.readouts.empty())
		node.fail("only a line with the role 'readout' may have readout pulses");
	if (role == Role::CloseShutter && waveform)
		node.fail("the line that closes the shutter has no waveform");

	const unsigned end = mode.shiftStart + block.repeats * block.waveform.clocks;
	const bool sampled = role == Role::Header || role == Role::Output || role == Role::Trailer;
	if (end > (sampled ? mode.blanking : block.clocks))
		node.fail(fmt::format("the waveform ends at clock {}, after the {} at {}", end,
				      sampled ? "blanking's end" : "line's end",
				      sampled ? mode.blanking : block.clocks));
	return block;
}

RowOrder readRowOrder(const Node &node)
{
	node.allow({ "first", "period", "lines" });
	RowOrder order = { int(node["first"].integer(-int{ kMaxRows }, kMaxRows)),
			   unsigned(node["period"].integer(1, 64)) };

	for (const Node &line : boundedList(node["lines"], 1, 16)) {
		std::vector<unsigned> &rows = order.lines.emplace_back();
		for (const Node &row : boundedList(line, 1, 4))
			rows.push_back(row.integer(0, 64));
	}
	return order;
}

/* The roles of a field's blocks as one letter each, idle ones and repeats left out. */
std::string outline(const FieldTiming &field)
{
	std::string letters;
	for (const Block &block : field.blocks)
		if (block.role != Role::Idle &&
		    !(block.role == Role::Output && letters.ends_with('O')))
			letters += "IHOTRC"[unsigned(block.role)];
	return letters;
}

FieldTiming readField(const Node &node, bool closesShutter, const Mode &mode,
		      const Waveforms &waveforms)
{
	node.allow({ "rows", "sequence" });
	FieldTiming field = { .rows = readRowOrder(node["rows"]) };
	for (const Node &block : boundedList(node["sequence"], 4, 16))
		field.blocks.push_back(readBlock(block, mode, waveforms));

	if (field.blocks[0].role != Role::Readout ||
	    outline(field) != (closesShutter ? "RHOTC" : "RHOT"))
		node["sequence"].fail(fmt::format(
			"expected the roles readout, header, output and trailer{}, in that order",
			closesShutter ? ", then close-shutter" : ""));
	return field;
}

void readLine(const Node &node, Mode &mode)
{
	node.allow({ "clocks", "blanking", "shift_start", "substrate_pulse" });
	mode.lineClocks = node["clocks"].integer(32, kMaxLineClocks);
	mode.blanking = node["blanking"].integer(8, mode.lineClocks - 1);
	mode.shiftStart = node["shift_start"].integer(0, mode.blanking);

	const auto [start, end] = readSpan(node["substrate_pulse"], mode.blanking);
	mode.drainStart = start;
	mode.drainClocks = end - start;
}

StillSequence readStill(const Node &node)
{
	node.allow({ "bias_lead", "substrate_pulses", "sweep_fields" });
	return { node["bias_lead"].quantity(Unit::Second, 0, 0.2),
		 unsigned(node["substrate_pulses"].integer(1, 256)),
		 unsigned(node["sweep_fields"].integer(0, 16)) };
}

Mode readMode(const Node &node, const Waveforms &waveforms)
{
	node.allow({ "frame_rate", "height", "skipped_lines", "line", "still", "fields" });

	Mode mode = {};
	mode.name = mode.base = checkedName(node, node.key());
	mode.frameRate = node["frame_rate"].quantity(Unit::Hertz, 0.01, 10e3);
	mode.height = node["height"].integer(8, kMaxRows);
	mode.skippedLines = countOr(node, "skipped_lines", 0, kMaxRows, 0);
	readLine(node["line"], mode);
	if (const Node *still = node.find("still"))
		mode.still = readStill(*still);

	const std::vector<Node> &fields = boundedList(node["fields"], 1, mode.still ? 4 : 2);
	for (const Node &field : fields) {
		const bool closesShutter = mode.still && &field == &fields.back();
		mode.fields.push_back(readField(field, closesShutter, mode, waveforms));
		if (mode.fields.back().outputLines() != mode.fields[0].outputLines())
			field.fail("a camera receiver needs as many output lines in each field");
	}
	return mode;
}

} /* namespace */

std::vector<Mode> readModes(const Node &root, const Device &device)
{
	Waveforms waveforms;
	for (const Node &entry : root["waveforms"].entries())
		waveforms[entry.key()] = readWaveform(entry, device);

	const std::vector<Node> &entries = root["modes"].entries();
	if (entries.empty() || entries.size() > kMaxModes)
		root["modes"].fail(fmt::format("a sensor has 1 to {} modes", kMaxModes));

	std::vector<Mode> modes;
	for (const Node &entry : entries) {
		for (const Mode &earlier : modes)
			if (lowerCase(earlier.name) == lowerCase(entry.key()))
				entry.fail("repeated mode: names match in any letter case");
		modes.push_back(readMode(entry, waveforms));
	}
	return modes;
}

} /* namespace interline::sections */
