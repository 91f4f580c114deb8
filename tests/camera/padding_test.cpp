/* SPDX-License-Identifier: MIT */
/* Fields that are padded for a SoC's receiver. */

#include <gtest/gtest.h>

#include "camera/ports/port_types.h"
#include "fpga/host/program/trace.h"
#include "sensor_db/database.h"
#include "tests/camera/fixtures.h"

namespace interline::test {

namespace {

void useReceiver(TestBoard &bench)
{
	bench.board->editSpec().stream.type = &streamType("v4l2");
}

/* The clocks at which a pin moves, and all pins after each. */
std::vector<std::pair<uint64_t, uint32_t>> pinsOf(const fpga::Program &program)
{
	std::vector<std::pair<uint64_t, uint32_t>> edges;
	for (const fpga::Trace::State &state :
	     traceProgram(program, program.shutter.plan(program.shutter.shortest()), 1).states) {
		const uint32_t pins = state.signals & ~fpga::signal::kSample;
		if (edges.empty() || edges.back().second != pins)
			edges.emplace_back(state.start, pins);
	}
	return edges;
}

TEST(Padding, GivesEveryModeASizeThatReceiversTakeAndMovesNoPin)
{
	for (const std::string &name : sensorNames()) {
		const Sensor sensor = loadSensor(name);
		for (const Mode &mode : sensor.modes) {
			SCOPED_TRACE(name + " " + mode.name);
			const fpga::Program plain = fpga::compile(sensor, mode);
			const fpga::Program padded = fpga::compileChecked(
				sensor, mode, { .pixelMultiple = 8, .evenLines = true });

			EXPECT_EQ(padded.pixelsPerLine, (plain.pixelsPerLine + 7) & ~7U);
			for (const unsigned lines : padded.fieldLines)
				EXPECT_EQ(lines, (plain.fieldLines[0] + 1) & ~1U);
			EXPECT_TRUE(pinsOf(padded) == pinsOf(plain));
		}
	}
}

/* The first has one spare clock in a line, and the second a short line after its trailer. */
TEST(Padding, LeavesEverySampleOfThePictureAsItWas)
{
	for (const auto &[name, converter] : { std::pair("icx077ak", ConverterType::PlainAdc),
					       { "icx639bka", ConverterType::Ad9945 } }) {
		const Sensor sensor = loadSensor(name);
		const sim::BoardOptions options = withConverter(quietOptions(sensor), converter);
		TestBoard plain(sensor, options);
		TestBoard padded(sensor, options);
		useReceiver(padded);
		plain.start();
		padded.start();

		for (unsigned frame = 0; frame < 2; frame++) {
			const RawFrame &expected = plain.current();
			const RawFrame &got = padded.current();
			EXPECT_NE(expected.fields[0].stride % 8, 0U);
			EXPECT_EQ(got.fields[0].stride % 8, 0U);
			EXPECT_EQ(got.exposure, expected.exposure);
			EXPECT_TRUE(padded.picture(got) == plain.picture(expected)) << name;
		}
	}
}

} /* namespace */

} /* namespace interline::test */
