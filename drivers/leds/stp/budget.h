/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keeps a user of a bus or a CPU to half of its time. Pure: the caller brings
 * the time and the lock.
 */
#ifndef LEDS_STP_BUDGET_H
#define LEDS_STP_BUDGET_H

#include <linux/ktime.h>
#include <linux/minmax.h>

/* Work may run this far ahead of its rest, so a short burst is never held up. */
#define STP_BUDGET_CREDIT_NS	(10 * (s64)NSEC_PER_MSEC)

/**
 * struct stp_budget - the account of one bus or CPU, all zeros at first
 * @even_at: the time by which the work so far is matched by as much rest
 */
struct stp_budget {
	ktime_t even_at;
};

/**
 * stp_budget_charge() - account for work that has just ended
 * @budget: the account
 * @now: the time
 * @busy_ns: how long the work took
 *
 * Return: the time before which no more work should begin, usually in the past.
 */
static inline ktime_t stp_budget_charge(struct stp_budget *budget, ktime_t now, s64 busy_ns)
{
	budget->even_at = max(budget->even_at, now - busy_ns) + 2 * busy_ns;
	return budget->even_at - STP_BUDGET_CREDIT_NS;
}

#endif
