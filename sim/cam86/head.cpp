/* SPDX-License-Identifier: MIT */
/* What a cam86's microcontroller drives, wired as the schematics of the cam86 and Cam87 have it. */

#include "sim/cam86/head.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <tuple>
#include <utility>

#include <fmt/core.h>

#include "base/error.h"
#include "base/time.h"

namespace interline::sim::cam86 {

using namespace std::chrono_literals;

namespace {

/* PORTC. A 74HC86 makes RG from CDSCLK1's rise, and a write from each edge of ADCCLK. */
constexpr Wiring kCam86Wiring = { 0x20, 0x10, 0x04, 0x04, 0x08, 0x02, 0x02, 0x02, 4 };
/* Port A, which has a pin for each. */
constexpr Wiring kCam87Wiring = { 0x40, 0x20, 0x10, 0x02, 0x04, 0x08, 0x00, 0x01, 2 };

/* A cell takes the simulated sensor one clock, and neither camera moves cells faster than this. */
constexpr Time kSensorClock = 50ns;

/* Derived from the ASCOM driver's 25,000 electrons, at 0.4 for each code. */
constexpr double kFullWellShare = 62500.0 / 65536;
/* Datasheet: a sample's high byte comes three conversions later. The word before is on the bus. */
constexpr size_t kBytesInConverter = 2 * (3 + 1);
/* Datasheet: the bits of each register that must be 0. */
constexpr std::array<uint16_t, 8> kReservedBits = { 0x102, 0x10f, 0x1c0, 0x1c0, 0x1c0, 0, 0, 0 };

/* Longer than a cycle of any firmware's cooler. */
constexpr Time kLongestCycle = 3s;

std::array<uint8_t, 4> findGates(const Device &device)
{
	std::array<uint8_t, 4> bits;
	for (unsigned i = 0; i < bits.size(); i++) {
		const std::string name = fmt::format("V{}", i + 1);
		const auto gate = std::ranges::find(device.gates, name, &Gate::name);
		if (gate == device.gates.end())
			throw InputError("a cam86 needs a sensor with the gate " + name);
		bits[i] = 1U << (gate - device.gates.begin());
	}
	return bits;
}

Device withOurClock(Device device)
{
	device.pixelClock = 1 / toSeconds(kSensorClock);
	return device;
}

/* White fills a photodiode in 25 ms. */
Light goodLight(const Traits &traits)
{
	double response = 0;
	for (const auto &[filter, voltsPerSecond] : traits.response)
		response = std::max(response, voltsPerSecond);

	return { .level = response > 0 ? traits.saturation / (response * 0.025) : 1 };
}

/* A pin's levels in the two halves of a cell, as eighths. */
uint8_t eighths(const uint8_t *halves, uint8_t pin, uint8_t half = 0x0f)
{
	return (halves[0] & pin ? half : 0) | (halves[1] & pin ? half << 4 : 0);
}

} /* namespace */

Head::Head(const Device &device, const Cam86Options &options, Fifo &fifo)
	: wiring_(options.firmware == Cam86Options::Firmware::Cam87 ? kCam87Wiring : kCam86Wiring),
	  gates_(findGates(device)), lines_(device.stages()), onBreach_(options.onBreach),
	  fifo_(fifo), ccd_(withOurClock(device), options.traits.value_or(Traits::typical(device)),
			    options.seed),
	  converter_(Converter::create(
		  { .type = ConverterType::Ad9826,
		    .inputGain = wiring_.range * kFullWellShare / device.photodiodeSaturation(),
		    .input = 1 })),
	  bus_(kBytesInConverter)
{
	const Traits traits = options.traits.value_or(Traits::typical(device));
	ownScene_ = options.scene ? *options.scene : Scene::testChart();
	ownLight_ = options.light.value_or(goodLight(traits));
	resetView();
	peltier_.soak(traits.temperature);
}

void Head::breach(const std::string &what)
{
	if (onBreach_)
		return onBreach_(what);

	fmt::print(stderr, "the simulated cam86 is misused: {}\n", what);
	std::abort();
}

void Head::advance(Time until)
{
	rest(until);
	warm(until);
	ccd_.setTemperature(peltier_.temperature());
}

void Head::rest(Time until)
{
	if (const uint64_t due = until / kSensorClock; due > clocks_) {
		ccd_.drive(pins_, due - clocks_, {});
		clocks_ = due;
	}
}

void Head::vertical(Time at, uint8_t port)
{
	rest(at);

	const Pins before = pins_;
	const auto gate = [&](unsigned bit, unsigned number) {
		return port >> bit & 1 ? gates_[number - 1] : 0;
	};
	pins_.xv = gate(4, 1) | gate(5, 2) | gate(2, 3) | gate(0, 4);
	pins_.xsg = ~(gates_[0] | gates_[2]) | gate(3, 1) | gate(1, 3);
	pins_.xsub = port & 0x40;
	pins_.amplifierOff = !(port & 0x80);

	const bool readOut = pins_.xsg & ~before.xsg & gates_[0];
	if (readOut)
		exposure_ = at - emptiedAt_;
	if (readOut || (pins_.xsub && !before.xsub))
		emptiedAt_ = at;
}

void Head::horizontal(Time at, Time length, std::span<const uint8_t> steps)
{
	rest(at);

	const bool converts = std::ranges::any_of(
		steps, [&](uint8_t step) { return (step ^ port_) & wiring_.adc; });
	clockCells(steps, converts);
	if (converts) {
		if ((registersSet_ & 3) != 3)
			breach("the AD9826 converts before its input and its mode are set");
		registersSet_ |= 3;
		digitise(steps);
		fifo_.write(at, length, bytes_);
	}

	port_ = steps.back() & ~wiring_.h2;
	pins_.pixel = { uint8_t(port_ & wiring_.h1 ? 0xff : 0), 0, 0, 0, 0 };
}

/* A cell is the time that H2 is high, and then low. `levels_` gets the output at the end of each.
 */
void Head::clockCells(std::span<const uint8_t> steps, bool sampled)
{
	const Wiring wires = wiring_;
	halves_.resize(steps.size() + 1);
	uint8_t *const halves = halves_.data();
	size_t count = 0;
	for (uint8_t last = port_; const uint8_t step : steps) {
		halves[count] = (step & (wires.h1 | wires.h2)) | (step & ~last & wires.reset);
		count += bool((step ^ last) & wires.h2);
		last = step;
	}
	halves[count] = 0;
	count += count % 2;

	levels_.resize(count);
	for (size_t first = 0, end = 0; first < count; first = end) {
		const uint8_t *cell = halves + first;
		while (end < count && halves[end] == cell[0] && halves[end + 1] == cell[1])
			end += 2;

		pins_.pixel = { eighths(cell, wires.h1), eighths(cell, wires.h2),
				eighths(cell, wires.reset, 0x03), 0, 0 };
		ccd_.drive(pins_, (end - first) / 2,
			   std::span(levels_).subspan(first, sampled ? end - first : 0));
	}
	clocks_ += count / 2;
}

/*
 * The AD9826 follows its input while a CDSCLK is high, and takes the difference as ADCCLK falls.
 * Each edge of ADCCLK puts the next byte on its bus.
 */
void Head::digitise(std::span<const uint8_t> steps)
{
	const Wiring wires = wiring_;
	samples_.resize(steps.size() + 2);
	written_.resize(steps.size());

	const int32_t *nextLevel = levels_.data();
	int32_t *sample = samples_.data();
	uint32_t *written = written_.data();
	int32_t level = level_, reference = reference_, video = video_;
	uint32_t onBus = port_ & wires.adc ? 2 : 1;

	for (uint8_t last = port_; const uint8_t step : steps) {
		const uint8_t rose = step & ~last;
		const uint8_t fell = last & ~step;
		last = step;

		if (fell & wires.adc) {
			*sample++ = reference;
			*sample++ = video;
		}
		onBus += bool((rose | fell) & wires.adc);
		if ((rose | fell) & wires.h2)
			level = *nextLevel++;
		reference = step & wires.cds1 ? level : reference;
		video = step & wires.cds2 ? level : video;
		if ((rose & wires.writeOnRise) | (fell & wires.writeOnFall))
			*written++ = onBus;
	}
	std::tie(level_, reference_, video_) = std::tuple(level, reference, video);

	const size_t count = sample - samples_.data();
	bus_.resize(std::max(bus_.size(), kBytesInConverter + count));
	converter_->convert(std::span(samples_).first(count), 0,
			    std::span(bus_).subspan(kBytesInConverter, count));
	bytes_.resize(written - written_.data());
	std::transform(written_.data(), written, bytes_.begin(),
		       [bus = bus_.data()](uint32_t index) { return bus[index] >> 8; });
	std::shift_left(bus_.begin(), bus_.begin() + kBytesInConverter + count, count);
}

void Head::converterWord(uint16_t word)
{
	const unsigned address = word >> 12 & 7;
	if (word & (0x8000 | kReservedBits[address]))
		breach(fmt::format("the AD9826's word {:#06x} reads, or sets a reserved bit",
				   word));

	registersSet_ |= 1U << address;
	converter_->serialWord(word, 16);
}

void Head::warm(Time until)
{
	if (until > warmedAt_)
		peltier_.run(toSeconds(until - std::exchange(warmedAt_, until)));
}

void Head::cool(Time at, bool on)
{
	warm(at);
	if (on == (peltier_.duty() > 0))
		return;

	peltier_.setDuty(on);
	if (on)
		cycle_ = { at, at - cycle_.start, cycle_.end - cycle_.start };
	cycle_.end = at;
}

double Head::coolerPower() const
{
	if (warmedAt_ - cycle_.end > kLongestCycle || cycle_.lastLength > kLongestCycle ||
	    cycle_.lastLength == 0ns)
		return peltier_.duty();
	return toSeconds(cycle_.lastOn) / toSeconds(cycle_.lastLength);
}

int16_t Head::thermometer()
{
	return std::lround(16 * peltier_.reading().value_or(0));
}

} /* namespace interline::sim::cam86 */
