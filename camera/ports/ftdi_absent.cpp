/* SPDX-License-Identifier: MIT */
/* What a build without libftdi1 says to a board on USB. */

#include "camera/board/power.h"
#include "camera/ports/ftdi.h"

namespace interline {

namespace {

constexpr const char *kAbsent = "this build has no FTDI support: install libftdi1-dev, and "
				"configure with -Dftdi=enabled";

} /* namespace */

ControlPorts openMpsse(const BoardSpec &, bool)
{
	throw BoardError(kAbsent);
}

std::unique_ptr<StreamPort> openFtdiFifo(const StreamSpec &)
{
	throw BoardError(kAbsent);
}

std::unique_ptr<Ft2232> makeFt2232(const std::filesystem::path &)
{
	throw BoardError(kAbsent);
}

} /* namespace interline */
