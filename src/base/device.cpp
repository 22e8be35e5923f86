/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Device nodes, with errors that say what to do */

#include "parcam/base/device.h"

#include <algorithm>
#include <array>
#include <fcntl.h>
#include <filesystem>
#include <grp.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace parcam {

namespace {

std::string permissionCure(const std::string &path)
{
	constexpr mode_t kGroupAccess = S_IRGRP | S_IWGRP;

	struct stat status = {};
	struct group entry = {};
	struct group *found = nullptr;
	std::array<char, 4096> strings;

	if (stat(path.c_str(), &status) == 0 && status.st_gid && (status.st_mode & kGroupAccess) == kGroupAccess)
		getgrgid_r(status.st_gid, &entry, strings.data(), strings.size(), &found);

	if (found)
		return fmt::format("join its group with 'sudo usermod -aG {} $USER', and log in again", found->gr_name);
	return "give a group of yours read and write access with a udev rule (see docs/install.md), or run as root";
}

} /* namespace */

Error openError(const std::string &path, const DeviceKind &kind, int code)
{
	switch (code) {
	case ENOENT:
	case ENODEV:
	case ENXIO:
		return error(ENODEV, "{}: no such device; {}", path, kind.cure);
	case EACCES:
	case EPERM:
		return error(EACCES, "{}: permission denied; {}", path, permissionCure(path));
	case EBUSY:
		return error(EBUSY, "{0} is in use; stop the program that 'fuser -v {0}' names", path);
	case ENOTTY:
	case EISDIR:
		return error(ENODEV, "{} is not {}; correct the path in the board file", path, kind.name);
	default:
		return error(code, "{}: {}; check that it is {}, and read the kernel's log", path, strerror(code),
			     kind.name);
	}
}

std::vector<std::string> deviceNodes(std::string_view prefix)
{
	std::vector<std::string> nodes;
	std::error_code failure;

	for (std::filesystem::directory_iterator entry("/dev", failure), end; entry != end; entry.increment(failure)) {
		const std::string name = entry->path().filename();
		if (name.starts_with(prefix) && isdigit(name[prefix.size()]) && !entry->is_symlink(failure))
			nodes.push_back(entry->path());
	}

	std::ranges::sort(nodes, {}, [](const std::string &node) { return std::pair(node.size(), node); });
	return nodes;
}

Result<Device> Device::open(const std::string &path, const DeviceKind &kind)
{
	Device device;
	device.path_ = path;

	/* Under libcamerify, open() would answer with a proxy of this very camera. */
	device.fd_ = syscall(SYS_openat, AT_FDCWD, path.c_str(), O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	if (device.fd_ < 0)
		return openError(path, kind, errno);
	return device;
}

Device &Device::operator=(Device &&other) noexcept
{
	std::swap(fd_, other.fd_);
	std::swap(path_, other.path_);
	return *this;
}

Device::~Device()
{
	if (fd_ >= 0)
		close(fd_);
}

Status Device::lock(unsigned int unit) const
{
	struct flock range = {};
	range.l_type = F_WRLCK;
	range.l_whence = SEEK_SET;
	range.l_start = unit;
	range.l_len = 1;

	if (fcntl(fd_, F_OFD_SETLK, &range) == 0)
		return {};
	if (errno == EAGAIN || errno == EACCES)
		return error(EBUSY,
			     "the sensor on {0} is in use by another process or camera; stop the program that 'fuser "
			     "-v {0}' names",
			     path_);
	return error(errno, "{}: cannot lock it: {}; the kernel needs CONFIG_FILE_LOCKING", path_, strerror(errno));
}

} /* namespace parcam */
