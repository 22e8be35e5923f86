/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a bug report needs: whole rasters, the bus traffic and the doctor's own words */

#include "evidence.h"

#include <algorithm>
#include <ctype.h>
#include <list>

#include "parcam/base/file.h"

namespace parcam::doctor {

namespace {

std::string hexBytes(std::span<const uint8_t> bytes)
{
	std::string text;
	for (uint8_t byte : bytes)
		text += fmt::format(" {:02x}", byte);
	return text;
}

std::string logLine(TimePoint time, std::string_view text)
{
	return fmt::format("{:.6f} {}\n", toSeconds(time.time_since_epoch()), text);
}

/* Passes each access on, and logs it with the time at which it ended. */
class Tap final : public bus::I2c, public bus::Spi, public bus::Dac, public bus::Clock, public bus::SyncGenerator
{
public:
	Tap(const bus::Wiring &real, std::string &log)
		: real_(real), tapped_(real), log_(log)
	{
		tapped_.i2c = real.i2c ? this : nullptr;
		tapped_.spi = real.spi ? this : nullptr;
		tapped_.dac = real.dac ? this : nullptr;
		tapped_.clock = real.clock ? this : nullptr;
		tapped_.sync = real.sync ? this : nullptr;
		for (auto &[name, pin] : tapped_.pins)
			pin = &pins_.emplace_back(*this, name);
	}

	const bus::Wiring &wiring() const { return tapped_; }

	Status write(bus::I2cAddress address, std::span<const uint8_t> bytes) override
	{
		return logged(real_.i2c->write(address, bytes),
			      fmt::format("i2c {:02x} w{}", address.value, hexBytes(bytes)));
	}

	Status read(bus::I2cAddress address, std::span<const uint8_t> index, std::span<uint8_t> bytes) override
	{
		const Status status = real_.i2c->read(address, index, bytes);
		return logged(status,
			      fmt::format("i2c {:02x} w{} r{}", address.value, hexBytes(index), hexBytes(bytes)));
	}

	Status configure(const Format &format) override
	{
		return logged(real_.spi->configure(format),
			      fmt::format("spi mode {}, {} first, {:.0f} Hz", format.mode,
					  format.lsbFirst ? "LSB" : "MSB", format.maxRate.hertz));
	}

	Status transfer(std::span<const uint8_t> bytes, std::span<uint8_t> reply) override
	{
		const Status status = real_.spi->transfer(bytes, reply);
		return logged(status, "spi w" + hexBytes(bytes) + (reply.empty() ? "" : " r") + hexBytes(reply));
	}

	Status shift(uint64_t bits, unsigned int count) override
	{
		std::string text = "serial ";
		for (unsigned int bit = 0; bit < count; bit++)
			text += (bits >> bit) & 1 ? '1' : '0';
		return logged(real_.spi->shift(bits, count), text);
	}

	Status set(Voltage voltage) override
	{
		return logged(real_.dac->set(voltage), fmt::format("dac {:.3f}", voltage.volts));
	}

	Status enable(Frequency rate) override
	{
		return logged(real_.clock->enable(rate), fmt::format("clock {:.0f}", rate.hertz));
	}

	Status disable() override { return logged(real_.clock->disable(), "clock off"); }

	Status start(const Timing &timing) override
	{
		return logged(real_.sync->start(timing),
			      fmt::format("sync {}x{}", timing.clocksPerLine, timing.linesPerFrame));
	}

	Status stop() override { return logged(real_.sync->stop(), "sync off"); }

private:
	struct TappedPin final : bus::Pin {
		TappedPin(Tap &owner, const std::string &pin)
			: tap(owner), name(pin)
		{
		}

		Status set(bool level) override
		{
			return tap.logged(tap.real_.setPin(name, level), fmt::format("pin {} {:d}", name, level));
		}

		Tap &tap;
		std::string name;
	};

	Status logged(Status status, const std::string &text)
	{
		log_ += logLine(real_.time->now(), status ? text : text + " failed: " + status.error().message);
		return status;
	}

