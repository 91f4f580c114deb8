/* SPDX-License-Identifier: MIT */
/* The camera as an INDI CCD: connecting, and the properties that describe it. */

#include "indi/driver.h"

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <vector>

#include "base/decibels.h"
#include "camera/control/client.h"
#include "formats/keywords.h"
#include "sensor_db/frame_layout.h"
#include "sensor_db/readout.h"

namespace interline::indi {

namespace {

/* In seconds. It covers a service that restarts, and loads its bitstream. */
constexpr double kDaemonWait = 30;
constexpr double kBrightestStars = 100;
constexpr int kCountdownMilliseconds = 500;
constexpr int kCoolerMilliseconds = 1000;

enum CameraText {
	Name,
	SimulatedSensor,
};

void tellClient(std::string_view text)
{
	IDMessage(nullptr, "[WARNING] Interline: %.*s", int(text.size()), text.data());
}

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

	patience_[0].fill("SECONDS", "Seconds", "%.0f", 0, 3600, 10, kDaemonWait);
	patience_.fill(getDeviceName(), "DAEMON_WAIT", "Wait for daemon", OPTIONS_TAB, IP_RW, 0,
		       IPS_IDLE);
	acceptUpdates(patience_);

	/* INDI sets this only on connecting, so settings saved earlier would bring back none. */
	if (const char *home = std::getenv("HOME"))
		IUSaveText(&plain(UploadSettingsTP).tp[UPLOAD_DIR], home);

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

	initScene();
	initCooling();
	addDebugControl();
	addSimulationControl();
	return true;
}

void Driver::initScene()
{
	scene_[Chart].fill("CHART", "Colour chart", ISS_ON);
	scene_[Stars].fill("STARS", "Stars", ISS_OFF);
	scene_.fill(getDeviceName(), "SIMULATED_SCENE", "Scene", OPTIONS_TAB, IP_RW, ISR_1OFMANY, 0,
		    IPS_IDLE);
	acceptUpdates(scene_);

	stars_[Blur].fill("BLUR", "Half-flux radius (pixels)", "%.1f", Lighting::kLeastBlur,
			  Lighting::kMostBlur, 0.5, Lighting().blur);
	stars_[Brightness].fill("BRIGHTNESS", "Brightness", "%g", 0, kBrightestStars, 0.1,
				Lighting().level);
	stars_.fill(getDeviceName(), "SIMULATED_STARS", "Stars", OPTIONS_TAB, IP_RW, 0, IPS_IDLE);
	acceptUpdates(stars_);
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
	const std::vector<std::string> earlier = propertyNames();
	INDI::CCD::updateProperties();

	std::vector<INDI::Property> own = { gain_, calibration_, patience_ };
	if (speed_[0].getMax() > 1)
		own.insert(own.begin() + 1, speed_);
	if (HasCooler())
		own.insert(own.end(), { cooler_, coolerPower_ });
	if (!isConnected() || exposer_->simulated())
		own.insert(own.end(), { scene_, stars_ });
	for (INDI::Property &property : own) {
		if (isConnected())
			defineProperty(property);
		else
			deleteProperty(property);
	}

	if (isConnected()) {
		attempt([&] { declareMode(); });
		loadSettings(earlier);
		watchCooler();
	}
	return true;
}

std::vector<std::string> Driver::propertyNames()
{
	std::vector<std::string> names;
	for (const INDI::Property &property : getProperties())
		names.emplace_back(property.getName());
	return names;
}

/*
 * Ekos asks for this, and a script does not. What was there before connecting stays as the user has
 * just set it, and INDI has restored the format already.
 */
void Driver::loadSettings(const std::vector<std::string> &except)
{
	for (const std::string &name : propertyNames()) {
		if (!std::ranges::count(except, name) && !CaptureFormatSP.isNameMatch(name))
			loadConfig(true, name.c_str());
	}
}

bool Driver::saveConfigItems(FILE *file)
{
	camera_.save(file);
	patience_.save(file);
	gain_.save(file);
	speed_.save(file);
	calibration_.save(file);
	scene_.save(file);
	stars_.save(file);
	return INDI::CCD::saveConfigItems(file);
}

bool Driver::Connect()
{
	const bool opened = attempt([&] {
		exposer_ = std::make_unique<Exposer>(
			isSimulation() ? "" : findControlSocket(camera_[Name].getText()),
			camera_[SimulatedSensor].getText(), tellClient);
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
	endStream();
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
	const Mosaic mosaic = frameLayout(info.sensor, *mode_).mosaic;
	if (!formats::bayerLetters(mosaic).empty())
		abilities |= CCD_HAS_BAYER;
	SetCCDCapability(abilities);

	/* PHD2 reads it only as it is defined. */
	declareMosaic(mosaic);
}

void Driver::offerBinning(unsigned most)
{
	for (const char *side : { "HOR_BIN", "VER_BIN" })
		PrimaryCCD.setMinMaxStep("CCD_BINNING", side, 1, most, 1, false);
}

} /* namespace interline::indi */
