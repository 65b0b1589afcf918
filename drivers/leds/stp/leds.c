// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "led.h"
#include "leds.h"
#include "state.h"

/* The LED core takes quadratic time: about 50 ms for these, and 2 s for 4096. */
#define STP_LEDS_BEFORE_INIT	512

/**
 * struct stp_leds - the LEDs of a chain
 * @chain: the chain
 * @plain: bitmap of the outputs that are a plain LED
 * @by_output: each output's LED, or NULL
 * @groups: further files for each LED
 * @register_work: registers the LEDs that probe has left over
 * @next: the first LED that it has not yet looked at
 * @leds: the LEDs, in the order of the description
 */
struct stp_leds {
	struct stp_chain *chain;
	unsigned long *plain;
	struct stp_led **by_output;
	const struct attribute_group **groups;
	struct work_struct register_work;
	unsigned int next;
	struct stp_led leds[];
};

/* Returns those of @outputs, in one word, that need the slow way after all. */
static __always_inline unsigned long stp_leds_try_toggles(struct stp_led **by_bit,
							  unsigned long outputs, bool on)
{
	unsigned long left = 0;
	unsigned int first, i;

	for (first = 0; outputs; first += BITS_PER_BYTE, outputs >>= BITS_PER_BYTE) {
		/* Searching for each set bit would cost as much as toggling its LED does. */
#pragma GCC unroll 8
		for (i = 0; i < BITS_PER_BYTE; i++)
			if (likely(outputs & BIT(i)) && !likely(stp_led_try_toggle(by_bit[i], on)))
				left |= BIT(first + i);
		by_bit += BITS_PER_BYTE;
	}
	return left;
}

/* A word at a time, as stp_led_assign() for each LED would take as long as the frame. */
static void stp_leds_set_word(struct stp_leds *leds, unsigned int word, const unsigned long *mask)
{
	struct stp_led **by_bit = leds->by_output + word * BITS_PER_LONG;
	struct stp_chain *chain = leds->chain;
	unsigned long slow, toggled;

	toggled = mask[word] ^ stp_state_get_word(chain->state, word, &slow);
	slow = (slow | ~leds->plain[word]) & chain->config.led_outputs[word];
	toggled &= leds->plain[word] & ~slow;

	slow |= stp_leds_try_toggles(by_bit, toggled & mask[word], true);
	slow |= stp_leds_try_toggles(by_bit, toggled & ~mask[word], false);
	stp_state_toggle_word(chain->state, word, toggled & ~slow);

	for (; slow; slow &= slow - 1)
		stp_led_assign(by_bit[__ffs(slow)], NULL, mask, NULL);
}

void stp_leds_set_mask(struct stp_leds *leds, const unsigned long *mask)
{
	struct stp_chain *chain = leds->chain;
	unsigned long flags = stp_state_lock(chain->state);
	unsigned int word;

	for (word = 0; word < BITS_TO_LONGS(chain->config.nr_outputs); word++)
		stp_leds_set_word(leds, word, mask);
	stp_state_unlock_urgent(chain->state, flags);
}

void stp_leds_set_levels(struct stp_leds *leds, const unsigned long *named, const u8 *levels)
{
	struct stp_chain *chain = leds->chain;
	unsigned long flags = stp_state_lock(chain->state);
	unsigned int output;

	for_each_set_bit(output, named, chain->config.nr_outputs)
		if (leds->by_output[output])
			stp_led_assign(leds->by_output[output], named, NULL, levels);
	stp_state_unlock_urgent(chain->state, flags);
}

void stp_leds_notify(struct stp_leds *leds, const unsigned long *outputs, const char *file)
{
	unsigned int i;

	for (i = 0; i < leds->chain->config.nr_leds; i++)
		if (stp_led_is_in(&leds->leds[i], outputs))
			stp_led_notify(&leds->leds[i], file);
}

/*
 * Nothing tells a deferred consumer that its LED has come late. So an LED that
 * has a phandle is registered in probe, however far down the chain it is.
 */
