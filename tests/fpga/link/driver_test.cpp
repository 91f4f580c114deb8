/* SPDX-License-Identifier: MIT */
/* The driver and its framing, against the modelled gateware behind a bad SPI bus. */

#include "fpga/host/link/driver.h"

#include <algorithm>
#include <array>
#include <random>
#include <vector>

#include <gtest/gtest.h>

#include "base/error.h"
#include "sim/fpga/model.h"
#include "tests/sim/fpga/bench.h"

namespace interline::test {
namespace {

using namespace fpga;

class Link : public testing::Test, public Bench
{
protected:
	Link() : Bench(sim::makeFpgaModel) {}

	template<typename Error>
	void expectError(const std::function<void()> &action, const std::string &text)
	{
		try {
			action();
			ADD_FAILURE() << "no error: " << text;
		} catch (const Error &error) {
			EXPECT_PRED_FORMAT2(testing::IsSubstring, text, error.what());
		}
	}

	/* The register at `address` seems to hold `value`. */
	void forge(uint16_t address, uint32_t value)
	{
		onReply = [=](std::span<uint8_t> bytes) {
			const auto reply = bytes.last<kPacketBytes>();
			const Packet packet = Packet::decode(reply).value_or(Packet{});
			if (packet.address == address)
				Packet{ address, packet.write, value }.encode(reply);
		};
	}
};

TEST(Packet, HasTheDocumentedBytes)
{
	std::array<uint8_t, kPacketBytes> bytes;
	const Packet packet = { reg::Scratch, true, 0x12345678 };
	packet.encode(bytes);
	EXPECT_EQ(bytes,
		  (std::array<uint8_t, 8>{ 0x80, 0x08, 0x12, 0x34, 0x56, 0x78, 0x6c, 0x31 }));
	EXPECT_EQ(Packet::decode(bytes), packet);
}

TEST_F(Link, AStuckDataLineIsNoAnswer)
{
	for (const uint8_t level : { 0x00, 0xff }) {
		onReply = [=](std::span<uint8_t> bytes) { std::ranges::fill(bytes, level); };
		expectError<LinkError>([&] { driver.identify(); }, "does not answer");
	}
}

TEST_F(Link, RefusesOtherGatewareAndARegisterThatForgets)
{
	forge(reg::Identity, 0x12345678);
	expectError<LinkError>([&] { driver.identify(); }, "identity is 0x12345678");
	forge(reg::Version, 9);
	expectError<LinkError>([&] { driver.identify(); }, "version 9");
	forge(reg::Scratch, 0);
	expectError<LinkError>([&] { driver.identify(); }, "register 0x008 reads 0x00000000");
}

TEST_F(Link, NamesAValueThatTheGatewareCannotTake)
{
	const auto refuses = [&](const fpga::Setup &setup, const std::string &text) {
		expectError<InputError>([&] { driver.configure(setup); }, text);
	};
	refuses({ .samplesPerPixel = 3 }, "samples per pixel is 3");
	refuses({ .latency = 32 }, "latency in samples is 32, but the gateware takes 0 to 31");
	refuses({ .byteWide = true }, "byte-wide");
	refuses({ .busWidth = 7 }, "width is 7");
	refuses({ .watchdogClocks = 0 }, "watchdog");
	expectError<InputError>([&] { driver.sendSerial({ 0, 25 }); }, "serial word is 25");
	expectError<InputError>([&] { driver.load(std::vector<Instruction>(kProgramWords + 1)); },
				"length is 1025");
	EXPECT_TRUE(replies.empty());
}

TEST_F(Link, LoadsAProgramThroughBitErrorsWithinTheTransferLimit)
{
	std::mt19937_64 random(1);
	std::vector<Instruction> code(kProgramWords);
	std::ranges::generate(code, [&] { return Instruction::decode(random()); });

	transferLimit = 100;
	onRequest = onReply = [&](std::span<uint8_t> bytes) {
		EXPECT_LE(bytes.size(), transferLimit);
		if (random() % 4 == 0)
			bytes[random() % bytes.size()] ^= 1 << random() % 8;
	};
	driver.load(code);
	EXPECT_GT(driver.retries(), 20U);

	for (unsigned i = 0; i < code.size(); i++) {
		const uint64_t high = driver.read(reg::Program + 2 * i + 1);
		ASSERT_EQ(high << 32 | driver.read(reg::Program + 2 * i), code[i].encode());
	}
}

TEST_F(Link, ARepeatedSoftTriggerFiresOnce)
{
	driver.setTrigger(trigger::kEnabled);
	start(std::vector<Instruction>{ { 0, 1, Op::SkipIfTriggered, 2 },
					{ 0, 1, Op::Jump, 0 },
					{ 0, 1, Op::Latch },
					{ 0, 1, Op::Jump, 0 } });

	unsigned transfers = 0;
	onReply = [&](std::span<uint8_t> bytes) { bytes.back() ^= transfers++ % 3 != 2; };
	driver.softTrigger();
	EXPECT_EQ(driver.retries(), 4U);
	EXPECT_EQ(driver.frames(), 1U);
}

TEST_F(Link, SaysWhyTheRunStopped)
{
	EXPECT_STREQ(driver.status().whyStopped(), "the FPGA was reset");
	start(std::vector<Instruction>{ { signal::readout(0) } });
	EXPECT_PRED_FORMAT2(testing::IsSubstring, "floated", driver.status().whyStopped());
}

TEST(Clock, DifferencesCrossTheWrap)
{
	constexpr uint64_t kLast = (uint64_t{ 1 } << kClockBits) - 1;
	EXPECT_EQ(clocksBetween(kLast, 4), 5);
	EXPECT_EQ(clocksBetween(4, kLast), -5);
}

} /* namespace */
} /* namespace interline::test */
