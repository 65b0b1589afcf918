// SPDX-License-Identifier: GPL-2.0
/* One LED, between the LED core and the state. */

#include "class.h"

/* The LED core's own choice, where a trigger leaves it to the driver. */
#define STP_DEFAULT_BLINK_MS	500

/* Without the class, an LED with channels is one plain LED that drives them all. */
static bool stp_led_is_multicolor_class(const struct stp_led *led)
{
	return IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR) && led->mc.num_colors;
}

bool stp_led_has_trigger(const struct stp_led *led)
{
#ifdef CONFIG_LEDS_TRIGGERS
	return READ_ONCE(led->mc.led_cdev.trigger);
#else
	return false;
#endif
}

/* Whether any cell of an LED, or of the area whose master it is, is among @cells. */
bool stp_led_is_in(const struct stp_led *led, const unsigned long *cells)
{
	const struct stp_config *config = &led->chain->config;
	unsigned int i;

	if (led->cell > config->nr_cells)
		return bitmap_intersects(config->areas[led->cell - config->nr_cells - 1].cells,
					 cells, config->nr_cells);

	for (i = 0; i < stp_led_nr_cells(led); i++)
		if (test_bit(stp_led_cell(led, i), cells))
			return true;
	return false;
}

/* Not led_mc_calc_color_components(), as either factor may be far above the maximum. */
unsigned int stp_led_level(const struct stp_led *led, unsigned int index, unsigned int brightness)
{
	unsigned int full = led->mc.led_cdev.max_brightness;
	unsigned int intensity = READ_ONCE(led->mc.subled_info[index].intensity);

	return DIV_ROUND_CLOSEST(min(intensity, full) * min(brightness, full), full);
}

/*
 * Makes the state and the LED core agree on a brightness. For an LED that blinks, 0
 * keeps it dark until its next time on, and any other brightness is its new level.
 */
void stp_led_apply(struct stp_led *led, unsigned int brightness, bool by_trigger)
{
	struct stp_state *state = &led->chain->state;
	unsigned int i;

	if (led->blinking) {
		for (i = 0; i < stp_led_nr_cells(led); i++)
			stp_state_skip_flash(state, stp_led_cell(led, i), !brightness);
		if (!brightness)
			return;
		led->mc.led_cdev.blink_brightness = brightness;
	}

	led->mc.led_cdev.brightness = brightness;
	if (!led->mc.num_colors)
		stp_state_set(state, led->cell, brightness, by_trigger);
	for (i = 0; i < led->mc.num_colors; i++)
		stp_state_set(state, stp_led_cell(led, i), stp_led_level(led, i, brightness),
			      by_trigger);
}

static void stp_led_stop_blink(struct stp_led *led)
{
	unsigned int i;

	for (i = 0; i < stp_led_nr_cells(led); i++)
		stp_state_stop_blink(&led->chain->state, stp_led_cell(led, i));
	led->blinking = false;
}

/* Timers still fire, and may set another LED of this chain, so interrupts go off. */
static void stp_led_set_in_panic(struct stp_led *led, unsigned int brightness)
{
	unsigned int i;

	guard(irqsave)();
	for (i = 0; i < stp_led_nr_cells(led); i++)
		stp_state_set(&led->chain->state, stp_led_cell(led, i), brightness, false);
	stp_worker_flush_in_panic(&led->chain->worker);
}

void stp_led_brightness_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct stp_led *led = to_stp_led(cdev);
	struct stp_chain *chain = led->chain;
	unsigned long flags;
	unsigned int i;

	/* The LED core does not clamp a value that it had to defer. */
	brightness = min_t(unsigned int, brightness, cdev->max_brightness);

	if (unlikely(chain->hw.panicked)) {
		stp_led_set_in_panic(led, brightness);
		return;
	}

	flags = stp_change_begin(&chain->state);
	/* Without the class, no file could undo what the chain's files did to the intensities. */
	if (!IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR))
		for (i = 0; i < led->mc.num_colors; i++)
			led->mc.subled_info[i].intensity = led->channels[i].intensity;

	if (led->blinking && !brightness)
		stp_led_stop_blink(led);
	stp_led_apply(led, brightness, stp_led_has_trigger(led));
	stp_change_end(&chain->state, flags, STP_BATCHED);
}

/*
 * The multicolor class does not get this. It sets the brightness that it last
 * read along with each new colour, and 0 would stop the blinking.
 */
static enum led_brightness stp_led_brightness_get(struct led_classdev *cdev)
{
	struct stp_led *led = to_stp_led(cdev);
	struct stp_state *state = &led->chain->state;
	unsigned int i, brightness = 0;

	for (i = 0; i < stp_led_nr_cells(led); i++)
		brightness = max(brightness, stp_state_get_shown(state, stp_led_cell(led, i)));
	return brightness;
}

