// SPDX-License-Identifier: GPL-2.0
/*
 * OE on a PWM, which can be held at one level for a frame without changing the brightness.
 *
 * A hold removes or adds on-time, and is followed by a compensation phase whose duty
 * cycle makes up for that. The driver cannot see where the PWM's periods begin, so both
 * last a whole number of periods, which gives the same on-time at any phase.
 */

#include <linux/math64.h>
#include <linux/pwm.h>

#include "io.h"

/* The i.MX PWM has a FIFO of four settings, behind the one that is in force. */
#define STP_PWM_QUEUE_DEPTH	5
/* A longer hold is visible, and compensating for all of it would be visible too. */
#define STP_MAX_HOLD_NS	(50 * (s64)NSEC_PER_MSEC)

/* Which pulses the PWM can make and the chips can take. */
struct stp_pulse_limits {
	u32 period_ns;		/* at least twice the next */
	u32 shortest_ns;	/* the shortest time on or off that may be asked for */
	u32 tick_ns;		/* what the PWM rounds to, or 0 if it is exact or will not tell */
};

enum stp_pwm_phase {
	STP_PWM_STEADY,
	STP_PWM_HELD,
	STP_PWM_COMPENSATING,
};

struct stp_pwm {
	const struct stp_config *config;
	struct pwm_device *device;
	struct pwm_state state;
	ktime_t settles_at;	/* when the pin is sure to follow that state */
	u32 tree_period_ns;
	struct stp_pulse_limits limits;
	bool calibrated;	/* the limits allow for the rounding at this period */

	enum stp_pwm_phase phase;
	ktime_t since;
	ktime_t due;		/* the end of this phase, or KTIME_MAX */
	u32 wanted_ns;		/* the time on in each period that the duty asks for */
	u32 on_ns;		/* the time on in this phase */
	u32 periods;		/* the length of the hold, and so of the compensation */
	s64 deficit_ns;		/* on-time still to be made up; negative for a surplus */
};

/* Returns the nearest time on that leaves no pulse too short. */
static u32 stp_pulse_fit(const struct stp_pulse_limits *limits, s64 on_ns)
{
	if (on_ns <= 0)
		return 0;
	if (on_ns >= limits->period_ns)
		return limits->period_ns;
	return clamp_t(u32, on_ns, limits->shortest_ns, limits->period_ns - limits->shortest_ns);
}

/* Returns the time on, which is none only for 0 and all only for @full. */
static u32 stp_pulse_for_duty(const struct stp_pulse_limits *limits, u32 duty, u32 full)
{
	u32 on_ns = DIV_ROUND_CLOSEST_ULL((u64)limits->period_ns * duty, full);

	if (!duty || duty == full)
		return on_ns;
	return stp_pulse_fit(limits, clamp(on_ns, 1U, limits->period_ns - 1));
}

/* Counts the duties with a distinct on-time. For a PWM that rounds, it may be off by one. */
static u32 stp_pulse_steps(const struct stp_pulse_limits *limits, u32 full)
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

void stp_pwm_settle(struct stp_pwm *pwm)
{
	stp_sleep_until(pwm->settles_at);
}

