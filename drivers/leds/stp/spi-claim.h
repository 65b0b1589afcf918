/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keeps other devices' clocks out of work that takes more than one message.
 *
 * spi_bus_lock() would do that, but it makes their spi_async() fail. That loses
 * a message, and stops an spi-mux for good. So a claim only holds off
 * spi_sync(), which waits. An asynchronous message still gets through, and the
 * holder of the claim finds out afterwards.
 *
 * The caller serializes all calls, and they sleep.
 */
#ifndef LEDS_STP_SPI_CLAIM_H
#define LEDS_STP_SPI_CLAIM_H

#include <linux/spi/spi.h>

/**
 * struct stp_spi_claim - a chain's hold on its controller
 * @spi: the chain
 * @shared: there are other devices to look out for
 * @foreign: how many messages they had queued at the last look
 */
struct stp_spi_claim {
	struct spi_device *spi;
	bool shared;
	u32 foreign;
};

static inline void stp_spi_claim_init(struct stp_spi_claim *claim, struct spi_device *spi,
				      bool shared)
{
	*claim = (struct stp_spi_claim) { spi, shared };
}

/**
 * stp_spi_claim() - take the bus, and keep its controller awake
 * @claim: the claim; until it is released, send with spi_sync_locked()
 */
void stp_spi_claim(struct stp_spi_claim *claim);

/**
 * stp_spi_release() - undo stp_spi_claim()
 * @claim: the claim, which is not paused
 */
void stp_spi_release(struct stp_spi_claim *claim);

/**
 * stp_spi_check() - look for other devices' messages
 * @claim: the claim, which is held
 *
 * Return: -EBUSY if any was queued since the claim or the last check, or else 0.
 */
int stp_spi_check(struct stp_spi_claim *claim);

/**
 * stp_spi_pause() - make every message wait, the chain's own included
 * @claim: the claim, which is held
 */
void stp_spi_pause(struct stp_spi_claim *claim);

/**
 * stp_spi_unpause() - undo stp_spi_pause()
 * @claim: the claim
 */
void stp_spi_unpause(struct stp_spi_claim *claim);

/**
 * stp_spi_keep_awake() - keep the controller from idling until unbind
 * @spi: the chain
 *
 * Context: Probe.
 * Return: 0 or -ENOMEM.
 */
int stp_spi_keep_awake(struct spi_device *spi);

#endif
