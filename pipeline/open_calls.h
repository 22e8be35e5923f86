/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The calls that the IPA has yet to answer */

#pragma once

#include <algorithm>
#include <deque>
#include <stdint.h>

namespace parcam::pipeline {

/* The IPA answers each call once, in order, with the number of the request or frame that it was about. */
class OpenCalls
{
public:
	enum class Kind : uint8_t {
		QueueRequest,
		ProcessFrame,
	};

	struct Call {
		Kind kind;
		uint32_t number;

		bool operator==(const Call &) const = default;
	};

	enum class Answer : uint8_t {
		/* To the oldest call, which is now closed. */
		InTurn,
		/* To a later one, so a message was lost. */
		OutOfTurn,
		/* To none: nobody waits for it any more. */
		Stale,
	};

	void open(Call call) { calls_.push_back(call); }
	void clear() { calls_.clear(); }
	bool empty() const { return calls_.empty(); }

	Answer answer(Call call)
	{
		const auto found = std::ranges::find(calls_, call);
		if (found == calls_.end())
			return Answer::Stale;
		if (found != calls_.begin())
			return Answer::OutOfTurn;

		calls_.pop_front();
		return Answer::InTurn;
	}

private:
	std::deque<Call> calls_;
};

} /* namespace parcam::pipeline */
