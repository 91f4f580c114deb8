/* SPDX-License-Identifier: MIT */
/* What the daemon does with each frame, from the stream's bytes to the application's buffer. */

#include "tests/bench/live/live_path.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "camera/source/frame_reader.h"
#include "fpga/host/link/stream_writer.h"

namespace interline::test {

namespace {

const Cancel kNever = false;

void appendLines(const fpga::StreamFormat &format, unsigned index, const pipeline::Field &field,
		 std::vector<uint16_t> &words)
{
	fpga::StreamWriter writer;
	writer.beginHeader({ .field = uint8_t(index), .count = uint16_t(index) });
	writer.appendMarker(format.wordsPerLine, words);
	for (size_t y = 0; y < format.lines; y++)
		writer.appendSamples({ field.samples + y * field.stride, format.wordsPerLine },
				     words);
	writer.beginTrailer();
	writer.appendMarker(format.wordsPerLine, words);
}

class MemoryPort : public StreamPort
{
public:
	explicit MemoryPort(std::vector<uint16_t> words) : words_(std::move(words)) {}

	void start(unsigned /* wordsPerLine */, unsigned /* linesPerField */) override {}
	void stop() override {}

	size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds /* timeout */) override
	{
		if (left_.empty())
			left_ = std::as_bytes(std::span(words_));

		const size_t count = std::min(buffer.size(), left_.size());
		std::memcpy(buffer.data(), left_.data(), count);
		left_ = left_.subspan(count);
		return count;
	}

private:
	std::vector<uint16_t> words_;
	std::span<const std::byte> left_;
};

class RepeatingSource : public FrameSource
{
public:
	RepeatingSource(const SourceInfo &info, const pipeline::Frame &frame, FtdiStandIn *chip)
		: info_(info), layout_(frameLayout(info.sensor, info.sensor.modes[0])),
		  format_{ layout_.lineLength * info.format.samplesPerPixel,
			   layout_.fieldLines[0] },
		  reader_(format_, layout_.fieldLines.size()), frame_{ frame }
	{
		std::vector<uint16_t> words;
		for (unsigned index = 0; index < layout_.fieldLines.size(); index++)
			appendLines(format_, index, frame.fields[index], words);

		if (chip)
			chip->record(std::as_bytes(std::span(words)));
		port_ = chip ? chip->open() : std::make_unique<MemoryPort>(std::move(words));
		port_->start(format_.wordsPerLine, format_.lines + 2);
	}

	const SourceInfo &info() const override { return info_; }
	void start(const CompiledMode &, const ExposureRequest &) override {}
	void stop() noexcept override {}
	const RawFrame &frame() const override { return frame_; }
	void apply(const ExposureRequest &) noexcept override {}
	Health health() const override { return {}; }

	Wait next(const Cancel &) noexcept override
	{
		const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);

		reader_.restart();
		while (!reader_.read(*port_, std::chrono::seconds(1))) {
			if (std::chrono::steady_clock::now() > deadline)
				return Wait::Failed;
		}
		frame_.fields = reader_.fields();
		return Wait::Frame;
	}

private:
	SourceInfo info_;
	FrameLayout layout_;
	fpga::StreamFormat format_;
	std::unique_ptr<StreamPort> port_;
	FrameReader reader_;
	RawFrame frame_;
};

} /* namespace */

LivePath::LivePath(const SourceInfo &info, const pipeline::Frame &frame,
		   const pipeline::Config &config, Link link)
	: chip_(link == Link::Usb ? std::make_unique<FtdiStandIn>() : nullptr),
	  source_(std::make_unique<RepeatingSource>(info, frame, chip_.get())), camera_(*source_)
{
	camera_.start(camera_.info().sensor.modes[0], config);
	stride_ = minimumStride(config.format, camera_.size().width);
	picture_.resize(imageBytes(config.format, stride_, camera_.size().height));
}

void LivePath::send()
{
	if (chip_)
		chip_->play();
}

void LivePath::receive()
{
	if (camera_.next(kNever) != Wait::Frame)
		throw std::runtime_error("the stream gave no frame");
}

void LivePath::render()
{
	camera_.render({ picture_.data(), stride_ });
}

} /* namespace interline::test */
