/* SPDX-License-Identifier: MIT */
/* Holds injected faults until their moment comes. */

#include "sim/board/fault_schedule.h"

#include <algorithm>

namespace interline::sim {

FaultSchedule::Measure FaultSchedule::measureOf(Fault::Kind kind)
{
	switch (kind) {
	case Fault::Kind::SpiBitError:
		return Measure::SpiBytes;
	case Fault::Kind::LostBytes:
	case Fault::Kind::RepeatedBytes:
	case Fault::Kind::FlippedBits:
		return Measure::StreamBytes;
	default:
		return Measure::Calls;
	}
}

unsigned FaultSchedule::pending(Time now) const
{
	const auto goesOn = [&](const Lasting &fault) { return now < fault.end; };
	return waiting_.size() + std::count_if(lasting_.begin(), lasting_.end(), goesOn);
}

/* The fault's delay is its place within `amount`. A second that is due waits for the next turn. */
std::optional<Fault> FaultSchedule::count(Measure measure, uint64_t amount)
{
	std::optional<Fault> due;

	for (auto fault = waiting_.begin(); fault != waiting_.end();) {
		if (measureOf(fault->kind) != measure) {
			++fault;
		} else if (!due && fault->delay < amount) {
			due = *fault;
			fault = waiting_.erase(fault);
		} else {
			fault->delay -= std::min(fault->delay, amount);
			++fault;
		}
	}

	return due;
}

std::optional<Fault> FaultSchedule::countCall(Time now)
{
	std::erase_if(lasting_, [&](const Lasting &fault) { return now >= fault.end; });

	const std::optional<Fault> due = count(Measure::Calls, 1);
	if (due && due->kind >= Fault::Kind::MissingInterrupt)
		lasting_.push_back({ due->kind, now + due->duration });

	return due;
}

bool FaultSchedule::lasts(Fault::Kind kind, Time now) const
{
	return std::any_of(lasting_.begin(), lasting_.end(), [&](const Lasting &fault) {
		return fault.kind == kind && now < fault.end;
	});
}

std::optional<size_t> FaultSchedule::countTransfer(size_t bytes)
{
	const std::optional<Fault> due = count(Measure::SpiBytes, bytes);
	if (!due)
		return std::nullopt;

	const size_t byte = due->delay + (random_() % 2 ? bytes : 0);
	return 8 * byte + random_() % 8;
}

void FaultSchedule::damageStream(std::vector<uint8_t> &bytes, size_t first)
{
	std::optional<Fault> due = count(Measure::StreamBytes, bytes.size() - first);
	if (!due)
		return;

	const auto start = bytes.begin() + first + due->delay;
	const size_t size = std::min<size_t>(due->size, bytes.end() - start);

	if (due->kind == Fault::Kind::LostBytes) {
		bytes.erase(start, start + size);
	} else if (due->kind == Fault::Kind::RepeatedBytes) {
		const std::vector<uint8_t> copy(start, start + size);
		bytes.insert(start, copy.begin(), copy.end());
	} else {
		std::for_each(start, start + size,
			      [&](uint8_t &byte) { byte ^= 1 << random_() % 8; });
	}

	if (size < due->size)
		add({ .kind = due->kind, .size = unsigned(due->size - size) });
}

} /* namespace interline::sim */
