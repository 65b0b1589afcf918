// SPDX-License-Identifier: GPL-2.0
#include "../class/parse.c"
#include "parse-reference.h"
#include "random.h"

#define NR_CELLS	STP_REFERENCE_CELLS
#define NR_TEXTS	6000
#define GUARD		0xa5

/* The length includes any NUL that is written out in the literal. */
#define TEXT(literal)	((struct text) { literal, sizeof(literal) - 1 })

enum kind { MASK, NUMBER, UPDATE };

/**
 * struct text - what is written to a file
 * @buf: the bytes
 * @len: their number
 */
struct text {
	const char *buf;
	size_t len;
};

/**
 * struct result - what a parser gives back, with room to show an overrun
 * @bits: the mask, or the cells named
 * @levels: those of an update
 * @number: a number
 * @why: the cause of an error
 */
struct result {
	unsigned long bits[BITS_TO_LONGS(NR_CELLS) + 1];
	u8 levels[NR_CELLS + 1];
	unsigned int number;
	const char *why;
};

static int parse(enum kind kind, struct text text, unsigned int nr_cells, struct result *result)
{
	memset(result, GUARD, sizeof(*result));
	result->why = NULL;

	if (kind == MASK)
		return stp_parse_mask(text.buf, text.len, result->bits, nr_cells, &result->why);
	if (kind == NUMBER)
		return stp_parse_number(text.buf, text.len, &result->number, &result->why);
	return stp_parse_update(text.buf, text.len, result->bits, result->levels, nr_cells,
				&result->why);
}

/* The meaning is a number, a list of cells, or that and the first eight levels. */
static void takes(struct kunit *test, enum kind kind, struct text text, const char *meaning)
{
	struct result result;
	char printed[64];

	KUNIT_ASSERT_EQ_MSG(test, parse(kind, text, 40, &result), 0, "\"%s\"", text.buf);
	if (kind == MASK)
		snprintf(printed, sizeof(printed), "%*pbl", 40, result.bits);
	else if (kind == NUMBER)
		snprintf(printed, sizeof(printed), "%u", result.number);
	else
		snprintf(printed, sizeof(printed), "%*pbl: %8ph", 40, result.bits, result.levels);
	KUNIT_EXPECT_STREQ_MSG(test, printed, meaning, "\"%s\"", text.buf);
}

static void refuses(struct kunit *test, enum kind kind, struct text text, int error,
		    const char *words)
{
	struct result result;

	KUNIT_ASSERT_EQ_MSG(test, parse(kind, text, 40, &result), error, "\"%s\"", text.buf);
	KUNIT_ASSERT_NOT_NULL(test, result.why);
	KUNIT_EXPECT_NOT_NULL_MSG(test, strstr(result.why, words), "\"%s\" is refused with: %s",
				  text.buf, result.why);
}

static void parse_takes_masks_as_people_send_them(struct kunit *test)
{
	takes(test, MASK, TEXT("0"), "");
	takes(test, MASK, TEXT("5\0"), "0,2");
	takes(test, MASK, TEXT("+0XaF\n"), "0-3,5,7");
	takes(test, MASK, TEXT("\xef\xbb\xbf 10\r\n"), "4");
	takes(test, MASK, TEXT("1,2"), "1,32");
	takes(test, MASK, TEXT("0x1,0x00000002"), "1,32");
	takes(test, MASK, TEXT("000000000000008000000001"), "0,39");
}

static void parse_says_why_it_refuses_a_mask(struct kunit *test)
{
	refuses(test, MASK, TEXT("\n "), -EINVAL, "no value");
	refuses(test, MASK, TEXT("ff ff"), -EINVAL, "white space");
	refuses(test, MASK, TEXT("0-3"), -EINVAL, "update");
	refuses(test, MASK, TEXT("f\0f\0"), -EINVAL, "UTF-16");
	refuses(test, MASK, TEXT("1,"), -EINVAL, "comma");
	refuses(test, MASK, TEXT("1,000000000"), -EINVAL, "comma");
	refuses(test, MASK, TEXT(",1"), -EINVAL, "begin");
	refuses(test, MASK, TEXT("0x"), -EINVAL, "hexadecimal");
	refuses(test, MASK, TEXT("1\xa0"), -EINVAL, "hexadecimal");
	refuses(test, MASK, TEXT("100,0"), -ERANGE, "past the chain");
}

