// SPDX-License-Identifier: GPL-2.0
#include <linux/bitmap.h>

#include "../core/readback.c"
#include "random.h"

#define LONGEST		24
#define NR_SAMPLES	(LONGEST + STP_MARKER_BYTES)

/**
 * struct chain - a shift register, and what emptying it gave
 * @content: what it held, by output
 * @samples: SDO, in the order of the wire
 */
struct chain {
	DECLARE_BITMAP(content, 8 * LONGEST);
	u8 samples[NR_SAMPLES];
};

enum timing { SAMPLE_BEFORE_CLOCK, SAMPLE_AFTER_CLOCK, ANSWER_A_CLOCK_LATE };

static void empty_chain(struct kunit *test, struct chain *chain, unsigned int len,
			enum timing timing)
{
	unsigned int clock, last = 8 * len - 1;
	DECLARE_BITMAP(stages, 8 * LONGEST);
	bool sdo[3] = { };
	u8 *sample;

	stp_random_bytes(test, chain, sizeof(*chain));
	bitmap_copy(stages, chain->content, 8 * LONGEST);
	for (clock = 0; clock < 8 * NR_SAMPLES; clock++) {
		sdo[ANSWER_A_CLOCK_LATE] = sdo[SAMPLE_BEFORE_CLOCK];
		sdo[SAMPLE_BEFORE_CLOCK] = test_bit(last, stages);
		bitmap_shift_left(stages, stages, 1, 8 * LONGEST);
		__assign_bit(0, stages, stp_readback_byte(clock / 8) << clock % 8 & 0x80);
		sdo[SAMPLE_AFTER_CLOCK] = test_bit(last, stages);

		sample = &chain->samples[clock / 8];
		*sample = *sample << 1 | sdo[timing];
	}
}

static u32 marker_sent(void)
{
	return stp_readback_byte(0) << 24 | stp_readback_byte(1) << 16 | stp_readback_byte(2) << 8 |
	       stp_readback_byte(3);
}

static void readback_marker_begins_with_0_and_ends_in_zeros(struct kunit *test)
{
	unsigned int i;

	KUNIT_EXPECT_EQ(test, marker_sent() >> 31, 0);
	for (i = STP_MARKER_BYTES; i < 1024; i++)
		KUNIT_ASSERT_EQ(test, stp_readback_byte(i), 0);
}

static void readback_marker_overlaps_itself_by_two_bits_at_most(struct kunit *test)
{
	unsigned int bits;

	for (bits = 3; bits < 32; bits++)
		KUNIT_EXPECT_NE_MSG(test, marker_sent() >> (32 - bits),
				    marker_sent() & GENMASK(bits - 1, 0), "%u bits", bits);
}

static void expect_match(struct kunit *test, enum timing timing, enum stp_readback_match wanted)
{
	struct chain chain;
	unsigned int len, i;
	u64 window;

	for (len = 1; len <= LONGEST; len++) {
		empty_chain(test, &chain, len, timing);
		for (i = 0, window = 0; i < NR_SAMPLES; i++) {
			window = window << 8 | chain.samples[i];
			KUNIT_ASSERT_EQ_MSG(test, stp_readback_match(window),
					    i + 1 == len + 4 ? wanted : STP_READBACK_NONE,
					    "at byte %u, from a chain of %u", i, len);
		}
	}
}

static void readback_marker_measures_the_chain(struct kunit *test)
{
	expect_match(test, SAMPLE_BEFORE_CLOCK, STP_READBACK_ON_TIME);
}

static void readback_marker_shows_when_sdo_is_sampled(struct kunit *test)
{
	expect_match(test, SAMPLE_AFTER_CLOCK, STP_READBACK_AHEAD);
	expect_match(test, ANSWER_A_CLOCK_LATE, STP_READBACK_NONE);
}

