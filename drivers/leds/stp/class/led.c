// SPDX-License-Identifier: GPL-2.0
/* One LED, between the LED core and the state. */

#include <linux/property.h>

#include "class.h"

/* The LED core's own choice, where a trigger leaves it to the driver. */
#define STP_DEFAULT_BLINK_MS	500

static struct stp_led *to_stp_led(struct led_classdev *cdev)
{
	return container_of(cdev, struct stp_led, mc.led_cdev);
}

/* Without the class, an LED with channels is one plain LED that drives them all. */
static bool stp_led_is_multicolor_class(const struct stp_led *led)
{
	return IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR) && led->mc.num_colors && !led->is_display;
}

static unsigned int stp_led_nr_outputs(const struct stp_led *led)
{
	return led->mc.num_colors ?: 1;
}

static unsigned int stp_led_output(const struct stp_led *led, unsigned int index)
{
	return led->mc.num_colors ? led->mc.subled_info[index].channel : led->output;
}

bool stp_led_is_in(const struct stp_led *led, const unsigned long *outputs)
{
	unsigned int i;

	for (i = 0; i < stp_led_nr_outputs(led); i++)
		if (test_bit(stp_led_output(led, i), outputs))
			return true;
	return false;
}

/* Not led_mc_calc_color_components(), as either factor may be far above the maximum. */
static unsigned int stp_led_level(const struct stp_led *led, unsigned int index,
				  unsigned int brightness)
{
	unsigned int full = led->mc.led_cdev.max_brightness;
	unsigned int intensity = READ_ONCE(led->mc.subled_info[index].intensity);

	return DIV_ROUND_CLOSEST(min(intensity, full) * min(brightness, full), full);
}

/* Makes the state and the LED core agree on a brightness. */
void stp_led_apply(struct stp_led *led, unsigned int brightness)
{
	struct stp_state *state = led->chain->state;
	unsigned int i;

	led->mc.led_cdev.brightness = brightness;
	led->brightness = brightness;
	if (!led->mc.num_colors)
		stp_state_set(state, led->output, brightness);
	for (i = 0; i < led->mc.num_colors; i++)
		stp_state_set(state, stp_led_output(led, i), stp_led_level(led, i, brightness));
}

static void stp_led_stop_blink(struct stp_led *led)
{
	struct stp_state *state = led->chain->state;
	unsigned int i;

	for (i = 0; i < stp_led_nr_outputs(led); i++)
		stp_blink_leave(&state->blink, stp_led_output(led, i));
	led->blinking = false;
	state->changed = true;
}

/* A brightness of 0 keeps the LED dark until its next time on. Any other is its new level. */
static void stp_led_change_blink(struct stp_led *led, unsigned int brightness)
{
	struct stp_state *state = led->chain->state;
	unsigned int i;

	for (i = 0; i < stp_led_nr_outputs(led); i++)
		stp_blink_skip(&state->blink, stp_led_output(led, i), !brightness);
	state->changed = true;
	if (!brightness)
		return;

	led->mc.led_cdev.blink_brightness = brightness;
	stp_led_apply(led, brightness);
}

/* A stopped CPU may hold a lock, and the worker will never run again. */
static void stp_led_set_in_panic(struct stp_led *led, bool lit)
{
	unsigned long flags, *frame = led->chain->state->lit;
	unsigned int i;

	/* Timers still fire, and may set another LED of this chain. */
	local_irq_save(flags);
	for (i = 0; i < stp_led_nr_outputs(led); i++)
		__assign_bit(stp_led_output(led, i), frame,
			     lit && (!led->is_display || led->mc.subled_info[i].intensity));
	stp_hw_commit_in_panic(led->chain, frame);
	local_irq_restore(flags);
}

static void stp_led_brightness_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct stp_led *led = to_stp_led(cdev);
	struct stp_chain *chain = led->chain;
	unsigned long flags;
	unsigned int i;
	bool kick;

	/* The LED core does not clamp a value that it had to defer. */
	brightness = min_t(unsigned int, brightness, cdev->max_brightness);

	if (unlikely(chain->panicked)) {
		stp_led_set_in_panic(led, brightness);
		return;
	}

	spin_lock_irqsave(&chain->state->lock, flags);
	/* Without the class, no file could undo what the chain's files did to the intensities. */
	if (!IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR) && !led->is_display)
		for (i = 0; i < led->mc.num_colors; i++)
			led->mc.subled_info[i].intensity = led->channels[i].intensity;

	if (led->blinking && !brightness)
		stp_led_stop_blink(led);
	if (led->blinking)
		stp_led_change_blink(led, brightness);
	else
		stp_led_apply(led, brightness);
	kick = stp_state_end_change(chain->state);
	spin_unlock_irqrestore(&chain->state->lock, flags);

	if (kick)
		stp_worker_kick(chain);
}

/*
 * The multicolor class does not get this. It sets the brightness that it last
 * read along with each new colour, and 0 would stop the blinking.
 */
