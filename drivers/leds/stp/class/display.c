// SPDX-License-Identifier: GPL-2.0
/*
 * Digits of 7, 14 or 16 segments. What one digit shows is a "shape": a bit for each of
 * its segments, in the order of the device tree, and one for the colon after it.
 */

#include <linux/map_to_14segment.h>
#include <linux/map_to_7segment.h>

#include "class.h"

#define STP_COLON		BIT(STP_MAX_SEGMENTS)
/* In a digit's shape: the LEDs that make up its colon were last switched on. */
#define STP_COLON_LEDS		BIT(STP_MAX_SEGMENTS + 1)
#define STP_SEG7_DEGREE		(BIT(BIT_SEG7_A) | BIT(BIT_SEG7_B) | BIT(BIT_SEG7_F) | \
				 BIT(BIT_SEG7_G))
#define STP_SEG14_DEGREE	(BIT(BIT_SEG14_A) | BIT(BIT_SEG14_B) | BIT(BIT_SEG14_F) | \
				 BIT(BIT_SEG14_G1) | BIT(BIT_SEG14_G2))

struct stp_display {
	struct stp_message message;	/* its lock covers all below */
	struct seg7_conversion_map seg7;
	struct seg14_conversion_map seg14;
	size_t first;			/* the offset in the text of the leftmost digit's part */
	u32 shapes[];			/* what each digit shows */
};

static const SEG7_DEFAULT_MAP(stp_default_seg7);
static const SEG14_DEFAULT_MAP(stp_default_seg14);

static struct stp_display *to_stp_display(struct stp_message *message)
{
	return container_of(message, struct stp_display, message);
}

static u32 stp_display_look_up(struct stp_display *display, const struct stp_digit *digit, u8 c)
{
	u32 shape;

	if (c == STP_UNKNOWN)
		return 0;
	if (digit->nr_strokes == 7)
		return c == STP_DEGREE ? STP_SEG7_DEGREE :
					 map_to_seg7(&display->seg7, c) & GENMASK(BIT_SEG7_G, 0);

	shape = c == STP_DEGREE ? STP_SEG14_DEGREE :
				  map_to_seg14(&display->seg14, c) & GENMASK(BIT_SEG14_M, 0);
	if (digit->nr_strokes == 14)
		return shape;

	/* Segments a and d are there twice, and each moves those after it up by one. */
	return (shape & BIT(BIT_SEG14_A)) | (shape & GENMASK(BIT_SEG14_D, BIT_SEG14_A)) << 1 |
	       (shape & GENMASK(BIT_SEG14_M, BIT_SEG14_D)) << 2;
}

/* Returns the shape for the text at @offset, and moves that past all that the digit takes. */
static u32 stp_display_take(struct stp_display *display, const struct stp_digit *digit,
			    size_t *offset)
{
	u32 point = digit->segments[digit->nr_strokes] == STP_NO_CELL ? 0 : BIT(digit->nr_strokes);
	u32 colon = digit->nr_dots || digit->point_is_colon ? STP_COLON : 0;
	u8 c = stp_message_next(&display->message, offset);
	u32 shape = c == '.' && point ? point : stp_display_look_up(display, digit, c);

	/* One point and one colon may join it, in either order. */
	for (;; ++*offset) {
		c = display->message.text[*offset];
		if ((c == '.' || c == ',') && point & ~shape)
			shape |= point;
		else if (c == ':' && colon & ~shape)
			shape |= colon;
		else
			break;
	}
	return digit->point_is_colon && shape & STP_COLON ? shape | point : shape;
}

static void stp_display_set_digit(struct stp_display *display, unsigned int index, u32 shape)
{
	const struct stp_digit *digit = &display->message.area->digits[index];
	unsigned long *lit = display->message.picture.cells.lit;
	unsigned int i;

	for (i = 0; i < digit->nr_segments; i++) {
		if (digit->segments[i] == STP_NO_CELL)
			shape &= ~BIT(i);
		else
			__assign_bit(digit->segments[i], lit, shape & BIT(i));
	}
	for (i = 0; i < digit->nr_dots; i++)
		__assign_bit(digit->colon[i], lit, shape & STP_COLON);
	display->shapes[index] = shape | (display->shapes[index] & STP_COLON_LEDS);
}

