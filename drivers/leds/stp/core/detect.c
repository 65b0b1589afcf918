// SPDX-License-Identifier: GPL-2.0
/*
 * All that SDO can tell: the chain's length, what a boot loader left in it, and
 * which LEDs are faulty.
 *
 * A key of five clocks takes the chips into detection mode, and another takes
 * them out. The datasheets forbid the same key twice in a row, so the mode is
 * tracked through every failure.
 *
 * A scan is a series of slices. Each tests one group of LEDs in one row, and begins and
 * ends in normal mode, so the picture can come back and the scan can be dropped after any.
 */

#include <linux/irqflags.h>
#include <linux/seq_file.h>

#include "core.h"

/* OE is low for one clock of a key. To enter, LE is high for another. */
#define STP_KEY_CLOCKS		5
#define STP_KEY_OE_CLOCK	1
#define STP_KEY_LE_CLOCK	3

/* The bits that a test shifts in, and that a loaded result overwrites. */
#define STP_TEST_BITS		0x06

/* A scan is ended at once, before another device's clocks can complete a partial key. */
#define STP_END_TRIES		3

static int stp_detect_begin(struct stp_chain *chain)
{
	return chain->step->begin ? chain->step->begin(chain) : 0;
}

static void stp_detect_end(struct stp_chain *chain)
{
	if (chain->step->end)
		chain->step->end(chain);
}

/* Shifts a frame in, or zeros for NULL. */
static int stp_detect_load(struct stp_chain *chain, const unsigned long *frame)
{
	struct stp_detect *detect = chain->detect;

	if (frame)
		stp_pack(detect->samples, frame, detect->len);
	else
		memset(detect->samples, 0, detect->len);

	return chain->step->exchange(chain, detect->samples, detect->len);
}

/* Reads the register, and fills it with zeros. It is -EILSEQ if the marker gets lost. */
static int stp_detect_read(struct stp_chain *chain, bool first_bit)
{
	struct stp_detect *detect = chain->detect;
	unsigned int i, len = detect->len + STP_MARKER_BYTES;
	int ret;

	for (i = 0; i < len; i++)
		detect->samples[i] = stp_readback_byte(i);
	detect->samples[0] |= first_bit << 7;

	ret = chain->step->exchange(chain, detect->samples, len);
	if (ret)
		return ret;

	detect->problem = stp_readback_check(detect->samples, detect->len);
	return detect->problem ? -EILSEQ : 0;
}

static int stp_detect_latch(struct stp_chain *chain)
{
	return stp_latch_pulse(chain, chain->step->set_le);
}

static int stp_detect_set_pins(struct stp_chain *chain, bool oe_on, bool le_high)
{
	return stp_oe_force(chain, oe_on) ?: chain->step->set_le(chain, le_high);
}

/* Latches zeros with OE off. This also shows that SDO works. */
static int stp_detect_blank(struct stp_chain *chain)
{
	return stp_detect_set_pins(chain, false, false) ?: stp_detect_read(chain, false) ?:
	       stp_detect_latch(chain);
}

static int stp_detect_key_clock(struct stp_chain *chain, bool oe_on, bool le_high)
{
	return stp_detect_set_pins(chain, oe_on, le_high) ?: chain->step->clock(chain, false, 1);
}

/* If an earlier try failed but did clock, one more clock does no harm. */
static int stp_detect_finish_key(struct stp_chain *chain)
{
	struct stp_detect *detect = chain->detect;
	int ret;

	detect->key = STP_KEY_LAST_CLOCK;
	ret = stp_detect_key_clock(chain, false, false);
	if (ret)
		return ret;

	detect->key = STP_KEY_NONE;
	detect->detecting = !detect->detecting;
	return 0;
}

/* Sends whichever key is due. Both light what is latched, so that should be zeros. */
static int stp_detect_send_key(struct stp_chain *chain)
{
	struct stp_detect *detect = chain->detect;
	unsigned int i;
	int ret = 0;

	detect->key = STP_KEY_PARTIAL;
	for (i = 0; !ret && i < STP_KEY_CLOCKS - 1; i++)
		ret = stp_detect_key_clock(chain, i == STP_KEY_OE_CLOCK,
					   !detect->detecting && i == STP_KEY_LE_CLOCK);
	return ret ?: stp_detect_finish_key(chain);
}

