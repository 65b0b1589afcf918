// SPDX-License-Identifier: GPL-2.0
/* OE as a function of time, so that a fast PWM needs no timer and has no jitter. */

#include <linux/math64.h>
#include <linux/minmax.h>

#include "model.h"

struct model_wave model_wave_steady(bool level, ktime_t from)
{
	return (struct model_wave) { .epoch = from, .low_to = !level, .since = from };
}

static u64 model_wave_phase(const struct model_wave *wave, ktime_t at)
{
	u64 phase;

	div64_u64_rem(at - wave->epoch, wave->period, &phase);
	return phase;
}

bool model_wave_is_low(const struct model_wave *wave, ktime_t at)
{
	u64 phase;

	if (model_wave_is_steady(wave))
		return wave->low_to > wave->low_from;

	phase = model_wave_phase(wave, at);
	return phase >= wave->low_from && phase < wave->low_to;
}

/* Counted from the epoch. */
u64 model_wave_low_ns(const struct model_wave *wave, ktime_t until)
{
	u64 periods, phase;

	if (model_wave_is_steady(wave))
		return wave->low_to > wave->low_from ? until - wave->epoch : 0;

	periods = div64_u64_rem(until - wave->epoch, wave->period, &phase);
	return periods * (wave->low_to - wave->low_from) +
	       clamp(phase, wave->low_from, wave->low_to) - wave->low_from;
}

/* One edge is where a period begins, and this is the other. */
static u64 model_wave_middle(const struct model_wave *wave)
{
	return wave->low_from ?: wave->low_to;
}

ktime_t model_wave_last_edge(const struct model_wave *wave, ktime_t at)
{
	u64 middle = model_wave_middle(wave), phase;

	if (model_wave_is_steady(wave) || at < wave->epoch + (s64)middle)
		return wave->since;

	phase = model_wave_phase(wave, at);
	return at - (phase < middle ? phase : phase - middle);
}

ktime_t model_wave_next_edge(const struct model_wave *wave, ktime_t after)
{
	u64 middle = model_wave_middle(wave), phase;

	if (model_wave_is_steady(wave))
		return KTIME_MAX;

	phase = model_wave_phase(wave, after);
	return after - phase + (phase < middle ? middle : wave->period);
}

ktime_t model_wave_period_end(const struct model_wave *wave, ktime_t at)
{
	return wave->period ? at - model_wave_phase(wave, at) + wave->period : at;
}
