/* SPDX-License-Identifier: MIT */
/* The camera as an INDI CCD: connecting, and the properties that describe it. */

#include "indi/driver.h"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include <fmt/core.h>

#include "base/decibels.h"
#include "camera/control/client.h"
#include "formats/keywords.h"
#include "sensor_db/frame_layout.h"
#include "sensor_db/readout.h"

namespace interline::indi {

namespace {

constexpr unsigned kBitsPerPixel = 16;
constexpr int kCountdownMilliseconds = 500;
constexpr int kCoolerMilliseconds = 1000;

enum CameraText {
	Name,
	SimulatedSensor,
};

/* For a property that is only looked at when it is needed. */
template<typename Property>
void acceptUpdates(Property &property)
{
	property.onUpdate([&property] {
		property.setState(IPS_OK);
		property.apply();
	});
}

} /* namespace */

Driver::Driver()
{
	setVersion(INTERLINE_MAJOR, INTERLINE_MINOR);
	countdown_.callOnTimeout([this] { countDown(); });
	coolerWatch_.callOnTimeout([this] { watchCooler(); });
}

bool Driver::initProperties()
{
	INDI::CCD::initProperties();
	SetCCDCapability(CCD_CAN_ABORT | CCD_CAN_BIN | CCD_CAN_SUBFRAME | CCD_HAS_STREAMING);
	PrimaryCCD.setMinMaxStep("CCD_EXPOSURE", "CCD_EXPOSURE_VALUE", 0, kMaxExposure, 1, false);
	offerBinning(Readout::kMaxBin);

	camera_[Name].fill("NAME", "Name or socket", "");
	camera_[SimulatedSensor].fill("SIMULATED_SENSOR", "Sensor in simulation", "");
	camera_.fill(getDeviceName(), "CAMERA", "Camera", CONNECTION_TAB, IP_RW, 0, IPS_IDLE);
	acceptUpdates(camera_);

	gain_[0].fill("GAIN", "Gain (dB)", "%.1f", 0, 0, 1, 0);
	gain_.fill(getDeviceName(), "CCD_GAIN", "Gain", MAIN_CONTROL_TAB, IP_RW, 0, IPS_IDLE);
	acceptUpdates(gain_);

	speed_[0].fill("SLOW", "Pixel clock divided by", "%.0f", 1, Readout::kMaxSlow, 1, 1);
	speed_.fill(getDeviceName(), "CCD_SPEED", "Speed", IMAGE_SETTINGS_TAB, IP_RW, 0, IPS_IDLE);
	acceptUpdates(speed_);

	calibration_[INDI_ENABLED].fill("INDI_ENABLED", "Apply to lights", ISS_OFF);
	calibration_[INDI_DISABLED].fill("INDI_DISABLED", "Off", ISS_ON);
	calibration_.fill(getDeviceName(), "CCD_CALIBRATION", "Calibration", IMAGE_SETTINGS_TAB,
			  IP_RW, ISR_1OFMANY, 0, IPS_IDLE);
	acceptUpdates(calibration_);

	initCooling();
	addDebugControl();
	addSimulationControl();
	return true;
}

void Driver::ISGetProperties(const char *device)
{
	INDI::CCD::ISGetProperties(device);

	if (!getProperty(camera_.getName()).isValid()) {
		defineProperty(camera_);
		loadConfig(camera_);
	}
}

bool Driver::updateProperties()
{
	INDI::CCD::updateProperties();

	std::vector<INDI::Property> own = { gain_, calibration_ };
	if (speed_[0].getMax() > 1)
		own.insert(own.begin() + 1, speed_);
	if (HasCooler())
		own.insert(own.end(), { cooler_, coolerPower_ });
	for (INDI::Property &property : own) {
		if (isConnected())
			defineProperty(property);
		else
			deleteProperty(property);
	}

	if (isConnected()) {
		attempt([&] { declareMode(); });
		watchCooler();
	}
	return true;
}

bool Driver::saveConfigItems(FILE *file)
{
	camera_.save(file);
	gain_.save(file);
	speed_.save(file);
	calibration_.save(file);
	return INDI::CCD::saveConfigItems(file);
}

bool Driver::Connect()
{
	const bool opened = attempt([&] {
		exposer_ = std::make_unique<Exposer>(
			isSimulation() ? "" : findControlSocket(camera_[Name].getText()),
			camera_[SimulatedSensor].getText());
		declareCamera();
	});
	if (!opened)
		return false;

	callback_ = IEAddCallback(
		exposer_->events(), [](int, void *self) { static_cast<Driver *>(self)->receive(); },
		this);
	countdown_.start(kCountdownMilliseconds);
	coolerWatch_.start(kCoolerMilliseconds);
	LOGF_INFO("Connected to camera '%s' (%s)", exposer_->info().name.c_str(),
		  exposer_->info().sensor.name.c_str());
	return true;
}

/* The daemon's cooler goes on, so that a client's crash does not warm the sensor. */
bool Driver::Disconnect()
{
	if (Streamer->isStreaming())
		Streamer->setStream(false);
	if (PrimaryCCD.isExposing())
		PrimaryCCD.setExposureFailed();

	countdown_.stop();
	coolerWatch_.stop();
	IERmCallback(callback_);
	exposer_.reset();
	mode_ = nullptr;
	return true;
}

/* The sensor file's modes are INDI's capture formats. */
void Driver::declareCamera()
{
	const SourceInfo &info = exposer_->info();
	const std::vector<Mode> &modes = info.sensor.modes;

	m_CaptureFormats.clear();
	CaptureFormatSP.resize(0);
	for (const Mode &mode : modes)
		addCaptureFormat({ mode.name, mode.name, kBitsPerPixel, &mode == &modes.front() });
	if (!CaptureFormatSP.findOnSwitch())
		CaptureFormatSP[0].setState(ISS_ON);
	mode_ = &modes.at(CaptureFormatSP.findOnSwitchIndex());

	gain_[0].setMax(toDecibels(info.maxGain));
	offerBinning(info.fixedTiming ? info.fixedTiming->bin : Readout::kMaxBin);
	speed_[0].setMax(info.fixedTiming ? 1 : Readout::kMaxSlow);
	speed_[0].setValue(std::min(speed_[0].getValue(), speed_[0].getMax()));
	lastCooler_ = {};

	/* A board's mechanical shutter opens for every exposure, so it cannot make a dark. */
	uint32_t abilities =
		GetCCDCapability() & ~(CCD_HAS_BAYER | CCD_HAS_COOLER | CCD_HAS_SHUTTER);
	if (exposer_->simulated())
		abilities |= CCD_HAS_SHUTTER;
	if (exposer_->hasCooler())
		abilities |= CCD_HAS_COOLER;
	if (!formats::bayerLetters(frameLayout(info.sensor, *mode_).mosaic).empty())
		abilities |= CCD_HAS_BAYER;
	SetCCDCapability(abilities);
}

void Driver::offerBinning(unsigned most)
{
	for (const char *side : { "HOR_BIN", "VER_BIN" })
		PrimaryCCD.setMinMaxStep("CCD_BINNING", side, 1, most, 1, false);
}

void Driver::declareMode()
{
	const Shot blank = shotOf(exposer_->info(), *mode_);
	const FrameLayout &layout = blank.source.layout;

	SetCCDParams(layout.width(), layout.height(), kBitsPerPixel,
		     blank.metadata.pixelWidth.value_or(0), blank.metadata.pixelHeight.value_or(0));
	Streamer->setSize(layout.width(), layout.height());
	declareMosaic();
}

/* As INDI's cameras do: the pattern at the sensor's corner. Each FITS has its own window's. */
void Driver::declareMosaic()
{
	if (!HasBayer())
		return;

	IUSaveText(&BayerT[0], "0");
	IUSaveText(&BayerT[1], "0");
	IUSaveText(
		&BayerT[2],
		formats::bayerLetters(frameLayout(exposer_->info().sensor, *mode_).mosaic).c_str());
	IDSetText(&BayerTP, nullptr);
}

/* INDI sizes a picture by the frame and the binning that stand when it arrives. */
void Driver::requireIdle()
{
	if (!exposer_)
		throw std::runtime_error("the camera is not connected");
	if (PrimaryCCD.isExposing() || Streamer->isBusy())
		throw std::runtime_error(
			"the camera is busy: end the exposure or the stream first");
}

bool Driver::SetCaptureFormat(uint8_t index)
{
	return attempt([&] {
		if (exposer_ && mode_ == &exposer_->info().sensor.modes.at(index))
			return;

		requireIdle();
		mode_ = &exposer_->info().sensor.modes.at(index);
		declareMode();
	});
}

/* Clients set the frame and the binning in either order, so only a job checks both together. */
bool Driver::UpdateCCDFrame(int x, int y, int width, int height)
{
	INDI::CCDChip &chip = PrimaryCCD;

	return attempt([&] {
		if (x == chip.getSubX() && y == chip.getSubY() && width == chip.getSubW() &&
		    height == chip.getSubH())
			return;

		requireIdle();
		if (width > chip.getXRes() - x || height > chip.getYRes() - y)
			throw std::runtime_error(fmt::format("the frame must lie within {}x{}",
							     chip.getXRes(), chip.getYRes()));
		chip.setFrame(x, y, width, height);
	});
}

bool Driver::UpdateCCDBin(int horizontal, int vertical)
{
	return attempt([&] {
		if (horizontal == PrimaryCCD.getBinX() && vertical == PrimaryCCD.getBinY())
			return;

		requireIdle();
		if (std::min(horizontal, vertical) < 1 ||
		    std::max(horizontal, vertical) > int{ Readout::kMaxBin })
			throw std::runtime_error(
				fmt::format("binning must be from 1 to {}", Readout::kMaxBin));
		checkReadout(exposer_->info(),
			     { .binX = unsigned(horizontal), .binY = unsigned(vertical) });
		PrimaryCCD.setBin(horizontal, vertical);
	});
}

} /* namespace interline::indi */
