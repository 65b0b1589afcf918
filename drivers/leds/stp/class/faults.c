// SPDX-License-Identifier: GPL-2.0
/* Scans as user space sees them: sysfs files, poll() and the log. */

#include <linux/devm-helpers.h>

#include "class.h"

/* What has been reported so far. Only the work item uses it. */
struct stp_faults {
	struct stp_chain *chain;
	struct work_struct work;
	struct ratelimit_state log_limit;	/* a marginal LED may come and go with every scan */
	int status;
	unsigned long *changed;
	unsigned long faulty[];
};

static void stp_faults_log(struct stp_faults *faults)
{
	const struct stp_config *config = &faults->chain->config;
	unsigned int count = bitmap_weight(faults->faulty, config->nr_cells);
	char list[80];
	bool cut;

	if (!count) {
		dev_info(config->dev, "no faulty outputs any more\n");
		return;
	}

	if (bitmap_equal(faults->faulty, config->fitted, config->nr_cells))
		dev_warn(config->dev, "every LED reads as faulty: check their supply, or lower detect_group_size\n");

	/* A long list is cut after a whole entry. */
	cut = snprintf(list, sizeof(list), "%*pbl", config->nr_cells, faults->faulty) >=
	      sizeof(list);
	if (cut)
		*strrchr(list, ',') = '\0';
	dev_warn(config->dev, "faulty outputs: %s%s (%u in all)\n", list, cut ? ",..." : "", count);
}

/* Wakes those who poll() the file "fault" of the LEDs and areas on @cells. */
static void stp_faults_notify_leds(struct stp_chain *chain, const unsigned long *cells)
{
	unsigned int i, nr_leds = chain->config.nr_leds;
	struct stp_led *led;

	for (i = 0; i < nr_leds + chain->config.nr_areas; i++) {
		led = i < nr_leds ? &chain->leds->leds[i] : &chain->messages[i - nr_leds]->led;
		/* Pairs with stp_led_register(). At boot, LEDs may still be arriving. */
		if (stp_led_is_in(led, cells) && smp_load_acquire(&led->registered))
			sysfs_notify(&led->mc.led_cdev.dev->kobj, NULL, "fault");
	}
}

static void stp_faults_report(struct work_struct *work)
{
	struct stp_faults *faults = container_of(work, struct stp_faults, work);
	struct stp_chain *chain = faults->chain;
	unsigned int nr_cells = chain->config.nr_cells;
	struct stp_scan *scan = chain->worker.scan;
	bool new_status, new_list, requested;
	const char *problem;

	scoped_guard(mutex, &scan->lock) {
		new_status = faults->status != scan->status;
		faults->status = scan->status;
		problem = scan->problem;
		requested = scan->was_requested;
		bitmap_xor(faults->changed, faults->faulty, scan->faulty, nr_cells);
		bitmap_copy(faults->faulty, scan->faulty, nr_cells);
	}
	new_list = !bitmap_empty(faults->changed, nr_cells);

	if (faults->status && (new_status || requested) && __ratelimit(&faults->log_limit))
		dev_err(chain->dev, "scan failed: %s (%pe)\n", problem, ERR_PTR(faults->status));
	if (new_list && __ratelimit(&faults->log_limit))
		stp_faults_log(faults);

	sysfs_notify(&chain->dev->kobj, NULL, "untested");
	if (new_status || new_list) {
		sysfs_notify(&chain->dev->kobj, NULL, "faults");
		stp_faults_notify_leds(chain, new_status ? chain->config.fitted : faults->changed);
	}
}

static ssize_t fault_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp_led *led = to_stp_led(dev_get_drvdata(dev));
	struct stp_scan *scan = led->chain->worker.scan;

	guard(mutex)(&scan->lock);
	return scan->status ?: sysfs_emit(buf, "%d\n", stp_led_is_in(led, scan->faulty));
}
static DEVICE_ATTR_RO(fault);

static struct attribute *stp_fault_attrs[] = { &dev_attr_fault.attr, NULL };

static umode_t stp_fault_is_visible(struct kobject *kobj, struct attribute *attr, int index)
{
	struct stp_led *led = to_stp_led(dev_get_drvdata(kobj_to_dev(kobj)));

	return stp_can_scan(&led->chain->worker) ? attr->mode : 0;
}

const struct attribute_group stp_fault_group = {
	.attrs = stp_fault_attrs,
	.is_visible = stp_fault_is_visible,
};

static struct stp_scan *to_stp_scan(struct device *dev)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	return chain->worker.scan;
}

