// SPDX-License-Identifier: GPL-2.0
/*
 * Starts a scan, then prints the files whose poll() woke, and the uevents about faults.
 * Without arguments, it prints those uevents as they come, until it is killed.
 */

#include <linux/netlink.h>
#include <poll.h>
#include <sys/socket.h>

#include "tools.h"

#define MAX_FILES 8

static int listen_for_uevents(void)
{
	struct sockaddr_nl address = { .nl_family = AF_NETLINK, .nl_groups = 1 };
	int fd = socket(AF_NETLINK, SOCK_DGRAM | SOCK_NONBLOCK, NETLINK_KOBJECT_UEVENT);

	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)))
		err(1, "uevent socket");
	return fd;
}

static void print_uevents(int fd)
{
	char text[4096], *variable;
	ssize_t len;

	while ((len = recv(fd, text, sizeof(text), 0)) > 0)
		for (variable = text; variable < text + len; variable += strlen(variable) + 1)
			if (!strncmp(text, "change@", 7) &&
			    (!strncmp(variable, "FAULTS=", 7) || !strncmp(variable, "ERROR=", 6)))
				puts(variable);
	fflush(stdout);
}

int main(int argc, char **argv)
{
	int i, count = argc - 2, uevents = listen_for_uevents();
	struct pollfd files[MAX_FILES];
	char text[4096];

	while (argc == 1 && poll(&(struct pollfd) { uevents, POLLIN, 0 }, 1, -1) > 0)
		print_uevents(uevents);

	if (count < 1 || count > MAX_FILES)
		errx(2, "usage: DETECT FILE...");

	for (i = 0; i < count; i++) {
		files[i] = (struct pollfd) { open_in("", argv[i + 2], O_RDONLY), POLLPRI, 0 };
		if (read(files[i].fd, text, sizeof(text)) < 0)
			err(1, "%s", argv[i + 2]);
	}

	put_in("", argv[1], "1");
	if (poll(files, count, 0) < 0)
		err(1, "poll");

	for (i = 0; i < count; i++)
		if (files[i].revents & POLLPRI)
			puts(argv[i + 2]);

	print_uevents(uevents);
	return 0;
}
