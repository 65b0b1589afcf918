// SPDX-License-Identifier: GPL-2.0
#include <linux/minmax.h>

#include "dimmer.h"
#include "led.h"
#include "panic.h"
#include "state.h"
#include "worker.h"

/**
 * struct stp_dimmer - the dimmer
 * @cdev: the LED core's view of it
 * @chain: its chain
 * @duty: what it was last set to; protected by the state's lock
 * @peak: the highest @duty in a trigger's last flash, or else the last above 0; likewise
 */
struct stp_dimmer {
	struct led_classdev cdev;
	struct stp_chain *chain;
	unsigned int duty;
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

/* Returns whether the worker has to be kicked. */
static bool stp_dimmer_set(struct stp_dimmer *dimmer, unsigned int duty)
{
	struct stp_state *state = dimmer->chain->state;
	unsigned long flags = stp_state_lock(state);

	if (duty && (!dimmer->duty || duty > dimmer->peak || !stp_dimmer_has_trigger(dimmer)))
		dimmer->peak = duty;
	dimmer->duty = duty;
	stp_state_set_dimmer(state, duty);
	return stp_state_unlock(state, flags);
}

static void stp_dimmer_brightness_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct stp_dimmer *dimmer = container_of(cdev, struct stp_dimmer, cdev);

	if (unlikely(stp_panicked))
		return;

	if (stp_dimmer_set(dimmer, min_t(unsigned int, brightness, cdev->max_brightness)))
		stp_worker_kick(dimmer->chain->worker);
}

unsigned int stp_dimmer_for_retained(struct stp_chain *chain)
{
	struct stp_dimmer *dimmer = chain->dimmer;
	unsigned long flags;
	unsigned int duty;

	if (!dimmer)
		return chain->config.dimmer_max;

	flags = stp_state_lock(chain->state);
	duty = !dimmer->duty && stp_dimmer_has_trigger(dimmer) ? dimmer->peak : dimmer->duty;
	stp_state_unlock(chain->state, flags);
	return duty;
}

int stp_dimmer_register(struct stp_dimmer *dimmer)
{
	struct led_init_data naming;
	struct device *dev;
	int ret;

	if (!dimmer)
		return 0;

	dev = dimmer->chain->dev;
	naming = stp_cdev_naming(dev, dimmer->chain->config.dimmer_node, ":dimmer");
	ret = devm_led_classdev_register_ext(dev, &dimmer->cdev, &naming);
	if (ret)
		return dev_err_probe(dev, ret, "cannot register the dimmer\n");

	return devm_add_action_or_reset(dev, stp_cdev_close, &dimmer->cdev);
}

struct stp_dimmer *stp_dimmer_create(struct stp_chain *chain, unsigned int kept)
{
	const struct stp_config *config = &chain->config;
	unsigned int duty = config->dimmer_max;
	struct stp_dimmer *dimmer;

	if (!config->has_pwm)
		return NULL;

	dimmer = devm_kzalloc(chain->dev, sizeof(*dimmer), GFP_KERNEL);
	if (!dimmer)
		return ERR_PTR(-ENOMEM);

	if (config->dimmer_default == LEDS_DEFSTATE_OFF)
		duty = 0;
	else if (config->dimmer_default == LEDS_DEFSTATE_KEEP && kept)
		duty = kept;

	dimmer->chain = chain;
	dimmer->peak = config->dimmer_max;
	dimmer->cdev.max_brightness = config->dimmer_max;
	dimmer->cdev.brightness = duty;
	dimmer->cdev.brightness_set = stp_dimmer_brightness_set;
	stp_dimmer_set(dimmer, duty);
	return dimmer;
}
