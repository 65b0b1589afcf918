// SPDX-License-Identifier: GPL-2.0
#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/property.h>
#include <linux/sched.h>

#include "compat.h"
#include "pwm.h"

#define STP_PWM_QUEUE_DEPTH	5
#define STP_LONGEST_SPIN_US	10

void stp_pwm_sleep_until(ktime_t when)
{
	s64 wait_ns = when - ktime_get();
	u32 wait_us;

	if (wait_ns <= 0)
		return;

	wait_us = DIV_ROUND_UP_ULL(wait_ns, NSEC_PER_USEC);
	if (wait_us <= STP_LONGEST_SPIN_US)
		udelay(wait_us);
	else
		usleep_range_state(wait_us, wait_us, TASK_IDLE);
}

void stp_pwm_settle(struct stp_pwm *pwm)
{
	stp_pwm_sleep_until(pwm->settles_at);
}

static int stp_pwm_program(struct stp_pwm *pwm, u32 period_ns, u32 on_ns)
{
	struct pwm_state old;
	s64 delay_ns;
	ktime_t now;
	int ret;

	/* It stays enabled even at 0, as a disabled PWM may rest at either level. */
	pwm->state.enabled = true;
	pwm->state.period = period_ns;
	pwm->state.duty_cycle = pwm->complement ? period_ns - on_ns : on_ns;

	pwm_get_state(pwm->device, &old);
	ret = pwm_apply_might_sleep(pwm->device, &pwm->state);

	/*
	 * A PWM may finish its period first, by a clock that is not ours. Some
	 * queue their settings, and take one a period.
	 */
	delay_ns = max_t(u64, period_ns, old.enabled ? old.period : 0);
	delay_ns += delay_ns >> 3;
	now = ktime_get();
	pwm->settles_at = clamp(pwm->settles_at, now, now + (STP_PWM_QUEUE_DEPTH - 1) * delay_ns) +
			  delay_ns;
	return ret;
}

int stp_pwm_apply(struct stp_pwm *pwm, u32 on_ns)
{
	return stp_pwm_program(pwm, pwm->limits.period_ns, on_ns);
}

/* Returns what the hardware makes of a period, or 0 if it will not tell. */
static u32 stp_pwm_try_period(struct stp_pwm *pwm, u32 period_ns, unsigned int duty,
			      unsigned int full)
{
	struct stp_pulse_limits limits = { period_ns, min(2 * pwm->min_pulse_ns, period_ns / 2) };
	struct pwm_state real = { };

	if (stp_pwm_program(pwm, period_ns, stp_pulse_for_duty(&limits, duty, full)) ||
	    pwm_get_state_hw(pwm->device, &real))
		return 0;
	return real.period;
}

/*
 * A controller counts in ticks, and most round down, which would make the
 * shortest pulse too short. Trying pulses would breach that limit too, so the
 * tick is taken from the next shorter period that the controller can make.
 */
void stp_pwm_calibrate(struct stp_pwm *pwm, unsigned int duty, unsigned int full)
{
	struct stp_pulse_limits *limits = &pwm->limits;
	u32 real, shorter, less;

	if (pwm->calibrated)
		return;
	pwm->calibrated = true;

	real = stp_pwm_try_period(pwm, limits->period_ns, duty, full);
	shorter = real;
	for (less = 1; shorter == real && less < real / 4; less *= 2)
		shorter = stp_pwm_try_period(pwm, real - less, duty, full);

	if (shorter && shorter + 1 < real) {
		limits->tick_ns = real - shorter;
		limits->shortest_ns = min(pwm->min_pulse_ns + limits->tick_ns,
					  limits->period_ns / 2);
	}
}

void stp_pwm_set_period(struct stp_pwm *pwm, u32 period_ns)
{
	pwm->limits = (struct stp_pulse_limits) { period_ns, pwm->min_pulse_ns };
	pwm->calibrated = false;
}

void stp_pwm_disable(struct stp_pwm *pwm)
{
	pwm->state.enabled = false;
	pwm_apply_might_sleep(pwm->device, &pwm->state);
}

unsigned int stp_pwm_found_duty(struct stp_pwm *pwm, unsigned int full)
{
	struct pwm_state found;
	unsigned int duty;

	pwm_get_state(pwm->device, &found);
	if (!found.enabled)
		return 0;

	duty = pwm_get_relative_duty_cycle(&found, full);
	return pwm->complement == (found.polarity == pwm->state.polarity) ? full - duty : duty;
}

static void stp_pwm_put(void *data)
{
	struct stp_pwm *pwm = data;

	if (!pwm->abandoned)
		pwm_put(pwm->device);
}

int stp_pwm_init(struct stp_pwm *pwm, struct device *dev, const struct stp_config *config)
{
	const struct stp_part *part = config->part;
	int ret;

	pwm->device = pwm_get(dev, NULL);
	if (IS_ERR(pwm->device))
		return dev_err_probe(dev, PTR_ERR(pwm->device), "%pfw: cannot get pwms\n",
				     dev_fwnode(dev));

	ret = devm_add_action_or_reset(dev, stp_pwm_put, pwm);
	if (ret)
		return ret;

	pwm_init_state(pwm->device, &pwm->state);
	if (pwm->state.period < 2 * part->oe_pulse_ns)
		return dev_err_probe(dev, -EINVAL,
				     "%pfw: the pwms period is %llu ns, the %s needs %u\n",
				     dev_fwnode(dev), pwm->state.period, part->name,
				     2 * part->oe_pulse_ns);

	pwm->complement = config->pwm_active_low;
	pwm->min_pulse_ns = part->oe_pulse_ns;
	stp_pwm_set_period(pwm, pwm->state.period);
	return 0;
}
