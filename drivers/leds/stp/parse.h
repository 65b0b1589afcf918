/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reads what people and programs write to a chain's files. Pure: no I/O and no
 * locks.
 *
 * Every parser skips a UTF-8 byte-order mark, white space at both ends and NULs
 * at the end. Each returns 0, -E2BIG for a page of text or more, -ERANGE for a
 * value that is too large, or -EINVAL for any other mistake. With an error it
 * points @why at the cause, and its results are undefined.
 */
#ifndef LEDS_STP_PARSE_H
#define LEDS_STP_PARSE_H

#include <linux/types.h>

/**
 * stp_parse_mask() - read a hexadecimal mask, where a comma is a 32-bit boundary
 * @buf: the input, which need not end with a NUL
 * @len: its length
 * @mask: the result
 * @nr_bits: the size of @mask, a multiple of 4
 * @why: the cause of an error
 *
 * Return: see above.
 */
int stp_parse_mask(const char *buf, size_t len, unsigned long *mask, unsigned int nr_bits,
		   const char **why);

/**
 * stp_parse_number() - read one decimal number
 * @buf: the input
 * @len: its length
 * @value: the result
 * @why: the cause of an error
 *
 * Return: see above.
 */
int stp_parse_number(const char *buf, size_t len, unsigned int *value, const char **why);

/**
 * stp_parse_update() - read pairs such as "0-6=0 1-2,5=255"
 * @buf: the input
 * @len: its length
 * @named: set to the outputs that some pair names
 * @levels: by output, set for those to the last brightness given, at most 255
 * @nr_outputs: the size of @named and @levels
 * @why: the cause of an error
 *
 * Return: see above.
 */
int stp_parse_update(const char *buf, size_t len, unsigned long *named, u8 *levels,
		     unsigned int nr_outputs, const char **why);

#endif
