/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Typed reading of board and tuning files */

#pragma once

#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "parcam/base/geometry.h"
#include "parcam/base/result.h"

namespace parcam::yaml {

inline constexpr size_t kMaxFileBytes = size_t{ 4 } << 20;
inline constexpr unsigned int kMaxNesting = 16;

class Document;
struct Value;

struct Place {
	/* An index, since a document may be merged from several files. */
	unsigned int file = 0;
	unsigned int line = 1;
};

/*
 * A place in a document, which may hold nothing.
 *
 * Reading never fails on the spot. A missing value gives the fallback; a wrong
 * one gives the fallback too, and the document remembers the first such error
 * with its file, line and key. So a reader is a plain run of assignments with
 * one check, Document::finish(), at the end. Keys and names match in any
 * letter case.
 */
class Node
{
public:
	/* Looking a key up makes it a known key of this mapping. */
	Node operator[](std::string_view key) const;
	/* The items of a list; none if it is missing. */
	std::vector<Node> items() const;
	/* For mappings whose keys are the user's to choose. */
	std::vector<std::pair<std::string, Node>> entries() const;
	/* A mapping's keys, none of which this counts as read. */
	std::vector<std::string> keys() const;

	explicit operator bool() const;
	/* Whether the key is there at all, even with nothing after it. */
	bool given() const { return value_ != nullptr; }
	bool isList() const;
	bool isMapping() const;

	/* Makes a missing value an error. The hint says what it should be. */
	Node required(std::string_view hint) const;

	std::string text(std::string_view fallback = {}) const;
	/* A file name, resolved against the folder of the file that gives it. Empty if missing. */
	std::string path() const;
	bool boolean(bool fallback) const;
	double number(double min, double max, double fallback) const;
	/* WIDTHxHEIGHT */
	Size size(Size fallback) const;
	/* A list of numbers, of that length unless count is 0. Empty if missing or wrong. */
	std::vector<double> numbers(double min, double max, size_t count = 0) const;

	template<typename T>
	T integer(std::type_identity_t<T> min, std::type_identity_t<T> max, T fallback) const
	{
		return static_cast<T>(whole(min, max, fallback));
	}

	/* The index of the name that the value spells. */
	size_t index(std::span<const std::string_view> names, size_t fallback) const;

	template<typename T>
	using Choice = std::pair<std::string_view, T>;

	template<typename T>
	T choice(std::type_identity_t<std::span<const Choice<T>>> choices, T fallback) const
	{
		std::vector<std::string_view> names;
		for (const Choice<T> &entry : choices)
			names.push_back(entry.first);

		const size_t found = index(names, names.size());
		return found < names.size() ? choices[found].second : fallback;
	}

	template<typename T>
	T choice(std::initializer_list<Choice<std::type_identity_t<T>>> choices, T fallback) const
	{
		return choice<T>(std::span(choices.begin(), choices.size()), fallback);
	}

	/* Accepts whatever is here, unread. */
	void ignore() const;

	/* Takes a key out of this mapping. Other nodes within the mapping are then invalid. */
	void erase(std::string_view key) const;

	/* Records an error at this place. The message says what is allowed. */
	void fail(std::string_view message) const;

	/* The file that gives this value, or the nearest one above a missing value. */
	const std::string &file() const;
	/* "board.yaml:7: cameras[0].control.device", for errors that show up later. */
	std::string where() const;
	/* YAML that parses back to this value. */
	std::string dump() const;

private:
	friend class Document;
	struct Shared;

	Node(std::shared_ptr<Shared> shared, Value *value, std::string key, Place parent);

	const std::string *scalar(std::string_view expected) const;
	void reject(std::string_view expected) const;
	int64_t whole(int64_t min, int64_t max, int64_t fallback) const;

	std::shared_ptr<Shared> shared_;
	Value *value_;
	std::string key_;
	Place place_;
};

class Document
{
public:
	static Result<Document> load(const std::string &path);
	/* UTF-8, or UTF-16 with a byte-order mark. The name stands in messages. */
	static Result<Document> parse(std::string_view text, const std::string &name);

	Node root() const;

	/*
	 * Lays another document over this one, whose nodes are then invalid. Mappings merge by key.
	 * Any other value replaces what was there, as ~ does too; a key with nothing after it does not.
	 */
	void overlay(const Document &upper);

	/* The first error that reading has met so far. */
	Status status() const;
	/* The first error that reading met, or else the first key that nothing looked up. */
	Status finish() const;

private:
	explicit Document(std::shared_ptr<Node::Shared> shared);

	std::shared_ptr<Node::Shared> shared_;
};

} /* namespace parcam::yaml */
