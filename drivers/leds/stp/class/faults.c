// SPDX-License-Identifier: GPL-2.0
/* Scans as user space sees them: sysfs files, poll(), a uevent and the log. */

#include <linux/bitmap.h>
#include <linux/cleanup.h>
#include <linux/kobject.h>
#include <linux/mutex.h>
#include <linux/string.h>

#include "class.h"

struct stp_faults {
	struct ratelimit_state log_limit;	/* a marginal LED may come and go with every scan */
	unsigned long *changed;			/* the verdicts that the last scan changed */
	struct mutex lock;			/* all below, which only the worker writes */
	int status;				/* of the last scan */
	unsigned long *faulty;			/* from the last good one */
	size_t text_len;
	char text[];				/* the same as a list */
};

static size_t stp_faults_text_size(const struct stp_config *config)
{
	return config->nr_cells * strlen("4095,") + 1;
}

static void stp_faults_announce(struct stp_chain *chain)
{
	struct stp_faults *faults = chain->faults;
	unsigned int nr_cells = chain->config.nr_cells;
	unsigned int count = bitmap_weight(faults->faulty, nr_cells);
	char variable[sizeof("FAULTS=4294967295")], list[80];
	char *environment[2] = { variable, NULL };
	struct device *dev = chain->dev;
	bool cut;

	snprintf(variable, sizeof(variable), "FAULTS=%u", count);
	kobject_uevent_env(&dev->kobj, KOBJ_CHANGE, environment);

	if (!__ratelimit(&faults->log_limit))
		return;

	if (!count) {
		dev_info(dev, "no faulty outputs any more\n");
		return;
	}

	if (bitmap_equal(faults->faulty, chain->config.fitted, nr_cells))
		dev_warn(dev, "every LED reads as faulty: check their supply, or lower detect_group_size\n");

	/* A long list is cut after a whole entry. */
	cut = snprintf(list, sizeof(list), "%*pbl", nr_cells, faults->faulty) >= sizeof(list);
	if (cut)
		*strrchr(list, ',') = '\0';
	dev_warn(dev, "faulty outputs: %s%s (%u in all)\n", list, cut ? ",..." : "", count);
}

/* Returns whether the list has changed. */
static bool stp_faults_store(struct stp_chain *chain, const struct stp_scan *scan)
{
	const struct stp_config *config = &chain->config;
	struct stp_faults *faults = chain->faults;
	unsigned int nr_cells = config->nr_cells;

	guard(mutex)(&faults->lock);

	faults->status = scan->status;
	if (scan->status)
		return false;

	bitmap_andnot(faults->changed, config->fitted, scan->sound, nr_cells);
	bitmap_xor(faults->changed, faults->changed, faults->faulty, nr_cells);
	bitmap_xor(faults->faulty, faults->faulty, faults->changed, nr_cells);
	faults->text_len = scnprintf(faults->text, stp_faults_text_size(config), "%*pbl\n",
				     nr_cells, faults->faulty);
	return !bitmap_empty(faults->changed, nr_cells);
}

void stp_faults_report(struct stp_chain *chain, const struct stp_scan *scan)
{
	struct stp_faults *faults = chain->faults;
	bool new_status = scan->status != faults->status;
	bool new_list = stp_faults_store(chain, scan);

	if (scan->status && (new_status || scan->requested) && __ratelimit(&faults->log_limit))
		dev_err(chain->dev, "scan failed: %s (%pe)\n", scan->problem,
			ERR_PTR(scan->status));

	if (new_status || new_list) {
		sysfs_notify(&chain->dev->kobj, NULL, "faults");
		stp_leds_notify(chain, new_status ? chain->config.led_outputs : faults->changed,
				"fault");
	}
	if (new_list)
		stp_faults_announce(chain);
}

static ssize_t fault_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_led *led = container_of(dev_get_drvdata(dev), struct stp_led, mc.led_cdev);
	struct stp_faults *faults = led->chain->faults;

	guard(mutex)(&faults->lock);

	if (faults->status)
		return faults->status;
	return sysfs_emit(buf, "%d\n", stp_led_is_in(led, faults->faulty));
}
static DEVICE_ATTR_RO(fault);