/*
 * Lights what is latched for three clocks, which in detection mode loads the
 * result. In either mode it spoils a partial key, since no key has OE low twice.
 */
static int stp_detect_test(struct stp_chain *chain)
{
	unsigned long flags = 0;
	bool atomic;
	int ret;

	ret = chain->step->clock(chain, true, 0);
	if (ret)
		return ret;

	/* The outputs under test are lit meanwhile, so let nothing stretch it. */
	atomic = !IS_ENABLED(CONFIG_PREEMPT_RT) && stp_pin_is_atomic(&chain->gpio->clk) &&
		 stp_pin_is_atomic(&chain->gpio->sdi) && stp_pin_is_atomic(&chain->oe->pin);
	chain->detect->key = STP_KEY_PARTIAL;
	if (atomic)
		local_irq_save(flags);
	ret = stp_oe_force(chain, true) ?: chain->step->clock(chain, true, 2);
	if (!ret) {
		/* OE may be what switches a row, which then needs time to settle. */
		ndelay(chain->config.part->detect_ns + chain->config.blanking_ns);
		ret = chain->step->clock(chain, false, 1);
	}
	ret = stp_oe_force(chain, false) ?: ret;
	if (atomic)
		local_irq_restore(flags);

	if (!ret)
		chain->detect->key = STP_KEY_NONE;
	return ret;
}

/* After a test with zeros latched and a read: whether it loaded a result, or only shifted. */
static bool stp_detect_test_loaded(const struct stp_detect *detect)
{
	return detect->samples[detect->len - 1] != STP_TEST_BITS;
}

/* A test with zeros latched lights nothing, and needs no key. */
static int stp_detect_find_mode(struct stp_chain *chain)
{
	struct stp_detect *detect = chain->detect;
	int ret;

	detect->in_doubt = true;
	ret = stp_detect_blank(chain) ?: stp_detect_test(chain) ?: stp_detect_read(chain, false);
	if (!ret)
		detect->detecting = stp_detect_test_loaded(detect);

	/* If SDO does not answer, the mode that was last known is the best guess. */
	if (ret && ret != -EILSEQ)
		return ret;

	detect->in_doubt = false;
	return 0;
}

static int stp_detect_try_normal_mode(struct stp_chain *chain)
{
	struct stp_detect *detect = chain->detect;
	int ret = 0;

	if (detect->key == STP_KEY_LAST_CLOCK)
		ret = stp_detect_finish_key(chain);
	else if (detect->key == STP_KEY_PARTIAL)
		ret = chain->step->set_le(chain, false) ?: stp_detect_test(chain);

	if (!ret && detect->in_doubt)
		ret = stp_detect_find_mode(chain);
	if (ret || !detect->detecting)
		return ret;

	return stp_detect_set_pins(chain, false, false) ?: stp_detect_load(chain, NULL) ?:
	       stp_detect_latch(chain) ?: stp_detect_send_key(chain);
}

/* Another device's clocks may have finished or spoilt a key. */
static void stp_detect_note_error(struct stp_detect *detect, int error)
{
	if (error == -EBUSY && detect->key != STP_KEY_NONE)
		detect->in_doubt = true;
}

/* Gets to normal mode with OE off, after steps that ended in @error. That is not returned. */
static int stp_detect_restore(struct stp_chain *chain, int error, unsigned int tries)
{
	int ret;

	stp_detect_note_error(chain->detect, error);
	do {
		ret = stp_detect_try_normal_mode(chain);
		stp_detect_note_error(chain->detect, ret);
	} while (ret && --tries);

	stp_oe_force(chain, false);
	return ret;
}

/* Whether a scan is running, or could not be ended. This suits any context. */
bool stp_detect_is_pending(struct stp_chain *chain)
{
	struct stp_detect *detect = chain->detect;

	return detect->detecting || detect->in_doubt || detect->key != STP_KEY_NONE;
}

/* Has to come before any frame. If there was a scan to end, OE is left off. */
int stp_detect_recover(struct stp_chain *chain)
{
	int ret;

	if (!stp_detect_is_pending(chain))
		return 0;

	ret = stp_detect_begin(chain);
	if (ret)
		return ret;

	ret = stp_detect_restore(chain, 0, 1);
	stp_detect_end(chain);
	return ret;
}

