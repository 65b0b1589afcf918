/* SPDX-License-Identifier: GPL-2.0 */
/* All LEDs of a chain. */
#ifndef LEDS_STP_LEDS_H
#define LEDS_STP_LEDS_H

#include "chain.h"

/**
 * stp_leds_register() - hand the LEDs to the LED core, until unbind
 * @chain: the chain
 *
 * Context: Probe, once the first frame is out.
 * Return: 0, or an error that has been logged.
 */
int stp_leds_register(struct stp_chain *chain);

#endif
