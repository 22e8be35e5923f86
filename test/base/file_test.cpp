/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole files */

#include "parcam/base/file.h"

#include <signal.h>
#include <sys/resource.h>

#include "support/matchers.h"
#include "support/scratch.h"

namespace parcam {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(File, NamesTheFileThatItCannotRead)
{
	const test::Scratch scratch;
	EXPECT_THAT(test::messageOf(readFile(scratch.path("absent"), 10)),
		    AllOf(HasSubstr("absent"), HasSubstr("check the path")));
	EXPECT_THAT(test::messageOf(readFile(scratch.folder(), 1 << 20)), HasSubstr("Is a directory"));
}

TEST(File, RefusesMoreThanTheLimit)
{
	const test::Scratch scratch;
	const std::string path = scratch.write("big", std::string(2049, 'x'));
	EXPECT_OK(readFile(path, 2049));
	EXPECT_THAT(test::messageOf(readFile(path, 2048)), HasSubstr("limit of 2 KiB"));
	EXPECT_THAT(test::messageOf(readFile("/dev/zero", 2048)), HasSubstr("limit of 2 KiB"));
}

TEST(File, AFailedWriteLeavesTheOldContentsAndNoLitter)
{
	const test::Scratch scratch;
	const std::string path = scratch.write("tuning.yaml", "old");

	rlimit usual{};
	getrlimit(RLIMIT_FSIZE, &usual);
	const rlimit tiny{ 100, usual.rlim_max };
	signal(SIGXFSZ, SIG_IGN);
	setrlimit(RLIMIT_FSIZE, &tiny);
	const Status status = writeFile(path, std::string(1000, 'x'));
	setrlimit(RLIMIT_FSIZE, &usual);

	EXPECT_THAT(test::messageOf(status), HasSubstr("tuning.yaml: cannot write"));
	EXPECT_EQ(*readFile(path, 100), "old");
	EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.folder()), {}), 1);
}

TEST(File, KeepsItsPermissions)
{
	using std::filesystem::perms;

	const test::Scratch scratch;
	const std::string path = scratch.write("private", "old");
	std::filesystem::permissions(path, perms::owner_all);

	ASSERT_OK(writeFile(path, "new"));
	EXPECT_EQ(std::filesystem::status(path).permissions(), perms::owner_all);
}

TEST(File, WritesThroughALink)
{
	const test::Scratch scratch;
	const std::string target = scratch.write("target", "old");
	std::filesystem::create_symlink(target, scratch.path("link"));

	ASSERT_OK(writeFile(scratch.path("link"), "new"));
	EXPECT_EQ(*readFile(target, 100), "new");
	EXPECT_TRUE(std::filesystem::is_symlink(scratch.path("link")));
}

} /* namespace */
} /* namespace parcam */
