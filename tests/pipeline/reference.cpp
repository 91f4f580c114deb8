/* SPDX-License-Identifier: MIT */
/* The stages written plainly, one pixel at a time and in doubles. */

#include "tests/pipeline/reference.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <unordered_map>
#include <vector>

#include "pipeline/engine/plane.h"

namespace interline::test::reference {

namespace {

constexpr double kStep = pipeline::kWhite / 255.0;
constexpr int kSides[][2] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };

/* A separable weighted mean. */
Values blurred(const Values &values, const std::vector<double> &weights, int step = 1)
{
	return remembered([=, values = remembered(values)](int x, int y) {
		const int reach = weights.size() / 2;
		double sum = 0;
		double total = 0;
		for (int j = -reach; j <= reach; j++) {
			for (int i = -reach; i <= reach; i++) {
				const double weight = weights[i + reach] * weights[j + reach];
				sum += weight * values(x + i * step, y + j * step);
				total += weight;
			}
		}
		return sum / total;
	});
}

bool isGreen(int x, int y)
{
	return (x + y) & 1;
}

double diagonalMean(const Values &values, int x, int y)
{
	return (values(x - 1, y - 1) + values(x + 1, y - 1) + values(x - 1, y + 1) +
		values(x + 1, y + 1)) /
	       4;
}

/* From values at the pixels of red (parity 0) or blue (1). */
Values bilinear(const Values &values, int parity)
{
	return [=](int x, int y) {
		const int dx = (x - parity) & 1;
		const int dy = (y - parity) & 1;
		return (values(x - dx, y - dy) + values(x + dx, y - dy) + values(x - dx, y + dy) +
			values(x + dx, y + dy)) /
		       4;
	};
}

Values colourfulness(const Colours &rough)
{
	const auto change = [=](int plane, int x, int y) {
		const Values &at = rough[plane];
		return std::abs(at(x - 1, y) - at(x + 1, y)) +
		       std::abs(at(x, y - 1) - at(x, y + 1));
	};
	const Values luma =
		blurred([=](int x, int y) { return change(0, x, y); }, { 1, 1, 1, 1, 1 });
	const Values chroma = blurred(
		[=](int x, int y) {
			return change(1, x, y) + change(2, x, y) +
			       0.2 * (std::abs(rough[1](x, y)) + std::abs(rough[2](x, y)));
		},
		{ 1, 1, 1, 1, 1 });
	return [=](int x, int y) {
		return 1 / (1 + std::pow((0.7 * luma(x, y) + 8 * kStep) / chroma(x, y), 2));
	};
}

/* Green less the line's other colour. */
Values directedDifference(const Values &m, const Values &t, int dx, int dy)
{
	const auto curve = [=](int x, int y) {
		return m(x, y) - (m(x - 2 * dx, y - 2 * dy) + m(x + 2 * dx, y + 2 * dy)) / 2;
	};
	return remembered([=](int x, int y) {
		double products = 0;
		double squares = 0;
		for (int along = -2; along <= 2; along++) {
			for (int aside = -2; aside <= 2; aside += 2) {
				const int u = x + along * dx + aside * dy;
				const int v = y + along * dy + aside * dx;
				const double between =
					(curve(u - dx, v - dy) + curve(u + dx, v + dy)) / 2;
				products += curve(u, v) * between / 15;
				squares += std::pow(along % 2 ? between : curve(u, v), 2) / 15;
			}
		}
		const double doubt = 36 * kStep * kStep;
		const double slope = std::clamp((products + doubt) / (squares + doubt), 0.0, 2.0);
		const double shared = 1 + t(x, y) * (1.8 * (slope - 1) - 0.48);
		const double other =
			(m(x - dx, y - dy) + m(x + dx, y + dy) + shared * curve(x, y)) / 2;
		return isGreen(x, y) ? m(x, y) - other : other - m(x, y);
	});
}

struct Directions {
	Directions(const Values &mosaic, const Values &t)
	{
		for (int dy = 0; dy < 2; dy++) {
			const int dx = 1 - dy;
			const Values d = difference[dy] = directedDifference(mosaic, t, dx, dy);
			change[dy] = blurred(
				[=](int x, int y) {
					return std::abs(d(x - dx, y - dy) - d(x + dx, y + dy));
				},
				{ 1, 3, 4, 3, 1 });
		}
	}

	/* Over the four sides of a pixel. `side` takes the direction. */
	double mean(int x, int y, int power, const Values &side) const
	{
		double sum = 0;
		double total = 0;
		for (const auto &[dx, dy] : kSides) {
			const double weight =
				std::pow(change[dy != 0](x + dx, y + dy) + 0.04 * kStep, -power);
			sum += weight * side(dx, dy);
			total += weight;
		}
		return sum / total;
	}

