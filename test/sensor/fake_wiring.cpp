/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A driver on a board with no chip, which records what goes over its wires */

#include "fake_wiring.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace parcam::test {

using namespace sensor;

namespace {

/* At 400 kHz, with the acknowledge. */
constexpr Duration kI2cByte = 22.5us;
constexpr Duration kSpiByte = 0.6us;

Result<std::unique_ptr<Description>> tryDescribe(const std::string &keys)
{
	const Result<yaml::Document> document = yaml::Document::parse("{ " + keys + " }", "board.yaml");
	PARCAM_TRY(document);

	std::unique_ptr<Description> description = describe(document->root());
	PARCAM_TRY(document->finish());
	return description;
}

std::string hex(std::span<const uint8_t> bytes)
{
	return fmt::format("{:02x}", fmt::join(bytes, " "));
}

} /* namespace */

std::unique_ptr<Description> describeCamera(const std::string &keys)
{
	Result<std::unique_ptr<Description>> description = tryDescribe(keys);
	EXPECT_OK(description);
	return *std::move(description);
}

std::string describeError(const std::string &keys)
{
	return messageOf(tryDescribe(keys));
}

Mode findMode(const Description &description, std::string_view name, Flips flips, Rect window)
{
	const std::span<const Mode> modes = description.modes();
	const size_t index = name.empty() ? 0 : std::ranges::find(modes, name, &Mode::name) - modes.begin();

	const Result<Mode> mode = description.mode({ index, flips, window });
	EXPECT_OK(mode);
	return *mode;
}

Settings makeSettings(const Mode &mode, uint32_t shutter, uint32_t gain)
{
	return { { shutter }, { gain }, mode.laws->frameRange().min, mode.laws->defaultOffset() };
}

FakeWiring::FakeWiring(const std::string &keys)
	: description(describeCamera(keys)), mode(description->modes()[0]),
	  wiring{ this, this, this, this, this, this, {} }
{
	for (const PinInfo &pin : description->properties().pins) {
		wiring.pins.emplace(pin.name, &pins_.emplace_back(*this, pin.name));
		levels[std::string(pin.name)] = pin.initialLevel;
	}

	/* The IMX322's 3013h, 301Ch and 304Fh. */
	replies = { 0x40, 0x50, 0x00 };
}

Driver &FakeWiring::driver()
{
	if (!driver_)
		driver_ = description->createDriver(wiring);
	return *driver_;
}

void FakeWiring::start(std::string_view modeName, uint32_t shutter, uint32_t gain, Flips flips)
{
	mode = findMode(*description, modeName, flips);
	start(makeSettings(mode, shutter, gain));
}

void FakeWiring::start(const Settings &first)
{
	if (origin_ == TimePoint()) {
		ASSERT_OK(driver().powerUp());
	}
	ASSERT_OK(driver().stop());
	take();

	clock = { mode.lineDuration, mode.readoutDuration };
	ASSERT_OK(driver().start(mode, first, clock));
	origin_ = std::max(now_, driver().nextFrameStart());
}

TimePoint FakeWiring::frameTime(uint32_t sequence) const
{
	return origin_ + sequence * laws().frameDuration(laws().frameRange().min);
}

void FakeWiring::frame(uint32_t sequence, Duration uncertainty)
{
	sleepUntil(frameTime(sequence));
	clock.started({ sequence, frameTime(sequence), uncertainty });
}

void FakeWiring::frameWith(uint32_t sequence, const Settings &settings)
{
	take();
	frame(sequence);
	sleepUntil(driver().writeWindow().opens);
	ASSERT_OK(driver().write(settings));
}

std::optional<FrameState> FakeWiring::end(uint32_t sequence, std::vector<uint8_t> header)
{
	const Result<std::optional<FrameState>> state = driver().frameEnded(sequence, header);
	EXPECT_OK(state);
	return state ? *state : std::nullopt;
}

std::vector<std::string> FakeWiring::take()
{
	return std::exchange(traffic_, {});
}

Status FakeWiring::note(const std::string &line, Duration duration)
{
	if (hook)
		PARCAM_TRY(hook(line));

	times_[line] = now_;
	traffic_.push_back(line);
	now_ += duration;
	return {};
}

void FakeWiring::store(std::span<const uint8_t> bytes)
{
	if (bytes.size() == 2)
		registers[bytes[0]] = bytes[1];
	for (size_t i = 2; i < bytes.size(); i++)
		registers[(bytes[0] << 8 | bytes[1]) + i - 2] = bytes[i];
}

void FakeWiring::answer(std::span<uint8_t> bytes)
{
	for (uint8_t &byte : bytes) {
		byte = replies.front();
		replies.pop_front();
		replies.push_back(byte);
	}
}

Status FakeWiring::write(bus::I2cAddress address, std::span<const uint8_t> bytes)
{
	PARCAM_TRY(note(fmt::format("i2c {:02x} {}", address.value, hex(bytes)), (1 + bytes.size()) * kI2cByte));
	store(bytes);
	return {};
}

Status FakeWiring::read(bus::I2cAddress address, std::span<const uint8_t> index, std::span<uint8_t> bytes)
{
	answer(bytes);
	return note(fmt::format("i2c {:02x} {} read {}", address.value, hex(index), bytes.size()));
}

Status FakeWiring::configure(const Format &format)
{
	spiFormat = format;
	return {};
}

Status FakeWiring::transfer(std::span<const uint8_t> bytes, std::span<uint8_t> reply)
{
	PARCAM_TRY(note("spi " + hex(bytes), bytes.size() * kSpiByte));
	if (reply.empty())
		store(bytes);
	else
		answer(reply.subspan(2));
	return {};
}

Status FakeWiring::shift(uint64_t bits, unsigned int count)
{
	PARCAM_TRY(note("serial", 40us));

	word.clear();
	for (unsigned int i = 0; i < count; i++)
		word += (bits >> i) & 1 ? 'H' : 'L';
	return {};
}

Status FakeWiring::NamedPin::set(bool level)
{
	if (name == "sclk" && level && !fake.levels[name])
		fake.word += fake.levels["sdi"] ? 'H' : 'L';

	fake.levels[name] = level;
	return fake.note(fmt::format("pin {} {:d}", name, level));
}

Status FakeWiring::set(Voltage voltage)
{
	return note(fmt::format("dac {:.2f}", voltage.volts));
}

Status FakeWiring::enable(Frequency rate)
{
	return note(fmt::format("clock {:g}", rate.hertz / 1e6));
}

Status FakeWiring::disable()
{
	return note("clock off");
}

Status FakeWiring::start(const Timing &timing)
{
	return note(fmt::format("sync {}x{}", timing.clocksPerLine, timing.linesPerFrame));
}

Status FakeWiring::stop()
{
	return note("sync off");
}

} /* namespace parcam::test */

void parcam::sensor::PrintTo(const Settings &settings, std::ostream *stream)
{
	*stream << fmt::format("shutter {} gain {} frame {} offset {}", settings.shutter.value,
			       settings.gain.value, settings.frame.value, settings.offset.value);
}
