/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Device nodes, with errors that say what to do */

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "parcam/base/result.h"

namespace parcam {

struct DeviceKind {
	/* Such as "an I2C adapter". */
	std::string_view name;
	/* How to make a missing one appear. */
	std::string_view cure;
};

/* Why a node cannot be opened, and the cure. */
Error openError(const std::string &path, const DeviceKind &kind, int code);

/* The nodes /dev/PREFIX<number>, in numeric order. */
std::vector<std::string> deviceNodes(std::string_view prefix);

class Device
{
public:
	/* For reading and writing. */
	static Result<Device> open(const std::string &path, const DeviceKind &kind);

	Device() = default;
	Device(Device &&other) noexcept { *this = std::move(other); }
	Device &operator=(Device &&other) noexcept;
	~Device();

	int fd() const { return fd_; }
	const std::string &path() const { return path_; }

	/*
	 * Claims one of the things that the node leads to, such as an I2C address,
	 * against every other Device in any process. The kernel holds the lock, so
	 * it needs no file of its own, and ends when the process does.
	 */
	Status lock(unsigned int unit = 0) const;

private:
	int fd_ = -1;
	std::string path_;
};

} /* namespace parcam */
