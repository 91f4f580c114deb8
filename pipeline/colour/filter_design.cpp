/* SPDX-License-Identifier: MIT */
/* Designs the linear filters that take any mosaic to full colour. */

#include "pipeline/colour/filter_design.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace interline::pipeline {

namespace {

/*
 * In photographs the mean square difference between two points grows as a power of their
 * distance. It is much smaller for colour than for brightness, and grows faster.
 */
constexpr double kLumaPower = 0.6;
constexpr double kChromaPower = 1.1;
constexpr double kChromaShare = 0.02;
/* The lens and the pixel's own area smooth out what is nearer than this, in pixels. */
constexpr double kBlur = 0.7;

constexpr std::array<Vector3, 3> kOutputs{ { { 0, 1, 0 }, { 1, -1, 0 }, { 0, -1, 1 } } };

/* What one photosite adds to a sample, as weights of the three channels. */
struct Part {
	int x;
	int y;
	Vector3 weights;
};

using Parts = std::vector<Part>;

class Covariance
{
public:
	Covariance()
	{
		const auto growth = [](int square, double power) {
			const auto at = [&](int s) {
				return std::pow(s + kBlur * kBlur, power / 2);
			};
			return (at(square) - at(0)) / (at(1) - at(0));
		};
		for (int square = 0; square < kSquares; square++) {
			luma_[square] = -growth(square, kLumaPower);
			chroma_[square] = -kChromaShare * growth(square, kChromaPower);
		}
	}

	double operator()(const Parts &first, const Parts &second) const
	{
		double sum = 0;
		for (const Part &a : first) {
			for (const Part &b : second) {
				const int square =
					(a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
				sum += luma_[square] * dot(a.weights, kGrey) *
					       dot(b.weights, kGrey) +
				       chroma_[square] * dot(a.weights, b.weights);
			}
		}
		return sum;
	}

private:
	static constexpr int kSquares = 2 * (2 * Tap::kReach + 1) * (2 * Tap::kReach + 1);

	std::array<double, kSquares> luma_;
	std::array<double, kSquares> chroma_;
};

struct Candidate {
	int dx;
	int dy;
	unsigned kind;
	Parts parts;
};

std::vector<Candidate> candidates(const ColourModel &model, int x, int y,
				  std::optional<int> rowParity)
{
	std::vector<Candidate> result;
	for (int dy = -Tap::kReach; dy <= Tap::kReach; dy++) {
		if (rowParity && ((y + dy) & 1) != *rowParity)
			continue;
		for (int dx = 0; dx <= Tap::kReach; dx++) {
			const Mosaic::Site &site = model.pattern().at(x + dx, y + dy);
			Candidate tap{ dx, dy, model.pattern().kindAt(x + dx, y + dy), {} };
			const Vector3 upper = model.share(site.filter, tap.kind);
			tap.parts = { { -dx, dy, upper }, { dx, dy, upper } };
			if (site.mixedWith) {
				const Vector3 lower = model.share(*site.mixedWith, tap.kind);
				tap.parts.insert(tap.parts.end(),
						 { { -dx, dy + 1, lower }, { dx, dy + 1, lower } });
			}
			result.push_back(std::move(tap));
		}
	}
	return result;
}

/*
 * The weights of each kind of sample are bound to a fixed total. A flat area then comes out
 * flat even if the real filters are not quite the model's.
 */
std::vector<Vector3> solve(const ColourModel &model, const std::vector<Candidate> &taps,
			   double noise)
{
	static const Covariance covariance;
	const size_t unknowns = taps.size() + model.pattern().kinds().size();
	const size_t width = unknowns + kOutputs.size();
	std::vector<double> system(unknowns * width);

	for (size_t i = 0; i < taps.size(); i++) {
		double *const row = &system[i * width];
		for (size_t k = 0; k <= i; k++)
			row[k] = system[k * width + i] = covariance(taps[i].parts, taps[k].parts);
		row[i] += noise * (taps[i].dx ? 2 : 4);
		const size_t bound = taps.size() + taps[i].kind;
		row[bound] = system[bound * width + i] = 2;
		for (size_t out = 0; out < kOutputs.size(); out++) {
			row[unknowns + out] =
				covariance(taps[i].parts, { { 0, 0, kOutputs[out] } });
			system[bound * width + unknowns + out] =
				dot(transpose(model.channels())[taps[i].kind], kOutputs[out]);
		}
	}
	solveInPlace(system, unknowns);

	std::vector<Vector3> weights(taps.size());
	for (size_t i = 0; i < taps.size(); i++)
		std::copy_n(&system[i * width + unknowns], kOutputs.size(), weights[i].begin());
	return weights;
}

} /* namespace */

Taps designFilter(const ColourModel &model, int x, int y, double noise,
		  std::optional<int> rowParity)
{
	const std::vector<Candidate> taps = candidates(model, x, y, rowParity);
	const std::vector<Vector3> weights = solve(model, taps, noise);

	Taps result;
	/* Rounding errors are carried to the next tap of the kind, so that the totals hold. */
	std::array<Vector3, Pattern::kMaxKinds> owed{};
	for (size_t i = 0; i < taps.size(); i++) {
		if (taps[i].dx == 0 && taps[i].dy == 0)
			continue;

		Vector3 &left = owed[taps[i].kind];
		for (size_t out = 0; out < left.size(); out++)
			left[out] += 32768 * weights[i][out];
		/* A weight of 1 or more takes several taps. */
		while (std::any_of(left.begin(), left.end(),
				   [](double w) { return std::abs(w) > 0.5; })) {
			Tap &tap = result.emplace_back(Tap{ taps[i].dx, taps[i].dy, {} });
			for (size_t out = 0; out < left.size(); out++) {
				tap.weights[out] =
					std::lround(std::clamp(left[out], -32767.0, 32767.0));
				left[out] -= tap.weights[out];
			}
		}
	}
	return result;
}

} /* namespace interline::pipeline */
