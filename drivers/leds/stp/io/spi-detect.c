// SPDX-License-Identifier: GPL-2.0
/*
 * Single-stepping on SPI, for read-back and detection. The clocks are 1-bit
 * words. From a controller that has none, the pins are borrowed as GPIOs.
 */

#include <linux/minmax.h>
#include <linux/pinctrl/consumer.h>
#include <linux/property.h>
#include <linux/string.h>
#include <linux/units.h>

#include "spi.h"

#define STP_STEP_BYTES	32
/* SDO is weak, and its wire runs back the whole length of the chain. */
#define STP_STEP_MAX_HZ	(5 * HZ_PER_MHZ)

static int stp_spi_borrow_pin(struct stp_spi *spi, struct stp_pin *pin, const char *name,
			      enum gpiod_flags flags)
{
	struct gpio_desc *gpio = gpiod_get_optional(&spi->device->dev, name, flags);

	if (IS_ERR(gpio))
		return PTR_ERR(gpio);

	*pin = stp_pin_from(gpio);
	return 0;
}

/* After an error, this has to be called again before any message. */
int stp_spi_return_pins(struct stp_spi *spi)
{
	struct stp_pin *pins[] = { &spi->bus.clk, &spi->bus.sdi, &spi->bus.sdo };
	unsigned int i;
	int ret;

	if (!spi->pins_away)
		return 0;

	for (i = 0; i < ARRAY_SIZE(pins); i++) {
		if (pins[i]->gpio)
			gpiod_put(pins[i]->gpio);
		pins[i]->gpio = NULL;
	}

	ret = pinctrl_select_state(spi->pinctrl, spi->spi_state);
	spi->pins_away = ret;
	if (spi->borrowed)
		stp_spi_unblock_messages(spi);
	spi->borrowed = false;
	return ret;
}

/*
 * The GPIOs are held no longer than the state is. Requesting one takes the pin
 * from SPI on some pin controllers, and others refuse while SPI has it.
 */
static int stp_spi_borrow_pins(struct stp_spi *spi)
{
	struct stp_bus *bus = &spi->bus;
	int ret;

	if (spi->borrowed)
		return 0;

	/* Another device's message would go nowhere while its pins are away. */
	stp_spi_block_messages(spi);
	spi->borrowed = true;
	spi->pins_away = true;

	ret = stp_spi_check_collision(spi) ?:
	      pinctrl_select_state(spi->pinctrl, spi->gpio_state) ?:
	      stp_spi_borrow_pin(spi, &bus->sdo, "sdo", GPIOD_IN) ?:
	      stp_spi_borrow_pin(spi, &bus->sdi, "sdi", GPIOD_OUT_LOW) ?:
	      stp_spi_borrow_pin(spi, &bus->clk, "clk", GPIOD_OUT_LOW);
	if (ret)
		stp_spi_return_pins(spi);
	return ret;
}

static int stp_spi_step(struct stp_spi *spi, struct spi_transfer *transfer)
{
	const struct stp_config *config = &spi->bus.chain->config;
	unsigned int pulse_ns = max(config->part->le_pulse_ns, config->part->le_setup_ns);
	int ret;

	/* Data needs the pins. On a shared bus so does any message, as borrowing blocks them. */
	if (transfer->len || config->shared_bus) {
		ret = stp_spi_return_pins(spi);
		if (ret)
			return ret;
	}

	transfer->speed_hz = max(min_t(u32, spi->device->max_speed_hz, STP_STEP_MAX_HZ),
				 spi->min_hz);
	return stp_spi_transfer_with_le(spi, transfer, spi->le_high, pulse_ns) ?:
	       stp_spi_check_collision(spi);
}

static int stp_spi_set_le(struct stp_bus *bus, bool high)
{
	struct stp_spi *spi = to_stp_spi(bus);

	if (spi->le != STP_LE_GPIO) {
		spi->le_high = high;
		return stp_spi_step(spi, &(struct spi_transfer) { });
	}

	/* Borrowed pins keep other devices out. Otherwise their bits must not be latched. */
	if (high && !spi->borrowed && stp_spi_check_collision(spi))
		return -EBUSY;
	return stp_latch_set(bus, high);
}