static void parse_takes_one_decimal_number(struct kunit *test)
{
	takes(test, NUMBER, TEXT("010\n\0"), "10");
	takes(test, NUMBER, TEXT("\xef\xbb\xbf+4294967295"), "4294967295");
	refuses(test, NUMBER, TEXT("4294967296"), -ERANGE, "too large");
	refuses(test, NUMBER, TEXT("18446744073709551617"), -ERANGE, "too large");
	refuses(test, NUMBER, TEXT("-1"), -EINVAL, "decimal");
	refuses(test, NUMBER, TEXT("0x10"), -EINVAL, "decimal");
	refuses(test, NUMBER, TEXT("1 2"), -EINVAL, "one decimal");
}

static void parse_takes_updates_where_a_later_pair_wins(struct kunit *test)
{
	takes(test, UPDATE, TEXT("0-6=0 1-2,5-6=255\n"), "0-6: 00 ff ff 00 00 ff ff a5");
	takes(test, UPDATE, TEXT("7=256\t\n0,39=+16\0"), "0,7,39: 10 a5 a5 a5 a5 a5 a5 ff");
}

static void parse_says_why_it_refuses_an_update(struct kunit *test)
{
	refuses(test, UPDATE, TEXT("128"), -ERANGE, "past the chain");
	refuses(test, UPDATE, TEXT("0=1 39-40=1"), -ERANGE, "past the chain");
	refuses(test, UPDATE, TEXT("4294967296=1"), -ERANGE, "past the chain");
	refuses(test, UPDATE, TEXT("3-1=1"), -EINVAL, "backwards");
	refuses(test, UPDATE, TEXT("0=1 2"), -EINVAL, "pairs");
	refuses(test, UPDATE, TEXT("0=1,2=1"), -EINVAL, "pairs");
	refuses(test, UPDATE, TEXT("0="), -EINVAL, "decimal");
	refuses(test, UPDATE, TEXT("all=1"), -EINVAL, "decimal");
}

static void parse_refuses_a_page_of_text(struct kunit *test)
{
	char *page = kunit_kzalloc(test, PAGE_SIZE + 1, GFP_KERNEL);
	struct text longest = { page, PAGE_SIZE - 1 };
	enum kind kind;

	KUNIT_ASSERT_NOT_NULL(test, page);
	memset(page, '0', PAGE_SIZE);
	for (kind = MASK; kind <= UPDATE; kind++)
		refuses(test, kind, (struct text) { page, PAGE_SIZE }, -E2BIG, "page");

	takes(test, MASK, longest, "");
	takes(test, NUMBER, longest, "0");
	page[1] = '=';
	takes(test, UPDATE, longest, "0: 00 a5 a5 a5 a5 a5 a5 a5");
}

static char *write_mask(struct kunit *test, char *end, unsigned int nr_cells)
{
	static const char * const prefixes[] = { "", "", "0x", "0X" };
	unsigned int groups = stp_random(test, 1, DIV_ROUND_UP(nr_cells, 32));
	unsigned int digits = stp_random(test, 1, nr_cells / 4 - 8 * (groups - 1) + 1);

	for (; groups--; digits = stp_random(test, 1, 8)) {
		end += sprintf(end, "%s", prefixes[stp_random(test, 0, 3)]);
		while (digits--)
			*end++ = "000123456789abcdefABCDEF"[stp_random(test, 0, 23)];
		if (groups)
			*end++ = ',';
	}
	return end;
}