/* Shows the digits as they have been set. */
static void stp_display_show(struct stp_display *display, enum stp_delivery delivery)
{
	const struct stp_area_config *area = display->message.area;
	struct stp_chain *chain = display->message.led.chain;
	unsigned long flags = stp_change_begin(&chain->state);
	const struct stp_digit *digit = area->digits;
	unsigned int i, dot;
	bool on;

	stp_state_load(&chain->state, &display->message.picture, area->led.cell);

	/* A colon that is an LED may be blinking or set by hand, so only a change touches it. */
	for (i = 0; i < area->nr_digits; i++, digit++) {
		on = display->shapes[i] & STP_COLON;
		if (on == !!(display->shapes[i] & STP_COLON_LEDS))
			continue;

		display->shapes[i] ^= STP_COLON_LEDS;
		for (dot = 0; dot < digit->nr_dots; dot++)
			if (!test_bit(digit->colon[dot], area->cells))
				stp_bulk_switch(chain->bulk, digit->colon[dot], on);
	}
	stp_change_end(&chain->state, flags, delivery);
}

static bool stp_display_rewind(struct stp_message *message)
{
	struct stp_display *display = to_stp_display(message);
	size_t offset = 0;
	unsigned int i;

	display->first = 0;
	for (i = 0; i < message->area->nr_digits && offset < message->len; i++)
		stp_display_take(display, &message->area->digits[i], &offset);
	return offset == message->len;
}

static void stp_display_step(struct stp_message *message)
{
	struct stp_display *display = to_stp_display(message);

	stp_display_take(display, message->area->digits, &display->first);
	if (display->first == message->len)
		display->first = 0;
}

static void stp_display_draw(struct stp_message *message, enum stp_delivery delivery)
{
	struct stp_display *display = to_stp_display(message);
	size_t offset = display->first;
	unsigned int i;
	u32 shape;

	for (i = 0; i < message->area->nr_digits; i++) {
		if (offset == message->len && !message->fits)
			offset = 0;

		shape = 0;
		if (offset < message->len)
			shape = stp_display_take(display, &message->area->digits[i], &offset);
		stp_display_set_digit(display, i, shape);
	}
	stp_display_show(display, delivery);
}

static ssize_t segments_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_message *message = to_stp_message(dev);
	const struct stp_area_config *area = message->area;
	unsigned int i;
	int len = 0;

	guard(mutex)(&message->lock);

	for (i = 0; i < area->nr_digits; i++)
		len += sysfs_emit_at(buf, len, "%0*lx%c",
				     DIV_ROUND_UP(area->digits[i].nr_segments, 4),
				     to_stp_display(message)->shapes[i] & (STP_COLON - 1),
				     i + 1 < area->nr_digits ? ' ' : '\n');
	return len;
}

static ssize_t segments_store(struct device *dev, struct device_attribute *attr, const char *buf,
			      size_t len)
{
	struct stp_message *message = to_stp_message(dev);
	const struct stp_area_config *area = message->area;
	struct stp_chain *chain = message->led.chain;
	const char *why;
	unsigned int i;
	int ret;

	u32 *masks __free(kfree) = kcalloc(area->nr_digits, sizeof(*masks), GFP_KERNEL);
	if (!masks)
		return -ENOMEM;

	ret = stp_parse_masks(buf, len, masks, area->nr_digits, &why);
	if (ret)
		return stp_sysfs_refuse(chain, &attr->attr, ret, why);
	for (i = 0; i < area->nr_digits; i++)
		if (masks[i] >> area->digits[i].nr_segments)
			return stp_sysfs_refuse(chain, &attr->attr, -ERANGE,
						"a bit past a digit's segments is set");

	guard(mutex)(&message->lock);

	stp_message_end(message);
	for (i = 0; i < area->nr_digits; i++)
		stp_display_set_digit(to_stp_display(message), i, masks[i]);
	stp_display_show(to_stp_display(message), STP_FLUSHED);
	return stp_worker_flush(&chain->worker) ?: len;
}
static DEVICE_ATTR_RW(segments);

