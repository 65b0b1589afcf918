/* SPDX-License-Identifier: GPL-2.0 */
/* Reads a chain's node into a plain description. */
#ifndef LEDS_STP_DT_H
#define LEDS_STP_DT_H

#include "config.h"

struct device;

/**
 * stp_dt_read() - read and check the whole node
 * @dev: the chain's device
 * @on_spi: it is an SPI device
 * @config: the result, all zeros, and good until unbind
 *
 * Context: Probe.
 * Return: 0, -ENOMEM, or another error that has been logged.
 */
int stp_dt_read(struct device *dev, bool on_spi, struct stp_config *config);

/**
 * stp_dt_warn() - log what is allowed, but unlikely to be meant or to end well
 * @dev: the chain's device
 * @config: its description
 *
 * Context: Probe, once it can no longer be deferred.
 */
void stp_dt_warn(struct device *dev, const struct stp_config *config);

#endif
