/* SPDX-License-Identifier: MIT */
/* The camera as an INDI CCD. docs/astronomy.md lists its properties. */

#pragma once

#include <exception>
#include <memory>
#include <optional>

#include <indiccd.h>
#include <indipropertytext.h>

#include "camera/cooler/cooler.h"
#include "indi/exposer.h"

namespace interline::indi {

class Driver : public INDI::CCD
{
public:
	Driver();

	void ISGetProperties(const char *device) override;
	bool ISNewNumber(const char *device, const char *name, double values[], char *names[],
			 int count) override;

protected:
	const char *getDefaultName() override { return "Interline CCD"; }
	bool initProperties() override;
	bool updateProperties() override;
	bool saveConfigItems(FILE *file) override;
	bool Connect() override;
	bool Disconnect() override;

	bool SetCaptureFormat(uint8_t index) override;
	bool UpdateCCDFrame(int x, int y, int width, int height) override;
	bool UpdateCCDBin(int horizontal, int vertical) override;

	bool StartExposure(float duration) override;
	bool AbortExposure() override;
	bool StartStreaming() override;
	bool StopStreaming() override;
	void addFITSKeywords(INDI::CCDChip *chip) override;

	int SetTemperature(double temperature) override;
	/* It would report success at the first touch of the set point. */
	void checkTemperatureTarget() override {}

private:
	/*
	 * INDI calls from C, so no exception may leave. False after one, which the client is told.
	 */
	template<typename Action>
	bool attempt(const Action &action)
	{
		try {
			action();
			return true;
		} catch (const std::exception &error) {
			LOGF_ERROR("%s", error.what());
			return false;
		}
	}

	void declareCamera();
	void offerBinning(unsigned most);
	void declareMode();
	void declareMosaic();
	void requireIdle();

	Job jobFor(double exposure);
	void countDown();
	void receive();
	void deliver(formats::Raster picture);

	void initCooling();
	void switchCooler();
	void watchCooler();

	std::unique_ptr<Exposer> exposer_;
	const Mode *mode_ = nullptr; /* one of the sensor's own */
	int callback_ = -1;
	INDI::Timer countdown_;
	INDI::Timer coolerWatch_;

	formats::Metadata delivered_; /* under ccdBufferLock */
	std::optional<double> lastSetPoint_;
	CoolerStatus lastCooler_;

	INDI::PropertyText camera_{ 2 };
	INDI::PropertyNumber gain_{ 1 };
	INDI::PropertyNumber speed_{ 1 };
	INDI::PropertySwitch calibration_{ 2 };
	INDI::PropertySwitch cooler_{ 2 };
	INDI::PropertyNumber coolerPower_{ 1 };
};

} /* namespace interline::indi */
