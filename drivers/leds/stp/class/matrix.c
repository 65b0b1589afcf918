// SPDX-License-Identifier: GPL-2.0
/*
 * A matrix of pixels, which shows either its message or a picture from the framebuffer. A
 * picture has a word of XRGB8888 for each pixel, line by line from the top left.
 */

#include <linux/math.h>

#include "class.h"

#define STP_WHITE	0xffffff
/* A fifth power of so many bits fits into 64, and is good to a sixteenth of a level. */
#define STP_ROOT_BITS	12

struct stp_matrix {
	struct stp_message message;	/* its lock covers all from the picture on */
	struct delayed_work *picture_work;
	const u32 *picture;		/* NULL while the message shows */
	size_t first;			/* the offset in the text of the leftmost character */
	unsigned int hidden;		/* how many of that one's columns have scrolled out */
	unsigned int font_height;	/* in dots */
	unsigned int scale;		/* the pixels across one dot of the font */
	u8 levels[U8_MAX + 1];		/* by sRGB value */
	u8 columns[];			/* the text's dots in each column of pixels */
};

static struct stp_matrix *to_stp_matrix(struct stp_message *message)
{
	return container_of(message, struct stp_matrix, message);
}

/* A gamma of 2.2 is the square times the fifth root. */
static void stp_matrix_fill_levels(u8 *levels, unsigned int full)
{
	u64 step = div_u64(BIT_ULL(5 * STP_ROOT_BITS), U8_MAX);
	unsigned int value, root = 0;

	for (value = 0; value <= U8_MAX; value++) {
		while (int_pow(root, 5) < value * step)
			root++;
		levels[value] = DIV_ROUND_CLOSEST_ULL((u64)(full * value * value) * root,
						      U8_MAX * U8_MAX << STP_ROOT_BITS);
		/* Black and white is cut where it looks half as bright, not at half the light. */
		if (full == 1)
			levels[value] = value > U8_MAX / 2;
	}
}

static u8 stp_matrix_channel(const struct stp_area_config *area, u32 pixel, unsigned int index)
{
	if (area->nr_colors == 1)
		return max3(pixel >> 16 & U8_MAX, pixel >> 8 & U8_MAX, pixel & U8_MAX);
	return pixel >> (LED_COLOR_ID_BLUE - area->colors[index]) * BITS_PER_BYTE;
}

/* The text is centred in height. A picture may change meanwhile, if a program has it mapped. */
static u32 stp_matrix_pixel(const struct stp_matrix *matrix, unsigned int index)
{
	const struct stp_area_config *area = matrix->message.area;
	int y, text_height = matrix->font_height * matrix->scale;

	if (matrix->picture)
		return READ_ONCE(matrix->picture[index]);

	y = index / area->width - ((int)area->height - text_height) / 2;
	if (y < 0 || y >= text_height)
		return 0;
	return matrix->columns[index % area->width] & BIT(y / matrix->scale) ? STP_WHITE : 0;
}

static void stp_matrix_render(struct stp_matrix *matrix, enum stp_delivery delivery)
{
	const struct stp_area_config *area = matrix->message.area;
	struct stp_state *state = &matrix->message.led.chain->state;
	struct stp_picture *levels = &matrix->message.picture;
	unsigned int i, color, count = area->width * area->height;
	const u16 *cell = area->pixels;
	unsigned long flags;
	u32 pixel;
	u8 value;

	for (i = 0; i < count; i++) {
		pixel = stp_matrix_pixel(matrix, i);
		for (color = 0; color < area->nr_colors; color++, cell++) {
			value = stp_matrix_channel(area, pixel, color);
			if (*cell != STP_NO_CELL)
				stp_cells_set(&levels->cells, *cell, matrix->levels[value],
					      area->led.max_brightness);
		}
	}

	flags = stp_change_begin(state);
	stp_state_load(state, levels, area->led.cell);
	stp_change_end(state, flags, delivery);
}

/*
 * Gets the character at @offset and moves that on. Returns its width in pixels, which
 * includes the empty column of dots that follows each.
 */
static unsigned int stp_matrix_take(struct stp_matrix *matrix, size_t *offset, u8 *columns)
{
	u8 c = stp_message_next(&matrix->message, offset);

	return (stp_font_get(c, matrix->font_height, columns) + 1) * matrix->scale;
}

