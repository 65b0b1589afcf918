/* SPDX-License-Identifier: GPL-2.0 */
/* The outputs that have no LED, as the lines of a GPIO controller. */
#ifndef LEDS_STP_LINES_H
#define LEDS_STP_LINES_H

#include "chain.h"

#ifdef CONFIG_LEDS_STP_LINES

/**
 * stp_lines_register() - offer the lines until unbind, if the tree asks for that
 * @chain: the chain
 *
 * Context: Probe, once the worker runs, since hogs are set at once.
 * Return: 0, or an error that has been logged.
 */
int stp_lines_register(struct stp_chain *chain);

#else

static inline int stp_lines_register(struct stp_chain *chain)
{
	return 0;
}

#endif

#endif