	const bus::Wiring &real_;
	bus::Wiring tapped_;
	std::list<TappedPin> pins_;
	std::string &log_;
};

class TappedHardware final : public board::Hardware
{
public:
	TappedHardware(std::unique_ptr<board::Hardware> real, std::shared_ptr<std::string> log)
		: real_(std::move(real)), log_(std::move(log))
	{
	}

	Status open() override { return real_->open(); }
	std::vector<board::Finding> survey() override { return real_->survey(); }
	std::vector<board::Finding> diagnose() override { return real_->diagnose(); }
	capture::Receiver &receiver() override { return real_->receiver(); }
	void setDemand(Demand demand) override { real_->setDemand(demand); }

	void close() override
	{
		tap_.reset();
		real_->close();
	}

	const bus::Wiring &wiring() override
	{
		if (!tap_)
			tap_.emplace(real_->wiring(), *log_);
		return tap_->wiring();
	}

private:
	std::unique_ptr<board::Hardware> real_;
	std::shared_ptr<std::string> log_;
	std::optional<Tap> tap_;
};

/* Binary PGM, which any viewer opens. Above 8 bits a sample has two bytes, the high one first. */
std::string portableGreymap(const sensor::Samples &window, std::string_view comment)
{
	std::string bytes = fmt::format("P5\n# {}\n{} {}\n{}\n", comment, window.size.width,
					window.size.height, window.maxValue);
	for (uint16_t sample : window.values) {
		if (window.maxValue > UINT8_MAX)
			bytes += static_cast<char>(sample >> 8);
		bytes += static_cast<char>(sample);
	}
	return bytes;
}

} /* namespace */

Status Evidence::begin(const std::string &folder, board::Camera &camera)
{
	/* An id may hold any character, and must not lead out of the folder. */
	std::string name;
	for (unsigned char letter : camera.id) {
		if (isalnum(letter) || letter == '-')
			name += static_cast<char>(letter);
		else
			name += letter == '/' ? "_" : fmt::format("%{:02X}", letter);
	}
	folder_ = std::filesystem::path(folder) / name;

	std::error_code failure;
	create_directories(folder_, failure);
	if (failure)
		return error(failure.value(), "{}: {}; give --save a folder that you may write to", folder_.string(),
			     failure.message());

	report(fmt::format("# {}", camera.sensorEntry));
	traffic_ = std::make_shared<std::string>();
	camera.hardware = std::make_unique<TappedHardware>(std::move(camera.hardware), traffic_);
	return {};
}

Status Evidence::finish() const
{
	if (!traffic_)
		return {};

	for (const auto &[name, bytes] : rasters_)
		PARCAM_TRY(writeFile(folder_ / name, bytes));
	PARCAM_TRY(writeFile(folder_ / "bus.log", *traffic_));
	return writeFile(folder_ / "report.txt", report_);
}

void Evidence::note(std::string_view subject)
{
	if (traffic_)
		*traffic_ += fmt::format("# {}\n", subject);
}

void Evidence::noteFrame(const Bench::Take &take)
{
	if (traffic_ && take.start)
		*traffic_ += logLine(take.start->time,
				     fmt::format("frame {} started, and brought {} bytes", take.sequence,
						 take.buffer ? take.buffer->data.size() : 0));
}

void Evidence::keep(std::string_view what, const sensor::Mode &mode, const capture::RasterBuffer &buffer,
		    const sensor::Settings &settings)
{
	if (!traffic_)
		return;

	const std::string name = fmt::format("{:02}-{}-{}.pgm", rasters_.size() + 1, mode.name, what);
	const std::string comment =
		fmt::format("exposure {:.1f} us, gain {:.3f}, offset code {}, flips h{:d} v{:d}",
			    toMicroseconds(mode.laws->exposure(settings.shutter)), mode.laws->gain(settings.gain),
			    settings.offset.value, mode.flips.horizontal, mode.flips.vertical);
	note(name);
	rasters_.emplace_back(name, portableGreymap(unpackWindow(mode.raster, buffer), comment));
}

} /* namespace parcam::doctor */
