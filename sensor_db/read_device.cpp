/* SPDX-License-Identifier: MIT */
/* Reads a sensor's geometry, filters and gates. */

#include <algorithm>
#include <cctype>

#include <fmt/core.h>

#include "base/text.h"
#include "sensor_db/sections.h"

namespace interline::sections {

namespace {

constexpr unsigned kMaxEffective = 8192;
constexpr unsigned kMaxMargin = 256;
constexpr unsigned kMaxGates = 8;
constexpr unsigned kMaxElectrodes = 192;

Axis readAxis(const Node &node)
{
	node.allow({ "dummy", "front_black", "front_margin", "effective", "rear_margin",
		     "rear_black", "pitch" });
	const auto margin = [&](const char *key) {
		const Node *count = node.find(key);
		return count ? unsigned(count->integer(0, kMaxMargin)) : 0;
	};
	return {
		.dummy = unsigned(node["dummy"].integer(0, kMaxMargin)),
		.frontBlack = unsigned(node["front_black"].integer(0, kMaxMargin)),
		.effective = unsigned(node["effective"].integer(16, kMaxEffective)),
		.rearBlack = unsigned(node["rear_black"].integer(0, kMaxMargin)),
		.pitch = node["pitch"].quantity(Unit::Metre, 0.5e-6, 100e-6),
		.margins = { margin("front_margin"), margin("rear_margin") },
	};
}

Mosaic readTile(const Node &node)
{
	Mosaic tile;
	for (const Node &row : boundedList(node, 1, 4)) {
		const std::string &letters = row.text();
		const auto left = letters.size() == 2 ? filterFromLetter(letters[0]) : std::nullopt;
		const auto right = left ? filterFromLetter(letters[1]) : std::nullopt;
		if (!left || !right)
			row.fail(quote(letters) + " is not two of the letters RGBCMYW, such as RG");
		tile.rows.push_back({ { { *left, std::nullopt }, { *right, std::nullopt } } });
	}
	if (tile.rows.size() == 3)
		node.fail("a tile has 1, 2 or 4 rows");
	if (tile.rows.size() == 1)
		tile.rows.push_back(tile.rows[0]);
	return tile;
}

std::vector<Gate> readGates(const Node &node)
{
	std::vector<Gate> gates;
	for (const Node &entry : node.entries()) {
		const Node *readout = entry.allow({ "rest", "readout" }).find("readout");
		gates.push_back({ checkedName(entry, entry.key()),
				  entry["rest"].choice({ "low", "high" }) == 1,
				  readout && readout->boolean() });
	}
	if (gates.size() < 2 || gates.size() > kMaxGates)
		node.fail(fmt::format("a sensor has 2 to {} vertical gates", kMaxGates));
	if (std::ranges::none_of(gates, &Gate::readsOut))
		node.fail("no gate has 'readout: true'");
	if (std::ranges::none_of(gates, &Gate::restsHigh) ||
	    std::ranges::all_of(gates, &Gate::restsHigh))
		node.fail("to hold charge, some gates must rest high and some low");
	return gates;
}

void readElectrodes(const Node &node, Device &device)
{
	for (const Node &item : boundedList(node, 2, kMaxElectrodes))
		device.electrodes.push_back(gateIndex(item, item.text(), device.gates));

	for (unsigned gate = 0; gate < device.gates.size(); gate++)
		if (std::ranges::count(device.electrodes, gate) == 0)
			node.fail(fmt::format("the gate {} drives no electrode",
					      device.gates[gate].name));

	const unsigned stage = device.electrodesPerStage();
	if (stage < 3)
		node.fail("a stage needs three electrodes or more: a two-phase register takes its "
			  "direction from implanted barriers, which this format cannot state");
	for (unsigned i = 0; i <= device.electrodes.size(); i++) {
		const unsigned gate = device.electrodes[i % device.electrodes.size()];
		if ((gate == device.electrodes[0]) != (i % stage == 0))
			node.fail(
				fmt::format("each stage must have {} electrodes and begin with {}",
					    stage, device.gates[device.electrodes[0]].name));
	}
}

std::vector<unsigned> readWeave(const Node &node, const Device &device)
{
	std::vector<unsigned> weave;
	for (const Node &row : boundedList(node, 4, 4))
		weave.push_back(row.integer(0, 1));
	if (weave[0] == weave[1] || weave[2] == weave[3])
		node.fail("each column has a cell for row 0 and one for row 1, as in [0, 1, 1, 0]");
	if (device.rowsPerStage() != 2)
		node.fail("a weave needs two rows in each stage of the vertical register");
	return weave;
}

} /* namespace */

std::string checkedName(const Node &place, const std::string &name)
{
	const auto fits = [](unsigned char letter) {
		return std::isalnum(letter) || letter == '-' || letter == '_';
	};
	if (name.empty() || name.size() > 31 || name[0] == '-' || !std::ranges::all_of(name, fits))
		place.fail(quote(name) + " is not a name of up to 31 letters, digits, '-' and '_'");
	return name;
}

unsigned gateIndex(const Node &place, const std::string &name, const std::vector<Gate> &gates)
{
	std::vector<std::string> names;
	for (const Gate &gate : gates) {
		if (gate.name == name)
			return names.size();
		names.push_back(gate.name);
	}
	place.fail(fmt::format("there is no gate {}; {}", quote(name), suggest(name, names)));
}

const std::vector<Node> &boundedList(const Node &node, size_t min, size_t max)
{
	const size_t size = node.items().size();
	if (size < min || size > max)
		node.fail(min == max
				  ? fmt::format("expected {} items, not {}", min, size)
				  : fmt::format("expected {} to {} items, not {}", min, max, size));
	return node.items();
}

Device readDevice(const Node &root)
{
	Device device;
	device.pixelClock = root["pixel_clock"].quantity(Unit::Hertz, 100e3, 100e6);
	device.columns = readAxis(root["columns"]);
	/* A camera that sends nothing but its picture has its black level from elsewhere. */
	if (std::max(device.columns.frontBlack, device.columns.rearBlack) < 2 &&
	    device.columns.total() != device.columns.effective)
		root["columns"].fail(
			"the black level needs 2 columns of front_black or rear_black");
	device.rows = readAxis(root["rows"]);
	device.tile = readTile(root["tile"]);
	device.gates = readGates(root["gates"]);
	readElectrodes(root["electrodes"], device);
	if (const Node *weave = root.find("weave"))
		device.weave = readWeave(*weave, device);
	if (const Node *cells = root.find("lead_cells")) {
		if (device.weave.empty())
			cells->fail("only woven rows have half columns: count it in columns.dummy");
		device.leadCells = cells->integer(0, 1);
	}
	if (const Node *phase = root.find("last_phase"))
		device.lastPhase = HorizontalPhase(phase->choice({ "H1", "H2" }));
	device.limits = readLimits(root["limits"], device.gates);
	device.characteristics = readCharacteristics(root["characteristics"]);
	device.physics = readPhysics(root["physics"], device.tile);
	return device;
}

} /* namespace interline::sections */
