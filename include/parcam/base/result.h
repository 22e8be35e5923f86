/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Errors that carry their own message */

#pragma once

#include <errno.h>
#include <optional>
#include <string>
#include <utility>
#include <variant>

#include <fmt/core.h>

namespace parcam {

struct Error {
	/* A positive errno value, for libcamera's return codes. */
	int code = EINVAL;
	/* Names the file, key or device, the cause and the cure. */
	std::string message;
};

template<typename... Args>
Error error(int code, fmt::format_string<Args...> format, Args &&...args)
{
	return { code, fmt::format(format, std::forward<Args>(args)...) };
}

/* A value, or the reason why there is none. parcam throws no exceptions. */
template<typename T>
class [[nodiscard]] Result
{
public:
	template<typename U = T>
		requires std::is_convertible_v<U, T>
	Result(U &&value)
		: state_(std::in_place_index<0>, std::forward<U>(value))
	{
	}

	Result(Error failure)
		: state_(std::in_place_index<1>, std::move(failure))
	{
	}

	explicit operator bool() const { return state_.index() == 0; }
	const Error &error() const { return std::get<1>(state_); }

	T &operator*() & { return std::get<0>(state_); }
	const T &operator*() const & { return std::get<0>(state_); }
	T operator*() && { return std::get<0>(std::move(state_)); }
	T *operator->() { return &std::get<0>(state_); }
	const T *operator->() const { return &std::get<0>(state_); }

private:
	std::variant<T, Error> state_;
};

/* Success, written {}, or an error. */
class [[nodiscard]] Status
{
public:
	Status() = default;

	Status(Error failure)
		: error_(std::move(failure))
	{
	}

	explicit operator bool() const { return !error_; }
	const Error &error() const { return error_.value(); }

private:
	std::optional<Error> error_;
};

} /* namespace parcam */

/* Returns the error of a Status or Result to the caller. */
#define PARCAM_TRY(expression)                           \
	do {                                             \
		if (auto &&tried = (expression); !tried) \
			return tried.error();            \
	} while (false)
