/* SPDX-License-Identifier: MIT */
/* The horizontal register. */

#include "sim/ccd/horizontal_register.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace interline::sim {

HorizontalRegister::HorizontalRegister(const Device &device, Photodiodes &photodiodes,
				       float capacity, std::vector<float> offsets)
	: device_(device), photodiodes_(photodiodes), capacity_(capacity),
	  offsets_(std::move(offsets)), cells_(device.cells()), line_(device.cells()),
	  row_(device.columns.photodiodes())
{
}

void HorizontalRegister::receive(const Packet &packet)
{
	shiftedAtArrival_ = shifted_;
	if (!undeveloped_.empty() && undeveloped_.back().shifted == shifted_)
		undeveloped_.back().packet.absorb(packet);
	else
		undeveloped_.push_back({ shifted_, packet });
}

void HorizontalRegister::shift(uint32_t count)
{
	shifted_ += count;
	while (!undeveloped_.empty() && shifted_ - undeveloped_.front().shifted >= cells_.size())
		undeveloped_.pop_front();
}

std::span<const float> HorizontalRegister::ahead()
{
	const size_t gone = std::min<uint64_t>(shifted_ - cellsShifted_, cells_.size());
	if (undeveloped_.empty())
		return std::span(cells_).subspan(gone);

	std::fill(std::shift_left(cells_.begin(), cells_.end(), gone), cells_.end(), 0);
	cellsShifted_ = shifted_;
	for (const Arrival &arrival : undeveloped_)
		develop(arrival);
	undeveloped_.clear();
	return cells_;
}

double HorizontalRegister::effectiveAhead(uint32_t count)
{
	const Axis &columns = device_.columns;
	const int64_t each = device_.cellsPerColumn();
	const int64_t start = device_.cellsBefore(columns.dummy + columns.frontBlack) -
			      int64_t(shifted_ - shiftedAtArrival_);
	const int64_t first = std::max<int64_t>(start, 0);
	const int64_t end = std::min<int64_t>(start + each * columns.lit(), count);
	if (first >= end)
		return 0;

	const std::span<const float> cells = ahead();
	const auto at = [&](int64_t cell) {
		return cells.begin() + std::min<int64_t>(cell, cells.size());
	};
	return std::accumulate(at(first), at(end), 0.0);
}

void HorizontalRegister::develop(const Arrival &arrival)
{
	std::ranges::fill(line_, 0);
	if (device_.weave.empty())
		photodiodes_.develop(arrival.packet,
				     std::span(line_).subspan(device_.columns.dummy));
	else
		weave(arrival.packet);

	const size_t gone = shifted_ - arrival.shifted;
	for (size_t cell = 0; cell + gone < cells_.size(); cell++)
		cells_[cell] = std::min(cells_[cell] + line_[cell + gone] + offsets_[cell + gone],
					capacity_);
}

/* The even and the odd rows stay apart, each with half of what the stage gathered on its way. */
void HorizontalRegister::weave(const Packet &packet)
{
	const Axis &columns = device_.columns;
	for (const unsigned lower : { 0, 1 }) {
		Packet half = { packet.rows, packet.smear / 2, packet.dark / 2 };
		std::erase_if(half.rows, [&](const RowCharge &charge) {
			return (charge.row + device_.rows.first()) % 2 != lower;
		});
		std::ranges::fill(row_, 0);
		photodiodes_.develop(half, row_);

		for (size_t x = 0; x < row_.size(); x++) {
			const bool later =
				device_.weave[(x + columns.first()) % 2 * 2 + 1] == lower;
			line_[device_.cellsBefore(columns.dummy + x) + later] = row_[x];
		}
	}
}

} /* namespace interline::sim */
