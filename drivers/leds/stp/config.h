/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The configuration of a chain, as read from the device tree. Terms used in all layers:
 *
 * frame	the contents of the output latches, as a bitmap with bit 0 nearest to the host
 * output	an output pin of a chip
 * cell		a position for an LED, numbered row * nr_outputs + output
 * area		the cells of one segment display, or of the matrix
 * master	a brightness that scales other LEDs. The masters are numbered after the cells:
 *		first the dimmer, which scales the whole chain, and then one for each area.
 * duty		the duty cycle of OE, from 0 to dimmer_max
 */
#ifndef LEDS_STP_CONFIG_H
#define LEDS_STP_CONFIG_H

#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/leds.h>
#include <linux/minmax.h>
#include <linux/mod_devicetable.h>
#include <linux/property.h>
#include <linux/string.h>

#include "compat.h"

#define STP_MAX_CELLS		16384
/* Cells from here on can only be pixels. The longest chain has as many outputs. */
#define STP_MAX_LEDS		4096
#define STP_MAX_ROWS		64
/* In a table of cells, a place that has no LED. */
#define STP_NO_CELL		0xffff
/* 16 strokes and a point. */
#define STP_MAX_SEGMENTS	17

/* One row of a datasheet's table for R-EXT, which ends with an empty row. */
struct stp_rext_point {
	u32 ohms;
	u32 microamp;
};

/* One type of chip. The times are the datasheet's worst case at 3.3 V. */
struct stp_part {
	const char *name;
	unsigned int outputs;
	unsigned int max_clock_hz;
	unsigned int clk_pulse_ns;
	unsigned int le_pulse_ns;
	unsigned int oe_pulse_ns;
	unsigned int sdi_setup_ns;
	unsigned int sdi_hold_ns;
	unsigned int le_setup_ns;
	unsigned int le_gap_ns;			/* from LE's fall to the next clock, if longer */
	unsigned int sdo_delay_ns;
	bool sdo_on_falling_edge;
	bool edge_latch;			/* it latches as LE rises, not while LE is high */
	bool has_gain;				/* in detection mode, LE writes the current gain */
	bool sleeps;				/* it saves power while all its latches are 0 */
	unsigned int detect_ns;			/* 0 if the part cannot detect faults */
	unsigned int min_microamp;
	unsigned int max_microamp;
	const struct stp_rext_point *rext;	/* by falling resistance; NULL without R-EXT */
};

/* One colour of a multicolor LED. */
struct stp_channel {
	u16 cell;
	u8 color;
	u8 intensity;
};

struct stp_led_config {
	struct fwnode_handle *node;		/* NULL if the tree has none for it */
	struct stp_channel *channels;		/* NULL for a plain LED */
	u32 max_microamp;			/* the lowest rating of it and its channels */
	u16 cell;				/* or master */
	u16 max_brightness;
	u16 default_brightness;
	u8 nr_channels;
	u8 default_state;
	bool panic_indicator;
	bool has_phandle;
};

struct stp_digit {
	u16 segments[STP_MAX_SEGMENTS];		/* the strokes' cells, and then the point's */
	u16 colon[2];				/* those of its dots, but for the point */
	u8 nr_strokes;				/* 7, 14 or 16 */
	u8 nr_segments;				/* as the tree lists them */
	u8 nr_dots;
	bool point_is_colon;
};

/* Cells that show text or a picture. To the LED core they are one LED, which is their master. */
struct stp_area_config {
	struct stp_led_config led;
	unsigned long *cells;
	const char *default_message;		/* or NULL */

	/* A display */
	unsigned int nr_digits;
	struct stp_digit *digits;		/* from the left */

	/* A matrix */
	u32 width, height;
	unsigned int nr_colors;			/* the LEDs in a pixel */
	u32 colors[3];
	u16 *pixels;				/* their cells, line by line from the top left */
};

/* What the device tree says. Only the dt*.c files write it, in probe, so it needs no lock. */
struct stp_config {
	struct device *dev;
	const struct stp_part *part;
	unsigned int nr_chips;
	unsigned int nr_outputs;
	unsigned int nr_cells;
	unsigned int nr_bits;			/* of a frame, with any other registers */
	unsigned int bits_before;		/* those between the host and output 0 */
	unsigned int microamp;			/* 0 if the tree has no R-EXT */
	bool outputs_inverted;			/* a frame is complemented on the wire */

