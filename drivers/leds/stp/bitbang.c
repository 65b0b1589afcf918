// SPDX-License-Identifier: GPL-2.0
#include <linux/bitops.h>
#include <linux/delay.h>
#include <linux/ktime.h>
#include <linux/minmax.h>

#include "bitbang.h"

#define STP_TUNE_ROUNDS	4
#define STP_TUNE_WRITES	16
/* This leaves room for the CPU to speed up after the measurement. */
#define STP_TUNE_MARGIN	4

void stp_bitbang_init(struct stp_bitbang *bitbang, struct stp_pin clk, struct stp_pin sdi,
		      unsigned int half_clock_ns)
{
	*bitbang = (struct stp_bitbang) { clk, sdi, half_clock_ns };
}

/* The quickest round counts, as an interrupt can only lengthen one. */
static bool stp_bitbang_write_outlasts(const struct stp_pin *pin, unsigned int ns)
{
	s64 writes_ns = S64_MAX, delay_ns = S64_MAX;
	unsigned int round, i;
	ktime_t start, middle;

	for (round = 0; round < STP_TUNE_ROUNDS; round++) {
		start = ktime_get();
		for (i = 0; i < STP_TUNE_WRITES; i++)
			stp_pin_set(pin, false);
		middle = ktime_get();
		ndelay(STP_TUNE_WRITES * ns);

		delay_ns = min(delay_ns, ktime_get() - middle);
		writes_ns = min(writes_ns, middle - start);
	}
	return delay_ns && writes_ns > delay_ns;
}

static void stp_bitbang_tune(struct stp_bitbang *bitbang)
{
	unsigned int ns = STP_TUNE_MARGIN * bitbang->half_clock_ns;

	if (stp_bitbang_write_outlasts(&bitbang->clk, ns) &&
	    stp_bitbang_write_outlasts(&bitbang->sdi, ns))
		bitbang->half_clock_ns = 0;
}

int stp_bitbang_start(struct stp_bitbang *bitbang)
{
	int ret;

	ret = stp_pin_make_output(&bitbang->clk, false);
	if (ret)
		return ret;

	ret = stp_pin_make_output(&bitbang->sdi, false);
	if (ret)
		return ret;

	stp_bitbang_tune(bitbang);
	return 0;
}

static __always_inline int stp_bitbang_edge(const struct stp_bitbang *bitbang, bool level)
{
	if (bitbang->half_clock_ns)
		ndelay(bitbang->half_clock_ns);
	return stp_pin_set(&bitbang->clk, level);
}

static __always_inline int stp_bitbang_pulse(struct stp_bitbang *bitbang)
{
	int rise = stp_bitbang_edge(bitbang, true);
	int fall = stp_bitbang_edge(bitbang, false);

	if (unlikely(fall))
		bitbang->clk_may_be_high = true;
	return fall ? fall : rise;
}

static int stp_bitbang_prepare(struct stp_bitbang *bitbang, bool interrupted)
{
	int ret;

	if (!interrupted && !bitbang->clk_may_be_high)
		return 0;

	ret = stp_bitbang_edge(bitbang, false);
	bitbang->clk_may_be_high = ret;
	return ret;
}

int stp_bitbang_shift(struct stp_bitbang *bitbang, const unsigned long *frame,
		      unsigned int nr_outputs, bool interrupted)
{
	int ret = stp_bitbang_prepare(bitbang, interrupted);
	unsigned int output = nr_outputs;
	int sdi = -1;
	bool bit;

	while (!ret && output--) {
		bit = test_bit(output, frame);
		if (bit != sdi)
			ret = stp_pin_set(&bitbang->sdi, bit);
		sdi = bit;
		if (!ret)
			ret = stp_bitbang_pulse(bitbang);
	}
	return ret;
}

int stp_bitbang_clock(struct stp_bitbang *bitbang, bool sdi, unsigned int count)
{
	int ret = stp_bitbang_prepare(bitbang, false);

	if (!ret)
		ret = stp_pin_set(&bitbang->sdi, sdi);
	while (!ret && count--)
		ret = stp_bitbang_pulse(bitbang);
	return ret;
}
