// SPDX-License-Identifier: GPL-2.0
/* Two I2C adapters, an SPI controller, a GPIO chip and a DAC */

#include <linux/gpio/driver.h>
#include <linux/i2c.h>
#include <linux/iio/iio.h>
#include <linux/module.h>
#include <linux/spi/spi.h>
#include <linux/version.h>

#include "bench.h"

#define BENCH_I2C_BUS 10
#define BENCH_SMBUS_BUS 11
#define BENCH_SPI_MAX_HZ 50000000
/* Twelve bits, with a reference of 3.3 V. */
#define BENCH_DAC_BITS 12
#define BENCH_DAC_MILLIVOLTS 3300

static int bench_i2c_call(u16 address, const u8 *out, u32 length, u8 *in,
			  u32 read_length)
{
	struct bench_call call = {
		.op = BENCH_I2C,
		.value = address,
		.length = length,
		.read_length = read_length,
	};

	return bench_transfer(&call, out, in);
}

/* The adapter's quirks leave a write, a read, or a write and then a read. */
int bench_i2c_xfer(struct i2c_adapter *adapter, struct i2c_msg *messages,
		   int count)
{
	struct i2c_msg *first = messages, *last = &messages[count - 1];
	int ret;

	ret = bench_i2c_call(first->addr, first->buf,
			     first->flags & I2C_M_RD ? 0 : first->len,
			     last->buf, last->flags & I2C_M_RD ? last->len : 0);
	return ret ?: count;
}

u32 bench_i2c_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static int bench_smbus_xfer(struct i2c_adapter *adapter, u16 address,
			    unsigned short flags, char direction, u8 command,
			    int size, union i2c_smbus_data *data)
{
	if (size != I2C_SMBUS_BYTE_DATA)
		return -EOPNOTSUPP;

	if (direction == I2C_SMBUS_READ)
		return bench_i2c_call(address, &command, 1, &data->byte, 1);

	return bench_i2c_call(address, (u8[]){ command, data->byte }, 2, NULL,
			      0);
}

static u32 bench_smbus_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_SMBUS_BYTE_DATA;
}

static const struct i2c_algorithm bench_i2c_algorithm = {
	.master_xfer = bench_i2c_xfer,
	.functionality = bench_i2c_functionality,
};

static const struct i2c_algorithm bench_smbus_algorithm = {
	.smbus_xfer = bench_smbus_xfer,
	.functionality = bench_smbus_functionality,
};

const struct i2c_adapter_quirks bench_i2c_quirks = {
	.flags = I2C_AQ_COMB_WRITE_THEN_READ,
};

static void bench_remove_adapter(void *adapter)
{
	i2c_del_adapter(adapter);
}

static int bench_add_adapter(struct device *dev, int number, const char *name,
			     const struct i2c_algorithm *algorithm)
{
	struct i2c_adapter *adapter;

	adapter = devm_kzalloc(dev, sizeof(*adapter), GFP_KERNEL);
	if (!adapter)
		return -ENOMEM;

	strscpy(adapter->name, name);
	adapter->owner = THIS_MODULE;
	adapter->algo = algorithm;
	adapter->quirks = &bench_i2c_quirks;
	adapter->dev.parent = dev;
	adapter->nr = number;

	return i2c_add_numbered_adapter(adapter) ?:
		       devm_add_action_or_reset(dev, bench_remove_adapter,
						adapter);
}

static int bench_spi_message(struct spi_controller *controller,
			     struct spi_message *message)
{
	struct spi_transfer *transfer = list_first_entry(
		&message->transfers, struct spi_transfer, transfer_list);
	struct bench_call call = {
		.op = BENCH_SPI,
		.value = message->spi->mode & SPI_MODE_X_MASK,
		.hertz = transfer->speed_hz,
		.length = transfer->len,
		.read_length = transfer->len,
	};

	if (list_is_singular(&message->transfers))
		message->status = bench_transfer(&call, transfer->tx_buf,
						 transfer->rx_buf);
	else
		message->status = -EOPNOTSUPP;

	message->actual_length = message->status ? 0 : transfer->len;
	spi_finalize_current_message(controller);
	return 0;
}

/* Like the Raspberry Pi's: bytes only, and MSB first. */
struct spi_controller *bench_add_spi_controller(struct device *dev)
{
	struct spi_controller *controller = devm_spi_alloc_host(dev, 0);
	int ret;

	if (!controller)
		return ERR_PTR(-ENOMEM);

	controller->dev.of_node = dev->of_node;
	controller->bus_num = 0;
	controller->num_chipselect = 1;
	controller->mode_bits = SPI_CPOL | SPI_CPHA;
	controller->bits_per_word_mask = SPI_BPW_MASK(8);
	controller->max_speed_hz = BENCH_SPI_MAX_HZ;
	controller->transfer_one_message = bench_spi_message;

