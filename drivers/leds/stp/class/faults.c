// SPDX-License-Identifier: GPL-2.0
/* Scans as user space sees them: sysfs files, poll(), a uevent and the log. */

#include <linux/kobject.h>
#include <linux/mutex.h>

#include "class.h"

#define STP_LISTED_CELL	strlen("4095,")

struct stp_faults {
	struct stp_scanner scanner;
	struct ratelimit_state log_limit;	/* a marginal LED may come and go with every scan */
	unsigned long *changed;			/* the verdicts that the last scan changed */
	struct mutex lock;			/* all below, which only the worker writes */
	int status;				/* of the last scan */
	unsigned long *faulty;			/* from the last good one */
	size_t text_len;
	char text[];				/* the same as a list */
};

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

	bitmap_andnot(faults->changed, config->fitted, scan->good, nr_cells);
	bitmap_xor(faults->changed, faults->changed, faults->faulty, nr_cells);
	bitmap_xor(faults->faulty, faults->faulty, faults->changed, nr_cells);
	faults->text_len = scnprintf(faults->text, nr_cells * STP_LISTED_CELL + 1, "%*pbl\n",
				     nr_cells, faults->faulty);
	return !bitmap_empty(faults->changed, nr_cells);
}

static void stp_faults_report(struct stp_chain *chain, const struct stp_scan *scan, bool requested)
{
	struct stp_faults *faults = chain->faults;
	bool new_status = scan->status != faults->status;
	bool new_list = stp_faults_store(chain, scan);

	if (scan->status && (new_status || requested) && __ratelimit(&faults->log_limit))
		dev_err(chain->dev, "scan failed: %s (%pe)\n", scan->problem,
			ERR_PTR(scan->status));

	if (new_status || new_list) {
		sysfs_notify(&chain->dev->kobj, NULL, "faults");
		stp_leds_notify(chain, new_status ? chain->config.led_cells : faults->changed,
				"fault");
	}
	if (new_list)
		stp_faults_announce(chain);
}

static ssize_t fault_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_led *led = to_stp_led(dev_get_drvdata(dev));
	struct stp_faults *faults = led->chain->faults;

	guard(mutex)(&faults->lock);

	if (faults->status)
		return faults->status;
	return sysfs_emit(buf, "%d\n", stp_led_is_in(led, faults->faulty));
}
static DEVICE_ATTR_RO(fault);

static struct attribute *stp_fault_attrs[] = { &dev_attr_fault.attr, NULL };
static const struct attribute_group stp_fault_group = { .attrs = stp_fault_attrs };
const struct attribute_group *stp_fault_groups[] = { &stp_fault_group, NULL };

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

	return sysfs_emit(buf, "%u\n", READ_ONCE(chain->faults->scanner.group_size));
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

	WRITE_ONCE(chain->faults->scanner.group_size, min(size, chain->config.nr_outputs));
	return len;
}
static DEVICE_ATTR_RW(detect_group_size);

static ssize_t detect_lit_only_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%d\n", READ_ONCE(chain->faults->scanner.lit_only));
}

static ssize_t detect_lit_only_store(struct device *dev, struct device_attribute *attr,
				     const char *buf, size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(dev);
	unsigned int lit_only;
	int ret;

	ret = stp_sysfs_number(chain, &attr->attr, buf, len, &lit_only);
	if (ret)
		return ret;
	if (lit_only > 1)
		return stp_sysfs_refuse(chain, &attr->attr, -EINVAL, "neither 0 nor 1");

	WRITE_ONCE(chain->faults->scanner.lit_only, lit_only);
	return len;
}
static DEVICE_ATTR_RW(detect_lit_only);

static struct attribute *stp_faults_attrs[] = {
	&dev_attr_detect_lit_only.attr,
	&dev_attr_detect_group_size.attr,
	&dev_attr_detect.attr,
	&dev_attr_detect_interval_ms.attr,
	NULL
};

static __bin_const struct bin_attribute *__bin_const stp_faults_bin_attrs[] = {
	&bin_attr_faults, NULL
};

const struct attribute_group stp_faults_group = {
	.attrs = stp_faults_attrs,
	.bin_attrs = stp_faults_bin_attrs,
};

/* Returns what the worker needs to scan, or NULL for want of memory. */
const struct stp_scanner *stp_faults_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	size_t text_size = config->nr_cells * STP_LISTED_CELL + 1;
	struct stp_faults *faults;

	faults = devm_kzalloc(chain->dev, struct_size(faults, text, text_size), GFP_KERNEL);
	if (!faults)
		return NULL;

	chain->faults = faults;
	faults->scanner = (struct stp_scanner) {
		.group_size = config->nr_outputs,
		.report = stp_faults_report,
	};
	faults->status = -ENODATA;
	mutex_init(&faults->lock);
	ratelimit_default_init(&faults->log_limit);
	faults->changed = devm_bitmap_zalloc(chain->dev, config->nr_cells, GFP_KERNEL);
	faults->faulty = devm_bitmap_zalloc(chain->dev, config->nr_cells, GFP_KERNEL);
	return faults->changed && faults->faulty ? &faults->scanner : NULL;
}
