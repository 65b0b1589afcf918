// SPDX-License-Identifier: GPL-2.0
#include <linux/device.h>

#include "input.h"
#include "parse.h"

int stp_input_refuse(struct stp_chain *chain, const char *file, int error, const char *why)
{
	if (__ratelimit(&chain->refusals))
		dev_warn(chain->dev, "refused a write to %s: %s\n", file, why);
	return error;
}

ssize_t stp_input_store_interval(struct device *dev, struct device_attribute *attr,
				 enum stp_job job, const char *buf, size_t len)
{
	struct stp_chain *chain = dev_get_drvdata(dev);
	unsigned int interval_ms;
	const char *why;
	int ret;

	ret = stp_parse_number(buf, len, &interval_ms, &why);
	if (ret)
		return stp_input_refuse(chain, attr->attr.name, ret, why);

	stp_worker_set_interval(chain->worker, job, interval_ms);
	return len;
}
