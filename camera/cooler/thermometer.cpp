/* SPDX-License-Identifier: MIT */
/* A thermometer behind Linux's hwmon or IIO. Both count in thousandths of a degree. */

#include "camera/cooler/thermometer.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <fnmatch.h>
#include <optional>
#include <stdexcept>
#include <string>

#include "camera/cooler/sysfs.h"

namespace interline {

namespace fs = std::filesystem;

namespace {

/* Such as hwmon's temp1_fault beside temp1_input. IIO's channels may share one in_temp_scale. */
std::optional<double> sibling(const fs::path &file, const std::string &attribute)
{
	const std::string name = file.filename();
	for (const std::string &stem :
	     { name.substr(0, name.rfind('_')), std::string("in_temp") }) {
		const fs::path path = (file.parent_path() / stem).concat("_").concat(attribute);
		if (fs::exists(path))
			return sysfs::read(path);
	}

	return std::nullopt;
}

/*
 * A 1-Wire line that is held low reads as nine zero bytes. Their checksum is right, so w1_therm
 * tells hwmon of 0 C. Only this file shows the bytes, of which some are never 0 in a live chip.
 */
double readOneWire(const fs::path &file)
{
	const std::string text = sysfs::readText(file);
	if (text.starts_with("00 00 00 00 00 00 00 00 00"))
		throw std::runtime_error(file.string() + ": it reads only zeros; check its wires");

	const size_t at = text.find("t=");
	int value = 0;
	if (text.find("YES") == std::string::npos || at == std::string::npos ||
	    std::from_chars(&text[at + 2], text.data() + text.size(), value).ec != std::errc())
		throw std::runtime_error(file.string() + ": its driver reports a fault");
	return value / 1000.0;
}

} /* namespace */

bool namesThermometer(const fs::path &file)
{
	constexpr std::array kNames = { "temp*_input", "in_temp*_input", "in_temp*_raw" };

	return std::ranges::any_of(kNames, [&](const char *name) {
		return fnmatch(name, file.filename().c_str(), 0) == 0;
	});
}

double readThermometer(const fs::path &pattern)
{
	const fs::path file = sysfs::find(pattern);
	if (const fs::path bytes = file.parent_path() / "../../w1_slave"; fs::exists(bytes))
		return readOneWire(fs::canonical(bytes));

	const double value = sysfs::read(file);
	if (sibling(file, "fault").value_or(0) != 0)
		throw std::runtime_error(file.string() + ": its driver reports a fault");
	if (!file.string().ends_with("_raw"))
		return value / 1000;

	const std::optional<double> scale = sibling(file, "scale");
	if (!scale)
		throw std::runtime_error(file.string() + ": its driver gives no scale");
	return (value + sibling(file, "offset").value_or(0)) * *scale / 1000;
}

} /* namespace interline */
