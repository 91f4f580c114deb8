/* SPDX-License-Identifier: MIT */
/* Reads what a sensor file says of its filters' response and of noise. */

#include <set>

#include <fmt/core.h>

#include "sensor_db/sections.h"

namespace interline::sections {

namespace {

std::set<Filter> filtersOf(const Mosaic &tile)
{
	std::set<Filter> filters;
	for (const auto &row : tile.rows)
		for (const Mosaic::Site &site : row)
			filters.insert(site.filter);
	return filters;
}

/* A mapping with one entry for each filter of the tile, and no other. */
std::map<Filter, const Node *> perFilter(const Node &node, const Mosaic &tile)
{
	std::map<Filter, const Node *> entries;
	for (const Filter filter : filtersOf(tile))
		entries[filter] = &node[std::string(1, char(filter))];

	for (const Node &entry : node.entries())
		if (entry.key().size() != 1 || !entries.contains(Filter(entry.key()[0])))
			entry.fail("the tile has no such filter");
	return entries;
}

Physics::Band readBand(const Node &node)
{
	node.allow({ "centre", "width", "height" });
	return { node["centre"].quantity(Unit::Metre, 380e-9, 780e-9),
		 node["width"].quantity(Unit::Metre, 5e-9, 1000e-9),
		 node["height"].quantity(Unit::None, 1e-3, 100) };
}

ColourMatrix readMatrix(const Node &node, const Mosaic &tile)
{
	node.allow({ "temperature", "from_xyz" });
	ColourMatrix matrix = { node["temperature"].quantity(Unit::Kelvin, 1800, 20000) };

	for (const auto &[filter, row] : perFilter(node["from_xyz"], tile)) {
		const std::vector<Node> &weights = boundedList(*row, 3, 3);
		for (unsigned i = 0; i < 3; i++)
			matrix.fromXyz[filter][i] = weights[i].quantity(Unit::None, -100, 100);
	}
	return matrix;
}

} /* namespace */

Physics readPhysics(const Node &node, const Mosaic &tile)
{
	node.allow({ "electron", "read_noise", "reset_noise", "response" });
	Physics physics = {
		.voltsPerElectron = node["electron"].quantity(Unit::Volt, 1e-7, 1e-3),
		.readNoise = node["read_noise"].quantity(Unit::Volt, 0, 0.1),
		.resetNoise = node["reset_noise"].quantity(Unit::Volt, 0, 0.1),
	};
	for (const auto &[filter, bands] : perFilter(node["response"], tile))
		for (const Node &band : boundedList(*bands, 1, 8))
			physics.response[filter].push_back(readBand(band));
	return physics;
}

std::vector<ColourMatrix> readColour(const Node &root, const Mosaic &tile)
{
	const size_t filters = filtersOf(tile).size();
	if (filters == 1) {
		if (const Node *colour = root.find("colour"))
			colour->fail("a monochrome sensor has no colour matrix");
		return {};
	}
	if (filters == 2)
		root["tile"].fail("a tile has one kind of filter, or at least three");

	std::vector<ColourMatrix> matrices;
	for (const Node &item : boundedList(root["colour"], 1, 8)) {
		matrices.push_back(readMatrix(item, tile));
		if (matrices.size() > 1 && matrices.back().kelvin <= matrices.end()[-2].kelvin)
			item.fail("list the matrices by rising temperature");
	}
	return matrices;
}

} /* namespace interline::sections */
