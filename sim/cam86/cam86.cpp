/* SPDX-License-Identifier: MIT */
/* A simulated cam86 or Cam87: its FT2232H, and the passing of time. */

#include "sim/cam86/cam86.h"

#include <algorithm>
#include <array>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include <fmt/core.h>

#include "base/time.h"
#include "sim/cam86/head.h"

namespace interline::sim::cam86 {

using namespace std::chrono_literals;

namespace {

/* Channel B. A Cam87 leaves the first three open. */
enum Bdbus : uint8_t {
	Sload = 0x01,
	Sclk = 0x02,
	Sdata = 0x04,
	Running = 0x10,
	Clock = 0x20,
	Miso = 0x40,
	Mosi = 0x80,
};

/*
 * Assumed. FTDI's notes give 16 for older chips, but the firmware follows the public drivers'
 * 20,000 baud only if this is from 1.1 to 5.5.
 */
constexpr unsigned kBytesPerBaud = 5;
/* Assumed: a microframe each way. */
constexpr Time kRoundTrip = 250us;

/* Bytes come in steps of about a row. The sensor's temperature follows in the longer ones. */
constexpr Time kReadStep = 2ms;
constexpr Time kSleepStep = 100ms;

std::unique_ptr<Microcontroller> fit(const Cam86Options &options, Circuit &circuit)
{
	using Firmware = Cam86Options::Firmware;

	if (options.microcontroller)
		return options.microcontroller(circuit);
	if (options.firmware == Firmware::Cam87)
		return makeCam87(circuit);
	return options.firmware == Firmware::Original ? makeOriginal(circuit)
						      : makeAxsdenied(circuit);
}

class Camera : public Cam86
{
public:
	Camera(const Device &device, const Cam86Options &options)
		: cam87_(options.firmware == Cam86Options::Firmware::Cam87), paced_(options.paced),
		  head_(device, options, fifo_), microcontroller_(fit(options, head_))
	{
	}

	std::string serial() override;
	void open(uint8_t outputs, unsigned baud) override;
	void close() noexcept override;
	void exchange(std::span<const uint8_t> out, std::span<uint8_t> in) override;
	void listen() override;
	size_t read(std::span<uint8_t> buffer, Time timeout) override;
	Time now() override;
	void sleep(Time duration) override;

	void setScene(const Scene &scene) override { (enter(), head_.ccd().setScene(scene)); }
	void setLight(const Light &light) override { (enter(), head_.ccd().setLight(light)); }
	void resetView() override { (enter(), head_.resetView()); }
	void setAmbient(double celsius) override;
	void setPeltier(const PeltierTraits &traits) override;
	void stallHost(size_t after, Time duration) override;
	void unplug(size_t after, Time duration) override;

	double temperature() override { return (enter(), head_.peltier().temperature()); }
	double sinkTemperature() override { return (enter(), head_.peltier().sinkTemperature()); }
	double coolerPower() override { return (enter(), head_.coolerPower()); }
	bool amplifierOn() override { return (enter(), head_.amplifierOn()); }
	Time exposure() override { return (enter(), head_.exposure()); }

private:
	using Lock = std::unique_lock<std::mutex>;

	/*
	 * Takes the lock, and brings a paced camera up to date. As a temporary, the lock lasts to
	 * the end of its statement.
	 */
	Lock enter();
	void advance(Time until);
	void keepPace(Lock &lock, Time until) const;
	void requirePlugged();
	void requireOpen();
	void setPins(uint8_t pins);
	void followConverterPort(uint8_t rose, uint8_t moved);

	const bool cam87_;
	const bool paced_;
	std::mutex mutex_;
	Fifo fifo_;
	Head head_;
	std::unique_ptr<Microcontroller> microcontroller_;
	const Time epoch_ = monotonicNow();
	Time time_{};

