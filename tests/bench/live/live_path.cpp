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

/* It copies each byte once, as the kernel or the V4L2 receiver does for a real port. */
class MemoryPort : public StreamPort
{
public:
	MemoryPort(const fpga::StreamFormat &format, unsigned fields, const pipeline::Frame &frame)
	{
		fpga::StreamWriter writer;
		for (unsigned index = 0; index < fields; index++) {
			const auto [samples, stride] = frame.fields[index];
			writer.beginHeader({ .field = uint8_t(index), .count = uint16_t(index) });
			writer.appendMarker(format.wordsPerLine, words_);
			for (size_t y = 0; y < format.lines; y++)
				writer.appendSamples({ samples + y * stride, format.wordsPerLine },
						     words_);
			writer.beginTrailer();
			writer.appendMarker(format.wordsPerLine, words_);
		}
	}

	void start(unsigned /* wordsPerLine */, unsigned /* linesPerField */) override {}
	void stop() override { left_ = std::as_bytes(std::span(words_)); }

	size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds /* timeout */) override
	{
		const size_t count = std::min(buffer.size(), left_.size());
		std::memcpy(buffer.data(), left_.data(), count);
		left_ = left_.subspan(count);
		return count;
	}

	bool empty() const { return left_.empty(); }

private:
	std::vector<uint16_t> words_;
	std::span<const std::byte> left_;
};

class RepeatingSource : public FrameSource
{
public:
	RepeatingSource(const SourceInfo &info, const pipeline::Frame &frame)
		: info_(info), layout_(frameLayout(info.sensor, info.sensor.modes[0])),
		  format_{ layout_.lineLength * info.format.samplesPerPixel,
			   layout_.fieldLines[0] },
		  port_(format_, layout_.fieldLines.size(), frame),
		  reader_(format_, layout_.fieldLines.size()), frame_{ frame }
	{
	}

	const SourceInfo &info() const override { return info_; }
	void start(const CompiledMode &, const ExposureRequest &) override {}
	void stop() noexcept override {}
	const RawFrame &frame() const override { return frame_; }
	void apply(const ExposureRequest &) noexcept override {}
	Health health() const override { return {}; }

	Wait next(const Cancel &) noexcept override
	{
		port_.stop();
		reader_.restart();
		while (!reader_.read(port_, {})) {
			if (port_.empty())
				return Wait::Failed;
		}
		frame_.fields = reader_.fields();
		return Wait::Frame;
	}

private:
	SourceInfo info_;
	FrameLayout layout_;
	fpga::StreamFormat format_;
	MemoryPort port_;
	FrameReader reader_;
	RawFrame frame_;
};

} /* namespace */

LivePath::LivePath(const SourceInfo &info, const pipeline::Frame &frame,
		   const pipeline::Config &config)
	: source_(std::make_unique<RepeatingSource>(info, frame)), camera_(*source_)
{
	camera_.start(camera_.info().sensor.modes[0], config);
	stride_ = minimumStride(config.format, camera_.size().width);
	picture_.resize(imageBytes(config.format, stride_, camera_.size().height));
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