static int stp_spi_clock(struct stp_bus *bus, bool sdi, unsigned int count)
{
	struct stp_spi *spi = to_stp_spi(bus);
	struct spi_transfer transfer = { .tx_buf = spi->tx, .len = count, .bits_per_word = 1 };
	int ret;

	if (spi->pinctrl)
		return stp_spi_borrow_pins(spi) ?: stp_gpio_clock(bus, sdi, count);
	if (!count)
		return stp_spi_check_collision(spi);

	memset(spi->tx, sdi, count);
	if (spi->samples_late)
		transfer.rx_buf = spi->rx;
	ret = stp_spi_step(spi, &transfer);
	spi->last_sample = spi->rx[count - 1] & 1;
	return ret;
}

/* A sample taken after one clock is the one that was wanted before the next. */
static u8 stp_spi_realign(struct stp_spi *spi, u8 samples)
{
	bool first = spi->last_sample;

	if (!spi->samples_late)
		return samples;

	spi->last_sample = samples & 1;
	return first << 7 | samples >> 1;
}

static int stp_spi_exchange(struct stp_bus *bus, u8 *bytes, unsigned int len)
{
	struct stp_spi *spi = to_stp_spi(bus);
	size_t limit = min_t(size_t, STP_STEP_BYTES, spi_max_transfer_size(spi->device));
	unsigned int i;
	int ret;

	if (!spi->loopback)
		return stp_spi_clock(bus, false, 0) ?: stp_gpio_exchange(bus, bytes, len);

	while (len) {
		struct spi_transfer transfer = {
			.tx_buf = spi->tx, .rx_buf = spi->rx, .len = min_t(size_t, len, limit),
		};

		memcpy(spi->tx, bytes, transfer.len);
		ret = stp_spi_step(spi, &transfer);
		if (ret)
			return ret;

		for (i = 0; i < transfer.len; i++)
			*bytes++ = stp_spi_realign(spi, spi->rx[i]);
		len -= transfer.len;
	}
	return 0;
}

static void stp_spi_sample_late(struct stp_bus *bus)
{
	struct stp_spi *spi = to_stp_spi(bus);

	spi->samples_late = true;
	/* Clocks from borrowed pins take no sample, which would lose the first result. */
	if (spi->pinctrl)
		bus->scan_lacks = "sdo-gpios on this controller";
}

static int stp_spi_begin(struct stp_bus *bus)
{
	struct stp_spi *spi = to_stp_spi(bus);
	int ret;

	stp_spi_claim(spi);
	ret = stp_spi_drain_queue(spi);

	/* This waits for a message that is still on the wire. */
	stp_spi_block_messages(spi);
	stp_spi_unblock_messages(spi);

	/* Only a select needs an empty transfer, on which spi-fsl-dspi would hang. */
	if (!ret && spi->le != STP_LE_GPIO)
		ret = stp_spi_set_le(bus, false);
	if (ret)
		stp_spi_release(spi);
	return ret;
}

static void stp_spi_end(struct stp_bus *bus)
{
	struct stp_spi *spi = to_stp_spi(bus);

	/* If the first fails, the next frame tries again. A failed message deselects anyway. */
	stp_spi_return_pins(spi);
	if (spi->le != STP_LE_GPIO)
		stp_spi_set_le(bus, spi->le == STP_LE_CS_LOW);

	stp_spi_release(spi);
}

static const struct stp_step_ops stp_spi_step_ops = {
	.begin = stp_spi_begin,
	.end = stp_spi_end,
	.set_le = stp_spi_set_le,
	.clock = stp_spi_clock,
	.exchange = stp_spi_exchange,
	.sample_late = stp_spi_sample_late,
};

/* Trying the pins now lets a missing provider defer the probe. */
int stp_spi_step_start(struct stp_spi *spi)
{
	struct stp_bus *bus = &spi->bus;
	struct device *dev = bus->chain->dev;
	int ret;

	if (!spi->pinctrl)
		return 0;

	ret = stp_spi_begin(bus);
	if (!ret) {
		ret = stp_spi_borrow_pins(spi);
		bus->atomic_clock = stp_pin_is_atomic(&bus->clk) && stp_pin_is_atomic(&bus->sdi);
		stp_spi_end(bus);
	}

	/* On a shared bus, -EBUSY may be only a neighbour's message. A scan will tell. */
	if (!ret || (ret == -EBUSY && bus->chain->config.shared_bus))
		return 0;

	return dev_err_probe(dev, ret,
			     "%pfw: cannot switch to clk-gpios, sdi-gpios and sdo-gpios; a strict pin controller needs an empty state \"gpio\"\n",
			     dev_fwnode(dev));
}

