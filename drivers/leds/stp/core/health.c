// SPDX-License-Identifier: GPL-2.0
/* What follows a failure: the wait before the next try, a line in the log, and a uevent. */

#include <linux/kobject.h>

#include "core.h"

#define STP_FIRST_BACKOFF_MS	4U
#define STP_LAST_BACKOFF_MS	1000U
/* A sign that is back within this time is not worth an alarm. */
#define STP_ALARM_AFTER_MS	1000

/* A kernel without CONFIG_SYMBOLIC_ERRNAME knows only numbers, so the usual names are here. */
static const char *stp_health_name(int error, char *buffer, size_t size)
{
	switch (error) {
	case 0:
		return "none";
	case -EIO:
		return "EIO";
	case -EBUSY:
		return "EBUSY";
	case -ETIMEDOUT:
		return "ETIMEDOUT";
	}

	snprintf(buffer, size, "%pe", ERR_PTR(error));
	return buffer + strlen("-");
}

static void stp_health_announce(struct stp_chain *chain)
{
	struct stp_health *health = chain->health;
	int error = health->frame_error ?: health->scan_error;
	char name[24], variable[sizeof("ERROR=") + sizeof(name)];
	char *environment[2] = { variable, NULL };

	if (health->announced == !!error)
		return;

	health->announced = error;
	snprintf(variable, sizeof(variable), "ERROR=%s",
		 stp_health_name(error, name, sizeof(name)));
	kobject_uevent_env(&chain->dev->kobj, KOBJ_CHANGE, environment);
}

/* This is for an update that has failed, and for the first that works after one. */
void stp_health_note_update(struct stp_chain *chain, int error)
{
	struct stp_health *health = chain->health;
	ktime_t now = ktime_get();

	if (!error) {
		if (__ratelimit(&health->log_limit))
			dev_info(chain->dev, "updates work again\n");
		health->backoff_ms = 0;
		health->retry_at = 0;
		health->frame_error = 0;
		stp_health_announce(chain);
		return;
	}

	if (!health->backoff_ms) {
		health->failing_since = now;
		if (__ratelimit(&health->log_limit))
			dev_err(chain->dev, "cannot update the LEDs (%pe), will retry\n",
				ERR_PTR(error));
	}

	health->errors++;
	health->backoff_ms = clamp(2 * health->backoff_ms, STP_FIRST_BACKOFF_MS,
				   STP_LAST_BACKOFF_MS);
	health->retry_at = ktime_add_ms(ktime_get(), health->backoff_ms);
	if (ktime_ms_delta(now, health->failing_since) >= STP_ALARM_AFTER_MS)
		health->frame_error = error;
	stp_health_announce(chain);
}

void stp_health_note_scan(struct stp_chain *chain, int error)
{
	chain->health->scan_error = error;
	stp_health_announce(chain);
}

int stp_health_init(struct stp_chain *chain)
{
	chain->health = devm_kzalloc(chain->dev, sizeof(*chain->health), GFP_KERNEL);
	if (!chain->health)
		return -ENOMEM;

	ratelimit_default_init(&chain->health->log_limit);
	return 0;
}
