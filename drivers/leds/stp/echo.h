/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Makes sense of what comes back from SDO. Pure: no I/O and no locks.
 *
 * Samples are bytes in the order of the wire. Each bit is SDO as it was just
 * before a clock. To empty a chain of @len bytes, the driver sends a marker and
 * then @len bytes of zeros. It gets the old content back, and then the marker.
 */
#ifndef LEDS_STP_ECHO_H
#define LEDS_STP_ECHO_H

#include <linux/types.h>

#define STP_MARKER_BYTES	4

/**
 * enum stp_echo_match - whether the last bits from SDO were the marker
 * @STP_ECHO_NONE: they were not
 * @STP_ECHO_ON_TIME: they were
 * @STP_ECHO_AHEAD: it came one bit early, as SDO is sampled after each clock
 */
enum stp_echo_match {
	STP_ECHO_NONE,
	STP_ECHO_ON_TIME,
	STP_ECHO_AHEAD,
};

/**
 * stp_echo_byte() - make the stream that empties a chain
 * @index: the position of a byte in it
 *
 * Return: a byte of the marker, whose first bit is 0, or 0 after the marker.
 */
u8 stp_echo_byte(unsigned int index);

/**
 * stp_echo_match() - look for the marker in a chain of unknown length
 * @window: the last whole bytes from SDO, with the newest lowest
 *
 * Return: what was found.
 */
enum stp_echo_match stp_echo_match(u64 window);

/**
 * stp_echo_check() - see whether the marker came back in its place
 * @samples: @len + STP_MARKER_BYTES bytes; the marker's first bit is ignored
 * @len: the chain's length in bytes
 *
 * Return: NULL if it did, or else the likely cause in words.
 */
const char *stp_echo_check(const u8 *samples, unsigned int len);

/**
 * stp_echo_sample() - pick one sample
 * @samples: the bytes
 * @index: the number of clocks that came before it
 *
 * Return: the level of SDO.
 */
bool stp_echo_sample(const u8 *samples, unsigned int index);

/**
 * stp_echo_decode() - turn samples into a bitmap by output
 * @bits: the result
 * @samples: the bytes
 * @nr_outputs: the chain's length
 * @late: the highest output's bit came after the first clock, not before it
 */
void stp_echo_decode(unsigned long *bits, const u8 *samples, unsigned int nr_outputs, bool late);

#endif
