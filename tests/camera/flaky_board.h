/* SPDX-License-Identifier: MIT */
/* A simulated board whose GPIO lines can stick, and a judge of its frames. */

#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <system_error>
#include <utility>

#include <gtest/gtest.h>

#include "tests/camera/fixtures.h"

namespace interline::test {

class FlakyBoard : public Board, public Ports, public GpioPort
{
public:
	explicit FlakyBoard(std::shared_ptr<Board> board) : board_(std::move(board)) {}

	const BoardSpec &spec() const override { return board_->spec(); }
	Ports &ports() override { return *this; }
	void connect() override
	{
		onConnect();
		board_->connect();
	}
	void disconnect() noexcept override { board_->disconnect(); }

	SpiBus &spi() override { return board_->ports().spi(); }
	GpioPort &gpio() override { return *this; }
	StreamPort &stream() override { return board_->ports().stream(); }
	std::chrono::nanoseconds now() override { return board_->ports().now() + skipped; }
	void sleep(std::chrono::nanoseconds duration) override { board_->ports().sleep(duration); }

	bool has(GpioLine line) const override { return board_->ports().gpio().has(line); }
	bool get(GpioLine line) override { return board_->ports().gpio().get(line); }
	bool dipped(GpioLine line) override { return board_->ports().gpio().dipped(line); }
	void set(GpioLine line, bool level) override
	{
		onSet(line, level);
		if (line == stuck)
			throw std::system_error(EIO, std::generic_category(), "the expander");
		board_->ports().gpio().set(line, level);
		levels[line] = level;
	}

	std::optional<GpioLine> stuck;
	std::map<GpioLine, bool> levels;
	/* Time that has passed for the host alone, which costs no simulation. */
	std::chrono::nanoseconds skipped{};
	std::function<void()> onConnect = [] {};
	std::function<void(GpioLine, bool)> onSet = [](GpioLine, bool) {};

private:
	std::shared_ptr<Board> board_;
};

/* It has an FPGA that must be loaded, and a converter with registers. */
inline sim::BoardOptions blankFpga(const Sensor &sensor)
{
	sim::BoardOptions options = quietOptions(sensor);
	options.bitstream = someBitstream();
	options.converter.type = ConverterType::Ad9945;
	return options;
}

/* It knows the right picture for each of two settings. */
class Judge
{
public:
	static constexpr ExposureRequest kSettings[] = { { 0.002, 1 }, { 0.001, 3 } };

	/* The source runs on the bench's board. */
	Judge(const TestBoard &bench, FrameSource &source) : bench_(bench), source_(source)
	{
		for (const unsigned index : { 0, 1 }) {
			source.apply(kSettings[index]);
			nextCurrent(source, kNever);
			frames_[index] = *nextCurrent(source, kNever);
			pictures_[index] = bench.picture(frames_[index]);
		}
		last_ = frames_[1];
	}

	/* For a new run. */
	void restart() { last_.reset(); }

	/* The frame that the source has just given. */
	testing::AssertionResult judge()
	{
		const RawFrame &frame = source_.frame();
		const std::optional<RawFrame> before = std::exchange(last_, frame);
		if (before &&
		    (frame.sequence <= before->sequence || frame.timestamp <= before->timestamp))
			return testing::AssertionFailure() << "out of order";

		const unsigned index = frame.analogueGain > 2;
		if (frame.exposure != frames_[index].exposure)
			return testing::AssertionFailure() << "exposure " << frame.exposure;

		const std::vector<double> picture = bench_.picture(frame);
		for (size_t i = 0; i < picture.size(); i++) {
			if (std::abs(picture[i] - pictures_[index][i]) >
			    48 + 0.01 * pictures_[index][i])
				return testing::AssertionFailure()
				       << "pixel " << i << " is " << picture[i] << ", not "
				       << pictures_[index][i];
		}

		return testing::AssertionSuccess();
	}

private:
	const TestBoard &bench_;
	FrameSource &source_;
	RawFrame frames_[2];
	std::vector<double> pictures_[2];
	std::optional<RawFrame> last_;
};

} /* namespace interline::test */
