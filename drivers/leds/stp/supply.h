/* SPDX-License-Identifier: GPL-2.0 */
/* A regulator that may be absent. The caller serializes all calls, and they sleep. */
#ifndef LEDS_STP_SUPPLY_H
#define LEDS_STP_SUPPLY_H

#include <linux/types.h>

struct device;
struct regulator;

/**
 * struct stp_supply - one supply
 * @regulator: the regulator, or NULL
 * @enabled: the driver wants it on, and has got that
 * @abandoned: it stays as it is for good
 */
struct stp_supply {
	struct regulator *regulator;
	bool enabled;
	bool abandoned;
};

/**
 * stp_supply_init() - get a supply until unbind, when it is turned off
 * @supply: the result
 * @dev: the chain's device
 * @name: the property, without "-supply"
 *
 * Return: 0, or an error that has been logged.
 */
int stp_supply_init(struct stp_supply *supply, struct device *dev, const char *name);

/**
 * stp_supply_set() - ask for a supply, or stop asking
 * @supply: the supply
 * @on: which of the two
 *
 * Context: Takes the regulator core's locks, unless nothing changes.
 * Return: 0 or the regulator's error.
 */
int stp_supply_set(struct stp_supply *supply, bool on);

/**
 * stp_supply_is_live() - see whether there is a voltage, whoever asked for it
 * @supply: the supply
 *
 * Context: Takes the regulator core's locks.
 * Return: true if there is, or if the supply has no regulator.
 */
bool stp_supply_is_live(const struct stp_supply *supply);

/* Whether the driver has nothing left to switch on. */
static inline bool stp_supply_is_ready(const struct stp_supply *supply)
{
	return supply->enabled || !supply->regulator;
}

/* Leaves the supply as it is even at unbind. Only for system shutdown. */
static inline void stp_supply_abandon(struct stp_supply *supply)
{
	supply->abandoned = true;
}

#endif
