/* SPDX-License-Identifier: MIT */
/* What each converter demands of its clocks. docs/converters.md gives each figure's source. */

#include "camera/board/converter_chip.h"

#include <algorithm>

#include <fmt/core.h>

#include "base/quantity.h"

namespace interline {

namespace {

using Pulse = PixelTiming::Pulse;
using Type = ConverterType;

/* Assumed: a converter's output delay, with the wires and the FPGA's set-up time. */
constexpr double kBusDelay = 8e-9;

/* The first time from `earliest` on at which an edge that repeats in each pixel comes. */
int nextFrom(int earliest, int edge)
{
	return earliest + ((edge - earliest) & (kPixel - 1));
}

class Rules
{
public:
	explicit Rules(double eighth) : eighth_(eighth) {}

	void demand(const char *what, int eighths, double least)
	{
		check(what, eighths, least, false);
	}
	void advise(const char *what, int eighths, double least)
	{
		check(what, eighths, least, true);
	}

	void order(const char *what, bool holds)
	{
		if (!holds)
			breaches.push_back({ what, 0, 0, false });
	}

	std::vector<Breach> breaches;

private:
	void check(const char *what, int eighths, double least, bool advice)
	{
		/* A rate that is typed on its limit must not fail by rounding. */
		if (eighths * eighth_ < least * (1 - 1e-6))
			breaches.push_back({ what, eighths * eighth_, least, advice });
	}

	double eighth_;
};

void plainRules(Rules &rules, const PixelTiming &timing, double maxRate)
{
	const Pulse &first = timing.converterClock[0];
	const Pulse &second = timing.converterClock[1];
	const int shortest = std::min({ first.width(), second.width(), second.start - first.end,
					first.start + kPixel - second.end });

	rules.demand("the shortest level of converter_clock", shortest, 0.5 / maxRate);
}

/* From the fall of ADCCLK: the reference sample, the video strobe's start, and ADCCLK's rise. */
void ad9826Rules(Rules &rules, const PixelTiming &timing)
{
	const Pulse &reset = timing.sampleReset;
	const Pulse &video = timing.sampleVideo;
	const Pulse &clock = timing.converterClock[0];
	const int low = nextFrom(reset.end - kPixel, clock.end);
	const int high = low + kPixel - clock.width();

	rules.demand("the high time of converter_clock", clock.width(), 30e-9);
	rules.demand("the low time of converter_clock", high - low, 30e-9);
	rules.demand("the width of sample_reset", reset.width(), 8e-9);
	rules.demand("the width of sample_video", video.width(), 8e-9);
	rules.order("sample_reset must end while converter_clock is low", reset.end < high);
	rules.demand("the time from sample_video's start to converter_clock's rise",
		     high - video.start, 5e-9);
	rules.demand("the time from sample_video's end to converter_clock's fall",
		     low + kPixel - video.end, 30e-9);
	rules.demand("the time from sample_video's end to sample_reset's start",
		     reset.start + kPixel - video.end, 5e-9);

	for (const int sample : { reset.end, video.end })
		rules.advise("the time from an edge of converter_clock to a sample",
			     sample - (sample > high ? high : low), 10e-9);
}

void ad9945Rules(Rules &rules, const PixelTiming &timing)
{
	const int high = timing.converterClock[0].width();
	const int apart = timing.video() - timing.reference();

	rules.advise("the shorter level of converter_clock", std::min(high, kPixel - high), 10e-9);
	rules.advise("the time between two samples", std::min(apart, kPixel - apart), 10e-9);
}

/* While a code is on the converter's bus, in eighths from the start of its pixel. */
struct Window {
	/* The last rise of the oscillator within it. One on its end is before the bus can move. */
	int reading() const { return end & ~1; }

	int start;
	int end;
};

/*
 * The gateware pairs a second reading with the first one before it, and gives a pixel the pair that
 * ends from 6 to 12 eighths after its start. Its latency register adds whole pixels to that.
 */
BusTiming readPair(const Window &first, const Window &second)
{
	const auto quarter = [](int eighths) { return uint8_t(eighths / 2 & 3); };

	return { (second.reading() + 2) / kPixel - 1,
		 { quarter(first.reading()), quarter(second.reading() - kPixel / 2) },
		 std::min(first.reading() - first.start, second.reading() - second.start) };
}

/*
 * Its register counts half pixels. At an odd count a pair is one pixel's video, the next's reset.
 */
BusTiming plainBus(unsigned latency, const PixelTiming &timing)
{
	const auto window = [&](unsigned sample) {
		const auto edge = [&](unsigned index) {
			return timing.converterClock[index % 2].start + int(index / 2) * kPixel;
		};
		return Window{ edge(sample + latency), edge(sample + latency + 1) };
	};

	BusTiming even = readPair(window(0), window(1));
	BusTiming odd = readPair(window(1), window(2));
	even.latency *= 2;
	odd.latency = 2 * odd.latency - 1;
	/* The usual readings need no ability of the bitstream. */
	return odd.readings == fpga::Readings{} ? odd : even;
}

} /* namespace */

std::string Breach::text() const
{
	if (least == 0)
		return what;
	return fmt::format("{} is {}, and {} be at least {}", what,
			   formatQuantity(time, Unit::Second), onlyAdvice ? "should" : "must",
			   formatQuantity(least, Unit::Second));
}

std::vector<Breach> converterBreaches(const BoardSpec &board, const PixelTiming &timing)
{
	const ConverterSpec &converter = board.converter;
	Rules rules(eighthOfPixel(board));

	if (converter.type == Type::PlainAdc) {
		plainRules(rules, timing, converter.maxRate);
	} else {
		rules.order("sample_video must lie between one sample_reset and the next",
			    timing.sampleVideo.start >= timing.sampleReset.end &&
				    timing.sampleVideo.end <= timing.sampleReset.start + kPixel);
		(converter.type == Type::Ad9826 ? ad9826Rules : ad9945Rules)(rules, timing);
	}

	const BusTiming bus = busTiming(converter, timing);
	rules.demand("the time for the converter's outputs to settle", bus.settled, kBusDelay);
	rules.order("converter.latency, with these edges, must come to between 0 and 31",
		    bus.latency >= 0 && bus.latency <= int(fpga::format::kLatencyMask));
	return std::move(rules.breaches);
}

BusTiming busTiming(const ConverterSpec &converter, const PixelTiming &timing)
{
	if (converter.type == Type::PlainAdc)
		return plainBus(converter.latency, timing);

	/*
	 * The latency counts rises of the clock from the sample; an AD9826's, from the next fall.
	 */
	const Pulse &clock = timing.converterClock[0];
	const bool twoBytes = converter.type == Type::Ad9826;
	const int taken = twoBytes ? nextFrom(timing.video() + 1, clock.end) : timing.video();
	const int rise = nextFrom(taken + 1, clock.start) + (int(converter.latency) - 1) * kPixel;
	const int fall = rise + clock.width();
	BusTiming bus = twoBytes ? readPair({ rise, fall }, { fall, rise + kPixel })
				 : readPair({ rise, rise + kPixel }, { rise, rise + kPixel });
	if (!twoBytes)
		bus.readings.first = 0;
	bus.launch = rise;
	return bus;
}

} /* namespace interline */
