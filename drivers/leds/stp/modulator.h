/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Shows levels between off and full, by latching the slots of a plan in turn.
 * The caller serializes all calls with its own use of the hardware. They sleep,
 * and those that return an int give 0 or the hardware's error.
 */
#ifndef LEDS_STP_MODULATOR_H
#define LEDS_STP_MODULATOR_H

#include <linux/ktime.h>

struct device;
struct stp_config;
struct stp_hw;
struct stp_modulator;
struct stp_snapshot;

#ifdef CONFIG_LEDS_STP_LEVELS

/**
 * stp_modulator_create() - time the bus, and plan as many levels as it allows
 * @dev: the chain's device
 * @config: its description
 * @hw: its hardware, started but not yet powered up
 * @frame: a frame that may be seen meanwhile
 *
 * Context: Probe.
 * Return: the modulator, NULL if the chain has only on and off, or an error pointer.
 */
struct stp_modulator *stp_modulator_create(struct device *dev, const struct stp_config *config,
					   struct stp_hw *hw, const unsigned long *frame);

/**
 * stp_modulator_can_show() - see whether modulating would be truer than on and off
 * @modulator: the modulator
 * @dimmer: the duty of OE
 *
 * Return: true if it would.
 */
bool stp_modulator_can_show(const struct stp_modulator *modulator, unsigned int dimmer);

/**
 * stp_modulator_load() - take new levels, for stp_modulator_step() to show
 * @modulator: the modulator, which is stopped or between two cycles
 * @snapshot: a state that has partial outputs
 */
void stp_modulator_load(struct stp_modulator *modulator, const struct stp_snapshot *snapshot);

/**
 * stp_modulator_step() - latch the next slot, at its time
 * @modulator: the modulator
 * @rest_until: no new cycle may begin before this time
 * @stop_at_cycle: new levels are waiting, so the next cycle must not be skipped into
 *
 * Return: 0 or an error.
 */
int stp_modulator_step(struct stp_modulator *modulator, ktime_t rest_until, bool stop_at_cycle);

/* Stops, and leaves some slot latched. This and the next take NULL too. */
void stp_modulator_stop(struct stp_modulator *modulator);

/* Returns when to call stp_modulator_step(), or KTIME_MAX if it is stopped. */
ktime_t stp_modulator_due(const struct stp_modulator *modulator);

/* Whether the next slot begins a cycle. A cycle that mixed old and new levels would flash. */
bool stp_modulator_is_between_cycles(const struct stp_modulator *modulator);

#else

static inline struct stp_modulator *
stp_modulator_create(struct device *dev, const struct stp_config *config, struct stp_hw *hw,
		     const unsigned long *frame)
{
	return NULL;
}

static inline bool stp_modulator_can_show(const struct stp_modulator *modulator,
					  unsigned int dimmer)
{
	return false;
}

static inline void stp_modulator_load(struct stp_modulator *modulator,
				      const struct stp_snapshot *snapshot) { }

static inline int stp_modulator_step(struct stp_modulator *modulator, ktime_t rest_until,
				     bool stop_at_cycle)
{
	return 0;
}

static inline void stp_modulator_stop(struct stp_modulator *modulator) { }
static inline ktime_t stp_modulator_due(const struct stp_modulator *modulator) { return KTIME_MAX; }

static inline bool stp_modulator_is_between_cycles(const struct stp_modulator *modulator)
{
	return true;
}

#endif

#endif
