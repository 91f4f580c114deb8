/* SPDX-License-Identifier: MIT */
/* A member of a table that has no default. */

#pragma once

namespace interline {

/* An initialiser that leaves it out does not compile. The same holds for a reference. */
template<typename T>
class Stated
{
public:
	constexpr Stated(T value) : value_(value) {}
	constexpr operator T() const { return value_; }

private:
	T value_;
};

} /* namespace interline */