	double around(const Values &values, int x, int y) const
	{
		return mean(x, y, 1, [&](int dx, int dy) { return values(x + dx, y + dy); });
	}

	Values difference[2];
	Values change[2];
};

Values bestGreen(const Values &m, const Values &t, const Directions &directions)
{
	return remembered([=](int x, int y) {
		if (isGreen(x, y))
			return m(x, y);
		return m(x, y) + directions.mean(x, y, 2, [&](int dx, int dy) {
			const auto at = [&](int k) {
				return directions.difference[dy != 0](x + k * dx, y + k * dy);
			};
			return std::lerp(
				std::lerp(at(1), (at(2) + at(3)) / 2, 0.72 * (1 - t(x, y))), at(0),
				t(x, y) / 2);
		});
	});
}

Values detailShare(const Values &m, const Values &green, const Values &t)
{
	const auto curve = [](const Values &at, int x, int y) {
		return at(x, y) - (at(x - 2, y) + at(x + 2, y) + at(x, y - 2) + at(x, y + 2)) / 4;
	};
	const Values products = blurred(
		[=](int x, int y) { return curve(m, x, y) * curve(green, x, y); }, { 1, 1, 1 }, 2);
	const Values squares = blurred(
		[=](int x, int y) { return std::pow(curve(green, x, y), 2); }, { 1, 1, 1 }, 2);
	return [=](int x, int y) {
		const double doubt = 10 * kStep * kStep;
		const double slope =
			std::clamp((products(x, y) + doubt) / (squares(x, y) + doubt), 0.0, 2.0);
		return 1 + (slope - 1) * (0.44 + 0.4 * t(x, y)) - 0.13 * t(x, y);
	};
}

} /* namespace */

Values remembered(const Values &values)
{
	return [values, known = std::make_shared<std::unordered_map<int, double>>()](int x, int y) {
		const auto [place, fresh] = known->try_emplace(y * 4096 + x);
		return fresh ? place->second = values(x, y) : place->second;
	};
}

double amongTiles(const Values &values, int x, int y, int towards)
{
	const auto next = [=](int from) { return from + 2 * towards * (from & 1 ? -1 : 1); };
	return (2 * values(x, y) + values(next(x), y) + values(x, next(y))) / 4;
}

Values defects(const Values &m, double floor)
{
	return [=](int x, int y) {
		std::vector<double> cross;
		std::vector<double> all;
		double traces[2] = {};
		for (const auto &[dx, dy] : kSides) {
			cross.push_back(m(x + 2 * dx, y + 2 * dy));
			all.insert(all.end(),
				   { cross.back(), m(x + 2 * (dx + dy), y + 2 * (dy - dx)) });
			traces[dy != 0] =
				std::max(traces[dy != 0],
					 std::abs(m(x + dx, y + dy) - m(x + 3 * dx, y + 3 * dy)));
		}
		std::sort(cross.begin(), cross.end());
		std::sort(all.begin(), all.end());
		const auto excess = [&](const auto &sorted) {
			return std::max(m(x, y) - sorted.back(), sorted[0] - m(x, y));
		};
		const bool defective =
			excess(cross) > floor + std::floor(cross[3] / 4) +
						2 * (cross[3] - cross[0] + traces[0]) &&
			excess(all) >
				std::max({ 2 * (all[7] - all[0]), 4 * traces[0], 4 * traces[1] });
		return defective ? (cross[1] + cross[2]) / 2 : m(x, y);
	};
}

Colours fastBayer(const Values &m, int neighbours)
{
	const auto greenAlong = [=](int x, int y, int dx, int dy) {
		const auto at = [&](int k) { return m(x + k * dx, y + k * dy); };
		return (at(-1) + at(1)) / 2 + 0.9 * (2 * at(0) - at(-2) - at(2)) / 4;
	};
	const auto roughness = [=](int x, int y, int dx, int dy) {
		const Values own = [&](int u, int v) {
			const auto at = [&](int k) { return m(u + k * dx, v + k * dy); };
			return std::abs(at(-2) - at(-1) - at(0) + at(1)) +
			       std::abs(at(-1) - at(0) - at(1) + at(2));
		};
		return std::floor((own(x, y) + 4 * neighbours * diagonalMean(own, x, y)) / 4);
	};
	const Values green = remembered([=](int x, int y) {
		if (isGreen(x, y))
			return m(x, y);
		const double a = roughness(x, y, 1, 0);
		const double b = roughness(x, y, 0, 1);
		const double eighths =
			std::clamp(std::ceil(4 * (3 * b - a) / (a + b)), 1.0, 8.0) - 0.5;
		return std::lerp(greenAlong(x, y, 0, 1), greenAlong(x, y, 1, 0), eighths / 8);
	});
	const Values difference = [=](int x, int y) { return m(x, y) - green(x, y); };
	return { green, bilinear(difference, 0), bilinear(difference, 1) };
}

