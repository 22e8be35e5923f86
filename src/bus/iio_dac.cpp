/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A DAC through IIO's files in sysfs */

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "parcam/base/device.h"
#include "parcam/base/file.h"
#include "parcam/base/text.h"
#include "parcam/bus/devices.h"

namespace parcam::bus {

namespace {

constexpr DeviceKind kChannel{
	"an IIO output channel",
	"load the DAC's driver, and set control.dac to a device and channel under /sys/bus/iio/devices"
};

/* Millivolts are (code + offset) * scale. */
class IioDac final : public Dac
{
public:
	IioDac(Device raw, double scale, double offset)
		: raw_(std::move(raw)), scale_(scale), offset_(offset)
	{
	}

	Status set(Voltage voltage) override
	{
		const std::string code = fmt::format("{}\n", std::lround(voltage.volts * 1000.0 / scale_ - offset_));
		if (pwrite(raw_.fd(), code.data(), code.size(), 0) >= 0)
			return {};

		return error(
			errno,
			"{}: cannot set {:.3f} V: {}; check the DAC's bus, and its range against the sensor's options",
			raw_.path(), voltage.volts, strerror(errno));
	}

private:
	Device raw_;
	double scale_;
	double offset_;
};

/* The channel's own attribute, or else the one that all channels share. */
std::optional<double> attribute(const std::string &folder, unsigned int channel, std::string_view name)
{
	constexpr size_t kPageBytes = 65536;

	for (const std::string &number : { std::to_string(channel), std::string() }) {
		const Result<std::string> text =
			readFile(fmt::format("{}/out_voltage{}_{}", folder, number, name), kPageBytes);
		if (text)
			return parseNumber(trimmed(*text));
	}

	return std::nullopt;
}

} /* namespace */

Result<std::unique_ptr<Dac>> openDac(const std::string &folder, unsigned int channel)
{
	const std::string stem = fmt::format("{}/out_voltage{}_", folder, channel);
	Result<Device> raw = Device::open(stem + "raw", kChannel);
	PARCAM_TRY(raw);
	PARCAM_TRY(raw->lock());

	const std::optional<double> scale = attribute(folder, channel, "scale");
	if (!scale || *scale <= 0.0)
		return error(
			ENODEV,
			"{}scale gives no millivolts for a code; give the DAC its reference supply in the device tree",
			stem);

	if (attribute(folder, channel, "powerdown").value_or(0.0) != 0.0) {
		const Result<Device> powerDown = Device::open(stem + "powerdown", kChannel);
		PARCAM_TRY(powerDown);
		if (write(powerDown->fd(), "0\n", 2) < 0)
			return openError(powerDown->path(), kChannel, errno);
	}

	return std::make_unique<IioDac>(std::move(*raw), *scale, attribute(folder, channel, "offset").value_or(0.0));
}

} /* namespace parcam::bus */
