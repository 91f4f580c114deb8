/* SPDX-License-Identifier: MIT */
/* Gathers the fields of a raw stream into whole frames. */

#pragma once

#include <array>
#include <chrono>
#include <optional>

#include "camera/source/line_reducer.h"
#include "fpga/host/link/stream_reader.h"
#include "fpga/host/ports.h"
#include "pipeline/source.h"

namespace interline {

class FrameReader
{
public:
	/*
	 * The first `padWords` of each line are not the sensor's, and are passed over. With a
	 * reducer, which must outlive this, the frame is the reduced one.
	 */
	FrameReader(const fpga::StreamFormat &format, unsigned fieldsPerFrame,
		    unsigned padWords = 0, LineReducer *reducer = nullptr);

	/* For a stream that starts again. */
	void restart();
	/*
	 * Reads once at most. True if that has completed a frame, which lasts until the next call.
	 */
	bool read(StreamPort &port, std::chrono::nanoseconds timeout);

	/* Of the frame's first field. */
	const fpga::FieldHeader &header() const { return header_; }
	/* Of any of its fields, which may each have their own. */
	uint64_t longestExposure() const { return longestExposure_; }
	const std::array<pipeline::Field, pipeline::kMaxFields> &fields() const { return fields_; }
	/* The frames that the FPGA has sent before this one, since the restart. */
	uint32_t position() const { return header_.sequence - firstSequence_.value_or(0); }

	/* Those that came whole, whether or not they made a frame. */
	uint64_t fieldsRead() const { return reader_.counters().fields; }
	/* The fields that were lost or damaged since the last call. */
	uint64_t takeErrors();

private:
	bool gather();
	bool add(const fpga::ReceivedField &field);

	LineReducer *reducer_;
	fpga::StreamReader reader_;
	size_t stride_;
	unsigned fieldsPerFrame_;
	unsigned padWords_;

	fpga::FieldHeader header_;
	std::array<pipeline::Field, pipeline::kMaxFields> fields_;
	uint64_t longestExposure_ = 0;
	unsigned gathered_ = 0;
	std::optional<uint32_t> firstSequence_;
	std::optional<uint32_t> lastSequence_;
	uint64_t reportedErrors_ = 0;
};

} /* namespace interline */