	ret = devm_spi_register_controller(dev, controller);
	return ret ? ERR_PTR(ret) : controller;
}

static int bench_add_spi(struct device *dev)
{
	/* spidev binds only to the devices in its table. */
	struct spi_board_info info = {
		.modalias = "dh2228fv",
		.max_speed_hz = BENCH_SPI_MAX_HZ,
	};
	struct spi_controller *controller = bench_add_spi_controller(dev);

	if (IS_ERR(controller))
		return PTR_ERR(controller);

	return spi_new_device(controller, &info) ? 0 : -ENODEV;
}

/* After CAM_, each is the name of a pin of some model. */
static const char *const bench_line_names[] = {
	"CAM_XCLR",	 "CAM_XMASTER",	     "CAM_NRST",       "CAM_IMODE1",
	"CAM_NTRISTATE", "CAM_SCLK",	     "CAM_SDI",	       "CAM_LOAD",
	"CAM_STBY",	 "CAM_RST",	     "CAM_ECLK",       "CAM_EUP",
	"CAM_OE",	 "CAM_SYNCI",	     "CAM_MODE1",      "CAM_MODE2",
	"CAM_MODE3",	 "CAM_FMT1",	     "CAM_FMT2",       "CAM_SEL1",
	"CAM_SEL2",	 "CAM_NIGHT.FILTER", "CAM_NIGHT.LAMP",
};

static int bench_gpio_output(struct gpio_chip *chip, unsigned int line,
			     int level)
{
	return bench_set_pin(bench_line_names[line] + strlen("CAM_"), level);
}

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 17, 0)
#define bench_gpio_set bench_gpio_output
#else
static void bench_gpio_set(struct gpio_chip *chip, unsigned int line, int level)
{
	bench_gpio_output(chip, line, level);
}
#endif

static int bench_add_gpio(struct device *dev)
{
	struct gpio_chip *chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);

	if (!chip)
		return -ENOMEM;

	chip->label = "parcam-bench";
	chip->owner = THIS_MODULE;
	chip->parent = dev;
	chip->base = -1;
	chip->ngpio = ARRAY_SIZE(bench_line_names);
	chip->names = bench_line_names;
	chip->can_sleep = true;
	chip->direction_output = bench_gpio_output;
	chip->set = bench_gpio_set;

	return devm_gpiochip_add_data(dev, chip, NULL);
}

static int bench_dac_read(struct iio_dev *dac,
			  const struct iio_chan_spec *channel, int *value,
			  int *value2, long what)
{
	if (what == IIO_CHAN_INFO_RAW) {
		*value = *(int *)iio_priv(dac);
		return IIO_VAL_INT;
	}

	*value = BENCH_DAC_MILLIVOLTS;
	*value2 = BENCH_DAC_BITS;
	return IIO_VAL_FRACTIONAL_LOG2;
}

static int bench_dac_write(struct iio_dev *dac,
			   const struct iio_chan_spec *channel, int value,
			   int value2, long what)
{
	struct bench_call call = { .op = BENCH_DAC };

	if (what != IIO_CHAN_INFO_RAW || value < 0 || value >> BENCH_DAC_BITS)
		return -EINVAL;

	*(int *)iio_priv(dac) = value;
	call.value = DIV_ROUND_CLOSEST(value * BENCH_DAC_MILLIVOLTS,
				       1 << BENCH_DAC_BITS);
	return bench_transfer(&call, NULL, NULL);
}

static const struct iio_info bench_dac_info = {
	.read_raw = bench_dac_read,
	.write_raw = bench_dac_write,
};

static const struct iio_chan_spec bench_dac_channel = {
	.type = IIO_VOLTAGE,
	.indexed = 1,
	.output = 1,
	.info_mask_separate = BIT(IIO_CHAN_INFO_RAW),
	.info_mask_shared_by_type = BIT(IIO_CHAN_INFO_SCALE),
};

static int bench_add_dac(struct device *dev)
{
	struct iio_dev *dac = devm_iio_device_alloc(dev, sizeof(int));

	if (!dac)
		return -ENOMEM;

	dac->name = "parcam-bench";
	dac->info = &bench_dac_info;
	dac->modes = INDIO_DIRECT_MODE;
	dac->channels = &bench_dac_channel;
	dac->num_channels = 1;

	return devm_iio_device_register(dev, dac);
}

int bench_add_buses(struct device *dev)
{
	int ret;

	ret = bench_add_adapter(dev, BENCH_I2C_BUS, "parcam-bench I2C",
				&bench_i2c_algorithm);
	if (!ret)
		ret = bench_add_adapter(dev, BENCH_SMBUS_BUS,
					"parcam-bench SMBus",
					&bench_smbus_algorithm);
	if (!ret)
		ret = bench_add_spi(dev);
	if (!ret)
		ret = bench_add_gpio(dev);

	return ret ?: bench_add_dac(dev);
}
