/* SPDX-License-Identifier: MIT */
/* Alpaca's readout mode, binning and subframe, and the mode that reads them. */

#include "web/alpaca/framing.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include <fmt/core.h>

#include "base/error.h"
#include "camera/source/frame_source.h"
#include "web/alpaca/protocol.h"

namespace interline::web::alpaca {

namespace {

constexpr const char *kLetters[] = { "X", "Y" };

/* The standard's tables, row by row. */
constexpr std::pair<SensorType, std::string_view> kPatterns[] = {
	{ SensorType::Rggb, "RGGB" },
	{ SensorType::Cmyg, "YCGM" },
	{ SensorType::Cmyg2, "CYMGCYGM" },
};

Mosaic mosaicOf(std::string_view letters)
{
	Mosaic mosaic;
	for (size_t i = 0; i < letters.size(); i += 2)
		mosaic.rows.push_back({ { { Filter(letters[i]) }, { Filter(letters[i + 1]) } } });
	return mosaic;
}

/* Alpaca has no member for slow scan, so the first mode comes at several speeds. */
std::vector<Mode> offeredModes(const SourceInfo &info)
{
	std::vector<Mode> modes = info.sensor.modes;
	if (!info.adjustable || info.fixedTiming)
		return modes;

	try {
		for (const unsigned slow : { 2, 4, 8 })
			modes.push_back(
				deriveMode(info.sensor, info.sensor.modes[0], { .slow = slow }));
	} catch (const InputError &) {
		/* Not every mode that a file can state has derived ones. */
	}
	return modes;
}

} /* namespace */

Framing::Framing(const SourceInfo &info)
	: info_(info), modes_(offeredModes(info)), blank_(shotOf(info, mode()))
{
	for (const Direction direction : { X, Y })
		count[direction] = size(direction);
}

std::vector<std::string> Framing::modeNames() const
{
	std::vector<std::string> names;
	names.reserve(modes_.size());
	for (const Mode &offered : modes_)
		names.push_back(offered.name);
	return names;
}

/* N.I.N.A. sets the mode before each exposure, but after the subframe. */
void Framing::setMode(int index)
{
	checkRange("ReadoutMode", index, 0, modes_.size() - 1.0);
	const std::pair before(size(X), size(Y));
	index_ = index;
	blank_ = shotOf(info_, mode());
	if (before == std::pair(size(X), size(Y)))
		return;

	for (const Direction direction : { X, Y }) {
		bin_[direction] = std::min(bin_[direction], maxBin(direction));
		start[direction] = 0;
		count[direction] = size(direction) / bin_[direction];
	}
}

int Framing::size(Direction direction) const
{
	const FrameLayout &layout = blank_.source.layout;
	return direction == X ? layout.width() : layout.height();
}

Pattern Framing::pattern() const
{
	if (bin_[X] * bin_[Y] > 1)
		return {};

	for (const auto &[type, letters] : kPatterns) {
		for (int i = 0; i < std::ssize(letters); i++) {
			const Mosaic seen =
				formats::shifted(blank_.source.layout.mosaic, i % 2, i / 2);
			if (formats::samePattern(seen, mosaicOf(letters)))
				return { type, { i % 2, i / 2 } };
		}
	}
	return {};
}

/* Woven rows are binned only by even numbers, which a client can be told only of squares. */
bool Framing::asymmetric() const
{
	return info_.adjustable && !info_.fixedTiming && info_.sensor.device.weave.empty();
}

int Framing::maxBin(Direction direction) const
{
	if (asymmetric())
		return std::clamp(size(direction) / Readout::kLeastSide, 1U, Readout::kMaxBin);

	unsigned factor = Readout::kMaxBin;
	while (factor > 1 && !binsSquare(factor))
		factor--;
	return factor;
}

bool Framing::binsSquare(unsigned factor) const
{
	try {
		derive(factor, factor);
		return true;
	} catch (const InputError &) {
		return false;
	}
}

void Framing::setBin(Direction direction, int factor)
{
	checkRange(fmt::format("Bin{}", kLetters[direction]), factor, 1, maxBin(direction));
	if (asymmetric()) {
		bin_[direction] = factor;
	} else {
		derive(factor, factor);
		bin_[X] = bin_[Y] = factor;
	}
}

Mode Framing::derive(unsigned binX, unsigned binY, std::optional<Area> window) const
{
	if (!window && binX * binY == 1)
		return mode();

	ModeName name = mode().id();
	name.readout.window = window;
	name.readout.binX = binX;
	name.readout.binY = binY;
	if (!info_.adjustable)
		refuseOtherReadout(info_.sensor, name);
	checkReadout(info_, name.readout);
	return deriveMode(info_.sensor, info_.sensor.mode(name.base), name.readout);
}

void Framing::checkSubframe(Direction direction) const
{
	const int room = size(direction) / bin_[direction];
	checkRange(fmt::format("Start{}", kLetters[direction]), start[direction], 0, room - 1);
	checkRange(fmt::format("with this start and binning, Num{}", kLetters[direction]),
		   count[direction], 1, room - start[direction]);
}

std::vector<Framing::Plan> Framing::plans() const
{
	int corner[2];
	int side[2];
	bool whole = true;
	for (const Direction direction : { X, Y }) {
		checkSubframe(direction);
		const int room = size(direction) / bin_[direction];
		side[direction] =
			std::min(std::max<int>(count[direction], Readout::kLeastSide), room);
		corner[direction] = std::min(start[direction], room - side[direction]);
		whole = whole && side[direction] == room;
	}

	const auto area = [](int x, int y, int width, int height) {
		return Area{ unsigned(x), unsigned(y), unsigned(width), unsigned(height) };
	};
	std::vector<Plan> found;
	try {
		if (!whole)
			found.push_back({ derive(bin_[X], bin_[Y],
						 area(corner[X] * bin_[X], corner[Y] * bin_[Y],
						      side[X] * bin_[X], side[Y] * bin_[Y])),
					  area(start[X] - corner[X], start[Y] - corner[Y], count[X],
					       count[Y]) });
	} catch (const InputError &) {
		/* The whole picture has the same pixels, and only takes longer. */
	}
	found.push_back({ derive(bin_[X], bin_[Y]), area(start[X], start[Y], count[X], count[Y]) });
	return found;
}

} /* namespace interline::web::alpaca */
