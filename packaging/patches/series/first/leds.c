// SPDX-License-Identifier: GPL-2.0
#include <linux/bitops.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/leds.h>

#include "hw.h"
#include "leds.h"

/**
 * struct stp_led - one LED
 * @cdev: the LED core's view of it
 * @chain: its chain
 * @output: its output
 */
struct stp_led {
	struct led_classdev cdev;
	struct stp_chain *chain;
	u16 output;
};

static int stp_led_brightness_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct stp_led *led = container_of(cdev, struct stp_led, cdev);
	struct stp_chain *chain = led->chain;

	guard(mutex)(&chain->lock);

	__assign_bit(led->output, chain->frame, brightness);
	return stp_hw_commit(chain->hw, chain->frame);
}

static int stp_led_register(struct stp_chain *chain, unsigned int output)
{
	char name[sizeof(":indicator-65535")];
	struct led_init_data naming = { .devicename = dev_name(chain->dev), .default_label = name };
	struct stp_led *led = devm_kzalloc(chain->dev, sizeof(*led), GFP_KERNEL);

	if (!led)
		return -ENOMEM;

	led->chain = chain;
	led->output = output;
	led->cdev.max_brightness = 1;
	led->cdev.brightness_set_blocking = stp_led_brightness_set;

	snprintf(name, sizeof(name), ":" LED_FUNCTION_INDICATOR "-%u", led->output);
	return devm_led_classdev_register_ext(chain->dev, &led->cdev, &naming);
}

int stp_leds_register(struct stp_chain *chain)
{
	unsigned int output;
	int ret;

	for (output = 0; output < chain->config.nr_outputs; output++) {
		ret = stp_led_register(chain, output);
		if (ret)
			return dev_err_probe(chain->dev, ret, "cannot register LED %u\n", output);
	}
	return 0;
}