static void stp_spi_put_pinctrl(void *pinctrl)
{
	pinctrl_put(pinctrl);
}

/* Leaves spi->pinctrl NULL unless @owner has both states. */
static int stp_spi_find_states(struct stp_spi *spi, struct device *owner)
{
	struct device *dev = &spi->device->dev;
	struct pinctrl *pinctrl;
	int ret;

	if (device_property_match_string(owner, "pinctrl-names", "gpio") < 0)
		return 0;

	pinctrl = pinctrl_get(owner);
	ret = PTR_ERR_OR_ZERO(pinctrl) ?:
	      devm_add_action_or_reset(dev, stp_spi_put_pinctrl, pinctrl);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the pinctrl states\n");

	spi->spi_state = pinctrl_lookup_state(pinctrl, PINCTRL_STATE_DEFAULT);
	spi->gpio_state = pinctrl_lookup_state(pinctrl, "gpio");
	if (!IS_ERR(spi->spi_state) && !IS_ERR(spi->gpio_state))
		spi->pinctrl = pinctrl;
	return 0;
}

static int stp_spi_find_clocks(struct stp_spi *spi)
{
	struct stp_bus *bus = &spi->bus;
	const struct stp_config *config = &bus->chain->config;
	bool has_words = spi_is_bpw_supported(spi->device, 1);
	int ret = 0;

	/* A key has one clock with LE high, which is with a plain select inactive. */
	if (!spi->le_steerable || (has_words && spi->clocks_need_le_low))
		bus->scan_lacks = "latch-gpios on this controller";
	if (has_words)
		return spi->loopback ? 0 : stp_pin_get(bus->chain, &bus->sdo, "sdo");
	if (bus->scan_lacks)
		return 0;

	if (IS_ENABLED(CONFIG_PINCTRL) && config->has_clock_gpios) {
		ret = stp_spi_find_states(spi, &spi->device->dev);
		if (!ret && !spi->pinctrl)
			ret = stp_spi_find_states(spi, spi->controller_dev);
	}

	/* With SDO on a GPIO too, a scan need not switch back and forth. */
	if (spi->pinctrl && config->has_sdo_gpio)
		spi->loopback = false;
	if (!spi->pinctrl)
		bus->scan_lacks =
			"1-bit SPI words, or clk-gpios, sdi-gpios and a pinctrl state \"gpio\"";
	bus->half_clock_ns = stp_part_half_clock_ns(config->part, true);
	return ret;
}

int stp_spi_step_init(struct stp_spi *spi)
{
	struct stp_bus *bus = &spi->bus;
	const struct stp_config *config = &bus->chain->config;
	int ret;

	if (!config->sdo_loopback && !config->has_sdo_gpio)
		bus->scan_lacks = "st,sdo-loopback or sdo-gpios";
	else if (!config->has_sdo_gpio && !spi->full_duplex)
		bus->scan_lacks = "sdo-gpios, as this controller is half duplex";
	else if (!spi->le_holds)
		bus->scan_lacks = "latch-gpios on this controller";
	if (bus->scan_lacks)
		return 0;

	spi->tx = devm_kzalloc(&spi->device->dev, STP_STEP_BYTES, GFP_KERNEL);
	spi->rx = devm_kzalloc(&spi->device->dev, STP_STEP_BYTES, GFP_KERNEL);
	if (!spi->tx || !spi->rx)
		return -ENOMEM;

	spi->loopback = config->sdo_loopback && spi->full_duplex;
	ret = stp_spi_find_clocks(spi);

	/* Even without single clocks, MISO tells the chain's length and content. */
	if (!bus->scan_lacks || spi->loopback)
		bus->step = &stp_spi_step_ops;
	return ret;
}
