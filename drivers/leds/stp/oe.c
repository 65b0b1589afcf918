// SPDX-License-Identifier: GPL-2.0
#include <linux/device.h>

#include "config.h"
#include "oe.h"
#include "oe-ops.h"

int stp_oe_set(struct stp_oe *oe, unsigned int duty)
{
	int ret;

	if (oe->applied && oe->duty == duty)
		return 0;

	ret = oe->source->ops->set(oe->source, duty);
	oe->duty = duty;
	oe->enabled = true;
	oe->applied = !ret;
	return ret;
}

int stp_oe_settle_at(struct stp_oe *oe, unsigned int duty)
{
	int ret = stp_oe_set(oe, duty);

	if (!ret && oe->source->ops->settle)
		oe->source->ops->settle(oe->source);
	return ret;
}

int stp_oe_hold(struct stp_oe *oe)
{
	int ret;

	if (!oe->needs_hold)
		return 0;

	ret = stp_oe_set(oe, oe->duty);
	if (ret)
		return ret;

	ret = oe->source->ops->hold(oe->source, oe->duty);
	oe->applied = !ret;
	return ret;
}

void stp_oe_release(struct stp_oe *oe)
{
	if (oe->needs_hold)
		oe->source->ops->release(oe->source);
}

ktime_t stp_oe_due(struct stp_oe *oe)
{
	return oe->needs_hold ? oe->source->ops->due(oe->source) : KTIME_MAX;
}

int stp_oe_tick(struct stp_oe *oe)
{
	int ret = oe->source->ops->tick(oe->source);

	if (ret)
		oe->applied = false;
	return ret;
}

static int stp_oe_apply_period(struct stp_oe *oe, unsigned int unit_ns)
{
	oe->source->ops->fit_period(oe->source, unit_ns);
	oe->applied = false;
	return stp_oe_set(oe, oe->duty);
}

int stp_oe_fit_period(struct stp_oe *oe, unsigned int unit_ns)
{
	int ret;

	if (!oe->source->ops->fit_period)
		return 0;

	ret = stp_oe_apply_period(oe, unit_ns);
	if (ret)
		stp_oe_apply_period(oe, 0);
	return ret;
}

void stp_oe_report(struct stp_oe *oe)
{
	if (oe->source->ops->report)
		oe->source->ops->report(oe->source);
}

void stp_oe_disable(struct stp_oe *oe)
{
	/* Disabling in the middle of a pulse could cut it too short. */
	if (!oe->source->ops->disable || !oe->enabled || stp_oe_force(oe, false))
		return;

	oe->source->ops->disable(oe->source);
	oe->enabled = false;
	oe->applied = false;
}

bool stp_oe_try_float(struct stp_oe *oe)
{
	oe->applied = false;
	return oe->source->ops->try_float && oe->source->ops->try_float(oe->source);
}

void stp_oe_abandon(struct stp_oe *oe)
{
	oe->source->ops->abandon(oe->source);
}

bool stp_oe_is_atomic(const struct stp_oe *oe)
{
	return oe->source->atomic;
}

int stp_oe_start(struct stp_oe *oe, bool take_over, bool powered)
{
	int found = oe->source->ops->start(oe->source, take_over, powered);

	if (found < 0)
		return found;

	oe->duty = take_over ? found : 0;
	return 0;
}

int stp_oe_init(struct stp_oe *oe, struct device *dev, const struct stp_config *config)
{
	if (config->has_pwm)
		oe->source = stp_oe_pwm_create(dev, config);
	else
		oe->source = stp_oe_gpio_create(dev, config);

	oe->full = config->dimmer_max;
	oe->needs_hold = config->has_pwm && config->part->detect_ns;
	return PTR_ERR_OR_ZERO(oe->source);
}
