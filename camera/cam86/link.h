/* SPDX-License-Identifier: MIT */
/* The commands of a cam86's microcontroller and converter, over the pins of its FT2232H. */

#pragma once

#include <optional>
#include <string>

#include "base/ft2232.h"
#include "camera/cam86/firmware.h"

namespace interline::cam86 {

/* Pairs of rows, as the sensor gives them. */
struct RowPairs {
	unsigned first;
	unsigned count;
	bool binned;
};

/* What the converter is set to. */
struct Levels {
	bool operator==(const Levels &) const = default;

	unsigned gainCode;
	int offsetCode;
};

/* It throws std::system_error for the chip, and BoardError for the firmware. */
class Link
{
public:
	/* Opens the chip, which may restart the firmware. Its name overrules `cam87`. */
	Link(Ft2232 &chip, bool cam87);
	~Link();
	Link(const Link &) = delete;
	Link &operator=(const Link &) = delete;

	Ft2232 &chip() const { return chip_; }
	const Firmware &firmware() const { return cam87_ ? kCam87 : kCam86; }
	/* In volts, at the converter's input. */
	double range() const { return cam87_ ? 2 : 4; }
	/* It writes each new level and set point to flash memory, which wears. */
	bool storesSettings() const { return cam87_; }
	/* While it stores one, any command waits, for up to a second. */
	bool listening() const { return chip_.now() >= storedBy_; }

	/* Asks once. When the firmware first answers, this sets it up, with the cooler off. */
	bool greet();
	/* The rest is for after that. */
	const std::string &description() const { return description_; }
	/* Throws if the firmware no longer answers, or has restarted and lost its settings. */
	void check();

	void setLevels(const Levels &levels);
	void prepareFrame(const RowPairs &rows, const ExposurePlan &plan);
	/* For a plan that is the host's. These two return when the command was sent. */
	std::chrono::nanoseconds beginExposure();
	/* A cam86 then hears nothing until it has sent the frame. */
	std::chrono::nanoseconds requestFrame();

	/* In degrees Celsius. */
	double temperature();
	/* From 0 to 1. */
	double coolerPower();
	/* Without a target the cooler is off. */
	void cool(std::optional<double> target);

private:
	enum class Command : uint8_t;

	uint16_t send(Command command, uint16_t parameter = 0);
	void store(Command command, uint16_t parameter);
	void waitUntilListening();
	void writeConverter(uint16_t word);
	bool answers();
	void setUpCam86();
	void setUpCam87();
	void setTarget(uint16_t code);

	Ft2232 &chip_;
	bool cam87_;
	std::string description_;
	std::chrono::nanoseconds storedBy_{};

	/* What the camera has been told. */
	std::optional<Levels> levels_;
	uint16_t target_ = 0;
	bool cooling_ = false;
};

} /* namespace interline::cam86 */
