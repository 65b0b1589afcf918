/* SPDX-License-Identifier: GPL-2.0 */
/* Scans as user space sees them: sysfs files, poll(), a uevent and the log. */
#ifndef LEDS_STP_FAULTS_H
#define LEDS_STP_FAULTS_H

#include <linux/sysfs.h>

#include "chain.h"

/* For a device whose driver data is a struct stp_chain. */
extern const struct attribute_group stp_faults_group;

#ifdef CONFIG_LEDS_STP_DETECT

/**
 * stp_faults_create() - take the worker's scans from now until unbind
 * @chain: the chain, with its LEDs and its worker
 *
 * Context: Probe, before the worker starts.
 * Return: the handle, NULL if the chain cannot scan, or an error pointer.
 */
struct stp_faults *stp_faults_create(struct stp_chain *chain);

/**
 * stp_faults_led_groups() - get the files that each LED has for its fault
 * @faults: the handle, or NULL
 *
 * Return: the groups, or NULL for none.
 */
const struct attribute_group **stp_faults_led_groups(struct stp_faults *faults);

#else

static inline struct stp_faults *stp_faults_create(struct stp_chain *chain)
{
	return NULL;
}

static inline const struct attribute_group **stp_faults_led_groups(struct stp_faults *faults)
{
	return NULL;
}

#endif

#endif
