/* SPDX-License-Identifier: MIT */
/* The camera as an INDI CCD: the cooler. The daemon regulates, and this only asks and tells. */

#include <stdexcept>

#include "indi/driver.h"

namespace interline::indi {

using State = CoolerStatus::State;

namespace {

IPState lightFor(State state)
{
	switch (state) {
	case State::Off:
		return IPS_IDLE;
	case State::Steady:
		return IPS_OK;
	case State::Failed:
		return IPS_ALERT;
	default:
		return IPS_BUSY;
	}
}

void cool(Exposer *exposer, std::optional<double> setPoint)
{
	if (!exposer)
		throw std::runtime_error("there is no cooler");
	exposer->cool(setPoint);
}

} /* namespace */

void Driver::initCooling()
{
	plain(TemperatureNP).np[0].min = kColdestSetPoint;
	plain(TemperatureNP).np[0].max = kWarmestSetPoint;
	/* The board file has the ramp. INDI's own, in steps of a minute, stays at none. */
	TemperatureRampNP[RAMP_SLOPE].setMax(0);
	TemperatureRampNP[RAMP_SLOPE].setValue(0);

	cooler_[INDI_ENABLED].fill("COOLER_ON", "On", ISS_OFF);
	cooler_[INDI_DISABLED].fill("COOLER_OFF", "Off", ISS_ON);
	cooler_.fill(getDeviceName(), "CCD_COOLER", "Cooler", MAIN_CONTROL_TAB, IP_RW, ISR_1OFMANY,
		     0, IPS_IDLE);
	cooler_.onUpdate([this] { switchCooler(); });

	coolerPower_[0].fill("CCD_COOLER_VALUE", "Power (%)", "%.0f", 0, 100, 1, 0);
	coolerPower_.fill(getDeviceName(), "CCD_COOLER_POWER", "Cooler power", MAIN_CONTROL_TAB,
			  IP_RO, 0, IPS_IDLE);
}

/* INDI's codes: 0 for under way, and -1 for failure. */
int Driver::SetTemperature(double temperature)
{
	if (!attempt([&] { cool(exposer_.get(), temperature); }))
		return -1;

	lastSetPoint_ = temperature;
	return 0;
}

/* Before any set point was given, "on" holds the present temperature. */
void Driver::switchCooler()
{
	const bool on = cooler_[INDI_ENABLED].getState() == ISS_ON;
	const double setPoint = lastSetPoint_.value_or(plain(TemperatureNP).np[0].value);

	const bool done =
		attempt([&] { cool(exposer_.get(), on ? std::optional(setPoint) : std::nullopt); });
	lastCooler_.setPoint.reset();

	cooler_.setState(done ? IPS_OK : IPS_ALERT);
	cooler_.apply();
}

void Driver::watchCooler()
{
	std::optional<CoolerStatus> answer;
	attempt([&] { answer = exposer_->coolerStatus(); });
	if (!answer)
		return;

	const CoolerStatus &status = *answer;
	if (status.state == State::Failed && lastCooler_.state != State::Failed)
		LOGF_ERROR("The cooler has stopped: %s", status.fault.c_str());
	else if (lastCooler_.setPoint && status.state == State::Off)
		LOG_WARN("The cooler is off, as it is after a restart of the daemon");
	lastCooler_ = status;
	if (status.setPoint)
		lastSetPoint_ = status.setPoint;

	INumberVectorProperty &temperature = plain(TemperatureNP);
	temperature.np[0].value = status.temperature.value_or(temperature.np[0].value);
	temperature.s = lightFor(status.state);
	IDSetNumber(&temperature, nullptr);

	coolerPower_[0].setValue(100 * status.power);
	coolerPower_.setState(lightFor(status.state));
	coolerPower_.apply();

	if (const int index = status.setPoint ? INDI_ENABLED : INDI_DISABLED;
	    cooler_.findOnSwitchIndex() != index) {
		cooler_.reset();
		cooler_[index].setState(ISS_ON);
		cooler_.apply();
	}
}

} /* namespace interline::indi */
