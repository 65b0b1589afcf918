/* SPDX-License-Identifier: GPL-2.0 */
/*
 * OE, which gates all outputs: on a PWM, on a GPIO, or tied low.
 *
 * A duty runs from 0 to the chain's dimmer_max. Without a PWM, any duty above 0
 * is on.
 *
 * The caller serializes all calls, and they sleep unless they say otherwise.
 * Those that return an int give 0 or the source's error.
 */
#ifndef LEDS_STP_OE_H
#define LEDS_STP_OE_H

#include <linux/ktime.h>

struct device;
struct stp_config;
struct stp_oe_source;

/**
 * struct stp_oe - the pin, and what it was last told
 * @source: what drives it
 * @full: the duty at which OE is always on
 * @needs_hold: the chips could take a running PWM for a key
 * @duty: the last duty that was asked for
 * @enabled: some duty has been asked for since @source was last disabled
 * @applied: @source has taken that duty
 */
struct stp_oe {
	struct stp_oe_source *source;
	unsigned int full;
	bool needs_hold;
	unsigned int duty;
	bool enabled;
	bool applied;
};

/**
 * stp_oe_init() - claim OE until unbind, without touching it
 * @oe: the result
 * @dev: the chain's device
 * @config: its description
 *
 * Return: 0, or an error that has been logged.
 */
int stp_oe_init(struct stp_oe *oe, struct device *dev, const struct stp_config *config);

/**
 * stp_oe_start() - take charge of the pin
 * @oe: OE
 * @take_over: leave it as it is, and take stp_oe_duty() from it
 * @powered: the chips have VDD, so the pin may be driven high
 *
 * Return: 0, or an error that has been logged.
 */
int stp_oe_start(struct stp_oe *oe, bool take_over, bool powered);

/**
 * stp_oe_set() - ask for a duty, which a PWM may take a period to follow
 * @oe: OE
 * @duty: the duty
 *
 * Context: Does not sleep if stp_oe_is_atomic().
 * Return: 0 or an error.
 */
int stp_oe_set(struct stp_oe *oe, unsigned int duty);

/**
 * stp_oe_settle_at() - set a duty, and wait until the pin has it
 * @oe: OE
 * @duty: the duty
 *
 * Context: Does not sleep if stp_oe_is_atomic().
 * Return: 0 or an error.
 */
int stp_oe_settle_at(struct stp_oe *oe, unsigned int duty);

/**
 * stp_oe_hold() - make it safe to give clocks
 * @oe: OE
 *
 * Parts that detect sample OE on every clock, and could take a running PWM for
 * a key. For them this stops the PWM at the nearer level, until stp_oe_release().
 *
 * Return: 0 or an error.
 */
int stp_oe_hold(struct stp_oe *oe);

/**
 * stp_oe_release() - end a hold; the PWM then runs again by stp_oe_tick()
 * @oe: OE
 */
void stp_oe_release(struct stp_oe *oe);

/**
 * stp_oe_due() - see whether a hold is still being paid back
 * @oe: OE
 *
 * Return: when to call stp_oe_tick(), or KTIME_MAX.
 */
ktime_t stp_oe_due(struct stp_oe *oe);

/**
 * stp_oe_tick() - take the next step from a hold back to the duty
 * @oe: OE, whose step is due
 *
 * Return: 0 or an error.
 */
int stp_oe_tick(struct stp_oe *oe);

/**
 * stp_oe_fit_period() - give a PWM a period that does not beat with the levels
 * @oe: OE
 * @unit_ns: the time of which every slot is a multiple
 *
 * Return: 0, or an error if the PWM has kept its period.
 */
int stp_oe_fit_period(struct stp_oe *oe, unsigned int unit_ns);

/**
 * stp_oe_report() - log it if the dimmer has fewer steps than settings
 * @oe: OE, with its final period
 */
void stp_oe_report(struct stp_oe *oe);

/**
 * stp_oe_disable() - let a PWM's controller sleep, until the next duty is set
 * @oe: OE, which may then rest at either level, so the latches have to be dark
 */
void stp_oe_disable(struct stp_oe *oe);

/**
 * stp_oe_try_float() - leave a GPIO to its pull-up, until the next duty is set
 * @oe: OE
 *
 * Return: true if the pin floats.
 */
bool stp_oe_try_float(struct stp_oe *oe);

/**
 * stp_oe_abandon() - keep the source requested for good, at system shutdown
 * @oe: OE
 */
void stp_oe_abandon(struct stp_oe *oe);

/**
 * stp_oe_is_atomic() - see whether OE is a GPIO that does not sleep
 * @oe: OE
 *
 * Context: Any.
 * Return: true if it is.
 */
bool stp_oe_is_atomic(const struct stp_oe *oe);

/* Turns all outputs on or off, and returns once the pin has followed. */
static inline int stp_oe_force(struct stp_oe *oe, bool on)
{
	return stp_oe_settle_at(oe, on ? oe->full : 0);
}

static inline unsigned int stp_oe_duty(const struct stp_oe *oe)
{
	return oe->duty;
}

/* Makes the next duty go to the hardware even if it is the same. */
static inline void stp_oe_invalidate(struct stp_oe *oe)
{
	oe->applied = false;
}

#endif
