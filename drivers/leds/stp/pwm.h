/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The PWM on OE, in terms of the time for which the outputs are on. The caller
 * serializes all calls, and they sleep.
 */
#ifndef LEDS_STP_PWM_H
#define LEDS_STP_PWM_H

#include <linux/pwm.h>

#include "config.h"
#include "pulse.h"

/**
 * struct stp_pwm - the PWM
 * @device: the kernel's handle
 * @state: what it was last told
 * @complement: the outputs are on in the inactive part of the period
 * @min_pulse_ns: the shortest pulse that the chips take
 * @limits: the period, and the pulses that may be asked for in it
 * @calibrated: @limits allows for the controller's rounding at this period
 * @abandoned: it is never to be put
 * @settles_at: when the pin is sure to follow @state
 */
struct stp_pwm {
	struct pwm_device *device;
	struct pwm_state state;
	bool complement;
	u32 min_pulse_ns;
	struct stp_pulse_limits limits;
	bool calibrated;
	bool abandoned;
	ktime_t settles_at;
};

/**
 * stp_pwm_init() - claim the PWM until unbind, without touching it
 * @pwm: the result
 * @dev: the chain's device
 * @config: its description
 *
 * Return: 0, or an error that has been logged.
 */
int stp_pwm_init(struct stp_pwm *pwm, struct device *dev, const struct stp_config *config);

/**
 * stp_pwm_found_duty() - read what the boot loader left
 * @pwm: the PWM, before anything is applied
 * @full: the scale
 *
 * Return: the share of the time for which the outputs are on, from 0 to @full.
 */
unsigned int stp_pwm_found_duty(struct stp_pwm *pwm, unsigned int full);

/**
 * stp_pwm_calibrate() - find out how the controller rounds, unless that is known
 * @pwm: the PWM, to be followed by stp_pwm_apply()
 * @duty: the light to keep meanwhile
 * @full: the scale of @duty
 */
void stp_pwm_calibrate(struct stp_pwm *pwm, unsigned int duty, unsigned int full);

/**
 * stp_pwm_apply() - set the time on, and enable the PWM
 * @pwm: the PWM
 * @on_ns: from pulse.h, for the present limits
 *
 * Return: 0 or the PWM's error.
 */
int stp_pwm_apply(struct stp_pwm *pwm, u32 on_ns);

/**
 * stp_pwm_settle() - wait until the pin follows the last setting
 * @pwm: the PWM
 */
void stp_pwm_settle(struct stp_pwm *pwm);

/**
 * stp_pwm_set_period() - choose the period for the next stp_pwm_apply()
 * @pwm: the PWM
 * @period_ns: at least twice the chips' shortest pulse
 */
void stp_pwm_set_period(struct stp_pwm *pwm, u32 period_ns);

/**
 * stp_pwm_disable() - let the controller sleep, with the pin at either level
 * @pwm: the PWM
 */
void stp_pwm_disable(struct stp_pwm *pwm);

/**
 * stp_pwm_sleep_until() - wait for a moment in the PWM's time, with no slack
 * @when: the moment, which may be past
 */
void stp_pwm_sleep_until(ktime_t when);

/* Keeps the PWM even at unbind, as some stop when they are put. Only for system shutdown. */
static inline void stp_pwm_abandon(struct stp_pwm *pwm)
{
	pwm->abandoned = true;
}

static inline const struct stp_pulse_limits *stp_pwm_limits(const struct stp_pwm *pwm)
{
	return &pwm->limits;
}

#endif
