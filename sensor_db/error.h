/* SPDX-License-Identifier: MIT */
/* The error that the user can put right. */

#pragma once

#include <stdexcept>

namespace interline {

/* A bad file, name or value. Its text is one line; programs print it and exit with status 2. */
class InputError : public std::runtime_error
{
public:
	using std::runtime_error::runtime_error;
};

} /* namespace interline */
