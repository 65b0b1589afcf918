// SPDX-License-Identifier: GPL-2.0
/*
 * Sets many LEDs in one change, as if each brightness had been written, but keeps
 * their triggers. led_set_brightness() would end a change with each LED, and the LED
 * core has no call that tells of a trigger such as heartbeat or hands it a new
 * brightness. So this file, and no other, uses the work_flags in which that is kept.
 */

#include "class.h"

struct stp_bulk {
	unsigned long *plain;			/* the cells that are an LED by themselves */
	struct stp_led *by_cell[];
};

/* The light of a channel, even while a trigger such as heartbeat has the LED dark. */
static unsigned int stp_bulk_light(struct stp_led *led, unsigned int index)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	if (!led->mc.num_colors || !test_bit(LED_BLINK_SW, &cdev->work_flags))
		return stp_state_get(led->chain->state, stp_led_cell(led, index));
	if (test_bit(LED_BLINK_BRIGHTNESS_CHANGE, &cdev->work_flags))
		return stp_led_level(led, index, cdev->new_blink_brightness);
	return stp_led_level(led, index, cdev->brightness ?: cdev->blink_brightness);
}

static void stp_bulk_apply(struct stp_led *led, unsigned int brightness)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	if (!led->blinking && brightness && test_bit(LED_BLINK_SW, &cdev->work_flags)) {
		/* The LED core leaves it to the trigger's next flash, and so does this. */
		cdev->new_blink_brightness = brightness;
		set_bit(LED_BLINK_BRIGHTNESS_CHANGE, &cdev->work_flags);
	} else {
		stp_led_apply(led, brightness);
	}
}

/*
 * Sets an LED's @named cells, or all for NULL, to full or off by @mask, or else to their
 * @levels. An LED that another driver has taken is left alone.
 */
static void stp_bulk_assign(struct stp_led *led, const unsigned long *named,
			    const unsigned long *mask, const u8 *levels)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	unsigned int i, cell, brightness = 0, full = cdev->max_brightness;
	u8 level[LED_COLOR_ID_MAX];

	if (led_sysfs_is_disabled(cdev))
		return;

	for (i = 0; i < stp_led_nr_cells(led); i++) {
		cell = stp_led_cell(led, i);
		if (named && !test_bit(cell, named))
			level[i] = stp_bulk_light(led, i);
		else if (mask)
			level[i] = test_bit(cell, mask) ? full : 0;
		else
			level[i] = min_t(unsigned int, levels[cell], full);
		brightness |= level[i];
	}

	/* The levels become the colour, at full brightness. Going dark keeps the old colour. */
	for (i = 0; brightness && i < led->mc.num_colors; i++) {
		WRITE_ONCE(led->mc.subled_info[i].intensity, level[i]);
		brightness = full;
	}
	stp_bulk_apply(led, brightness);
}

void stp_bulk_switch(struct stp_chain *chain, unsigned int cell, bool on)
{
	struct stp_led *led = chain->bulk->by_cell[cell];
	struct led_classdev *cdev = &led->mc.led_cdev;

	if (!led_sysfs_is_disabled(cdev))
		stp_bulk_apply(led, on ? cdev->max_brightness : LED_OFF);
}

/* Sets the LED core's brightness to off or full, unless the LED needs more than that. */
static __always_inline bool stp_bulk_try_toggle(struct stp_led *led, bool on)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	if (led_sysfs_is_disabled(cdev) || (on && test_bit(LED_BLINK_SW, &cdev->work_flags)))
		return false;

	cdev->brightness = on ? cdev->max_brightness : LED_OFF;
	return true;
}

/* Returns those of @cells, in one word, that need the slow way after all. */
static __always_inline unsigned long stp_bulk_try_toggles(struct stp_led **by_bit,
							  unsigned long cells, bool on)
{
	unsigned long left = 0;
	unsigned int first, i;

	for (first = 0; cells; first += BITS_PER_BYTE, cells >>= BITS_PER_BYTE) {
		/* Searching for each set bit would cost as much as toggling its LED does. */
#pragma GCC unroll 8
		for (i = 0; i < BITS_PER_BYTE; i++)
			if (likely(cells & BIT(i)) && !likely(stp_bulk_try_toggle(by_bit[i], on)))
				left |= BIT(first + i);
		by_bit += BITS_PER_BYTE;
	}
	return left;
}

