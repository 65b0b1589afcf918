/* SPDX-License-Identifier: GPL-2.0 */
/* All LEDs of a chain. */
#ifndef LEDS_STP_LEDS_H
#define LEDS_STP_LEDS_H

#include "chain.h"

/**
 * stp_leds_create() - set up the LEDs until unbind, and apply their defaults
 * @chain: the chain
 * @kept: the outputs that the boot loader left lit, or NULL if unknown
 *
 * Context: Probe, before the first frame.
 * Return: the LEDs, or NULL without memory.
 */
struct stp_leds *stp_leds_create(struct stp_chain *chain, const unsigned long *kept);

/**
 * stp_leds_register() - hand the LEDs to the LED core, until unbind
 * @leds: the LEDs; at boot, most of a long chain follows in the background
 * @groups: further files for each LED's directory, or NULL
 *
 * Context: Probe, once the first frame is out.
 * Return: 0, or an error that has been logged.
 */
int stp_leds_register(struct stp_leds *leds, const struct attribute_group **groups);

/**
 * stp_leds_set_mask() - set every LED to off or full, in one change
 * @leds: the LEDs
 * @mask: bitmap of the outputs that are to be on
 *
 * Context: Any. The caller has to flush or kick the worker.
 */
void stp_leds_set_mask(struct stp_leds *leds, const unsigned long *mask);

/**
 * stp_leds_set_levels() - set some outputs, in one change
 * @leds: the LEDs
 * @named: bitmap of those outputs
 * @levels: by output, read only for those
 *
 * Context: Any. The caller has to flush or kick the worker.
 */
void stp_leds_set_levels(struct stp_leds *leds, const unsigned long *named, const u8 *levels);

/**
 * stp_leds_notify() - wake those who poll() a file of some LEDs
 * @leds: the LEDs
 * @outputs: bitmap of their outputs
 * @file: the file's name
 *
 * Context: Sleeps. It must not race with unbind.
 */
void stp_leds_notify(struct stp_leds *leds, const unsigned long *outputs, const char *file);

#endif
