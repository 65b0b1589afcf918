// SPDX-License-Identifier: GPL-2.0
#include <linux/delay.h>
#include <linux/irqflags.h>

#include "mode.h"

/* OE is low for one clock of a key. To enter, LE is high for another. */
#define STP_KEY_CLOCKS		5
#define STP_KEY_OE_CLOCK	1
#define STP_KEY_LE_CLOCK	3

/* The bits that a test shifts in, and that a loaded result overwrites. */
#define STP_TEST_BITS		0x06

static int stp_mode_clock(struct stp_mode *mode, bool sdi, unsigned int count)
{
	return mode->stepper->ops->clock(mode->stepper, sdi, count);
}

static int stp_mode_set_pins(struct stp_mode *mode, bool oe_on, bool le_high)
{
	int ret = stp_oe_force(mode->oe, oe_on);

	if (ret)
		return ret;
	return mode->stepper->ops->set_le(mode->stepper, le_high);
}

static int stp_mode_key_clock(struct stp_mode *mode, bool oe_on, bool le_high)
{
	int ret = stp_mode_set_pins(mode, oe_on, le_high);

	if (ret)
		return ret;
	return stp_mode_clock(mode, false, 1);
}

/* If an earlier try failed but did clock, one more clock does no harm. */
static int stp_mode_finish_key(struct stp_mode *mode)
{
	int ret;

	mode->key = STP_KEY_LAST_CLOCK;
	ret = stp_mode_key_clock(mode, false, false);
	if (ret)
		return ret;

	mode->key = STP_KEY_NONE;
	mode->detecting = !mode->detecting;
	return 0;
}

int stp_mode_toggle(struct stp_mode *mode)
{
	unsigned int i;
	int ret;

	mode->key = STP_KEY_PARTIAL;
	for (i = 0; i < STP_KEY_CLOCKS - 1; i++) {
		ret = stp_mode_key_clock(mode, i == STP_KEY_OE_CLOCK,
					 !mode->detecting && i == STP_KEY_LE_CLOCK);
		if (ret)
			return ret;
	}
	return stp_mode_finish_key(mode);
}

static int stp_mode_test_clocks(struct stp_mode *mode)
{
	int ret;

	ret = stp_oe_force(mode->oe, true);
	if (ret)
		return ret;

	ret = stp_mode_clock(mode, true, 2);
	if (ret)
		return ret;

	ndelay(mode->detect_ns);
	return stp_mode_clock(mode, false, 1);
}

/* In either mode this also spoils a partial key, since no key has OE low twice. */
int stp_mode_test(struct stp_mode *mode)
{
	/* The outputs under test are lit meanwhile, so let nothing stretch it. */
	bool atomic = !IS_ENABLED(CONFIG_PREEMPT_RT) && mode->stepper->atomic_clock &&
		      stp_oe_is_atomic(mode->oe);
	unsigned long flags = 0;
	int ret, darken;

	ret = stp_mode_clock(mode, true, 0);
	if (ret)
		return ret;

	mode->key = STP_KEY_PARTIAL;
	if (atomic)
		local_irq_save(flags);
	ret = stp_mode_test_clocks(mode);
	darken = stp_oe_force(mode->oe, false);
	if (atomic)
		local_irq_restore(flags);
	if (darken || ret)
		return darken ? darken : ret;

	mode->key = STP_KEY_NONE;
	return 0;
}

bool stp_mode_test_loaded(const struct stp_mode *mode)
{
	return stp_readback_nearest(mode->readback) != STP_TEST_BITS;
}

/* A test with zeros latched lights nothing, and needs no key. */
int stp_mode_find_out(struct stp_mode *mode)
{
	int ret;

	mode->in_doubt = true;
	ret = stp_oe_force(mode->oe, false);
	if (!ret)
		ret = stp_readback_blank(mode->readback);
	if (!ret)
		ret = stp_mode_test(mode);
	if (!ret)
		ret = stp_readback_flush(mode->readback, false);
	if (!ret)
		mode->detecting = stp_mode_test_loaded(mode);

	/* If SDO does not answer, the mode that was last known is the best guess. */
	if (ret && ret != -EILSEQ)
		return ret;

	mode->in_doubt = false;
	return 0;
}

static int stp_mode_clear_partial_key(struct stp_mode *mode)
{
	int ret;

	if (mode->key == STP_KEY_LAST_CLOCK)
		return stp_mode_finish_key(mode);
	if (mode->key == STP_KEY_NONE)
		return 0;

	ret = mode->stepper->ops->set_le(mode->stepper, false);
	if (ret)
		return ret;
	return stp_mode_test(mode);
}

static int stp_mode_resume(struct stp_mode *mode)
{
	int ret;

	ret = stp_mode_set_pins(mode, false, false);
	if (!ret)
		ret = stp_readback_load(mode->readback, NULL);
	if (!ret)
		ret = stp_readback_latch(mode->readback);
	if (!ret)
		ret = stp_mode_toggle(mode);
	return ret;
}

/* Another device's clocks may have finished or spoilt a key. */
static int stp_mode_note_error(struct stp_mode *mode, int error)
{
	if (error == -EBUSY && mode->key != STP_KEY_NONE)
		mode->in_doubt = true;
	return error;
}

int stp_mode_restore(struct stp_mode *mode, int error)
{
	int ret;

	stp_mode_note_error(mode, error);

	ret = stp_mode_clear_partial_key(mode);
	if (!ret && mode->in_doubt)
		ret = stp_mode_find_out(mode);
	if (!ret && mode->detecting)
		ret = stp_mode_resume(mode);
	return stp_mode_note_error(mode, ret);
}
