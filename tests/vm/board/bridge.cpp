/* SPDX-License-Identifier: MIT */
/* Serves the test module's SPI, GPIO and receiver from the simulated board. */

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <fmt/core.h>

#include "base/descriptor.h"
#include "base/time.h"
#include "camera/board/simulated.h"
#include "fpga/host/link/stream.h"
#include "sensor_db/database.h"
#include "tests/vm/board/kernel/protocol.h"

namespace interline::test {

using namespace std::chrono_literals;
using Time = std::chrono::nanoseconds;

namespace {

static_assert(GpioLine(TESTBOARD_WATCHED_LINE) == GpioLine::PositiveGood);

constexpr Time kStep = 1ms;
/* Longer than any wait in the power order. */
constexpr Time kLongestWait = 50ms;
constexpr uint8_t kPadding = 0xa5;

volatile std::sig_atomic_t ending;
volatile std::sig_atomic_t dipWanted;

bool activeLow(GpioLine line)
{
	return line == GpioLine::Reset || line == GpioLine::ConfigReset;
}

class Bridge
{
public:
	explicit Bridge(sim::Simulator &board)
		: board_(board), fd_(UniqueFd::open(TESTBOARD_DEVICE, O_RDWR))
	{
	}

	void run();

private:
	void serveCall();
	void perform(testboard_message &call, std::span<uint8_t> bytes);
	void grantWait();
	void advance();
	void endField();
	void packField();
	bool send(testboard_message message, std::span<const uint8_t> bytes = {});

	sim::Simulator &board_;
	UniqueFd fd_;
	Time realAtSet_ = monotonicNow();
	Time boardAtSet_{};
	bool powered_ = false;

