/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bridge's driver against its model, and the model against wrong drivers */

#include "models/tc358746.h"
#include "parcam/capture/bridge/receiver.h"
#include "support/matchers.h"

#include "formats.h"

namespace parcam {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

using Bytes = std::vector<uint8_t>;

sim::BridgeModel::Fitting fittingOf(const bridge::Options &options, bool resetWired)
{
	return {
		.address = options.address,
		.reference = { 1.0 * options.referenceHertz },
		.lanes = options.lanes,
		.link = { 1.0 * options.linkHertz },
		.resetWired = resetWired,
		.highPulses = options.linePulse == bridge::Pulse::High,
	};
}

/* All that the driver and the model can see. */
class BridgeBench : public sim::Host, public bus::I2c, public bus::Pin, public Timebase
{
public:
	explicit BridgeBench(const bridge::Options &fitted = {}, bool resetWired = false)
		: model(*this, fittingOf(fitted, resetWired)), wiring{ this, this, resetWired ? this : nullptr }
	{
	}

	Status run(const test::LineFormat &lines, const bridge::Options &options = {})
	{
		bridge::Tc358746 chip(options, wiring);
		const Result<bridge::LinePlan> plan = planLine(chip.link(), lines.format, lines.storage);
		PARCAM_TRY(plan);
		PARCAM_TRY(chip.reset());
		return chip.start(*plan);
	}

	bool carries(const test::LineFormat &lines)
	{
		return model.carries({ lines.format.pixelRate.period(), lines.format.lineDuration,
				       lines.format.raster.gate.width, lines.storage.size.width,
				       lines.storage.bitDepth });
	}

	Status write(bus::I2cAddress address, std::span<const uint8_t> bytes) override
	{
		Bytes sent(bytes.begin(), bytes.end());
		if (tamper)
			tamper(sent);
		writes.push_back(sent);

		PARCAM_TRY(send(address, sent));
		model.i2cStop();
		return {};
	}

	Status read(bus::I2cAddress address, std::span<const uint8_t> index, std::span<uint8_t> bytes) override
	{
		PARCAM_TRY(send(address, index));
		model.i2cStart(address, true);
		for (uint8_t &byte : bytes)
			byte = model.i2cRead() ^ garbling;
		model.i2cStop();
		return {};
	}

	Status set(bool level) override
	{
		model.setResx(level);
		return {};
	}

	TimePoint now() const override { return time_; }
	void sleepUntil(TimePoint time) override { time_ = hurried ? time_ : time; }
	void violation(const std::string &text) override { violations.push_back(text); }
	void startFrame(std::shared_ptr<const sim::BusFrame>) override {}
	double meanCurrent() override { return 0.0; }

	sim::BridgeModel model;
	bridge::Wiring wiring;
	std::vector<std::string> violations;
	std::vector<Bytes> writes;

	/* Ways to make the driver a wrong one. */
	std::function<void(Bytes &)> tamper;
	uint8_t garbling = 0;
	bool hurried = false;

private:
	Status send(bus::I2cAddress address, std::span<const uint8_t> bytes)
	{
		if (!model.i2cStart(address, false))
			return error(ENXIO, "NACK");
		for (uint8_t byte : bytes)
			model.i2cWrite(byte);
		return {};
	}

