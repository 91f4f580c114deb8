/* SPDX-License-Identifier: MIT */
/* SER, the raw video of planetary imagers: a header, the frames, and a time for each. */

#include "formats/ser.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <sstream>
#include <utility>

#include <fmt/core.h>

#include "base/date.h"
#include "base/error.h"
#include "formats/codecs.h"
#include "formats/conventions.h"

namespace interline::formats {

namespace {

/* Where the header's fields start. Numbers are little-endian. */
enum Place {
	kColour = 18,
	kWidth = 26,
	kHeight = 30,
	kDepth = 34,
	kCount = 38,
	kObserver = 42,
	kInstrument = 82,
	kTelescope = 122,
	kHeaderSize = 178,
};

constexpr size_t kTextSize = 40;
constexpr unsigned kRgb = 100;
constexpr unsigned kBgr = 101;
constexpr std::pair<unsigned, const char *> kTiles[] = {
	{ 0, "WWWW" },	{ 8, "RGGB" },	{ 9, "GRBG" },	{ 10, "GBRG" }, { 11, "BGGR" },
	{ 16, "CYYM" }, { 17, "YCMY" }, { 18, "YMCY" }, { 19, "MYYC" },
};

/* Times count 100 ns from the start of the year 1. */
constexpr int64_t kTicksPerSecond = 10'000'000;
constexpr int64_t kSecondsTo1970 = 62'135'596'800;
constexpr size_t kTimeSize = 8;

uint64_t numberAt(std::string_view bytes, size_t place, size_t size = 4)
{
	uint64_t value = 0;
	while (size--)
		value = value << 8 | uint8_t(bytes[place + size]);
	return value;
}

std::string bytesOf(uint64_t value, size_t size = 4)
{
	std::string bytes;
	for (; size--; value >>= 8)
		bytes += char(value);
	return bytes;
}

std::string textAt(std::string_view header, size_t place)
{
	const std::string_view field = header.substr(place, kTextSize);
	const std::string text(field.substr(0, field.find('\0')));
	return text.substr(0, text.find_last_not_of(' ') + 1);
}

/* SER has no fields for settings, so programs put such as "exp=20.5" into the telescope's. */
std::optional<double> settingIn(const std::string &text, const std::string &name)
{
	const size_t place = text.find(name + "=");
	if (place == std::string::npos)
		return std::nullopt;
	const double value = std::strtod(&text[place + name.size() + 1], nullptr);
	return std::isfinite(value) && value >= 0 ? std::optional(value) : std::nullopt;
}

std::string settingsText(const Metadata &metadata)
{
	std::string text;
	if (metadata.exposure)
		text += fmt::format("exp={:.7g} ", 1000 * *metadata.exposure);
	if (metadata.blackLevel)
		text += fmt::format("black={:.0f} ", *metadata.blackLevel);
	if (metadata.whiteLevel)
		text += fmt::format("white={:.0f}", *metadata.whiteLevel);
	return text;
}

/* Ours is such as "SENSOR MODE 6.02dB". */
std::string instrumentText(const Metadata &metadata)
{
	if (!metadata.ours || !metadata.gain)
		return metadata.sensor;
	return fmt::format("{} {} {:.2f}dB", metadata.sensor, metadata.mode.text(), *metadata.gain);
}

void readInstrument(const std::string &text, Metadata &metadata)
{
	std::string sensor;
	std::string mode;
	std::string gain;
	std::istringstream(text) >> sensor >> mode >> gain;
	if (!gain.ends_with("dB"))
		return;
	metadata.ours = true;
	metadata.sensor = sensor;
	metadata.mode = ModeName::stated(mode);
	metadata.gain = number(gain.substr(0, gain.size() - 2));
}

std::string dateOf(int64_t ticks)
{
	using Ticks = std::chrono::duration<int64_t, std::ratio<1, kTicksPerSecond>>;
	return isoDate(std::chrono::sys_seconds(std::chrono::seconds(-kSecondsTo1970)) +
		       Ticks(ticks));
}

/* 0 for no date. */
int64_t ticksOf(const std::string &date)
{
	std::tm parts = {};
	const char *fraction = strptime(date.c_str(), "%Y-%m-%dT%H:%M:%S", &parts);
	if (!fraction)
		return 0;
	return (timegm(&parts) + kSecondsTo1970) * kTicksPerSecond +
	       (*fraction == '.' ? std::llround(std::strtod(fraction, nullptr) * kTicksPerSecond)
				 : 0);
}

std::optional<unsigned> codeOf(const Mosaic &mosaic)
{
	for (const auto &[code, tile] : kTiles)
		if (samePattern(mosaic, Mosaic::fromTile(tile)))
			return code;
	return std::nullopt;
}

std::string headerFor(const Raster &frame)
{
	const Metadata &metadata = frame.metadata;
	const unsigned colour = frame.channels == 3 ? kRgb
				: metadata.mosaic   ? codeOf(*metadata.mosaic).value_or(0)
						    : 0;
	std::string header(kSerMagic);
	for (const unsigned value :
	     { 0U, colour, 0U, frame.width, frame.height, frame.maxValue > 255 ? 16U : 8U, 0U })
		header += bytesOf(value);
	for (std::string text :
	     { metadata.observer, instrumentText(metadata), settingsText(metadata) }) {
		text.resize(kTextSize);
		header += text;
	}
	/* Local time and UTC. */
	const std::string start = bytesOf(ticksOf(metadata.date), kTimeSize);
	return header + start + start;
}

} /* namespace */

SerReader::SerReader(InputFile file) : file_(std::move(file))
{
	const std::string header = file_.read(kHeaderSize);
	if (header.size() < kHeaderSize)
		throw InputError("the file is cut short");

	const uint64_t depth = numberAt(header, kDepth);
	if (depth < 1 || depth > 16)
		throw InputError(fmt::format("its samples have {} bits, not 1 to 16", depth));
	checkSize(numberAt(header, kWidth), numberAt(header, kHeight));
	shape_.width = numberAt(header, kWidth);
	shape_.height = numberAt(header, kHeight);
	shape_.maxValue = depth > 8 ? (1U << depth) - 1 : 255;
	count_ = numberAt(header, kCount);
	describe(header);
}

void SerReader::describe(std::string_view header)
{
	Metadata &metadata = shape_.metadata;
	metadata.format = Metadata::Format::Ser;
	const uint64_t colour = numberAt(header, kColour);
	const auto *tile =
		std::ranges::find(kTiles, colour, &std::pair<unsigned, const char *>::first);
	if (colour == kRgb || colour == kBgr)
		shape_.channels = 3;
	else if (tile == std::end(kTiles))
		throw InputError(fmt::format("its colour code, {}, is none of SER's", colour));
	else if (colour)
		metadata.mosaic = Mosaic::fromTile(tile->second);
	blueFirst_ = colour == kBgr;

	const std::string settings = textAt(header, kTelescope);
	metadata.observer = textAt(header, kObserver);
	readInstrument(textAt(header, kInstrument), metadata);
	metadata.blackLevel = settingIn(settings, "black");
	metadata.whiteLevel = settingIn(settings, "white");
	if (const std::optional<double> milliseconds = settingIn(settings, "exp"))
		metadata.exposure = *milliseconds / 1000;
}

uint64_t SerReader::frameBytes() const
{
	return uint64_t{ shape_.width } * shape_.height * shape_.channels *
	       (shape_.maxValue > 255 ? 2 : 1);
}

/*
 * The header has a flag for the byte order, but the specification and ffmpeg take 1 for
 * little-endian, and Siril and capture programs take 0. So the first frame tells instead, and
 * overrules a wrong depth too.
 */
void SerReader::settleFormat(Raster &first)
{
	if (first.maxValue > 255 && bytesSeemSwapped(first, 0)) {
		swapBytes(first);
		littleEndian_ = false;
	}
	const float highest = std::ranges::max(first.samples);
	if (highest > first.maxValue)
		first.maxValue = shape_.maxValue = UINT16_MAX;

	/* Under a sixteenth of the range is more likely 12 bits in 16 than a dim planet. */
	if (!shape_.metadata.whiteLevel && 16 * highest > first.maxValue)
		first.metadata.whiteLevel = shape_.metadata.whiteLevel = first.maxValue;
}

std::optional<Raster> SerReader::next()
{
	/* A program that dies while it records leaves the count at 0. */
	if (count_ && given_ == count_)
		return std::nullopt;
	const std::string bytes = file_.read(frameBytes());
	if (bytes.size() < frameBytes())
		return std::nullopt;

	Raster frame = shape_;
	frame.samples.resize(size_t{ frame.width } * frame.height * frame.channels);
	unpackSamples(reinterpret_cast<const uint8_t *>(bytes.data()), frame);
	if (frame.maxValue > 255 && littleEndian_)
		swapBytes(frame);
	if (!given_)
		settleFormat(frame);
	for (size_t i = 0; blueFirst_ && i < frame.samples.size(); i += 3)
		std::swap(frame.samples[i], frame.samples[i + 2]);
	if (const std::optional<int64_t> time = timeOf(given_++))
		frame.metadata.date = dateOf(*time);
	return frame;
}

std::optional<int64_t> SerReader::timeOf(uint32_t frame) const
{
	/* The top two bits are not part of the time. */
	constexpr uint64_t kTimeBits = UINT64_MAX >> 2;

	const std::string bytes =
		file_.readAt(kHeaderSize + count_ * frameBytes() + kTimeSize * frame, kTimeSize);
	if (frame >= count_ || bytes.size() < kTimeSize)
		return std::nullopt;
	const int64_t ticks = numberAt(bytes, 0, kTimeSize) & kTimeBits;
	return ticks ? std::optional(ticks) : std::nullopt;
}

std::optional<double> SerReader::frameRate() const
{
	/* Frames a second. Times that give another rate are not those of a video. */
	constexpr double kSlowest = 1.0 / 3600;
	constexpr double kFastest = 100'000;

	const std::optional<int64_t> first = timeOf(0);
	const std::optional<int64_t> last = timeOf(count_ - 1);
	if (!first || !last || *last <= *first)
		return std::nullopt;
	const double rate = (count_ - 1.0) * kTicksPerSecond / (*last - *first);
	return rate >= kSlowest && rate <= kFastest ? std::optional(rate) : std::nullopt;
}

bool serHolds(const Mosaic &mosaic)
{
	return codeOf(mosaic).has_value();
}

SerWriter::SerWriter(OutputFile &file) : file_(file)
{
	if (file.isDirect())
		throw InputError("SER counts its frames in its header, so it cannot go to a pipe");
}

void SerWriter::add(const Raster &frame)
{
	if (!count_++)
		file_.write(headerFor(frame));

	std::vector<uint8_t> bytes = packSamples(frame);
	for (size_t i = 0; frame.maxValue > 255 && i < bytes.size(); i += 2)
		std::swap(bytes[i], bytes[i + 1]);
	file_.write(bytes);
	if (const int64_t ticks = ticksOf(frame.metadata.date))
		times_ += bytesOf(ticks, kTimeSize);
}

void SerWriter::finish()
{
	if (times_.size() == kTimeSize * count_)
		file_.write(times_);
	file_.rewrite(kCount, bytesOf(count_));
}

} /* namespace interline::formats */