/* Returns the map that a file holds, and its @size. */
static void *stp_display_map(struct stp_message *message, const struct attribute *attr,
			     size_t *size)
{
	struct stp_display *display = to_stp_display(message);
	bool seg7 = !strcmp(attr->name, "map_seg7");

	*size = seg7 ? sizeof(display->seg7) : sizeof(display->seg14);
	return seg7 ? (void *)&display->seg7 : &display->seg14;
}

static ssize_t map_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_message *message = to_stp_message(dev);
	size_t size;
	void *map = stp_display_map(message, &attr->attr, &size);

	guard(mutex)(&message->lock);
	memcpy(buf, map, size);
	return size;
}

/* The text is drawn again where it stands. */
static ssize_t map_store(struct device *dev, struct device_attribute *attr, const char *buf,
			 size_t len)
{
	struct stp_message *message = to_stp_message(dev);
	struct stp_chain *chain = message->led.chain;
	char why[64];
	size_t size;
	void *map = stp_display_map(message, &attr->attr, &size);

	if (len != size) {
		snprintf(why, sizeof(why), "a map is %zu bytes in one write, not %zu", size, len);
		return stp_sysfs_refuse(chain, &attr->attr, -EINVAL, why);
	}

	guard(mutex)(&message->lock);

	memcpy(map, buf, size);
	if (message->text)
		stp_display_draw(message, STP_FLUSHED);
	return stp_worker_flush(&chain->worker) ?: len;
}

static struct device_attribute dev_attr_map_seg7 = __ATTR(map_seg7, 0644, map_show, map_store);
static struct device_attribute dev_attr_map_seg14 = __ATTR(map_seg14, 0644, map_show, map_store);

static ssize_t num_chars_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", to_stp_message(dev)->area->nr_digits);
}
static DEVICE_ATTR_RO(num_chars);

static struct attribute *stp_display_attrs[] = {
	&dev_attr_segments.attr,
	&dev_attr_map_seg7.attr,
	&dev_attr_map_seg14.attr,
	&dev_attr_num_chars.attr,
	NULL
};

static umode_t stp_display_is_visible(struct kobject *kobj, struct attribute *attr, int index)
{
	const struct stp_area_config *area = to_stp_message(kobj_to_dev(kobj))->area;
	bool seg7 = attr == &dev_attr_map_seg7.attr;
	unsigned int i;

	if (!seg7 && attr != &dev_attr_map_seg14.attr)
		return attr->mode;

	for (i = 0; i < area->nr_digits; i++)
		if (seg7 ? area->digits[i].nr_strokes == 7 : area->digits[i].nr_strokes > 7)
			return attr->mode;
	return 0;
}

static const struct attribute_group stp_display_group = {
	.attrs = stp_display_attrs,
	.is_visible = stp_display_is_visible,
};

static const struct attribute_group *stp_display_groups[] = {
	&stp_message_group,
	&stp_display_group,
	STP_FAULT_GROUP,
	NULL
};

static const struct stp_message_ops stp_display_ops = {
	.name = "display",
	.groups = stp_display_groups,
	.default_step_ms = 500,
	.ascii_only = true,
	.rewind = stp_display_rewind,
	.step = stp_display_step,
	.draw = stp_display_draw,
};

int stp_displays_init(struct stp_chain *chain)
{
	const struct stp_area_config *area = chain->config.areas;
	struct stp_display *display;
	unsigned int i;
	int ret = 0;

	for (i = 0; !ret && i < chain->config.nr_areas; i++, area++) {
		if (area == chain->config.matrix)
			continue;

		display = devm_kzalloc(chain->dev, struct_size(display, shapes, area->nr_digits),
				       GFP_KERNEL);
		if (!display)
			return -ENOMEM;

		display->seg7 = stp_default_seg7;
		display->seg14 = stp_default_seg14;
		ret = stp_message_init(&display->message, chain, area, &stp_display_ops);
	}
	return ret;
}