	TimePoint time_{};
};

const test::LineFormat kFullHd = test::linesOf(2194, 12, 74.25, 2200);

TEST(BridgeDriver, WritesWordsHighByteFirstAndLowWordFirst)
{
	BridgeBench bench;
	ASSERT_OK(bench.run(kFullHd));

	EXPECT_THAT(bench.writes, testing::IsSupersetOf(std::vector<Bytes>{
					  { 0x00, 0x16, 0x00, 0x14 },
					  { 0x00, 0x06, 0x00, 0x61 },
					  { 0x00, 0x08, 0x00, 0x20 },
					  { 0x00, 0x22, 0x0c, 0xdb },
					  { 0x02, 0x18, 0x10, 0x02, 0x00, 0x00 },
					  { 0x02, 0x34, 0x00, 0x07, 0x00, 0x00 },
					  { 0x05, 0x00, 0x80, 0x82, 0xa3, 0x00 },
				  }));
	EXPECT_EQ(bench.writes.back(), (Bytes{ 0x00, 0x04, 0x00, 0x45 }));
	EXPECT_TRUE(bench.carries(kFullHd));
	EXPECT_THAT(bench.violations, IsEmpty());
}

TEST(BridgeDriver, InvertsWhatTheBoardFileSays)
{
	BridgeBench bench;
	ASSERT_OK(bench.run(kFullHd, { .framePulse = bridge::Pulse::High, .clockEdge = bridge::Edge::Falling }));
	EXPECT_EQ(bench.writes.back(), (Bytes{ 0x00, 0x04, 0x00, 0x6d }));
}

TEST(BridgeDriver, WhateverItAcceptsTheModelCarries)
{
	const test::LineFormat formats[] = { kFullHd, test::linesOf(2192, 12, 37.125, 2200),
					     test::linesOf(1644, 10, 74.25, 1650), test::linesOf(700, 8, 12.27, 780),
					     test::linesOf(4, 10, 5.556, 44), test::linesOf(160, 8, 0.083, 178) };
	unsigned int accepted = 0;

	for (const uint64_t reference : { 6'000'000, 7'900'000, 24'000'000, 27'000'000, 40'000'000 }) {
		for (uint64_t link = 62'500'000; link <= 500'000'000; link += 3'500'000) {
			for (unsigned int lanes = 1; lanes <= 4; lanes++) {
				const bridge::Options options{
					.referenceHertz = reference,
					.lanes = lanes,
					.linkHertz = link,
				};
				BridgeBench bench(options);

				for (const test::LineFormat &lines : formats) {
					if (!bench.run(lines, options))
						continue;
					accepted++;
					ASSERT_TRUE(bench.carries(lines) && bench.violations.empty())
						<< testing::PrintToString(bench.violations) << " " << reference << " "
						<< lanes << " x " << link << " " << lines.storage.size.width;
				}
			}
		}
	}

	/* The three slow formats fit every one of the 2520 links. */
	EXPECT_GT(accepted, 3U * 2520);
}

TEST(BridgeDriver, PulsesResetAndWaitsForTheChip)
{
	BridgeBench bench({}, true);
	ASSERT_OK(bench.run(kFullHd));
	EXPECT_TRUE(bench.carries(kFullHd));

	bench.hurried = true;
	EXPECT_FALSE(bench.run(kFullHd));
	EXPECT_THAT(bench.violations, Contains(HasSubstr("700 us after RESX")));
}

TEST(BridgeDriver, TellsAMissingChipFromAWrongOne)
{
	BridgeBench bench;
	EXPECT_THAT(test::messageOf(bench.run(kFullHd, { .address = { 0x07 } })),
		    HasSubstr("no bridge answers at address 0x07"));

	bench.garbling = 0x03;
	EXPECT_THAT(test::messageOf(bench.run(kFullHd)), HasSubstr("has the id 0x4702"));
	EXPECT_THAT(bench.writes, IsEmpty());
}

TEST(BridgeModel, RefusesEachWrongValue)
{
	/* Each stands in for the driver's writes to its register. An index alone leaves them out. */
	const std::pair<Bytes, const char *> cases[] = {
		/* 200 samples, as from a ratio of rates cut to tenths. */
		{ { 0x00, 0x06, 0x00, 75 }, "FIFO underflow" },
		{ { 0x00, 0x06, 0x01, 0xff }, "FIFO overflow" },
		{ { 0x00, 0x06, 0x00, 0x00 }, "never reached" },
		{ { 0x00, 0x08, 0x00, 0x10 }, "expects RAW12" },
		{ { 0x00, 0x22, 0x08, 0x92 }, "word count is 2194 bytes" },
		{ { 0x00, 0x04, 0x00, 0x45 }, "enabled before CSI_CONTROL" },
		{ { 0x00, 0x16, 0x70, 0xa7 }, "input is 3 MHz" },
		{ { 0x00, 0x16, 0x00, 0x13 }, "runs at 480 MHz" },
		{ { 0x00, 0x16, 0x00, 0x29 }, "runs at 1008 MHz" },
		{ { 0x00, 0x18 }, "before the PLL's clocks" },
		{ { 0x01, 0x48, 0x00, 0x01, 0x00, 0x00 }, "lane is disabled" },
		{ { 0x02, 0x04 }, "CSI_START came before STARTCNTRL" },
		{ { 0x02, 0x10, 0x0c, 0x4c, 0x00, 0x00 }, "T_INIT" },
		{ { 0x02, 0x14, 0x00, 0x02, 0x00, 0x00 }, "T_LPX" },
		{ { 0x02, 0x14, 0x00, 0x03 }, "takes 4 bytes" },
		{ { 0x02, 0x20, 0x07, 0x06, 0x00, 0x00 }, "T_HS-PREPARE is 111 ns" },
		{ { 0x02, 0x38 }, "continuous clock" },
		{ { 0x05, 0x00, 0x80, 0x80, 0xa3, 0x00 }, "2 lanes" },
		{ { 0x05, 0x18 }, "CSI_CONFW came before CSI_START" },
	};

	for (const auto &wrong : cases) {
		BridgeBench bench;
		bench.tamper = [&wrong](Bytes &bytes) {
			if (std::equal(bytes.begin(), bytes.begin() + 2, wrong.first.begin()))
				bytes = wrong.first;
		};

		ASSERT_OK(bench.run(kFullHd));
		EXPECT_FALSE(bench.carries(kFullHd)) << wrong.second;
		EXPECT_THAT(bench.violations, Contains(HasSubstr(wrong.second)));
	}
}

TEST(BridgeModel, RefusesHasteWrongPolaritiesAndOtherLines)
{
	const auto complaints = [](const bridge::Options &options, const test::LineFormat &real, bool hurried = false) {
		BridgeBench bench;
		bench.hurried = hurried;
		EXPECT_OK(bench.run(kFullHd, options));
		EXPECT_FALSE(bench.carries(real));
		return bench.violations;
	};

	EXPECT_THAT(complaints({}, kFullHd, true), Contains(HasSubstr("1 ms to lock")));
	EXPECT_THAT(complaints({ .linkHertz = 264'000'000 }, kFullHd), Contains(HasSubstr("link runs at 264 MHz")));
	EXPECT_THAT(complaints({ .linePulse = bridge::Pulse::High }, kFullHd), Contains(HasSubstr("HVALID")));
	EXPECT_THAT(complaints({ .framePulse = bridge::Pulse::High }, kFullHd), Contains(HasSubstr("VVALID")));
	EXPECT_THAT(complaints({}, test::linesOf(2194, 12, 74.25, 2198)), Contains(HasSubstr("has only 2192")));
	EXPECT_THAT(complaints({}, test::linesOf(2194, 12, 72, 2200)), Contains(HasSubstr("underflow")));
	EXPECT_THAT(complaints({}, test::linesOf(2194, 12, 84, 2200)), Contains(HasSubstr("a line 26.19 us")));
}

/* Notes whether the bridge was sending at each call. */
class WatchingReceiver : public capture::Receiver
{
public:
	explicit WatchingReceiver(const sim::BridgeModel &model)
		: model_(model)
	{
	}