static int stp_pwm_apply(struct stp_pwm *pwm, u32 period_ns, u32 on_ns)
{
	struct pwm_state old;
	s64 delay_ns;
	ktime_t now;
	int ret;

	/* It stays enabled even at 0, as a disabled PWM may rest at either level. */
	pwm->state.enabled = true;
	pwm->state.period = period_ns;
	pwm->state.duty_cycle = pwm->config->pwm_active_low ? period_ns - on_ns : on_ns;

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

/* These two drivers take another reference to their clock with each reading, and keep it. */
static int stp_pwm_read(struct stp_pwm *pwm, struct pwm_state *real)
{
	const char *driver = dev_driver_string(pwmchip_parent(pwm->device->chip));

	if (!strcmp(driver, "stm32-pwm-lp") || !strcmp(driver, "sprd-pwm"))
		return -EOPNOTSUPP;
	return pwm_get_state_hw(pwm->device, real);
}

/* Returns what the hardware makes of a period, or 0 if it will not tell. */
static u32 stp_pwm_try_period(struct stp_pwm *pwm, u32 period_ns, unsigned int duty)
{
	struct stp_pulse_limits limits = {
		period_ns, min(2 * pwm->config->part->oe_pulse_ns, period_ns / 2)
	};
	u32 on_ns = stp_pulse_for_duty(&limits, duty, pwm->config->dimmer_max);
	struct pwm_state real = { };

	if (stp_pwm_apply(pwm, period_ns, on_ns) || stp_pwm_read(pwm, &real))
		return 0;
	return real.period;
}

/*
 * A controller counts in ticks, and most round down, which would make the
 * shortest pulse too short. Trying pulses would breach that limit too, so the
 * tick is taken from the next shorter period that the controller can make.
 */
static void stp_pwm_calibrate(struct stp_pwm *pwm, unsigned int duty)
{
	struct stp_pulse_limits *limits = &pwm->limits;
	u32 real, shorter, less;

	real = stp_pwm_try_period(pwm, limits->period_ns, duty);
	shorter = real;
	for (less = 1; shorter == real && less < real / 4; less *= 2)
		shorter = stp_pwm_try_period(pwm, real - less, duty);

	if (shorter && shorter + 1 < real) {
		limits->tick_ns = real - shorter;
		limits->shortest_ns = min(pwm->config->part->oe_pulse_ns + limits->tick_ns,
					  limits->period_ns / 2);
	}
}

/* Accounts for the on-time of the phase that ends, and begins the next. */
static int stp_pwm_enter(struct stp_pwm *pwm, enum stp_pwm_phase phase, u32 on_ns)
{
	ktime_t now = ktime_get();
	s64 lasted_ns = min(now - pwm->since, STP_MAX_HOLD_NS);
	int ret;

	pwm->deficit_ns += div64_s64(((s64)pwm->wanted_ns - pwm->on_ns) * lasted_ns,
				  pwm->limits.period_ns);
	pwm->since = now;
	pwm->on_ns = on_ns;
	pwm->due = KTIME_MAX;

	ret = stp_pwm_apply(pwm, pwm->limits.period_ns, on_ns);
	pwm->phase = ret ? STP_PWM_STEADY : phase;
	return ret;
}

/* This drops any pending compensation. */
int stp_pwm_set(struct stp_pwm *pwm, unsigned int duty)
{
	int ret;

	if (!pwm->calibrated)
		stp_pwm_calibrate(pwm, duty);
	pwm->calibrated = true;

	pwm->wanted_ns = stp_pulse_for_duty(&pwm->limits, duty, pwm->config->dimmer_max);
	ret = stp_pwm_enter(pwm, STP_PWM_STEADY, pwm->wanted_ns);
	pwm->deficit_ns = 0;
	return ret;
}

static int stp_pwm_compensate(struct stp_pwm *pwm)
{
	s64 per_period_ns = (s64)pwm->wanted_ns - pwm->on_ns;
	s64 most_ns = abs(per_period_ns) * pwm->periods;
	s64 on_ns = pwm->wanted_ns + per_period_ns;
	int ret;

	/* Include the deficit of earlier holds that ended late. */
	pwm->deficit_ns = clamp(pwm->deficit_ns, -most_ns, most_ns);
	on_ns += div_s64(pwm->deficit_ns, pwm->periods);

	ret = stp_pwm_enter(pwm, STP_PWM_COMPENSATING, stp_pulse_fit(&pwm->limits, on_ns));
	if (!ret)
		pwm->due = pwm->since + (s64)pwm->periods * pwm->limits.period_ns;
	return ret;
}

int stp_pwm_hold(struct stp_pwm *pwm, bool on)
{
	u32 level_ns = on ? pwm->limits.period_ns : 0;
	int ret = 0;

	if (pwm->phase == STP_PWM_HELD && pwm->due != KTIME_MAX) {
		stp_sleep_until(pwm->due);
		ret = stp_pwm_compensate(pwm);
	}
	if (pwm->phase == STP_PWM_COMPENSATING)
		stp_sleep_until(pwm->due);

	if (!ret && pwm->wanted_ns != level_ns)
		ret = stp_pwm_enter(pwm, STP_PWM_HELD, level_ns);
	if (!ret)
		stp_pwm_settle(pwm);
	return ret;
}

void stp_pwm_release(struct stp_pwm *pwm)
{
	u32 period_ns = pwm->limits.period_ns;
	s64 held_ns;

	if (pwm->phase != STP_PWM_HELD)
		return;

	held_ns = min(ktime_get() - pwm->since, STP_MAX_HOLD_NS);
	pwm->periods = div_u64(held_ns, period_ns) + 1;
	pwm->due = pwm->since + (s64)pwm->periods * period_ns;
}

ktime_t stp_pwm_due(struct stp_pwm *pwm)
{
	return pwm->due;
}

/* Advances from a released hold to its compensation, and from there to the duty. */
int stp_pwm_continue(struct stp_pwm *pwm)
{
	if (pwm->phase == STP_PWM_HELD)
		return stp_pwm_compensate(pwm);
	return stp_pwm_enter(pwm, STP_PWM_STEADY, pwm->wanted_ns);
}

/*
 * With a whole number of periods in every slot of the schedule, the on-time in
 * a slot does not depend on the phase between the two, so they cannot beat. A
 * unit of 0 stands for the tree's period. The next duty that is set applies it.
 */
void stp_pwm_fit_period(struct stp_pwm *pwm, unsigned int unit_ns)
{
	u32 period_ns = pwm->tree_period_ns;

	if (unit_ns)
		period_ns = unit_ns / max(unit_ns / period_ns, 1U);

	pwm->limits = (struct stp_pulse_limits) { period_ns, pwm->config->part->oe_pulse_ns };
	pwm->calibrated = false;
}

void stp_pwm_report(struct stp_pwm *pwm)
{
	u32 full = pwm->config->dimmer_max, period_ns = pwm->limits.period_ns;
	u32 steps = stp_pulse_steps(&pwm->limits, full);

	if (steps < full)
		dev_info(pwm->config->dev, "the dimmer has %u of its %u steps, in a period of %u ns%s\n",
			 steps, full, period_ns,
			 period_ns < pwm->tree_period_ns ? " that was shortened for levels" : "");
}

void stp_pwm_disable(struct stp_pwm *pwm)
{
	pwm->state.enabled = false;
	pwm_apply_might_sleep(pwm->device, &pwm->state);
}

bool stp_pwm_is_atomic(struct stp_pwm *pwm)
{
	return !pwm_might_sleep(pwm->device);
}

void stp_pwm_off_in_panic(struct stp_pwm *pwm)
{
	pwm->state.duty_cycle = pwm->config->pwm_active_low ? pwm->state.period : 0;
	pwm_apply_atomic(pwm->device, &pwm->state);
}

/*
 * Many controllers lose their registers in suspend, and do not restore them. The
 * PWM core drops a setting that equals the last, and some drivers write only what
 * differs. So a PWM that may have stopped has to start again from disabled.
 */
void stp_pwm_resume(struct stp_pwm *pwm)
{
	struct pwm_state real = { };

	if (pwm->state.enabled && (stp_pwm_read(pwm, &real) || !real.enabled))
		stp_pwm_disable(pwm);
}

/* Returns the duty that the boot loader left, as long as nothing has been applied. */
unsigned int stp_pwm_boot_duty(struct stp_pwm *pwm)
{
	unsigned int duty, full = pwm->config->dimmer_max;
	struct pwm_state found;
	bool same_polarity;

	pwm_get_state(pwm->device, &found);
	if (!found.enabled)
		return 0;

	duty = pwm_get_relative_duty_cycle(&found, full);
	same_polarity = found.polarity == pwm->state.polarity;
	return pwm->config->pwm_active_low == same_polarity ? full - duty : duty;
}

static void stp_pwm_put(void *device)
{
	pwm_put(device);
}

/* Some controllers stop a PWM that is put. */
void stp_pwm_keep(struct stp_pwm *pwm)
{
	devm_remove_action(pwm->config->dev, stp_pwm_put, pwm->device);
}

struct stp_pwm *stp_pwm_create(const struct stp_config *config)
{
	const struct stp_part *part = config->part;
	struct device *dev = config->dev;
	struct stp_pwm *pwm;
	int ret;

	pwm = devm_kzalloc(dev, sizeof(*pwm), GFP_KERNEL);
	if (!pwm)
		return ERR_PTR(-ENOMEM);

	pwm->config = config;
	pwm->due = KTIME_MAX;
	pwm->device = pwm_get(dev, NULL);
	if (IS_ERR(pwm->device))
		return ERR_PTR(dev_err_probe(dev, PTR_ERR(pwm->device), "%pfw: cannot get pwms\n",
					     dev_fwnode(dev)));

	ret = devm_add_action_or_reset(dev, stp_pwm_put, pwm->device);
	if (ret)
		return ERR_PTR(ret);

	pwm_init_state(pwm->device, &pwm->state);
	if (pwm->state.period < 2 * part->oe_pulse_ns)
		return ERR_PTR(stp_dt_refuse(config, "the pwms period is %llu ns, the %s needs %u",
					     pwm->state.period, part->name, 2 * part->oe_pulse_ns));

	pwm->tree_period_ns = pwm->state.period;
	stp_pwm_fit_period(pwm, 0);
	return pwm;
}
