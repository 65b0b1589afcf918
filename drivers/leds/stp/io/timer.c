// SPDX-License-Identifier: GPL-2.0
/* Short, exact waits, within the limits of the host's timer. */

#include <linux/delay.h>
#include <linux/sched.h>

#include "io.h"

/* An interrupt and two task switches cost about this much on a 1 GHz CPU. */
#define STP_MIN_SPIN_NS		5000U
/* Interrupts may be off during a spin. The BCM2835's timer, a slow one, needs 15 us. */
#define STP_MAX_SPIN_NS		20000U
#define STP_CALIBRATION_ROUNDS	4

static u32 stp_spin_ns = STP_MIN_SPIN_NS;

/* A wait up to this long is a busy wait, as a timer would be late or cost more. */
u32 stp_timer_spin_ns(void)
{
	return READ_ONCE(stp_spin_ns);
}

static void stp_timer_sleep(ktime_t when)
{
	/* kthread_stop() ends a sleep early. */
	do {
		set_current_state(TASK_IDLE);
	} while (schedule_hrtimeout(&when, HRTIMER_MODE_ABS));
}

/* Unlike fsleep(), this has no slack, which would change the brightness. */
void stp_sleep_until(ktime_t when)
{
	s64 wait_ns = when - ktime_get();

	if (wait_ns > stp_timer_spin_ns())
		stp_timer_sleep(when);
	else if (wait_ns > 0)
		ndelay(wait_ns);
}

/* Returns how long a sleep of @ns really takes. Other work can only lengthen one. */
static u32 stp_timer_measure(u32 ns)
{
	s64 shortest_ns = NSEC_PER_MSEC;
	unsigned int round;
	ktime_t start;

	for (round = 0; round < STP_CALIBRATION_ROUNDS; round++) {
		start = ktime_get();
		stp_timer_sleep(start + ns);
		shortest_ns = min(shortest_ns, ktime_get() - start);
	}
	return shortest_ns;
}

/* Finds the shortest possible sleep, and returns the calling thread's wake-up latency. */
u32 stp_timer_calibrate(void)
{
	u32 shortest_ns = stp_timer_measure(NSEC_PER_USEC);

	WRITE_ONCE(stp_spin_ns, clamp(shortest_ns, STP_MIN_SPIN_NS, STP_MAX_SPIN_NS));
	return stp_timer_measure(2 * STP_MAX_SPIN_NS) - 2 * STP_MAX_SPIN_NS;
}
