// SPDX-License-Identifier: GPL-2.0
/*
 * Reads what people and programs write to a chain's files. Pure: no I/O and no
 * locks.
 *
 * Every parser skips a UTF-8 byte-order mark, white space at both ends and NULs
 * at the end. Each returns 0, -E2BIG for a page of text or more, -ERANGE for a
 * value that is too large, or -EINVAL for any other mistake. With an error it
 * points @why at the cause, and its results are undefined.
 */

#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/overflow.h>
#include <asm/page.h>

#include "class.h"

#define STP_DIGIT_BITS		4
#define STP_GROUP_BITS		32U
#define STP_GROUP_DIGITS	(STP_GROUP_BITS / STP_DIGIT_BITS)
#define STP_UTF8_BOM		"\xef\xbb\xbf"

/* The input that is still to be read. */
struct stp_text {
	const char *next;
	const char *end;
	const char **why;
};

/* The kernel's isspace() also takes 0xa0, which in UTF-8 is half a character. */
static bool stp_is_blank(char c)
{
	return isascii(c) && isspace(c);
}

static int stp_text_refuse(const struct stp_text *text, int error, const char *why)
{
	/* An inner NUL cannot be seen in an editor, so it is the cause most worth naming. */
	if (memchr(text->next, '\0', text->end - text->next))
		why = "a NUL inside the text, as in UTF-16";
	*text->why = why;
	return error;
}

static bool stp_text_skip(struct stp_text *text, char c)
{
	if (text->next == text->end || *text->next != c)
		return false;
	text->next++;
	return true;
}

static bool stp_text_skip_blanks(struct stp_text *text)
{
	const char *start = text->next;

	while (text->next < text->end && stp_is_blank(*text->next))
		text->next++;
	return text->next > start;
}

static __always_inline int stp_text_open_raw(struct stp_text *text, const char *buf, size_t len,
					     const char **why)
{
	*text = (struct stp_text) { buf, buf + len, why };

	/* sysfs cuts a longer write into pieces, which would each count as a value. */
	if (len >= PAGE_SIZE) {
		*why = "a page of text or more";
		return -E2BIG;
	}

	if (len >= strlen(STP_UTF8_BOM) && !isascii(*buf) &&
	    !memcmp(buf, STP_UTF8_BOM, strlen(STP_UTF8_BOM)))
		text->next += strlen(STP_UTF8_BOM);
	while (text->end > text->next && !text->end[-1])
		text->end--;
	return 0;
}

static int stp_text_open(struct stp_text *text, const char *buf, size_t len, const char **why)
{
	int ret = stp_text_open_raw(text, buf, len, why);

	if (ret)
		return ret;

	while (text->end > text->next && stp_is_blank(text->end[-1]))
		text->end--;
	stp_text_skip_blanks(text);

	return text->next < text->end ? 0 : stp_text_refuse(text, -EINVAL, "no value");
}

/* Keeps the blanks at both ends, and returns the length without the end of the line. */
int stp_parse_line(const char *buf, size_t len, const char **line, const char **why)
{
	struct stp_text text;
	int ret;

	ret = stp_text_open_raw(&text, buf, len, why);
	if (ret)
		return ret;
	if (memchr(text.next, '\0', text.end - text.next))
		return stp_text_refuse(&text, -EINVAL, NULL);

	while (text.end > text.next && (text.end[-1] == '\n' || text.end[-1] == '\r'))
		text.end--;

	*line = text.next;
	return text.end - text.next;
}

/* Not kstrtoull(), which needs a NUL where the number ends. */
static int stp_text_decimal(struct stp_text *text, u64 *value)
{
	const char *start = text->next;

	for (*value = 0; text->next < text->end && isdigit(*text->next); text->next++)
		if (check_mul_overflow(*value, 10ULL, value) ||
		    check_add_overflow(*value, (u64)(*text->next - '0'), value))
			return stp_text_refuse(text, -ERANGE, "the number is too large");

	return text->next > start ? 0 : stp_text_refuse(text, -EINVAL, "not a decimal number");
}

/* hex_to_bin() takes constant time for the sake of keys, and several times as long as this. */
static const u8 stp_digit_plus_one[U8_MAX + 1] = {
	['0'] = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
	['A'] = 11, 12, 13, 14, 15, 16,
	['a'] = 11, 12, 13, 14, 15, 16,
};

