// SPDX-License-Identifier: GPL-2.0
/*
 * OE on a PWM, which can be held still for a frame without changing the light.
 *
 * A hold takes light or adds it, and is followed by a payback at a duty that
 * makes up for that. The driver cannot see where the PWM's periods begin. So
 * each of the two lasts a whole number of periods, which has the same light
 * whatever the phase.
 */

#include <linux/math64.h>
#include <linux/minmax.h>

#include "oe-ops.h"
#include "pwm.h"

/* A longer hold has been seen already, and paying it back would only be seen too. */
#define STP_LONGEST_PAYBACK_NS	(50 * (s64)NSEC_PER_MSEC)

enum stp_oe_phase {
	STP_OE_STEADY,
	STP_OE_HELD,
	STP_OE_PAYING,
};

/**
 * struct stp_oe_pwm - the PWM, and its account of the light
 * @source: what oe.c sees of it
 * @dev: the chain's device
 * @full: the duty at which OE is always on
 * @pwm: the hardware
 * @tree_period_ns: the period in the device tree
 * @phase: where in a hold it is
 * @wanted_ns: the time on in each period that the duty asks for
 * @on_ns: the time on that was last applied
 * @since: when that was
 * @periods: the length of the hold, and so of the payback
 * @due: when the phase ends, or KTIME_MAX
 * @owed_ns: light that is still to be given, or to be saved if negative
 */
struct stp_oe_pwm {
	struct stp_oe_source source;
	struct device *dev;
	unsigned int full;
	struct stp_pwm pwm;
	u32 tree_period_ns;
	enum stp_oe_phase phase;
	u32 wanted_ns;
	u32 on_ns;
	ktime_t since;
	u32 periods;
	ktime_t due;
	s64 owed_ns;
};

static struct stp_oe_pwm *to_stp_oe_pwm(struct stp_oe_source *source)
{
	return container_of(source, struct stp_oe_pwm, source);
}

static u32 stp_oe_pwm_period(const struct stp_oe_pwm *oe)
{
	return stp_pwm_limits(&oe->pwm)->period_ns;
}

/* Books the light of the phase that ends, and begins the next. */
static int stp_oe_pwm_enter(struct stp_oe_pwm *oe, enum stp_oe_phase phase, u32 on_ns)
{
	ktime_t now = ktime_get();
	s64 lasted_ns = min(now - oe->since, STP_LONGEST_PAYBACK_NS);
	int ret;

	oe->owed_ns += div64_s64(((s64)oe->wanted_ns - oe->on_ns) * lasted_ns,
				 stp_oe_pwm_period(oe));
	oe->since = now;
	oe->due = KTIME_MAX;
	oe->on_ns = on_ns;

	ret = stp_pwm_apply(&oe->pwm, on_ns);
	oe->phase = ret ? STP_OE_STEADY : phase;
	return ret;
}

static int stp_oe_pwm_set(struct stp_oe_source *source, unsigned int duty)
{
	struct stp_oe_pwm *oe = to_stp_oe_pwm(source);
	int ret;

	stp_pwm_calibrate(&oe->pwm, duty, oe->full);
	oe->wanted_ns = stp_pulse_for_duty(stp_pwm_limits(&oe->pwm), duty, oe->full);
	ret = stp_oe_pwm_enter(oe, STP_OE_STEADY, oe->wanted_ns);
	oe->owed_ns = 0;
	return ret;
}

static void stp_oe_pwm_settle(struct stp_oe_source *source)
{
	stp_pwm_settle(&to_stp_oe_pwm(source)->pwm);
}

static int stp_oe_pwm_pay_back(struct stp_oe_pwm *oe)
{
	s64 per_period_ns = (s64)oe->wanted_ns - oe->on_ns;
	s64 most_ns = abs(per_period_ns) * oe->periods;
	s64 on_ns = oe->wanted_ns + per_period_ns;
	int ret;

	/* What earlier holds left over, by ending late, is paid along with this one. */
	oe->owed_ns = clamp(oe->owed_ns, -most_ns, most_ns);
	on_ns += div_s64(oe->owed_ns, oe->periods);

	ret = stp_oe_pwm_enter(oe, STP_OE_PAYING, stp_pulse_fit(stp_pwm_limits(&oe->pwm), on_ns));
	if (!ret)
		oe->due = oe->since + (s64)oe->periods * stp_oe_pwm_period(oe);
	return ret;
}

