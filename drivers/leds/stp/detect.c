// SPDX-License-Identifier: GPL-2.0
#include <linux/bitmap.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/seq_file.h>

#include "bus.h"
#include "config.h"
#include "detect.h"
#include "echo.h"
#include "mode.h"
#include "oe.h"
#include "readback.h"

/* A scan is ended at once, before another device's clocks can complete a partial key. */
#define STP_END_TRIES		3
/* Probe waits this long for a gap in another device's messages. */
#define STP_INSPECT_TRIES	20
#define STP_INSPECT_PAUSE_US	1000

enum stp_alignment {
	STP_ALIGNMENT_UNKNOWN,
	STP_ALIGNMENT_EARLY,
	STP_ALIGNMENT_LATE,
};

/**
 * struct stp_detect - a chain whose SDO can be read
 * @dev: the chain's device
 * @config: its description
 * @stepper: its bus
 * @oe: its OE
 * @readback: whole passes
 * @mode: the chips' mode
 * @alignment: whether the first result is on SDO before the first clock or after it
 * @scans: how many were begun
 * @sound: bitmap of the last result
 */
struct stp_detect {
	struct device *dev;
	const struct stp_config *config;
	struct stp_stepper *stepper;
	struct stp_oe *oe;
	struct stp_readback readback;
	struct stp_mode mode;
	enum stp_alignment alignment;
	u32 scans;
	unsigned long sound[];
};

static int stp_detect_begin(struct stp_detect *detect)
{
	struct stp_stepper *stepper = detect->stepper;

	return stepper->ops->begin ? stepper->ops->begin(stepper) : 0;
}

static void stp_detect_end(struct stp_detect *detect)
{
	if (detect->stepper->ops->end)
		detect->stepper->ops->end(detect->stepper);
}

/* @error is what came of the steps so far. The result is that of the restoring alone. */
static int stp_detect_restore(struct stp_detect *detect, int error, unsigned int tries)
{
	int ret = stp_mode_restore(&detect->mode, error);

	while (ret && --tries)
		ret = stp_mode_restore(&detect->mode, 0);

	stp_oe_force(detect->oe, false);
	return ret;
}

bool stp_detect_is_pending(const struct stp_detect *detect)
{
	return detect && !stp_mode_is_normal(&detect->mode);
}

int stp_detect_recover(struct stp_detect *detect)
{
	int ret = stp_detect_begin(detect);

	if (ret)
		return ret;

	ret = stp_detect_restore(detect, 0, 1);
	stp_detect_end(detect);
	return ret;
}

void stp_detect_power_lost(struct stp_detect *detect)
{
	if (detect)
		stp_mode_reset(&detect->mode);
}

/* Tests @pattern, or no output for NULL. It starts and ends with zeros latched, for the keys. */
static int stp_detect_pass(struct stp_detect *detect, const unsigned long *pattern, bool first_bit)
{
	struct stp_readback *readback = &detect->readback;
	int ret;

	ret = stp_mode_toggle(&detect->mode);
	if (!ret)
		ret = stp_readback_load(readback, pattern);
	if (!ret)
		ret = stp_readback_latch(readback);
	if (!ret)
		ret = stp_mode_test(&detect->mode);
	if (!ret)
		ret = stp_readback_flush(readback, first_bit);
	if (!ret)
		ret = stp_readback_latch(readback);
	if (!ret)
		ret = stp_mode_toggle(&detect->mode);
	return ret;
}

/*
 * The datasheets leave open whether the first result is on SDO before the
 * first read clock or after it. If before, the sample that follows the results
 * repeats the first bit shifted in. If after, it is the last result. Two passes
 * with opposite first bits tell, and they need no output on.
 */
static int stp_detect_find_alignment(struct stp_detect *detect, const char **problem)
{
	const u8 *samples = stp_readback_samples(&detect->readback);
	bool after[2];
	int bit, ret;

	for (bit = 0; bit < 2; bit++) {
		ret = stp_detect_pass(detect, NULL, bit);
		if (ret)
			return ret;

		if (!stp_mode_test_loaded(&detect->mode)) {
			*problem = "the chips ignored the key: wrong part, or OE not wired";
			return -EIO;
		}
		after[bit] = stp_echo_sample(samples, detect->config->nr_outputs);
	}

	if (after[0] && !after[1]) {
		*problem = "SDO gave contradictory results";
		return -EIO;
	}

	detect->alignment = after[0] == after[1] ? STP_ALIGNMENT_LATE : STP_ALIGNMENT_EARLY;
	return 0;
}

static int stp_detect_run(struct stp_detect *detect, const char **problem)
{
	const struct stp_config *config = detect->config;
	int ret;

	/* Blanking also shows that SDO works, before any key is sent. */
	ret = stp_oe_force(detect->oe, false);
	if (!ret)
		ret = stp_readback_blank(&detect->readback);
	if (!ret && detect->alignment == STP_ALIGNMENT_UNKNOWN)
		ret = stp_detect_find_alignment(detect, problem);
	if (!ret)
		ret = stp_detect_pass(detect, config->led_outputs, false);
	if (ret)
		return ret;

	stp_echo_decode(detect->sound, stp_readback_samples(&detect->readback), config->nr_outputs,
			detect->alignment == STP_ALIGNMENT_LATE);
	return 0;
}

static int stp_detect_try_scan(struct stp_detect *detect, const char **problem)
{
	int ret, restored;

	ret = stp_detect_is_pending(detect) ? stp_detect_recover(detect) : 0;
	if (!ret)
		ret = stp_detect_begin(detect);
	if (ret)
		return ret;

	ret = stp_detect_run(detect, problem);
	if (ret == -EILSEQ) {
		*problem = stp_readback_problem(&detect->readback);
		ret = -EIO;
	}

	restored = stp_detect_restore(detect, ret, STP_END_TRIES);
	stp_detect_end(detect);
	return ret ? ret : restored;
}