/* Reads up to @most digits backwards from @end, and moves that to the first. */
static __always_inline u32 stp_read_digits(const char **end, unsigned int most)
{
	unsigned int count, digit;
	u32 value = 0;

#pragma GCC unroll 8
	for (count = 0; count < most; count++) {
		digit = stp_digit_plus_one[(u8)*(*end - 1 - count)];
		if (unlikely(!digit))
			break;
		value |= (digit - 1) << count * STP_DIGIT_BITS;
	}

	*end -= count;
	return value;
}

/* With a constant count, the compiler makes a whole group twice as quick to read. */
static u32 stp_mask_digits(const struct stp_text *text, const char **end)
{
	size_t left = *end - text->next;

	if (left >= STP_GROUP_DIGITS)
		return stp_read_digits(end, STP_GROUP_DIGITS);
	return stp_read_digits(end, left);
}

/* Whether @x is the second character of a "0x" that begins a group. */
static bool stp_mask_is_prefix(const struct stp_text *text, const char *x)
{
	return (*x == 'x' || *x == 'X') && x > text->next && x[-1] == '0' &&
	       (x - 1 == text->next || x[-2] == ',' || stp_is_blank(x[-2]));
}

/* Returns the comma that the blank at @c follows, or else @c. */
static const char *stp_mask_back_to_comma(const struct stp_text *text, const char *c)
{
	const char *before = c;

	while (before > text->next && stp_is_blank(*before))
		before--;
	return *before == ',' ? before : c;
}

static int stp_mask_refuse(const struct stp_text *text, char c)
{
	if (c == ',')
		return stp_text_refuse(text, -EINVAL, "a comma needs 1 to 8 digits after it");
	if (stp_is_blank(c))
		return stp_text_refuse(text, -EINVAL, "white space inside the mask");
	if (c == '-' || c == '=')
		return stp_text_refuse(text, -EINVAL, "not a mask, lists go to update");
	return stp_text_refuse(text, -EINVAL, "not a hexadecimal mask");
}

/* Not bitmap_parse(), which refuses "0x" and long groups, and takes blanks for commas. */
int stp_parse_mask(const char *buf, size_t len, unsigned long *mask, unsigned int nr_bits,
		   const char **why)
{
	unsigned int group = 0, bit = 0;
	bool too_wide = false;
	struct stp_text text;
	const char *c, *start;
	u64 value;
	int ret;

	ret = stp_text_open(&text, buf, len, why);
	if (ret)
		return ret;
	stp_text_skip(&text, '+');

	bitmap_zero(mask, nr_bits);
	for (c = text.end; c > text.next;) {
		start = c;
		value = stp_mask_digits(&text, &c);
		if (bit < nr_bits && value >> min(nr_bits - bit, STP_GROUP_BITS) == 0)
			mask[BIT_WORD(bit)] |= (unsigned long)value << bit % BITS_PER_LONG;
		else if (value)
			too_wide = true;

		bit += (start - c) * STP_DIGIT_BITS;
		if (c < start)
			continue;

		c = stp_mask_back_to_comma(&text, c - 1);
		if (bit > group && stp_mask_is_prefix(&text, c)) {
			c--;
		} else if (*c == ',' && bit > group && bit - group <= STP_GROUP_BITS) {
			group += STP_GROUP_BITS;
			bit = group;
		} else {
			return stp_mask_refuse(&text, *c);
		}
	}

	if (bit == group)
		return stp_text_refuse(&text, -EINVAL, "the mask does not begin with a digit");
	return too_wide ? stp_text_refuse(&text, -ERANGE, "a bit past the chain is set") : 0;
}

/* Reads a mask, which ends at white space, at a comma or with the text. */
static int stp_text_short_mask(struct stp_text *text, u32 *mask)
{
	const char *start;
	unsigned int digit;

	stp_text_skip(text, '+');
	start = text->next;
	if (stp_text_skip(text, '0') && (stp_text_skip(text, 'x') || stp_text_skip(text, 'X')))
		start = text->next;

	for (*mask = 0; text->next < text->end; text->next++) {
		if (stp_is_blank(*text->next) || *text->next == ',')
			break;
		digit = stp_digit_plus_one[(u8)*text->next];
		if (!digit)
			return stp_text_refuse(text, -EINVAL, "not a hexadecimal mask");
		if (*mask >> (STP_GROUP_BITS - STP_DIGIT_BITS))
			return stp_text_refuse(text, -ERANGE, "a mask is too long for one digit");
		*mask = *mask << STP_DIGIT_BITS | (digit - 1);
	}
	return text->next > start ? 0 : stp_text_refuse(text, -EINVAL, "a mask is missing");
}