	Status start(const capture::ReceiverFormat &) override
	{
		note("start");
		return {};
	}

	capture::Storage storage() const override { return agreed; }
	void stop() override { note("stop"); }
	Result<capture::Event> wait(TimePoint) override { return capture::NoEvent(); }
	void wake() override {}
	capture::RasterBuffer fetch(const capture::RasterBuffer &from) override { return { from.index + 1, {}, {} }; }
	void release(unsigned int) override {}

	capture::Storage agreed;
	std::vector<std::string> calls;

private:
	void note(const std::string &call) { calls.push_back(call + (model_.sending() ? " sending" : " at rest")); }

	const sim::BridgeModel &model_;
};

TEST(BridgedReceiver, TheBridgeSendsOnlyWhileTheReceiverRunsAndAtItsWidth)
{
	const test::LineFormat asked = test::linesOf(2178, 10, 74.25, 2200);
	const test::LineFormat agreed = test::linesOf(2180, 12, 74.25, 2200);

	/* As a killed program leaves it. */
	BridgeBench bench;
	ASSERT_OK(bench.run(kFullHd));

	WatchingReceiver inner(bench.model);
	inner.agreed = agreed.storage;
	bridge::BridgedReceiver receiver(inner, {}, bench.wiring);

	ASSERT_OK(receiver.start(asked.format));
	EXPECT_EQ(receiver.start(asked.format).error().code, EBUSY);
	EXPECT_TRUE(bench.carries(agreed));
	EXPECT_EQ(receiver.fetch({}).index, 1U);
	receiver.stop();

	EXPECT_THAT(inner.calls, testing::ElementsAre("start at rest", "stop at rest"));
	EXPECT_THAT(bench.violations, IsEmpty());
}

TEST(BridgedReceiver, ARefusedModeLeavesTheReceiverStopped)
{
	BridgeBench bench;
	WatchingReceiver inner(bench.model);
	inner.agreed = kFullHd.storage;
	bridge::BridgedReceiver receiver(inner, { .lanes = 1 }, bench.wiring);

	EXPECT_THAT(test::messageOf(receiver.start(kFullHd.format)), HasSubstr("raise link_mhz or lanes"));
	EXPECT_THAT(inner.calls, testing::ElementsAre("start at rest", "stop at rest"));
}

} /* namespace */
} /* namespace parcam */
