/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pins on GPIO lines, found by name or by offset */

#include <array>
#include <gpiod.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>
#include <thread>
#include <unistd.h>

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

class GpioEdges final : public EdgeInput
{
public:
	/* It owns the eventfd, which ends the thread. */
	GpioEdges(gpio::Input input, int ending)
		: input_(std::move(input)), ending_(ending)
	{
	}

	~GpioEdges() override
	{
		stop();
		close(ending_);
	}

	Status start(Listener listener) override
	{
		thread_ = std::thread([this, listener = std::move(listener)] { watch(listener); });

		/* As urgent as the thread that it wakes, whose priority is not inherited. */
		if (sched_param priority = {}; sched_getparam(0, &priority) == 0 && priority.sched_priority)
			pthread_setschedparam(thread_.native_handle(), SCHED_FIFO, &priority);
		return {};
	}

	void stop() override
	{
		if (!thread_.joinable())
			return;

		eventfd_t count = 1;
		eventfd_write(ending_, count);
		thread_.join();
		eventfd_read(ending_, &count);
	}

private:
	void watch(const Listener &listener) const
	{
		pthread_setname_np(pthread_self(), "ParcamTrigger");

		std::array<pollfd, 2> fds{ { { input_.fd, POLLIN, 0 }, { ending_, POLLIN, 0 } } };
		for (;;) {
			if (poll(fds.data(), fds.size(), -1) < 0)
				continue;

			const auto edge = fds[1].revents ? std::nullopt : input_.read();
			if (!edge)
				return;
			listener(TimePoint(*edge));
		}
	}

	const gpio::Input input_;
	const int ending_;
	std::thread thread_;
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

std::string titleOf(const Place &place)
{
	return fmt::format("line {} of {}", place.offset, place.path);
}

/* After a request that has set errno. */
Error refusal(const Place &place, std::string_view use)
{
	if (const int code = errno; code != EBUSY)
		return error(code, "{} cannot {}: {}; choose another line", titleOf(place), use, strerror(code));

	const std::string consumer = gpio::consumerOf(place.chip, place.offset);
	return error(EBUSY, "{} is busy, in use by {}; stop that program or driver, or choose another line",
		     titleOf(place), consumer.empty() ? "the kernel" : fmt::format("'{}'", consumer));
}

} /* namespace */

Result<std::unique_ptr<Pin>> openPin(const GpioLine &line, bool level)
{
	const Result<Place> place = line.name.empty() ? findByOffset(line) : findByName(line);
	PARCAM_TRY(place);

	gpio::Output output = gpio::requestOutput(place->chip, place->offset, level != line.inverted);
	if (!output)
		return refusal(*place, "be an output");
	return std::make_unique<GpioPin>(std::move(output), titleOf(*place), line.inverted);
}

Result<std::unique_ptr<EdgeInput>> openEdgeInput(const GpioLine &line)
{
	const Result<Place> place = line.name.empty() ? findByOffset(line) : findByName(line);
	PARCAM_TRY(place);

	gpio::Input input = gpio::requestInput(place->chip, place->offset, !line.inverted);
	if (!input.read)
		return refusal(*place, "report its edges");

	const int ending = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (ending < 0)
		return error(errno, "cannot make an eventfd: {}; raise the limit on open files", strerror(errno));
	return std::make_unique<GpioEdges>(std::move(input), ending);
}

} /* namespace parcam::bus */
