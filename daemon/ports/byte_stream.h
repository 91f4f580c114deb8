/* SPDX-License-Identifier: MIT */
/* The raw stream from a character device, a FIFO or a file. */

#pragma once

#include <filesystem>

#include "daemon/system/descriptor.h"
#include "fpga/host/ports.h"

namespace interline {

class ByteStream : public StreamPort
{
public:
	explicit ByteStream(const std::filesystem::path &device);

	void start(unsigned wordsPerLine, unsigned linesPerField) override;
	void stop() override {}
	size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout) override;

private:
	size_t readReady(std::span<uint8_t> buffer);

	std::filesystem::path device_;
	UniqueFd fd_;
};

} /* namespace interline */
