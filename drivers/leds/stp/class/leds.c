// SPDX-License-Identifier: GPL-2.0
/* All LEDs of a chain: setting many in one change, and registering them without delaying init. */

#include <linux/bitmap.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "class.h"

/* The LED core takes quadratic time: about 50 ms for these, and 2 s for 4096. */
#define STP_LEDS_BEFORE_INIT	512

struct stp_leds {
	struct stp_chain *chain;
	unsigned long *plain;			/* the outputs that are an LED by themselves */
	struct stp_led **by_output;
	const struct attribute_group **groups;	/* further files for each LED */
	struct work_struct register_work;	/* for those that probe has left over */
	unsigned int next;			/* the first that it has not looked at */
	struct stp_led leds[];
};

/* Sets the LED core's brightness to off or full, unless the LED needs more than that. */
static __always_inline bool stp_led_try_toggle(struct stp_led *led, bool on)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	if (led_sysfs_is_disabled(cdev) || (on && test_bit(LED_BLINK_SW, &cdev->work_flags)))
		return false;

	cdev->brightness = on ? cdev->max_brightness : LED_OFF;
	return true;
}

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
static void stp_leds_set_word(struct stp_chain *chain, unsigned int word, const unsigned long *mask)
{
	struct stp_led **by_bit = chain->leds->by_output + word * BITS_PER_LONG;
	unsigned long slow, toggled, plain = chain->leds->plain[word];
	struct stp_state *state = chain->state;

	slow = state->partial[word] | state->blink.members[word] | ~plain;
	slow &= chain->config.led_outputs[word];
	toggled = (mask[word] ^ state->lit[word]) & plain & ~slow;

	slow |= stp_leds_try_toggles(by_bit, toggled & mask[word], true);
	slow |= stp_leds_try_toggles(by_bit, toggled & ~mask[word], false);
	state->lit[word] ^= toggled & ~slow;
	state->changed |= !!(toggled & ~slow);

	for (; slow; slow &= slow - 1)
		stp_led_assign(by_bit[__ffs(slow)], NULL, mask, NULL);
}

void stp_leds_set_mask(struct stp_chain *chain, const unsigned long *mask)
{
	unsigned long flags;
	unsigned int word;

	spin_lock_irqsave(&chain->state->lock, flags);
	for (word = 0; word < BITS_TO_LONGS(chain->config.nr_cells); word++)
		stp_leds_set_word(chain, word, mask);
	stp_state_end_urgent_change(chain->state);
	spin_unlock_irqrestore(&chain->state->lock, flags);
}

void stp_leds_set_levels(struct stp_chain *chain, const unsigned long *named, const u8 *levels)
{
	struct stp_led **by_output = chain->leds->by_output;
	unsigned int output;
	unsigned long flags;

	spin_lock_irqsave(&chain->state->lock, flags);
	for_each_set_bit(output, named, chain->config.nr_cells)
		if (by_output[output])
			stp_led_assign(by_output[output], named, NULL, levels);
	stp_state_end_urgent_change(chain->state);
	spin_unlock_irqrestore(&chain->state->lock, flags);
}

/* Wakes those who poll() a file of the LEDs on @outputs. This must not race with unbind. */
void stp_leds_notify(struct stp_chain *chain, const unsigned long *outputs, const char *file)
{
	struct stp_led *led = chain->leds->leds;
	unsigned int i;

	for (i = 0; i < chain->config.nr_leds; i++, led++)
		/* Pairs with stp_led_register(). At boot, LEDs may still be arriving. */
		if (stp_led_is_in(led, outputs) && smp_load_acquire(&led->registered))
			sysfs_notify(&led->mc.led_cdev.dev->kobj, NULL, file);
}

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

	snprintf(name, sizeof(name), ":" LED_FUNCTION_INDICATOR "-%u", config->output);
	return stp_led_register(&leds->leds[index], config->node, name, leds->groups);
}

/* The queue is freezable, as no device may be added during suspend. */
static void stp_leds_register_work(struct work_struct *work)
{
	struct stp_leds *leds = container_of(work, struct stp_leds, register_work);
	unsigned int index = leds->next++;

	if (!stp_leds_is_early(leds, index) && stp_leds_register_one(leds, index))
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
		if (leds->leds[index].registered)
			stp_led_unregister(&leds->leds[index]);
}

/* There is one devres entry for all LEDs, as one each would cost more than struct stp_led adds. */
int stp_leds_register(struct stp_chain *chain, const struct attribute_group **groups)
{
	unsigned int index, nr_leds = chain->config.nr_leds;
	struct stp_leds *leds = chain->leds;
	/* The kernel waits even for an asynchronous probe before it starts init. */
	bool booting = system_state < SYSTEM_RUNNING;
	int ret;

	leds->groups = groups;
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

static int stp_leds_add(struct stp_leds *leds, unsigned int index)
{
	const struct stp_led_config *config = &leds->chain->config.leds[index];
	struct stp_led *led = &leds->leds[index];
	unsigned int i;

	if (!config->nr_channels)
		__set_bit(config->output, leds->plain);
	leds->by_output[config->output] = led;
	for (i = 0; i < config->nr_channels; i++)
		leds->by_output[config->channels[i].output] = led;

	return stp_led_init(led, leds->chain, config);
}

static void stp_leds_free(void *data)
{
	struct stp_leds *leds = data;

	bitmap_free(leds->plain);
	kvfree(leds->by_output);
	kvfree(leds);
}

int stp_leds_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	struct stp_leds *leds;
	unsigned int index;
	int ret = 0;

	leds = kvzalloc(struct_size(leds, leds, config->nr_leds), GFP_KERNEL);
	if (!leds || devm_add_action_or_reset(chain->dev, stp_leds_free, leds))
		return -ENOMEM;

	chain->leds = leds;
	leds->chain = chain;
	leds->plain = bitmap_zalloc(config->nr_cells, GFP_KERNEL);
	leds->by_output = kvcalloc(config->nr_cells, sizeof(*leds->by_output), GFP_KERNEL);
	if (!leds->plain || !leds->by_output)
		return -ENOMEM;

	for (index = 0; !ret && index < config->nr_leds; index++)
		ret = stp_leds_add(leds, index);
	return ret;
}
