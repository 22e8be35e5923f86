/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole files, read with a limit and written atomically */

#include "parcam/base/file.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <filesystem>
#include <memory>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

Status writeFile(const std::string &path, std::string_view contents)
{
	struct stat old{};
	const bool exists = stat(path.c_str(), &old) == 0;

	/* A pipe or a device cannot be replaced, only written to. */
	if (exists && !S_ISREG(old.st_mode)) {
		const File file(fopen(path.c_str(), "wbe"));
		if (!file || !writeAll(file.get(), contents))
			return failure(path, "write");
		return {};
	}

	/* Replace what a symbolic link points to, not the link. */
	std::error_code unresolved;
	std::string target = std::filesystem::canonical(path, unresolved);
	if (unresolved)
		target = path;

	static std::atomic<unsigned int> serial;
	const std::string temporary = fmt::format("{}.{}-{}.tmp", target, getpid(), serial++);
	const File file(fopen(temporary.c_str(), "wbxe"));
	if (!file)
		return failure(path, "write");

	if (exists)
		fchmod(fileno(file.get()), old.st_mode);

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
