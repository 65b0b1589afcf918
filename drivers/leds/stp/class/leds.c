// SPDX-License-Identifier: GPL-2.0
/* All LEDs of a chain: registering them without delaying init. */

#include "class.h"

/* The LED core takes quadratic time: about 50 ms for these, and 2 s for 4096. */
#define STP_LEDS_BEFORE_INIT	512

static const struct attribute_group *stp_led_groups[] = { STP_FAULT_GROUP, NULL };

/*
 * Nothing tells a deferred consumer that its LED has come late. So an LED that
 * has a phandle is registered in probe, however far down the chain it is.
 */
static bool stp_leds_is_early(const struct stp_leds *leds, unsigned int index)
{
	return index < STP_LEDS_BEFORE_INIT || leds->chain->config.leds[index].has_phandle;
}

static int stp_leds_register_one(struct stp_leds *leds, unsigned int index)
{
	const struct stp_led_config *config = &leds->chain->config.leds[index];
	char name[sizeof(":indicator-65535")];

	snprintf(name, sizeof(name), ":" LED_FUNCTION_INDICATOR "-%u", config->cell);
	return stp_led_register(&leds->leds[index], config->node, name, stp_led_groups);
}

/* The queue is freezable, as no device may be added during suspend. */
static void stp_leds_register_work(struct work_struct *work)
{
	struct stp_leds *leds = container_of(work, struct stp_leds, register_work);
	unsigned int index = leds->next++;

	/* Probe cannot fail any more, so an LED that fails is logged and left out. */
	if (!stp_leds_is_early(leds, index))
		stp_leds_register_one(leds, index);

	if (leds->next < leds->chain->config.nr_leds)
		queue_work(system_freezable_wq, work);
}

static void stp_leds_unregister(void *data)
{
	struct stp_leds *leds = data;
	unsigned int index = leds->chain->config.nr_leds;

	cancel_work_sync(&leds->register_work);
	while (index--)
		if (leds->leds[index].registered)
			stp_led_unregister(&leds->leds[index]);
}

/* There is one devres entry for all LEDs, as one each would cost more than struct stp_led adds. */
int stp_leds_register(struct stp_chain *chain)
{
	unsigned int index, nr_leds = chain->config.nr_leds;
	struct stp_leds *leds = chain->leds;
	/* The kernel waits even for an asynchronous probe before it starts init. */
	bool booting = system_state < SYSTEM_RUNNING;
	int ret;

	INIT_WORK(&leds->register_work, stp_leds_register_work);
	ret = devm_add_action(chain->dev, stp_leds_unregister, leds);

	for (index = 0; !ret && index < nr_leds; index++)
		if (!booting || stp_leds_is_early(leds, index))
			ret = stp_leds_register_one(leds, index);

	leds->next = STP_LEDS_BEFORE_INIT;
	if (!ret && booting && leds->next < nr_leds)
		queue_work(system_freezable_wq, &leds->register_work);
	return ret;
}

int stp_leds_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	struct stp_leds *leds;
	unsigned int index;
	int ret = 0;

	leds = kvzalloc(struct_size(leds, leds, config->nr_leds), GFP_KERNEL);
	if (!leds || devm_add_action_or_reset(chain->dev, stp_kvfree, leds))
		return -ENOMEM;

	chain->leds = leds;
	leds->chain = chain;
	for (index = 0; !ret && index < config->nr_leds; index++)
		ret = stp_led_init(&leds->leds[index], chain, &config->leds[index]);
	return ret;
}
