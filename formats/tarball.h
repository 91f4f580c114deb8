/* SPDX-License-Identifier: MIT */
/* Writes a .tar.gz of plain files. */

#pragma once

#include <string>

#include "formats/output_file.h"

namespace interline::formats {

/* It appears whole or not at all, and throws as an OutputFile does. */
class Tarball
{
public:
	explicit Tarball(const std::filesystem::path &path) : file_(path) {}

	/* A name has up to 100 bytes. */
	void add(const std::string &name, std::string_view bytes);
	void commit();

private:
	void compress(std::string_view bytes);

	OutputFile file_;
};

} /* namespace interline::formats */
