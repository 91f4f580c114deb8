/* SPDX-License-Identifier: MIT */
/* Writes a .tar.gz, in POSIX's ustar format. */

#include "formats/tarball.h"

#include <ctime>
#include <new>
#include <numeric>
#include <vector>

#include <fmt/core.h>
#define ZLIB_CONST
#include <zlib.h>

namespace interline::formats {

namespace {

constexpr size_t kTarBlock = 512;

std::string tarHeader(const std::string &name, size_t size)
{
	std::string header(kTarBlock, '\0');
	const auto put = [&](size_t offset, std::string_view field) {
		header.replace(offset, field.size(), field);
	};

	put(0, name.substr(0, 100));
	put(100, "0000644");
	put(108, "0000000"); /* the user, and the group */
	put(116, "0000000");
	put(124, fmt::format("{:011o}", size));
	put(136, fmt::format("{:011o}", std::time(nullptr)));
	put(156, "0"); /* a plain file */
	put(257, "ustar");
	put(263, "00");

	/* The checksum counts itself as spaces. */
	put(148, "        ");
	const auto add = [](unsigned sum, unsigned char byte) { return sum + byte; };
	put(148,
	    fmt::format("{:06o}", std::accumulate(header.begin(), header.end(), 0U, add)) + '\0');
	return header;
}

} /* namespace */

void Tarball::add(const std::string &name, std::string_view bytes)
{
	std::string member = tarHeader(name, bytes.size()).append(bytes);
	member.resize((member.size() + kTarBlock - 1) / kTarBlock * kTarBlock);
	compress(member);
}

void Tarball::commit()
{
	compress(std::string(2 * kTarBlock, '\0'));
	file_.commit();
}

/* A gzip file may be a series of whole streams. */
void Tarball::compress(std::string_view bytes)
{
	constexpr int kWithGzipHeader = MAX_WBITS + 16;

	z_stream stream = {};
	if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, kWithGzipHeader, MAX_MEM_LEVEL,
			 Z_DEFAULT_STRATEGY) != Z_OK)
		throw std::bad_alloc();

	std::vector<uint8_t> packed(deflateBound(&stream, bytes.size()));
	stream.next_in = reinterpret_cast<const Bytef *>(bytes.data());
	stream.avail_in = bytes.size();
	stream.next_out = packed.data();
	stream.avail_out = packed.size();
	deflate(&stream, Z_FINISH);
	packed.resize(stream.total_out);
	deflateEnd(&stream);
	file_.write(packed);
}

} /* namespace interline::formats */
