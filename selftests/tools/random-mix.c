// SPDX-License-Identifier: GPL-2.0
/*
 * Writes to every file that sets an LED, in a random order. After each write,
 * the light at the pins and every file have to be as a simple reference says.
 *
 * The board has 16 outputs: on/off LEDs on 0 to 3, LEDs with levels up to 15 on
 * 4 to 7, an RGB LED with the same levels on 8 to 10, and nothing on the rest.
 */

#include "tools.h"

#define ROUNDS		300
#define OUTPUTS		16
#define RGB		8
#define CHANNELS	3
#define DEEP		15
/* Four whole periods of the modulation. */
#define WATCH_US	77520

struct led {
	char dir[PATH_MAX / 2];
	int max;
	int brightness;
	/* The brightness at which the LED core would blink it. */
	int blink;
	const char *trigger;
};

static struct led leds[RGB + 1];
static int intensity[CHANNELS] = { DEEP, DEEP, DEEP };
static const char *device, *model;
static char step[200];

static int max_of(int output)
{
	return output >= RGB + CHANNELS ? 0 : output < 4 ? 1 : DEEP;
}

static int level_of(int output)
{
	if (output < RGB)
		return leds[output].brightness;
	if (output >= RGB + CHANNELS)
		return 0;
	return (intensity[output - RGB] * leds[RGB].brightness + DEEP / 2) / DEEP;
}

static int at_most(int value, int max)
{
	return value < max ? value : max;
}

/* What a write to a chain's file does. A level below 0 is an output that is not named. */
static void set_through_chain(const int *levels)
{
	int i, colour[CHANNELS], any = 0;
	bool named = false;

	for (i = 0; i < RGB; i++)
		if (levels[i] >= 0)
			leds[i].brightness = at_most(levels[i], leds[i].max);

	for (i = 0; i < CHANNELS; i++) {
		named |= levels[RGB + i] >= 0;
		colour[i] = levels[RGB + i] < 0 ? level_of(RGB + i) :
						  at_most(levels[RGB + i], DEEP);
		any |= colour[i];
	}
	if (named)
		leds[RGB].brightness = any ? DEEP : 0;
	if (named && any)
		memcpy(intensity, colour, sizeof(colour));
}

static int some_level(void)
{
	return random() % 3 ? random() % (DEEP + 3) : 0;
}

static void put_step(const char *dir, const char *file, const char *text)
{
	snprintf(step, sizeof(step), "%.60s > %.80s/%.20s", text, dir, file);
	put_in(dir, file, text);
}

static void write_brightness(void)
{
	struct led *led = &leds[random() % (RGB + 1)];
	int level = some_level();
	char text[16];

	sprintf(text, "%d\n", level);
	put_step(led->dir, "brightness", text);
	led->brightness = at_most(level, led->max);
	if (!level)
		led->trigger = "none";
}

static void write_intensity(void)
{
	char text[32];
	int i;

	for (i = 0; i < CHANNELS; i++)
		intensity[i] = at_most(some_level(), DEEP);
	sprintf(text, "%d %d %d\n", intensity[0], intensity[1], intensity[2]);
	put_step(leds[RGB].dir, "multi_intensity", text);
}

static void write_outputs(void)
{
	int i, levels[OUTPUTS], mask = random() & random() & 0xffff;
	char text[16];

	for (i = 0; i < OUTPUTS; i++)
		levels[i] = mask >> i & 1 ? DEEP : 0;
	sprintf(text, "%x\n", mask);
	put_step(device, "outputs", text);
	set_through_chain(levels);
}

static void write_levels(void)
{
	int i, levels[OUTPUTS], first = random() % OUTPUTS;
	int count = 1 + random() % (OUTPUTS - first);
	int fd = open_in(device, "levels", O_WRONLY);
	unsigned char bytes[OUTPUTS];

	for (i = 0; i < OUTPUTS; i++) {
		bytes[i] = some_level();
		levels[i] = i >= first && i < first + count ? bytes[i] : -1;
	}
	sprintf(step, "%d levels from %d", count, first);
	if (pwrite(fd, bytes + first, count, first) != count)
		err(1, "%s", step);
	close(fd);
	set_through_chain(levels);
}

