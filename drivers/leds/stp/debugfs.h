/* SPDX-License-Identifier: GPL-2.0 */
/* A chain's counters and raw results. */
#ifndef LEDS_STP_DEBUGFS_H
#define LEDS_STP_DEBUGFS_H

#include "chain.h"

#ifdef CONFIG_DEBUG_FS

/**
 * stp_debugfs_register() - offer the chain's file until unbind
 * @chain: the chain
 *
 * Context: Probe, once the worker runs.
 * Return: 0 or -ENOMEM.
 */
int stp_debugfs_register(struct stp_chain *chain);

#else

static inline int stp_debugfs_register(struct stp_chain *chain)
{
	return 0;
}

#endif

#endif
