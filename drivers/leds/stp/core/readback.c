// SPDX-License-Identifier: GPL-2.0
/*
 * Makes sense of what comes back from SDO. Pure: no I/O and no locks.
 *
 * Samples are bytes in the order of the wire. Each bit is SDO as it was just
 * before a clock. To empty a chain of N bytes, the driver sends a marker and then
 * N bytes of zeros. It gets the old content back, and then the marker.
 */

#include <linux/bitops.h>

#include "core.h"

/* It overlaps itself by no more than two bits, and is unlikely as a pattern of LEDs. */
#define STP_MARKER	0x65c39a1eU

/* Returns a byte of the stream that empties a chain. Its very first bit is 0. */
u8 stp_readback_byte(unsigned int index)
{
	if (index >= STP_MARKER_BYTES)
		return 0;
	return STP_MARKER >> (STP_MARKER_BYTES - 1 - index) * BITS_PER_BYTE;
}

/* Looks for the marker in the last bytes from SDO, of which the newest is lowest. */
enum stp_readback_match stp_readback_match(u64 window)
{
	if ((u32)window == STP_MARKER)
		return STP_READBACK_ON_TIME;
	return (u32)(window >> 1) == STP_MARKER ? STP_READBACK_AHEAD : STP_READBACK_NONE;
}

/* Returns NULL if the marker follows @len bytes, whatever its first bit, or else why not. */
const char *stp_readback_check(const u8 *samples, unsigned int len)
{
	u32 echo = 0;
	unsigned int i;

	for (i = 0; i < STP_MARKER_BYTES; i++)
		echo = echo << BITS_PER_BYTE | samples[len + i];
	if ((echo & ~BIT(31)) == STP_MARKER)
		return NULL;

	/* The first byte is left out, as some controllers cannot take the very first sample. */
	if (!memchr_inv(samples + 1, 0, len + STP_MARKER_BYTES - 1))
		return "SDO is dead or stuck low";
	if (!memchr_inv(samples + 1, 0xff, len + STP_MARKER_BYTES - 1))
		return "SDO is dead or stuck high";
	return "SDO does not echo what was sent: wrong length, or noise";
}

bool stp_readback_sample(const u8 *samples, unsigned int index)
{
	return samples[index / BITS_PER_BYTE] & (BIT(7) >> index % BITS_PER_BYTE);
}

/* If @late, the highest output's bit came after the first clock, and not before it. */
void stp_readback_decode(unsigned long *bits, const u8 *samples, unsigned int nr_outputs,
			 bool late)
{
	unsigned int output;

	for (output = 0; output < nr_outputs; output++)
		__assign_bit(output, bits,
			     stp_readback_sample(samples, nr_outputs - 1 - output + late));
}
