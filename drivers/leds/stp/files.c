// SPDX-License-Identifier: GPL-2.0
#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/minmax.h>
#include <linux/slab.h>

#include "compat.h"
#include "files.h"
#include "input.h"
#include "leds.h"
#include "parse.h"
#include "state.h"

static ssize_t outputs_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_chain *chain = dev_get_drvdata(dev);
	unsigned int nr_outputs = chain->config.nr_outputs;
	DECLARE_BITMAP(lit, STP_MAX_OUTPUTS);
	unsigned long flags;

	flags = stp_state_lock(chain->state);
	stp_state_get_lit(chain->state, lit);
	stp_state_unlock(chain->state, flags);

	bitmap_and(lit, lit, chain->config.led_outputs, nr_outputs);
	return sysfs_emit(buf, "%*pb\n", nr_outputs, lit);
}

static ssize_t outputs_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(dev);
	DECLARE_BITMAP(mask, STP_MAX_OUTPUTS);
	const char *why;
	int ret;

	ret = stp_parse_mask(buf, len, mask, chain->config.nr_outputs, &why);
	if (ret)
		return stp_input_refuse(chain, attr->attr.name, ret, why);

	stp_leds_set_mask(chain->leds, mask);
	ret = stp_worker_flush(chain->worker);
	return ret ? ret : len;
}
static DEVICE_ATTR_RW(outputs);

static ssize_t update_store(struct device *dev, struct device_attribute *attr, const char *buf,
			    size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(dev);
	DECLARE_BITMAP(named, STP_MAX_OUTPUTS);
	const char *why;
	int ret;

	u8 *levels __free(kfree) = kmalloc(chain->config.nr_outputs, GFP_KERNEL);
	if (!levels)
		return -ENOMEM;

	ret = stp_parse_update(buf, len, named, levels, chain->config.nr_outputs, &why);
	if (ret)
		return stp_input_refuse(chain, attr->attr.name, ret, why);

	stp_leds_set_levels(chain->leds, named, levels);
	ret = stp_worker_flush(chain->worker);
	return ret ? ret : len;
}
static DEVICE_ATTR_WO(update);

static ssize_t refresh_interval_ms_show(struct device *dev, struct device_attribute *attr,
					char *buf)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", stp_worker_get_interval(chain->worker, STP_JOB_REFRESH));
}

static ssize_t refresh_interval_ms_store(struct device *dev, struct device_attribute *attr,
					 const char *buf, size_t len)
{
	return stp_input_store_interval(dev, attr, STP_JOB_REFRESH, buf, len);
}
static DEVICE_ATTR_RW(refresh_interval_ms);

static ssize_t current_microamp_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", chain->config.microamp);
}
static DEVICE_ATTR_RO(current_microamp);

static ssize_t levels_read(struct file *file, struct kobject *kobj,
			   __bin_const struct bin_attribute *attr, char *buf, loff_t offset,
			   size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));
	const struct stp_config *config = &chain->config;
	unsigned int output = min_t(loff_t, offset, config->nr_outputs);
	unsigned long flags = stp_state_lock(chain->state);
	size_t done;

	for (done = 0; done < len && output < config->nr_outputs; done++, output++)
		buf[done] = test_bit(output, config->led_outputs) ?
			    stp_state_get_shown(chain->state, output) : 0;
	stp_state_unlock(chain->state, flags);

	return done;
}

static ssize_t levels_write(struct file *file, struct kobject *kobj,
			    __bin_const struct bin_attribute *attr, char *buf, loff_t offset,
			    size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));
	unsigned int nr_outputs = chain->config.nr_outputs;
	DECLARE_BITMAP(named, STP_MAX_OUTPUTS);

	if (offset > nr_outputs || len > nr_outputs - offset)
		return stp_input_refuse(chain, attr->attr.name, -EFBIG,
					"it reaches past the chain; seek first, or use pwrite()");

	u8 *levels __free(kfree) = kmalloc(nr_outputs, GFP_KERNEL);
	if (!levels)
		return -ENOMEM;

	memcpy(levels + offset, buf, len);
	bitmap_zero(named, nr_outputs);
	bitmap_set(named, offset, len);

	stp_leds_set_levels(chain->leds, named, levels);
	stp_worker_kick(chain->worker);
	return len;
}

/* Given a size, sysfs would carry out the part of an overlong write that fits. */
static __bin_const BIN_ATTR_RW(levels, 0);

static struct attribute *stp_files_attrs[] = {
	&dev_attr_outputs.attr,
	&dev_attr_update.attr,
	&dev_attr_refresh_interval_ms.attr,
	&dev_attr_current_microamp.attr,
	NULL
};

static __bin_const struct bin_attribute *__bin_const stp_files_bin_attrs[] = {
	&bin_attr_levels,
	NULL
};

static umode_t stp_files_is_visible(struct kobject *kobj, struct attribute *attr, int index)
{
	struct stp_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));

	if (attr == &dev_attr_current_microamp.attr && !chain->config.microamp)
		return 0;
	return attr->mode;
}

static umode_t stp_files_is_bin_visible(struct kobject *kobj,
					__bin_visible_const struct bin_attribute *attr, int index)
{
	struct stp_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));

	return chain->config.has_levels ? attr->attr.mode : 0;
}

const struct attribute_group stp_files_group = {
	.attrs = stp_files_attrs,
	.bin_attrs = stp_files_bin_attrs,
	.is_visible = stp_files_is_visible,
	.is_bin_visible = stp_files_is_bin_visible,
};
