// SPDX-License-Identifier: GPL-2.0
/*
 * busy-writer compute|sleep MICROSECONDS FILE [TEXT...]: an ordinary program that spends that
 * time, writes the next of the texts, and begins again. Without texts, FILE is a GPIO chip in
 * /dev, whose line 0 it toggles.
 */

#include "tools.h"

int main(int argc, char **argv)
{
	int fd, nr_texts = argc - 4;
	long long due;
	unsigned int turn;
	const char *text;

	if (nr_texts < 0)
		errx(2, "usage: compute|sleep MICROSECONDS FILE [TEXT...]");

	fd = nr_texts ? open_in("", argv[3], O_WRONLY) : request_line(argv[3]);
	for (turn = 0;; turn++) {
		due = now_ns() + atoi(argv[2]) * 1000LL;
		if (!strcmp(argv[1], "sleep"))
			usleep(atoi(argv[2]));
		while (now_ns() < due)
			;

		if (!nr_texts) {
			put_line(fd, turn % 2);
			continue;
		}
		text = argv[4 + turn % nr_texts];
		lseek(fd, 0, SEEK_SET);
		put(fd, text, strlen(text));
	}
}
