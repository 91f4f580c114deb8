/* SPDX-License-Identifier: MIT */
/* A cooler on Linux's thermometers and PWM, with a thread of its own. */

#include "camera/cooler/real_cooler.h"

#include <atomic>
#include <condition_variable>
#include <ctime>
#include <stdexcept>
#include <thread>
#include <utility>

#include "base/log.h"
#include "base/time.h"
#include "camera/cooler/pwm.h"
#include "camera/cooler/thermometer.h"

namespace interline {

namespace {

/* In seconds. Unlike the monotonic clock, it tells of a suspend. */
double sinceBoot()
{
	timespec time = {};
	clock_gettime(CLOCK_BOOTTIME, &time);
	return double(time.tv_sec) + 1e-9 * double(time.tv_nsec);
}

class RealCooler final : public Thermostat
{
public:
	explicit RealCooler(const CoolerSpec &spec) : Thermostat(spec), spec_(spec)
	{
		ensureOff();
		measure();
		thread_ = std::jthread([this](const std::stop_token &stop) { run(stop); });
	}

	CoolerStatus status() override;
	void hold(std::optional<double> setPoint) override;

private:
	void drive(double power) override;
	void ensureOff();
	void run(const std::stop_token &stop);
	void measure();
	bool hangs() const { return sinceBoot() - measured_ > Regulator::kLongestSilence; }

	CoolerSpec spec_;
	std::atomic<double> measured_ = sinceBoot();

	std::mutex mutex_; /* guards these two, and is never held while calling the base */
	std::unique_ptr<Pwm> pwm_;
	std::string complaint_; /* why there is no temperature, if there is none */

	std::jthread thread_;
};

/* While the thermometer's driver hangs, so does the regulator, and the guard cuts the power. */
CoolerStatus RealCooler::status()
{
	if (hangs())
		return { .state = CoolerStatus::State::Failed,
			 .fault = "the thermometer does not answer" };

	CoolerStatus status = Thermostat::status();
	const std::lock_guard lock(mutex_);
	if (!status.temperature)
		status.fault = complaint_;
	return status;
}

void RealCooler::hold(std::optional<double> setPoint)
{
	if (setPoint) {
		if (const CoolerStatus now = status(); !now.temperature)
			throw std::runtime_error("the cooler has no thermometer: " + now.fault);

		const std::lock_guard lock(mutex_);
		if (!pwm_)
			pwm_ = std::make_unique<Pwm>(spec_);
	} else {
		ensureOff();
	}

	Thermostat::hold(setPoint);
}

/* "Off" must be true also of a PWM that another has left running. The camera works without it. */
void RealCooler::ensureOff()
{
	const std::lock_guard lock(mutex_);

	try {
		if (!pwm_)
			cutAbandonedPwm(spec_);
	} catch (const std::exception &error) {
		log::warning(std::string("the cooler may be on: ") + error.what());
	}
}

/* A PWM that fails is let go, which has its guard try too. The next hold() opens it anew. */
void RealCooler::drive(double power)
{
	const std::lock_guard lock(mutex_);

	try {
		if (pwm_)
			pwm_->set(hangs() ? 0 : power);
	} catch (const std::exception &) {
		pwm_.reset();
		throw;
	}
}

void RealCooler::run(const std::stop_token &stop)
{
	std::mutex mutex;
	std::condition_variable_any never;
	std::unique_lock lock(mutex);

	while (!never.wait_for(lock, stop, toDuration(Regulator::kInterval),
			       [&] { return stop.stop_requested(); }))
		measure();
}

void RealCooler::measure()
{
	std::optional<double> reading;
	std::string complaint = "the thermometer gives no sound reading";
	try {
		reading = readThermometer(spec_.thermometer);
	} catch (const std::exception &error) {
		complaint = error.what();
	}

	std::unique_lock lock(mutex_);
	complaint_ = std::move(complaint);
	lock.unlock();

	const double now = sinceBoot();
	step(reading, now - measured_.exchange(now));
}

} /* namespace */

std::unique_ptr<Thermostat> makeRealCooler(const CoolerSpec &spec)
{
	return std::make_unique<RealCooler>(spec);
}

} /* namespace interline */