static void write_update(void)
{
	int levels[OUTPUTS], pairs = 1 + random() % 3, first, last, level;
	char text[64], *end = text;

	memset(levels, -1, sizeof(levels));
	while (pairs--) {
		first = random() % OUTPUTS;
		last = at_most(first + random() % 3, OUTPUTS - 1);
		level = some_level();
		end += sprintf(end, "%d-%d=%d ", first, last, level);
		while (first <= last)
			levels[first++] = level;
	}
	put_step(device, "update", text);
	set_through_chain(levels);
}

/* Leaving a trigger turns the LED off. The timer is then set to have no time off. */
static void write_trigger(void)
{
	static const char * const triggers[] = { "none", "default-on", "timer" };
	struct led *led = &leds[random() % (RGB + 1)];
	const char *trigger = triggers[random() % 3];

	if (strcmp(led->trigger, "none"))
		led->brightness = 0;
	led->trigger = trigger;
	put_step(led->dir, "trigger", trigger);

	if (!strcmp(trigger, "default-on")) {
		led->brightness = led->max;
	} else if (!strcmp(trigger, "timer")) {
		put_in(led->dir, "delay_off", "0");
		if (led->brightness)
			led->blink = led->brightness;
		led->brightness = led->blink;
	}
}

static void expect_file(const char *dir, const char *file, const char *wanted)
{
	if (!strstr(get_in(dir, file), wanted))
		errx(1, "after %s, %s/%s lacks %s: %s", step, dir, file, wanted, get_in(dir, file));
}

static void check_files(void)
{
	const char *levels;
	int i, mask = 0;
	char text[32];

	for (i = 0; i <= RGB; i++) {
		if (count_in(leds[i].dir, "brightness") != leds[i].brightness)
			errx(1, "after %s, LED %d is not at %d", step, i, leds[i].brightness);
		sprintf(text, "[%s]", leds[i].trigger);
		expect_file(leds[i].dir, "trigger", text);
	}
	sprintf(text, "%d %d %d\n", intensity[0], intensity[1], intensity[2]);
	expect_file(leds[RGB].dir, "multi_intensity", text);

	levels = get_in(device, "levels");
	for (i = 0; i < OUTPUTS; i++) {
		if (levels[i] != level_of(i))
			errx(1, "after %s, level %d is not %d", step, i, level_of(i));
		mask |= !!level_of(i) << i;
	}
	sprintf(text, "%04x\n", mask);
	expect_file(device, "outputs", text);
}

static void check_pins(void)
{
	long long lit, elapsed, shown;
	char *line;
	int i;

	usleep(15000);
	put_in(model, "reset", "1");
	usleep(WATCH_US);

	line = get_in(model, "times");
	for (i = 0; i < OUTPUTS; i++, line = strchr(line, '\n') + 1) {
		if (sscanf(line, "%*d %lld %lld", &lit, &elapsed) != 2)
			errx(1, "cannot read the model's times");
		shown = (lit * max_of(i) + elapsed / 2) / elapsed;
		if (shown != level_of(i) || !lit != !shown ||
		    (shown && shown == max_of(i) && lit != elapsed))
			errx(1, "after %s, output %d is lit for %lld of %lld ns, not at level %d",
			     step, i, lit, elapsed, level_of(i));
	}
}

int main(int argc, char **argv)
{
	static void (* const writes[])(void) = {
		write_brightness, write_intensity, write_outputs, write_levels, write_update,
		write_trigger,
	};
	int i;

	if (argc != 6)
		errx(2, "usage: DEVICE LED-PREFIX RGB-LED MODEL SEED");

	device = argv[1];
	model = argv[4];
	srandom(atoi(argv[5]));
	for (i = 0; i <= RGB; i++) {
		leds[i] = (struct led) { .max = max_of(i), .blink = max_of(i), .trigger = "none" };
		snprintf(leds[i].dir, sizeof(leds[i].dir), i < RGB ? "%s-%d" : "%s",
			 argv[i < RGB ? 2 : 3], i);
	}

	for (i = 0; i < ROUNDS; i++) {
		writes[random() % 6]();
		check_pins();
		/* Reading refreshes the LED core's brightness, which would hide a stale one. */
		if (!(random() % 4))
			check_files();
	}
	check_files();
	return 0;
}
