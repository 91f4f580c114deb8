/* SPDX-License-Identifier: MIT */
/* The simulated board objects to each wrong step in the power order. */

#include <gtest/gtest.h>

#include "fpga/host/link/driver.h"
#include "fpga/host/program/program.h"
#include "sensor_db/database.h"
#include "sim/board/simulator.h"

namespace interline::sim {

using namespace std::chrono_literals;
using testing::IsSubstring;

namespace {

const Sensor &sensor()
{
	static const Sensor loaded = loadSensor("icx077ak");
	return loaded;
}

/*
 * A letter a step. P, N and C switch on the positive rail, the negative one and the clocks, and
 * p, n and c switch them off. S starts the sequencer, D drops the positive rail, and '.' is 20 ms.
 */
void play(Simulator &board, std::string_view steps)
{
	fpga::Driver driver(board.spi());

	for (const char step : steps) {
		const size_t line = std::string_view("pnc").find(std::tolower(step));
		if (line != std::string_view::npos) {
			board.gpio().set(GpioLine(line), std::isupper(step));
		} else if (step == 'S') {
			driver.load(fpga::compile(sensor(), sensor().mode("")).code);
			driver.start();
		} else if (step == 'D') {
			board.inject({ .kind = Fault::Kind::PositiveRailDrop, .duration = 1s });
			board.gpio().get(GpioLine::PositiveGood);
		} else {
			board.sleep(20ms);
		}
	}
}

std::string firstDamage(std::string_view steps)
{
	std::string first;
	{
		const auto board = Simulator::create(sensor().device,
						     { .onDamage = [&](const std::string &cause) {
							     first = first.empty() ? cause : first;
						     } });
		play(*board, steps);
	}

	return first;
}

TEST(Supply, TheRightOrderPasses)
{
	EXPECT_EQ(firstDamage("P.N.C.cn.p"), "");
	EXPECT_EQ(firstDamage("P.N.CD.cn.......p"), "");
}

TEST(Supply, EachWrongOrderIsNamed)
{
	for (const auto &[steps, words] : {
		     std::pair("N", "negative rail came on before"),
		     std::pair("PN", "negative rail came on before"),
		     std::pair("P.NC", "clocks came on before"),
		     std::pair("P.N.Cn", "before the clocks"),
		     std::pair("P.N.p", "positive rail went off before"),
		     std::pair("P.N.np", "positive rail went off before"),
		     std::pair("P.S..", "gates moved"),
		     std::pair("P.N.CD.......", "without the positive"),
		     std::pair("P", "left powered"),
	     })
		EXPECT_PRED_FORMAT2(IsSubstring, words, firstDamage(steps)) << steps;
}

TEST(SupplyDeathTest, DamageFailsATestThatDoesNotAskForIt)
{
	const auto board = Simulator::create(sensor().device, {});
	EXPECT_DEATH(play(*board, "N"), "the simulated sensor is damaged");
}

} /* namespace */

} /* namespace interline::sim */
