/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The record of bus traffic and of violations */

#pragma once

#include <fstream>
#include <mutex>
#include <span>
#include <stdint.h>
#include <string>
#include <string_view>
#include <vector>

namespace parcam::sim {

/* Lines may come from any thread. */
class Trace
{
public:
	/* With no path, only violations are kept. The file is opened by its first line. */
	Trace(std::string_view sensor, std::string path);

	/* The number that lines begin with. */
	void setFrame(uint32_t sequence);
	/* Lines are buffered only while frames stream. */
	void setStreaming(bool streaming);

	void line(std::string_view text, std::span<const uint8_t> bytes = {});
	void violation(const std::string &text);
	/* On standard error. */
	void tell(std::string_view text) const;

	std::span<const std::string> violations() const { return violations_; }

private:
	std::string sensor_;
	std::mutex mutex_;
	std::string path_;
	std::ofstream file_;
	uint32_t frame_ = 0;
	bool streaming_ = false;
	std::vector<std::string> violations_;
};

} /* namespace parcam::sim */
