// SPDX-License-Identifier: GPL-2.0
/*
 * Text on digits of 7 or 14 segments. A display is an area: the text sets its cells
 * to full or off, and its LED is the master that scales them.
 */

#include <linux/ctype.h>
#include <linux/jiffies.h>
#include <linux/map_to_14segment.h>
#include <linux/map_to_7segment.h>
#include <linux/mutex.h>
#include <uapi/linux/uleds.h>

#include "class.h"

#define STP_DEFAULT_SCROLL_MS	500

struct stp_display {
	struct stp_led led;
	const struct stp_area_config *config;
	struct delayed_work scroll_work;
	struct mutex lock;		/* all below */
	char *message;
	size_t len;
	size_t first;			/* the offset of what the leftmost digit shows */
	bool fits;
	unsigned int step_ms;
	unsigned long step_at;
};

static SEG7_DEFAULT_MAP(stp_seg7_map);
static SEG14_DEFAULT_MAP(stp_seg14_map);

static struct stp_display *to_stp_display(struct device *dev)
{
	return container_of(dev_get_drvdata(dev), struct stp_display, led.mc.led_cdev);
}

/* Returns the segments for the character at @offset, and moves that past all that it shows. */
static u32 stp_display_shape(const struct stp_display *display, size_t *offset, u8 nr_segments)
{
	unsigned int strokes = nr_segments < 14 ? 7 : 14;
	u32 shape = 0, point = nr_segments > strokes ? BIT(strokes) : 0;
	const char *text = display->message;
	u8 c = text[(*offset)++];

	if (c == '.' && point)
		return point;

	if (isascii(c))
		shape = strokes == 7 ? map_to_seg7(&stp_seg7_map, c) :
				       map_to_seg14(&stp_seg14_map, c);
	shape &= BIT(strokes) - 1;

	/* These skip the rest of a UTF-8 character, and a point. The message's NUL stops both. */
	while (c >= 0xc0 && (text[*offset] & 0xc0) == 0x80)
		++*offset;
	if (point && text[*offset] == '.') {
		++*offset;
		shape |= point;
	}
	return shape;
}

static bool stp_display_message_fits(const struct stp_display *display)
{
	const struct stp_area_config *config = display->config;
	unsigned int digit;
	size_t offset = 0;

	for (digit = 0; digit < config->nr_digits && offset < display->len; digit++)
		stp_display_shape(display, &offset, config->digit_sizes[digit]);
	return offset == display->len;
}

/* Returns whether any segment has changed. The caller then flushes or kicks the worker. */
static bool stp_display_draw(struct stp_display *display)
{
	const struct stp_area_config *config = display->config;
	struct stp_state *state = display->led.chain->state;
	const u16 *segment = config->segments;
	size_t offset = display->first;
	unsigned int digit, i, full = config->led.max_brightness;
	u32 shape;

	stp_state_begin_picture(state);
	for (digit = 0; digit < config->nr_digits; digit++) {
		if (offset == display->len && !display->fits)
			offset = 0;

		shape = 0;
		if (offset < display->len)
			shape = stp_display_shape(display, &offset, config->digit_sizes[digit]);
		for (i = 0; i < config->digit_sizes[digit]; i++) {
			stp_state_set(state, *segment++, shape & BIT(i) ? full : 0);
			stp_state_breathe(state);
		}
	}
	return stp_state_end_picture(state);
}

/* The queue is freezable, so the text stands still in suspend. */
static void stp_display_plan_step(struct stp_display *display, unsigned long from)
{
	if (display->fits || !display->step_ms) {
		cancel_delayed_work(&display->scroll_work);
		return;
	}

	/* Counting from the last step keeps the pace, unless that was long ago. */
	display->step_at = from + msecs_to_jiffies(display->step_ms);
	if (time_before_eq(display->step_at, jiffies))
		display->step_at = jiffies + msecs_to_jiffies(display->step_ms);
	mod_delayed_work(system_freezable_wq, &display->scroll_work,
			 max_t(long, display->step_at - jiffies, 0));
}

