// SPDX-License-Identifier: GPL-2.0
/* OE on a GPIO, or tied low. */

#include <linux/delay.h>
#include <linux/device.h>

#include "config.h"
#include "oe-ops.h"
#include "pin.h"

/**
 * struct stp_oe_gpio - the pin
 * @source: what oe.c sees of it
 * @dev: the chain's device
 * @config: its description
 * @pin: enable-gpios, which is absent if OE is tied low
 * @floating: the pin is an input
 */
struct stp_oe_gpio {
	struct stp_oe_source source;
	struct device *dev;
	const struct stp_config *config;
	struct stp_pin pin;
	bool floating;
};

static struct stp_oe_gpio *to_stp_oe_gpio(struct stp_oe_source *source)
{
	return container_of(source, struct stp_oe_gpio, source);
}

static int stp_oe_gpio_set(struct stp_oe_source *source, unsigned int duty)
{
	struct stp_oe_gpio *oe = to_stp_oe_gpio(source);
	int ret;

	if (oe->floating) {
		ret = stp_pin_make_output(&oe->pin, duty);
		oe->floating = ret;
	} else {
		ret = stp_pin_set(&oe->pin, duty);
	}

	ndelay(oe->config->part->oe_pulse_ns);
	return ret;
}

/* A pin that is active high has an inverter behind it, whose input must not float. */
static bool stp_oe_gpio_try_float(struct stp_oe_source *source)
{
	struct stp_oe_gpio *oe = to_stp_oe_gpio(source);

	if (stp_pin_is_active_low(&oe->pin) && !stp_pin_float(&oe->pin))
		oe->floating = true;
	return oe->floating;
}

static int stp_oe_gpio_start(struct stp_oe_source *source, bool take_over, bool powered)
{
	struct stp_oe_gpio *oe = to_stp_oe_gpio(source);
	bool on;
	int ret;

	if (!stp_pin_exists(&oe->pin))
		return oe->config->dimmer_max;
	if (!powered && stp_oe_gpio_try_float(source))
		return 0;

	on = take_over && stp_pin_read(&oe->pin) == 1;
	ret = stp_pin_make_output(&oe->pin, on);
	if (ret)
		return dev_err_probe(oe->dev, ret, "cannot drive enable-gpios\n");

	return on ? oe->config->dimmer_max : 0;
}

static void stp_oe_gpio_abandon(struct stp_oe_source *source)
{
	struct stp_oe_gpio *oe = to_stp_oe_gpio(source);

	stp_pin_abandon(&oe->pin, oe->dev);
}

static const struct stp_oe_ops stp_oe_gpio_ops = {
	.start = stp_oe_gpio_start,
	.set = stp_oe_gpio_set,
	.try_float = stp_oe_gpio_try_float,
	.abandon = stp_oe_gpio_abandon,
};

struct stp_oe_source *stp_oe_gpio_create(struct device *dev, const struct stp_config *config)
{
	struct stp_oe_gpio *oe = devm_kzalloc(dev, sizeof(*oe), GFP_KERNEL);
	int ret;

	if (!oe)
		return ERR_PTR(-ENOMEM);

	ret = stp_pin_get(&oe->pin, dev, "enable");
	if (ret)
		return ERR_PTR(ret);

	oe->source.ops = &stp_oe_gpio_ops;
	oe->source.atomic = stp_pin_is_atomic(&oe->pin);
	oe->dev = dev;
	oe->config = config;
	return &oe->source;
}
