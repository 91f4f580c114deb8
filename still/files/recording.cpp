/* SPDX-License-Identifier: MIT */
/* Recordings of raw frames: .ilraw files. */

#include "still/files/recording.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <strings.h>

#include <fmt/format.h>

#include "base/error.h"

namespace interline {

namespace {

bool readAll(std::istream &stream, std::span<uint8_t> bytes)
{
	return bool(stream.read(reinterpret_cast<char *>(bytes.data()), bytes.size()));
}

SourceInfo readOpening(std::ifstream &stream, const std::filesystem::path &file)
{
	if (!stream)
		throw InputError(file.string() + ": " + std::strerror(errno));

	SourceInfo info = decodeOpening([&](auto bytes) { return readAll(stream, bytes); }, file);
	info.sensor.modes.resize(1);
	info.adjustable = false;
	return info;
}

} /* namespace */

RecordingWriter::RecordingWriter(const SourceInfo &info, const Mode &mode, Sink sink)
	: sink_(std::move(sink)), record_(info, mode)
{
	SourceInfo recorded = info;
	recorded.sensor.modes = { mode };
	sink_(encodeOpening(recorded));
}

void RecordingWriter::write(const RawFrame &frame)
{
	record_.encode(frame);
	sink_(record_.bytes());
}

RecordingReader::RecordingReader(const std::filesystem::path &file)
	: stream_(file, std::ios::binary), info_(readOpening(stream_, file)),
	  firstFrame_(stream_.tellg()), record_(info_, info_.sensor.modes[0])
{
	if (RawFrame first; !next(first))
		throw InputError(file.string() + ": it holds no whole frame");

	const uint64_t bytes = stream_.seekg(0, std::ios::end).tellg() - firstFrame_;
	if (bytes % record_.bytes().size())
		cutAfter_ = bytes / record_.bytes().size();
	rewind();
}

/* Records are of one size, so a damaged one costs no more than itself. */
bool RecordingReader::next(RawFrame &frame)
{
	while (readAll(stream_, record_.bytes())) {
		if (record_.decode(frame))
			return true;
		damaged_++;
	}

	return false;
}

void RecordingReader::rewind()
{
	stream_.clear();
	stream_.seekg(firstFrame_);
	damaged_ = 0;
}

std::string RecordingReader::damage() const
{
	std::vector<std::string> clauses;
	if (cutAfter_)
		clauses.push_back(
			fmt::format("it is cut short, after {} whole frames", *cutAfter_));
	if (damaged_)
		clauses.push_back(fmt::format("damaged frames are left out: {}", damaged_));
	return fmt::format("{}", fmt::join(clauses, "; "));
}

bool isRecording(const std::filesystem::path &file)
{
	if (strcasecmp(file.extension().c_str(), ".ilraw") == 0)
		return true;

	/* Looking into a pipe would take its first bytes away. */
	std::error_code ignored;
	if (!std::filesystem::is_regular_file(file, ignored))
		return false;

	std::ifstream stream(file, std::ios::binary);
	std::array<uint8_t, 8> start;
	return readAll(stream, start) && startsAsOpening(start);
}

} /* namespace interline */
