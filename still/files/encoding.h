/* SPDX-License-Identifier: MIT */
/* A source and its frames as bytes, for recordings and the control socket. */

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "still/source_info.h"

namespace interline {

/* All that a reader must know of the source. docs/file-formats.md has the layout. */
std::vector<uint8_t> encodeOpening(const SourceInfo &info);

/* `read` fills a span, or returns false. Throws an InputError that starts with `name`. */
SourceInfo decodeOpening(const std::function<bool(std::span<uint8_t>)> &read,
			 const std::string &name);

bool startsAsOpening(std::span<const uint8_t> bytes);

/* Room for one frame. All the frames of a mode have the same size. */
class FrameRecord
{
public:
	FrameRecord(const SourceInfo &info, const Mode &mode);

	std::span<uint8_t> bytes();

	/* `note` is for the sender's own use. */
	void encode(const RawFrame &frame, uint32_t note = 0);
	/* Points `frame` at the samples in bytes(), and gives the note. Nothing if damaged. */
	std::optional<uint32_t> decode(RawFrame &frame) const;

private:
	size_t lineWords_;
	std::vector<unsigned> fieldLines_;
	std::vector<uint16_t> words_;
};

} /* namespace interline */
