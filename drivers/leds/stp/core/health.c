// SPDX-License-Identifier: GPL-2.0
/*
 * Handles failures: the backoff before a retry, the log, and uevents. Those are sent from a
 * workqueue, as a slow console or listener would otherwise stretch a slot.
 */

#include <linux/devm-helpers.h>
#include <linux/kobject.h>

#include "core.h"

#define STP_FIRST_BACKOFF_MS	4U
#define STP_LAST_BACKOFF_MS	1000U
/* Updates that fail for less than this send no uevent. */
#define STP_ALARM_AFTER_MS	1000
/* Each uevent may start a process, and a flaky bus or LED changes with every scan. */
#define STP_UEVENT_JIFFIES	HZ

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

/* Reports the present state, so the last uevent is true however many changes it skips. */
static void stp_health_send_uevents(struct work_struct *work)
{
	struct stp_health *health = container_of(work, struct stp_health, uevent_work.work);
	int error = READ_ONCE(health->frame_error) ?: READ_ONCE(health->scan_error);
	int nr_faults = xchg(&health->new_faults, -1);
	char name[24], variable[sizeof("FAULTS=") + sizeof(name)];
	char *environment[2] = { variable, NULL };

	WRITE_ONCE(health->sent_at, jiffies);
	if (nr_faults >= 0) {
		snprintf(variable, sizeof(variable), "FAULTS=%d", nr_faults);
		kobject_uevent_env(&health->dev->kobj, KOBJ_CHANGE, environment);
	}

	if (health->sent_error != !!error) {
		health->sent_error = error;
		snprintf(variable, sizeof(variable), "ERROR=%s",
			 stp_health_name(error, name, sizeof(name)));
		kobject_uevent_env(&health->dev->kobj, KOBJ_CHANGE, environment);
	}
}

static void stp_health_queue_uevents(struct stp_health *health)
{
	unsigned long since = jiffies - READ_ONCE(health->sent_at);

	schedule_delayed_work(&health->uevent_work,
			      since < STP_UEVENT_JIFFIES ? STP_UEVENT_JIFFIES - since : 0);
}

static void stp_health_set_error(struct stp_health *health, int *field, int error)
{
	if (*field == error)
		return;

	WRITE_ONCE(*field, error);
	stp_health_queue_uevents(health);
}

static void stp_health_log_recovery(struct work_struct *work)
{
	dev_info(container_of(work, struct stp_health, recovery_work)->dev, "updates work again\n");
}

/* Records the result of an update. After an error, the schedule must be stopped first. */
void stp_health_note_update(struct stp_health *health, int error)
{
	if (!error) {
		if (health->backoff_ms && __ratelimit(&health->log_limit))
			schedule_work(&health->recovery_work);
		health->backoff_ms = 0;
		health->retry_at = 0;
		stp_health_set_error(health, &health->frame_error, 0);
		return;
	}

	if (!health->backoff_ms) {
		health->failing_since = ktime_get();
		if (__ratelimit(&health->log_limit))
			dev_err(health->dev, "cannot update the LEDs (%pe), will retry\n",
				ERR_PTR(error));
	}

	health->errors++;
	health->backoff_ms = clamp(2 * health->backoff_ms, STP_FIRST_BACKOFF_MS,
				   STP_LAST_BACKOFF_MS);
	health->retry_at = ktime_add_ms(ktime_get(), health->backoff_ms);
	if (ktime_ms_delta(ktime_get(), health->failing_since) >= STP_ALARM_AFTER_MS)
		stp_health_set_error(health, &health->frame_error, error);
}

void stp_health_note_scan(struct stp_health *health, int error, unsigned int nr_faults,
			  bool faults_changed)
{
	if (faults_changed) {
		WRITE_ONCE(health->new_faults, nr_faults);
		stp_health_queue_uevents(health);
	}
	stp_health_set_error(health, &health->scan_error, error);
}

int stp_health_init(struct stp_health *health, struct device *dev)
{
	int ret;

	health->dev = dev;
	health->new_faults = -1;
	health->sent_at = jiffies - STP_UEVENT_JIFFIES;
	ratelimit_default_init(&health->log_limit);
	/* The note on suppressed lines would be printed by the thread. */
	ratelimit_set_flags(&health->log_limit, RATELIMIT_MSG_ON_RELEASE);

	ret = devm_work_autocancel(dev, &health->recovery_work, stp_health_log_recovery);
	if (ret)
		return ret;

	return devm_delayed_work_autocancel(dev, &health->uevent_work, stp_health_send_uevents);
}
