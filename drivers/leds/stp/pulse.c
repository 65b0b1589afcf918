// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <linux/math64.h>

#include "pulse.h"

u32 stp_pulse_fit(const struct stp_pulse_limits *limits, s64 on_ns)
{
	if (on_ns <= 0)
		return 0;
	if (on_ns >= limits->period_ns)
		return limits->period_ns;
	return clamp_t(u32, on_ns, limits->shortest_ns, limits->period_ns - limits->shortest_ns);
}

u32 stp_pulse_for_duty(const struct stp_pulse_limits *limits, u32 duty, u32 full)
{
	u32 on_ns = DIV_ROUND_CLOSEST_ULL((u64)limits->period_ns * duty, full);

	if (!duty || duty == full)
		return on_ns;
	return stp_pulse_fit(limits, clamp(on_ns, 1U, limits->period_ns - 1));
}

u32 stp_pulse_steps(const struct stp_pulse_limits *limits, u32 full)
{
	u32 tick_ns = limits->tick_ns ?: 1;
	u32 duty, ticks, last = 0, steps = 0;

	for (duty = 1; duty <= full; duty++) {
		ticks = stp_pulse_for_duty(limits, duty, full) / tick_ns;
		steps += ticks != last;
		last = ticks;
	}
	return steps;
}
