/* SPDX-License-Identifier: MIT */
/* The memory of a readout, with the real USB port and a stand-in for its chip. */

#include <algorithm>
#include <thread>

#include <gtest/gtest.h>

#include "formats/image_file.h"
#include "fpga/host/link/stream_writer.h"
#include "sensor_db/database.h"
#include "still/files/raw_still.h"
#include "tests/bench/live/ftdi_stand_in.h"
#include "tests/camera/flaky_board.h"
#include "tests/support/allocations.h"

namespace interline::test {

namespace {

/* The simulator takes the commands, and the chip gives the stream. */
class UsbStreamBoard : public FlakyBoard
{
public:
	explicit UsbStreamBoard(std::shared_ptr<Board> board) : FlakyBoard(std::move(board)) {}
	StreamPort &stream() override { return *port; }

	FtdiStandIn chip;
	std::unique_ptr<StreamPort> port = chip.open();
};

class UsbMemory : public testing::TestWithParam<std::pair<const char *, const char *>>
{
protected:
	/* All the samples of a line of the sensor, so that their mean is the same. */
	static uint16_t levelOf(unsigned field, unsigned line) { return 10000 * field + line; }

	void recordField(const fpga::Program &program, unsigned field)
	{
		const size_t lineWords = size_t{ program.pixelsPerLine } * samplesPerPixel;
		const unsigned pieces = ColumnGroups(sensor.device, mode.readout).pieces;
		fpga::StreamWriter writer;
		std::vector<uint16_t> words;

		writer.beginHeader({ .field = uint8_t(field), .count = uint16_t(field) });
		writer.appendMarker(lineWords, words);
		for (unsigned line = 0; line < program.fieldLines[field] / pieces; line++) {
			writer.appendSamples(std::vector(lineWords * pieces, levelOf(field, line)),
					     words);
			board->chip.record(std::as_bytes(std::span(words)));
			words.clear();
		}
		writer.beginTrailer();
		writer.appendMarker(lineWords, words);
		board->chip.record(std::as_bytes(std::span(words)));
	}

	void expectLevels(const RawFrame &frame) const
	{
		const FrameLayout layout = frameLayout(sensor, mode);
		const unsigned rows = ColumnGroups(sensor.device, mode.readout).rows;
		const size_t words = size_t{ layout.lineLength } * samplesPerPixel;

		for (unsigned index = 0; index < layout.fieldLines.size(); index++) {
			const pipeline::Field &field = frame.fields[index];
			for (unsigned line = 0; line < layout.fieldLines[index]; line++) {
				const uint16_t *first = field.samples + line * field.stride;
				ASSERT_EQ(size_t(std::count(first, first + words,
							    levelOf(index, line / rows))),
					  words)
					<< "line " << line << " of field " << index;
			}
		}
	}

	const Sensor sensor = loadSensor(GetParam().first);
	const Mode mode = findMode(sensor, ModeName::parse(GetParam().second));
	std::shared_ptr<UsbStreamBoard> board = std::make_shared<UsbStreamBoard>(
		std::make_shared<SimulatedBoard>(sensor, sim::BoardOptions{}));
	BoardSource source{ board, sensor };
	const unsigned samplesPerPixel = source.info().format.samplesPerPixel;
};

TEST_P(UsbMemory, AReadoutTakesLittleBeforePowerUpAndGivesItBack)
{
	/* Of the 150 MB, the program itself and the C libraries take the rest. */
	constexpr size_t kMostBytes = 110'000'000;
	constexpr size_t kSmall = 1'000'000;

	const CompiledMode compiled = source.compile(mode);
	for (unsigned field = 0; field < mode.fields.size(); field++)
		recordField(compiled.program, field);

	size_t atPowerUp = 0;
	board->onSet = [&](GpioLine line, bool level) {
		if (line == GpioLine::PositiveRail && level)
			atPowerUp = allocations.bytes;
	};
	const size_t before = allocations.mostBytes = allocations.bytes.load();
	source.start(compiled, {});
	std::jthread sender([&] { board->chip.play(); });
	ASSERT_EQ(source.next(kNever), Wait::Frame);
	sender.join();
	expectLevels(source.frame());
	formats::encodeImage(rawImage(shotOf(source.info(), mode, source.frame())),
			     formats::FileType::Fits);

	EXPECT_LT(allocations.mostBytes - before, kMostBytes);
	EXPECT_LT(allocations.bytes, atPowerUp + kSmall);
	source.stop();
	EXPECT_LT(allocations.bytes, before + kSmall);
}

INSTANTIATE_TEST_SUITE_P(Largest, UsbMemory,
			 testing::Values(std::pair("icx453aq", "full"),
					 std::pair("icx453aq", "full:slow10"),
					 std::pair("icx432dqf", "frame-ntsc:slow5")));

} /* namespace */

} /* namespace interline::test */
