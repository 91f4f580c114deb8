/* SPDX-License-Identifier: MIT */
/* Puts a modelled FTDI chip on one of dummy_hcd's buses, through FunctionFS. */

#pragma once

#include <atomic>
#include <filesystem>
#include <mutex>
#include <thread>
#include <vector>

#include "base/descriptor.h"
#include "tests/vm/usb/usb_chip.h"

namespace interline::test {

class Gadget
{
public:
	/* It starts unplugged. `lock` guards the chip, and whatever is wired to it. */
	Gadget(unsigned bus, UsbChip &chip, std::mutex &lock);
	~Gadget();

	void plug();
	void unplug();
	std::string product() const { return chip_.product(); }

private:
	void describe();
	void serveControl(const std::stop_token &stop);
	void serveIn(const std::stop_token &stop, unsigned channel);
	void serveOut(const std::stop_token &stop, unsigned channel);

	std::string name_;
	std::filesystem::path config_;
	std::filesystem::path files_;
	UsbChip &chip_;
	std::mutex &lock_;
	std::atomic<bool> plugged_ = false;

	UniqueFd control_;
	std::vector<UniqueFd> in_; /* for each channel */
	std::vector<UniqueFd> out_;
	std::vector<std::jthread> threads_;
};

} /* namespace interline::test */
