/* SPDX-License-Identifier: GPL-2.0 */
/* What the three files for a chain on SPI share. */
#ifndef LEDS_STP_SPI_H
#define LEDS_STP_SPI_H

#include <linux/spi/spi.h>

#include "io.h"

/* What LE is wired to. */
enum stp_spi_le {
	STP_LE_GPIO,		/* a GPIO that the driver moves, which may be the select's own */
	STP_LE_CS_LOW,		/* a select that is low around the frame, and rests high */
	STP_LE_CS_HIGH,		/* a select that rests low, and is pulsed after the frame */
};

struct stp_spi {
	struct stp_bus bus;
	struct spi_device *device;

	/* What the controller can do, from spi-ctlr.c */
	enum stp_spi_le le;
	bool le_holds;			/* LE can stay low from one message to the next */
	bool le_steerable;		/* LE can be set to either level at will */
	bool clocks_need_le_low;	/* even so, there is no clock while it is high */
	bool select_drops;		/* the select may go inactive within a frame */
	bool idles;			/* it suspends between messages */
	bool full_duplex;
	u32 min_hz;
	struct device *controller_dev;
	u32 foreign;			/* other devices' queued messages, at the last count */
	unsigned long foreign_at;	/* the jiffy at which that count last moved */

	/* Frames, in spi.c */
	u8 *bytes;			/* an allocation of its own, to be safe for DMA */
	unsigned int len;
	unsigned int padding;		/* leading bytes that fall off the end of the chain */
	struct spi_message *messages;	/* more than one if the controller limits their size */
	unsigned int nr_messages;
	struct spi_message *slot_message;
	bool contested;			/* another device has lately sent asynchronously */
	bool completes_late;		/* a completion may run after the next message began */

	/* Single clocks, in spi-detect.c */
	u8 *tx, *rx;
	bool loopback;			/* SDO is read through MISO */
	bool samples_late;		/* the controller samples MISO after each clock */
	bool last_sample;		/* if so, SDO as it is since the last clock */
	bool le_high;			/* the level at which a select is held */
	struct pinctrl *pinctrl;	/* set if the pins are to be borrowed as GPIOs */
	struct pinctrl_state *spi_state, *gpio_state;
	bool borrowed;			/* they are GPIOs now, and all messages are blocked */
	bool pins_away;			/* the controller may not have them */
};

static inline struct stp_spi *to_stp_spi(struct stp_bus *bus)
{
	return container_of(bus, struct stp_spi, bus);
}

static inline struct spi_delay stp_spi_delay_ns(unsigned int ns)
{
	return (struct spi_delay) { .value = ns, .unit = SPI_DELAY_UNIT_NSECS };
}

/* spi-detect.c */
int stp_spi_step_init(struct stp_spi *spi);
int stp_spi_step_start(struct stp_spi *spi);
int stp_spi_return_pins(struct stp_spi *spi);

/* spi-ctlr.c */
int stp_spi_inspect_controller(struct stp_spi *spi);
int stp_spi_keep_awake(struct stp_spi *spi);
void stp_spi_claim(struct stp_spi *spi);
void stp_spi_release(struct stp_spi *spi);
int stp_spi_check_collision(struct stp_spi *spi);
int stp_spi_drain_queue(struct stp_spi *spi);
bool stp_spi_is_in_pump(struct stp_spi *spi);
void stp_spi_block_messages(struct stp_spi *spi);
void stp_spi_unblock_messages(struct stp_spi *spi);
int stp_spi_transfer_with_le(struct stp_spi *spi, struct spi_transfer *transfer, bool le_high,
			     unsigned int pulse_ns);

#endif
