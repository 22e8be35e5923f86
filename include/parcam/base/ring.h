/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A queue in fixed memory, for threads that must not allocate */

#pragma once

#include <algorithm>
#include <array>
#include <utility>

namespace parcam {

/* Holds the latest N items, oldest first. N is small, so they move down to stay one contiguous range. */
template<typename T, size_t N>
class Ring
{
public:
	using value_type = T;
	using const_iterator = const T *;

	/* Drops the oldest item if there is no room. */
	T &push(T item)
	{
		if (full())
			popFront();
		return items_[size_++] = std::move(item);
	}

	T popFront()
	{
		T first = std::move(items_[0]);
		std::move(begin() + 1, end(), begin());
		size_--;
		return first;
	}

	void popBack() { size_--; }
	void clear() { size_ = 0; }

	size_t size() const { return size_; }
	bool empty() const { return !size_; }
	bool full() const { return size_ == N; }

	T *begin() { return items_.data(); }
	const T *begin() const { return items_.data(); }
	T *end() { return begin() + size_; }
	const T *end() const { return begin() + size_; }
	const T &front() const { return items_[0]; }
	const T &back() const { return items_[size_ - 1]; }

private:
	std::array<T, N> items_{};
	size_t size_ = 0;
};

} /* namespace parcam */
