// SPDX-License-Identifier: GPL-2.0
/* The "recommended operating conditions" and "switching characteristics", at 3.3 V. */

#include <linux/string.h>

#include "model.h"

static const struct model_datasheet model_datasheets[] = {
	/* CLK, 1/fCLK, LE, OE, SDI set-up and hold, LE set-up, CLK to SDO, detection; mV */
	{ "stp08cp05", 8, { 20, 33, 20, 200, 7, 4, 15, 32 } },
	{ "stp08cdc596", 8, { 20, 40, 20, 400, 20, 15, 15, 40, 2000 }, 2400,
	  .sdo_lags = true, .counts_oe_clocks = true },
	{ "stap08dp05", 8, { 20, 33, 20, 200, 7, 4, 15, 33, 1000 }, 2500 },
	/* No datasheet was at hand, so this is its automotive grade again. */
	{ "stp08dp05", 8, { 20, 33, 20, 200, 7, 4, 15, 33, 1000 }, 2500 },
	{ "stp16cp05", 16, { 8, 33, 6, 100, 5, 3, 18, 35 } },
	/* CLK to SDO is the typical time, as there is no other. */
	{ "stp16cpc26", 16, { 20, 33, 20, 150, 5, 10, 5, 30 } },
	{ "stp16dp05", 16, { 8, 33, 6, 100, 10, 5, 10, 38, 1000 }, 2400, .late_result = true },
	{ "stp16cps05", 16, { 16, 33, 20, 200, 20, 15, 15, 18 } },
	{ "stp16cpps05", 16, { 10, 33, 20, 100, 8, 5, 8, 36 } },
};

const struct model_datasheet *model_find_datasheet(const char *name)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(model_datasheets); i++)
		if (!strcasecmp(name, model_datasheets[i].name))
			return &model_datasheets[i];
	return NULL;
}
