// SPDX-License-Identifier: GPL-2.0
/*
 * The text of a display or a matrix, and the timing of its scrolling. Both are areas:
 * the text sets their cells, and their LED is the master that scales those.
 */

#include <linux/fs.h>
#include <linux/jiffies.h>
#include <uapi/linux/uleds.h>

#include "class.h"

/* Returns the character at @offset, or STP_UNKNOWN if it has no shape, and moves past it. */
u8 stp_message_next(const struct stp_message *message, size_t *offset)
{
	u8 c = stp_charset_next(message->text, message->len, offset);

	return message->ops->ascii_only && c != STP_DEGREE ? stp_charset_to_ascii(c) : c;
}

static void stp_message_report_unknown(const struct stp_message *message)
{
	struct stp_chain *chain = message->led.chain;
	size_t start, next = 0;

	for (start = 0; start < message->len; start = next)
		if (stp_message_next(message, &next) == STP_UNKNOWN)
			break;

	if (start < message->len && __ratelimit(&chain->refusals))
		dev_warn(chain->dev,
			 "no glyph for the character at byte %zu; leds-stp-show draws any text on a matrix\n",
			 start);
}

/* The queue is freezable, so the text stands still in suspend. */
static void stp_message_plan_step(struct stp_message *message)
{
	unsigned int wait_ms;
	unsigned long ticks;

	if (message->fits || !message->step_ms) {
		cancel_delayed_work(&message->scroll_work);
		return;
	}

	/* A step is a whole number of ticks, so the next makes up for what was rounded up. */
	wait_ms = message->step_ms - min(message->late_ms, message->step_ms - 1);
	ticks = msecs_to_jiffies(wait_ms);
	message->late_ms = jiffies_to_msecs(ticks) - wait_ms;

	/* Counting from the last step keeps the pace, unless that was long ago. */
	message->step_at += ticks;
	if (time_before_eq(message->step_at, jiffies))
		message->step_at = jiffies + ticks;
	mod_delayed_work(system_freezable_wq, &message->scroll_work,
			 max_t(long, message->step_at - jiffies, 0));
}

static void stp_message_plan_first_step(struct stp_message *message)
{
	message->step_at = jiffies;
	message->late_ms = 0;
	stp_message_plan_step(message);
}

static void stp_message_scroll(struct work_struct *work)
{
	struct stp_message *message = container_of(work, struct stp_message, scroll_work.work);

	guard(mutex)(&message->lock);

	/* A write may have come while this waited for the lock. */
	if (message->fits || !message->step_ms || time_before(jiffies, message->step_at))
		return;

	message->ops->step(message);
	message->ops->draw(message, STP_URGENT);
	stp_message_plan_step(message);
}

/* Forgets the text, because something else is drawn in its place. */
void stp_message_end(struct stp_message *message)
{
	lockdep_assert_held(&message->lock);

	kfree(message->text);
	message->text = NULL;
	message->len = 0;
	message->fits = true;
	cancel_delayed_work(&message->scroll_work);
}

/* Draws a new text from its beginning. */
static int stp_message_set(struct stp_message *message, const char *line, size_t len)
{
	char *text = kmemdup_nul(line, len, GFP_KERNEL);

	if (!text)
		return -ENOMEM;

	stp_message_end(message);
	message->text = text;
	message->len = len;
	message->fits = message->ops->rewind(message);
	message->ops->draw(message, STP_FLUSHED);
	stp_message_report_unknown(message);
	return 0;
}

static ssize_t message_read(struct file *file, struct kobject *kobj,
			    __bin_const struct bin_attribute *attr, char *buf, loff_t offset,
			    size_t len)
{
	struct stp_message *message = to_stp_message(kobj_to_dev(kobj));
	ssize_t done;

	guard(mutex)(&message->lock);

	done = memory_read_from_buffer(buf, len, &offset, message->text, message->len);
	if (done >= 0 && done < len && offset == message->len)
		buf[done++] = '\n';
	return done;
}

