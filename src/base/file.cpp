/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole files, read with a limit and written atomically */

#include "parcam/base/file.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <fcntl.h>
#include <filesystem>
#include <memory>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "parcam/base/destination.h"
#include "parcam/base/text.h"

namespace parcam {

namespace {

struct CloseFile {
	void operator()(FILE *file) const { fclose(file); }
};

using File = std::unique_ptr<FILE, CloseFile>;

Error failure(const std::string &path, std::string_view action)
{
	const int code = errno;
	std::string_view cure = "check the path";
	if (code == EACCES || code == EPERM || code == EROFS)
		cure = "check the permissions";
	else if (code == ENOSPC || code == EDQUOT)
		cure = "free some space";

	return error(code, "{}: cannot {}: {}; {}", path, action, strerror(code), cure);
}

bool writeAll(FILE *file, std::string_view contents)
{
	return fwrite(contents.data(), 1, contents.size(), file) == contents.size() &&
	       fflush(file) == 0;
}

Destination followLinks(std::filesystem::path path)
{
	namespace fs = std::filesystem;
	/* The kernel's own limit. */
	constexpr unsigned int kMostLinks = 40;

	std::error_code ignored;
	for (unsigned int i = 0; i < kMostLinks && fs::is_symlink(path, ignored); i++) {
		const std::optional<double> number = parseNumber(path.filename().string());
		if (number && fs::equivalent(path.parent_path(), "/proc/self/fd", ignored))
			return { path, static_cast<int>(*number), true };
		path = path.parent_path() / fs::read_symlink(path, ignored);
	}
	return { path, std::nullopt, fs::is_other(path, ignored) };
}

Status writeStream(const std::string &path, const Destination &destination, std::string_view contents)
{
	/* What has been printed comes first. */
	fflush(stdout);

	const File file(destination.descriptor ? fdopen(fcntl(*destination.descriptor, F_DUPFD_CLOEXEC, 0), "wb")
					       : fopen(path.c_str(), "wbe"));
	if (!file || !writeAll(file.get(), contents))
		return failure(path, "write");
	return {};
}

/* Only root may give a file away. Others can still keep its group, if they belong to it. */
void keepOwnerAndMode(int file, const struct stat &old)
{
	[[maybe_unused]] const bool kept =
		fchown(file, old.st_uid, old.st_gid) == 0 || fchown(file, static_cast<uid_t>(-1), old.st_gid) == 0;
	fchmod(file, old.st_mode);
}

} /* namespace */

Result<std::string> readFile(const std::string &path, size_t maxBytes)
{
	const File file(fopen(path.c_str(), "rbe"));
	if (!file)
		return failure(path, "read");

	struct stat info{};
	const bool sized = fstat(fileno(file.get()), &info) == 0 && S_ISREG(info.st_mode);
	bool tooLarge = sized && static_cast<size_t>(info.st_size) > maxBytes;

	std::string contents;
	std::array<char, 65536> block;
	while (!tooLarge && !feof(file.get())) {
		contents.append(block.data(), fread(block.data(), 1, block.size(), file.get()));
		if (ferror(file.get()))
			return failure(path, "read");
		tooLarge = contents.size() > maxBytes;
	}

	if (tooLarge)
		return error(EFBIG, "{}: larger than the limit of {} KiB; check that it is the right file",
			     path, maxBytes / 1024);

	return contents;
}

Result<Destination> Destination::of(const std::string &path)
{
	const Destination destination = followLinks(path);
	if (destination.stream)
		return destination;

	std::error_code ignored;
	const std::filesystem::path folder = std::filesystem::absolute(destination.path, ignored).parent_path();
	if (std::filesystem::is_directory(path, ignored) || !std::filesystem::is_directory(folder, ignored))
		return error(ENOENT, "{}: cannot be written; name a file in a folder that exists", path);
	if (access(folder.c_str(), W_OK) != 0)
		return error(EACCES, "{}: cannot be written; check the folder's permissions", path);

	/* A rename needs no right to the file that it replaces, and root has every right. */
	if (struct stat old{}; stat(path.c_str(), &old) == 0 &&
			       (!(old.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) || access(path.c_str(), W_OK) != 0))
		return error(EACCES, "{}: is read-only; name another file, or change its permissions", path);
	return destination;
}

Status writeFile(const std::string &path, std::string_view contents)
{
	const Result<Destination> destination = Destination::of(path);
	PARCAM_TRY(destination);
	if (destination->stream)
		return writeStream(path, *destination, contents);

	const std::string &target = destination->path;
	static std::atomic<unsigned int> serial;
	const std::string temporary = fmt::format("{}.{}-{}.tmp", target, getpid(), serial++);
	const File file(fopen(temporary.c_str(), "wbxe"));
	if (!file)
		return failure(path, "write");

	if (struct stat old{}; stat(target.c_str(), &old) == 0)
		keepOwnerAndMode(fileno(file.get()), old);

	if (!writeAll(file.get(), contents) || fsync(fileno(file.get())) != 0 ||
	    rename(temporary.c_str(), target.c_str()) != 0) {
		Error cause = failure(path, "write");
		unlink(temporary.c_str());
		return cause;
	}

	return {};
}

Result<std::vector<std::string>> listFiles(const std::string &folder,
					   std::initializer_list<std::string_view> extensions)
{
	std::vector<std::string> files;
	std::error_code code;

	for (std::filesystem::directory_iterator entry(folder, code), end; entry != end; entry.increment(code)) {
		/* macOS leaves a hidden file beside each one that it copies. */
		const std::filesystem::path &path = entry->path();
		if (!path.filename().string().starts_with('.') &&
		    std::ranges::count(extensions, lowercase(path.extension().string())))
			files.push_back(path);
	}

	if (code)
		return error(code.value(), "{}: cannot list: {}; check the permissions", folder, code.message());

	std::ranges::sort(files, [](const auto &a, const auto &b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
	return files;
}

} /* namespace parcam */