static int stp_led_start_blink(struct stp_led *led, unsigned long on_ms, unsigned long off_ms)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	struct stp_state *state = &led->chain->state;
	ktime_t now = ktime_get();
	unsigned int i;
	int ret = 0;

	/* Never on or never off is no blinking, and the LED core knows what to make of it. */
	if (!on_ms || !off_ms || upper_32_bits(on_ms | off_ms))
		return -EINVAL;

	/* What was written under a trigger such as heartbeat is kept unclamped. */
	cdev->blink_brightness = min_not_zero(cdev->brightness ?: cdev->blink_brightness,
					      cdev->max_brightness);
	for (i = 0; !ret && i < stp_led_nr_cells(led); i++)
		ret = stp_state_start_blink(state, stp_led_cell(led, i), on_ms, off_ms, now);
	if (ret)
		return ret;

	/* As it is not blinking just now, this sets the level and leaves the phase alone. */
	led->blinking = false;
	stp_led_apply(led, cdev->blink_brightness, false);
	led->blinking = true;
	return 0;
}

/* After an error the LED core blinks the LED by itself. */
static int stp_led_blink_set(struct led_classdev *cdev, unsigned long *on_ms, unsigned long *off_ms)
{
	struct stp_led *led = to_stp_led(cdev);
	struct stp_chain *chain = led->chain;
	unsigned long flags;
	bool was_blinking;
	int ret;

	if (unlikely(chain->hw.panicked))
		return -EBUSY;

	if (!*on_ms && !*off_ms) {
		*on_ms = STP_DEFAULT_BLINK_MS;
		*off_ms = STP_DEFAULT_BLINK_MS;
	}

	flags = stp_change_begin(&chain->state);
	was_blinking = led->blinking;
	ret = stp_led_start_blink(led, *on_ms, *off_ms);
	if (ret)
		stp_led_stop_blink(led);
	/* The LED core is about to turn it off, and it must not light up until then. */
	if (!*on_ms && was_blinking)
		stp_led_apply(led, LED_OFF, false);
	stp_change_end(&chain->state, flags, STP_BATCHED);
	return ret;
}

/* The LED core would take a new trigger while it unregisters, and leave that running. */
void stp_led_unregister(void *data)
{
	struct stp_led *led = data;
	struct led_classdev *cdev = &led->mc.led_cdev;

	scoped_guard(mutex, &cdev->led_access)
		led_sysfs_disable(cdev);
	if (stp_led_is_multicolor_class(led))
		led_classdev_multicolor_unregister(&led->mc);
	else
		led_classdev_unregister(cdev);
}

static int stp_led_add(struct stp_led *led, struct led_init_data *naming,
		       const struct attribute_group **groups)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	struct device *dev = led->chain->dev;
	int ret;

	if (!stp_led_is_multicolor_class(led)) {
		if (led->mc.num_colors)
			dev_warn(dev, "%pfw: no multicolor class, registering a single-color LED\n",
				 naming->fwnode);
		cdev->brightness_get = stp_led_brightness_get;
		cdev->groups = groups;
		return led_classdev_register_ext(dev, cdev, naming);
	}

	ret = led_classdev_multicolor_register_ext(dev, &led->mc, naming);
	if (ret)
		return ret;

	/* The multicolor class takes cdev->groups for itself. */
	ret = device_add_groups(cdev->dev, groups);
	if (ret)
		stp_led_unregister(led);
	return ret;
}

/* @fallback follows the device's name, if the node gives no name. */
int stp_led_register(struct stp_led *led, struct fwnode_handle *node, const char *fallback,
		     const struct attribute_group **groups)
{
	struct led_init_data naming = {
		.fwnode = node,
		/* The LED core would put the device's name before a label, too. */
		.devicename = fwnode_property_present(node, "label") ? NULL :
								       dev_name(led->chain->dev),
		.default_label = fallback,
	};
	int ret;

	ret = stp_led_add(led, &naming, groups);
	if (ret)
		return dev_err_probe(led->chain->dev, ret, "cannot register LED %u\n", led->cell);

	/* Pairs with stp_faults_notify_leds(), which needs the LED's device. */
	smp_store_release(&led->registered, true);
	return 0;
}

void stp_kvfree(void *memory)
{
	kvfree(memory);
}

int stp_led_init(struct stp_led *led, struct stp_chain *chain, const struct stp_led_config *config)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	bool on = config->default_state == LEDS_DEFSTATE_ON;
	struct mc_subled *channels;
	unsigned long flags;
	unsigned int i;

	led->chain = chain;
	led->cell = config->cell;
	cdev->max_brightness = config->max_brightness;
	cdev->brightness_set = stp_led_brightness_set;
	cdev->blink_set = stp_led_blink_set;

	channels = devm_kcalloc(chain->dev, config->nr_channels, sizeof(*channels), GFP_KERNEL);
	if (!channels)
		return -ENOMEM;

	for (i = 0; i < config->nr_channels; i++) {
		channels[i].channel = config->channels[i].cell;
		channels[i].color_index = config->channels[i].color;
		channels[i].intensity = config->channels[i].intensity;
	}
	led->channels = config->channels;
	led->mc.subled_info = channels;
	led->mc.num_colors = config->nr_channels;

	if (config->panic_indicator && chain->hw.bus->gpio.atomic)
		cdev->flags |= LED_PANIC_INDICATOR;
	else if (config->panic_indicator)
		dev_warn(chain->dev, "%pfw: panic-indicator needs a chain on GPIOs that do not sleep\n",
			 config->node);

	flags = stp_change_begin(&chain->state);
	stp_led_apply(led, on ? config->default_brightness : LED_OFF, false);
	stp_change_end(&chain->state, flags, STP_FLUSHED);
	return 0;
}
