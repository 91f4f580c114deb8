/* SPDX-License-Identifier: MIT */
/* A board's GPIO lines, through the kernel's character devices. */

#include "camera/ports/gpio_lines.h"

#include <cstring>
#include <fcntl.h>
#include <poll.h>
#include <set>
#include <sys/ioctl.h>
#include <system_error>
#include <unistd.h>

#include <linux/gpio.h>

#include <fmt/core.h>

namespace interline {

namespace {

constexpr uint64_t kBothEdges = GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING;

struct Place {
	std::filesystem::path chip;
	unsigned offset;
};

void gpioCall(const UniqueFd &fd, unsigned long request, void *argument, const std::string &subject)
{
	if (ioctl(fd.get(), request, argument) < 0)
		throwErrno(subject);
}

/* With no direction among its flags, an output keeps its state until the first set(). */
uint64_t flagsOf(GpioLine line)
{
	switch (line) {
	case GpioLine::PositiveGood:
	case GpioLine::NegativeGood:
		return GPIO_V2_LINE_FLAG_INPUT | kBothEdges;
	case GpioLine::ConfigDone:
	case GpioLine::Interrupt:
		return GPIO_V2_LINE_FLAG_INPUT;
	default:
		return 0;
	}
}

std::optional<unsigned> findGpioLine(const std::filesystem::path &chip, const std::string &name)
{
	const UniqueFd fd = UniqueFd::open(chip, O_RDWR);
	gpiochip_info info = {};
	gpioCall(fd, GPIO_GET_CHIPINFO_IOCTL, &info, chip);

	for (unsigned offset = 0; offset < info.lines; offset++) {
		gpio_v2_line_info line = { .offset = offset };
		gpioCall(fd, GPIO_V2_GET_LINEINFO_IOCTL, &line, chip);
		if (line.name == name)
			return offset;
	}
	return std::nullopt;
}

std::set<std::filesystem::path> allChips()
{
	std::set<std::filesystem::path> chips;
	for (const auto &entry : std::filesystem::directory_iterator("/dev")) {
		if (entry.path().filename().string().starts_with("gpiochip"))
			chips.insert(entry.path());
	}

	return chips;
}

/* Other people's chips are closed to us. That matters only if ours is not found. */
Place searchAllChips(const std::string &name)
{
	std::error_code cause = std::make_error_code(std::errc::no_such_device);

	for (const auto &chip : allChips()) {
		try {
			if (const auto offset = findGpioLine(chip, name))
				return { chip, *offset };
		} catch (const std::system_error &error) {
			cause = error.code();
		}
	}

	throw std::system_error(cause, fmt::format("GPIO line '{}'", name));
}

Place locate(const GpioSpec &spec)
{
	if (spec.name.empty())
		return { spec.chip, spec.offset };
	if (spec.chip.empty())
		return searchAllChips(spec.name);
	if (const auto offset = findGpioLine(spec.chip, spec.name))
		return { spec.chip, *offset };

	throw std::system_error(std::make_error_code(std::errc::no_such_device),
				fmt::format("{} line '{}'", spec.chip.string(), spec.name));
}

} /* namespace */

GpioLines::GpioLines(const std::map<GpioLine, GpioSpec> &specs)
{
	for (const auto &[line, spec] : specs) {
		const Place place = locate(spec);
		const UniqueFd chip = UniqueFd::open(place.chip, O_RDWR);
		const std::string description =
			fmt::format("{} line {}", place.chip.string(), place.offset);
		const uint64_t polarity = spec.activeLow ? GPIO_V2_LINE_FLAG_ACTIVE_LOW : 0;
		gpio_v2_line_request request = { .offsets = { place.offset },
						 .config = { .flags = flagsOf(line) | polarity },
						 .num_lines = 1 };
		std::strcpy(request.consumer, "interline");

		/* The kernel notes edges only where the chip has an interrupt for the line. */
		if (ioctl(chip.get(), GPIO_V2_GET_LINE_IOCTL, &request) < 0) {
			request.config.flags &= ~kBothEdges;
			gpioCall(chip, GPIO_V2_GET_LINE_IOCTL, &request, description);
		}
		requests_[line] = { UniqueFd(request.fd), description, polarity };
	}
}

void GpioLines::set(GpioLine line, bool level)
{
	Request &request = requests_.at(line);
	if (request.driven) {
		gpio_v2_line_values values = { .bits = level, .mask = 1 };
		gpioCall(request.fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &values, request.description);
		return;
	}

	gpio_v2_line_config config = { .flags = GPIO_V2_LINE_FLAG_OUTPUT | request.polarity,
				       .num_attrs = 1 };
	config.attrs[0].attr.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES;
	config.attrs[0].attr.values = level;
	config.attrs[0].mask = 1;
	gpioCall(request.fd, GPIO_V2_LINE_SET_CONFIG_IOCTL, &config, request.description);
	request.driven = true;
}

bool GpioLines::get(GpioLine line)
{
	const Request &request = requests_.at(line);
	gpio_v2_line_values values = { .mask = 1 };
	gpioCall(request.fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &values, request.description);
	return values.bits & 1;
}

bool GpioLines::dipped(GpioLine line)
{
	const Request &request = requests_.at(line);
	bool anyEdge = false;
	for (gpio_v2_line_event event; waitFor(request.fd.get(), POLLIN, {}); anyEdge = true) {
		if (read(request.fd.get(), &event, sizeof(event)) < 0)
			throwErrno(request.description);
	}
	return anyEdge || !get(line);
}

} /* namespace interline */
