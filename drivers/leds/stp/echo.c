// SPDX-License-Identifier: GPL-2.0
#include <linux/bitops.h>
#include <linux/string.h>

#include "echo.h"

/* It overlaps itself by no more than two bits, and is unlikely as a pattern of LEDs. */
#define STP_MARKER	0x65c39a1eU

u8 stp_echo_byte(unsigned int index)
{
	if (index >= STP_MARKER_BYTES)
		return 0;
	return STP_MARKER >> (STP_MARKER_BYTES - 1 - index) * BITS_PER_BYTE;
}

enum stp_echo_match stp_echo_match(u64 window)
{
	if ((u32)window == STP_MARKER)
		return STP_ECHO_ON_TIME;
	return (u32)(window >> 1) == STP_MARKER ? STP_ECHO_AHEAD : STP_ECHO_NONE;
}

const char *stp_echo_check(const u8 *samples, unsigned int len)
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

bool stp_echo_sample(const u8 *samples, unsigned int index)
{
	return samples[index / BITS_PER_BYTE] & (BIT(7) >> index % BITS_PER_BYTE);
}

void stp_echo_decode(unsigned long *bits, const u8 *samples, unsigned int nr_outputs, bool late)
{
	unsigned int output;

	for (output = 0; output < nr_outputs; output++)
		__assign_bit(output, bits,
			     stp_echo_sample(samples, nr_outputs - 1 - output + late));
}
