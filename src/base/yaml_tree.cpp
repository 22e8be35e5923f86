/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A parsed YAML file, with line numbers */

#include "yaml_tree.h"

#include <map>
#include <set>

#include <yaml.h>

#include "parcam/base/text.h"

namespace parcam::yaml {

namespace {

constexpr size_t kMaxKeyBytes = 256;

/* libcamera's parser keeps no line numbers and has no limit on nesting. */
class Parser
{
public:
	Parser(std::string_view text, const std::string &name)
		: text_(text), name_(name)
	{
		yaml_parser_initialize(&parser_);
		/* libyaml asserts on a null pointer, which an empty view may hold. */
		const char *start = text.empty() ? "" : text.data();
		yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char *>(start),
					     text.size());
	}

	~Parser()
	{
		yaml_event_delete(&event_);
		yaml_parser_delete(&parser_);
	}

	Parser(const Parser &) = delete;
	Parser &operator=(const Parser &) = delete;

	Result<Value> parse();

private:
	Status advance();
	std::string cure() const;
	Status parseValue(Value &value, unsigned int depth);
	Status parseList(Value &list, unsigned int depth);
	Status parseMapping(Value &mapping, unsigned int depth);

	std::string_view scalar() const
	{
		return trimmed({ reinterpret_cast<const char *>(event_.data.scalar.value),
				 event_.data.scalar.length });
	}

	unsigned int line() const { return event_.start_mark.line + 1; }

	Error refuse(std::string_view message) const
	{
		return error(EINVAL, "{}:{}: {}", name_, line(), message);
	}