static void expect_cause(struct kunit *test, const u8 *samples, unsigned int len, const char *words)
{
	const char *cause = stp_readback_check(samples, len);

	KUNIT_ASSERT_NOT_NULL_MSG(test, cause, "a chain of %u bytes passes", len);
	KUNIT_ASSERT_NOT_NULL_MSG(test, strstr(cause, words), "the cause is: %s", cause);
}

static void readback_check_takes_only_the_true_length(struct kunit *test)
{
	unsigned int len, claimed;
	struct chain chain;

	for (len = 1; len <= LONGEST; len++) {
		empty_chain(test, &chain, len, SAMPLE_BEFORE_CLOCK);
		for (claimed = 1; claimed <= LONGEST; claimed++) {
			if (claimed == len)
				KUNIT_ASSERT_NULL(test, stp_readback_check(chain.samples, len));
			else
				expect_cause(test, chain.samples, claimed, "wrong length");
		}
	}
}

static void readback_check_sees_noise_on_all_bits_but_the_first(struct kunit *test)
{
	unsigned int bit, len = stp_random(test, 1, LONGEST);
	struct chain chain;

	for (bit = 0; bit < 32; bit++) {
		empty_chain(test, &chain, len, SAMPLE_BEFORE_CLOCK);
		chain.samples[len + bit / 8] ^= 0x80 >> bit % 8;
		if (bit)
			expect_cause(test, chain.samples, len, "noise");
		else
			KUNIT_EXPECT_NULL(test, stp_readback_check(chain.samples, len));
	}
}

static void readback_check_names_a_stuck_sdo(struct kunit *test)
{
	u8 samples[NR_SAMPLES];

	memset(samples, 0, sizeof(samples));
	samples[0] = 0x80;
	expect_cause(test, samples, LONGEST, "stuck low");
	samples[NR_SAMPLES - 1] = 1;
	expect_cause(test, samples, LONGEST, "noise");

	memset(samples, 0xff, sizeof(samples));
	samples[0] = 0x7f;
	expect_cause(test, samples, LONGEST, "stuck high");
}

static void expect_decoded(struct kunit *test, enum timing timing)
{
	DECLARE_BITMAP(bits, 8 * LONGEST);
	struct chain chain;
	unsigned int len;

	for (len = 1; len <= LONGEST; len++) {
		empty_chain(test, &chain, len, timing);
		stp_random_bytes(test, bits, sizeof(bits));
		stp_readback_decode(bits, chain.samples, 8 * len, timing == ANSWER_A_CLOCK_LATE);
		KUNIT_ASSERT_TRUE_MSG(test, bitmap_equal(bits, chain.content, 8 * len),
				      "%*pb for %*pb", 8 * len, bits, 8 * len, chain.content);
	}
}

static void readback_decodes_what_the_chain_held(struct kunit *test)
{
	expect_decoded(test, SAMPLE_BEFORE_CLOCK);
}

static void readback_decodes_an_answer_that_is_a_clock_late(struct kunit *test)
{
	expect_decoded(test, ANSWER_A_CLOCK_LATE);
}

static struct kunit_case readback_cases[] = {
	KUNIT_CASE(readback_marker_begins_with_0_and_ends_in_zeros),
	KUNIT_CASE(readback_marker_overlaps_itself_by_two_bits_at_most),
	KUNIT_CASE(readback_marker_measures_the_chain),
	KUNIT_CASE(readback_marker_shows_when_sdo_is_sampled),
	KUNIT_CASE(readback_check_takes_only_the_true_length),
	KUNIT_CASE(readback_check_sees_noise_on_all_bits_but_the_first),
	KUNIT_CASE(readback_check_names_a_stuck_sdo),
	KUNIT_CASE(readback_decodes_what_the_chain_held),
	KUNIT_CASE(readback_decodes_an_answer_that_is_a_clock_late),
	{ }
};

static struct kunit_suite readback_suite = {
	.name = "leds-stp-readback",
	.init = stp_random_init,
	.test_cases = readback_cases,
};

kunit_test_suite(readback_suite);
