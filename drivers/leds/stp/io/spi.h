/* SPDX-License-Identifier: GPL-2.0 */
/* What the files for a chain on SPI share. */
#ifndef LEDS_STP_SPI_H
#define LEDS_STP_SPI_H

#include <linux/spi/spi.h>

#include "io.h"

/* What LE is wired to. */
enum stp_spi_le {
	STP_LE_GPIO,		/* a GPIO that the driver moves, which may be the chip select's */
	STP_LE_CS_LOW,		/* a chip select that is low around the frame, and rests high */
	STP_LE_CS_HIGH,		/* a chip select that rests low, and is pulsed after the frame */
};

/* What the controller can do. Only spi-ctlr.c writes this, and only in probe. */
struct stp_spi_ctlr {
	struct spi_device *device;
	struct device *dev;		/* the controller's own */
	enum stp_spi_le le;
	struct gpio_desc *le_gpio;	/* the chip select's, if the driver has to move it */
	bool le_holds;			/* LE can stay low from one message to the next */
	bool le_steerable;		/* LE can be set to either level at will */
	bool clocks_need_le_low;	/* even so, there is no clock while it is high */
	bool cs_drops;			/* the chip select may go inactive within a frame */
	bool idles;			/* it suspends between messages */
	bool full_duplex;
	u32 min_hz;
};

static inline struct spi_delay stp_spi_delay_ns(unsigned int ns)
{
	return (struct spi_delay) { .value = ns, .unit = SPI_DELAY_UNIT_NSECS };
}

/* The SPI core would call whatever completion a message was last given, by us or by itself. */
static inline struct spi_message *stp_spi_reuse(struct spi_message *message)
{
	message->complete = NULL;
	return message;
}

/* Ends a frame that has been shifted in. A chip select has latched it already. */
static inline int stp_spi_latch(struct stp_chain *chain, struct stp_timing *timing)
{
	if (chain->spi_ctlr->le == STP_LE_GPIO)
		return stp_latch_pulse_at(chain, timing);

	timing->sent_at = stp_timing_now(timing);
	timing->latch_at = timing->sent_at;
	return 0;
}

/* spi-detect.c */
int stp_spi_step_init(struct stp_chain *chain);
int stp_spi_step_start(struct stp_chain *chain);
int stp_spi_return_pins(struct stp_chain *chain);

/* spi-ctlr.c */
int stp_spi_inspect_controller(struct stp_chain *chain);
int stp_spi_keep_awake(struct stp_chain *chain);
void stp_spi_claim(struct stp_chain *chain);
void stp_spi_release(struct stp_chain *chain);
int stp_spi_transfer_with_le(struct stp_chain *chain, struct spi_transfer *transfer, bool le_high,
			     unsigned int pulse_ns);

/* spi-shared.c: only for a chain whose bus is shared. */
enum stp_shared_hold { STP_CLAIM, STP_BLOCK };
int stp_shared_init(struct stp_chain *chain);
void stp_shared_hold(struct stp_chain *chain, enum stp_shared_hold what, bool hold);
int stp_shared_check(struct stp_chain *chain);
int stp_shared_drain(struct stp_chain *chain);
int stp_shared_send(struct stp_chain *chain, struct spi_message *messages, unsigned int count,
		    struct stp_timing *timing);

#endif