static bool stp_leds_is_early(unsigned int index, const struct stp_led_config *config)
{
	return index < STP_LEDS_BEFORE_INIT || config->referenced;
}

/* The queue is freezable, as no device may be added during suspend. */
static void stp_leds_register_work(struct work_struct *work)
{
	struct stp_leds *leds = container_of(work, struct stp_leds, register_work);
	unsigned int index = leds->next++;
	struct stp_led_config config = stp_config_led(&leds->chain->config, index);

	if (!stp_leds_is_early(index, &config) &&
	    stp_led_register(&leds->leds[index], config.node, leds->groups))
		return;

	if (leds->next < leds->chain->config.nr_leds)
		queue_work(system_freezable_wq, work);
}

static void stp_leds_unregister(void *data)
{
	struct stp_leds *leds = data;
	unsigned int index = leds->chain->config.nr_leds;

	cancel_work_sync(&leds->register_work);
	while (index--)
		stp_led_unregister(&leds->leds[index]);
}

/* There is one devres entry for all LEDs, as one each would cost more than struct stp_led adds. */
int stp_leds_register(struct stp_leds *leds, const struct attribute_group **groups)
{
	const struct stp_config *chain_config = &leds->chain->config;
	/* The kernel waits even for an asynchronous probe before it starts init. */
	bool booting = system_state < SYSTEM_RUNNING;
	struct stp_led_config config;
	unsigned int index;
	int ret;

	leds->groups = groups;
	INIT_WORK(&leds->register_work, stp_leds_register_work);
	ret = devm_add_action(leds->chain->dev, stp_leds_unregister, leds);

	for (index = 0; !ret && index < chain_config->nr_leds; index++) {
		config = stp_config_led(chain_config, index);
		if (!booting || stp_leds_is_early(index, &config))
			ret = stp_led_register(&leds->leds[index], config.node, groups);
	}

	leds->next = STP_LEDS_BEFORE_INIT;
	if (!ret && booting && leds->next < chain_config->nr_leds)
		queue_work(system_freezable_wq, &leds->register_work);
	return ret;
}

static int stp_leds_add(struct stp_leds *leds, unsigned int index, const unsigned long *kept)
{
	struct stp_led_config config = stp_config_led(&leds->chain->config, index);
	struct stp_led *led = &leds->leds[index];
	unsigned int i;

	if (!config.nr_channels)
		__set_bit(config.output, leds->plain);
	leds->by_output[config.output] = led;
	for (i = 0; i < config.nr_channels; i++)
		leds->by_output[config.channels[i].output] = led;

	return stp_led_init(led, leds->chain, &config, kept);
}

static void stp_leds_free(void *leds)
{
	kvfree(leds);
}

static int stp_leds_alloc_by_output(struct stp_leds *leds)
{
	unsigned int nr_outputs = leds->chain->config.nr_outputs;
	struct device *dev = leds->chain->dev;

	leds->plain = devm_bitmap_zalloc(dev, nr_outputs, GFP_KERNEL);
	if (!leds->plain)
		return -ENOMEM;

	leds->by_output = kvcalloc(nr_outputs, sizeof(*leds->by_output), GFP_KERNEL);
	if (!leds->by_output)
		return -ENOMEM;

	return devm_add_action_or_reset(dev, stp_leds_free, leds->by_output);
}

struct stp_leds *stp_leds_create(struct stp_chain *chain, const unsigned long *kept)
{
	const struct stp_config *config = &chain->config;
	struct stp_leds *leds;
	unsigned int index;

	leds = kvzalloc(struct_size(leds, leds, config->nr_leds), GFP_KERNEL);
	if (!leds || devm_add_action_or_reset(chain->dev, stp_leds_free, leds))
		return NULL;

	leds->chain = chain;
	if (stp_leds_alloc_by_output(leds))
		return NULL;

	for (index = 0; index < config->nr_leds; index++)
		if (stp_leds_add(leds, index, kept))
			return NULL;
	return leds;
}