Colours tiles(const Colours &colours)
{
	const Values green = [=](int x, int y) {
		const Values &at = colours[0];
		return (at(x, y) + at(x ^ 1, y) + at(x, y ^ 1) + at(x ^ 1, y ^ 1)) / 4;
	};
	const auto difference = [=](int parity) {
		return [=](int x, int y) {
			return amongTiles(colours[1 + parity], (x & ~1) + parity, (y & ~1) + parity,
					  1);
		};
	};
	return { green, difference(0), difference(1) };
}

Colours bestBayer(const Values &m, const Colours &rough)
{
	const Values t = remembered(colourfulness(rough));
	const Directions directions(m, t);
	const Values green = bestGreen(m, t, directions);
	const Values share = detailShare(m, green, t);

	const auto lessGreen = [=](int parity) {
		const Values shares = bilinear(share, parity);
		const Values known = [=](int x, int y) {
			return (y & 1) == parity
				       ? m(x, y)
				       : diagonalMean(m, x, y) +
						 shares(x, y) *
							 (green(x, y) - diagonalMean(green, x, y));
		};
		return remembered([=](int x, int y) {
			if (!isGreen(x, y))
				return known(x, y) - green(x, y);
			return directions.around(known, x, y) +
			       shares(x, y) * (m(x, y) - directions.around(green, x, y)) - m(x, y);
		});
	};
	const Values differences[] = { lessGreen(0), lessGreen(1) };
	const Values refined = [=](int x, int y) {
		const double weight = isGreen(x, y) ? 0 : 2.5 * std::pow(1 - t(x, y), 2);
		return std::lerp(green(x, y), m(x, y) - directions.around(differences[y & 1], x, y),
				 weight);
	};
	const auto result = [=](int parity) {
		return [=](int x, int y) {
			return (x & 1) == parity && (y & 1) == parity ? m(x, y) - refined(x, y)
								      : differences[parity](x, y);
		};
	};
	return { refined, result(0), result(1) };
}

Colours filtered(const Values &m, const std::function<const pipeline::Taps &(int, int)> &taps)
{
	const auto plane = [=](int index) {
		return [=](int x, int y) {
			double sum = index ? 0 : m(x, y);
			for (const pipeline::Tap &tap : taps(x, y))
				sum += (m(x - tap.dx, y + tap.dy) + m(x + tap.dx, y + tap.dy) -
					2 * m(x, y)) *
				       tap.weights[index] / 32768;
			return sum;
		};
	};
	return { plane(0), plane(1), plane(2) };
}

Values motion(const Values &m, const std::function<double(double)> &threshold)
{
	const Values combing = remembered([=](int x, int y) {
		constexpr double kComb[] = { 1, -4, 8, -12, 14, -12, 8, -4, 1 };
		double comb = 0;
		double detail = 0;
		for (int dy = -4; dy <= 4; dy++) {
			comb += kComb[dy + 4] * m(x, y + dy) / 32;
			if (dy <= 0)
				detail =
					std::max(detail, std::abs(m(x, y + dy) - m(x, y + dy + 4)));
		}
		return std::abs(comb) - 0.2 * detail;
	});
	return [=](int x, int y) {
		x &= ~1;
		double most = 0;
		for (int dy = -4; dy <= 4; dy += 2) {
			for (int dx = -4; dx < 6; dx++)
				most = std::max(most, combing(x + dx, y + dy));
		}
		return 32767 *
		       std::clamp((most - threshold((m(x, y) + m(x + 1, y)) / 2)) / 64, 0.0, 1.0);
	};
}

Values smoothed(const Values &plane, int distance, double limit)
{
	const auto along = [=](const Values &at, int dx, int dy) -> Values {
		return [=](int x, int y) {
			double sum = 0;
			for (const int side : { -1, 1 }) {
				const double step = at(x + side * dx, y + side * dy) - at(x, y);
				const double most = std::max(0.0, limit - std::abs(step));
				sum += std::clamp(step, -most, most);
			}
			return at(x, y) + 0.3 * sum;
		};
	};
	return along(along(plane, distance, 0), 0, distance);
}

Values sharpened(const Values &luma, double noise, double gain, double overshoot)
{
	return [=](int x, int y) {
		double detail = 0;
		for (const auto &[dx, dy] : kSides)
			detail += luma(x, y) - luma(x + dx, y + dy);
		return luma(x, y) +
		       std::clamp(gain * (detail - std::clamp(detail, -noise, noise)) / 8,
				  -overshoot, overshoot);
	};
}

} /* namespace interline::test::reference */
