// SPDX-License-Identifier: GPL-2.0
#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/string.h>

#include "config.h"
#include "echo.h"
#include "pack.h"
#include "readback.h"

static int stp_readback_exchange(struct stp_readback *readback, u8 *bytes, unsigned int len)
{
	return readback->stepper->ops->exchange(readback->stepper, bytes, len);
}

int stp_readback_load(struct stp_readback *readback, const unsigned long *frame)
{
	if (frame)
		stp_pack(readback->samples, frame, readback->len);
	else
		memset(readback->samples, 0, readback->len);

	return stp_readback_exchange(readback, readback->samples, readback->len);
}

int stp_readback_flush(struct stp_readback *readback, bool first_bit)
{
	unsigned int i, len = readback->len + STP_MARKER_BYTES;
	int ret;

	for (i = 0; i < len; i++)
		readback->samples[i] = stp_echo_byte(i);
	readback->samples[0] |= first_bit << 7;

	ret = stp_readback_exchange(readback, readback->samples, len);
	if (ret)
		return ret;

	readback->problem = stp_echo_check(readback->samples, readback->len);
	return readback->problem ? -EILSEQ : 0;
}

int stp_readback_latch(struct stp_readback *readback)
{
	struct stp_stepper *stepper = readback->stepper;
	int rise = stepper->ops->set_le(stepper, true);
	int fall = stepper->ops->set_le(stepper, false);

	return fall ? fall : rise;
}

int stp_readback_blank(struct stp_readback *readback)
{
	int ret;

	ret = readback->stepper->ops->set_le(readback->stepper, false);
	if (ret)
		return ret;

	ret = stp_readback_flush(readback, false);
	if (ret)
		return ret;

	return stp_readback_latch(readback);
}

int stp_readback_measure(struct stp_readback *readback, unsigned long *content)
{
	unsigned int count, nr_outputs = readback->len * BITS_PER_BYTE;
	struct stp_stepper *stepper = readback->stepper;
	enum stp_echo_match match = STP_ECHO_NONE;
	u64 window = 0;
	int ret;
	u8 byte;

	for (count = 0; match == STP_ECHO_NONE; count++) {
		if (count == STP_MAX_OUTPUTS / BITS_PER_BYTE + STP_MARKER_BYTES)
			return 0;

		byte = stp_echo_byte(count);
		ret = stp_readback_exchange(readback, &byte, 1);
		if (ret)
			return ret;

		if (count < readback->len)
			readback->samples[count] = byte;
		window = window << BITS_PER_BYTE | byte;
		match = stp_echo_match(window);
	}

	stp_echo_decode(content, readback->samples, nr_outputs, false);

	/* The highest output's bit had left SDO before the first sample, so it reads as 0. */
	if (match == STP_ECHO_AHEAD) {
		if (!stepper->ops->sample_late)
			return 0;
		stepper->ops->sample_late(stepper);
		bitmap_shift_right(content, content, 1, nr_outputs);
	}
	return (count - STP_MARKER_BYTES) * BITS_PER_BYTE;
}

int stp_readback_init(struct stp_readback *readback, struct device *dev,
		      const struct stp_config *config, struct stp_stepper *stepper)
{
	readback->stepper = stepper;
	readback->len = config->nr_outputs / BITS_PER_BYTE;
	readback->samples = devm_kzalloc(dev, readback->len + STP_MARKER_BYTES, GFP_KERNEL);

	return readback->samples ? 0 : -ENOMEM;
}
