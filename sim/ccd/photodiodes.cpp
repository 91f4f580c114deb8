/* SPDX-License-Identifier: MIT */
/* The photodiodes: they gather charge until a readout takes it or the substrate drains it. */

#include "sim/ccd/photodiodes.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "sim/ccd/noise.h"

namespace interline::sim {

namespace {

enum Stream : uint64_t {
	ResponseSpread,
	DarkSpread,
	ShotNoise,
};

} /* namespace */

Photodiodes::Photodiodes(const Device &device, const Traits &traits, uint64_t seed)
	: device_(device), traits_(traits), seed_(seed), rows_(device.rows.photodiodes()),
	  mean_(device.columns.photodiodes())
{
}

void Photodiodes::setScene(const Scene &scene)
{
	const size_t samples = scene.rgb16.empty() ? scene.rgb.size() : scene.rgb16.size();
	if (samples != size_t{ scene.width } * scene.height * 3 || !(samples || scene.starBlur > 0))
		throw std::invalid_argument("a scene's pixels do not match its size");
	if (scene == scene_)
		return;
	scene_ = scene;
	lightRates_.reset();
}

void Photodiodes::setKelvin(double kelvin)
{
	if (kelvin != kelvin_)
		lightRates_.reset();
	kelvin_ = kelvin;
}

const std::shared_ptr<const LightRates> &Photodiodes::rates()
{
	if (scene_ == Scene{})
		scene_ = Scene::testChart();
	if (!lightRates_)
		lightRates_ = std::make_shared<LightRates>(lightRates(
			device_, traits_, scene_, kelvin_, scramble(seed_, ResponseSpread)));
	return lightRates_;
}

void Photodiodes::drain(const Dose &now)
{
	drained_ = now;
}

RowCharge Photodiodes::take(unsigned row, const Dose &now, double share, uint64_t readout)
{
	Row &state = rows_[row];
	if (drained_.time >= state.since.time)
		state = { drained_, {} };

	const Dose held = { state.left.light + now.light - state.since.light,
			    state.left.dark + now.dark - state.since.dark,
			    (state.since.time + now.time) / 2 };
	const double glow = now.glow - state.since.glow;
	const double moved = share * (1 - traits_.lag);
	const double flicker = 1 + traits_.fieldFlicker * (readout % 2 ? -0.5 : 0.5);

	state = { now, { held.light * (1 - moved), held.dark * (1 - moved) } };
	return { row,
		 { held.light * moved * flicker, held.dark * moved, held.time, glow * moved },
		 scramble(scramble(seed_, ShotNoise), readout * rows_.size() + row),
		 rates() };
}

void Photodiodes::develop(const Packet &packet, std::span<float> columns)
{
	for (const RowCharge &charge : packet.rows) {
		gather(charge);
		addWithNoise(charge.seed, traits_.saturation, columns);
	}

	if (const float dark = traits_.registerDark * traits_.darkRate * packet.dark; dark > 0)
		for (float &column : columns)
			column += dark;

	/* The well passed every row of its column, so it took a share of their mean. */
	const float leak = traits_.smear * device_.rowsPerStage() * packet.smear;
	if (leak > 0) {
		const std::vector<float> &means = rates()->columnMeans;
		for (size_t x = 0; x < columns.size(); x++)
			columns[x] += leak * means[x];
	}
}

void Photodiodes::gather(const RowCharge &charge)
{
	if (darkRates_.empty())
		darkRates_ = darkRates(device_, traits_, scramble(seed_, DarkSpread));

	const float *light = &charge.rates->pixels[charge.row * mean_.size()];
	const float *dark = &darkRates_[charge.row * mean_.size()];
	const float lightDose = charge.dose.light;
	const float darkDose = charge.dose.dark;
	for (size_t x = 0; x < mean_.size(); x++)
		mean_[x] = light[x] * lightDose + dark[x] * darkDose;

	if (charge.rates->markerSpeed > 0)
		gatherMarker(charge);
	gatherGlow(charge);
}

/* The amplifier sits at the corner that is read first. Its light passes under the shield too. */
void Photodiodes::gatherGlow(const RowCharge &charge)
{
	/*
	 * Assumed: it falls by a factor of e in this share of the width. After eight it is nothing.
	 */
	const double reach = 0.02 * mean_.size();
	if (charge.row > 8 * reach)
		return;

	const double step = std::exp(-1 / reach);
	double glow = traits_.glow * charge.dose.glow * std::pow(step, charge.row);
	for (size_t x = 0; x < size_t(8 * reach); x++, glow *= step)
		mean_[x] += glow;
}

void Photodiodes::gatherMarker(const RowCharge &charge)
{
	const Axis &columns = device_.columns;
	const unsigned y = charge.row - device_.rows.first();
	const double down = (y + 0.5) / device_.rows.effective;
	if (down < kMarker.top || down >= kMarker.top + kMarker.height)
		return;

	const double travelled = std::fmod(charge.dose.time * charge.rates->markerSpeed, 1);
	const unsigned first = travelled * (1 - kMarker.width) * columns.effective;
	const unsigned end = first + unsigned(kMarker.width * columns.effective);
	for (unsigned x = first; x < end; x++)
		mean_[columns.first() + x] =
			charge.rates->white.at(device_.tile.at(x, y).filter) * charge.dose.light;
}

/* Poisson noise, as a normal deviate. A full well clips its noise too. */
void Photodiodes::addWithNoise(uint64_t seed, float limit, std::span<float> columns)
{
	const NormalTable &normal = NormalTable::instance();
	const float electron = traits_.shotNoise ? traits_.voltsPerElectron : 0;

	/* The table first, so that the rest runs in vectors. */
	deviates_.resize(columns.size() + 3);
	for (size_t x = 0; x < columns.size(); x += 4) {
		const uint64_t bits = scramble(seed, x);
		for (unsigned i = 0; i < 4; i++)
			deviates_[x + i] = normal(bits, i);
	}
	for (size_t x = 0; x < columns.size(); x++) {
		const float deviation = std::sqrt(std::abs(mean_[x] * electron));
		columns[x] += std::min(mean_[x] + deviation * deviates_[x], limit);
	}
}

} /* namespace interline::sim */
