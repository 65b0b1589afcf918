/* SPDX-License-Identifier: GPL-2.0 */
/* A second reading of the chain's text files: slow, and built from the kernel's string helpers. */
#ifndef LEDS_STP_TESTS_PARSE_REFERENCE_H
#define LEDS_STP_TESTS_PARSE_REFERENCE_H

#include <linux/types.h>

#define STP_REFERENCE_CELLS	136
#define STP_REFERENCE_TEXT	256

/**
 * struct stp_reading - what a text means
 * @malformed: it breaks the grammar
 * @too_large: it has a number that is out of range
 * @number: the value of a number
 * @named: by cell, whether a mask has it set or an update names it
 * @levels: by cell, the brightness that an update gives it
 */
struct stp_reading {
	bool malformed;
	bool too_large;
	unsigned int number;
	bool named[STP_REFERENCE_CELLS];
	u8 levels[STP_REFERENCE_CELLS];
};

/* These take less than STP_REFERENCE_TEXT bytes, and a reading that is all zeros. */
void stp_reference_mask(const char *buf, size_t len, unsigned int nr_cells,
			struct stp_reading *reading);
void stp_reference_number(const char *buf, size_t len, struct stp_reading *reading);
void stp_reference_update(const char *buf, size_t len, unsigned int nr_cells,
			  struct stp_reading *reading);

#endif