static char *write_number(struct kunit *test, char *end)
{
	static const char * const edges[] = { "25", "429496729", "1844674407370955161" };

	if (stp_random(test, 0, 3))
		return end + sprintf(end, "%u", stp_random(test, 0, 300));
	return end + sprintf(end, "%s%u", edges[stp_random(test, 0, 2)], stp_random(test, 0, 9));
}

static char *write_update(struct kunit *test, char *end, unsigned int nr_cells)
{
	unsigned int pairs, ranges, first;

	for (pairs = stp_random(test, 1, 3); pairs; pairs--) {
		for (ranges = stp_random(test, 1, 3); ranges; ranges--) {
			first = stp_random(test, 0, nr_cells);
			end += sprintf(end, "%u", first);
			if (stp_random(test, 0, 1))
				end += sprintf(end, "-%u", stp_random(test, first, nr_cells));
			*end++ = ranges > 1 ? ',' : '=';
		}
		end = write_number(test, end);
		*end++ = " \t\n"[stp_random(test, 0, 2)];
	}
	return end;
}

/* Writes a text that follows the grammar, and then damages every other one. */
static size_t write_text(struct kunit *test, char *buf, enum kind kind, unsigned int nr_cells)
{
	static const char * const starts[] = { "", "", "", " ", "+", "\xef\xbb\xbf" };
	static const char damage[] = "0019fgxX,,-=+\n\r /:@`\xa0\xef";
	char *end = buf + sprintf(buf, "%s", starts[stp_random(test, 0, 5)]), *at;

	if (kind == MASK)
		end = write_mask(test, end, nr_cells);
	else if (kind == NUMBER)
		end = write_number(test, end);
	else
		end = write_update(test, end, nr_cells);
	if (!stp_random(test, 0, 3))
		*end++ = '\n';
	if (!stp_random(test, 0, 3))
		*end++ = '\0';

	while (end > buf && stp_random(test, 0, 1)) {
		at = buf + stp_random(test, 0, end - buf - 1);
		if (!stp_random(test, 0, 3))
			memmove(at, at + 1, --end - at);
		else if (stp_random(test, 0, 3))
			*at = damage[stp_random(test, 0, sizeof(damage) - 1)];
		else
			*at = stp_random(test, 0, 255);
	}
	return end - buf;
}

#define ASSERT_FOR_TEXT(condition)						\
	KUNIT_ASSERT_TRUE_MSG(test, condition, "\"%*pE\" for %u cells gives %d",	\
			      (int)text.len, text.buf, nr_cells, ret)

static int compare(struct kunit *test, enum kind kind, struct text text, unsigned int nr_cells)
{
	struct stp_reading wanted = { };
	struct result result;
	unsigned int i;
	int ret;

	if (kind == MASK)
		stp_reference_mask(text.buf, text.len, nr_cells, &wanted);
	else if (kind == NUMBER)
		stp_reference_number(text.buf, text.len, &wanted);
	else
		stp_reference_update(text.buf, text.len, nr_cells, &wanted);

	ret = parse(kind, text, nr_cells, &result);
	ASSERT_FOR_TEXT(result.levels[nr_cells] == GUARD);
	ASSERT_FOR_TEXT(!memchr_inv(result.bits + BITS_TO_LONGS(nr_cells), GUARD, sizeof(long)));

	/* A text with both kinds of mistake may get either error. */
	if (wanted.malformed || wanted.too_large) {
		ASSERT_FOR_TEXT((ret == -EINVAL && wanted.malformed) ||
				(ret == -ERANGE && wanted.too_large));
		ASSERT_FOR_TEXT(result.why);
		return ret;
	}

	ASSERT_FOR_TEXT(!ret);
	ASSERT_FOR_TEXT(kind != NUMBER || result.number == wanted.number);
	for (i = 0; kind != NUMBER && i < nr_cells; i++) {
		ASSERT_FOR_TEXT(test_bit(i, result.bits) == wanted.named[i]);
		if (kind == UPDATE)
			ASSERT_FOR_TEXT(result.levels[i] ==
					(wanted.named[i] ? wanted.levels[i] : GUARD));
	}
	return 0;
}

