// SPDX-License-Identifier: GPL-2.0
/* Holds "outputs" or "update" to a plain reading of its grammar, on random and mutated text. */

#include <regex.h>

#include "tools.h"

#define ROUNDS		1500
#define LONGEST		200
#define BOM		"\xef\xbb\xbf"
#define BLANK		"[ \t\n\v\f\r]"
#define WHOLE(body)	"^(" BOM ")?" BLANK "*(" body ")" BLANK "*$"
#define MASK		"\\+?(0[xX])?[0-9a-fA-F]+(," BLANK "*(0[xX])?[0-9a-fA-F]{1,8})*"
#define RANGE		"[0-9]+(-[0-9]+)?"
#define PAIR		RANGE "(," BLANK "*" RANGE ")*=\\+?[0-9]+"

static regex_t grammar;
static int outputs;

/* These two get text that fits the grammar. They return 0 or -errno. */
static int read_mask(char *body, bool *lit)
{
	char digits[LONGEST * 8] = "", *group, *end = digits;
	int i;

	for (group = strtok(body, "+,"); group; group = strtok(NULL, ",")) {
		if (strpbrk(group, "xX"))
			group += 2;
		for (i = strlen(group); i < 8; i++)
			*end++ = '0';
		end = stpcpy(end, group);
	}

	memset(lit, 0, outputs);
	for (i = 0; i < (end - digits) * 4; i++) {
		char digit[] = { end[-1 - i / 4], '\0' };

		if (!(strtol(digit, NULL, 16) >> i % 4 & 1))
			continue;
		if (i >= outputs)
			return -ERANGE;
		lit[i] = true;
	}
	return 0;
}

static int read_pairs(char *body, bool *lit)
{
	long long first, last;
	char *pair;
	bool on;

	for (pair = strtok(body, " \t\n\v\f\r"); pair; pair = strtok(NULL, " \t\n\v\f\r")) {
		on = atoll(strchr(pair, '=') + 1);
		while (*pair != '=') {
			first = strtoll(pair + (*pair == ','), &pair, 10);
			last = *pair == '-' ? strtoll(pair + 1, &pair, 10) : first;
			if (last < first)
				return -EINVAL;
			if (last >= outputs)
				return -ERANGE;
			memset(lit + first, on, last - first + 1);
		}
	}
	return 0;
}

static void drop_blanks_after_commas(char *body)
{
	size_t blanks;

	while ((body = strchr(body, ','))) {
		blanks = strspn(++body, " \t\n\v\f\r");
		memmove(body, body + blanks, strlen(body + blanks) + 1);
	}
}

/* Returns 0 or -errno, and changes @lit only with 0. */
static int reference(bool update, const char *text, size_t len, bool *lit)
{
	bool result[MAX_OUTPUTS];
	regmatch_t match[3];
	char *body;
	int ret;

	while (len && !text[len - 1])
		len--;
	if (strlen(text) != len || regexec(&grammar, text, 3, match, 0))
		return -EBADMSG;

	memcpy(result, lit, outputs);
	body = strndup(text + match[2].rm_so, match[2].rm_eo - match[2].rm_so);
	drop_blanks_after_commas(body);
	ret = update ? read_pairs(body, result) : read_mask(body, result);
	free(body);
	if (!ret)
		memcpy(lit, result, outputs);
	return ret;
}

/* Text with a mistake may also have an output past the chain before that. */
static bool agrees(bool update, int got, int wanted)
{
	if (wanted == -EBADMSG)
		return got == -EINVAL || (update && got == -ERANGE);
	return got == wanted;
}

static char random_char(void)
{
	static const char likely[] = "0000019afAF,,,xX \t\r\n-g=+";

	return random() % 8 ? likely[random() % (sizeof(likely) - 1)] : random();
}

static char *some_comma(char *end)
{
	return stpcpy(end, random() % 4 ? "," : ", ");
}

static char *some_mask(char *end)
{
	int digits = 1 + random() % (outputs / 4 + 1);
	bool commas = random() % 2;

	end = stpcpy(end, random() % 3 ? "" : "0x");
	while (digits--) {
		end += sprintf(end, random() % 2 ? "%lx" : "%lX", random() % 16);
		if (commas && digits && !(digits % 8))
			end = stpcpy(some_comma(end), random() % 3 ? "" : "0x");
	}
	return end;
}

static char *some_pairs(char *end)
{
	int pairs = 1 + random() % 3, ranges, first;

	while (pairs--) {
		for (ranges = 1 + random() % 3; ranges; ranges--) {
			first = random() % outputs;
			end += sprintf(end, "%d", first);
			if (random() % 2)
				end += sprintf(end, "-%ld", first + random() % 6);
			end = ranges > 1 ? some_comma(end) : stpcpy(end, "=");
		}
		end += sprintf(end, "%ld%s", random() % 2 * (random() % 300), pairs ? " " : "");
	}
	return end;
}

static size_t well_formed(bool update, char *text)
{
	char *end = stpcpy(text, random() % 8 ? "" : BOM);

	end = stpcpy(end, random() % 4 ? "" : " ");
	end = update ? some_pairs(end) : some_mask(end);
	return stpcpy(end, random() % 2 ? "\n" : "\r\n") - text + !(random() % 8);
}

static size_t mutate(char *text, size_t len)
{
	size_t at = random() % len;

	switch (random() % 3) {
	case 0:
		memmove(text + at + 1, text + at, len++ - at);
		text[at] = random_char();
		break;
	case 1:
		if (len > 1)
			memmove(text + at, text + at + 1, --len - at);
		break;
	default:
		text[at] = random_char();
	}
	return len;
}

static size_t generate(bool update, char *text)
{
	size_t len = 0;
	int count;

	if (random() % 5) {
		len = well_formed(update, text);
		for (count = random() % 3; count; count--)
			len = mutate(text, len);
	} else {
		for (count = 1 + random() % 12; count; count--)
			text[len++] = random_char();
	}
	text[len] = '\0';
	return len;
}

int main(int argc, char **argv)
{
	int file, round, wanted, got, taken = 0, too_wide = 0;
	static bool lit[MAX_OUTPUTS];
	char text[LONGEST];
	size_t len;
	bool update;

	if (argc != 6)
		errx(2, "usage: outputs|update DEVICE MODEL OUTPUTS SEED");

	update = !strcmp(argv[1], "update");
	outputs = atoi(argv[4]);
	if (outputs > LONGEST * 2 ||
	    regcomp(&grammar, update ? WHOLE(PAIR "(" BLANK "+" PAIR ")*") : WHOLE(MASK),
		    REG_EXTENDED))
		errx(2, "cannot set up");
	srandom(atoi(argv[5]));
	file = open_in(argv[2], argv[1], O_WRONLY);

	for (round = 0; round < ROUNDS; round++) {
		len = generate(update, text);
		wanted = reference(update, text, len, lit);
		got = write(file, text, len) == (ssize_t)len ? 0 : -errno;
		if (!agrees(update, got, wanted))
			errx(1, "'%s' gave errno %d, not %d", text, got, wanted);
		if (!model_shows(argv[3], lit, outputs))
			errx(1, "after '%s', lit: %s", text, get_in(argv[3], "lit"));
		taken += !got;
		too_wide += got == -ERANGE;
	}

	if (taken < ROUNDS / 10 || taken > ROUNDS * 9 / 10 || !too_wide)
		errx(1, "a poor sample: %d taken, %d too wide", taken, too_wide);
	return 0;
}
