// SPDX-License-Identifier: GPL-2.0
#include <linux/bits.h>
#include <linux/string.h>
#include <asm/byteorder.h>

#include "pack.h"

void stp_pack(u8 *bytes, const unsigned long *frame, unsigned int len)
{
	unsigned int bit = 0;
	__be32 group;

	for (; len >= sizeof(group); bit += 32) {
		group = cpu_to_be32(frame[BIT_WORD(bit)] >> bit % BITS_PER_LONG);
		len -= sizeof(group);
		memcpy(bytes + len, &group, sizeof(group));
	}
	for (; len; bit += BITS_PER_BYTE)
		bytes[--len] = frame[BIT_WORD(bit)] >> bit % BITS_PER_LONG;
}