static void stp_display_scroll(struct work_struct *work)
{
	struct stp_display *display = container_of(work, struct stp_display, scroll_work.work);

	guard(mutex)(&display->lock);

	/* A write may have come while this waited for the lock. */
	if (display->fits || !display->step_ms || time_before(jiffies, display->step_at))
		return;

	stp_display_shape(display, &display->first, display->config->digit_sizes[0]);
	if (display->first == display->len)
		display->first = 0;

	if (stp_display_draw(display))
		stp_worker_kick(display->led.chain);
	stp_display_plan_step(display, display->step_at);
}

static ssize_t message_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_display *display = to_stp_display(dev);

	guard(mutex)(&display->lock);
	return sysfs_emit(buf, "%s\n", display->message ?: "");
}

static ssize_t message_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t len)
{
	struct stp_display *display = to_stp_display(dev);
	struct stp_chain *chain = display->led.chain;
	const char *text, *why;
	char *message;
	int text_len;

	text_len = stp_parse_line(buf, len, &text, &why);
	if (text_len < 0)
		return stp_sysfs_refuse(chain, &attr->attr, text_len, why);

	message = kmemdup_nul(text, text_len, GFP_KERNEL);
	if (!message)
		return -ENOMEM;

	guard(mutex)(&display->lock);

	kfree(display->message);
	display->message = message;
	display->len = text_len;
	display->first = 0;
	display->fits = stp_display_message_fits(display);
	stp_display_draw(display);
	stp_display_plan_step(display, jiffies);
	return stp_worker_flush(chain) ?: len;
}
static DEVICE_ATTR_RW(message);

static ssize_t scroll_step_ms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(to_stp_display(dev)->step_ms));
}

static ssize_t scroll_step_ms_store(struct device *dev, struct device_attribute *attr,
				    const char *buf, size_t len)
{
	struct stp_display *display = to_stp_display(dev);
	unsigned int step_ms;
	int ret;

	ret = stp_sysfs_number(display->led.chain, &attr->attr, buf, len, &step_ms);
	if (ret)
		return ret;

	guard(mutex)(&display->lock);

	WRITE_ONCE(display->step_ms, step_ms);
	stp_display_plan_step(display, jiffies);
	return len;
}
static DEVICE_ATTR_RW(scroll_step_ms);

static ssize_t num_chars_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", to_stp_display(dev)->config->nr_digits);
}
static DEVICE_ATTR_RO(num_chars);

static struct attribute *stp_display_attrs[] = {
	&dev_attr_message.attr,
	&dev_attr_scroll_step_ms.attr,
	&dev_attr_num_chars.attr,
	NULL
};
ATTRIBUTE_GROUPS(stp_display);

/* The files go first, as a write to them would start the scrolling again. */
static void stp_display_remove(void *data)
{
	struct stp_display *display = data;

	stp_led_unregister(&display->led);
	cancel_delayed_work_sync(&display->scroll_work);
	kfree(display->message);
}

static int stp_display_add(struct stp_chain *chain, const struct stp_area_config *config)
{
	struct stp_display *display = devm_kzalloc(chain->dev, sizeof(*display), GFP_KERNEL);
	char name[LED_MAX_NAME_SIZE];

	if (!display)
		return -ENOMEM;

	display->config = config;
	display->fits = true;
	display->step_ms = STP_DEFAULT_SCROLL_MS;
	mutex_init(&display->lock);
	INIT_DELAYED_WORK(&display->scroll_work, stp_display_scroll);

	/* Several displays take the names of their nodes, which do not depend on their order. */
	snprintf(name, sizeof(name), ":%s",
		 chain->config.nr_areas > 1 ? fwnode_get_name(config->led.node) : "display");

	return stp_led_init(&display->led, chain, &config->led) ?:
	       stp_led_register(&display->led, config->led.node, name, stp_display_groups) ?:
	       devm_add_action_or_reset(chain->dev, stp_display_remove, display);
}

/* A display begins blank, so it has nothing to add to the first frame. */
int stp_displays_register(struct stp_chain *chain)
{
	unsigned int i;
	int ret = 0;

	for (i = 0; !ret && i < chain->config.nr_areas; i++)
		ret = stp_display_add(chain, &chain->config.areas[i]);
	return ret;
}
