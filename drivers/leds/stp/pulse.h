/* SPDX-License-Identifier: GPL-2.0 */
/* The arithmetic of a PWM on OE. Pure: no I/O and no locks. */
#ifndef LEDS_STP_PULSE_H
#define LEDS_STP_PULSE_H

#include <linux/types.h>

/**
 * struct stp_pulse_limits - which pulses the PWM can make and the chips can take
 * @period_ns: the PWM's period, at least twice @shortest_ns
 * @shortest_ns: the shortest time on or off that may be asked for
 * @tick_ns: the step that the PWM rounds to, or 0 if it is exact or will not tell
 */
struct stp_pulse_limits {
	u32 period_ns;
	u32 shortest_ns;
	u32 tick_ns;
};

/**
 * stp_pulse_fit() - find the nearest time on that the chips can take
 * @limits: the PWM
 * @on_ns: the time wanted in each period, which may be out of range
 *
 * Return: none, the whole period, or a time that leaves no pulse too short.
 */
u32 stp_pulse_fit(const struct stp_pulse_limits *limits, s64 on_ns);

/**
 * stp_pulse_for_duty() - turn a setting of the dimmer into a time on
 * @limits: the PWM
 * @duty: the setting
 * @full: the highest setting
 *
 * Return: the time in ns, which is none only for 0 and all only for @full.
 */
u32 stp_pulse_for_duty(const struct stp_pulse_limits *limits, u32 duty, u32 full);

/**
 * stp_pulse_steps() - count the settings that give light of their own
 * @limits: the PWM
 * @full: the highest setting
 *
 * Return: how many different times the settings 1 to @full come to. For a PWM
 * that rounds, it may be off by one.
 */
u32 stp_pulse_steps(const struct stp_pulse_limits *limits, u32 full);

#endif
