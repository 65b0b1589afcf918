// SPDX-License-Identifier: GPL-2.0
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/sched.h>

#include "latch.h"

int stp_latch_set(struct stp_latch *latch, bool high)
{
	int ret;

	if (high)
		ndelay(latch->part->le_setup_ns);
	ret = stp_pin_set(&latch->pin, high);
	/* A rise begins the pulse, and a fall begins the set-up time of the next clock. */
	ndelay(high ? latch->part->le_pulse_ns : latch->part->le_setup_ns);

	latch->may_be_high = high || ret;
	return ret;
}

int stp_latch_pulse(struct stp_latch *latch)
{
	int rise = stp_latch_set(latch, true);
	int fall = stp_latch_set(latch, false);

	return fall ? fall : rise;
}

static enum hrtimer_restart stp_latch_timer(struct hrtimer *timer)
{
	struct stp_latch *latch = container_of(timer, struct stp_latch, timer);

	latch->pulsed_at = ktime_get();
	latch->error = stp_latch_pulse(latch);
	complete(&latch->pulsed);
	return HRTIMER_NORESTART;
}

int stp_latch_pulse_at(struct stp_latch *latch, struct stp_timing *timing)
{
	bool atomic = stp_pin_is_atomic(&latch->pin);
	int ret;

	timing->sent_at = stp_timing_now(timing);

	/* An interrupt keeps time far better than a thread does. */
	if (atomic && timing->latch_at > timing->sent_at) {
		hrtimer_start(&latch->timer, timing->latch_at, HRTIMER_MODE_ABS_PINNED);
		/* An idle wait does not count towards the load average. */
		wait_for_completion_state(&latch->pulsed, TASK_IDLE);
		timing->latch_at = latch->pulsed_at;
		return latch->error;
	}

	timing->latch_at = timing->sent_at;
	ret = stp_latch_pulse(latch);
	/* Behind an expander, the pulse can take longer than the shift. */
	if (!atomic)
		timing->sent_at = stp_timing_now(timing);
	return ret;
}

/* Nobody waits for the timer any more, but its callback may still be on its way out. */
static void stp_latch_cancel(void *timer)
{
	hrtimer_cancel(timer);
}

int stp_latch_init(struct stp_latch *latch, struct device *dev, struct stp_pin pin,
		   const struct stp_part *part)
{
	latch->pin = pin;
	latch->part = part;
	init_completion(&latch->pulsed);
	hrtimer_setup(&latch->timer, stp_latch_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_PINNED);

	return devm_add_action(dev, stp_latch_cancel, &latch->timer);
}