/* Picks the largest scale at which the text fits, or else at which one character does. */
static bool stp_matrix_rewind(struct stp_message *message)
{
	struct stp_matrix *matrix = to_stp_matrix(message);
	const struct stp_area_config *area = message->area;
	u8 columns[STP_FONT_WIDTH + 1];
	unsigned int dots = 0;
	size_t offset = 0;
	bool fits;

	matrix->picture = NULL;
	matrix->first = 0;
	matrix->hidden = 0;
	matrix->scale = 1;
	while (offset < message->len && dots <= area->width + 1)
		dots += stp_matrix_take(matrix, &offset, columns);

	/* The empty column after the last character need not fit. */
	dots = max(dots, 2U) - 1;
	fits = dots <= area->width;
	matrix->scale = clamp(area->width / (fits ? dots : STP_FONT_WIDTH), 1U,
			      area->height / matrix->font_height);
	return fits;
}

static void stp_matrix_step(struct stp_message *message)
{
	struct stp_matrix *matrix = to_stp_matrix(message);
	u8 columns[STP_FONT_WIDTH + 1];
	size_t next = matrix->first;

	if (++matrix->hidden < stp_matrix_take(matrix, &next, columns))
		return;

	matrix->hidden = 0;
	matrix->first = next < message->len ? next : 0;
}

static void stp_matrix_draw(struct stp_message *message, enum stp_delivery delivery)
{
	struct stp_matrix *matrix = to_stp_matrix(message);
	unsigned int x = 0, column = matrix->hidden, width;
	u8 columns[STP_FONT_WIDTH + 1];
	size_t offset = matrix->first;

	for (; x < message->area->width && offset < message->len; column = 0) {
		width = stp_matrix_take(matrix, &offset, columns);
		for (; column < width && x < message->area->width; column++)
			matrix->columns[x++] = columns[column / matrix->scale];
		if (offset == message->len && !message->fits)
			offset = 0;
	}

	memset(matrix->columns + x, 0, message->area->width - x);
	stp_matrix_render(matrix, delivery);
}

static void stp_matrix_sync(struct stp_message *message)
{
	struct stp_matrix *matrix = to_stp_matrix(message);

	if (matrix->picture_work)
		flush_delayed_work(matrix->picture_work);
}

static const struct attribute_group *stp_matrix_groups[] = {
	&stp_message_group,
	STP_FAULT_GROUP,
	NULL
};

static const struct stp_message_ops stp_matrix_ops = {
	.name = "matrix",
	.groups = stp_matrix_groups,
	.default_step_ms = 50,
	.sync = stp_matrix_sync,
	.rewind = stp_matrix_rewind,
	.step = stp_matrix_step,
	.draw = stp_matrix_draw,
};

/* @work shows what programs store through a mapping. It must outlast the matrix's files. */
void stp_matrix_set_picture_work(struct stp_matrix *matrix, struct delayed_work *work)
{
	matrix->picture_work = work;
}

/* Ends the message, and shows @picture soon. That must stay valid for stp_matrix_blank(). */
void stp_matrix_show_picture(struct stp_matrix *matrix, const u32 *picture)
{
	guard(mutex)(&matrix->message.lock);

	stp_message_end(&matrix->message);
	matrix->picture = picture;
	stp_matrix_render(matrix, STP_URGENT);
}

/* While blanked, every value has the level 0. Text and pictures are still taken. */
void stp_matrix_blank(struct stp_matrix *matrix, bool blank)
{
	guard(mutex)(&matrix->message.lock);

	stp_matrix_fill_levels(matrix->levels,
			       blank ? 0 : matrix->message.area->led.max_brightness);
	stp_matrix_render(matrix, STP_URGENT);
}

int stp_matrix_init(struct stp_chain *chain)
{
	const struct stp_area_config *area = chain->config.matrix;
	struct stp_matrix *matrix;

	matrix = devm_kzalloc(chain->dev, struct_size(matrix, columns, area->width), GFP_KERNEL);
	if (!matrix)
		return -ENOMEM;

	chain->matrix = matrix;
	matrix->font_height = min_t(u32, area->height, STP_FONT_HEIGHT);
	matrix->scale = 1;
	stp_matrix_fill_levels(matrix->levels, area->led.max_brightness);
	return stp_message_init(&matrix->message, chain, area, &stp_matrix_ops);
}