static void compare_many(struct kunit *test, enum kind kind)
{
	unsigned int i, nr_cells, taken = 0, malformed = 0, too_large = 0;
	char buf[STP_REFERENCE_TEXT];
	struct text text = { buf };
	int ret;

	for (i = 0; i < NR_TEXTS; i++) {
		nr_cells = 8 * stp_random(test, 1, NR_CELLS / 8);
		text.len = write_text(test, buf, kind, nr_cells);
		/* A parser that read past the end would take this digit too. */
		buf[text.len] = '1';

		ret = compare(test, kind, text, nr_cells);
		taken += !ret;
		malformed += ret == -EINVAL;
		too_large += ret == -ERANGE;
	}

	/* The comparison means little unless each outcome is common. */
	KUNIT_EXPECT_GE(test, min3(taken, malformed, too_large), NR_TEXTS / 50);
}

static void parse_masks_agree_with_a_reference(struct kunit *test)
{
	compare_many(test, MASK);
}

static void parse_numbers_agree_with_a_reference(struct kunit *test)
{
	compare_many(test, NUMBER);
}

static void parse_updates_agree_with_a_reference(struct kunit *test)
{
	compare_many(test, UPDATE);
}

/* Masks come back as they were printed, in any style, and one too many is never stored. */
static void parse_takes_lists_of_masks_in_any_style(struct kunit *test)
{
	static const char * const prefixes[] = { "", "", "0x", "0X", "+", "000000000" };
	static const char * const gaps[] = { " ", "\t", ",", ", ", "\r\n", "   " };
	unsigned int round, i, count;
	u32 sent[9], got[9];
	const char *why;
	char text[256];
	int len;

	for (round = 0; round < NR_TEXTS; round++) {
		count = stp_random(test, 0, ARRAY_SIZE(sent));
		memset(sent, GUARD, sizeof(sent));
		memset(got, GUARD, sizeof(got));
		for (i = 0, len = 0; i < count; i++) {
			stp_random_bytes(test, &sent[i], sizeof(sent[i]));
			sent[i] >>= stp_random(test, 0, 31);
			len += sprintf(text + len, round % 2 ? "%s%s%x" : "%s%s%X",
				       i ? gaps[stp_random(test, 0, ARRAY_SIZE(gaps) - 1)] : "",
				       prefixes[stp_random(test, 0, ARRAY_SIZE(prefixes) - 1)],
				       sent[i]);
		}

		KUNIT_ASSERT_EQ(test, stp_parse_masks(text, len, got, ARRAY_SIZE(got) - 1, &why),
				count < ARRAY_SIZE(got) ? 0 : -ERANGE);
		memset(&sent[ARRAY_SIZE(sent) - 1], GUARD, sizeof(*sent));
		KUNIT_ASSERT_EQ_MSG(test, memcmp(sent, got, sizeof(got)), 0, "%.*s", len, text);
	}
}

static struct kunit_case parse_cases[] = {
	KUNIT_CASE(parse_takes_masks_as_people_send_them),
	KUNIT_CASE(parse_says_why_it_refuses_a_mask),
	KUNIT_CASE(parse_takes_one_decimal_number),
	KUNIT_CASE(parse_takes_updates_where_a_later_pair_wins),
	KUNIT_CASE(parse_says_why_it_refuses_an_update),
	KUNIT_CASE(parse_refuses_a_page_of_text),
	KUNIT_CASE(parse_masks_agree_with_a_reference),
	KUNIT_CASE(parse_numbers_agree_with_a_reference),
	KUNIT_CASE(parse_updates_agree_with_a_reference),
	KUNIT_CASE(parse_takes_lists_of_masks_in_any_style),
	{ }
};

static struct kunit_suite parse_suite = {
	.name = "leds-stp-parse",
	.init = stp_random_init,
	.test_cases = parse_cases,
};

kunit_test_suite(parse_suite);
