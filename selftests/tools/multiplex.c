// SPDX-License-Identifier: GPL-2.0
/*
 * Multiplexes a modelled panel from user space at 200 Hz, as well as can be done: it is what
 * the benchmark compares the driver with. The wiring is in the words of lib/board.sh, and the
 * picture comes on standard input as lines of "CELL LEVEL".
 */

#include <linux/gpio.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include "tools.h"

#define SCAN_NS		5000000
#define BLANKING_NS	5000
#define MAX_ROWS	32
#define MAX_BYTES	(MAX_OUTPUTS / 2 / 8 + MAX_ROWS / 8)

/* The model's GPIO lines. The request has them in this order, with the rows next. */
enum { CLK = 1, SDI = 2, LE = 4, OE = 8 };
#define PINS		4
#define FIRST_ROW	8

static int gpios, spi = -1, rows, outputs, lines, bytes, bits_before, first_line_bit = -1;
static bool has_latch, has_oe, decoded, active_low;
static unsigned char frames[MAX_ROWS][MAX_BYTES], dark_frames[MAX_ROWS][MAX_BYTES];

static unsigned long long row_levels(int row)
{
	unsigned long long levels = decoded ? (unsigned long long)row : 1ULL << row;

	return (active_low ? ~levels : levels) & ((1ULL << lines) - 1);
}

static void set_lines(unsigned long long mask, unsigned long long bits)
{
	struct gpio_v2_line_values values = { .mask = mask, .bits = bits };

	if (mask && ioctl(gpios, GPIO_V2_LINE_SET_VALUES_IOCTL, &values))
		err(1, "setting GPIOs");
}

/* If the chip select is LE, this latches the frame too. */
static void shift(const unsigned char *frame)
{
	int bit;

	if (spi >= 0) {
		put(spi, frame, bytes);
		return;
	}
	for (bit = 0; bit < bytes * 8; bit++) {
		set_lines(CLK | SDI, frame[bit / 8] & 0x80 >> bit % 8 ? SDI : 0);
		set_lines(CLK, CLK);
	}
	set_lines(CLK, 0);
}

static void wait_until(long long ns)
{
	while (now_ns() < ns)
		;
}

/* Each way leaves the next frame that it will latch in the shift register, if it can. */
static void change_row(int row)
{
	unsigned long long row_mask = first_line_bit < 0 ? ((1ULL << lines) - 1) << PINS : 0;
	unsigned long long row_bits = row_levels(row) << PINS;
	int next = (row + 1) % rows;
	long long changed;

	if (has_oe && has_latch) {
		set_lines(OE, OE);
		set_lines(LE | row_mask, LE | row_bits);
		wait_until(now_ns() + BLANKING_NS);
		set_lines(LE | OE, 0);
		shift(frames[next]);
	} else if (has_oe) {
		set_lines(OE | row_mask, OE | row_bits);
		changed = now_ns();
		shift(frames[row]);
		wait_until((row_mask ? changed : now_ns()) + BLANKING_NS);
		set_lines(OE, 0);
	} else if (has_latch) {
		set_lines(LE, LE);
		set_lines(LE | row_mask, row_bits);
		changed = now_ns();
		shift(frames[row]);
		wait_until(changed + BLANKING_NS);
		set_lines(LE, LE);
		set_lines(LE, 0);
		shift(dark_frames[next]);
	} else {
		shift(dark_frames[row]);
		set_lines(row_mask, row_bits);
		wait_until(now_ns() + BLANKING_NS - bytes * 8 * 100);
		shift(frames[row]);
	}
}

static void set_bit(unsigned char *frame, int place)
{
	frame[bytes - 1 - place / 8] |= 1 << place % 8;
}

static void read_picture(void)
{
	int row, line, cell, level;

	for (row = 0; row < rows; row++)
		for (line = 0; first_line_bit >= 0 && line < lines; line++)
			if (row_levels(row) >> line & 1)
				set_bit(dark_frames[row], first_line_bit + line);
	memcpy(frames, dark_frames, sizeof(frames));

	while (scanf("%d %d", &cell, &level) == 2)
		if (level > 0 && cell >= 0 && cell < rows * outputs)
			set_bit(frames[cell / outputs], bits_before + cell % outputs);
}

static void place_lines(const char *where)
{
	int extra = (lines + 7) / 8;

	bytes = outputs / 8;
	if (!strcmp(where, "outputs")) {
		first_line_bit = outputs - lines;
	} else if (!strcmp(where, "before")) {
		first_line_bit = 0;
		bits_before = extra * 8;
		bytes += extra;
	} else if (!strcmp(where, "behind")) {
		first_line_bit = outputs;
		bytes += extra;
	}
}

static void request_lines(const char *chip)
{
	struct gpio_v2_line_request request = {
		.offsets = { 0, 1, 2, 3 },
		.consumer = "multiplex",
		.num_lines = PINS,
		.config = {
			.flags = GPIO_V2_LINE_FLAG_OUTPUT,
			.num_attrs = 1,
			.attrs = { {
				.attr = { .id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = OE },
				.mask = OE,
			} },
		},
	};
	int line;

	for (line = 0; first_line_bit < 0 && line < lines; line++)
		request.offsets[request.num_lines++] = FIRST_ROW + line;
	if (ioctl(open_in("/dev", chip, O_RDWR), GPIO_V2_GET_LINE_IOCTL, &request))
		err(1, "requesting GPIOs");
	gpios = request.fd;
}

int main(int argc, char **argv)
{
	struct sched_param priority = { .sched_priority = 50 };
	struct timespec due;
	long long due_ns;
	int row;

	if (argc != 12)
		errx(2, "usage: fifo|normal GPIOCHIP BUS LE OE ROWS OUTPUTS LINES %s",
		     "ROW_LINES ROW_DECODER ROW_ACTIVE");

	if (!strcmp(argv[3], "spi"))
		spi = open_in("/dev", "spidev0.0", O_WRONLY);
	has_latch = !strcmp(argv[4], "gpio");
	has_oe = !strcmp(argv[5], "gpio");
	rows = atoi(argv[6]);
	outputs = atoi(argv[7]);
	lines = atoi(argv[8]);
	decoded = strcmp(argv[10], "no");
	active_low = !strcmp(argv[11], "low");
	if (rows < 2 || rows > MAX_ROWS || lines > rows || rows * outputs > MAX_OUTPUTS)
		errx(2, "cannot multiplex such a panel");

	place_lines(argv[9]);
	read_picture();
	request_lines(argv[2]);
	if (prctl(PR_SET_TIMERSLACK, 1))
		err(1, "timer slack");
	/* musl has no working sched_setscheduler(). */
	if (!strcmp(argv[1], "fifo") && syscall(SYS_sched_setscheduler, 0, SCHED_FIFO, &priority))
		err(1, "scheduling");

	shift(dark_frames[0]);
	for (row = 0, due_ns = now_ns(); ; row = (row + 1) % rows) {
		due_ns += SCAN_NS / rows;
		due.tv_sec = due_ns / 1000000000;
		due.tv_nsec = due_ns % 1000000000;
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
		change_row(row);
	}
}