static enum led_brightness stp_led_brightness_get(struct led_classdev *cdev)
{
	struct stp_led *led = to_stp_led(cdev);
	struct stp_state *state = led->chain->state;
	unsigned long flags;
	u8 brightness = 0;
	unsigned int i;

	spin_lock_irqsave(&state->lock, flags);
	if (led->is_display && !test_bit(stp_led_output(led, 0), state->blink.dark))
		brightness = led->brightness;
	for (i = 0; i < stp_led_nr_outputs(led); i++)
		brightness = max(brightness, stp_state_get_shown(state, stp_led_output(led, i)));
	spin_unlock_irqrestore(&state->lock, flags);

	return brightness;
}

/* Returns whether the driver can blink at these times, and picks what the LED core would. */
bool stp_cdev_prepare_blink(struct led_classdev *cdev, unsigned long *on_ms, unsigned long *off_ms)
{
	if (!*on_ms && !*off_ms) {
		*on_ms = STP_DEFAULT_BLINK_MS;
		*off_ms = STP_DEFAULT_BLINK_MS;
	}

	/* Never on or never off is no blinking, and the LED core knows what to make of it. */
	if (!*on_ms || !*off_ms || upper_32_bits(*on_ms | *off_ms))
		return false;

	/* What was written under a trigger such as heartbeat is kept unclamped. */
	cdev->blink_brightness = min_not_zero(cdev->brightness ?: cdev->blink_brightness,
					      cdev->max_brightness);
	return true;
}

static int stp_led_start_blink(struct stp_led *led, u32 on_ms, u32 off_ms)
{
	struct stp_state *state = led->chain->state;
	ktime_t now = ktime_get();
	unsigned int i;
	int ret;

	for (i = 0; i < stp_led_nr_outputs(led); i++) {
		ret = stp_blink_join(&state->blink, stp_led_output(led, i), on_ms, off_ms, now);
		if (ret)
			return ret;
	}

	led->blinking = true;
	state->changed = true;
	stp_led_apply(led, led->mc.led_cdev.blink_brightness);
	return 0;
}

/* After an error the LED core blinks the LED by itself. */
static int stp_led_blink_set(struct led_classdev *cdev, unsigned long *on_ms, unsigned long *off_ms)
{
	struct stp_led *led = to_stp_led(cdev);
	struct stp_chain *chain = led->chain;
	unsigned long flags;
	int ret = -EINVAL;

	if (unlikely(chain->panicked))
		return -EBUSY;

	spin_lock_irqsave(&chain->state->lock, flags);
	if (stp_cdev_prepare_blink(cdev, on_ms, off_ms))
		ret = stp_led_start_blink(led, *on_ms, *off_ms);
	/* The LED core is about to turn it off, and it must not light up until then. */
	if (!*on_ms && led->blinking)
		stp_led_apply(led, LED_OFF);
	if (ret)
		stp_led_stop_blink(led);
	stp_state_end_change(chain->state);
	spin_unlock_irqrestore(&chain->state->lock, flags);

	/* Even if a change is waiting already, the first edge may be due before it. */
	stp_worker_kick(chain);
	return ret;
}

/* The light of a channel, even while a trigger such as heartbeat has the LED dark. */
static unsigned int stp_led_light(struct stp_led *led, unsigned int index)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	if (!led->mc.num_colors || !test_bit(LED_BLINK_SW, &cdev->work_flags))
		return stp_state_get(led->chain->state, stp_led_output(led, index));
	if (test_bit(LED_BLINK_BRIGHTNESS_CHANGE, &cdev->work_flags))
		return stp_led_level(led, index, cdev->new_blink_brightness);
	return stp_led_level(led, index, cdev->brightness ?: cdev->blink_brightness);
}

/**
 * stp_led_assign() - set an LED as if its brightness had been written, but keep its trigger
 * @led: the LED, which is left alone if another driver has taken it
 * @named: the outputs to set, or NULL for all; the others keep their light
 * @mask: if not NULL, those that go to full, with the others off
 * @levels: otherwise their levels, by output; these are clamped
 *
 * Context: The state's lock is held.
 */
void stp_led_assign(struct stp_led *led, const unsigned long *named, const unsigned long *mask,
		    const u8 *levels)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	unsigned int i, output, brightness = 0, full = cdev->max_brightness;
	u8 level[LED_COLOR_ID_MAX];

	if (led_sysfs_is_disabled(cdev))
		return;

	for (i = 0; i < stp_led_nr_outputs(led); i++) {
		output = stp_led_output(led, i);
		if (named && !test_bit(output, named))
			level[i] = stp_led_light(led, i);
		else if (mask)
			level[i] = test_bit(output, mask) ? full : 0;
		else
			level[i] = min_t(unsigned int, levels[output], full);
		brightness |= level[i];
	}

	/* The levels become the colour, at full brightness. Going dark keeps the old colour. */
	for (i = 0; brightness && i < led->mc.num_colors; i++) {
		WRITE_ONCE(led->mc.subled_info[i].intensity, level[i]);
		brightness = full;
	}

	if (led->blinking) {
		stp_led_change_blink(led, brightness);
	} else if (brightness && test_bit(LED_BLINK_SW, &cdev->work_flags)) {
		/* The LED core leaves it to the trigger's next flash, and so does this. */
		cdev->new_blink_brightness = brightness;
		set_bit(LED_BLINK_BRIGHTNESS_CHANGE, &cdev->work_flags);
	} else {
		stp_led_apply(led, brightness);
	}
}