	bool open_ = false;
	Time byteTime_{};
	uint8_t outputs_ = 0;
	/* Assumed: it is 0 on a chip that was just plugged in, and stays over close(). */
	uint8_t latch_ = 0;
	uint8_t pins_ = Sload | Running;
	uint32_t converterWord_ = 0;
	unsigned converterBits_ = 0;
};

Camera::Lock Camera::enter()
{
	Lock lock(mutex_);
	if (paced_)
		advance(monotonicNow() - epoch_);
	return lock;
}

void Camera::advance(Time until)
{
	while (time_ < until) {
		time_ = std::min(until, time_ + kSleepStep);
		head_.advance(microcontroller_->run(time_));
	}
}

void Camera::keepPace(Lock &lock, Time until) const
{
	if (!paced_)
		return;

	lock.unlock();
	std::this_thread::sleep_for(epoch_ + until - monotonicNow());
	lock.lock();
}

void Camera::requirePlugged()
{
	if (fifo_.takeUnplugging()) {
		open_ = false;
		latch_ = 0;
	}
	if (!fifo_.plugged(time_))
		throw std::system_error(ENODEV, std::generic_category(), "the simulated cam86");
}

void Camera::requireOpen()
{
	requirePlugged();
	if (!open_)
		throw std::system_error(ENODEV, std::generic_category(), "the simulated cam86");
}

std::string Camera::serial()
{
	const Lock lock = enter();
	requirePlugged();
	return cam87_ ? "CAM87" : "CAM86";
}

void Camera::open(uint8_t outputs, unsigned baud)
{
	const Lock lock = enter();
	requirePlugged();
	if (!baud)
		throw std::system_error(EINVAL, std::generic_category(), "the simulated cam86");
	if (outputs & Miso)
		head_.breach("BDBUS6 is driven from both ends");

	open_ = true;
	outputs_ = outputs;
	byteTime_ = Time(1s) / (int64_t{ kBytesPerBaud } * baud);
	fifo_.listen(false);
	setPins(latch_);
}

void Camera::close() noexcept
{
	const Lock lock(mutex_);
	open_ = false;
	fifo_.listen(false);
}

void Camera::exchange(std::span<const uint8_t> out, std::span<uint8_t> in)
{
	Lock lock = enter();
	requireOpen();

	for (size_t i = 0; i < out.size(); i++) {
		const uint8_t before = (pins_ & ~Miso) | (microcontroller_->output() ? Miso : 0);
		setPins(latch_ = out[i]);
		if (i < in.size())
			in[i] = before;
		advance(time_ + byteTime_);
	}
	advance(time_ + kRoundTrip);
	keepPace(lock, time_);
}

void Camera::setPins(uint8_t pins)
{
	/* An input is pulled up. */
	pins |= ~outputs_;
	const uint8_t moved = std::exchange(pins_, pins) ^ pins;
	const uint8_t rose = moved & pins;

	if ((rose & Clock) && !(pins & Running))
		head_.breach("the clock moves during a reset, which is how firmware is written");
	microcontroller_->setInputs(
		time_, { bool(pins & Running), bool(pins & Clock), bool(pins & Mosi) });

	/* Assumed: as the microcontroller lets go of its pins, all comes to rest. */
	if (moved & ~pins & Running) {
		head_.vertical(time_, 0x4f);
		head_.cool(time_, false);
	}
	/* The original viewer drops two bytes that a reset leaves in channel A. */
	if (rose & Running)
		fifo_.write(time_, 0ns, std::array<uint8_t, 2>{});

	if (!cam87_)
		followConverterPort(rose, moved);
}

void Camera::followConverterPort(uint8_t rose, uint8_t moved)
{
	if ((rose & Sclk) && !(pins_ & Sload)) {
		if (moved & (Sdata | Sload))
			head_.breach("the AD9826's SDATA or SLOAD moves as its SCLK rises");
		converterWord_ = converterWord_ << 1 | bool(pins_ & Sdata);
		converterBits_++;
	}
	if (!(rose & Sload))
		return;

	const unsigned bits = std::exchange(converterBits_, 0);
	if (bits == 16)
		head_.converterWord(converterWord_);
	else if (bits)
		head_.breach(fmt::format("the AD9826 gets a word of {} bits", bits));
}

void Camera::listen()
{
	const Lock lock = enter();
	requireOpen();
	fifo_.listen(true);
}

/* A machine that cannot keep pace gets every byte, late. */
size_t Camera::read(std::span<uint8_t> buffer, Time timeout)
{
	Lock lock(mutex_);
	const Time deadline = (paced_ ? monotonicNow() - epoch_ : time_) + timeout;

	for (;;) {
		if (const size_t count = fifo_.read(time_, buffer))
			return count;
		requireOpen();
		if (time_ >= deadline)
			return 0;

		const Time next = std::min(deadline, time_ + kReadStep);
		keepPace(lock, next);
		advance(next);
	}
}

Time Camera::now()
{
	return paced_ ? monotonicNow() : (enter(), time_);
}

void Camera::sleep(Time duration)
{
	if (paced_)
		return std::this_thread::sleep_for(duration);

	const Lock lock = enter();
	advance(time_ + duration);
}

void Camera::setAmbient(double celsius)
{
	const Lock lock = enter();
	head_.peltier().traits.ambient = celsius;
}

void Camera::setPeltier(const PeltierTraits &traits)
{
	const Lock lock = enter();
	head_.peltier().traits = traits;
}

void Camera::stallHost(size_t after, Time duration)
{
	const Lock lock = enter();
	fifo_.stall(time_, { after, duration });
}

void Camera::unplug(size_t after, Time duration)
{
	const Lock lock = enter();
	fifo_.unplug(time_, { after, duration });
}

} /* namespace */

} /* namespace interline::sim::cam86 */

namespace interline::sim {

std::unique_ptr<Cam86> Cam86::create(const Device &device, const Cam86Options &options)
{
	return std::make_unique<cam86::Camera>(device, options);
}

} /* namespace interline::sim */