	std::optional<testboard_message> format_;
	std::vector<uint8_t> field_;
	size_t filled_ = 0;
	std::vector<uint8_t> packed_; /* waits for a free buffer */
};

/*
 * The board runs while its receiver does, and no faster than the clock. It waits for a host that
 * falls behind, so that the load on the machine loses no field.
 */
void Bridge::run()
{
	for (Time due = monotonicNow(); !ending;) {
		const Time wait = format_ ? std::max(0ns, due - monotonicNow()) : 100ms;
		if (waitFor(fd_.get(), POLLIN, wait)) {
			serveCall();
		} else if (!packed_.empty()) {
			if (send({ TESTBOARD_FIELD }, packed_))
				packed_.clear();
			else
				due = monotonicNow() + kLongestWait;
		} else if (format_) {
			const Time before = board_.now();
			const Time start = monotonicNow();
			advance();
			due = std::max(due, start - kLongestWait) + (board_.now() - before);
		}

		/* Tests read this. */
		if (std::exchange(powered_, board_.powered()) != board_.powered()) {
			fmt::print("power {}\n", powered_ ? "on" : "off");
			std::fflush(stdout);
		}
	}
}

void Bridge::serveCall()
{
	std::array<uint8_t, sizeof(testboard_message) + TESTBOARD_MAX_TRANSFER> buffer;
	const ssize_t size = read(fd_.get(), buffer.data(), buffer.size());
	if (size < 0)
		throwErrno(TESTBOARD_DEVICE);

	testboard_message call;
	std::memcpy(&call, buffer.data(), sizeof(call));
	const std::span<uint8_t> bytes = std::span(buffer).first(size).subspan(sizeof(call));

	grantWait();
	perform(call, bytes);
	call.op = TESTBOARD_REPLY;
	send(call, bytes);
}

/* However slow the simulation, what the host has waited since it moved a line has passed. */
void Bridge::grantWait()
{
	const Time waited = std::min(monotonicNow() - realAtSet_, kLongestWait);
	board_.sleep(boardAtSet_ + waited - board_.now());
}

void Bridge::perform(testboard_message &call, std::span<uint8_t> bytes)
{
	const GpioLine line = GpioLine(call.line);

	switch (call.op) {
	case TESTBOARD_SELECT:
		board_.spi().holdSelect(call.value);
		break;
	case TESTBOARD_TRANSFER:
		board_.spi().transfer(std::vector(bytes.begin(), bytes.end()), bytes);
		break;
	case TESTBOARD_SET:
		board_.gpio().set(line, bool(call.value) != activeLow(line));
		realAtSet_ = monotonicNow();
		boardAtSet_ = board_.now();
		break;
	case TESTBOARD_GET:
		call.value = board_.gpio().get(line);
		break;
	case TESTBOARD_START:
		format_ = call;
		field_.resize(2 * call.width * call.height);
		filled_ = 0;
		board_.stream().start(call.width, call.height);
		break;
	case TESTBOARD_SLEEP:
		fmt::print("asleep with the supplies {}\n", board_.powered() ? "up" : "down");
		std::fflush(stdout);
		board_.inject({ .kind = sim::Fault::Kind::FpgaUnconfigured });
		break;
	default:
		format_.reset();
		packed_.clear();
		board_.stream().stop();
	}
}

void Bridge::advance()
{
	/* It is over before the host can read the line: only the edge tells of it. */
	if (dipWanted) {
		dipWanted = false;
		board_.inject({ .kind = sim::Fault::Kind::PositiveRailDrop, .duration = kStep });
		board_.gpio().get(GpioLine::PositiveGood);
		board_.sleep(2 * kStep);
		send({ TESTBOARD_EDGE });
	}

	filled_ += board_.stream().read(std::span(field_).subspan(filled_), kStep);
	if (filled_ == field_.size())
		endField();
}

/*
 * A receiver goes by the sync lines, and a field of any other size than its own is lost. The
 * simulator has only the data lines, on which header and trailer show where a field's lines lie.
 */
void Bridge::endField()
{
	const size_t lastLine = field_.size() - 2 * format_.value().width;
	if (fpga::findHeaderSync(field_) == 0 &&
	    !std::memcmp(&field_[lastLine], fpga::trailerBody().data(), sizeof(fpga::MarkerBody))) {
		packField();
		filled_ = 0;
		return;
	}

	const size_t next = 1 + fpga::findHeaderSync(std::span(field_).subspan(1));
	filled_ = std::shift_left(field_.begin(), field_.end(), next) - field_.begin();
}

/* The wired lines are the bus's top ones, and a receiver keeps them in a pixel's low bits. */
void Bridge::packField()
{
	const testboard_message &format = format_.value();
	const size_t pixelBytes = format.value > 8 ? 2 : 1;
	packed_.assign(format.stride * format.height, kPadding);

	for (size_t y = 0, from = 0; y < format.height; y++) {
		for (size_t x = 0; x < format.width; x++, from += 2) {
			const uint16_t pixel =
				(field_[from] | field_[from + 1] << 8) >> (16 - format.value);
			uint8_t *to = &packed_[y * format.stride + x * pixelBytes];
			to[pixelBytes - 1] = pixel >> 8;
			to[0] = pixel;
		}
	}
}

bool Bridge::send(testboard_message message, std::span<const uint8_t> bytes)
{
	std::vector<uint8_t> buffer(sizeof(message) + bytes.size());
	std::memcpy(buffer.data(), &message, sizeof(message));
	std::ranges::copy(bytes, buffer.begin() + sizeof(message));

	const bool sent = write(fd_.get(), buffer.data(), buffer.size()) >= 0;
	if (!sent && errno != EAGAIN)
		throwErrno(TESTBOARD_DEVICE);

	return sent;
}

/* It builds the board that the file describes, and aborts if the power order is broken. */
void serve(const std::string &boardFile, const std::string &scene)
{
	const BoardSpec spec = loadBoardSpec(boardFile);
	const ConverterSpec &converter = spec.converter;

	const auto board = sim::Simulator::create(
		loadSensor(spec.sensor).device,
		{ .scene = loadScene(scene),
		  .converter = { converter.type, converter.inputGain, converter.bits,
				 converter.latency, converter.range },
		  .bitstream = spec.bitstream });

	std::signal(SIGTERM, [](int) { ending = true; });
	std::signal(SIGUSR1, [](int) { dipWanted = true; });

	Bridge bridge(*board);
	fmt::print("ready\n");
	std::fflush(stdout);
	bridge.run();
}

} /* namespace */

} /* namespace interline::test */

int main(int argc, char **argv)
{
	try {
		if (argc != 3)
			throw std::runtime_error("usage: board_bridge BOARD_FILE SCENE");

		interline::test::serve(argv[1], argv[2]);
		return 0;
	} catch (const std::exception &error) {
		std::fprintf(stderr, "%s\n", error.what());
		return 1;
	}
}
