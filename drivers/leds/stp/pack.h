/* SPDX-License-Identifier: GPL-2.0 */
/* Turns a frame into bytes in the order of the wire. Pure: no I/O and no locks. */
#ifndef LEDS_STP_PACK_H
#define LEDS_STP_PACK_H

#include <linux/types.h>

/**
 * stp_pack() - put the highest output first, as it has the farthest to travel
 * @bytes: the result, to be sent with each byte's highest bit first
 * @frame: a bitmap with bit N for output N
 * @len: the chain's length in bytes
 */
void stp_pack(u8 *bytes, const unsigned long *frame, unsigned int len);

#endif
