/* SPDX-License-Identifier: MIT */
/* The ports of a board on USB. These throw std::system_error, and BoardError for a wrong chip. */

#pragma once

#include <filesystem>
#include <memory>

#include "camera/board/board_spec.h"
#include "camera/ports/byte_stream.h"
#include "fpga/host/ports.h"

namespace interline {

class ControlPort : public SpiBus, public GpioPort
{
};

/*
 * Opening the chip lets go of all its pins at once, as pulling its cable does, so the board must
 * keep the power order by itself. A line is driven from its first set() on. Offsets count
 * ADBUS from 0, and ACBUS from 8.
 */
std::unique_ptr<ControlPort> openMpsse(const BoardSpec &board);

std::unique_ptr<ByteSource> openFtdiFifo(const std::filesystem::path &node);

} /* namespace interline */
