/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What parcam needs of libgpiod, whose versions 1 and 2 share no interface */

#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>

struct gpiod_chip;

namespace parcam::bus::gpio {

inline constexpr const char *kConsumer = "parcam";

using Chip = std::shared_ptr<gpiod_chip>;

/* Sets a line's level, and holds the line for as long as it lives. Failures set errno. */
using Output = std::function<bool(bool level)>;

/* A line that reports its edges, for as long as the function lives. */
struct Input {
	/* Readable while an edge waits. */
	int fd = -1;
	/* Takes one, and gives its time on CLOCK_MONOTONIC. */
	std::function<std::optional<std::chrono::nanoseconds>()> read;
};

unsigned int lineCount(const Chip &chip);
std::optional<unsigned int> findLine(const Chip &chip, const std::string &name);
/* The name that the line's holder gave, if any. */
std::string consumerOf(const Chip &chip, unsigned int offset);
/* Empty on failure, with errno set. */
Output requestOutput(const Chip &chip, unsigned int offset, bool level);
Input requestInput(const Chip &chip, unsigned int offset, bool rising);

} /* namespace parcam::bus::gpio */
