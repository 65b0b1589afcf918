// SPDX-License-Identifier: GPL-2.0
#include <linux/bits.h>
#include <linux/delay.h>

#include "pin.h"
#include "stepper.h"

int stp_stepper_exchange_on_pin(struct stp_stepper *stepper, const struct stp_pin *sdo,
				unsigned int delay_ns, u8 *bytes, unsigned int len)
{
	unsigned int i;
	int sample, ret;
	u8 *byte;

	for (i = 0; i < len * BITS_PER_BYTE; i++) {
		byte = &bytes[i / BITS_PER_BYTE];

		ndelay(delay_ns);
		sample = stp_pin_read(sdo);
		if (sample < 0)
			return sample;

		ret = stepper->ops->clock(stepper, *byte & BIT(7), 1);
		if (ret)
			return ret;
		*byte = *byte << 1 | sample;
	}
	return 0;
}
