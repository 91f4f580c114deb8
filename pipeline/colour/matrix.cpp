/* SPDX-License-Identifier: MIT */
/* The little linear algebra that colour needs. */

#include "pipeline/colour/matrix.h"

#include <algorithm>
#include <cmath>

namespace interline::pipeline {

void solveInPlace(std::span<double> system, size_t unknowns)
{
	const size_t width = system.size() / unknowns;
	const auto row = [&](size_t index) { return &system[index * width]; };
	const auto eliminate = [&](size_t target, size_t pivot, size_t firstColumn) {
		const double factor = row(target)[pivot];
		for (size_t column = firstColumn; column < width; column++)
			row(target)[column] -= factor * row(pivot)[column];
	};

	for (size_t pivot = 0; pivot < unknowns; pivot++) {
		size_t best = pivot;
		for (size_t other = pivot + 1; other < unknowns; other++) {
			if (std::abs(row(other)[pivot]) > std::abs(row(best)[pivot]))
				best = other;
		}
		if (best != pivot)
			std::swap_ranges(row(pivot), row(pivot) + width, row(best));

		const double scale = 1 / row(pivot)[pivot];
		for (size_t column = pivot; column < width; column++)
			row(pivot)[column] *= scale;
		for (size_t below = pivot + 1; below < unknowns; below++)
			eliminate(below, pivot, pivot);
	}
	for (size_t pivot = unknowns; pivot-- > 0;) {
		for (size_t above = 0; above < pivot; above++)
			eliminate(above, pivot, unknowns);
	}
}

Matrix3 inverse(const Matrix3 &matrix)
{
	std::array<double, 18> system{};
	for (size_t row = 0; row < 3; row++) {
		std::copy_n(matrix[row].begin(), 3, &system[6 * row]);
		system[6 * row + 3 + row] = 1;
	}
	solveInPlace(system, 3);

	Matrix3 result;
	for (size_t row = 0; row < 3; row++)
		std::copy_n(&system[6 * row + 3], 3, result[row].begin());
	return result;
}

} /* namespace interline::pipeline */
