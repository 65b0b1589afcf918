/* SPDX-License-Identifier: GPL-2.0 */
/* What the test programs share. Any failure ends the program. */
#ifndef STP_TOOLS_H
#define STP_TOOLS_H

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/gpio.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define MAX_OUTPUTS 4096

static inline int open_in(const char *dir, const char *name, int flags)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s/%s", dir, name);
	fd = open(path, flags);
	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

/* @prefix is an LED's directory without "-N". */
static inline int open_brightness(const char *prefix, int output)
{
	char dir[PATH_MAX / 2];

	snprintf(dir, sizeof(dir), "%s-%d", prefix, output);
	return open_in(dir, "brightness", O_WRONLY);
}

static inline void put(int fd, const void *data, size_t len)
{
	if (write(fd, data, len) != (ssize_t)len)
		err(1, "write");
}

static inline void put_in(const char *dir, const char *name, const char *text)
{
	int fd = open_in(dir, name, O_WRONLY);

	put(fd, text, strlen(text));
	close(fd);
}

/* The text is good until the next call. */
static inline char *get_in(const char *dir, const char *name)
{
	static char text[MAX_OUTPUTS * 64];
	int fd = open_in(dir, name, O_RDONLY);
	ssize_t got, len = 0;

	while ((got = read(fd, text + len, sizeof(text) - 1 - len)) > 0)
		len += got;
	if (got < 0)
		err(1, "%s", name);

	close(fd);
	text[len] = '\0';
	return text;
}

static inline long long count_in(const char *dir, const char *name)
{
	return atoll(get_in(dir, name));
}

/* Whether exactly these outputs are lit at the model's pins. */
static inline bool model_shows(const char *model, const bool *wanted, int outputs)
{
	char *list = get_in(model, "lit");
	bool lit[MAX_OUTPUTS] = { };
	long first, last;

	while (*list && *list != '\n') {
		first = strtol(list + (*list == ','), &list, 10);
		last = *list == '-' ? strtol(list + 1, &list, 10) : first;
		while (first <= last)
			lit[first++] = true;
	}
	return !memcmp(lit, wanted, outputs);
}

/* @text needs room for a digit for every four outputs, and a NUL. */
static inline int format_mask(char *text, const bool *lit, int outputs)
{
	int i, len = 0;

	for (i = outputs - 4; i >= 0; i -= 4)
		len += sprintf(text + len, "%x",
			       lit[i] | lit[i + 1] << 1 | lit[i + 2] << 2 | lit[i + 3] << 3);
	return len;
}

/* Line 0 of a GPIO chip, as an output. */
static inline int request_line(const char *chip)
{
	struct gpio_v2_line_request request = {
		.num_lines = 1, .config.flags = GPIO_V2_LINE_FLAG_OUTPUT,
	};

	if (ioctl(open_in("/dev", chip, O_RDWR), GPIO_V2_GET_LINE_IOCTL, &request))
		err(1, "cannot request the line");
	return request.fd;
}

static inline void put_line(int line, bool on)
{
	struct gpio_v2_line_values values = { .bits = on, .mask = 1 };

	if (ioctl(line, GPIO_V2_LINE_SET_VALUES_IOCTL, &values))
		err(1, "cannot set the line");
}

static inline long long now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000LL + now.tv_nsec;
}

#endif
