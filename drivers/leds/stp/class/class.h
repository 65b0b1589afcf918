/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What users see: LEDs, displays, a matrix, the dimmer, files and GPIO lines. The
 * init functions put the defaults into the state before the first frame. The register
 * functions follow that frame, log their errors, and last until unbind.
 */
#ifndef LEDS_STP_CLASS_H
#define LEDS_STP_CLASS_H

#include <linux/led-class-multicolor.h>
#include <linux/slab.h>
#include <linux/sysfs.h>
#include <linux/workqueue.h>

#include "../core/core.h"

/* The driver data. Each object is added by the file that it is named for, or stays NULL. */
struct stp_chain {
	struct device *dev;
	struct stp_config config;
	struct stp_hw hw;
	struct stp_state state;
	struct stp_worker worker;

	struct stp_leds *leds;
	struct stp_message **messages;	/* one for each area */
	struct stp_bulk *bulk;
	struct stp_dimmer *dimmer;
	struct stp_matrix *matrix;
	struct ratelimit_state refusals;
};

/* led.c */

/* An LED on one cell, on a cell for each colour, or on a master. */
struct stp_led {
	struct led_classdev_mc mc;	/* a plain LED has no colours */
	struct stp_chain *chain;
	const struct stp_channel *channels;
	u16 cell;			/* the node's reg, or the master */
	bool registered;
	bool blinking;			/* under the state's lock */
};

static inline struct stp_led *to_stp_led(struct led_classdev *cdev)
{
	return container_of(cdev, struct stp_led, mc.led_cdev);
}

static inline unsigned int stp_led_nr_cells(const struct stp_led *led)
{
	return led->mc.num_colors ?: 1;
}

static inline unsigned int stp_led_cell(const struct stp_led *led, unsigned int index)
{
	return led->mc.num_colors ? led->mc.subled_info[index].channel : led->cell;
}

void stp_kvfree(void *memory);
int stp_led_init(struct stp_led *led, struct stp_chain *chain, const struct stp_led_config *config);
int stp_led_register(struct stp_led *led, struct fwnode_handle *node, const char *fallback,
		     const struct attribute_group **groups);
void stp_led_unregister(void *data);
void stp_led_brightness_set(struct led_classdev *cdev, enum led_brightness brightness);
unsigned int stp_led_level(const struct stp_led *led, unsigned int index, unsigned int brightness);
bool stp_led_has_trigger(const struct stp_led *led);
bool stp_led_is_in(const struct stp_led *led, const unsigned long *cells);
/* This has to be part of a change. */
void stp_led_apply(struct stp_led *led, unsigned int brightness, bool by_trigger);

/* leds.c */

struct stp_leds {
	struct stp_chain *chain;
	struct work_struct register_work;	/* for those that probe has left over */
	unsigned int next;			/* the first that it has not looked at */
	struct stp_led leds[];
};

int stp_leds_init(struct stp_chain *chain);
int stp_leds_register(struct stp_chain *chain);

/* bulk.c */
int stp_bulk_init(struct stp_chain *chain);
void stp_bulk_set_mask(struct stp_bulk *bulk, const unsigned long *mask);
void stp_bulk_set_levels(struct stp_bulk *bulk, const unsigned long *named, const u8 *levels,
			 enum stp_delivery delivery);
void stp_bulk_get_levels(struct stp_bulk *bulk, u8 *levels, unsigned int first, unsigned int count);
/* This has to be part of a change, and needs a plain LED on the cell. */
void stp_bulk_switch(struct stp_bulk *bulk, unsigned int cell, bool on);

/* dimmer.c */
int stp_dimmer_init(struct stp_chain *chain);
int stp_dimmer_register(struct stp_dimmer *dimmer);
unsigned int stp_dimmer_retained_duty(struct stp_dimmer *dimmer);

/* charset.c: characters are Latin-1, but for two that take unused places. */
#define STP_UNKNOWN	0x7f
#define STP_EURO	0xa0
#define STP_DEGREE	0xb0
u8 stp_charset_next(const u8 *text, size_t len, size_t *offset);
u8 stp_charset_to_ascii(unsigned int c);

