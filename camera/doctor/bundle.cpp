/* SPDX-License-Identifier: MIT */
/* What a maintainer needs to help with a camera. It names neither the machine nor its user. */

#include "camera/doctor/bundle.h"

#include <fstream>
#include <sys/utsname.h>

#include <fmt/core.h>

#include "base/document.h"
#include "base/error.h"
#include "base/text.h"
#include "camera/cam86/cam86_source.h"
#include "still/files/recording.h"

namespace interline {

namespace {

/* A band of these many rows shows enough, and keeps the archive small enough to attach. */
constexpr unsigned kBandRows = 256;

const std::filesystem::path &checkedArchiveName(const std::filesystem::path &path)
{
	const std::string name = lowerCase(path.string());
	if (!name.ends_with(".tar.gz") && !name.ends_with(".tgz"))
		throw InputError("--bundle: the file's name must end in .tar.gz");
	return path;
}

/* The rest of the first line that begins so. */
std::string factIn(const char *path, std::string_view start = "")
{
	std::ifstream file(path);
	for (std::string line; std::getline(file, line);)
		if (line.starts_with(start))
			return line.substr(start.size(), line.find('\0') - start.size());
	return "none";
}

std::string versionsText(const std::string &board)
{
	utsname system = {};
	uname(&system);
	return fmt::format("interline: {}\nmodule: {}\nkernel: {} {}\nsystem: {}\ncomputer: {}\n"
			   "board: {}\n",
			   INTERLINE_VERSION, factIn("/sys/module/interline/version"),
			   std::string_view(system.release), std::string_view(system.machine),
			   factIn("/etc/os-release", "PRETTY_NAME="),
			   factIn("/sys/firmware/devicetree/base/model"),
			   std::filesystem::path(board).filename().string());
}

Mode middleBand(const Sensor &sensor)
{
	const Mode &whole = sensor.mode("");
	const FrameLayout layout = frameLayout(sensor, whole);
	if (layout.height() < 4 * kBandRows)
		return whole;
	return deriveMode(
		sensor, whole,
		{ .window = Area{ 0, layout.height() / 4 * 2, layout.width(), kBandRows } });
}

} /* namespace */

Bundle::Bundle(const std::filesystem::path &path, SourceOptions options)
	: path_(checkedArchiveName(path)), options_(std::move(options)), archive_(path)
{
	add("versions.txt", versionsText(options_.board), "of Interline, Linux and the computer");
	if (namesFile(options_.board) && !isRecording(options_.board))
		addFile("board.yaml", options_.board);
}

void Bundle::add(const std::string &name, std::string_view bytes, const std::string &about)
{
	archive_.add("interline-bundle/" + name, bytes);
	list_ += fmt::format("  {:<20}{:>9} bytes  {}\n", name, bytes.size(), about);
}

void Bundle::addFile(const std::string &name, const std::filesystem::path &file)
{
	try {
		if (std::error_code absent; std::filesystem::is_regular_file(file, absent))
			add(name, readDocument(file), "a copy of " + file.filename().string());
	} catch (const InputError &) {
		/* The diagnosis says why it cannot be read. */
	}
}

void Bundle::addCamera(const SourceInfo &info)
{
	add("sensor.yaml", info.sensor.text, "the file of the " + info.sensor.name);
	if (const auto tuning = tuningInUse(options_, info.name))
		addFile("tuning.yaml", *tuning);
}

void Bundle::addFrame(FrameSource &source, const Mode &mode, double exposure, const Cancel &cancel)
{
	source.start(mode, { .exposure = exposure });
	const RawFrame *frame = nextCurrent(source, cancel);
	if (!frame)
		throw std::runtime_error("interrupted");

	std::string recording;
	RecordingWriter(source.info(), mode, [&](std::span<const uint8_t> bytes) {
		recording.append(bytes.begin(), bytes.end());
	}).write(*frame);
	add(fmt::format("frame-{:g}ms.ilraw", 1000 * exposure), recording,
	    "what the camera sees, in mode " + mode.name);
}

void Bundle::addFrames(FrameSource &source, const Cancel &cancel)
{
	try {
		const Sensor &sensor = source.info().sensor;
		addFrame(source, sensor.mode(""), 0.02, cancel);
		addFrame(source, middleBand(sensor), 0, cancel);
		addFrame(source, middleBand(sensor), 0.3, cancel);
	} catch (const std::runtime_error &error) {
		add("no-frame.txt", error.what() + std::string("\n"), "why frames are missing");
	}
	source.stop();

	/* A frame has lost the words between its rows, and a damaged one is never given. */
	if (const auto *camera = dynamic_cast<const Cam86Source *>(&source);
	    camera && !camera->bytes().empty())
		add("usb.bin", std::string(camera->bytes().begin(), camera->bytes().end()),
		    "the last frame, as it came over USB");
}

std::string Bundle::finish(const std::string &diagnosis)
{
	add("doctor.txt", diagnosis, "what the doctor has found");
	archive_.commit();
	return fmt::format("Wrote {}, which holds:\n{}", path_.string(), list_);
}

} /* namespace interline */