/* Reads up to @most masks, which may be none, and leaves the rest of @masks alone. */
int stp_parse_masks(const char *buf, size_t len, u32 *masks, unsigned int most, const char **why)
{
	struct stp_text text;
	bool comma = false;
	int ret;

	ret = stp_text_open_raw(&text, buf, len, why);
	if (ret)
		return ret;

	for (stp_text_skip_blanks(&text); comma || text.next < text.end;) {
		if (text.next == text.end)
			return stp_text_refuse(&text, -EINVAL, "a mask is missing");
		if (!most--)
			return stp_text_refuse(&text, -ERANGE, "more masks than digits");

		ret = stp_text_short_mask(&text, masks++);
		if (ret)
			return ret;
		comma = stp_text_skip(&text, ',');
		stp_text_skip_blanks(&text);
	}
	return 0;
}

int stp_parse_number(const char *buf, size_t len, unsigned int *value, const char **why)
{
	struct stp_text text;
	u64 number;
	int ret;

	ret = stp_text_open(&text, buf, len, why);
	if (ret)
		return ret;

	stp_text_skip(&text, '+');
	ret = stp_text_decimal(&text, &number);
	if (ret)
		return ret;
	if (text.next < text.end)
		return stp_text_refuse(&text, -EINVAL, "not one decimal number");
	if (number > UINT_MAX)
		return stp_text_refuse(&text, -ERANGE, "the number is too large");

	*value = number;
	return 0;
}

/* Reads "N" or "N-M". */
static int stp_text_range(struct stp_text *text, unsigned int nr_cells, unsigned int *start,
			  unsigned int *count)
{
	u64 first, last;
	int ret;

	ret = stp_text_decimal(text, &first);
	last = first;
	if (!ret && stp_text_skip(text, '-'))
		ret = stp_text_decimal(text, &last);
	if (ret)
		return ret;

	if (last < first)
		return stp_text_refuse(text, -EINVAL, "a range runs backwards");
	if (last >= nr_cells)
		return stp_text_refuse(text, -ERANGE, "a number is past the chain");

	*start = first;
	*count = last - first + 1;
	return 0;
}

/* Not bitmap_parselist(), which also takes "all", "N", strides and blanks for commas. */
static int stp_text_list(struct stp_text *text, unsigned long *named, u8 *levels,
			 unsigned int nr_cells, u8 level)
{
	unsigned int start, count;
	int ret;

	do {
		stp_text_skip_blanks(text);
		ret = stp_text_range(text, nr_cells, &start, &count);
		if (ret)
			return ret;

		bitmap_set(named, start, count);
		memset(levels + start, level, count);
	} while (stp_text_skip(text, ','));
	return 0;
}

/* Reads pairs such as "0-6=0 1-2,5=255", and sets @levels for the cells that are @named. */
int stp_parse_update(const char *buf, size_t len, unsigned long *named, u8 *levels,
		     unsigned int nr_cells, const char **why)
{
	struct stp_text text, list;
	u64 level;
	int ret;

	ret = stp_text_open(&text, buf, len, why);
	if (ret)
		return ret;

	bitmap_zero(named, nr_cells);
	do {
		list = text;
		ret = stp_text_list(&text, named, levels, nr_cells, 0);
		if (ret)
			return ret;
		if (!stp_text_skip(&text, '='))
			break;

		stp_text_skip(&text, '+');
		ret = stp_text_decimal(&text, &level);
		if (ret)
			return ret;

		/* The brightness follows its list, so the list is read a second time. */
		stp_text_list(&list, named, levels, nr_cells, min_t(u64, level, U8_MAX));
		if (text.next == text.end)
			return 0;
	} while (stp_text_skip_blanks(&text));

	return stp_text_refuse(&text, -EINVAL, "not pairs of LIST=BRIGHTNESS");
}
