/* SPDX-License-Identifier: MIT */
/* Reads the datasheet's tables: limits and characteristics. */

#include <algorithm>

#include "base/text.h"
#include "sensor_db/sections.h"

namespace interline::sections {

namespace {

Limit readLimit(const Node &node, Unit unit, double lowest, double highest)
{
	node.allow({ "min", "typical", "max" });
	std::vector<double> given;
	const auto column = [&](std::string_view key) -> std::optional<double> {
		const Node *value = node.find(key);
		if (!value)
			return std::nullopt;
		return given.emplace_back(value->quantity(unit, lowest, highest));
	};

	const Limit limit = { column("min"), column("typical"), column("max") };
	if (given.empty())
		node.fail("give at least one of min, typical and max");
	if (!std::ranges::is_sorted(given))
		node.fail("min, typical and max must rise in that order");
	return limit;
}

void readSubstrate(const Node &node, Limits &limits)
{
	node.allow({ "tolerance", "codes" });
	limits.substrateTolerance = node["tolerance"].quantity(Unit::Volt, 0, 5);
	for (const Node &code : node["codes"].entries())
		limits.substrateCodes[code.key()] = code.quantity(Unit::Volt, 0, 60);
}

Rating readRating(const Node &node, const std::vector<Gate> &gates)
{
	node.allow({ "pins", "against", "min", "max" });
	std::vector<std::string> names = { "VDD", "VL", "GND", "H", "RG", "SUB" };
	for (const Gate &gate : gates)
		names.push_back(gate.name);

	Rating rating = { .against = names[node["against"].choice(names)] };
	for (const Node &pin : boundedList(node["pins"], 1, names.size()))
		rating.pins.push_back(names[pin.choice(names)]);
	if (const Node *min = node.find("min"))
		rating.limit.min = min->quantity(Unit::Volt, -100, 100);
	if (const Node *max = node.find("max"))
		rating.limit.max = max->quantity(Unit::Volt, rating.limit.min.value_or(-100), 100);
	if (!rating.limit.min && !rating.limit.max)
		node.fail("give min, max or both");
	return rating;
}

Unit itemUnit(const Node &item)
{
	static const std::map<std::string, Unit> kUnits = {
		{ "sensitivity", Unit::Volt },	{ "ratio_r_g", Unit::None },
		{ "ratio_b_g", Unit::None },	{ "ratio_mg_g", Unit::None },
		{ "ratio_ye_cy", Unit::None },	{ "saturation", Unit::Volt },
		{ "smear", Unit::None },	{ "shading_centre", Unit::None },
		{ "shading", Unit::None },	{ "uniformity_r", Unit::None },
		{ "uniformity_b", Unit::None }, { "dark_signal", Unit::Volt },
		{ "dark_shading", Unit::Volt }, { "flicker_y", Unit::None },
		{ "flicker_r", Unit::None },	{ "flicker_b", Unit::None },
		{ "line_crawl_r", Unit::None }, { "line_crawl_g", Unit::None },
		{ "line_crawl_b", Unit::None }, { "line_crawl_w", Unit::None },
		{ "lag", Unit::None },
	};

	const std::string name = item.key().substr(0, item.key().find('/'));
	if (!kUnits.contains(name))
		item.fail("unknown key; " + suggest(name, keysOf(kUnits)));
	return kUnits.at(name);
}

} /* namespace */

Limits readLimits(const Node &node, const std::vector<Gate> &gates)
{
	node.allow({ "supply", "vertical_low", "horizontal_swing", "reset_swing", "substrate_swing",
		     "readout_pulse", "substrate_pulse", "reset_pulse", "horizontal_pulse",
		     "horizontal_overlap", "vertical_overlap", "gate_difference", "substrate_bias",
		     "absolute" });
	const auto volts = [&](const char *key) { return readLimit(node[key], Unit::Volt, 0, 60); };
	const auto time = [&](const char *key) {
		return readLimit(node[key], Unit::Second, 0, 1e-3);
	};
	const Node &difference =
		node["gate_difference"].allow({ "steady", "pulsed", "width", "duty" });

	Limits limits = {
		.supply = volts("supply"),
		.verticalLow = readLimit(node["vertical_low"], Unit::Volt, -30, 0),
		.horizontalSwing = volts("horizontal_swing"),
		.resetSwing = volts("reset_swing"),
		.drainSwing = volts("substrate_swing"),
		.readoutPulse = time("readout_pulse"),
		.drainPulse = time("substrate_pulse"),
		.resetPulse = time("reset_pulse"),
		.horizontalPulse = time("horizontal_pulse"),
		.horizontalOverlap = time("horizontal_overlap"),
		.verticalOverlap = time("vertical_overlap"),
		.gateDifference = difference["steady"].quantity(Unit::Volt, 0, 60),
		.pulsedGateDifference = difference["pulsed"].quantity(Unit::Volt, 0, 60),
		.pulsedWidth = difference["width"].quantity(Unit::Second, 0, 1),
		.pulsedDuty = difference["duty"].quantity(Unit::None, 0, 1),
	};
	if (const Node *substrate = node.find("substrate_bias"))
		readSubstrate(*substrate, limits);
	if (const Node *ratings = node.find("absolute"))
		for (const Node &rating : ratings->items())
			limits.ratings.push_back(readRating(rating, gates));
	return limits;
}

Characteristics readCharacteristics(const Node &node)
{
	node.allow({ "conditions", "items" });
	const Node &conditions = node["conditions"].allow(
		{ "test_level", "sensitivity_shutter", "accumulation", "saturation_factor",
		  "smear_factor", "dark_accumulation", "dark_temperature", "mixed_rows" });
	const auto time = [&](const char *key) {
		return conditions[key].quantity(Unit::Second, 1e-6, 10);
	};

	Characteristics table = {
		.testLevel = conditions["test_level"].quantity(Unit::Volt, 1e-3, 5),
		.sensitivityShutter = time("sensitivity_shutter"),
		.accumulation = time("accumulation"),
		.saturationFactor = conditions["saturation_factor"].quantity(Unit::None, 1, 1e4),
		.smearFactor = conditions["smear_factor"].quantity(Unit::None, 1, 1e4),
		.darkAccumulation = time("dark_accumulation"),
		.mixedRows = unsigned(conditions["mixed_rows"].integer(1, 2)),
		.darkTemperature =
			conditions["dark_temperature"].quantity(Unit::Celsius, -100, 150),
	};

	const Node &items = node["items"];
	for (const Node &item : items.entries())
		table.items[item.key()] = readLimit(item, itemUnit(item), 0, 20);

	/* The white level, and the simulator's response, come from these. */
	for (const char *key : { "sensitivity", "saturation" })
		readLimit(items[key], Unit::Volt, 1e-3, 20);
	return table;
}

} /* namespace interline::sections */
