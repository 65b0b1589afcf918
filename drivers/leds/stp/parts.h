/* SPDX-License-Identifier: GPL-2.0 */
/* The parts, as their datasheets describe them. Pure: no I/O and no locks. */
#ifndef LEDS_STP_PARTS_H
#define LEDS_STP_PARTS_H

#include <linux/mod_devicetable.h>
#include <linux/types.h>

/**
 * struct stp_rext_point - one row of a datasheet's table for R-EXT
 * @ohms: the resistor
 * @microamp: the current of each output with that resistor
 */
struct stp_rext_point {
	u32 ohms;
	u32 microamp;
};

/**
 * struct stp_part - one type of chip, with its worst-case times at 3.3 V
 * @name: as printed on the datasheet
 * @outputs: sinks on one chip, 8 or 16
 * @max_clock_hz: fastest CLK
 * @clk_pulse_ns: shortest time for which CLK may be high or low
 * @le_pulse_ns: shortest pulse on LE
 * @oe_pulse_ns: shortest pulse on OE
 * @sdi_setup_ns: time for which SDI has to be stable before CLK rises
 * @sdi_hold_ns: time for which SDI has to be stable after CLK rises
 * @le_setup_ns: least time between an edge of LE and a rise of CLK
 * @sdo_delay_ns: longest time from an edge of CLK to a valid SDO
 * @sdo_on_falling_edge: SDO changes as CLK falls, not as it rises
 * @detect_ns: time that fault detection takes, or 0 if the part has none
 * @min_microamp: lowest specified output current
 * @max_microamp: highest specified output current
 * @rext: the table for R-EXT, by falling resistance, ending with an empty row
 */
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
	unsigned int sdo_delay_ns;
	bool sdo_on_falling_edge;
	unsigned int detect_ns;
	unsigned int min_microamp;
	unsigned int max_microamp;
	const struct stp_rext_point *rext;
};

extern const struct of_device_id stp_of_ids[];
extern const struct spi_device_id stp_spi_ids[];

/**
 * stp_part_half_clock_ns() - find the fastest symmetric clock
 * @part: the chip
 * @cascaded: SDO feeds another chip, which has to sample it in time
 *
 * Return: the shortest half period, given that SDI changes as CLK falls.
 */
unsigned int stp_part_half_clock_ns(const struct stp_part *part, bool cascaded);

/**
 * stp_part_microamp() - find the output current for a resistor on R-EXT
 * @part: the chip
 * @ohms: the resistor, above 0
 *
 * Return: the typical current, at least 1.
 */
unsigned int stp_part_microamp(const struct stp_part *part, u32 ohms);

#endif
