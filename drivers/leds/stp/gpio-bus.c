// SPDX-License-Identifier: GPL-2.0
/* A chain whose CLK, SDI and LE are all GPIOs. */

#include <linux/device.h>

#include "bitbang.h"
#include "bus.h"
#include "config.h"
#include "latch.h"
#include "stepper.h"

/**
 * struct stp_gpio_bus - the pins of such a chain
 * @bus: what the layers above see of it
 * @stepper: the same for single clocks
 * @dev: the chain's device
 * @config: its description
 * @bitbang: CLK and SDI
 * @latch: LE
 * @sdo: the last chip's SDO, which may be absent
 */
struct stp_gpio_bus {
	struct stp_bus bus;
	struct stp_stepper stepper;
	struct device *dev;
	const struct stp_config *config;
	struct stp_bitbang bitbang;
	struct stp_latch latch;
	struct stp_pin sdo;
};

static int stp_gpio_start(struct stp_bus *bus)
{
	struct stp_gpio_bus *gpio = container_of(bus, struct stp_gpio_bus, bus);
	int ret;

	ret = stp_pin_make_output(stp_latch_pin(&gpio->latch), false);
	if (!ret)
		ret = stp_bitbang_start(&gpio->bitbang);
	if (!ret)
		ret = stp_pin_make_input(&gpio->sdo);

	return ret ? dev_err_probe(gpio->dev, ret, "cannot set the direction of a GPIO\n") : 0;
}

static int stp_gpio_send(struct stp_bus *bus, const unsigned long *frame, struct stp_timing *timing)
{
	struct stp_gpio_bus *gpio = container_of(bus, struct stp_gpio_bus, bus);
	int ret;

	timing->started_at = stp_timing_now(timing);
	ret = stp_latch_prepare(&gpio->latch);
	if (ret)
		return ret;

	ret = stp_bitbang_shift(&gpio->bitbang, frame, gpio->config->nr_outputs, false);
	if (ret)
		return ret;

	return stp_latch_pulse_at(&gpio->latch, timing);
}

static void stp_gpio_abandon(struct stp_bus *bus)
{
	struct stp_gpio_bus *gpio = container_of(bus, struct stp_gpio_bus, bus);

	stp_pin_abandon(stp_latch_pin(&gpio->latch), gpio->dev);
}

static void stp_gpio_send_in_panic(struct stp_bus *bus, const unsigned long *frame)
{
	struct stp_gpio_bus *gpio = container_of(bus, struct stp_gpio_bus, bus);

	stp_latch_set(&gpio->latch, false);
	if (!stp_bitbang_shift(&gpio->bitbang, frame, gpio->config->nr_outputs, true))
		stp_latch_pulse(&gpio->latch);
}

static const struct stp_bus_ops stp_gpio_ops = {
	.start = stp_gpio_start,
	.send = stp_gpio_send,
	.abandon = stp_gpio_abandon,
	.send_in_panic = stp_gpio_send_in_panic,
};

static int stp_gpio_set_le(struct stp_stepper *stepper, bool high)
{
	struct stp_gpio_bus *gpio = container_of(stepper, struct stp_gpio_bus, stepper);

	return stp_latch_set(&gpio->latch, high);
}

static int stp_gpio_clock(struct stp_stepper *stepper, bool sdi, unsigned int count)
{
	struct stp_gpio_bus *gpio = container_of(stepper, struct stp_gpio_bus, stepper);

	return stp_bitbang_clock(&gpio->bitbang, sdi, count);
}

static int stp_gpio_exchange(struct stp_stepper *stepper, u8 *bytes, unsigned int len)
{
	struct stp_gpio_bus *gpio = container_of(stepper, struct stp_gpio_bus, stepper);

	return stp_stepper_exchange_on_pin(stepper, &gpio->sdo, gpio->config->part->sdo_delay_ns,
					   bytes, len);
}

static const struct stp_stepper_ops stp_gpio_stepper_ops = {
	.set_le = stp_gpio_set_le,
	.clock = stp_gpio_clock,
	.exchange = stp_gpio_exchange,
};

struct stp_bus *stp_gpio_bus_create(struct device *dev, const struct stp_config *config)
{
	struct stp_gpio_bus *gpio = devm_kzalloc(dev, sizeof(*gpio), GFP_KERNEL);
	struct stp_pin le, clk, sdi;
	int ret;

	if (!gpio)
		return ERR_PTR(-ENOMEM);

	ret = stp_pin_get(&le, dev, "latch");
	if (!ret)
		ret = stp_pin_get(&clk, dev, "clk");
	if (!ret)
		ret = stp_pin_get(&sdi, dev, "sdi");
	if (!ret)
		ret = stp_pin_get(&gpio->sdo, dev, "sdo");
	if (!ret)
		ret = stp_latch_init(&gpio->latch, dev, le, config->part);
	if (ret)
		return ERR_PTR(ret);

	stp_bitbang_init(&gpio->bitbang, clk, sdi,
			 stp_part_half_clock_ns(config->part, config->nr_chips > 1));
	gpio->dev = dev;
	gpio->config = config;
	gpio->bus.ops = &stp_gpio_ops;
	gpio->bus.latches_on_time = stp_pin_is_atomic(&le);
	gpio->bus.atomic = stp_pin_is_atomic(&le) && stp_bitbang_is_atomic(&gpio->bitbang);
	gpio->bus.stepper_lacks = "sdo-gpios";

	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT) && stp_pin_exists(&gpio->sdo)) {
		gpio->stepper.ops = &stp_gpio_stepper_ops;
		gpio->stepper.atomic_clock = stp_bitbang_is_atomic(&gpio->bitbang);
		gpio->bus.stepper = &gpio->stepper;
	}
	return &gpio->bus;
}
