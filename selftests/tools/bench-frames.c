// SPDX-License-Identifier: GPL-2.0
/*
 * Times one piece of work, from the first write until the last output changes
 * at the model's pins. Prints nanoseconds without the model's own, and transfers.
 */

#include <sys/resource.h>

#include "tools.h"

#define ROUNDS		5
#define STREAM_FRAMES	201

static const char *model;
static int outputs, chain, trigger, line, brightness[MAX_OUTPUTS];
static bool wanted[MAX_OUTPUTS];
static char masks[2][MAX_OUTPUTS / 4 + 1];

static void write_one(bool on)
{
	put(brightness[0], on ? "1" : "0", 1);
}

static void write_each(bool on)
{
	int i;

	for (i = 0; i < outputs; i++)
		put(brightness[i], on ? "1" : "0", 1);
}

static void write_mask(bool on)
{
	put(chain, masks[on], outputs / 4);
}

static void write_stream(bool on)
{
	int i;

	for (i = 0; i < STREAM_FRAMES; i++)
		write_mask(i % 2 ? !on : on);
}

static void fire_trigger(bool on)
{
	put(trigger, on ? "1" : "0", 1);
}

/* The call that libgpiod makes for a line that it has requested. */
static void set_line(bool on)
{
	put_line(line, on);
}

static const struct work {
	const char *name;
	void (*run)(bool on);
} works[] = {
	{ "one", write_one },
	{ "each", write_each },
	{ "mask", write_mask },
	{ "stream", write_stream },
	{ "trigger", fire_trigger },
	{ "line", set_line },
	{ }
};

struct result {
	long long ns;
	long long transfers;
};

static struct result measure(const struct work *work, bool on)
{
	long long start;
	int waits = 0;

	usleep(20000);
	put_in(model, "reset", "1");
	start = count_in(model, "own_ns");
	start = now_ns() - start;
	work->run(on);

	/* Asleep, so that looking does not get in the way. */
	memset(wanted, on, work->run == write_one || work->run == set_line ? 1 : outputs);
	do {
		if (++waits > 3)
			errx(1, "%s: the pins never got there", work->name);
		usleep(outputs * 1000);
	} while (!model_shows(model, wanted, outputs));

	return (struct result) {
		count_in(model, "changed_at") - count_in(model, "own_ns_at_change") - start,
		count_in(model, "transfers"),
	};
}

static int by_time(const void *a, const void *b)
{
	const struct result *first = a, *second = b;

	return (first->ns > second->ns) - (first->ns < second->ns);
}

static void open_files(const struct work *work, const char *device, const char *prefix)
{
	struct rlimit files = { 2 * MAX_OUTPUTS, 2 * MAX_OUTPUTS };
	int i;

	if (work->run == set_line) {
		line = request_line(prefix);
	} else if (work->run == fire_trigger) {
		trigger = open_in(model, "../trigger", O_WRONLY);
	} else if (work->run == write_mask || work->run == write_stream) {
		chain = open_in(device, "outputs", O_WRONLY);
		memset(masks[0], '0', outputs / 4);
		memset(masks[1], 'f', outputs / 4);
	} else {
		setrlimit(RLIMIT_NOFILE, &files);
		for (i = 0; i < outputs; i++)
			brightness[i] = open_brightness(prefix, i);
	}
}

int main(int argc, char **argv)
{
	struct result results[ROUNDS];
	const struct work *work = works;
	long long most = 0;
	int i;

	while (argc == 6 && work->name && strcmp(work->name, argv[1]))
		work++;
	if (argc != 6 || !work->name)
		errx(2, "usage: one|each|mask|stream|trigger|line DEVICE LEDS|CHIP MODEL OUTPUTS");

	model = argv[4];
	outputs = atoi(argv[5]);
	open_files(work, argv[2], argv[3]);

	for (i = 0; i < ROUNDS; i++) {
		results[i] = measure(work, !(i % 2));
		if (results[i].transfers > most)
			most = results[i].transfers;
	}
	measure(work, false);

	/* The median time, and the worst count. */
	qsort(results, ROUNDS, sizeof(*results), by_time);
	printf("%lld %lld\n", results[ROUNDS / 2].ns, most);
	return 0;
}