/* As with a text file of sysfs, each write is a whole value, whatever its offset. */
static ssize_t message_write(struct file *file, struct kobject *kobj,
			     __bin_const struct bin_attribute *attr, char *buf, loff_t offset,
			     size_t len)
{
	struct stp_message *message = to_stp_message(kobj_to_dev(kobj));
	struct stp_chain *chain = message->led.chain;
	const char *line, *why;
	int ret, line_len;

	line_len = stp_parse_line(buf, len, &line, &why);
	if (line_len < 0)
		return stp_sysfs_refuse(chain, &attr->attr, line_len, why);

	if (message->ops->sync)
		message->ops->sync(message);

	guard(mutex)(&message->lock);

	ret = stp_message_set(message, line, line_len);
	if (ret)
		return ret;

	stp_message_plan_first_step(message);
	return stp_worker_flush(&chain->worker) ?: len;
}

/* The longest text and its newline fill a page, which is a byte more than show() may return. */
static __bin_const BIN_ATTR_RW(message, 0);

static ssize_t scroll_step_ms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(to_stp_message(dev)->step_ms));
}

static ssize_t scroll_step_ms_store(struct device *dev, struct device_attribute *attr,
				    const char *buf, size_t len)
{
	struct stp_message *message = to_stp_message(dev);
	unsigned int step_ms;
	int ret;

	ret = stp_sysfs_number(message->led.chain, &attr->attr, buf, len, &step_ms);
	if (ret)
		return ret;

	guard(mutex)(&message->lock);

	WRITE_ONCE(message->step_ms, step_ms);
	stp_message_plan_first_step(message);
	return len;
}
static DEVICE_ATTR_RW(scroll_step_ms);

static struct attribute *stp_message_attrs[] = {
	&dev_attr_scroll_step_ms.attr,
	NULL
};

static __bin_const struct bin_attribute *__bin_const stp_message_bin_attrs[] = {
	&bin_attr_message,
	NULL
};

const struct attribute_group stp_message_group = {
	.attrs = stp_message_attrs,
	.bin_attrs = stp_message_bin_attrs,
};

/* The files go first, as a write to them would start the scrolling again. */
static void stp_message_unregister(void *data)
{
	struct stp_message *message = data;

	stp_led_unregister(&message->led);
	cancel_delayed_work_sync(&message->scroll_work);
}

/* The default message scrolls from now on. */
static int stp_message_register(struct stp_message *message)
{
	const struct stp_config *config = &message->led.chain->config;
	struct fwnode_handle *node = message->area->led.node;
	unsigned int nr_displays = config->nr_areas - !!config->matrix;
	bool several = nr_displays > 1 && message->area != config->matrix;
	char name[LED_MAX_NAME_SIZE];
	int ret;

	/* Several displays take the names of their nodes, which do not depend on their order. */
	snprintf(name, sizeof(name), ":%s", several ? fwnode_get_name(node) : message->ops->name);
	ret = stp_led_register(&message->led, node, name, message->ops->groups);
	if (ret)
		return ret;

	ret = devm_add_action_or_reset(config->dev, stp_message_unregister, message);
	if (ret)
		return ret;

	guard(mutex)(&message->lock);
	stp_message_plan_first_step(message);
	return 0;
}

int stp_messages_register(struct stp_chain *chain)
{
	unsigned int i;
	int ret = 0;

	for (i = 0; !ret && i < chain->config.nr_areas; i++)
		ret = stp_message_register(chain->messages[i]);
	return ret;
}

static void stp_message_free(void *data)
{
	struct stp_message *message = data;

	kfree(message->text);
}

/* This draws the default message, so all that @ops need has to be ready. */
int stp_message_init(struct stp_message *message, struct stp_chain *chain,
		     const struct stp_area_config *area, const struct stp_message_ops *ops)
{
	int ret;

	chain->messages[area - chain->config.areas] = message;
	message->area = area;
	message->ops = ops;
	message->fits = true;
	message->step_ms = ops->default_step_ms;
	mutex_init(&message->lock);
	INIT_DELAYED_WORK(&message->scroll_work, stp_message_scroll);

	ret = stp_picture_init(&message->picture, &chain->config);
	if (ret)
		return ret;

	bitmap_copy(message->picture.mask, area->cells, chain->config.nr_cells);
	ret = stp_led_init(&message->led, chain, &area->led);
	if (ret)
		return ret;

	ret = devm_add_action(chain->dev, stp_message_free, message);
	if (ret || !area->default_message)
		return ret;

	guard(mutex)(&message->lock);
	return stp_message_set(message, area->default_message, strlen(area->default_message));
}
