/* SPDX-License-Identifier: MIT */
/* Samples that only fill a field up to a size that a receiver takes. */

#include "fpga/host/program/line.h"

#include <algorithm>

namespace interline::fpga {

namespace {

using Role = Block::Role;

bool addLine(std::vector<Block> &blocks, unsigned clocksNeeded)
{
	const auto trailer = std::ranges::find(blocks, Role::Trailer, &Block::role);
	const auto idle = std::find_if(trailer, blocks.end(), [&](const Block &block) {
		return block.role == Role::Idle && block.clocks >= clocksNeeded;
	});
	if (idle == blocks.end())
		return false;

	Block later = *idle;
	later.role = Role::Trailer;
	later.lines = 1;
	trailer->role = Role::Output;
	if (--idle->lines)
		blocks.insert(idle, later);
	else
		*idle = later;
	return true;
}

} /* namespace */

unsigned padPixels(const Device &device, const Mode &mode, unsigned multiple)
{
	const unsigned missing =
		(multiple - sampledClocks(device, mode.readout) % multiple) % multiple;

	/* The gateware tells lines apart by a clock with no sample. */
	return missing < mode.blanking ? missing : 0;
}

Mode withEvenLines(const Device &device, const Mode &mode)
{
	Mode even = mode;
	for (FieldTiming &field : even.fields) {
		const Block &output = *std::ranges::find(field.blocks, Role::Output, &Block::role);
		const ColumnGroups groups(device, mode.readout);
		if (field.outputLines() * groups.pieces % 2 &&
		    !addLine(field.blocks,
			     groups.inPieces ? output.clocks : mode.blanking + device.cells()))
			return mode;
	}

	return even;
}

} /* namespace interline::fpga */
