// SPDX-License-Identifier: GPL-2.0
#include <linux/device.h>
#include <linux/pinctrl/pinconf-generic.h>
#include <linux/property.h>

#include "pin.h"

struct stp_pin stp_pin_wrap(struct gpio_desc *gpio)
{
	return (struct stp_pin) { gpio, gpio && gpiod_cansleep(gpio) };
}

int stp_pin_get(struct stp_pin *pin, struct device *dev, const char *name)
{
	struct gpio_desc *gpio = devm_gpiod_get_optional(dev, name, GPIOD_ASIS);

	if (IS_ERR(gpio))
		return dev_err_probe(dev, PTR_ERR(gpio), "%pfw: cannot get %s-gpios\n",
				     dev_fwnode(dev), name);

	*pin = stp_pin_wrap(gpio);
	return 0;
}

int stp_pin_float(const struct stp_pin *pin)
{
	int ret = gpiod_direction_input(pin->gpio);

	if (!ret)
		gpiod_set_config(pin->gpio, pinconf_to_config_packed(PIN_CONFIG_BIAS_DISABLE, 0));
	return ret;
}

void stp_pin_abandon(const struct stp_pin *pin, struct device *dev)
{
	if (pin->gpio)
		devm_gpiod_unhinge(dev, pin->gpio);
}
