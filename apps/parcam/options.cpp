/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the subcommands that work on files share */

#include "options.h"

#include <new>
#include <system_error>
#include <unistd.h>

#include "parcam/base/text.h"

namespace parcam::command {

CLI::Validator numberFrom(double min, double max)
{
	const auto check = [=](const std::string &text) {
		const std::optional<double> number = parseNumber(text);
		return number >= min && number <= max
			       ? std::string()
			       : fmt::format("'{}' is not allowed; expected a number from {} to {}", text, min, max);
	};
	return { check, "" };
}

void addRawOptions(CLI::App &command, image::RawHints &hints)
{
	command.add_option("--format", hints.format, "Of a file with no header: SGRBG8, SRGGB12_CSI2P, R10 ...")
		->type_name("FORMAT");
	command.add_option("--size", hints.size, "Of a file with no header")->type_name("WxH");
	command.add_option("--stride", hints.stride, "Its bytes from row to row. Default: what fits the file's size")
		->check(numberFrom(1, 1e6))
		->type_name("BYTES");
	command.add_option("--frame", hints.frame, "Which of its frames, from 1. Default: the last")
		->check(numberFrom(1, 1e9))
		->type_name("N");
}

Status withEnoughMemory(const std::string &input, const Action &work)
{
	/* Made now, while there is memory for it. Any thread may be the one that runs short. */
	static std::string message;
	message = fmt::format("parcam: {}: not enough memory; close other programs, or use smaller pictures\n", input);

	const std::new_handler before = std::set_new_handler([] {
		[[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
		_exit(EXIT_FAILURE);
	});

	/* Libraries that allocate in their own way, and a thread that gets no stack, throw instead. */
	Status status;
	try {
		status = work();
	} catch (const std::bad_alloc &) {
		std::get_new_handler()();
	} catch (const std::system_error &failure) {
		/* main() reports output that was lost. */
		if (ferror(stdout))
			throw;
		status = error(failure.code().value(), "{}: {}; close other programs", input, failure.what());
	}

	std::set_new_handler(before);
	return status;
}

} /* namespace parcam::command */
