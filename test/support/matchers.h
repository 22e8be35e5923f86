/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Assertions on Status and Result */

#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "parcam/base/result.h"

namespace parcam::test {

template<typename Outcome>
testing::AssertionResult succeeded(const Outcome &outcome)
{
	if (outcome)
		return testing::AssertionSuccess();
	return testing::AssertionFailure() << outcome.error().message;
}

/* The error's message, or nothing after a success. */
template<typename Outcome>
std::string messageOf(const Outcome &outcome)
{
	return outcome ? std::string() : outcome.error().message;
}

} /* namespace parcam::test */

#define ASSERT_OK(expression) ASSERT_TRUE(::parcam::test::succeeded(expression))
#define EXPECT_OK(expression) EXPECT_TRUE(::parcam::test::succeeded(expression))
