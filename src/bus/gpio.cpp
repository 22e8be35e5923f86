/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pins on GPIO lines, found by name or by offset */

#include <gpiod.h>
#include <string.h>

#include "parcam/base/device.h"
#include "parcam/bus/devices.h"

#include "gpio_chip.h"

namespace parcam::bus {

namespace {

constexpr DeviceKind kChip{ "a GPIO chip", "load its driver, and name a chip that 'gpiodetect' lists" };

struct Place {
	gpio::Chip chip;
	std::string path;
	unsigned int offset = 0;
};

class GpioPin final : public Pin
{
public:
	GpioPin(gpio::Output output, std::string title, bool inverted)
		: output_(std::move(output)), title_(std::move(title)), inverted_(inverted)
	{
	}

	Status set(bool level) override
	{
		if (output_(level != inverted_))
			return {};
		return error(errno, "{} cannot be set: {}; check that its chip is still there", title_,
			     strerror(errno));
	}

private:
	gpio::Output output_;
	std::string title_;
	bool inverted_;
};

Result<gpio::Chip> openChip(const std::string &path)
{
	gpiod_chip *chip = gpiod_chip_open(path.c_str());
	if (!chip)
		return openError(path, kChip, errno);
	return gpio::Chip(chip, gpiod_chip_close);
}

Result<Place> findByOffset(const GpioLine &line)
{
	const Result<gpio::Chip> chip = openChip(line.chip);
	PARCAM_TRY(chip);

	if (const unsigned int count = gpio::lineCount(*chip); line.offset >= count)
		return error(ENODEV, "{} has {} lines, so no line {}; choose one that 'gpioinfo' lists", line.chip,
			     count, line.offset);
	return Place{ *chip, line.chip, line.offset };
}

Result<Place> findByName(const GpioLine &line)
{
	Error failure =
		error(ENODEV,
		      "no GPIO line is named '{}'; load the overlay that names it, or choose one that 'gpioinfo' lists",
		      line.name);
	std::optional<Place> found;

	for (const std::string &path : line.chip.empty() ? deviceNodes("gpiochip") : std::vector{ line.chip }) {
		/* A chip that cannot be opened matters only if no other has the line. */
		const Result<gpio::Chip> chip = openChip(path);
		if (!chip) {
			failure = chip.error();
			continue;
		}

		const std::optional<unsigned int> offset = gpio::findLine(*chip, line.name);
		if (offset && found)
			return error(EINVAL, "{} and {} both have a line '{}'; choose with {{ chip: ..., line: ... }}",
				     found->path, path, line.name);
		if (offset)
			found = { *chip, path, *offset };
	}

	if (!found)
		return failure;
	return *found;
}

} /* namespace */

Result<std::unique_ptr<Pin>> openPin(const GpioLine &line, bool level)
{
	const Result<Place> place = line.name.empty() ? findByOffset(line) : findByName(line);
	PARCAM_TRY(place);

	std::string title = fmt::format("line {} of {}", place->offset, place->path);
	gpio::Output output = gpio::requestOutput(place->chip, place->offset, level != line.inverted);
	if (output)
		return std::make_unique<GpioPin>(std::move(output), std::move(title), line.inverted);

	if (errno != EBUSY)
		return error(errno, "{} cannot be an output: {}; choose another line", title, strerror(errno));

	const std::string consumer = gpio::consumerOf(place->chip, place->offset);
	return error(EBUSY, "{} is busy, in use by {}; stop that program or driver, or choose another line", title,
		     consumer.empty() ? "the kernel" : fmt::format("'{}'", consumer));
}

} /* namespace parcam::bus */
