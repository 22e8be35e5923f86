/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated camera's exposure loop, with any algorithm in it */

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "parcam/board/simulation.h"
#include "parcam/isp/isp.h"
#include "parcam/sequencing/sequencer.h"

#include "ipa/controller.h"

namespace parcam::bench {

inline constexpr sensor::Settings kAnyCodes{ { UINT32_MAX }, { UINT32_MAX }, { UINT32_MAX }, {} };

/* The calls of the IPA interface. */
class Exposer
{
public:
	virtual ~Exposer() = default;

	virtual void queueRequest(uint32_t request, const libcamera::ControlList &controls) = 0;
	virtual sequencing::Plan plan() const = 0;
	/* Returns whether the request takes the frame. */
	virtual bool process(const sequencing::Capture &capture, isp::Statistics &statistics, isp::Params &params,
			     libcamera::ControlList &metadata) = 0;
	/* The delays that it has logged as the chip's true ones, if any. */
	virtual std::optional<sensor::Delays> announcedDelays() const { return std::nullopt; }
};

enum class Contender : uint8_t {
	Parcam,
	Libipa,
};

/* Measured on the pixels, above the chip model's true black, by no code of the camera's. */
struct Measurement {
	sim::FrameTruth truth;
	libcamera::ControlList metadata;
	/* The mean raw level, as a fraction of full scale. */
	double raw = 0.0;
	/* The same for each pair of rows that was sampled, with the time of its readout. */
	std::vector<std::pair<Duration, double>> rows;
	/* The processed picture's means in linear light, if it was asked for: its luminance; red, green and blue. */
	double picture = 0.0;
	std::array<double, 3> colours{};
	uint32_t sequence = 0;
	/* How many frames its request turned down. */
	unsigned int held = 0;
};

/* The pipeline's own sequencer, ISP and queue depth, with the same delays for every algorithm. */
class Loop
{
public:
	using Script = std::function<void(libcamera::ControlList &)>;

	/* Both strings are keys in YAML's flow style. */
	Loop(Contender contender, std::string_view sensor, const std::string &simulate,
	     const std::string &options = "");

	sim::Simulator &simulator() { return *board::simulatorOf(board_.front()); }
	const sensor::Mode &mode() const { return board_.front().sensor->modes().front(); }

	/*
	 * Only the frame's number and metadata. An error is what the watchdog would reset the sensor for.
	 * A sub-frame that was taken for a picture uses up a number, so the model's may then differ.
	 */
	Result<Measurement> deliver(const Script &script);
	const sensor::Properties &properties() const { return board_.front().sensor->properties(); }
	std::optional<sensor::Delays> announcedDelays() const { return exposer_->announcedDelays(); }

	Measurement next(bool withPicture = false, const Script &script = {});

	/* How many requests are kept queued, and the least time between their frames. */
	void setPace(uint32_t depth, Duration interval = {});
	/* Lets the sensor run with no request, after the last one has had its frame. */
	void idle(Duration time);

private:
	/* Meters a frame, and returns whether its request takes it. Its buffer is held until the next call. */
	Result<bool> step(const sequencing::Plan &plan, libcamera::ControlList &metadata);
	void measurePicture(Measurement &measurement);
	void measureRaw(RawRows rows, Measurement &measurement) const;

	board::Board board_;
	std::unique_ptr<Exposer> exposer_;
	std::unique_ptr<sequencing::Sequencer> sequencer_;
	std::unique_ptr<isp::Isp> isp_;
	std::vector<uint8_t> picture_;
	isp::Params params_;
	isp::Statistics statistics_;
	std::optional<sequencing::Capture> capture_;
	uint32_t depth_ = 4;
	Duration interval_{};
	uint32_t queued_ = 0;
	uint32_t completed_ = 0;
};

std::unique_ptr<Exposer> makePeer(const sensor::Mode &mode, const sensor::Settings &initial);

/* A benchmark cannot go on after an error. */
template<typename Outcome>
Outcome &&require(Outcome &&outcome)
{
	if (!outcome) {
		fmt::print(stderr, "bench-ae: {}\n", outcome.error().message);
		_Exit(EXIT_FAILURE);
	}
	return std::forward<Outcome>(outcome);
}

} /* namespace parcam::bench */
