// SPDX-License-Identifier: GPL-2.0
#include <linux/device.h>
#include <linux/pinctrl/consumer.h>

#include "bus.h"
#include "config.h"
#include "oe.h"
#include "power.h"

void stp_power_park(struct stp_power *power)
{
	if (power->bus->ops->park)
		power->bus->ops->park(power->bus);

	power->oe_floats = stp_oe_try_float(power->oe);

	/* A PWM cannot let go of its pin, but the pin controller can take it away. */
	if (power->config->has_sleep_state && !pinctrl_pm_select_sleep_state(power->dev)) {
		power->pins_asleep = true;
		power->oe_floats = true;
	}
}

int stp_power_logic_on(struct stp_power *power, bool hide)
{
	int ret;

	/* OE goes high ahead of VDD only if nothing else would hide the power-up data. */
	if (hide && !power->oe_floats && stp_power_leds_are_live(power)) {
		ret = stp_oe_force(power->oe, false);
		if (ret)
			return ret;
	}

	ret = stp_supply_set(&power->vdd, true);
	if (ret)
		return ret;

	power->oe_floats = false;
	if (hide) {
		ret = stp_oe_force(power->oe, false);
		if (ret)
			return ret;
	}

	if (power->pins_asleep) {
		ret = pinctrl_pm_select_default_state(power->dev);
		power->pins_asleep = ret;
	}
	return ret;
}

bool stp_power_off(struct stp_power *power, bool dark)
{
	bool park_first = dark && power->config->vdd_switches;
	bool lost;

	stp_supply_set(&power->vled, false);
	if (park_first)
		stp_power_park(power);

	stp_supply_set(&power->vdd, false);
	lost = !stp_power_logic_is_live(power);
	if (lost && !park_first)
		stp_power_park(power);
	return lost;
}

void stp_power_abandon(struct stp_power *power)
{
	stp_supply_abandon(&power->vdd);
	stp_supply_abandon(&power->vled);

	/* A second reference keeps the state selected when the driver core drops its own. */
	if (power->config->has_pin_states && IS_ERR(pinctrl_get(power->dev)))
		dev_dbg(power->dev, "the pins will be released\n");
}

int stp_power_init(struct stp_power *power, struct device *dev, const struct stp_config *config,
		   struct stp_bus *bus, struct stp_oe *oe)
{
	int ret;

	power->dev = dev;
	power->config = config;
	power->bus = bus;
	power->oe = oe;

	ret = stp_supply_init(&power->vdd, dev, "vdd");
	if (ret)
		return ret;

	return stp_supply_init(&power->vled, dev, "vled");
}
