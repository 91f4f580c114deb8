/* SPDX-License-Identifier: MIT */
/* The raw stream from USB's transfers. tests/vm/usb has the real libraries. */

#include <random>
#include <system_error>
#include <thread>

#include <gtest/gtest.h>

#include "tests/bench/live/ftdi_stand_in.h"

namespace interline::test {

using namespace std::chrono_literals;

namespace {

class UsbFifo : public testing::Test
{
protected:
	static constexpr size_t kFieldBytes = 2 * 1000 * 52;

	UsbFifo() { port->start(1000, 52); }

	void record(size_t count)
	{
		const size_t first = sent.size();
		while (sent.size() < first + count)
			sent.push_back(random());
		chip.record(std::as_bytes(std::span(sent).subspan(first)));
	}

	std::vector<uint8_t> receive(size_t piece)
	{
		std::vector<uint8_t> bytes(sent.size());
		for (std::span<uint8_t> room(bytes); !room.empty();) {
			const size_t count =
				port->read(room.first(std::min(piece, room.size())), 10s);
			if (!count)
				break;
			room = room.subspan(count);
		}
		return bytes;
	}

	FtdiStandIn chip;
	std::unique_ptr<StreamPort> port = chip.open();
	std::minstd_rand random;
	std::vector<uint8_t> sent;
};

/* Bursts end on each side of a packet's end and of a transfer's, and overrun the ring. */
TEST_F(UsbFifo, ReadsOfAnySizeLeaveOutTheStatusAndNothingElse)
{
	for (const size_t count : { 1, 509, 510, 511, 0, 32639, 32640, 32641, 0, 1'000'000, 2 })
		record(count);

	for (const size_t piece : { 1, 509, 510, 512, 40'000, 2'000'000 }) {
		const std::jthread sender([&] { chip.play(); });
		EXPECT_TRUE(receive(piece) == sent) << piece;
	}
}

TEST_F(UsbFifo, FourFieldsAndTheIdleTimeBetweenThemWaitForABusyHost)
{
	for (unsigned field = 0; field < 4; field++) {
		record(kFieldBytes);
		for (unsigned idle = 0; idle < 100; idle++)
			record(0);
	}

	chip.play();
	EXPECT_TRUE(receive(4096) == sent);
}

TEST_F(UsbFifo, AStartDropsWhatWasStale)
{
	record(kFieldBytes);
	chip.play();
	std::array<uint8_t, 16> bytes;
	ASSERT_EQ(port->read(bytes, 10s), bytes.size());

	port->start(1000, 52);
	EXPECT_EQ(port->read(bytes, 30ms), 0U);
	chip.play();
	EXPECT_TRUE(receive(4096) == sent);
}

TEST_F(UsbFifo, WhatCameBeforeAFailureIsReadFirst)
{
	record(kFieldBytes);
	chip.play();
	chip.unplug();

	EXPECT_TRUE(receive(4096) == sent);
	std::array<uint8_t, 16> bytes;
	EXPECT_THROW(port->read(bytes, 10s), std::system_error);
}

} /* namespace */

} /* namespace interline::test */
