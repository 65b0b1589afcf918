/* SPDX-License-Identifier: GPL-2.0 */
/* Whether the kernel has panicked, after which nothing may sleep or wait for a lock. */
#ifndef LEDS_STP_PANIC_H
#define LEDS_STP_PANIC_H

#include <linux/types.h>

extern bool stp_panicked;

/* Start and stop watching for a panic, as the module comes and goes. */
void stp_panic_register(void);
void stp_panic_unregister(void);

#endif
