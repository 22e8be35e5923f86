/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Typed reading of board and tuning files */

#include "parcam/base/yaml.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "yaml_tree.h"

namespace parcam::yaml {

using Kind = Value::Kind;

struct Node::Shared {
	std::vector<std::string> files;
	Value root;
	std::optional<Error> error;
	/* Whether that error is a missing key, which a misspelt one would explain. */
	bool errorIsMissingKey = false;
};

namespace {

/* Each item of a list holds its own path, so a long path over a long list would fill the memory. */
std::string childKey(const std::string &parent, std::string_view key)
{
	constexpr size_t kLongestPath = 120;
	const std::string path = parent.empty() ? std::string(key) : fmt::format("{}.{}", parent, key);
	return path.size() > kLongestPath ? "..." + path.substr(path.size() - kLongestPath) : path;
}

std::optional<Error> findUnknownKey(const std::vector<std::string> &files, const Value &value,
				    const std::string &key, bool onlyMisspelt)
{
	const bool mapping = value.kind == Kind::Mapping;

	for (size_t i = 0; i < value.children.size(); i++) {
		const Value &child = value.children[i];
		const std::string path = mapping ? childKey(key, child.key) : fmt::format("{}[{}]", key, i);

		if (!mapping || child.read) {
			if (auto found = findUnknownKey(files, child, path, onlyMisspelt))
				return found;
			continue;
		}

		const std::vector<std::string_view> known(value.knownKeys.begin(), value.knownKeys.end());
		const std::optional<std::string_view> meant = nearest(child.key, known);
		if (onlyMisspelt && !meant)
			continue;

		return error(EINVAL, "{}:{}: {}: unknown key{}; {}", files[child.place.file], child.place.line, path,
			     meant ? fmt::format(" (did you mean '{}'?)", *meant) : "",
			     known.empty() ? "remove it" : "expected " + alternatives(known));
	}

	return std::nullopt;
}

} /* namespace */

Node::Node(std::shared_ptr<Shared> shared, Value *value, std::string key, Place parent)
	: shared_(std::move(shared)), value_(value), key_(std::move(key)),
	  place_(value ? value->place : parent)
{
}

Node::operator bool() const
{
	return value_ && value_->kind != Kind::Null;
}

bool Node::isList() const
{
	return value_ && value_->kind == Kind::List;
}

bool Node::isMapping() const
{
	return value_ && value_->kind == Kind::Mapping;
}

Node Node::operator[](std::string_view key) const
{
	Value *found = nullptr;

	if (isMapping()) {
		if (std::ranges::find(value_->knownKeys, key) == value_->knownKeys.end())
			value_->knownKeys.emplace_back(key);

		const std::string wanted = lowercase(key);
		for (Value &child : value_->children) {
			if (lowercase(child.key) == wanted) {
				child.read = true;
				found = &child;
			}
		}
	} else if (*this) {
		reject(fmt::format("keys and values, such as '{}: ...'", key));
	}

	return { shared_, found, childKey(key_, key), place_ };
}

std::vector<Node> Node::items() const
{
	std::vector<Node> result;

	if (isList()) {
		for (Value &child : value_->children)
			result.push_back({ shared_, &child, fmt::format("{}[{}]", key_, result.size()), place_ });
	} else if (*this) {
		reject("a list");
	}

	return result;
}

std::vector<std::pair<std::string, Node>> Node::entries() const
{
	std::vector<std::pair<std::string, Node>> result;

	if (isMapping()) {
		for (Value &child : value_->children) {
			child.read = true;
			result.emplace_back(child.key, Node(shared_, &child, childKey(key_, child.key), place_));
		}
	} else if (*this) {
		reject("keys and values");
	}

	return result;
}

std::vector<std::string> Node::keys() const
{
	std::vector<std::string> result;
	if (isMapping())
		std::ranges::transform(value_->children, std::back_inserter(result), &Value::key);
	return result;
}

Node Node::required(std::string_view hint) const
{
	if (!*this && !shared_->error) {
		fail(fmt::format("missing; expected {}", hint));
		shared_->errorIsMissingKey = true;
	}
	return *this;
}

const std::string *Node::scalar(std::string_view expected) const
{
	if (!*this)
		return nullptr;
	if (value_->kind == Kind::Scalar)
		return &value_->text;

	reject(expected);
	return nullptr;
}

std::string Node::text(std::string_view fallback) const
{
	const std::string *typed = scalar("text");
	return typed ? *typed : std::string(fallback);
}

std::string Node::path() const
{
	const std::string *typed = scalar("a file name");
	if (!typed || typed->empty())
		return {};
	return std::filesystem::path(file()).parent_path() / *typed;
}

bool Node::boolean(bool fallback) const
{
	constexpr std::string_view kExpected = "true or false";
	const std::string *typed = scalar(kExpected);
	if (!typed)
		return fallback;

	const std::string word = lowercase(*typed);
	if (word == "true" || word == "yes" || word == "on" || word == "1")
		return true;
	if (word == "false" || word == "no" || word == "off" || word == "0")
		return false;

	reject(kExpected);
	return fallback;
}

double Node::number(double min, double max, double fallback) const
{
	if (!*this)
		return fallback;

	const std::optional<double> value = parseNumber(value_->text);
	if (value && *value >= min && *value <= max)
		return *value;

	const bool comma = value_->text.find(',') != std::string::npos;
	reject(fmt::format("a number from {} to {}{}", min, max, comma ? ", with a decimal point" : ""));
	return fallback;
}

int64_t Node::whole(int64_t min, int64_t max, int64_t fallback) const
{
	if (!*this)
		return fallback;

	const std::optional<double> value = parseNumber(value_->text);
	if (value && *value == std::floor(*value) && *value >= static_cast<double>(min) &&
	    *value <= static_cast<double>(max))
		return static_cast<int64_t>(*value);

	reject(min == max ? fmt::format("{}", min) : fmt::format("a whole number from {} to {}", min, max));
	return fallback;
}

Size Node::size(Size fallback) const
{
	if (!*this)
		return fallback;
	if (const std::optional<Size> value = parseSize(value_->text))
		return *value;

	reject("a size such as 640x480");
	return fallback;
}

std::vector<double> Node::numbers(double min, double max, size_t count) const
{
	std::vector<double> values;
	for (const Node &item : items())
		values.push_back(item.required("a number").number(min, max, min));

	if (isList() && count && values.size() != count) {
		fail(fmt::format("has {} numbers; expected {}", values.size(), count));
		return {};
	}

	return values;
}

size_t Node::index(std::span<const std::string_view> names, size_t fallback) const
{
	if (!*this)
		return fallback;

	const std::string word = lowercase(value_->text);
	const std::optional<double> value = parseNumber(word);
	for (size_t i = 0; i < names.size(); i++) {
		if (lowercase(names[i]) == word || (value && value == parseNumber(names[i])))
			return i;
	}

	reject(alternatives(names));
	return fallback;
}

void Node::ignore() const
{
	if (isList())
		std::ranges::for_each(items(), &Node::ignore);

	if (isMapping()) {
		for (const auto &[key, child] : entries())
			child.ignore();
	}
}

void Node::erase(std::string_view key) const
{
	if (isMapping())
		std::erase_if(value_->children,
			      [&](const Value &child) { return lowercase(child.key) == lowercase(key); });
}

void Node::reject(std::string_view expected) const
{
	constexpr size_t kMaxQuoted = 60;
	std::string found = isList() ? "a list" : "a mapping";
	if (value_->kind == Kind::Scalar)
		found = fmt::format("'{}'", value_->text.substr(0, std::min(kMaxQuoted, value_->text.find('\n'))));

	fail(fmt::format("{} is not allowed; expected {}", found, expected));
}

void Node::fail(std::string_view message) const
{
	if (!shared_->error)
		shared_->error = error(EINVAL, "{}: {}", where(), message);
}

const std::string &Node::file() const
{
	return shared_->files[place_.file];
}

std::string Node::where() const
{
	return fmt::format("{}:{}{}{}", file(), place_.line, key_.empty() ? "" : ": ", key_);
}

std::string Node::dump() const
{
	return value_ ? dumpTree(*value_) : "~";
}

Document::Document(std::shared_ptr<Node::Shared> shared)
	: shared_(std::move(shared))
{
}

Result<Document> Document::load(const std::string &path)
{
	const Result<std::string> text = readFile(path, kMaxFileBytes);
	PARCAM_TRY(text);
	return parse(*text, path);
}

Result<Document> Document::parse(std::string_view text, const std::string &name)
{
	Result<Value> root = parseTree(text, name);
	PARCAM_TRY(root);

	auto shared = std::make_shared<Node::Shared>();
	shared->files = { name };
	shared->root = std::move(*root);
	return Document(std::move(shared));
}

Node Document::root() const
{
	return { shared_, &shared_->root, "", {} };
}

void Document::overlay(const Document &upper)
{
	overlayTree(shared_->root, upper.shared_->root, shared_->files.size());
	std::ranges::copy(upper.shared_->files, std::back_inserter(shared_->files));
	if (!shared_->error)
		shared_->error = upper.shared_->error;
}

Status Document::status() const
{
	if (shared_->error)
		return *shared_->error;
	return {};
}

Status Document::finish() const
{
	if (!shared_->error || shared_->errorIsMissingKey) {
		if (auto unknown = findUnknownKey(shared_->files, shared_->root, "", shared_->errorIsMissingKey))
			return *unknown;
	}

	return status();
}

} /* namespace parcam::yaml */
