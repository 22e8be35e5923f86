/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GPIO chips through libgpiod 1.6 */

#include <gpiod.h>

#include "gpio_chip.h"

namespace parcam::bus::gpio {

unsigned int lineCount(const Chip &chip)
{
	return gpiod_chip_num_lines(chip.get());
}

std::optional<unsigned int> findLine(const Chip &chip, const std::string &name)
{
	gpiod_line *line = gpiod_chip_find_line(chip.get(), name.c_str());
	return line ? std::optional(gpiod_line_offset(line)) : std::nullopt;
}

std::string consumerOf(const Chip &chip, unsigned int offset)
{
	gpiod_line *line = gpiod_chip_get_line(chip.get(), offset);
	const char *consumer = line ? gpiod_line_consumer(line) : nullptr;
	return consumer ? consumer : "";
}

Output requestOutput(const Chip &chip, unsigned int offset, bool level)
{
	gpiod_line *line = gpiod_chip_get_line(chip.get(), offset);
	if (!line || gpiod_line_request_output(line, kConsumer, level) < 0)
		return {};

	/* The chip owns its lines, and releases them when it closes. */
	return [chip, line](bool value) { return gpiod_line_set_value(line, value) == 0; };
}

} /* namespace parcam::bus::gpio */
