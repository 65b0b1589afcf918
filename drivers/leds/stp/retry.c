// SPDX-License-Identifier: GPL-2.0
#include <linux/device.h>
#include <linux/minmax.h>

#include "retry.h"

#define STP_FIRST_BACKOFF_MS	4U
#define STP_LAST_BACKOFF_MS	1000U

void stp_retry_init(struct stp_retry *retry, struct device *dev)
{
	retry->dev = dev;
	ratelimit_default_init(&retry->log_limit);
}

void stp_retry_note(struct stp_retry *retry, int error)
{
	if (!error) {
		if (retry->backoff_ms && __ratelimit(&retry->log_limit))
			dev_info(retry->dev, "updates work again\n");
		retry->backoff_ms = 0;
		retry->not_before = 0;
		return;
	}

	if (!retry->backoff_ms && __ratelimit(&retry->log_limit))
		dev_err(retry->dev, "cannot update the LEDs (%pe), will retry\n", ERR_PTR(error));

	retry->errors++;
	retry->backoff_ms = clamp(2 * retry->backoff_ms, STP_FIRST_BACKOFF_MS, STP_LAST_BACKOFF_MS);
	retry->not_before = ktime_add_ms(ktime_get(), retry->backoff_ms);
}
