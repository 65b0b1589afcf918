/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An SPI controller's pins, borrowed as GPIOs where it has no 1-bit words. The
 * caller serializes all calls and has claimed the bus, and they sleep.
 */
#ifndef LEDS_STP_SPI_BORROW_H
#define LEDS_STP_SPI_BORROW_H

#include "config.h"
#include "spi-claim.h"

struct stp_bitbang;
struct stp_pin;
struct stp_spi_borrow;

/**
 * stp_spi_borrow_create() - find the pinctrl states that switch the pins
 * @spi: the chain
 * @config: its description
 * @claim: its claim, which is paused while the pins are borrowed
 *
 * Context: Probe, without a claim. No pin moves.
 * Return: the pins, NULL if the tree does not offer them, or an error pointer.
 */
struct stp_spi_borrow *stp_spi_borrow_create(struct spi_device *spi,
					     const struct stp_config *config,
					     struct stp_spi_claim *claim);

/**
 * stp_spi_borrow() - turn the pins into GPIOs, unless they are already
 * @borrow: the pins
 *
 * Return: CLK and SDI, good until they are given back, or an error pointer.
 */
struct stp_bitbang *stp_spi_borrow(struct stp_spi_borrow *borrow);

/* Whether the pins are GPIOs at present. This takes NULL too. */
bool stp_spi_is_borrowed(const struct stp_spi_borrow *borrow);

/**
 * stp_spi_borrowed_sdo() - get SDO, while the pins are borrowed
 * @borrow: the pins
 *
 * Return: the pin, which is absent without sdo-gpios.
 */
const struct stp_pin *stp_spi_borrowed_sdo(struct stp_spi_borrow *borrow);

/**
 * stp_spi_give_back() - give the pins to the controller, unless it has them
 * @borrow: the pins, or NULL
 *
 * Once it has been called, it may be called again without a claim.
 *
 * Return: 0, or the pin controller's error. Call it again then, before any message.
 */
int stp_spi_give_back(struct stp_spi_borrow *borrow);

#endif
