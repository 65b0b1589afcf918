/* SPDX-License-Identifier: GPL-2.0 */
/*
 * CLK and SDI on GPIOs. The caller serializes all calls, and they sleep unless
 * stp_bitbang_is_atomic(). Those that return an int give 0 or a GPIO's error.
 */
#ifndef LEDS_STP_BITBANG_H
#define LEDS_STP_BITBANG_H

#include "pin.h"

/**
 * struct stp_bitbang - the two pins
 * @clk: CLK, which rests low
 * @sdi: the first chip's SDI
 * @half_clock_ns: the delay before each edge, or 0 if a GPIO write is slow enough
 * @clk_may_be_high: a write failed in the middle of a pulse
 */
struct stp_bitbang {
	struct stp_pin clk;
	struct stp_pin sdi;
	unsigned int half_clock_ns;
	bool clk_may_be_high;
};

/**
 * stp_bitbang_init() - take two pins, without touching them
 * @bitbang: the result
 * @clk: CLK
 * @sdi: SDI
 * @half_clock_ns: the shortest half period that the chips allow
 */
void stp_bitbang_init(struct stp_bitbang *bitbang, struct stp_pin clk, struct stp_pin sdi,
		      unsigned int half_clock_ns);

/**
 * stp_bitbang_start() - drive both pins low, and drop the delays if they are needless
 * @bitbang: the pins
 *
 * Context: Probe.
 * Return: 0 or an error.
 */
int stp_bitbang_start(struct stp_bitbang *bitbang);

/**
 * stp_bitbang_shift() - shift a frame in, highest output first
 * @bitbang: the pins
 * @frame: the bitmap
 * @nr_outputs: its size
 * @interrupted: an earlier call may have been cut off, with CLK high
 *
 * Return: 0 or an error.
 */
int stp_bitbang_shift(struct stp_bitbang *bitbang, const unsigned long *frame,
		      unsigned int nr_outputs, bool interrupted);

/**
 * stp_bitbang_clock() - give some clocks with SDI at one level
 * @bitbang: the pins
 * @sdi: the level
 * @count: the number of clocks
 *
 * Return: 0 or an error.
 */
int stp_bitbang_clock(struct stp_bitbang *bitbang, bool sdi, unsigned int count);

static inline bool stp_bitbang_is_atomic(const struct stp_bitbang *bitbang)
{
	return stp_pin_is_atomic(&bitbang->clk) && stp_pin_is_atomic(&bitbang->sdi);
}

#endif
