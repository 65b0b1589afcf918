/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of one chain, which is the driver data of its device. */
#ifndef LEDS_STP_CHAIN_H
#define LEDS_STP_CHAIN_H

#include <linux/ratelimit.h>

#include "config.h"

/**
 * struct stp_chain - where the front ends find each other and the layers below
 * @dev: the chain's device
 * @config: its description
 * @hw: its hardware, which belongs to @worker
 * @state: what it is wanted to show
 * @worker: brings @hw in line with @state
 * @leds: its LEDs
 * @dimmer: its dimmer, or NULL
 * @faults: the result of the last scan, or NULL if it cannot scan
 * @refusals: limits the messages about bad input, for input.c
 *
 * probe.c fills it in, and the pointers are constant after that.
 */
struct stp_chain {
	struct device *dev;
	struct stp_config config;
	struct stp_hw *hw;
	struct stp_state *state;
	struct stp_worker *worker;
	struct stp_leds *leds;
	struct stp_dimmer *dimmer;
	struct stp_faults *faults;
	struct ratelimit_state refusals;
};

#endif
