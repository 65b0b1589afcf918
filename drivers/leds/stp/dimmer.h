/* SPDX-License-Identifier: GPL-2.0 */
/* The PWM on OE, seen as an LED. */
#ifndef LEDS_STP_DIMMER_H
#define LEDS_STP_DIMMER_H

#include "chain.h"

#ifdef CONFIG_LEDS_STP_DIMMER

/**
 * stp_dimmer_create() - set up the dimmer until unbind, and put its default into the state
 * @chain: the chain
 * @kept: the duty that the boot loader left, or 0 if the chain was not taken over
 *
 * Context: Probe, before the worker starts.
 * Return: the dimmer, NULL if the chain has no PWM, or an error pointer.
 */
struct stp_dimmer *stp_dimmer_create(struct stp_chain *chain, unsigned int kept);

/**
 * stp_dimmer_register() - hand the dimmer to the LED core, until unbind
 * @dimmer: the dimmer, or NULL
 *
 * Context: Probe, once the worker runs.
 * Return: 0, or an error that has been logged.
 */
int stp_dimmer_register(struct stp_dimmer *dimmer);

/**
 * stp_dimmer_for_retained() - choose the duty for outputs that are retained
 * @chain: the chain, with or without a dimmer
 *
 * Context: Any.
 * Return: the dimmer's brightness; or if a trigger has it at 0 just now, the
 * peak of its last flash.
 */
unsigned int stp_dimmer_for_retained(struct stp_chain *chain);

#else

static inline struct stp_dimmer *stp_dimmer_create(struct stp_chain *chain, unsigned int kept)
{
	return NULL;
}

static inline int stp_dimmer_register(struct stp_dimmer *dimmer)
{
	return 0;
}

static inline unsigned int stp_dimmer_for_retained(struct stp_chain *chain)
{
	return chain->config.dimmer_max;
}

#endif

#endif
