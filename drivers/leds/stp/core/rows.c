// SPDX-License-Identifier: GPL-2.0
/*
 * The switches that power the rows of a panel. They are on GPIOs or on bits of the
 * chain, and are either one for each row or the address of a decoder.
 */

#include <linux/math64.h>

#include "core.h"

#define STP_TIMING_WRITES	3
/* Below this, a panel is more flicker than picture. */
#define STP_SLOWEST_HZ	50

/* A decoder always powers some row, so it gets row 0 for none. */
static u64 stp_rows_lines(const struct stp_config *config, int row)
{
	if (row == STP_NO_ROW)
		return 0;
	return config->rows_decoded ? row : BIT_ULL(row);
}

/* Adds a row's switches to a frame, if they are in the chain. */
void stp_rows_mark(struct stp_chain *chain, unsigned long *frame, unsigned int row)
{
	const struct stp_config *config = &chain->config;
	u64 lines = stp_rows_lines(config, row);
	unsigned int i;

	if (config->rows_inverted)
		lines = ~lines;
	for (i = 0; config->row_bits && i < config->nr_row_lines; i++, lines >>= 1)
		__assign_bit(config->row_bits[i], frame, lines & 1);
}

/* Makes a frame for each row of @cells, or with no column on for NULL. */
void stp_rows_spread(struct stp_chain *chain, unsigned long *frames, const unsigned long *cells)
{
	const struct stp_config *config = &chain->config;
	unsigned int row, output, cell = 0;

	for (row = 0; row < config->nr_rows; row++, frames += BITS_TO_LONGS(config->nr_bits)) {
		for (output = 0; cells && output < config->nr_outputs; output += 8, cell += 8)
			bitmap_set_value8(frames, bitmap_get_value8(cells, cell),
					  config->bits_before + output);
		stp_rows_mark(chain, frames, row);
	}
}

static int stp_rows_set_gpios(struct stp_rows *rows, u64 which, bool active)
{
	unsigned int line;
	int ret = 0;

	/* One line that fails must not keep the others from turning off. */
	for (; which; which &= which - 1) {
		line = __ffs64(which);
		ret = stp_pin_set(&rows->pins[line], active) ?: ret;
	}
	return ret;
}

/* Moves the switches, if they are on GPIOs. No column may be lit meanwhile. */
int stp_rows_power(struct stp_chain *chain, int row)
{
	u64 lines = stp_rows_lines(&chain->config, row);
	struct stp_rows *rows = chain->rows;
	u64 changed = (rows->lines ^ lines) | rows->in_doubt;
	int ret = 0;

	/* A panic that comes in between has to turn these off too. */
	rows->in_doubt = changed;
	rows->lines = lines;
	if (rows->pins)
		ret = stp_rows_set_gpios(rows, changed & ~lines, false) ?:
		      stp_rows_set_gpios(rows, changed & lines, true);
	if (!ret)
		rows->in_doubt = 0;
	rows->changed_at = ktime_get_mono_fast_ns();
	return ret;
}

/* Where OE makes the dark, another register's switches move only with the next row's frame. */
static bool stp_rows_change_at_latch(struct stp_chain *chain)
{
	return chain->config.nr_bits != chain->config.nr_outputs && chain->config.row_bits &&
	       stp_pin_is_atomic(&chain->oe->pin) && !stp_oe_switches_rows(&chain->config);
}

/* Returns how long a change of row takes, with the frame for the next. */
u32 stp_rows_dark_ns(struct stp_chain *chain, u32 frame_ns)
{
	if (stp_rows_change_at_latch(chain))
		return frame_ns + chain->config.blanking_ns;
	return max(frame_ns, chain->config.blanking_ns) + chain->rows->switch_ns;
}

/* Returns when the last row will have let go, given when the next row's frame was latched. */
ktime_t stp_rows_settled_at(struct stp_chain *chain, ktime_t latched_at)
{
	return (stp_rows_change_at_latch(chain) ? latched_at : chain->rows->changed_at) +
	       chain->config.blanking_ns;
}

/* Turns the rows off, and finds out how long a change of row takes. */
int stp_rows_start(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	struct stp_rows *rows = chain->rows;
	s64 write_ns = NSEC_PER_SEC / STP_MAX_ROWS;
	unsigned int i, slowest = 0;
	ktime_t start;
	int ret;

	if (!rows->pins)
		return 0;

	for (i = 0; i < config->nr_row_lines; i++) {
		ret = gpiod_direction_output(rows->pins[i].gpio, 0);
		if (ret)
			return dev_err_probe(chain->dev, ret,
					     "cannot set the direction of a GPIO\n");
		if (rows->pins[i].can_sleep)
			slowest = i;
	}
	rows->can_sleep = rows->pins[slowest].can_sleep;

	for (i = 0; i < STP_TIMING_WRITES; i++) {
		start = ktime_get();
		stp_pin_set(&rows->pins[slowest], false);
		write_ns = min(write_ns, ktime_get() - start);
	}
	rows->switch_ns = write_ns * (config->rows_decoded ? config->nr_row_lines : 2);

	/* At least half of a row's time has to be left for its light. */
	if (rows->can_sleep &&
	    rows->switch_ns > NSEC_PER_SEC / STP_SLOWEST_HZ / 2 / config->nr_rows)
		return dev_err_probe(chain->dev, -EINVAL,
				     "%pfw: row-gpios sleep, and take %u us a row, which is too slow for %u Hz\n",
				     dev_fwnode(chain->dev), rows->switch_ns / (u32)NSEC_PER_USEC,
				     STP_SLOWEST_HZ);
	return 0;
}

int stp_rows_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	struct device *dev = chain->dev;
	struct gpio_descs *gpios;
	struct stp_rows *rows;
	unsigned int i;

	rows = devm_kzalloc(dev, sizeof(*rows), GFP_KERNEL);
	if (!rows)
		return -ENOMEM;

	chain->rows = rows;
	if (config->row_bits)
		return 0;

	gpios = devm_gpiod_get_array(dev, "row", GPIOD_ASIS);
	if (IS_ERR(gpios))
		return dev_err_probe(dev, PTR_ERR(gpios), "%pfw: cannot get row-gpios\n",
				     dev_fwnode(dev));

	rows->pins = devm_kcalloc(dev, config->nr_row_lines, sizeof(*rows->pins), GFP_KERNEL);
	if (!rows->pins)
		return -ENOMEM;

	for (i = 0; i < config->nr_row_lines; i++)
		rows->pins[i] = stp_pin_from(gpios->desc[i]);
	return 0;
}
