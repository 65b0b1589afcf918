// SPDX-License-Identifier: GPL-2.0
/* The PWM on OE, seen as an LED. */

#include "class.h"

struct stp_dimmer {
	struct led_classdev cdev;
	struct stp_chain *chain;
	unsigned int index;	/* among the outputs that can blink */
	/* The highest duty of a trigger's last flash, or else the last above 0. */
	unsigned int peak;
};

static bool stp_dimmer_has_trigger(struct stp_dimmer *dimmer)
{
#ifdef CONFIG_LEDS_TRIGGERS
	return READ_ONCE(dimmer->cdev.trigger);
#else
	return false;
#endif
}

static void stp_dimmer_apply(struct stp_dimmer *dimmer, unsigned int duty)
{
	struct stp_state *state = dimmer->chain->state;

	if (duty && (!state->duty || duty > dimmer->peak || !stp_dimmer_has_trigger(dimmer)))
		dimmer->peak = duty;
	state->changed |= duty != state->duty;
	state->duty = duty;
}

static void stp_dimmer_brightness_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct stp_dimmer *dimmer = container_of(cdev, struct stp_dimmer, cdev);
	unsigned int duty = min_t(unsigned int, brightness, cdev->max_brightness);
	struct stp_state *state = dimmer->chain->state;
	unsigned long flags;
	bool kick;

	if (unlikely(dimmer->chain->panicked))
		return;

	spin_lock_irqsave(&state->lock, flags);
	if (!duty)
		stp_blink_leave(&state->blink, dimmer->index);
	else if (test_bit(dimmer->index, state->blink.members))
		cdev->blink_brightness = duty;
	stp_dimmer_apply(dimmer, duty);
	kick = stp_state_end_change(state);
	spin_unlock_irqrestore(&state->lock, flags);

	if (kick)
		stp_worker_kick(dimmer->chain);
}

static enum led_brightness stp_dimmer_brightness_get(struct led_classdev *cdev)
{
	struct stp_dimmer *dimmer = container_of(cdev, struct stp_dimmer, cdev);
	struct stp_state *state = dimmer->chain->state;

	return test_bit(dimmer->index, state->blink.dark) ? 0 : READ_ONCE(state->duty);
}

/* Left to the LED core's timer, the dimmer would beat against LEDs that blink at its times. */
static int stp_dimmer_blink_set(struct led_classdev *cdev, unsigned long *on_ms,
				unsigned long *off_ms)
{
	struct stp_dimmer *dimmer = container_of(cdev, struct stp_dimmer, cdev);
	struct stp_state *state = dimmer->chain->state;
	unsigned long flags;
	int ret = -EINVAL;

	if (unlikely(dimmer->chain->panicked))
		return -EBUSY;

	spin_lock_irqsave(&state->lock, flags);
	if (stp_cdev_prepare_blink(cdev, on_ms, off_ms))
		ret = stp_blink_join(&state->blink, dimmer->index, *on_ms, *off_ms, ktime_get());
	if (ret)
		stp_blink_leave(&state->blink, dimmer->index);
	if (!ret || !*on_ms)
		stp_dimmer_apply(dimmer, ret ? 0 : cdev->blink_brightness);
	state->changed = true;
	stp_state_end_change(state);
	spin_unlock_irqrestore(&state->lock, flags);

	stp_worker_kick(dimmer->chain);
	return ret;
}

/* A retained LED must not go dark because a trigger has the dimmer at 0 just now. */
unsigned int stp_dimmer_retained_duty(struct stp_chain *chain)
{
	struct stp_dimmer *dimmer = chain->dimmer;
	struct stp_state *state = chain->state;
	unsigned long flags;
	unsigned int duty;

	spin_lock_irqsave(&state->lock, flags);
	duty = !state->duty && stp_dimmer_has_trigger(dimmer) ? dimmer->peak : state->duty;
	spin_unlock_irqrestore(&state->lock, flags);
	return duty;
}

int stp_dimmer_register(struct stp_chain *chain)
{
	struct led_classdev *cdev = &chain->dimmer->cdev;
	struct device *dev = chain->dev;
	struct led_init_data naming = stp_cdev_naming(dev, chain->config.dimmer_node, ":dimmer");
	int ret;

	ret = devm_led_classdev_register_ext(dev, cdev, &naming);
	if (ret)
		return dev_err_probe(dev, ret, "cannot register the dimmer\n");

	return devm_add_action_or_reset(dev, stp_cdev_close, cdev);
}

int stp_dimmer_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	unsigned int duty = config->dimmer_on;
	struct stp_dimmer *dimmer;

	dimmer = devm_kzalloc(chain->dev, sizeof(*dimmer), GFP_KERNEL);
	if (!dimmer)
		return -ENOMEM;

	if (config->dimmer_default == LEDS_DEFSTATE_OFF)
		duty = 0;
	else if (config->dimmer_default == LEDS_DEFSTATE_KEEP && chain->hw->boot_duty)
		duty = chain->hw->boot_duty;

	chain->dimmer = dimmer;
	chain->state->duty = duty;
	dimmer->chain = chain;
	dimmer->index = config->nr_cells;
	dimmer->peak = duty ?: config->dimmer_max;
	dimmer->cdev.max_brightness = config->dimmer_max;
	dimmer->cdev.brightness = duty;
	dimmer->cdev.brightness_set = stp_dimmer_brightness_set;
	dimmer->cdev.brightness_get = stp_dimmer_brightness_get;
	dimmer->cdev.blink_set = stp_dimmer_blink_set;
	return 0;
}
