/* SPDX-License-Identifier: MIT */
/* Calls into C libraries that report an error by longjmp(). */

#pragma once

#include <csetjmp>

namespace interline::formats {

/* False if `calls` jumped out. They must not own anything that has a destructor. */
template<typename Calls>
bool guarded(std::jmp_buf &target, const Calls &calls)
{
	if (setjmp(target))
		return false;
	calls();
	return true;
}

} /* namespace interline::formats */
