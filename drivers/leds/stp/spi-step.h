/* SPDX-License-Identifier: GPL-2.0 */
/* The stepper of a chain on SPI: by 1-bit words, or on borrowed pins. */
#ifndef LEDS_STP_SPI_STEP_H
#define LEDS_STP_SPI_STEP_H

#include "config.h"
#include "spi-claim.h"
#include "spi-select.h"

struct stp_latch;
struct stp_stepper;

#ifdef CONFIG_LEDS_STP_DETECT

/**
 * stp_spi_stepper_create() - find a way to read SDO
 * @spi: the chain
 * @config: its description
 * @select: what LE is
 * @claim: the chain's hold on the controller
 * @latch: LE, if that is a GPIO
 * @lacks: set to what the wiring would need, if there is no way
 *
 * Context: Probe. No pin moves.
 * Return: the stepper, NULL if there is no way, or a logged error as a pointer.
 */
struct stp_stepper *stp_spi_stepper_create(struct spi_device *spi, const struct stp_config *config,
					   const struct stp_spi_select *select,
					   struct stp_spi_claim *claim, struct stp_latch *latch,
					   const char **lacks);

/**
 * stp_spi_stepper_start() - set up SDO, and try the pins that are to be borrowed
 * @stepper: the stepper, or NULL
 *
 * Context: Probe, once the SPI device is set up.
 * Return: 0, or an error that has been logged.
 */
int stp_spi_stepper_start(struct stp_stepper *stepper);

/**
 * stp_spi_stepper_finish() - give back pins that an earlier step failed to
 * @stepper: the stepper
 *
 * Context: Before each frame, serialized with the stepper's operations.
 * Return: 0 if the controller has its pins, or else an error.
 */
int stp_spi_stepper_finish(struct stp_stepper *stepper);

#else

static inline struct stp_stepper *
stp_spi_stepper_create(struct spi_device *spi, const struct stp_config *config,
		       const struct stp_spi_select *select, struct stp_spi_claim *claim,
		       struct stp_latch *latch, const char **lacks)
{
	return NULL;
}

static inline int stp_spi_stepper_start(struct stp_stepper *stepper)
{
	return 0;
}

static inline int stp_spi_stepper_finish(struct stp_stepper *stepper)
{
	return 0;
}

#endif

#endif
