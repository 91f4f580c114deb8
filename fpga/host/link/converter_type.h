/* SPDX-License-Identifier: MIT */
/* The converters that a board can carry. */

#pragma once

namespace interline {

/*
 * This list is all that the host and the simulator share about them. A new entry compiles once it
 * has its table in camera/board/converter_chip.cpp and its model in sim/board/converter.cpp.
 */
enum class ConverterType {
	PlainAdc,
	Ad9826,
	Ad9945,
};

} /* namespace interline */
