/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bridge's clocks, timings and FIFO level, in whole numbers */

#include "parcam/capture/bridge/plan.h"

#include <algorithm>

namespace parcam::bridge {

namespace {

constexpr uint64_t kPicosecondsPerSecond = 1'000'000'000'000;
constexpr uint64_t kMicrosecondsPerSecond = 1'000'000;

constexpr uint64_t kMinPllInput = 4'000'000;
constexpr uint64_t kMinOscillator = 500'000'000;
constexpr uint64_t kMaxOscillator = 1'000'000'000;

constexpr uint64_t kMaxPixelRate = 100'000'000;
constexpr unsigned int kWordBits = 32;
constexpr unsigned int kMaxFifoLevel = 511;
/* A packet's header and checksum. */
constexpr unsigned int kPacketBytes = 6;

constexpr uint64_t divideUp(uint64_t dividend, uint64_t divisor)
{
	return (dividend + divisor - 1) / divisor;
}

uint64_t laneRateOf(const Pll &pll, uint64_t reference)
{
	return (reference * pll.multiplier / pll.divider) >> pll.halvings;
}

/* Of equally near settings, the one with the smallest divider. */
Pll findPll(uint64_t reference, uint64_t laneRate)
{
	unsigned int halvings = 0;
	while ((laneRate << halvings) < kMinOscillator)
		halvings++;

	Pll best;
	uint64_t leastError = UINT64_MAX;

	for (unsigned int divider = 1; reference >= divider * kMinPllInput; divider++) {
		const uint64_t nearest = ((laneRate << halvings) * divider + reference / 2) / reference;
		const uint64_t multiplier = std::clamp(nearest, divideUp(kMinOscillator * divider, reference),
						       kMaxOscillator * divider / reference);

		const Pll pll{ divider, static_cast<unsigned int>(multiplier), halvings };
		const uint64_t rate = laneRateOf(pll, reference);
		if (const uint64_t off = std::max(rate, laneRate) - std::min(rate, laneRate); off < leastError) {
			best = pll;
			leastError = off;
		}
	}

	return best;
}

/* D-PHY's least times, counted as Linux's driver counts them, since that has run on silicon. */
DphyCounts countDphy(uint64_t laneRate)
{
	const uint64_t byteClock = laneRate / 8;
	const uint64_t bit = divideUp(kPicosecondsPerSecond, laneRate);
	const auto clocks = [byteClock](uint64_t picoseconds) {
		return static_cast<uint32_t>(divideUp(picoseconds * byteClock, kPicosecondsPerSecond));
	};

	DphyCounts counts;
	/* 100 us, at half the byte clock. */
	counts.lineInit = divideUp(100 * (byteClock / 2), kMicrosecondsPerSecond) - 1;
	counts.lowPower = clocks(50'000) - 1;
	counts.clockPrepare = clocks(38'000) - 1;
	counts.clockZero = clocks(262'000) - 1;
	counts.clockTrail = clocks(60'000);
	counts.clockPost = clocks(60'000 + 52 * bit);
	counts.dataPrepare = clocks(40'000 + 4 * bit) - 1;
	counts.dataZero = clocks(105'000 + 6 * bit) - 1;
	counts.dataTrail = clocks(std::max(32 * bit, 60'000 + 16 * bit));
	/* 1 ms, in low-power periods. */
	counts.wakeUp = divideUp(clocks(1'000'000'000), counts.lowPower + 1) - 1;
	return counts;
}

/* The byte clocks from one packet's end to the next one's start, with the chip's own 41. */
uint64_t turnaround(const DphyCounts &counts)
{
	return 2 * (counts.lowPower + 1) + counts.dataTrail + counts.dataZero + 41;
}

Status checkShape(const Raster &raster, const capture::Storage &storage)
{
	const unsigned int bits = storage.bitDepth;
	const unsigned int width = storage.size.width;

	if (bits != 8 && bits != 10 && bits != 12)
		return error(EINVAL, "the bridge cannot pass {} bits; set capture.bus_width to 8, 10 or 12", bits);
	if (width * bits % 8)
		return error(EINVAL, "the bridge cannot pack lines of {} samples of {} bits into whole bytes; "
				     "choose a width that is a multiple of 4",
			     width, bits);
	if (!raster.gate.empty() && width > raster.gate.width)
		return error(EINVAL, "the receiver wants lines of {} samples, but the sync pulses let {} through to "
				     "the bridge; choose a narrower window or a shorter line pulse",
			     width, raster.gate.width);
	return {};
}

} /* namespace */

Link planLink(const Options &options)
{
	const Pll pll = findPll(options.referenceHertz, 2 * options.linkHertz);
	const uint64_t laneRate = laneRateOf(pll, options.referenceHertz);
	return { options.lanes, laneRate, pll, countDphy(laneRate) };
}

Result<LinePlan> planLine(const Link &link, const capture::ReceiverFormat &format, const capture::Storage &storage)
{
	const Raster &raster = format.raster;
	PARCAM_TRY(checkShape(raster, storage));

	const uint64_t pixelRate = std::llround(format.pixelRate.hertz);
	if (!pixelRate || pixelRate > kMaxPixelRate)
		return error(EINVAL, "the bridge takes pixel clocks up to 100 MHz, not {:g}; correct options.clock_mhz",
			     pixelRate / 1e6);

	const unsigned int width = storage.size.width;
	const unsigned int bits = storage.bitDepth;
	const unsigned int bytes = width * bits / 8;
	const uint64_t inRate = pixelRate * bits;
	const uint64_t outRate = link.laneRate * link.lanes;

	const auto refuse = [&](std::string_view why, std::string_view change) {
		return error(EINVAL,
			     "the bridge cannot pass lines of {} samples of {} bits at {:g} MHz over {} x {:g} Mbit/s: "
			     "{}; {} link_mhz or lanes, for the bridge and in the overlay, or leave the mode out of "
			     "options.modes",
			     width, bits, pixelRate / 1e6, link.lanes, link.laneRate / 1e6, why, change);
	};

	if (outRate < inRate)
		return refuse(fmt::format("the pixels come at {:g} Mbit/s", inRate / 1e6), "raise");

	/* A stream's lines follow each other without a pause. */
	const Duration period = raster.wraps() ? width * format.pixelRate.period() : format.lineDuration;
	const uint64_t packetClocks = divideUp(bytes + kPacketBytes, link.lanes) + turnaround(link.counts);
	if (const Duration packet(8e9 * packetClocks / link.laneRate); packet > period)
		return refuse(fmt::format("a packet takes {:.2f} us, and a line {:.2f} us", toMicroseconds(packet),
					  toMicroseconds(period)),
			      "raise");

	/* The link takes width / outRate over the line, in which time the rest must come in. */
	const unsigned int headStart = width - width * inRate / outRate;
	const uint64_t lineWords = divideUp(8 * bytes, kWordBits);
	/* One more, because a word can be read only when all of it is in. */
	uint64_t level = std::min(divideUp(headStart * bits, kWordBits) + 1, lineWords);

	/* Pixels keep coming while the lanes wake up. */
	const uint64_t surplus = divideUp(8 * turnaround(link.counts) * inRate, link.laneRate * kWordBits);
	if (level + surplus > kMaxFifoLevel)
		return refuse(fmt::format("a head start of {} samples needs {} words of FIFO, and it has {}", headStart,
					  level + surplus, kMaxFifoLevel),
			      "lower");

	/* A sensor without sync pulses clocks out only its data, and may pause anywhere, so wait for all of it. */
	if (!raster.pulseLines && lineWords + surplus <= kMaxFifoLevel)
		level = lineWords;

	return LinePlan{ bits, bytes, headStart, static_cast<unsigned int>(level) };
}

} /* namespace parcam::bridge */
