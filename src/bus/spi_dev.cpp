/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SPI through spidev */

#include <algorithm>
#include <string.h>
#include <sys/ioctl.h>
#include <vector>

#include <linux/spi/spidev.h>

#include "parcam/base/device.h"
#include "parcam/bus/devices.h"

#include "spi_words.h"

namespace parcam::bus {

namespace {

constexpr DeviceKind kSpidev{
	"a spidev device",
	"run 'modprobe spidev', enable the bus in the device tree, and set control.device to one of /dev/spidev*"
};

/*
 * Many controllers refuse LSB-first, and none makes a word of more than 32
 * bits. Doing both in software costs nothing, and is the same on all of them.
 */
class SpiDev final : public Spi
{
public:
	SpiDev(Device device, uint32_t boardHertz)
		: device_(std::move(device)), boardHertz_(boardHertz), hertz_(boardHertz)
	{
	}

	Status configure(const Format &format) override;
	Status transfer(std::span<const uint8_t> bytes, std::span<uint8_t> reply) override;
	Status shift(uint64_t bits, unsigned int count) override { return exchange(paddedWord(bits, count), {}); }

private:
	Status exchange(std::span<const uint8_t> bytes, std::span<uint8_t> reply);

	Device device_;
	/* The device tree's limit, or 0. */
	uint32_t boardHertz_;
	uint32_t hertz_;
	bool lsbFirst_ = false;
	/* Kept, so that a frame's writes do not allocate. */
	std::vector<uint8_t> mirrored_ = std::vector<uint8_t>(64);
};

Status SpiDev::configure(const Format &format)
{
	/* The chip select's polarity and the like are the board's, and stay. */
	uint8_t mode = 0;
	if (ioctl(device_.fd(), SPI_IOC_RD_MODE, &mode) < 0)
		return openError(device_.path(), kSpidev, errno);

	mode = (mode & ~(SPI_CPOL | SPI_CPHA | SPI_LSB_FIRST)) | format.mode;
	if (ioctl(device_.fd(), SPI_IOC_WR_MODE, &mode) < 0)
		return error(errno, "{}: the controller refuses SPI mode {}: {}; use another, such as spi-gpio",
			     device_.path(), format.mode, strerror(errno));

	lsbFirst_ = format.lsbFirst;
	hertz_ = static_cast<uint32_t>(format.maxRate.hertz);
	if (boardHertz_)
		hertz_ = std::min(hertz_, boardHertz_);
	return {};
}

Status SpiDev::transfer(std::span<const uint8_t> bytes, std::span<uint8_t> reply)
{
	if (!lsbFirst_)
		return exchange(bytes, reply);

	mirrored_.resize(bytes.size());
	std::ranges::transform(bytes, mirrored_.begin(), reversed);
	PARCAM_TRY(exchange(mirrored_, reply));

	std::ranges::transform(reply, reply.begin(), reversed);
	return {};
}

Status SpiDev::exchange(std::span<const uint8_t> bytes, std::span<uint8_t> reply)
{
	spi_ioc_transfer message = {};
	message.tx_buf = reinterpret_cast<uintptr_t>(bytes.data());
	message.rx_buf = reply.empty() ? 0 : reinterpret_cast<uintptr_t>(reply.data());
	message.len = bytes.size();
	message.speed_hz = hertz_;
	message.bits_per_word = 8;

	if (ioctl(device_.fd(), SPI_IOC_MESSAGE(1), &message) < 0)
		return error(errno,
			     "{}: a transfer at {} Hz failed: {}; check that the controller is there and can run at "
			     "that rate",
			     device_.path(), hertz_, strerror(errno));
	return {};
}

} /* namespace */

Result<std::unique_ptr<Spi>> openSpi(const std::string &path)
{
	Result<Device> device = Device::open(path, kSpidev);
	PARCAM_TRY(device);

	uint32_t hertz = 0;
	if (ioctl(device->fd(), SPI_IOC_RD_MAX_SPEED_HZ, &hertz) < 0)
		return openError(path, kSpidev, ENOTTY);

	PARCAM_TRY(device->lock());
	return std::make_unique<SpiDev>(std::move(*device), hertz);
}

} /* namespace parcam::bus */
