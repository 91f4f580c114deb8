/* SPDX-License-Identifier: MIT */
/* The socket of a cam86's microcontroller. A model of a firmware fits it, and so does an emulator.
 */

#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace interline::sim::cam86 {

/* Since the camera was switched on. */
using Time = std::chrono::nanoseconds;

/* The rest of the camera. Calls for the sensor come in order of time, as do those for the cooler.
 */
class Circuit
{
public:
	virtual ~Circuit() = default;

	/* From bit 0: XV4, XSG2, XV3, XSG1, XV1, XV2, XSUB and the amplifier's supply. */
	virtual void vertical(Time at, uint8_t port) = 0;
	/* The levels that the port of the fast clocks has in turn. H2 is low before and after. */
	virtual void horizontal(Time at, Time length, std::span<const uint8_t> steps) = 0;
	virtual void cool(Time at, bool on) = 0;
	/* Only a Cam87's is wired to the AD9826's serial port. */
	virtual void converterWord(uint16_t word) = 0;
	/* What the DS18B20 would measure now, in sixteenths of a degree Celsius. */
	virtual int16_t thermometer() = 0;

	/* The lines that the sensor's vertical register holds. */
	virtual unsigned lines() const = 0;
	virtual void breach(const std::string &what) = 0;
};

class Microcontroller
{
public:
	struct Inputs {
		bool running = true; /* its reset pin */
		bool clock = false;
		bool data = false;
	};

	virtual ~Microcontroller() = default;

	/* Returns the time before which it has told the circuit of everything. */
	virtual Time run(Time until) = 0;
	/* At the time to which it has run. */
	virtual void setInputs(Time now, const Inputs &inputs) = 0;
	virtual bool output() const = 0;
};

/* Our models. Each borrows the circuit. */
std::unique_ptr<Microcontroller> makeOriginal(Circuit &circuit);
std::unique_ptr<Microcontroller> makeAxsdenied(Circuit &circuit);
std::unique_ptr<Microcontroller> makeCam87(Circuit &circuit);

} /* namespace interline::sim::cam86 */