	bool on_spi;
	bool has_latch_gpio;
	bool has_clock_gpios;
	bool has_sdo_gpio;
	bool sdo_loopback;
	bool cs_high;
	bool shared_bus;			/* other devices' clocks reach the chain */
	bool has_oe_gpio;
	bool has_pwm;
	bool pwm_active_low;
	bool oe_behind_bus;			/* its provider is on the chain's own SPI bus */
	bool vdd_switches;
	bool has_pin_states;
	bool has_sleep_state;
	bool has_lines;				/* outputs without an LED are GPIO lines */
	bool has_levels;			/* some max_brightness is above 1 */
	bool has_phandles;			/* other nodes can refer to some LED */
	bool wants_keep;			/* some default-state is "keep" */

	unsigned int nr_rows;			/* 0 for a plain chain */
	unsigned int nr_row_lines;
	u16 *row_bits;				/* their places in a frame, or NULL for GPIOs */
	bool rows_decoded;
	bool rows_inverted;
	bool rows_on_outputs;			/* some of them are outputs, which OE gates */
	bool wants_retention;			/* the tree asks what a panel cannot do */
	u32 blanking_ns;

	struct stp_led_config dimmer;
	bool soft_dimmer;			/* it scales the levels, as OE cannot dim */
	unsigned int dimmer_max;		/* set even if there is no dimmer */
	unsigned int nr_leds;
	struct stp_led_config *leds;
	u8 *max_brightness;			/* by cell: 1 for a GPIO line, 0 if unused */
	unsigned int nr_areas;
	struct stp_area_config *areas;
	struct stp_area_config *matrix;		/* the one that is no display, or NULL */
	unsigned long *led_cells;
	unsigned long *fitted;			/* those, and the cells of the areas */
	unsigned long *initial_lines;		/* the GPIO lines that start at 1 */
	unsigned long *retained_in_suspend;
	unsigned long *retained_at_shutdown;
};

/* Tests like these let the compiler drop the calls into files that are not built. */
static inline bool stp_has_rows(const struct stp_config *config)
{
	return IS_ENABLED(CONFIG_LEDS_STP_LEVELS) && config->nr_rows;
}

static inline bool stp_has_matrix(const struct stp_config *config)
{
	return IS_ENABLED(CONFIG_LEDS_STP_TEXT) && config->matrix;
}

static inline bool stp_shares_bus(const struct stp_config *config)
{
	return IS_ENABLED(CONFIG_LEDS_STP_SHARED_BUS) && config->shared_bus;
}

/* How many cells could be LEDs. */
static inline unsigned int stp_nr_led_cells(const struct stp_config *config)
{
	return min_t(unsigned int, config->nr_cells, STP_MAX_LEDS);
}

/* Parts that detect faults sample OE on every clock, and could take a running PWM for a key. */
static inline bool stp_samples_pwm(const struct stp_config *config)
{
	return config->has_pwm && config->part->detect_ns;
}

/* dt-links.c */
void stp_dt_link_consumers(const struct stp_config *config);

/* dt-matrix.c */
int stp_dt_read_matrix(struct stp_config *config);

/* dt-display.c */
int stp_dt_read_displays(struct stp_config *config);

/* dt-leds.c: the areas claim their cells after the LEDs, and the rest may be GPIO lines. */
int stp_dt_read_leds(struct stp_config *config);
int stp_dt_add_to_area(struct stp_config *config, struct fwnode_handle *node,
		       struct stp_area_config *area, const char *what, u32 cell);
int stp_dt_add_lines(struct stp_config *config);
int stp_dt_add_default_leds(struct stp_config *config);

/* dt.c */

#define stp_dt_error(config, node, format, ...) \
	dev_err_probe((config)->dev, -EINVAL, "%pfw: " format "\n", node, ##__VA_ARGS__)
/* The same, for the chain's own node. */
#define stp_dt_refuse(config, ...) ({				\
	const struct stp_config *__config = (config);			\
	stp_dt_error(__config, dev_fwnode(__config->dev), __VA_ARGS__); })

#define STP_ONLY_PIXELS \
	"numbers from " __stringify(STP_MAX_LEDS) " on can only be pixels of a matrix"

int stp_dt_read_range(const struct stp_config *config, struct fwnode_handle *node, const char *name,
		      u32 min, u32 max, u32 *value);
const char *stp_dt_cells_name(const char *property);
int stp_dt_read(struct stp_config *config, struct device *dev, bool on_spi);
void stp_dt_warn(const struct stp_config *config);

/* parts.c */
extern const struct of_device_id stp_of_ids[];
extern const struct spi_device_id stp_spi_ids[];
unsigned int stp_part_half_clock_ns(const struct stp_part *part, bool cascaded);
unsigned int stp_part_microamp(const struct stp_part *part, u32 ohms);

#endif
