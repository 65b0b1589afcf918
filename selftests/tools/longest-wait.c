// SPDX-License-Identifier: GPL-2.0
/*
 * Turns the first 64 LEDs on, a given time apart, and prints the longest time
 * from a write to its latch at the model's pins, in microseconds.
 */

#include "tools.h"

#define LEDS 64

int main(int argc, char **argv)
{
	long long written[LEDS], at, reset_at, longest = 0;
	unsigned long long latched;
	int brightness[LEDS], i, next = 0;
	char *line;

	if (argc != 4)
		errx(2, "usage: LED-PREFIX MODEL MICROSECONDS-APART");

	for (i = 0; i < LEDS; i++)
		brightness[i] = open_brightness(argv[1], i);

	usleep(20000);
	put_in(argv[2], "reset", "1");
	for (i = 0; i < LEDS; i++) {
		written[i] = now_ns();
		put(brightness[i], "1", 1);
		usleep(atoi(argv[3]));
	}
	usleep(20000);

	/* The history counts from the reset, and its last entry is the last change. */
	line = strrchr(get_in(argv[2], "history"), '\n');
	while (line[-1] != '\n')
		line--;
	reset_at = -atoll(line);
	reset_at += count_in(argv[2], "changed_at");

	for (line = get_in(argv[2], "history"); *line; line = strchr(line, '\n') + 1) {
		if (sscanf(line, "%lld %llx", &at, &latched) != 2)
			errx(1, "cannot read the model's history");
		for (; next < LEDS && latched >> next & 1; next++)
			if (reset_at + at - written[next] > longest)
				longest = reset_at + at - written[next];
	}
	if (next < LEDS)
		errx(1, "LED %d never lit", next);

	printf("%lld\n", longest / 1000);
	return 0;
}
