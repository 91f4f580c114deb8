/* SPDX-License-Identifier: MIT */
/* The commands of a cam86's microcontroller and converter. docs/cam86.md names the sources. */

#include "camera/cam86/link.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "base/text.h"
#include "camera/board/ad9826.h"
#include "camera/board/converter_chip.h"
#include "camera/board/power.h"

namespace interline::cam86 {

using namespace std::chrono_literals;

enum class Link::Command : uint8_t {
	ReadFrame = 0x1b,
	AmplifierOff = 0x3b, /* a Cam87 also drains the photodiodes */
	FirstPair = 0x4b,
	Pairs = 0x5b,
	Exposure = 0x6b,
	Binning = 0x8b,
	Cooler = 0x9b,
	Target = 0xab,
	GetCooler = 0xbd,
	GetTarget = 0xbe,
	GetTemperature = 0xbf,

	/* A cam86's alone. */
	Drain = 0x2b,
	Initialise = 0xdb,
	GetVersion = 0xbb,
	GetPower = 0xbc,

	/* axsdenied's, in hundredths. */
	Proportional = 0x2a,
	Integral = 0x3a,
	GetIntegralHigh = 0xb5,

	/* A Cam87's alone. */
	Gain = 0xe0,
	Offset = 0xe1,
	GetOffset = 0xbb,
	GetGain = 0xbc,
	GetIdleTime = 0xba,
};

namespace {

/* Channel B's pins. */
constexpr uint8_t kConverterSelect = 0x01; /* active low */
constexpr uint8_t kConverterClock = 0x02;
constexpr uint8_t kConverterData = 0x04;
constexpr uint8_t kCommandClock = 0x20;
constexpr uint8_t kReplyData = 0x40;
constexpr uint8_t kCommandData = 0x80;
/*
 * Low, it resets the microcontroller, and the same three pins then write its flash memory. So it
 * is high in every byte that is sent.
 */
constexpr uint8_t kRun = 0x10;
constexpr uint8_t kIdle = kRun | kConverterSelect;

/* As the designers' driver has it. The firmware follows neither a faster clock nor a pause. */
constexpr unsigned kBaud = 20000;
/* The microcontroller is deaf while it obeys. Switching the amplifier takes longest, 1 ms. */
constexpr auto kObeying = 2ms;
/* Within a second of a change, a Cam87 erases a page of flash memory and meanwhile mishears. */
constexpr auto kStoring = 1100ms;
/* A cam86 takes 55 ms to clear the sensor. */
constexpr auto kInitialising = 100ms;

constexpr uint16_t kYes = 0xaa55;
constexpr uint16_t kNo = 0x55aa;
constexpr unsigned kGreenInput = 1;

/* A cam86 counts tenths of a degree above -128 C. It starts with a target of 45 C. */
constexpr int kZeroCelsius = 1280;
constexpr uint16_t kUnusedTarget = kZeroCelsius + 440;

/* Assumed: full power for an error of 10 K, and 60 s to integrate, in its cycles of 2.6 s. */
constexpr uint16_t kProportional = 1020;
constexpr uint16_t kIntegral = 44;

/* Each bit is set, and then clocked. */
void appendBits(std::vector<uint8_t> &bytes, uint32_t value, unsigned bits, uint8_t rest,
		uint8_t data, uint8_t clock)
{
	while (bits--) {
		const uint8_t pins = rest | (value >> bits & 1 ? data : 0);
		bytes.insert(bytes.end(), { pins, uint8_t(pins | clock) });
	}
}

bool namesCam87(const std::string &serial, bool otherwise)
{
	const std::string name = lowerCase(serial);
	return name.starts_with("cam87") || (otherwise && !name.starts_with("cam86"));
}

} /* namespace */

Link::Link(Ft2232 &chip, bool cam87) : chip_(chip), cam87_(namesCam87(chip.serial(), cam87))
{
	try {
		chip_.open(uint8_t(~kReplyData), kBaud);

		std::array<uint8_t, 1> pins;
		chip_.exchange(std::array{ kIdle }, pins);
	} catch (const std::exception &) {
		chip_.close();
		throw;
	}
}

/* Whoever opens it next may reset it, which must not happen amid an erase. */
Link::~Link()
{
	waitUntilListening();
	chip_.close();
}

/* Eight bits of command, and sixteen of parameter, during which the reply comes back. */
uint16_t Link::send(Command command, uint16_t parameter)
{
	constexpr size_t kFirstReplyByte = 18;

	std::vector<uint8_t> out;
	appendBits(out, unsigned(command) << 16 | parameter, 24, kIdle, kCommandData,
		   kCommandClock);
	out.insert(out.end(), 2, kIdle);

	std::vector<uint8_t> in(out.size());
	waitUntilListening();
	chip_.exchange(out, in);
	chip_.sleep(kObeying);

	uint16_t reply = 0;
	for (size_t at = kFirstReplyByte; at < in.size(); at += 2)
		reply = reply << 1 | bool(in[at] & kReplyData);
	return reply;
}

void Link::store(Command command, uint16_t parameter)
{
	send(command, parameter);
	if (cam87_)
		storedBy_ = chip_.now() + kStoring;
}

void Link::waitUntilListening()
{
	if (!listening())
		chip_.sleep(storedBy_ - chip_.now());
}

void Link::writeConverter(uint16_t word)
{
	std::vector<uint8_t> out = { kIdle };
	appendBits(out, word, 16, kRun, kConverterData, kConverterClock);
	out.insert(out.end(), { kRun, kIdle });

	std::vector<uint8_t> in(out.size());
	chip_.exchange(out, in);
}

/*
 * A cam86 may wake amid this command, of which no tail is another. If it hears under eight bits, it
 * repeats its last, which at worst sends one more frame that nobody reads.
 */
bool Link::answers()
{
	const uint16_t cooler = send(Command::GetCooler);
	if (!cam87_)
		return cooler == kYes || cooler == kNo;

	/* A dead line gives one of these for every command. Flash memory that is new reads as 1s.
	 */
	if (cooler == 0 || cooler == UINT16_MAX)
		return send(Command::GetTemperature) != cooler ||
		       send(Command::GetOffset) != cooler;
	return cooler == 1;
}

bool Link::greet()
{
	if (description_.empty() && answers())
		cam87_ ? setUpCam87() : setUpCam86();
	return !description_.empty();
}

void Link::setUpCam86()
{
	send(Command::Initialise);
	chip_.sleep(kInitialising);
	send(Command::Cooler, false);
	setTarget(kUnusedTarget);

	const ConverterSpec converter = { .range = range(), .input = kGreenInput };
	for (const fpga::SerialWord &word :
	     converterChip(ConverterType::Ad9826).openingWords(converter))
		writeConverter(word.value);

	const unsigned version = send(Command::GetVersion);
	/*
	 * Builds with an integral term cool only once they are given gains. In earlier ones the
	 * same command for the proportional term means something else.
	 */
	if (version) {
		send(Command::Integral, kIntegral);
		if (send(Command::GetIntegralHigh))
			send(Command::Proportional, kProportional);
	}

	description_ = version ? fmt::format("a cam86 with axsdenied's firmware {}", version)
			       : "a cam86 with the original firmware";
}

void Link::setUpCam87()
{
	const unsigned gain = send(Command::GetGain);
	levels_ = { gain, ad9826::offsetOf(send(Command::GetOffset)) };
	target_ = send(Command::GetTarget);
	cooling_ = send(Command::GetCooler);
	cool({});
	description_ = "a Cam87";
}

void Link::check()
{
	if (cam87_ ? answers() : send(Command::GetTarget) == target_)
		return;
	throw BoardError(answers() ? "the camera has restarted; check its supply"
				   : "the camera no longer answers; check its supply");
}

void Link::setLevels(const Levels &levels)
{
	const auto set = [&](Command command, unsigned address, unsigned value) {
		if (!cam87_)
			return writeConverter(ad9826::write(address + kGreenInput, value).value);
		store(command, value);
	};

	if (!levels_ || levels_->gainCode != levels.gainCode)
		set(Command::Gain, ad9826::RedGain, levels.gainCode);
	if (!levels_ || levels_->offsetCode != levels.offsetCode)
		set(Command::Offset, ad9826::RedOffset, ad9826::offsetValue(levels.offsetCode));
	levels_ = levels;
}

void Link::prepareFrame(const RowPairs &rows, const ExposurePlan &plan)
{
	send(Command::FirstPair, rows.first);
	send(Command::Pairs, rows.count);
	send(Command::Binning, rows.binned);
	send(Command::Exposure, plan.count);
}

std::chrono::nanoseconds Link::beginExposure()
{
	const std::chrono::nanoseconds start = chip_.now();
	if (!cam87_)
		send(Command::Drain);
	send(Command::AmplifierOff);
	return start;
}

std::chrono::nanoseconds Link::requestFrame()
{
	const std::chrono::nanoseconds start = chip_.now();
	send(Command::ReadFrame);
	return start;
}

double Link::temperature()
{
	const uint16_t code = send(Command::GetTemperature);
	return cam87_ ? int16_t(code) / 16.0 : (code - kZeroCelsius) / 10.0;
}

double Link::coolerPower()
{
	return cam87_ ? std::clamp(1 - int16_t(send(Command::GetIdleTime)) / 255.0, 0.0, 1.0)
		      : (send(Command::GetPower) & 0xff) / 255.0;
}

void Link::setTarget(uint16_t code)
{
	if (std::exchange(target_, code) != code)
		store(Command::Target, code);
}

void Link::cool(std::optional<double> target)
{
	if (target)
		setTarget(cam87_ ? std::lround(16 * *target)
				 : std::lround(10 * *target) + kZeroCelsius);
	if (std::exchange(cooling_, target.has_value()) != target.has_value())
		store(Command::Cooler, cooling_);
}

} /* namespace interline::cam86 */
