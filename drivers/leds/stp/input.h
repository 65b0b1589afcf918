/* SPDX-License-Identifier: GPL-2.0 */
/* What the chain's writable files share. */
#ifndef LEDS_STP_INPUT_H
#define LEDS_STP_INPUT_H

#include "chain.h"
#include "worker.h"

/**
 * stp_input_refuse() - log why a write is refused, unless that happens too often
 * @chain: the chain
 * @file: the file's name
 * @error: the error for the writer
 * @why: the cause in words
 *
 * Context: Any.
 * Return: @error.
 */
int stp_input_refuse(struct stp_chain *chain, const char *file, int error, const char *why);

/**
 * stp_input_store_interval() - the store method of a file that holds a job's interval
 * @dev: the chain's device
 * @attr: the file
 * @job: the job
 * @buf: what was written
 * @len: its length
 *
 * Context: Sleeps.
 * Return: @len, or an error from parse.h.
 */
ssize_t stp_input_store_interval(struct device *dev, struct device_attribute *attr,
				 enum stp_job job, const char *buf, size_t len);

#endif
