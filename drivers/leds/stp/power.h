/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The two supplies, and the pins that must not be high while VDD is off.
 *
 * The caller serializes all calls with its own use of the bus and of OE. They
 * sleep, and all but the inline ones take the regulator core's locks.
 */
#ifndef LEDS_STP_POWER_H
#define LEDS_STP_POWER_H

#include "supply.h"

struct stp_bus;
struct stp_config;
struct stp_oe;

/**
 * struct stp_power - the supplies of a chain
 * @dev: the chain's device
 * @config: its description
 * @bus: its bus
 * @oe: its OE
 * @vdd: the chips' supply
 * @vled: the LEDs' supply
 * @oe_floats: nothing drives OE, so its pull-up keeps the outputs off
 * @pins_asleep: the pinctrl state "sleep" is selected
 */
struct stp_power {
	struct device *dev;
	const struct stp_config *config;
	struct stp_bus *bus;
	struct stp_oe *oe;
	struct stp_supply vdd;
	struct stp_supply vled;
	bool oe_floats;
	bool pins_asleep;
};

/**
 * stp_power_init() - get the supplies until unbind, without switching them
 * @power: the result
 * @dev: the chain's device
 * @config: its description
 * @bus: its bus
 * @oe: its OE
 *
 * Return: 0, or an error that has been logged.
 */
int stp_power_init(struct stp_power *power, struct device *dev, const struct stp_config *config,
		   struct stp_bus *bus, struct stp_oe *oe);

/**
 * stp_power_logic_on() - switch VDD on
 * @power: the supplies
 * @hide: turn OE off, as the chips hold nothing that is fit to be seen
 *
 * Return: 0, or the error of the supply or of a pin.
 */
int stp_power_logic_on(struct stp_power *power, bool hide);

/**
 * stp_power_off() - switch both supplies off
 * @power: the supplies
 * @dark: the latches hold zeros, so OE may be let go of
 *
 * Return: true if the chips have really lost VDD.
 */
bool stp_power_off(struct stp_power *power, bool dark);

/**
 * stp_power_park() - stop driving pins high, until VDD is switched on
 * @power: the supplies
 */
void stp_power_park(struct stp_power *power);

/**
 * stp_power_abandon() - leave the supplies and the pin states as they are for good
 * @power: the supplies
 *
 * Context: System shutdown.
 */
void stp_power_abandon(struct stp_power *power);

static inline int stp_power_leds_on(struct stp_power *power)
{
	return stp_supply_set(&power->vled, true);
}

/* Whether the driver has VDD switched on, so that it may send a frame. */
static inline bool stp_power_logic_is_ready(const struct stp_power *power)
{
	return stp_supply_is_ready(&power->vdd) && !power->pins_asleep;
}

/* Whether the driver has nothing left to switch on. */
static inline bool stp_power_is_ready(const struct stp_power *power)
{
	return stp_power_logic_is_ready(power) && stp_supply_is_ready(&power->vled);
}

/* These two ask the regulators, and so do take their locks. */
static inline bool stp_power_logic_is_live(const struct stp_power *power)
{
	return stp_supply_is_live(&power->vdd);
}

static inline bool stp_power_leds_are_live(const struct stp_power *power)
{
	return stp_supply_is_live(&power->vled);
}

#endif