/* Takes the chips to be in normal mode, as they are after a loss of power. */
void stp_detect_reset_mode(struct stp_chain *chain)
{
	chain->detect->detecting = false;
	chain->detect->in_doubt = false;
	chain->detect->key = STP_KEY_NONE;
}

/* Tests @pattern, or no output for NULL. It starts and ends with zeros latched, for the keys. */
static int stp_detect_pass(struct stp_chain *chain, const unsigned long *pattern, bool first_bit)
{
	return stp_detect_send_key(chain) ?:
	       stp_detect_load(chain, pattern) ?: stp_detect_latch(chain) ?:
	       stp_detect_test(chain) ?:
	       stp_detect_read(chain, first_bit) ?: stp_detect_latch(chain) ?:
	       stp_detect_send_key(chain);
}

/*
 * The datasheets leave open whether the first result is on SDO before the
 * first read clock or after it. If before, the sample that follows the results
 * repeats the first bit shifted in. If after, it is the last result. Two passes
 * with opposite first bits tell, and they need no output on.
 */
static int stp_detect_find_alignment(struct stp_chain *chain)
{
	struct stp_detect *detect = chain->detect;
	bool after[2];
	int bit, ret;

	for (bit = 0; bit < 2; bit++) {
		ret = stp_detect_pass(chain, NULL, bit);
		if (ret)
			return ret;

		if (!stp_detect_test_loaded(detect)) {
			detect->problem = "the chips ignored the key: wrong part, or OE not wired";
			return -EILSEQ;
		}
		after[bit] = stp_readback_sample(detect->samples, chain->config.nr_outputs);
	}

	if (after[0] && !after[1]) {
		detect->problem = "SDO gave contradictory results";
		return -EILSEQ;
	}

	detect->alignment = after[0] == after[1] ? STP_ALIGNMENT_LATE : STP_ALIGNMENT_EARLY;
	return 0;
}

/* Returns the next cell to test from @first on, or one past the last. */
static unsigned int stp_detect_next_cell(struct stp_chain *chain, const struct stp_slice *slice,
					 unsigned int first)
{
	unsigned int nr_cells = chain->config.nr_cells;

	if (!slice->cells)
		return nr_cells;
	return find_next_and_bit(slice->cells, chain->config.fitted, nr_cells, first);
}

/* Tests as many of the next LEDs as their supply can power, if they are in one row. */
static int stp_detect_test_group(struct stp_chain *chain, const struct stp_slice *slice)
{
	struct stp_detect *detect = chain->detect;
	unsigned int first = stp_detect_next_cell(chain, slice, detect->next);
	unsigned int cell, count = 0, nr_outputs = chain->config.nr_outputs;
	unsigned int row = first / nr_outputs, base = row * nr_outputs;
	unsigned int end = min(base + nr_outputs, chain->config.nr_cells);
	int ret = 0;

	bitmap_zero(detect->group, nr_outputs);
	for (cell = first; cell < end && count < slice->group_size; count++) {
		__set_bit(cell - base, detect->group);
		cell = stp_detect_next_cell(chain, slice, cell + 1);
	}
	detect->next = cell;
	if (!count)
		return 0;

	if (stp_has_rows(chain)) {
		stp_rows_mark(chain, detect->group, row);
		ret = stp_rows_power(chain, row);
	}
	if (!ret)
		ret = stp_detect_pass(chain, detect->group, false);
	if (stp_has_rows(chain))
		stp_rows_power(chain, STP_NO_ROW);
	if (ret)
		return ret;

	stp_readback_decode(detect->group, detect->samples, nr_outputs,
			    detect->alignment == STP_ALIGNMENT_LATE);
	for (cell = first; count--; cell = stp_detect_next_cell(chain, slice, cell + 1))
		__assign_bit(cell, detect->found, test_bit(cell - base, detect->group));
	return 0;
}

