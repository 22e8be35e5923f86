/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The measurements that a sensor's description may ask for, made on a live camera */

#pragma once

#include "apps/live/raw_capturer.h"

#include "bench.h"
#include "doctor.h"
#include "pixels.h"
#include "wiring.h"

namespace parcam::doctor {

/* What one check came to. Texts that do not apply are empty. */
struct Conclusion {
	bool corrects() const;

	std::string subject;
	std::vector<sensor::Measured> options;
	std::string remark;
	/* What differs and has no option. */
	std::string refutation;
	/* Why the frames could not tell. */
	std::string doubt;
};

class LiveInstruments final : public sensor::Instruments
{
public:
	using Listener = std::function<void(const Conclusion &)>;

	/* The light is a first guess at what gives the working level. */
	LiveInstruments(live::RawCapturer &capturer, const DoctorOptions &options, std::optional<Duration> light,
			Evidence &evidence, const Listener &listener)
		: capturer_(capturer), options_(options), guess_(light), evidence_(evidence), listener_(listener)
	{
	}

	void check(std::string_view subject, const std::function<Status()> &measure) override;
	void found(sensor::Measured measured) override { conclusion_.options.push_back(std::move(measured)); }
	void remark(std::string text) override { conclusion_.remark = std::move(text); }
	void refute(std::string text) override { conclusion_.refutation = std::move(text); }

	const sensor::Description &sensor() const override { return *capturer_.camera().sensor; }
	const bus::Wiring &wiring() const override { return capturer_.camera().hardware->wiring(); }
	std::vector<sensor::Mode> modes() const override;
	Result<sensor::Mode> adapted(Flips flips, Rect window) const override;

	Result<sensor::Contrast> contrast(const sensor::Mode &mode) override;
	Result<sensor::Estimate> rate(const sensor::Mode &mode, const sensor::Settings &settings) override;
	Result<Duration> workingLight() override;
	Result<std::vector<sensor::Estimate>> strengths(std::span<const sensor::Settings> settings) override;
	Result<sensor::Range<unsigned int>> invalidFrames() override;
	Result<std::vector<uint8_t>> firstHeader() override;
	Result<std::vector<double>> blackLevels(std::span<const sensor::OffsetCode> offsets) override;
	Result<Cfa> bayerOrder(Flips flips) override;

	/* Those that bring the scene to the working level, or a multiple of it, as far as the mode allows. */
	Result<sensor::Settings> workingSettings(const sensor::Mode &mode, double multiple = 1.0);

private:
	struct Exposure {
		/* Exposure times gain. */
		Duration light;
		/* The mean level with it, and that less black, as parts of full scale. */
		double level;
		double signal;
	};

	Status stillStreams();
	Result<Exposure> findExposure();
	size_t findRed(const SiteLevels &levels, std::array<size_t, 2> sites, Cfa assumed);

	live::RawCapturer &capturer_;
	const DoctorOptions &options_;
	const std::optional<Duration> guess_;
	Evidence &evidence_;
	const Listener &listener_;

	Conclusion conclusion_;
	/* From the first measurement that needs light. */
	std::optional<Result<Exposure>> exposure_;
	/* The unflipped picture, and its red site. */
	std::optional<std::pair<SiteLevels, size_t>> unflipped_;
};

} /* namespace parcam::doctor */
