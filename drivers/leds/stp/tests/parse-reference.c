// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <linux/string.h>

#include "parse-reference.h"

#define BLANKS	" \t\n\v\f\r"
#define DIGITS	"0123456789"

/* Makes a C string of the text, in which an inner NUL is just another wrong character. */
static char *trim(char *copy, const char *buf, size_t len)
{
	size_t i, kept = 0;

	while (len && !buf[len - 1])
		len--;
	/* Blanks after a comma mean nothing. */
	for (i = 0; i < len; i++)
		if (!kept || copy[kept - 1] != ',' || !buf[i] || !strchr(BLANKS, buf[i]))
			copy[kept++] = buf[i] ?: '?';
	len = kept;
	while (len && strchr(BLANKS, copy[len - 1]))
		len--;
	copy[len] = '\0';

	copy += str_has_prefix(copy, "\xef\xbb\xbf");
	return copy + strspn(copy, BLANKS);
}

static char *skip_plus(char *text)
{
	return text + (*text == '+');
}

/* A number may be too large even though something wrong follows it. */
static u64 decimal(char *text, u64 highest, struct stp_reading *reading)
{
	size_t digits = strspn(text, DIGITS);
	u64 value = 0;

	reading->malformed |= !digits || text[digits];
	text[digits] = '\0';
	reading->too_large |= kstrtoull(text, 10, &value) == -ERANGE || value > highest;
	return value;
}

static void read_group(char *group, unsigned int first_bit, bool leads, unsigned int nr_cells,
		       struct stp_reading *reading)
{
	unsigned int len, bit;
	char digit[2] = { };
	u8 value;

	if (!strncasecmp(group, "0x", 2))
		group += 2;
	len = strlen(group);
	reading->malformed |= !len || (len > 8 && !leads);

	for (bit = 0; bit < 4 * len; bit++) {
		digit[0] = group[len - 1 - bit / 4];
		if (kstrtou8(digit, 16, &value))
			reading->malformed = true;
		else if (first_bit + bit < nr_cells)
			reading->named[first_bit + bit] = value & BIT(bit % 4);
		else if (value & BIT(bit % 4))
			reading->too_large = true;
	}
}

void stp_reference_mask(const char *buf, size_t len, unsigned int nr_cells,
			struct stp_reading *reading)
{
	char copy[STP_REFERENCE_TEXT], *comma, *text = skip_plus(trim(copy, buf, len));
	unsigned int first_bit = 0;

	while ((comma = strrchr(text, ','))) {
		*comma = '\0';
		read_group(comma + 1, first_bit, false, nr_cells, reading);
		first_bit += 32;
	}
	read_group(text, first_bit, true, nr_cells, reading);
}

void stp_reference_number(const char *buf, size_t len, struct stp_reading *reading)
{
	char copy[STP_REFERENCE_TEXT];

	reading->number = decimal(skip_plus(trim(copy, buf, len)), UINT_MAX, reading);
}

static void read_pair(char *pair, unsigned int nr_cells, struct stp_reading *reading)
{
	char *list = strsep(&pair, "="), *range;
	u64 level = 0, first, last;

	if (pair)
		level = decimal(skip_plus(pair), U64_MAX, reading);
	else
		reading->malformed = true;

	while ((range = strsep(&list, ","))) {
		first = decimal(strsep(&range, "-"), nr_cells - 1, reading);
		last = range ? decimal(range, nr_cells - 1, reading) : first;
		reading->malformed |= last < first;
		for (; first <= last && first < nr_cells; first++) {
			reading->named[first] = true;
			reading->levels[first] = level > 255 ? 255 : level;
		}
	}
}

void stp_reference_update(const char *buf, size_t len, unsigned int nr_cells,
			  struct stp_reading *reading)
{
	char copy[STP_REFERENCE_TEXT], *pair, *text = trim(copy, buf, len);

	reading->malformed = !*text;
	while ((pair = strsep(&text, BLANKS)))
		if (*pair)
			read_pair(pair, nr_cells, reading);
}