/* A word at a time, as stp_bulk_assign() for each LED would take as long as the frame. */
static void stp_bulk_set_word(struct stp_chain *chain, unsigned int word, const unsigned long *mask)
{
	struct stp_led **by_bit = chain->bulk->by_cell + word * BITS_PER_LONG;
	unsigned long slow, toggled, plain = chain->bulk->plain[word];
	struct stp_state *state = chain->state;

	slow = state->cells.partial[word] | state->blink.members[word] | ~plain;
	slow &= chain->config.led_cells[word];
	toggled = (mask[word] ^ state->cells.lit[word]) & plain & ~slow;

	slow |= stp_bulk_try_toggles(by_bit, toggled & mask[word], true);
	slow |= stp_bulk_try_toggles(by_bit, toggled & ~mask[word], false);
	stp_state_toggle(state, word, toggled & ~slow);

	for (; slow; slow &= slow - 1) {
		stp_bulk_assign(by_bit[__ffs(slow)], NULL, mask, NULL);
		stp_state_breathe(state);
	}
}

void stp_bulk_set_mask(struct stp_chain *chain, const unsigned long *mask)
{
	unsigned int word;

	stp_state_begin_picture(chain->state);
	for (word = 0; word < BITS_TO_LONGS(chain->config.nr_cells); word++) {
		if (word)
			stp_state_breathe(chain->state);
		stp_bulk_set_word(chain, word, mask);
	}
	stp_state_end_picture(chain->state);
}

void stp_bulk_set_levels(struct stp_chain *chain, const unsigned long *named, const u8 *levels)
{
	unsigned int cell;

	stp_state_begin_picture(chain->state);
	for_each_and_bit(cell, named, chain->config.led_cells, chain->config.nr_cells) {
		stp_bulk_assign(chain->bulk->by_cell[cell], named, NULL, levels);
		stp_state_breathe(chain->state);
	}
	stp_state_end_picture(chain->state);
}

static void stp_bulk_add(struct stp_chain *chain, struct stp_led *led,
			 const struct stp_led_config *config)
{
	unsigned int i;

	__assign_bit(led->cell, chain->bulk->plain, !config->nr_channels);
	for (i = 0; i < stp_led_nr_cells(led); i++)
		chain->bulk->by_cell[stp_led_cell(led, i)] = led;
	if (config->default_state != LEDS_DEFSTATE_KEEP || !chain->hw->boot_lit)
		return;

	spin_lock_irq(&chain->state->lock);
	stp_bulk_assign(led, NULL, chain->hw->boot_lit, NULL);
	if (led->mc.led_cdev.brightness)
		stp_led_apply(led, config->default_brightness);
	stp_state_end_change(chain->state);
	spin_unlock_irq(&chain->state->lock);
}

/* This also sets the LEDs that keep what the boot loader left. */
int stp_bulk_init(struct stp_chain *chain)
{
	/* A chain that is all pixels would otherwise pay 32 kB for pointers to no LED. */
	unsigned int i, count = chain->config.nr_leds ? chain->config.nr_cells : 0;
	size_t size = struct_size(chain->bulk, by_cell, count);

	chain->bulk = kvzalloc(size + BITS_TO_LONGS(chain->config.nr_cells) * sizeof(long),
			       GFP_KERNEL);
	if (!chain->bulk || devm_add_action_or_reset(chain->dev, stp_kvfree, chain->bulk))
		return -ENOMEM;

	chain->bulk->plain = (void *)chain->bulk + size;
	for (i = 0; i < chain->config.nr_leds; i++)
		stp_bulk_add(chain, &chain->leds->leds[i], &chain->config.leds[i]);
	return 0;
}
