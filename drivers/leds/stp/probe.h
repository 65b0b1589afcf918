/* SPDX-License-Identifier: GPL-2.0 */
/* A chain's life from probe on, whatever its bus. */
#ifndef LEDS_STP_PROBE_H
#define LEDS_STP_PROBE_H

#include <linux/pm.h>

struct device;

/**
 * stp_probe() - build the layers of a chain, which devres takes down at unbind
 * @dev: the chain's device
 * @on_spi: it is an SPI device
 *
 * Return: 0 or an error.
 */
int stp_probe(struct device *dev, bool on_spi);

/**
 * stp_shutdown() - leave only the retained outputs on, as the system goes down
 * @dev: the chain's device
 */
void stp_shutdown(struct device *dev);

extern const struct dev_pm_ops stp_pm_ops;

#endif