/* The lists are binary attributes because they can be longer than a page. */
static ssize_t stp_faults_read_list(struct stp_scan *scan, const unsigned long *cells, char *buf,
				    loff_t offset, size_t len)
{
	unsigned int nr_cells = scan->config->nr_cells;
	/* At most two in three cells have their number in the list. */
	size_t size = (nr_cells * 2 / 3 + 2) * strlen("16383,");
	char *text = kvmalloc(size, GFP_KERNEL);
	ssize_t ret;

	if (!text)
		return -ENOMEM;

	scoped_guard(mutex, &scan->lock)
		size = scnprintf(text, size, "%*pbl\n", nr_cells, cells);
	ret = memory_read_from_buffer(buf, len, &offset, text, size);
	kvfree(text);
	return ret;
}

static ssize_t faults_read(struct file *file, struct kobject *kobj,
			   __bin_const struct bin_attribute *attr, char *buf, loff_t offset,
			   size_t len)
{
	struct stp_scan *scan = to_stp_scan(kobj_to_dev(kobj));

	return READ_ONCE(scan->status) ?:
	       stp_faults_read_list(scan, scan->faulty, buf, offset, len);
}

static __bin_const BIN_ATTR_RO(faults, 0);

static ssize_t untested_read(struct file *file, struct kobject *kobj,
			     __bin_const struct bin_attribute *attr, char *buf, loff_t offset,
			     size_t len)
{
	struct stp_scan *scan = to_stp_scan(kobj_to_dev(kobj));

	return stp_faults_read_list(scan, scan->untested, buf, offset, len);
}

static __bin_const BIN_ATTR_RO(untested, 0);

static ssize_t detect_store(struct device *dev, struct device_attribute *attr, const char *buf,
			    size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(dev);
	const char *why = "only 1 starts a scan";
	unsigned int value;
	int ret;

	if (stp_parse_number(buf, len, &value, &why) || value != 1)
		return stp_sysfs_refuse(chain, &attr->attr, -EINVAL, why);

	/* The writer may rely on the log and the uevents being up to date when this returns. */
	ret = stp_scan_request(chain->worker.scan);
	flush_work(chain->worker.scan->report_work);
	flush_delayed_work(&chain->worker.health.uevent_work);
	return ret ?: len;
}
static DEVICE_ATTR_WO(detect);

static ssize_t detect_interval_ms_show(struct device *dev, struct device_attribute *attr,
				       char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(to_stp_scan(dev)->interval.ms));
}

static ssize_t detect_interval_ms_store(struct device *dev, struct device_attribute *attr,
					const char *buf, size_t len)
{
	return stp_sysfs_store_interval(dev_get_drvdata(dev), &attr->attr,
					&to_stp_scan(dev)->interval, buf, len);
}
static DEVICE_ATTR_RW(detect_interval_ms);

static ssize_t detect_group_size_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(to_stp_scan(dev)->group_size));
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
		return stp_sysfs_refuse(chain, &attr->attr, -EINVAL, "the minimum is 1");

	WRITE_ONCE(to_stp_scan(dev)->group_size, min(size, chain->config.nr_outputs));
	return len;
}
static DEVICE_ATTR_RW(detect_group_size);

static ssize_t detect_lit_only_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%d\n", READ_ONCE(to_stp_scan(dev)->lit_only));
}

static ssize_t detect_lit_only_store(struct device *dev, struct device_attribute *attr,
				     const char *buf, size_t len)
{
	int lit_only = stp_sysfs_flag(dev_get_drvdata(dev), &attr->attr, buf, len);

	if (lit_only < 0)
		return lit_only;

	WRITE_ONCE(to_stp_scan(dev)->lit_only, lit_only);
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
	&bin_attr_faults, &bin_attr_untested, NULL
};

static const struct attribute_group stp_faults_group = {
	.attrs = stp_faults_attrs,
	.bin_attrs = stp_faults_bin_attrs,
};

/* This comes after the LEDs, so that no report is under way as they go. */
int stp_faults_register(struct stp_chain *chain)
{
	unsigned int words = BITS_TO_LONGS(chain->config.nr_cells);
	struct stp_faults *faults;
	int ret;

	faults = devm_kzalloc(chain->dev, struct_size(faults, faulty, 2 * words), GFP_KERNEL);
	if (!faults)
		return -ENOMEM;

	faults->chain = chain;
	faults->status = -ENODATA;
	faults->changed = faults->faulty + words;
	ratelimit_default_init(&faults->log_limit);
	ret = devm_work_autocancel(chain->dev, &faults->work, stp_faults_report);
	if (ret)
		return ret;

	chain->worker.scan->report_work = &faults->work;
	return devm_device_add_group(chain->dev, &stp_faults_group);
}
