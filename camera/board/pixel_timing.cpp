/* SPDX-License-Identifier: MIT */
/* Where the fast edges lie within a pixel. */

#include "camera/board/pixel_timing.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/error.h"
#include "base/quantity.h"
#include "camera/board/converter_chip.h"

namespace interline {

namespace {

using fpga::Pin;
using Pulse = PixelTiming::Pulse;
using Choices = std::vector<PixelTiming>;

constexpr std::pair<Pin, Pulse PixelTiming::*> kSinglePulses[] = {
	{ Pin::H1, &PixelTiming::h1 },
	{ Pin::H2, &PixelTiming::h2 },
	{ Pin::ResetGate, &PixelTiming::resetGate },
	{ Pin::SampleReset, &PixelTiming::sampleReset },
	{ Pin::SampleVideo, &PixelTiming::sampleVideo },
};

std::vector<Pulse> statedPulses(const BoardSpec &board, Pin pin, size_t count)
{
	std::vector<int> edges;
	for (const double time : board.timing.edges.at(pin))
		edges.push_back(std::lround(time / eighthOfPixel(board)));

	if (edges.size() != 2 * count)
		throw InputError(
			fmt::format("board '{}': timing.{} needs {} edges with this converter",
				    board.name, pinKey(pin), 2 * count));
	if (std::ranges::adjacent_find(edges, std::greater_equal()) != edges.end() ||
	    edges.back() - edges.front() >= kPixel)
		throw InputError(
			fmt::format("board '{}': timing.{} makes no pulse: its edges must come in "
				    "order within a pixel's time, and move in steps of {}",
				    board.name, pinKey(pin),
				    formatQuantity(eighthOfPixel(board), Unit::Second)));

	std::vector<Pulse> pulses;
	for (size_t i = 0; i < edges.size(); i += 2)
		pulses.push_back({ edges[i], edges[i + 1] });
	return pulses;
}

/* In each list the usual comes first, and wins among equals. */
Choices withStrobes(PixelTiming timing, int reference, int video)
{
	Choices choices;
	for (const int referenceWidth : { 2, 1, 3 }) {
		for (const int videoWidth : { 2, 1, 3, 4 }) {
			timing.sampleReset = { reference - referenceWidth, reference };
			timing.sampleVideo = { video - videoWidth, video };
			choices.push_back(timing);
		}
	}
	return choices;
}

Choices withClocks(const BoardSpec &board, const Choices &strobed)
{
	Choices choices;
	for (PixelTiming timing : strobed) {
		const Pulse &reset = timing.sampleReset;
		const Pulse &video = timing.sampleVideo;
		if (!converterChip(board.converter.type).frontEnd) {
			timing.converterClock = { { reset.end, video.start },
						  { video.end, reset.start + kPixel } };
			choices.push_back(timing);
			continue;
		}
		for (const int width : { 4, 5, 3, 6, 2 }) {
			for (int rise = reset.end; rise < reset.end + kPixel; rise++) {
				timing.converterClock = { { rise, rise + width } };
				choices.push_back(timing);
			}
		}
	}
	return choices;
}

PixelTiming bestOf(const BoardSpec &board, const Choices &choices)
{
	std::vector<std::pair<size_t, size_t>> faults;
	for (const PixelTiming &timing : choices) {
		const std::vector<Breach> breaches = converterBreaches(board, timing);
		faults.emplace_back(std::ranges::count(breaches, false, &Breach::onlyAdvice),
				    breaches.size());
	}
	return choices[std::ranges::min_element(faults) - faults.begin()];
}

/* A fast AD9826 cannot wait for the end of the pixel, since its own clock must fall 30 ns later. */
Choices withUsualStrobes(const PixelTiming &timing)
{
	Choices choices;
	for (const int video : { 8, 7, 6 })
		std::ranges::copy(withStrobes(timing, timing.sampleReset.end, video),
				  std::back_inserter(choices));
	return choices;
}

} /* namespace */

uint8_t PixelTiming::Pulse::shape() const
{
	uint8_t bits = 0;
	for (int eighth = start; eighth < end; eighth++)
		bits |= 1U << (eighth & (kPixel - 1));
	return bits;
}

int PixelTiming::reference() const
{
	return converterClock.size() == 2 ? converterClock[0].start : sampleReset.end;
}

int PixelTiming::video() const
{
	return converterClock.size() == 2 ? converterClock[1].start : sampleVideo.end;
}

fpga::PixelShape PixelTiming::shape() const
{
	return { h1.shape(), h2.shape(), resetGate.shape(), sampleReset.shape(),
		 sampleVideo.shape() };
}

uint8_t PixelTiming::converterShape() const
{
	uint8_t bits = 0;
	for (const Pulse &pulse : converterClock)
		bits |= pulse.shape();
	return bits;
}

double eighthOfPixel(const BoardSpec &board)
{
	return fpga::kOscillatorPerPixel / (kPixel * board.oscillator);
}

PixelTiming pixelTiming(const BoardSpec &board, HorizontalPhase last)
{
	const auto &stated = board.timing.edges;
	PixelTiming timing = { .activeLow =
				       board.timing.activeLow.value_or(board.converter.activeLow) };
	if (last == HorizontalPhase::H2)
		std::swap(timing.h1, timing.h2);
	for (const auto &[pin, pulse] : kSinglePulses)
		if (stated.contains(pin))
			timing.*pulse = statedPulses(board, pin, 1)[0];

	if (stated.contains(Pin::ConverterClock)) {
		const unsigned pulses = converterChip(board.converter.type).samplesPerPixel();
		timing.converterClock = statedPulses(board, Pin::ConverterClock, pulses);
		return timing;
	}

	const bool strobed = stated.contains(Pin::SampleReset) || stated.contains(Pin::SampleVideo);
	return bestOf(board,
		      withClocks(board, strobed ? Choices{ timing } : withUsualStrobes(timing)));
}

PixelTiming sampleAt(const BoardSpec &board, const PixelTiming &timing, int reference, int video)
{
	return bestOf(board, withClocks(board, withStrobes(timing, reference, video)));
}

TimingSpec timingSpec(const BoardSpec &board, const PixelTiming &timing)
{
	TimingSpec spec = { .activeLow = timing.activeLow };
	const auto add = [&](Pin pin, const Pulse &pulse) {
		for (const int edge : { pulse.start, pulse.end })
			spec.edges[pin].push_back(edge * eighthOfPixel(board));
	};

	for (const auto &[pin, pulse] : kSinglePulses)
		add(pin, timing.*pulse);
	for (const Pulse &pulse : timing.converterClock)
		add(Pin::ConverterClock, pulse);
	return spec;
}

} /* namespace interline */
