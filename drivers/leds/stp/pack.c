// SPDX-License-Identifier: GPL-2.0
#include <linux/bits.h>
#include <linux/string.h>
#include <linux/swab.h>

#include "pack.h"

void stp_pack(u8 *bytes, const unsigned long *frame, unsigned int len)
{
	u8 *byte = bytes + len;
	unsigned long word;

	for (; len >= sizeof(word); len -= sizeof(word)) {
		word = IS_ENABLED(CONFIG_CPU_BIG_ENDIAN) ? *frame : swab(*frame);
		frame++;
		byte -= sizeof(word);
		memcpy(byte, &word, sizeof(word));
	}
	for (word = len ? *frame : 0; len; len--, word >>= BITS_PER_BYTE)
		*--byte = word;
}
