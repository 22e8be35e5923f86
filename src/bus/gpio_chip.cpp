/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GPIO chips through libgpiod 2, or 1.6 */

#include "gpio_chip.h"

#include <gpiod.h>

namespace parcam::bus::gpio {

#if PARCAM_GPIOD_MAJOR >= 2

namespace {

template<typename T>
std::unique_ptr<T, void (*)(T *)> owned(T *object, void (*destroy)(T *))
{
	return { object, destroy };
}

gpiod_line_value valueOf(bool level)
{
	return level ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;
}

template<typename Configure>
std::shared_ptr<gpiod_line_request> requestLine(const Chip &chip, unsigned int offset, Configure configure)
{
	const auto settings = owned(gpiod_line_settings_new(), gpiod_line_settings_free);
	const auto lines = owned(gpiod_line_config_new(), gpiod_line_config_free);
	const auto config = owned(gpiod_request_config_new(), gpiod_request_config_free);

	if (!settings || !lines || !config || !configure(settings.get()) ||
	    gpiod_line_config_add_line_settings(lines.get(), &offset, 1, settings.get()) < 0)
		return {};

	gpiod_request_config_set_consumer(config.get(), kConsumer);
	return owned(gpiod_chip_request_lines(chip.get(), config.get(), lines.get()), gpiod_line_request_release);
}

} /* namespace */

unsigned int lineCount(const Chip &chip)
{
	const auto info = owned(gpiod_chip_get_info(chip.get()), gpiod_chip_info_free);
	return info ? gpiod_chip_info_get_num_lines(info.get()) : 0;
}

std::optional<unsigned int> findLine(const Chip &chip, const std::string &name)
{
	const int offset = gpiod_chip_get_line_offset_from_name(chip.get(), name.c_str());
	return offset < 0 ? std::nullopt : std::optional<unsigned int>(offset);
}

std::string consumerOf(const Chip &chip, unsigned int offset)
{
	const auto info = owned(gpiod_chip_get_line_info(chip.get(), offset), gpiod_line_info_free);
	const char *consumer = info ? gpiod_line_info_get_consumer(info.get()) : nullptr;
	return consumer ? consumer : "";
}

Output requestOutput(const Chip &chip, unsigned int offset, bool level)
{
	const auto request = requestLine(chip, offset, [level](gpiod_line_settings *settings) {
		return gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_OUTPUT) == 0 &&
		       gpiod_line_settings_set_output_value(settings, valueOf(level)) == 0;
	});
	if (!request)
		return {};

	return [request, offset](bool value) {
		return gpiod_line_request_set_value(request.get(), offset, valueOf(value)) == 0;
	};
}

Input requestInput(const Chip &chip, unsigned int offset, bool rising)
{
	const auto request = requestLine(chip, offset, [rising](gpiod_line_settings *settings) {
		const gpiod_line_edge edge = rising ? GPIOD_LINE_EDGE_RISING : GPIOD_LINE_EDGE_FALLING;
		return gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_INPUT) == 0 &&
		       gpiod_line_settings_set_edge_detection(settings, edge) == 0;
	});
	if (!request)
		return {};

	const std::shared_ptr<gpiod_edge_event_buffer> buffer =
		owned(gpiod_edge_event_buffer_new(1), gpiod_edge_event_buffer_free);
	const auto read = [request, buffer]() -> std::optional<std::chrono::nanoseconds> {
		if (gpiod_line_request_read_edge_events(request.get(), buffer.get(), 1) != 1)
			return std::nullopt;
		gpiod_edge_event *event = gpiod_edge_event_buffer_get_event(buffer.get(), 0);
		return std::chrono::nanoseconds(gpiod_edge_event_get_timestamp_ns(event));
	};
	return buffer ? Input{ gpiod_line_request_get_fd(request.get()), read } : Input();
}

#else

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

Input requestInput(const Chip &chip, unsigned int offset, bool rising)
{
	gpiod_line *line = gpiod_chip_get_line(chip.get(), offset);
	const auto request = rising ? gpiod_line_request_rising_edge_events : gpiod_line_request_falling_edge_events;
	if (!line || request(line, kConsumer) < 0)
		return {};

	const auto read = [chip, line]() -> std::optional<std::chrono::nanoseconds> {
		gpiod_line_event event = {};
		if (gpiod_line_event_read(line, &event) < 0)
			return std::nullopt;
		return std::chrono::seconds(event.ts.tv_sec) + std::chrono::nanoseconds(event.ts.tv_nsec);
	};
	return { gpiod_line_event_get_fd(line), read };
}

#endif

} /* namespace parcam::bus::gpio */
