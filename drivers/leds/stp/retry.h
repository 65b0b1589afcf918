/* SPDX-License-Identifier: GPL-2.0 */
/* Backing off from hardware that fails, and saying so once. The caller brings the lock. */
#ifndef LEDS_STP_RETRY_H
#define LEDS_STP_RETRY_H

#include <linux/ktime.h>
#include <linux/ratelimit.h>

/**
 * struct stp_retry - the failures of one chain
 * @dev: the chain's device
 * @log_limit: its own, so that one bad chain does not silence another
 * @errors: how many tries have failed, in all
 * @backoff_ms: the present wait, or 0 if the last try worked
 * @not_before: when that wait ends, or 0
 */
struct stp_retry {
	struct device *dev;
	struct ratelimit_state log_limit;
	u32 errors;
	unsigned int backoff_ms;
	ktime_t not_before;
};

void stp_retry_init(struct stp_retry *retry, struct device *dev);

/**
 * stp_retry_note() - take the result of a try
 * @retry: the failures
 * @error: 0, or the error
 */
void stp_retry_note(struct stp_retry *retry, int error);

/* Returns when to try again, or 0 if the last try worked. */
static inline ktime_t stp_retry_due(const struct stp_retry *retry)
{
	return retry->not_before;
}

static inline u32 stp_retry_errors(const struct stp_retry *retry)
{
	return retry->errors;
}

#endif
