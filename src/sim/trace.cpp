/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The record of bus traffic and of violations */

#include "trace.h"

#include <algorithm>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include <fmt/core.h>

namespace parcam::sim {

namespace {

constexpr size_t kMaxViolations = 1000;

} /* namespace */

Trace::Trace(std::string_view sensor, std::string path)
	: sensor_(sensor), path_(std::move(path))
{
}

void Trace::tell(std::string_view text) const
{
	fputs(fmt::format("parcam: simulated {}: {}\n", sensor_, text).c_str(), stderr);
}

void Trace::setFrame(uint32_t sequence)
{
	const std::scoped_lock lock(mutex_);
	frame_ = sequence;
}

void Trace::setStreaming(bool streaming)
{
	const std::scoped_lock lock(mutex_);
	streaming_ = streaming;
	if (file_.is_open())
		file_.flush();
}

void Trace::line(std::string_view text, std::span<const uint8_t> bytes)
{
	const std::scoped_lock lock(mutex_);
	if (path_.empty())
		return;
	if (!file_.is_open())
		file_.open(path_);

	std::string entry = fmt::format("{} {}", frame_, text);
	for (uint8_t byte : bytes)
		entry += fmt::format(" {:02x}", byte);

	file_ << entry << '\n';
	if (!streaming_)
		file_.flush();

	if (!file_) {
		tell(fmt::format("cannot write the trace {}: {}", path_, strerror(errno)));
		path_.clear();
	}
}

void Trace::violation(const std::string &text)
{
	line("violation " + text);

	if (violations_.size() == kMaxViolations)
		return;
	if (std::ranges::find(violations_, text) == violations_.end())
		tell("violation: " + text);
	violations_.push_back(text);
}

} /* namespace parcam::sim */