/* message.c */

/* How an area shows text. All but sync() are called with the message's lock held. */
struct stp_message_ops {
	const char *name;		/* of its LED, after the device's */
	const struct attribute_group **groups;
	unsigned int default_step_ms;
	bool ascii_only;		/* and the degree sign */
	/* Optional. Completes earlier drawing, which would otherwise end a new message. */
	void (*sync)(struct stp_message *message);
	/* Goes to the beginning of a new text, and returns whether all of it fits. */
	bool (*rewind)(struct stp_message *message);
	void (*step)(struct stp_message *message);
	void (*draw)(struct stp_message *message, enum stp_delivery delivery);
};

struct stp_message {
	struct stp_led led;		/* the area's master */
	const struct stp_area_config *area;
	const struct stp_message_ops *ops;
	struct delayed_work scroll_work;
	struct mutex lock;		/* all below */
	struct stp_picture picture;	/* the area's cells, as last drawn */
	char *text;			/* ends with a NUL, or is NULL if there is no message */
	size_t len;
	bool fits;			/* so it stands still */
	unsigned int step_ms;
	unsigned long step_at;		/* in jiffies */
	unsigned int late_ms;		/* by which that was rounded up */
};

static inline struct stp_message *to_stp_message(struct device *led_dev)
{
	return container_of(dev_get_drvdata(led_dev), struct stp_message, led.mc.led_cdev);
}

extern const struct attribute_group stp_message_group;
int stp_message_init(struct stp_message *message, struct stp_chain *chain,
		     const struct stp_area_config *area, const struct stp_message_ops *ops);
int stp_messages_register(struct stp_chain *chain);
/* These need its lock. */
u8 stp_message_next(const struct stp_message *message, size_t *offset);
void stp_message_end(struct stp_message *message);

/* display.c */
int stp_displays_init(struct stp_chain *chain);

/* font.c */
#define STP_FONT_WIDTH	5
#define STP_FONT_HEIGHT	7
unsigned int stp_font_get(u8 c, unsigned int height, u8 *columns);

/* matrix.c */
int stp_matrix_init(struct stp_chain *chain);
void stp_matrix_set_picture_work(struct stp_matrix *matrix, struct delayed_work *work);
void stp_matrix_show_picture(struct stp_matrix *matrix, const u32 *picture);
void stp_matrix_blank(struct stp_matrix *matrix, bool blank);

/* fb.c */
int stp_fb_register(struct stp_chain *chain);

/* faults.c */
extern const struct attribute_group stp_fault_group;
/* The file "fault" of an LED, as the last entry in a list of groups. */
#define STP_FAULT_GROUP	(IS_ENABLED(CONFIG_LEDS_STP_DETECT) ? &stp_fault_group : NULL)
int stp_faults_register(struct stp_chain *chain);

/* gpiochip.c */
int stp_lines_register(struct stp_chain *chain);

/* sysfs.c */
extern const struct attribute_group *stp_sysfs_groups[];
int stp_sysfs_refuse(struct stp_chain *chain, const struct attribute *attr, int error,
		     const char *why);
int stp_sysfs_number(struct stp_chain *chain, const struct attribute *attr, const char *buf,
		     size_t len, unsigned int *value);
int stp_sysfs_flag(struct stp_chain *chain, const struct attribute *attr, const char *buf,
		   size_t len);
ssize_t stp_sysfs_store_interval(struct stp_chain *chain, const struct attribute *attr,
				 struct stp_interval *interval, const char *buf, size_t len);

/* parse.c */
int stp_parse_mask(const char *buf, size_t len, unsigned long *mask, unsigned int nr_bits,
		   const char **why);
int stp_parse_masks(const char *buf, size_t len, u32 *masks, unsigned int most, const char **why);
int stp_parse_line(const char *buf, size_t len, const char **line, const char **why);
int stp_parse_number(const char *buf, size_t len, unsigned int *value, const char **why);
int stp_parse_update(const char *buf, size_t len, unsigned long *named, u8 *levels,
		     unsigned int nr_cells, const char **why);

#endif