static struct attribute *stp_fault_attrs[] = {
	&dev_attr_fault.attr,
	NULL
};

static const struct attribute_group stp_fault_group = {
	.attrs = stp_fault_attrs,
};

const struct attribute_group *stp_fault_groups[] = {
	&stp_fault_group,
	NULL
};

/* This is a binary attribute because the list can be longer than a page. */
static ssize_t faults_read(struct file *file, struct kobject *kobj,
			   __bin_const struct bin_attribute *attr, char *buf, loff_t offset,
			   size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));
	struct stp_faults *faults = chain->faults;

	guard(mutex)(&faults->lock);

	if (faults->status)
		return faults->status;
	return memory_read_from_buffer(buf, len, &offset, faults->text, faults->text_len);
}

static __bin_const BIN_ATTR_RO(faults, 0);

static ssize_t detect_store(struct device *dev, struct device_attribute *attr, const char *buf,
			    size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(dev);
	const char *why = "only 1 starts a scan";
	unsigned int value;

	if (stp_parse_number(buf, len, &value, &why) || value != 1)
		return stp_sysfs_refuse(chain, &attr->attr, -EINVAL, why);

	return stp_worker_scan(chain) ?: len;
}
static DEVICE_ATTR_WO(detect);

static ssize_t detect_interval_ms_show(struct device *dev, struct device_attribute *attr,
				       char *buf)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", stp_worker_get_interval(chain, STP_JOB_SCAN));
}

static ssize_t detect_interval_ms_store(struct device *dev, struct device_attribute *attr,
					const char *buf, size_t len)
{
	return stp_sysfs_store_interval(dev, attr, STP_JOB_SCAN, buf, len);
}
static DEVICE_ATTR_RW(detect_interval_ms);

static ssize_t detect_group_size_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(chain->scan_group_size));
}

static ssize_t detect_group_size_store(struct device *dev, struct device_attribute *attr,
				       const char *buf, size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(dev);
	unsigned int size;
	int ret;

	ret = stp_sysfs_number(chain, &attr->attr, buf, len, &size);
	if (ret)
		return ret;
	if (!size)
		return stp_sysfs_refuse(chain, &attr->attr, -EINVAL, "a group needs an output");

	WRITE_ONCE(chain->scan_group_size, min(size, chain->config.nr_outputs));
	return len;
}
static DEVICE_ATTR_RW(detect_group_size);

static struct attribute *stp_faults_attrs[] = {
	&dev_attr_detect_group_size.attr,
	&dev_attr_detect.attr,
	&dev_attr_detect_interval_ms.attr,
	NULL
};

static __bin_const struct bin_attribute *__bin_const stp_faults_bin_attrs[] = {
	&bin_attr_faults,
	NULL
};

static umode_t stp_faults_mode(struct kobject *kobj, const struct attribute *attr)
{
	struct stp_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));

	return chain->faults ? attr->mode : 0;
}

static umode_t stp_faults_is_visible(struct kobject *kobj, struct attribute *attr, int index)
{
	return stp_faults_mode(kobj, attr);
}

static umode_t stp_faults_is_bin_visible(struct kobject *kobj,
					 __bin_visible_const struct bin_attribute *attr, int index)
{
	return stp_faults_mode(kobj, &attr->attr);
}

const struct attribute_group stp_faults_group = {
	.attrs = stp_faults_attrs,
	.bin_attrs = stp_faults_bin_attrs,
	.is_visible = stp_faults_is_visible,
	.is_bin_visible = stp_faults_is_bin_visible,
};

int stp_faults_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	struct stp_faults *faults;

	faults = devm_kzalloc(chain->dev, struct_size(faults, text, stp_faults_text_size(config)),
			      GFP_KERNEL);
	if (!faults)
		return -ENOMEM;

	chain->faults = faults;
	faults->status = -ENODATA;
	mutex_init(&faults->lock);
	ratelimit_default_init(&faults->log_limit);
	faults->changed = devm_bitmap_zalloc(chain->dev, config->nr_cells, GFP_KERNEL);
	faults->faulty = devm_bitmap_zalloc(chain->dev, config->nr_cells, GFP_KERNEL);
	return faults->changed && faults->faulty ? 0 : -ENOMEM;
}
