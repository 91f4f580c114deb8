/* SPDX-License-Identifier: MIT */
/* The real daemon, serving a camera for the length of a test. */

#include "tests/vm/harness/daemon.h"

#include <filesystem>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <system_error>
#include <utility>

#include <gtest/gtest.h>

#include "tests/vm/harness/scene.h"
#include "tests/vm/harness/video.h"

namespace interline::test {

namespace {

namespace fs = std::filesystem;

const fs::path kDriver = "/sys/bus/platform/drivers/interline";

/* These let entries vanish under them, as those of sysfs do. */
std::vector<fs::path> entries(const fs::path &folder)
{
	std::vector<fs::path> found;
	std::error_code error;
	for (fs::directory_iterator it(folder, error), end; it != end; it.increment(error))
		found.push_back(it->path());
	return found;
}

fs::path findDevice(const std::string &name)
{
	for (const fs::path &device : entries(kDriver)) {
		std::string serial;
		if (std::ifstream(device / "serial") >> serial && serial == name)
			return device;
	}
	return {};
}

std::string nodeIn(const std::string &name, const char *folder, const char *prefix)
{
	const fs::path device = findDevice(name);
	if (device.empty())
		return "";
	for (const fs::path &entry : entries(device / folder)) {
		if (entry.filename().string().starts_with(prefix))
			return "/dev" / entry.filename();
	}
	return "";
}

} /* namespace */

std::string tinySensor(unsigned framesPerSecond)
{
	constexpr unsigned kPixelClock = 14'318'000;
	constexpr unsigned kLines = 160;
	static const TempDir dir;
	const std::string rate = std::to_string(framesPerSecond);
	const fs::path file = dir / (rate + ".yaml");
	if (exists(file))
		return file;

	const std::pair<std::string, std::string> edits[] = {
		{ "name: icx205ak", "name: tiny" },
		{ "effective: 1392", "effective: 176" },
		{ "effective: 1040", "effective: 132" },
		{ "height: !datasheet 1040", "height: !datasheet 132" },
		{ "lines: !derived 1053", "lines: !derived 145" },
		{ "frame_rate: !datasheet 7.5 Hz", "frame_rate: !datasheet " + rate + " Hz" },
		{ "clocks: 1790",
		  "clocks: " + std::to_string(kPixelClock / kLines / framesPerSecond) },
	};
	std::string text = readFile(sourceDir() / "sensor_db/sensors/icx205ak.yaml");
	for (const auto &[from, to] : edits)
		text = replaced(text, from, to);
	writeFile(file, text.substr(0, text.find("  high-rate:")));
	return file;
}

std::string findNode(const std::string &name)
{
	return nodeIn(name, "video4linux", "video");
}

void unbindCamera(const std::string &name)
{
	if (const fs::path device = findDevice(name); !device.empty())
		std::ofstream(kDriver / "unbind") << device.filename().string();
}

Daemon::Daemon() : Daemon(Options{})
{
}

Daemon::Daemon(Options options) : options_(std::move(options))
{
	start();
}

Daemon::~Daemon()
{
	if (testing::Test::HasFailure() || std::uncaught_exceptions())
		std::cout << "The daemon's log:\n" << process_->log();
	process_.reset();
	unbindCamera(options_.name);
}

void Daemon::start()
{
	std::vector<std::string> command{ buildDir() / "interlined",
					  "--name",
					  options_.name,
					  "--board",
					  options_.board,
					  "--sensor",
					  options_.sensor };
	if (options_.board == "sim")
		command.insert(command.end(), { "--scene", sceneFile() });
	command.insert(command.end(), options_.arguments.begin(), options_.arguments.end());

	process_ = std::make_unique<Child>(command);
	if (options_.await)
		await();
}

void Daemon::await()
{
	eventually([this] { return serves() || !process_->running(); });
	if (!serves())
		throw std::runtime_error("the daemon serves no node. Its log:\n" + process_->log());
}

std::string Daemon::mediaNode() const
{
	return nodeIn(options_.name, ".", "media");
}

bool Daemon::serves() const
{
	try {
		return !mediaNode().empty() && Video(node()).hasSignal();
	} catch (const std::system_error &) {
		return false; /* it is being replaced */
	}
}

} /* namespace interline::test */
