/* SPDX-License-Identifier: MIT */
/* The floating diffusion and its amplifier, as a waveform in time. */

#include "sim/ccd/amplifier.h"

#include <algorithm>
#include <cmath>

#include "sim/ccd/noise.h"
#include "sim/edges.h"

namespace interline::sim {

namespace {

constexpr float kMicrovolts = 1e6;

/* Assumed: how far the reset gate lifts the output, and how many full wells the node holds. */
constexpr float kFeedthrough = -0.3f * kMicrovolts;
constexpr float kNodeCapacity = 4;

/* A weight below this is under a microvolt, and a denormal one would be slow. */
constexpr double kNegligible = 1e-7;

} /* namespace */

Amplifier::Amplifier(const Traits &traits, const Delays &delays, uint64_t seed)
	: readNoise_(traits.readNoise * kMicrovolts), resetNoise_(traits.resetNoise * kMicrovolts),
	  overflow_(traits.saturation * kNodeCapacity), delays_(delays), seed_(seed),
	  node_(delays, kFeedthrough, overflow_ * kMicrovolts)
{
}

void Amplifier::setShape(const fpga::PixelShape &shape, uint64_t clock)
{
	/* Pulses that start after a long rest are regular from the first. */
	if (shape.resetGate != shape_.resetGate && (shape_.resetGate || clock < irregularUntil_))
		irregularUntil_ = clock + kLongestPixel;
	shape_ = shape;
	shifting_ = (shape.h1 & ~shape.h2) && (shape.h2 & ~shape.h1);
	viewed_.reset();
}

/* How much the converter sees at `instant` of a level that the node has from `start` to `end`. */
float Amplifier::during(double start, double end, double instant) const
{
	const double weight = delays_.seen((instant - start) / kEighths) -
			      delays_.seen((instant - end) / kEighths);
	return weight < kNegligible ? 0 : weight;
}

Amplifier::View Amplifier::viewAt(int instant) const
{
	const std::vector<int> resets = rises(shape_.resetGate);
	if (resets.empty() && shape_.resetGate)
		return { .offset = kFeedthrough };
	if (resets.empty())
		return { .offset = shifting_ ? overflow_ * kMicrovolts : 0 };

	/* The times at the node. The reset is the last to begin before the pixel's charge comes. */
	const std::vector<int> transfers = falls(shape_.h1);
	const double transfer = (transfers.empty() ? kEighths / 2 : transfers[0]) +
				kEighths * delays_.horizontalDriver;
	double reset = resets[0] + kEighths * delays_.resetDriver;
	reset += kEighths * std::floor((transfer - reset) / kEighths);
	const double release = reset + eighthsUntil(resets[0], falls(shape_.resetGate)[0]);

	View view;
	for (int age = -1; age <= int(view.signal.size()); age++) {
		const double time = instant + age * kEighths;
		view.offset += kFeedthrough * during(reset, release, time);
		if (age < 0 || age == int(view.signal.size()))
			continue;

		view.resetNoise[age] = resetNoise_ * during(release, reset + kEighths, time);
		/* Charge that comes while the reset gate is high is drained. */
		if (transfer >= release)
			view.signal[age] = kMicrovolts * during(transfer, reset + kEighths, time);
	}
	return view;
}

void Amplifier::sampleEvents(std::span<const float> charge, uint64_t clock,
			     const SampleInstants &instants, std::span<int32_t> output)
{
	const NormalTable &normal = NormalTable::instance();
	if (clock != nextEvent_) {
		/* With no reset to come, the last regular pixel is the first part of a binned one.
		 */
		const float kept = clock == nextClock_ && !shape_.resetGate ? charges_[0] : 0;
		node_.restart(resetNoise_ * normal(scramble(seed_, clock - 1), 0) +
			      kept * kMicrovolts);
	}

	for (size_t i = 0; i < output.size() / 2; i++) {
		const uint64_t bits = scramble(seed_, clock + i);
		const float volts = i < charge.size() ? charge[i] : 0;
		charges_ = { std::min(volts, overflow_), charges_[0], charges_[1] };
		node_.advance(shape_, volts * kMicrovolts, resetNoise_ * normal(bits, 0));
		output[2 * i] = node_.at(instants[0]) + readNoise_ * normal(bits, 1);
		output[2 * i + 1] = node_.at(instants[1]) + readNoise_ * normal(bits, 2);
	}
	nextEvent_ = nextClock_ = clock + output.size() / 2;
}

void Amplifier::sample(std::span<const float> charge, uint64_t clock,
		       const SampleInstants &instants, std::span<int32_t> output)
{
	const size_t irregular = std::min<uint64_t>(
		output.size() / 2, irregularUntil_ - std::min(clock, irregularUntil_));
	if (irregular)
		sampleEvents(charge, clock, instants, output.first(2 * irregular));
	if (2 * irregular < output.size())
		sampleRegular(charge.subspan(std::min(irregular, charge.size())), clock + irregular,
			      instants, output.subspan(2 * irregular));
}

void Amplifier::sampleRegular(std::span<const float> charge, uint64_t clock,
			      const SampleInstants &instants, std::span<int32_t> output)
{
	if (viewed_ != instants)
		views_ = { viewAt(instants[0]), viewAt(instants[1]) };
	viewed_ = instants;

	/* Each begins with the two pixels before. What went by unsampled counts as empty. */
	const size_t pixels = output.size() / 2;
	volts_.assign(pixels + 2, 0);
	kept_.resize(pixels + 2);
	noise_.resize(2 * pixels);
	const NormalTable &normal = NormalTable::instance();
	for (size_t age = 0; age < 2; age++) {
		volts_[1 - age] = clock == nextClock_ ? charges_[age] : 0;
		kept_[1 - age] = normal(scramble(seed_, clock - 1 - age), 0);
	}
	std::ranges::transform(charge.first(std::min(charge.size(), pixels)), volts_.begin() + 2,
			       [most = overflow_](float volts) { return std::min(volts, most); });
	for (size_t i = 0; i < pixels; i++) {
		const uint64_t bits = scramble(seed_, clock + i);
		kept_[i + 2] = normal(bits, 0);
		noise_[2 * i] = normal(bits, 1);
		noise_[2 * i + 1] = normal(bits, 2);
	}

	/* Apart from the table, and on copies, this loop runs in vectors. */
	const std::array<View, 2> views = views_;
	const float readNoise = readNoise_;
	const auto fill = [&](auto level) {
		for (size_t i = 0; i < pixels; i++) {
			output[2 * i] = level(views[0], i) + readNoise * noise_[2 * i];
			output[2 * i + 1] = level(views[1], i) + readNoise * noise_[2 * i + 1];
		}
	};
	const auto own = [&](const View &view, size_t i) {
		return view.offset + view.signal[0] * volts_[i + 2] +
		       view.resetNoise[0] * kept_[i + 2];
	};
	const auto withEarlier = [&](const View &view, size_t i) {
		return own(view, i) +
		       (view.signal[1] * volts_[i + 1] + view.resetNoise[1] * kept_[i + 1]) +
		       (view.signal[2] * volts_[i] + view.resetNoise[2] * kept_[i]);
	};
	/* Samples that are well placed see nothing of earlier pixels, which halves the work. */
	const auto seesEarlier = [](const View &view) {
		return view.signal[1] || view.signal[2] || view.resetNoise[1] || view.resetNoise[2];
	};
	if (std::ranges::any_of(views, seesEarlier))
		fill(withEarlier);
	else
		fill(own);
	charges_ = { volts_[pixels + 1], volts_[pixels], volts_[pixels - 1] };
	nextClock_ = clock + output.size() / 2;
}

} /* namespace interline::sim */
