/* SPDX-License-Identifier: GPL-2.0 */
/* The sysfs files that drive a whole chain at once. */
#ifndef LEDS_STP_FILES_H
#define LEDS_STP_FILES_H

#include <linux/sysfs.h>

/* For a device whose driver data is a struct stp_chain. */
extern const struct attribute_group stp_files_group;

#endif