/* Runs one slice, and returns whether the scan has ended. If so, @scan has its outcome. */
bool stp_detect_scan(struct stp_chain *chain, struct stp_scan *scan, const struct stp_slice *slice)
{
	unsigned int nr_cells = chain->config.nr_cells;
	struct stp_detect *detect = chain->detect;
	int ret, restored;

	if (slice->first) {
		detect->scans++;
		detect->next = 0;
		bitmap_copy(detect->found, detect->good, nr_cells);
	}
	scan->problem = "bus error";
	scan->good = detect->good;

	ret = stp_detect_recover(chain) ?: stp_detect_begin(chain);
	if (!ret) {
		ret = stp_detect_blank(chain);
		if (!ret && detect->alignment == STP_ALIGNMENT_UNKNOWN)
			ret = stp_detect_find_alignment(chain);
		else if (!ret)
			ret = stp_detect_test_group(chain, slice);
		if (ret == -EILSEQ) {
			scan->problem = detect->problem;
			ret = -EIO;
		}

		restored = stp_detect_restore(chain, ret, STP_END_TRIES);
		stp_detect_end(chain);
		ret = ret ?: restored;
	}

	scan->status = ret;
	if (ret == -EBUSY)
		scan->problem = "another device used the bus meanwhile";
	scan->changed = !bitmap_equal(detect->good, detect->found, nr_cells);
	if (!ret && detect->next == nr_cells)
		bitmap_copy(detect->good, detect->found, nr_cells);
	return ret || detect->next == nr_cells;
}

/* Returns what the bus would need for scans, in words, or NULL if it has all. */
const char *stp_detect_needs(struct stp_chain *chain)
{
	if (chain->config.nr_bits != chain->config.nr_outputs)
		return "a chain without st,extra-bits";
	if (!IS_ENABLED(CONFIG_SPI_MASTER) || !chain->config.on_spi)
		return chain->step ? NULL : "sdo-gpios";
	return stp_spi_scans_need(chain) ?:
	       chain->config.oe_behind_bus ? "an OE that is not behind the chain's own bus" : NULL;
}

/* Reads the register. Returns its length in outputs, 0 if the marker gets lost, or an error. */
static int stp_detect_measure(struct stp_chain *chain)
{
	unsigned int count, nr_outputs = chain->config.nr_outputs;
	enum stp_readback_match match = STP_READBACK_NONE;
	struct stp_detect *detect = chain->detect;
	u64 window = 0;
	int ret;
	u8 byte;

	for (count = 0; match == STP_READBACK_NONE; count++) {
		if (count == STP_MAX_CELLS / BITS_PER_BYTE + STP_MARKER_BYTES)
			return 0;

		byte = stp_readback_byte(count);
		ret = chain->step->exchange(chain, &byte, 1);
		if (ret)
			return ret;

		if (count < detect->len)
			detect->samples[count] = byte;
		window = window << BITS_PER_BYTE | byte;
		match = stp_readback_match(window);
	}

	stp_readback_decode(detect->group, detect->samples, nr_outputs, false);

	/* The highest output's bit had left SDO before the first sample, so it reads as 0. */
	if (match == STP_READBACK_AHEAD) {
		if (!chain->step->sample_late)
			return 0;
		chain->step->sample_late(chain);
		detect->can_scan &= !stp_detect_needs(chain);
		bitmap_shift_right(detect->group, detect->group, 1, nr_outputs);
	}
	return (count - STP_MARKER_BYTES) * BITS_PER_BYTE;
}

/* Returns the same, and also takes the chips out of a detection mode that a reset left on. */
static int stp_detect_measure_in_any_mode(struct stp_chain *chain)
{
	bool lit = chain->oe->duty > chain->config.dimmer_max / 2;
	struct stp_detect *detect = chain->detect;
	int length, ret;

	/* In detection mode, clocks with OE low load results and do not shift. */
	length = stp_detect_measure(chain);
	if (!stp_can_scan(chain) || (lit && length))
		return length;
	if (lit) {
		detect->trusted = false;
		length = stp_oe_force(chain, false) ?: stp_detect_measure(chain);
	}
	if (length != chain->config.nr_outputs || !stp_can_scan(chain))
		return length;

	ret = stp_detect_find_mode(chain);
	if (!ret && stp_detect_is_pending(chain)) {
		dev_info(chain->dev, "the chips were left in detection mode\n");
		detect->trusted = false;
	}
	return stp_detect_restore(chain, ret, STP_END_TRIES) ?: length;
}

