// SPDX-License-Identifier: GPL-2.0
#include <linux/device.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>

#include "supply.h"

int stp_supply_set(struct stp_supply *supply, bool on)
{
	int ret;

	if (!supply->regulator || supply->abandoned || supply->enabled == on)
		return 0;

	ret = on ? regulator_enable(supply->regulator) : regulator_disable(supply->regulator);
	if (!ret)
		supply->enabled = on;
	return ret;
}

bool stp_supply_is_live(const struct stp_supply *supply)
{
	return !supply->regulator || regulator_is_enabled(supply->regulator) > 0;
}

static void stp_supply_put(void *data)
{
	struct stp_supply *supply = data;

	if (supply->abandoned)
		return;

	stp_supply_set(supply, false);
	regulator_put(supply->regulator);
}

int stp_supply_init(struct stp_supply *supply, struct device *dev, const char *name)
{
	struct regulator *regulator = regulator_get_optional(dev, name);

	if (PTR_ERR_OR_ZERO(regulator) == -ENODEV)
		return 0;
	if (IS_ERR(regulator))
		return dev_err_probe(dev, PTR_ERR(regulator), "%pfw: cannot get %s-supply\n",
				     dev_fwnode(dev), name);

	supply->regulator = regulator;
	return devm_add_action_or_reset(dev, stp_supply_put, supply);
}