void stp_detect_scan(struct stp_detect *detect, struct stp_scan *scan)
{
	detect->scans++;
	*scan = (struct stp_scan) { .problem = "bus error", .sound = detect->sound };
	scan->status = stp_detect_try_scan(detect, &scan->problem);
	if (scan->status == -EBUSY)
		scan->problem = "another device used the bus meanwhile";
}

const char *stp_detect_lacks(const struct stp_detect *detect)
{
	return detect->stepper->clock_lacks;
}

static bool stp_detect_can_send_keys(const struct stp_detect *detect)
{
	const struct stp_config *config = detect->config;

	return config->part->detect_ns && (config->has_pwm || config->has_oe_gpio) &&
	       !config->oe_behind_bus && !stp_detect_lacks(detect);
}

/* Returns the measured length or an error, and clears @trusted if @content is rubbish. */
static int stp_detect_measure(struct stp_detect *detect, unsigned long *content, bool *trusted)
{
	const struct stp_config *config = detect->config;
	bool lit = stp_oe_duty(detect->oe) > config->dimmer_max / 2;
	int length, ret;

	length = stp_readback_measure(&detect->readback, content);
	if (!stp_detect_can_send_keys(detect))
		return length;

	/* In detection mode, clocks with OE low load results and do not shift. */
	if (lit && length)
		return length;
	if (lit) {
		*trusted = false;
		ret = stp_oe_force(detect->oe, false);
		length = ret ? ret : stp_readback_measure(&detect->readback, content);
	}
	if (length != config->nr_outputs || !stp_detect_can_send_keys(detect))
		return length;

	ret = stp_mode_find_out(&detect->mode);
	if (!ret && stp_detect_is_pending(detect)) {
		dev_info(detect->dev, "the chips were left in detection mode\n");
		*trusted = false;
	}

	ret = stp_detect_restore(detect, ret, STP_END_TRIES);
	return ret ? ret : length;
}

static void stp_detect_report_length(struct stp_detect *detect, int length)
{
	const struct stp_config *config = detect->config;

	if (length == -EBUSY)
		dev_info(detect->dev, "another device uses the bus, cannot measure the chain\n");
	else if (!length)
		dev_warn(detect->dev, "SDO is dead or stuck, cannot measure the chain\n");
	else if (length != config->nr_outputs)
		dev_warn(detect->dev,
			 "measured %u chips (%d outputs), but st,chips or #daisy-chained-devices is %u\n",
			 DIV_ROUND_UP(length, config->part->outputs), length, config->nr_chips);
}

/* Returns the measured length or an error. */
static int stp_detect_try_inspect(struct stp_detect *detect, unsigned long *content, bool *trusted)
{
	int length, ret;

	ret = stp_detect_begin(detect);
	if (ret)
		return ret;

	length = stp_detect_measure(detect, content, trusted);
	if (length != detect->config->nr_outputs)
		*trusted = false;

	/* A plain chip select is about to latch whatever the register holds. */
	if (length >= 0)
		ret = stp_readback_load(&detect->readback, *trusted ? content : NULL);
	stp_detect_end(detect);
	return ret ? ret : length;
}

int stp_detect_inspect(struct stp_detect *detect, unsigned long *content)
{
	bool trusted = stp_oe_duty(detect->oe);
	unsigned int tries = STP_INSPECT_TRIES;
	int length, ret;

	ret = stp_oe_hold(detect->oe);
	if (ret)
		return ret;

	while ((length = stp_detect_try_inspect(detect, content, &trusted)) == -EBUSY && --tries)
		fsleep(STP_INSPECT_PAUSE_US);
	stp_oe_release(detect->oe);
	if (length < 0 && length != -EBUSY)
		return length;

	/* No key has been sent yet, so the mode is no more in doubt than it was before. */
	if (length == -EBUSY && !stp_mode_is_detecting(&detect->mode))
		stp_mode_reset(&detect->mode);

	stp_detect_report_length(detect, length);
	return trusted && length > 0;
}

void stp_detect_show(const struct stp_detect *detect, struct seq_file *file)
{
	static const char * const alignments[] = {
		[STP_ALIGNMENT_UNKNOWN] = "unknown",
		[STP_ALIGNMENT_EARLY] = "early",
		[STP_ALIGNMENT_LATE] = "late",
	};

	seq_printf(file, "scans: %u\n", detect->scans);
	seq_printf(file, "alignment: %s\n", alignments[detect->alignment]);
	seq_printf(file, "sound: %*pb\n", detect->config->nr_outputs, detect->sound);
}

struct stp_detect *stp_detect_create(struct device *dev, const struct stp_config *config,
				     struct stp_bus *bus, struct stp_oe *oe)
{
	struct stp_detect *detect;
	int ret;

	if (!bus->stepper)
		return NULL;

	detect = devm_kzalloc(dev, struct_size(detect, sound, BITS_TO_LONGS(config->nr_outputs)),
			      GFP_KERNEL);
	if (!detect)
		return ERR_PTR(-ENOMEM);

	ret = stp_readback_init(&detect->readback, dev, config, bus->stepper);
	if (ret)
		return ERR_PTR(ret);

	detect->dev = dev;
	detect->config = config;
	detect->stepper = bus->stepper;
	detect->oe = oe;
	stp_mode_init(&detect->mode, bus->stepper, &detect->readback, oe, config->part->detect_ns);
	return detect;
}
