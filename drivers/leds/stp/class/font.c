// SPDX-License-Identifier: GPL-2.0
/*
 * The font of a matrix. Pure: no I/O and no locks.
 *
 * The kernel's own fonts give every character the same width, which wastes a panel of
 * 32 columns, and they are built only for its consoles.
 */

#include "class.h"

#define STP_FONT_PITCH		(STP_FONT_WIDTH + 1)
#define STP_FONT_PER_LINE	12
/* With the empty column that follows it, a space is half as wide as a figure. */
#define STP_FONT_SPACE		2
/* ASCII's DEL, whose place the degree sign has. */
#define STP_FONT_LAST		0x7f

/* ASCII from the space on. The figures are equally wide, so that a clock stands still. */
static const char stp_font[][STP_FONT_HEIGHT][STP_FONT_PER_LINE * STP_FONT_PITCH] = {
	{
		"      #     # #           #   ##  #  ##   #      #    #                ",
		"      #     # #    # #   #### ##  # #  #  #     #      #    # #     #  ",
		"      #           ##### # #      #  #  #        #      #     #      #  ",
		"      #            # #   ###    #    ##         #      #    # #   #####",
		"      #           #####   # #  #    # # #       #      #            #  ",
		"                   # #  ####  #  ## #  #        #      #            #  ",
		"      #                   #   #  ##  ## #        #    #                ",
	},
	{
		"                    #    ###    #    ###  ####  #   # #####  ###  #####",
		"                    #   #   #  ##   #   #     # #   # #     #         #",
		"                   #    #   # # #       #     # #   # #     #        # ",
		"      ####         #    # # #   #     ##   ###  ##### ####  ####     # ",
		"                   #    #   #   #    #        #     #     # #   #   #  ",
		" #                #     #   #   #   #         #     #     # #   #   #  ",
		"#           #     #      ###  ##### ##### ####      # ####   ###    #  ",
	},
	{
		" ###   ###                                ###    ###   ###  ####   ####",
		"#   # #   #               #         #        #  #   # #   # #   # #    ",
		"#   # #   # #      #     #    ####   #       #  # ### #   # #   # #    ",
		" ###   ####             #             #    ##   # # # ##### ####  #    ",
		"#   #     #              #    ####   #     #    # ### #   # #   # #    ",
		"#   #     # #      #      #         #           #     #   # #   # #    ",
		" ###   ###        #                        #     #### #   # ####   ####",
	},
	{
		"####  ##### #####  #### #   # ###      #  #   # #     #   # #   #  ### ",
		"#   # #     #     #     #   #  #       #  #   # #     ## ## ##  # #   #",
		"#   # #     #     #     #   #  #       #  #  #  #     # # # ##  # #   #",
		"#   # ####  ####  #  ## #####  #       #  ###   #     #   # # # # #   #",
		"#   # #     #     #   # #   #  #       #  #  #  #     #   # #  ## #   #",
		"#   # #     #     #   # #   #  #    #  #  #   # #     #   # #  ## #   #",
		"####  ##### #      #### #   # ###    ##   #   # ####  #   # #   #  ### ",
	},
	{
		"####   ###  ####   ###  ##### #   # #   # #   # #   # #   # ##### ##   ",
		"#   # #   # #   # #   #   #   #   # #   # #   #  # #  #   #     # #    ",
		"#   # #   # #   # #       #   #   # #   # #   #  # #   # #     #  #    ",
		"####  #   # ####   ###    #   #   #  # #  #   #   #     #     #   #    ",
		"#     #   # #  #      #   #   #   #  # #  # # #  # #    #    #    #    ",
		"#     #  #  #   # #   #   #   #   #   #   ## ##  # #    #   #     #    ",
		"#      ## # #   #  ###    #    ###    #   #   # #   #   #   ##### ##   ",
	},
	{
		"#     ##     #          #           #              #          #        ",
		"#      #    # #          #          #              #         #         ",
		" #     #                       ##   ###    ###   ###   ##   ###    ### ",
		" #     #                         #  #  #  #     #  #  #  #   #    #  # ",
		" #     #                       ###  #  #  #     #  #  ####   #     ### ",
		"  #    #                      #  #  #  #  #     #  #  #      #       # ",
		"  #   ##          #####        ###  ###    ###   ###   ###   #    ###  ",
	},
	{
		"#     #      #    #     #                                              ",
		"#                 #     #                                              ",
		"###   #      #    #  #  #     ####  ###    ##   ###    ###  # #    ### ",
		"#  #  #      #    # #   #     # # # #  #  #  #  #  #  #  #  ##    #    ",
		"#  #  #      #    ##    #     # # # #  #  #  #  ###    ###  #      ##  ",
		"#  #  #      #    # #   #     # # # #  #  #  #  #        #  #        # ",
		"#  #  #     #     #  #   #    # # # #  #   ##   #        #  #     ###  ",
	},
	{
		" #                                         ##   #     ##           #   ",
		" #                                         #    #      #          # #  ",
		"###   #  #  #   # #   # #  #  #  #  ####   #    #      #     #     #   ",
		" #    #  #  #   # # # # #  #  #  #     #  #     #       #   # # #      ",
		" #    #  #   # #  # # #  ##    ###   ##    #    #      #       #       ",
		" #    #  #   # #  # # # #  #     #  #      #    #      #               ",
		"  #    ###    #    # #  #  #  ###   ####   ##   #     ##               ",
	},
};

/*
 * Fills STP_FONT_WIDTH + 1 @columns, with bit 0 at the top, and returns how many of them
 * the character takes. One without a shape is a space.
 */
unsigned int stp_font_get(u8 c, u8 *columns)
{
	unsigned int x, y, index = 0, width = 0;
	const char *dots;

	if (c == STP_DEGREE)
		index = STP_FONT_LAST - ' ';
	else if (c > ' ' && c < STP_FONT_LAST)
		index = c - ' ';

	memset(columns, 0, STP_FONT_PITCH);
	for (y = 0; y < STP_FONT_HEIGHT; y++) {
		dots = &stp_font[index / STP_FONT_PER_LINE][y][index % STP_FONT_PER_LINE *
							       STP_FONT_PITCH];
		for (x = 0; x < STP_FONT_WIDTH; x++) {
			if (dots[x] == ' ')
				continue;
			columns[x] |= BIT(y);
			width = max(width, x + 1);
		}
	}
	return width ?: STP_FONT_SPACE;
}
