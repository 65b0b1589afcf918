/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Whole passes through the chain, with SDO read back. The caller has begun the
 * stepper and serializes all calls, and they sleep. None of them latches, unless
 * it says so.
 */
#ifndef LEDS_STP_READBACK_H
#define LEDS_STP_READBACK_H

#include "config.h"
#include "stepper.h"

/**
 * struct stp_readback - the buffer for a pass
 * @stepper: the bus
 * @len: the chain's length in bytes
 * @samples: what the last pass sent, replaced by what came back
 * @problem: why the last marker did not come back
 */
struct stp_readback {
	struct stp_stepper *stepper;
	unsigned int len;
	u8 *samples;
	const char *problem;
};

/**
 * stp_readback_init() - allocate the buffer until unbind
 * @readback: the result
 * @dev: the chain's device
 * @config: its description
 * @stepper: its bus
 *
 * Return: 0 or -ENOMEM.
 */
int stp_readback_init(struct stp_readback *readback, struct device *dev,
		      const struct stp_config *config, struct stp_stepper *stepper);

/**
 * stp_readback_measure() - find the real length of the chain, and fill it with zeros
 * @readback: the buffer
 * @content: set to what the shift register held, if the length is as described
 *
 * Return: the length in outputs, 0 if the marker never came back, or an error.
 */
int stp_readback_measure(struct stp_readback *readback, unsigned long *content);

/**
 * stp_readback_load() - shift a frame in
 * @readback: the buffer
 * @frame: the frame, or NULL for zeros
 *
 * Return: 0 or the bus's error.
 */
int stp_readback_load(struct stp_readback *readback, const unsigned long *frame);

/**
 * stp_readback_flush() - read the shift register, and fill it with zeros
 * @readback: the buffer, whose samples are then as echo.h describes
 * @first_bit: the first bit to send, for the caller to look for
 *
 * Return: 0, the bus's error, or -EILSEQ if the marker did not come back.
 */
int stp_readback_flush(struct stp_readback *readback, bool first_bit);

/**
 * stp_readback_latch() - pulse LE
 * @readback: the buffer
 *
 * Return: 0 or the bus's error.
 */
int stp_readback_latch(struct stp_readback *readback);

/**
 * stp_readback_blank() - lower LE, then flush, then latch the zeros
 * @readback: the buffer
 *
 * Return: as for stp_readback_flush().
 */
int stp_readback_blank(struct stp_readback *readback);

/* What the last flush read. */
static inline const u8 *stp_readback_samples(const struct stp_readback *readback)
{
	return readback->samples;
}

/* The first eight outputs as the last flush read them. */
static inline u8 stp_readback_nearest(const struct stp_readback *readback)
{
	return readback->samples[readback->len - 1];
}

/* The cause of the last -EILSEQ, in words. */
static inline const char *stp_readback_problem(const struct stp_readback *readback)
{
	return readback->problem;
}

#endif