	std::string_view text_;
	const std::string &name_;
	yaml_parser_t parser_{};
	yaml_event_t event_{};
};

Status Parser::advance()
{
	yaml_event_delete(&event_);
	if (yaml_parser_parse(&parser_, &event_))
		return {};

	const char *problem = parser_.problem ? parser_.problem : "out of memory";
	if (parser_.error == YAML_READER_ERROR)
		return error(EINVAL, "{}: not text at byte {} ({}); save the file as UTF-8",
			     name_, parser_.problem_offset, problem);

	return error(EINVAL, "{}:{}: not valid YAML: {}; {}", name_, parser_.problem_mark.line + 1, problem, cure());
}

/* Text from a web page has no-break spaces. They cannot be seen, and trip the parser up to a line later. */
std::string Parser::cure() const
{
	constexpr std::string_view kNoBreakSpace = "\u00a0";

	for (size_t at = 0, line = 0; at < text_.size() && line <= parser_.problem_mark.line;
	     line += text_[at++] == '\n') {
		if (line + 1 >= parser_.problem_mark.line && text_.substr(at).starts_with(kNoBreakSpace))
			return fmt::format("line {} has a no-break space; type a plain one instead", line + 1);
	}

	return "check the brackets and quotes, and indent with spaces";
}

Result<Value> Parser::parse()
{
	Value root;

	PARCAM_TRY(advance());
	for (bool first = true;; first = false) {
		PARCAM_TRY(advance());
		if (event_.type == YAML_STREAM_END_EVENT)
			return root;

		Value extra;
		PARCAM_TRY(advance());
		PARCAM_TRY(parseValue(first ? root : extra, 0));
		if (extra.kind != Value::Kind::Null)
			return error(EINVAL, "{}:{}: a second YAML document; remove the '---' before it",
				     name_, extra.place.line);
		PARCAM_TRY(advance());
	}
}

Status Parser::parseValue(Value &value, unsigned int depth)
{
	if (depth > kMaxNesting)
		return refuse(fmt::format("nested deeper than the limit of {} levels", kMaxNesting));

	if (value.key.empty())
		value.place.line = line();

	switch (event_.type) {
	case YAML_SCALAR_EVENT: {
		value.text = scalar();
		const bool null = value.text.empty() || value.text == "~" ||
				  lowercase(value.text) == "null";
		const bool plain = event_.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
		value.kind = null && plain ? Value::Kind::Null : Value::Kind::Scalar;
		if (value.text.find('\0') != std::string::npos)
			return refuse("a value holds a NUL character; remove it");
		return {};
	}
	case YAML_SEQUENCE_START_EVENT:
		return parseList(value, depth);
	case YAML_MAPPING_START_EVENT:
		return parseMapping(value, depth);
	default:
		return refuse("aliases are not supported; write the value out");
	}
}

Status Parser::parseList(Value &list, unsigned int depth)
{
	list.kind = Value::Kind::List;

	while (true) {
		PARCAM_TRY(advance());
		if (event_.type == YAML_SEQUENCE_END_EVENT)
			return {};
		PARCAM_TRY(parseValue(list.children.emplace_back(), depth + 1));
	}
}

Status Parser::parseMapping(Value &mapping, unsigned int depth)
{
	mapping.kind = Value::Kind::Mapping;
	std::set<std::string> keys;

	while (true) {
		PARCAM_TRY(advance());
		if (event_.type == YAML_MAPPING_END_EVENT)
			return {};
		if (event_.type != YAML_SCALAR_EVENT)
			return refuse("a key must be a plain name");
		if (scalar().size() > kMaxKeyBytes)
			return refuse(fmt::format("a key is longer than the limit of {} bytes", kMaxKeyBytes));
		if (!keys.insert(lowercase(scalar())).second)
			return refuse(fmt::format("{}: given twice; keep one", scalar()));

		Value &child = mapping.children.emplace_back();
		child.key = scalar();
		child.place.line = line();

		PARCAM_TRY(advance());
		PARCAM_TRY(parseValue(child, depth + 1));
	}
}

std::string doubleQuoted(std::string_view text)
{
	std::string result = "\"";
	for (char letter : text) {
		if (letter == '"' || letter == '\\' || letter == 0x7f || static_cast<uint8_t>(letter) < ' ')
			result += fmt::format("\\x{:02x}", static_cast<uint8_t>(letter));
		else
			result += letter;
	}
	return result + '"';
}

void renumber(Value &value, unsigned int firstFile)
{
	value.place.file += firstFile;
	for (Value &child : value.children)
		renumber(child, firstFile);
}

void merge(Value &lower, Value &&upper)
{
	/* Such as a section whose keys are all commented out. */
	if (upper.kind == Value::Kind::Null && upper.text.empty())
		return;

	if (lower.kind != Value::Kind::Mapping || upper.kind != Value::Kind::Mapping) {
		lower = std::move(upper);
		return;
	}

	std::map<std::string, size_t> indices;
	for (size_t i = 0; i < lower.children.size(); i++)
		indices.emplace(lowercase(lower.children[i].key), i);

	lower.place = upper.place;
	for (Value &child : upper.children) {
		if (const auto found = indices.find(lowercase(child.key)); found != indices.end())
			merge(lower.children[found->second], std::move(child));
		else
			lower.children.push_back(std::move(child));
	}
}

} /* namespace */

Result<Value> parseTree(std::string_view text, const std::string &name)
{
	return Parser(text, name).parse();
}

void overlayTree(Value &lower, Value upper, unsigned int firstFile)
{
	renumber(upper, firstFile);
	merge(lower, std::move(upper));
}

std::string dumpTree(const Value &value)
{
	if (value.kind == Value::Kind::Null)
		return "~";
	if (value.kind == Value::Kind::Scalar)
		return doubleQuoted(value.text);

	const bool mapping = value.kind == Value::Kind::Mapping;
	std::string text;
	for (const Value &child : value.children) {
		if (!text.empty())
			text += ", ";
		if (mapping)
			text += doubleQuoted(child.key) + ": ";
		text += dumpTree(child);
	}

	return mapping ? '{' + text + '}' : '[' + text + ']';
}

} /* namespace parcam::yaml */