static int stp_oe_pwm_hold(struct stp_oe_source *source, unsigned int duty)
{
	struct stp_oe_pwm *oe = to_stp_oe_pwm(source);
	/* The nearer level disturbs the light least, and leaves room to pay it back. */
	u32 level_ns = duty > oe->full / 2 ? stp_oe_pwm_period(oe) : 0;
	int ret = 0;

	if (oe->phase == STP_OE_HELD && oe->due != KTIME_MAX) {
		stp_pwm_sleep_until(oe->due);
		ret = stp_oe_pwm_pay_back(oe);
	}
	if (oe->phase == STP_OE_PAYING)
		stp_pwm_sleep_until(oe->due);

	if (!ret && oe->wanted_ns != level_ns)
		ret = stp_oe_pwm_enter(oe, STP_OE_HELD, level_ns);
	if (!ret)
		stp_pwm_settle(&oe->pwm);
	return ret;
}

static void stp_oe_pwm_release(struct stp_oe_source *source)
{
	struct stp_oe_pwm *oe = to_stp_oe_pwm(source);
	u32 period_ns = stp_oe_pwm_period(oe);

	if (oe->phase != STP_OE_HELD)
		return;

	oe->periods = div_u64(min(ktime_get() - oe->since, STP_LONGEST_PAYBACK_NS), period_ns) + 1;
	oe->due = oe->since + (s64)oe->periods * period_ns;
}

static ktime_t stp_oe_pwm_due(struct stp_oe_source *source)
{
	return to_stp_oe_pwm(source)->due;
}

static int stp_oe_pwm_tick(struct stp_oe_source *source)
{
	struct stp_oe_pwm *oe = to_stp_oe_pwm(source);

	if (oe->phase == STP_OE_HELD)
		return stp_oe_pwm_pay_back(oe);
	return stp_oe_pwm_enter(oe, STP_OE_STEADY, oe->wanted_ns);
}

/*
 * With a whole number of periods in every slot of the modulation, the light in
 * a slot does not depend on the phase between the two, so they cannot beat.
 */
static void stp_oe_pwm_fit_period(struct stp_oe_source *source, unsigned int unit_ns)
{
	struct stp_oe_pwm *oe = to_stp_oe_pwm(source);

	stp_pwm_set_period(&oe->pwm, unit_ns ? unit_ns / max(unit_ns / oe->tree_period_ns, 1U) :
					       oe->tree_period_ns);
}

static void stp_oe_pwm_report(struct stp_oe_source *source)
{
	struct stp_oe_pwm *oe = to_stp_oe_pwm(source);
	u32 steps = stp_pulse_steps(stp_pwm_limits(&oe->pwm), oe->full);
	u32 period_ns = stp_oe_pwm_period(oe);

	if (steps < oe->full)
		dev_info(oe->dev, "the dimmer has %u of its %u steps, in a period of %u ns%s\n",
			 steps, oe->full, period_ns,
			 period_ns < oe->tree_period_ns ? " that was shortened for levels" : "");
}

static void stp_oe_pwm_disable(struct stp_oe_source *source)
{
	stp_pwm_disable(&to_stp_oe_pwm(source)->pwm);
}

static void stp_oe_pwm_abandon(struct stp_oe_source *source)
{
	stp_pwm_abandon(&to_stp_oe_pwm(source)->pwm);
}

static int stp_oe_pwm_start(struct stp_oe_source *source, bool take_over, bool powered)
{
	struct stp_oe_pwm *oe = to_stp_oe_pwm(source);

	return stp_pwm_found_duty(&oe->pwm, oe->full);
}

static const struct stp_oe_ops stp_oe_pwm_ops = {
	.start = stp_oe_pwm_start,
	.set = stp_oe_pwm_set,
	.settle = stp_oe_pwm_settle,
	.hold = stp_oe_pwm_hold,
	.release = stp_oe_pwm_release,
	.due = stp_oe_pwm_due,
	.tick = stp_oe_pwm_tick,
	.fit_period = stp_oe_pwm_fit_period,
	.report = stp_oe_pwm_report,
	.disable = stp_oe_pwm_disable,
	.abandon = stp_oe_pwm_abandon,
};

struct stp_oe_source *stp_oe_pwm_create(struct device *dev, const struct stp_config *config)
{
	struct stp_oe_pwm *oe = devm_kzalloc(dev, sizeof(*oe), GFP_KERNEL);
	int ret;

	if (!oe)
		return ERR_PTR(-ENOMEM);

	ret = stp_pwm_init(&oe->pwm, dev, config);
	if (ret)
		return ERR_PTR(ret);

	oe->source.ops = &stp_oe_pwm_ops;
	oe->dev = dev;
	oe->full = config->dimmer_max;
	oe->tree_period_ns = stp_oe_pwm_period(oe);
	oe->due = KTIME_MAX;
	return &oe->source;
}
