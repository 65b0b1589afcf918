/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Random numbers for the tests. Each case starts from the module's parameter
 * "seed", so a failure repeats whichever other cases run.
 */
#ifndef LEDS_STP_TESTS_RANDOM_H
#define LEDS_STP_TESTS_RANDOM_H

#include <kunit/test.h>

/**
 * stp_random_init() - seed a case; this is the init function of every suite
 * @test: the case, whose private data it takes
 *
 * Return: 0 or -ENOMEM.
 */
int stp_random_init(struct kunit *test);

/**
 * stp_random() - draw a number
 * @test: the case
 * @low: the lowest result
 * @high: the highest result
 *
 * Return: the number.
 */
u32 stp_random(struct kunit *test, u32 low, u32 high);

/**
 * stp_random_bytes() - fill a buffer
 * @test: the case
 * @buf: the buffer
 * @len: its size
 */
void stp_random_bytes(struct kunit *test, void *buf, size_t len);

#endif
