/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What users see: LEDs, displays, the dimmer, files and GPIO lines. The init
 * functions put the defaults into the state before the first frame. The register
 * functions follow that frame, log their errors, and last until unbind.
 */
#ifndef LEDS_STP_CLASS_H
#define LEDS_STP_CLASS_H

#include <linux/led-class-multicolor.h>
#include <linux/sysfs.h>

#include "../core/core.h"

/* led.c */

struct stp_led {
	struct led_classdev_mc mc;	/* a plain LED has no colours */
	struct stp_chain *chain;
	const struct stp_channel *channels;
	u16 output;			/* the node's reg */
	bool is_display;		/* its colours are segments, which the text switches */
	bool registered;
	/* Under the state's lock */
	bool blinking;
	u8 brightness;			/* of a display, even while its text or a blink is dark */
};

int stp_led_init(struct stp_led *led, struct stp_chain *chain, const struct stp_led_config *config);
int stp_led_register(struct stp_led *led, struct fwnode_handle *node, const char *fallback,
		     const struct attribute_group **groups);
void stp_led_unregister(struct stp_led *led);
void stp_led_apply(struct stp_led *led, unsigned int brightness);
void stp_led_assign(struct stp_led *led, const unsigned long *named, const unsigned long *mask,
		    const u8 *levels);
bool stp_led_is_in(const struct stp_led *led, const unsigned long *outputs);
struct led_init_data stp_cdev_naming(struct device *dev, struct fwnode_handle *node,
				     const char *fallback);
bool stp_cdev_prepare_blink(struct led_classdev *cdev, unsigned long *on_ms, unsigned long *off_ms);
void stp_cdev_close(void *cdev);

/* leds.c: after setting LEDs, the caller flushes or kicks the worker. */
int stp_leds_init(struct stp_chain *chain);
int stp_leds_register(struct stp_chain *chain, const struct attribute_group **groups);
void stp_leds_set_mask(struct stp_chain *chain, const unsigned long *mask);
void stp_leds_set_levels(struct stp_chain *chain, const unsigned long *named, const u8 *levels);
void stp_leds_notify(struct stp_chain *chain, const unsigned long *outputs, const char *file);

/* dimmer.c */
int stp_dimmer_init(struct stp_chain *chain);
int stp_dimmer_register(struct stp_chain *chain);
unsigned int stp_dimmer_retained_duty(struct stp_chain *chain);

/* display.c */
int stp_displays_register(struct stp_chain *chain);

/* faults.c */
extern const struct attribute_group stp_faults_group;
extern const struct attribute_group *stp_fault_groups[];
int stp_faults_init(struct stp_chain *chain);
stp_scan_fn stp_faults_report;

/* gpiochip.c */
int stp_lines_register(struct stp_chain *chain);

/* sysfs.c */
extern const struct attribute_group stp_sysfs_group;
int stp_sysfs_refuse(struct stp_chain *chain, const struct attribute *attr, int error,
		     const char *why);
int stp_sysfs_number(struct stp_chain *chain, const struct attribute *attr, const char *buf,
		     size_t len, unsigned int *value);
ssize_t stp_sysfs_store_interval(struct device *dev, struct device_attribute *attr,
				 enum stp_job job, const char *buf, size_t len);

/* parse.c */
int stp_parse_mask(const char *buf, size_t len, unsigned long *mask, unsigned int nr_bits,
		   const char **why);
int stp_parse_line(const char *buf, size_t len, const char **line, const char **why);
int stp_parse_number(const char *buf, size_t len, unsigned int *value, const char **why);
int stp_parse_update(const char *buf, size_t len, unsigned long *named, u8 *levels,
		     unsigned int nr_outputs, const char **why);

#endif
