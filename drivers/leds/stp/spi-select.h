/* SPDX-License-Identifier: GPL-2.0 */
/* What an SPI controller's chip select can do as LE. */
#ifndef LEDS_STP_SPI_SELECT_H
#define LEDS_STP_SPI_SELECT_H

#include <linux/spi/spi.h>

struct stp_config;

/**
 * enum stp_spi_le - what LE is wired to
 * @STP_LE_GPIO: a GPIO that the driver moves
 * @STP_LE_CS_LOW: a select that is low around the frame, and rests high
 * @STP_LE_CS_HIGH: a select that rests low, and is pulsed after the frame
 */
enum stp_spi_le {
	STP_LE_GPIO,
	STP_LE_CS_LOW,
	STP_LE_CS_HIGH,
};

/**
 * struct stp_spi_select - the verdict on a wiring, constant once made
 * @le: what LE is
 * @gpio: the select's own GPIO if the driver is to move that as LE, or NULL
 * @holds: LE can be kept low from one message to the next
 * @steerable: LE can be set to either level at will
 * @clocks_need_le_low: even so, the controller gives no clock while LE is high
 * @drops: the select may go inactive in the middle of a frame
 */
struct stp_spi_select {
	enum stp_spi_le le;
	struct gpio_desc *gpio;
	bool holds;
	bool steerable;
	bool clocks_need_le_low;
	bool drops;
};

/**
 * stp_spi_select_choose() - work out how to latch
 * @select: the result
 * @spi: the chain
 * @config: its description
 *
 * Context: Probe. No pin moves.
 * Return: 0, or -EINVAL after logging why the wiring cannot work.
 */
int stp_spi_select_choose(struct stp_spi_select *select, struct spi_device *spi,
			  const struct stp_config *config);

/**
 * stp_spi_select_step() - send one transfer, with a select as LE held at a level
 * @select: a wiring that holds
 * @spi: the chain
 * @transfer: the transfer, which may be empty
 * @le_high: the level, which stays after the message; ignored for a GPIO
 * @pulse_ns: the least time for which it stays
 *
 * Context: Sleeps. The caller has claimed the bus.
 * Return: 0 or the bus's error.
 */
int stp_spi_select_step(const struct stp_spi_select *select, struct spi_device *spi,
			struct spi_transfer *transfer, bool le_high, unsigned int pulse_ns);

static inline struct spi_delay stp_spi_delay_ns(unsigned int ns)
{
	return (struct spi_delay) { .value = ns, .unit = SPI_DELAY_UNIT_NSECS };
}

#endif