/* @fallback follows the device's name, if the node gives no name. */
struct led_init_data stp_cdev_naming(struct device *dev, struct fwnode_handle *node,
				     const char *fallback)
{
	return (struct led_init_data) {
		.fwnode = node,
		/* The LED core would put the device's name before a label, too. */
		.devicename = fwnode_property_present(node, "label") ? NULL : dev_name(dev),
		.default_label = fallback,
	};
}

/* The LED core would take a new trigger while it unregisters, and leave that running. */
void stp_cdev_close(void *data)
{
	struct led_classdev *cdev = data;

	mutex_lock(&cdev->led_access);
	led_sysfs_disable(cdev);
	mutex_unlock(&cdev->led_access);
}

void stp_led_unregister(struct stp_led *led)
{
	stp_cdev_close(&led->mc.led_cdev);
	if (stp_led_is_multicolor_class(led))
		led_classdev_multicolor_unregister(&led->mc);
	else
		led_classdev_unregister(&led->mc.led_cdev);
}

static int stp_led_add(struct stp_led *led, struct led_init_data *naming,
		       const struct attribute_group **groups)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	struct device *dev = led->chain->dev;
	int ret;

	if (!stp_led_is_multicolor_class(led)) {
		if (led->mc.num_colors && !led->is_display)
			dev_warn(dev, "%pfw: no multicolor class, so one plain LED\n",
				 naming->fwnode);
		cdev->brightness_get = stp_led_brightness_get;
		cdev->groups = groups;
		return led_classdev_register_ext(dev, cdev, naming);
	}

	ret = led_classdev_multicolor_register_ext(dev, &led->mc, naming);
	if (ret || !groups)
		return ret;

	/* The multicolor class takes cdev->groups for itself. */
	ret = device_add_groups(cdev->dev, groups);
	if (ret)
		stp_led_unregister(led);
	return ret;
}

int stp_led_register(struct stp_led *led, struct fwnode_handle *node, const char *fallback,
		     const struct attribute_group **groups)
{
	struct led_init_data naming = stp_cdev_naming(led->chain->dev, node, fallback);
	int ret;

	ret = stp_led_add(led, &naming, groups);
	if (ret)
		return dev_err_probe(led->chain->dev, ret, "cannot register LED %u\n", led->output);

	/* Pairs with stp_leds_notify(), which needs the LED's device. */
	smp_store_release(&led->registered, true);
	return 0;
}

static int stp_led_init_channels(struct stp_led *led, const struct stp_led_config *config)
{
	struct mc_subled *channels;
	unsigned int i;

	channels = devm_kcalloc(led->chain->dev, config->nr_channels, sizeof(*channels),
				GFP_KERNEL);
	if (!channels)
		return -ENOMEM;

	for (i = 0; i < config->nr_channels; i++) {
		channels[i].channel = config->channels[i].output;
		channels[i].color_index = config->channels[i].color;
		channels[i].intensity = config->channels[i].intensity;
	}
	led->channels = config->channels;
	led->mc.subled_info = channels;
	led->mc.num_colors = config->nr_channels;
	return 0;
}

int stp_led_init(struct stp_led *led, struct stp_chain *chain, const struct stp_led_config *config)
{
	const unsigned long *kept = chain->hw->boot_lit;
	struct led_classdev *cdev = &led->mc.led_cdev;
	unsigned long flags;

	led->chain = chain;
	led->output = config->output;
	cdev->max_brightness = config->max_brightness;
	cdev->brightness_set = stp_led_brightness_set;
	cdev->blink_set = stp_led_blink_set;
	if (config->nr_channels && stp_led_init_channels(led, config))
		return -ENOMEM;

	if (config->panic_indicator && chain->bus->atomic)
		cdev->flags |= LED_PANIC_INDICATOR;
	else if (config->panic_indicator)
		dev_warn(chain->dev, "%pfw: panic-indicator needs a chain on GPIOs that do not sleep\n",
			 config->node);

	spin_lock_irqsave(&chain->state->lock, flags);
	if (config->default_state == LEDS_DEFSTATE_ON)
		cdev->brightness = cdev->max_brightness;
	else if (config->default_state == LEDS_DEFSTATE_KEEP && kept)
		stp_led_assign(led, NULL, kept, NULL);
	if (cdev->brightness)
		stp_led_apply(led, config->default_brightness);
	stp_state_end_change(chain->state);
	spin_unlock_irqrestore(&chain->state->lock, flags);
	return 0;
}
