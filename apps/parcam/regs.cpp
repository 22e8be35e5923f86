/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam regs: a sensor's registers, or its serial word, by name */

#include "regs.h"

#include <algorithm>

#include "parcam/base/text.h"

#include "apps/doctor/bench.h"
#include "console.h"

namespace parcam::command {

namespace {

using sensor::Description;
using sensor::Field;

struct Operation {
	Field field;
	std::optional<uint32_t> value;
};

std::string placeOf(const Field &field)
{
	if (field.layout == Field::Layout::SerialWord)
		return field.width == 1 ? fmt::format("D{}", field.address)
					: fmt::format("D{}-D{}", field.address, field.address + field.width - 1);

	const std::string bits = field.width == 1 ? std::to_string(field.shift)
						  : fmt::format("{}:{}", field.shift + field.width - 1, field.shift);
	return fmt::format("{:#06x}[{}]", field.address, bits);
}

void printValue(const Field &field, uint32_t value, std::string_view indent = "")
{
	fmt::print("{:<18} {:<13} {:>5}  {:#04x}\n", fmt::format("{}{}", indent, field.name), placeOf(field), value,
		   value);
}

std::vector<Field> allFields(const Description &sensor)
{
	std::vector<Field> fields(sensor.fields().begin(), sensor.fields().end());
	std::ranges::copy(sensor.properties().namedRegisters, std::back_inserter(fields));
	std::ranges::stable_sort(fields, {}, [](const Field &field) { return std::pair(field.address, field.shift); });
	return fields;
}

std::optional<uint32_t> parseWhole(std::string_view text, uint32_t min, uint32_t max)
{
	const std::optional<double> number = parseNumber(text);
	if (!number || *number < min || *number > max || *number != std::floor(*number))
		return std::nullopt;
	return static_cast<uint32_t>(*number);
}

Result<Field> findField(const Description &sensor, const std::string &name)
{
	const sensor::Properties &properties = sensor.properties();
	std::vector<std::string_view> names;

	for (const Field &field : allFields(sensor)) {
		if (lowercase(field.name) == lowercase(name))
			return field;
		names.push_back(field.name);
	}

	if (const auto [first, last] = properties.addresses; !properties.wordLength && parseNumber(name)) {
		const std::optional<uint32_t> address = parseWhole(name, first, last);
		if (!address)
			return error(EINVAL, "{} has no register {} on this bus; expected {:#x} to {:#x}",
				     properties.name, name, first, last);
		return Field{ "register", static_cast<uint16_t>(*address) };
	}

	const std::optional<std::string_view> near = nearest(name, names);
	return error(EINVAL, "{} has no field '{}'; {}", properties.name, name,
		     near ? fmt::format("did you mean {}?", *near) : "--list shows them all");
}

Result<std::vector<Operation>> parse(const Description &sensor, const std::vector<std::string> &texts)
{
	std::vector<Operation> operations;

	for (const std::string &text : texts) {
		const size_t equals = text.find('=');
		const Result<Field> field = findField(sensor, text.substr(0, equals));
		PARCAM_TRY(field);

		Operation &operation = operations.emplace_back(Operation{ *field, std::nullopt });
		if (equals == std::string::npos)
			continue;

		operation.value = parseWhole(text.substr(equals + 1), 0, field->maxValue());
		if (!operation.value)
			return error(EINVAL,
				     "'{}' is not allowed; expected a value from 0 to {}, in decimal or after 0x", text,
				     field->maxValue());
	}

	return operations;
}

enum class Detail : uint8_t {
	ValueOnly,
	/* A whole register also shows the fields that lie within it. */
	WithFields,
};

Status perform(sensor::RegisterPort &port, const Description &sensor, const Operation &operation, Detail detail)
{
	const Field &field = operation.field;
	std::vector<uint8_t> bytes(field.bytes());

	if (!operation.value || field.width % 8)
		PARCAM_TRY(port.read(field.address, bytes));
	if (operation.value) {
		field.insert(bytes, *operation.value);
		PARCAM_TRY(port.write(field.address, bytes));
	}

	printValue(field, field.extract(bytes));
	for (const Field &part : sensor.fields()) {
		if (detail == Detail::WithFields && field.width == 8 && part.address == field.address &&
		    part.bytes() == 1 && part.name != field.name)
			printValue(part, part.extract(bytes), "  ");
	}

	return {};
}

Status useRegisters(const board::Camera &camera, const std::vector<Operation> &operations)
{
	const Description &sensor = *camera.sensor;
	PARCAM_TRY(camera.hardware->open());

	/* As in a stream, the receiver comes first: it may be what supplies the clock. */
	doctor::Bench bench(camera, sensor.modes().front());
	if (const Status receiving = bench.startReceiver(); !receiving)
		note("parcam: going on without the receiver: {}\n", receiving.error().message);
	PARCAM_TRY(bench.powerUp());

	const std::unique_ptr<sensor::RegisterPort> port = sensor.createPort(camera.hardware->wiring());
	for (const Operation &operation : operations)
		PARCAM_TRY(perform(*port, sensor, operation, Detail::WithFields));

	for (const Field &field : operations.empty() ? allFields(sensor) : std::vector<Field>())
		PARCAM_TRY(perform(*port, sensor, { field, std::nullopt }, Detail::ValueOnly));
	return {};
}

Result<uint64_t> composeWord(const Description &sensor, const std::vector<Operation> &operations)
{
	const sensor::Properties &properties = sensor.properties();
	if (operations.empty() ||
	    std::ranges::any_of(operations, [](const Operation &operation) { return !operation.value; }))
		return error(EINVAL,
			     "{} cannot be read: it has one write-only word. Compose one as FIELD=VALUE ...; --list "
			     "shows the fields, and those left out are 0",
			     properties.name);

	uint64_t word = 0;
	for (const Field &field : allFields(sensor)) {
		uint32_t value = 0;
		for (const Operation &operation : operations)
			value = operation.field.name == field.name ? *operation.value : value;

		word |= field.inWord(value);
		printValue(field, value);
	}

	std::string bits;
	for (unsigned int bit = 0; bit < properties.wordLength; bit++)
		bits += (word >> bit) & 1 ? '1' : '0';
	fmt::print("word, D0 first: {}\n", bits);
	return word;
}

Status sendWord(const board::Camera &camera, uint64_t word)
{
	PARCAM_TRY(camera.hardware->open());

	doctor::Bench bench(camera, camera.sensor->modes().front());
	PARCAM_TRY(bench.startReceiver());
	PARCAM_TRY(bench.powerUp());
	PARCAM_TRY(bench.startSensor(bench.darkest()));

	/* Only a frame shows where the line without serial traffic lies. */
	PARCAM_TRY(bench.take(bench.darkest()));
	PARCAM_TRY(bench.driver().sendWord(word));

	fmt::print("sent\n");
	return {};
}

} /* namespace */

Status accessRegisters(const board::Camera &camera, const RegsOptions &options)
{
	const Description &sensor = *camera.sensor;
	if (sensor.fields().empty())
		return error(EINVAL,
			     "{} has no registers, only pins; 'parcam doctor' exercises those, and each frame's "
			     "metadata gives its exposure",
			     sensor.properties().name);

	if (options.list) {
		for (const Field &field : allFields(sensor))
			fmt::print("{:<18} {:<13} 0 to {}\n", field.name, placeOf(field), field.maxValue());
		return {};
	}

	const Result<std::vector<Operation>> operations = parse(sensor, options.operations);
	PARCAM_TRY(operations);

	if (sensor.properties().wordLength) {
		const Result<uint64_t> word = composeWord(sensor, *operations);
		PARCAM_TRY(word);
		return options.dryRun ? Status() : sendWord(camera, *word);
	}

	if (!options.dryRun)
		return useRegisters(camera, *operations);

	for (const Operation &operation : *operations) {
		if (operation.value)
			printValue(operation.field, *operation.value);
	}
	return {};
}

} /* namespace parcam::command */
