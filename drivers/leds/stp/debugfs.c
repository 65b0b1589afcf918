// SPDX-License-Identifier: GPL-2.0
#include <linux/debugfs.h>
#include <linux/device.h>
#include <linux/seq_file.h>

#include "debugfs.h"
#include "worker.h"

static int stp_debugfs_show(struct seq_file *file, void *unused)
{
	stp_worker_show(file->private, file);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(stp_debugfs);

static void stp_debugfs_remove(void *file)
{
	debugfs_remove(file);
}

int stp_debugfs_register(struct stp_chain *chain)
{
	char name[NAME_MAX];
	struct dentry *file;

	snprintf(name, sizeof(name), "leds-stp-%s", dev_name(chain->dev));
	file = debugfs_create_file(name, 0444, NULL, chain->worker, &stp_debugfs_fops);
	return devm_add_action_or_reset(chain->dev, stp_debugfs_remove, file);
}
