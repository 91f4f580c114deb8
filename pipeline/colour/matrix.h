/* SPDX-License-Identifier: MIT */
/* The little linear algebra that colour needs. */

#pragma once

#include <array>
#include <cstddef>
#include <numeric>
#include <span>

namespace interline::pipeline {

template<size_t N>
using Vector = std::array<double, N>;

template<size_t Rows, size_t Columns>
struct Matrix {
	Vector<Columns> &operator[](size_t row) { return rows[row]; }
	const Vector<Columns> &operator[](size_t row) const { return rows[row]; }

	std::array<Vector<Columns>, Rows> rows{};
};

using Vector3 = Vector<3>;
using Matrix3 = Matrix<3, 3>;

constexpr Vector3 kGrey{ 1, 1, 1 };

template<size_t N>
double dot(const Vector<N> &a, const Vector<N> &b)
{
	return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

template<size_t N>
Matrix<N, N> diagonal(const Vector<N> &values)
{
	Matrix<N, N> result;
	for (size_t i = 0; i < N; i++)
		result[i][i] = values[i];
	return result;
}

template<size_t Rows, size_t Columns>
Matrix<Columns, Rows> transpose(const Matrix<Rows, Columns> &matrix)
{
	Matrix<Columns, Rows> result;
	for (size_t row = 0; row < Rows; row++) {
		for (size_t column = 0; column < Columns; column++)
			result[column][row] = matrix[row][column];
	}
	return result;
}

template<size_t Rows, size_t Columns>
Vector<Rows> operator*(const Matrix<Rows, Columns> &matrix, const Vector<Columns> &vector)
{
	Vector<Rows> result;
	for (size_t row = 0; row < Rows; row++)
		result[row] = dot(matrix[row], vector);
	return result;
}

template<size_t Rows, size_t Inner, size_t Columns>
Matrix<Rows, Columns> operator*(const Matrix<Rows, Inner> &a, const Matrix<Inner, Columns> &b)
{
	const auto columns = transpose(b);
	Matrix<Rows, Columns> result;
	for (size_t row = 0; row < Rows; row++)
		result[row] = columns * a[row];
	return result;
}

/*
 * Gaussian elimination on `unknowns` rows, each its coefficients and then any number of
 * right-hand sides, which become the solutions. Those of a singular system are not finite.
 */
void solveInPlace(std::span<double> system, size_t unknowns);

Matrix3 inverse(const Matrix3 &matrix);

} /* namespace interline::pipeline */