static int stp_detect_try_inspect(struct stp_chain *chain)
{
	struct stp_detect *detect = chain->detect;
	int length, ret;

	ret = stp_detect_begin(chain);
	if (ret)
		return ret;

	length = stp_detect_measure_in_any_mode(chain);
	if (length != chain->config.nr_outputs)
		detect->trusted = false;

	/* A plain chip select is about to latch whatever the register holds. */
	if (length >= 0)
		ret = stp_detect_load(chain, detect->trusted ? detect->group : NULL);
	stp_detect_end(chain);
	return ret ?: length;
}

/*
 * Looks at a chain that has just been found, logs a wrong length, and may leave OE off.
 * Returns 1 if the @content of its register is what was lit, 0 if not, or an error.
 */
int stp_detect_inspect(struct stp_chain *chain, unsigned long *content)
{
	const struct stp_config *config = &chain->config;
	struct stp_detect *detect = chain->detect;
	struct device *dev = chain->dev;
	int length, ret;

	detect->trusted = chain->oe->duty;
	ret = stp_oe_hold(chain);
	if (ret)
		return ret;

	length = stp_retry_while_busy(chain, stp_detect_try_inspect);
	if (stp_samples_pwm(chain))
		stp_pwm_release(chain);
	if (length < 0 && length != -EBUSY)
		return length;

	detect->measured = length;
	bitmap_copy(content, detect->group, config->nr_outputs);

	/* No key has been sent yet, so the mode is no more in doubt than it was before. */
	if (length == -EBUSY && !detect->detecting)
		stp_detect_reset_mode(chain);

	if (length == -EBUSY)
		dev_info(dev, "another device uses the bus, cannot measure the chain\n");
	else if (!length)
		dev_warn(dev, "SDO is dead or stuck, cannot measure the chain\n");
	else if (length != config->nr_outputs)
		dev_warn(dev, "measured %u chips (%d outputs), but st,chips or #daisy-chained-devices is %u\n",
			 DIV_ROUND_UP(length, config->part->outputs), length, config->nr_chips);

	return detect->trusted && length > 0;
}

void stp_detect_print_counters(struct stp_chain *chain, struct seq_file *file)
{
	static const char * const alignments[] = {
		[STP_ALIGNMENT_UNKNOWN] = "unknown",
		[STP_ALIGNMENT_EARLY] = "early",
		[STP_ALIGNMENT_LATE] = "late",
	};
	struct stp_detect *detect = chain->detect;

	if (detect->measured >= 0)
		seq_printf(file, "measured_outputs: %d\n", detect->measured);
	if (!stp_can_scan(chain))
		return;

	seq_printf(file, "scans: %u\n", detect->scans);
	seq_printf(file, "alignment: %s\n", alignments[detect->alignment]);
	seq_printf(file, "sound: %*pb\n", chain->config.nr_cells, detect->good);
}

/* A chain whose SDO cannot be read gets no chain->detect. */
int stp_detect_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	struct stp_detect *detect;

	if (config->nr_bits != config->nr_outputs || !chain->step)
		return 0;

	detect = devm_kzalloc(chain->dev, sizeof(*detect), GFP_KERNEL);
	if (!detect)
		return -ENOMEM;

	chain->detect = detect;
	detect->can_scan = config->part->detect_ns && !stp_detect_needs(chain) &&
			   (config->has_pwm || config->has_oe_gpio);
	detect->len = config->nr_outputs / BITS_PER_BYTE;
	detect->samples = devm_kzalloc(chain->dev, detect->len + STP_MARKER_BYTES, GFP_KERNEL);
	detect->group = devm_bitmap_zalloc(chain->dev, config->nr_outputs, GFP_KERNEL);
	detect->found = devm_bitmap_zalloc(chain->dev, config->nr_cells, GFP_KERNEL);
	detect->good = devm_bitmap_alloc(chain->dev, config->nr_cells, GFP_KERNEL);
	if (!detect->samples || !detect->group || !detect->found || !detect->good)
		return -ENOMEM;

	bitmap_copy(detect->good, config->fitted, config->nr_cells);
	return 0;
}
