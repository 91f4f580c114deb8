/* SPDX-License-Identifier: MIT */
/* The raw stream from whatever gives it as bytes: a character device, a FIFO, a file or USB. */

#pragma once

#include <condition_variable>
#include <exception>
#include <filesystem>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "fpga/host/ports.h"

namespace interline {

/*
 * A device fills blocks as it pleases, with any framing of its own. Its bytes are copied only once,
 * from those blocks to their reader.
 */
class ByteSource
{
public:
	static constexpr size_t kBlockBytes = 32 << 10;
	using Block = std::vector<uint8_t>; /* of kBlockBytes */

	struct Fill {
		size_t size = 0;
		bool closed = false; /* the next bytes need another block */
	};

	virtual ~ByteSource() = default;

	/* Drops what is stale. */
	virtual void start() = 0;
	virtual void stop() noexcept {}
	/*
	 * Adds to the first `size` bytes of a block, or exchanges an empty one for one of its own.
	 * It may add nothing before `timeout` has passed.
	 */
	virtual Fill receive(Block &block, size_t size, std::chrono::nanoseconds timeout) = 0;
	/* Copies what fits of the stream from `offset` on, and moves that. Any thread may call it.
	 */
	virtual size_t unpack(std::span<const uint8_t> received, size_t &offset,
			      std::span<uint8_t> buffer) const = 0;
};

/* A thread reads ahead, since such a device buffers far less than the time that a picture takes. */
class ByteStream : public StreamPort
{
public:
	explicit ByteStream(const std::filesystem::path &device);
	explicit ByteStream(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}
	~ByteStream() override { ByteStream::stop(); }

	void start(unsigned wordsPerLine, unsigned linesPerField) override;
	void stop() override;
	size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout) override;

private:
	struct Slot {
		ByteSource::Block block = ByteSource::Block(ByteSource::kBlockBytes);
		size_t size = 0;
	};

	Slot &slot(uint64_t number) { return ring_[number % ring_.size()]; }
	bool ready() { return !ring_.empty() && offset_ < slot(reading_).size; }
	void halt();
	void readAhead();

	std::unique_ptr<ByteSource> source_;
	std::vector<Slot> ring_;
	std::thread reader_;
	size_t offset_ = 0; /* in the block that is being read */

	/* Guards the rest, and the slots' sizes. Blocks are numbered from start() on. */
	std::mutex mutex_;
	std::condition_variable changed_;
	uint64_t writing_ = 0;
	uint64_t reading_ = 0;
	bool stopping_ = false;
	std::exception_ptr error_;
};

} /* namespace interline */
