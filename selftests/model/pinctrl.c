// SPDX-License-Identifier: GPL-2.0
/* A pin controller that hands CLK, SDI and SDO to either SPI or the GPIOs, and can let OE float. */

#include <linux/pinctrl/machine.h>
#include <linux/pinctrl/pinctrl.h>
#include <linux/pinctrl/pinmux.h>
#include <linux/platform_device.h>
#include <linux/slab.h>

#include "model.h"

static const struct pinctrl_pin_desc model_pins[] = {
	PINCTRL_PIN(PIN_CLK, "CLK"), PINCTRL_PIN(PIN_SDI, "SDI"), PINCTRL_PIN(PIN_SDO, "SDO"),
	PINCTRL_PIN(PIN_OE, "OE"),
};

static const unsigned int model_group_pins[] = { PIN_CLK, PIN_SDI, PIN_SDO };
static const unsigned int model_oe_pin = PIN_OE;

enum { GROUP_BUS, GROUP_OE };
static const char * const model_groups[] = { [GROUP_BUS] = "bus", [GROUP_OE] = "oe" };
static const char * const model_functions[] = {
	[FROM_GPIO] = "gpio", [FROM_SPI] = "spi", [FROM_PWM] = "pwm", [FROM_GROUND] = "ground",
	[FROM_NOTHING] = "input",
};

static int model_count_groups(struct pinctrl_dev *pctl)
{
	return ARRAY_SIZE(model_groups);
}

static const char *model_name_group(struct pinctrl_dev *pctl, unsigned int group)
{
	return model_groups[group];
}

static int model_list_pins(struct pinctrl_dev *pctl, unsigned int group,
			   const unsigned int **pins, unsigned int *count)
{
	*pins = group == GROUP_OE ? &model_oe_pin : model_group_pins;
	*count = group == GROUP_OE ? 1 : ARRAY_SIZE(model_group_pins);
	return 0;
}

static int model_map_node(struct pinctrl_dev *pctl, struct device_node *node,
			  struct pinctrl_map **map, unsigned int *count)
{
	const char *name = "";
	int function;

	of_property_read_string(node, "function", &name);
	function = match_string(model_functions, ARRAY_SIZE(model_functions), name);
	if (function < 0)
		return function;

	*map = kzalloc(sizeof(**map), GFP_KERNEL);
	if (!*map)
		return -ENOMEM;

	(*map)->type = PIN_MAP_TYPE_MUX_GROUP;
	(*map)->data.mux.group = model_groups[function > FROM_SPI ? GROUP_OE : GROUP_BUS];
	(*map)->data.mux.function = model_functions[function];
	*count = 1;
	return 0;
}

static void model_free_map(struct pinctrl_dev *pctl, struct pinctrl_map *map, unsigned int count)
{
	kfree(map);
}

static const struct pinctrl_ops model_pinctrl_ops = {
	.get_groups_count = model_count_groups,
	.get_group_name = model_name_group,
	.get_group_pins = model_list_pins,
	.dt_node_to_map = model_map_node,
	.dt_free_map = model_free_map,
};

static int model_count_functions(struct pinctrl_dev *pctl)
{
	return ARRAY_SIZE(model_functions);
}

static const char *model_name_function(struct pinctrl_dev *pctl, unsigned int function)
{
	return model_functions[function];
}

static int model_list_groups(struct pinctrl_dev *pctl, unsigned int function,
			     const char * const **groups, unsigned int *count)
{
	*groups = model_groups;
	*count = ARRAY_SIZE(model_groups);
	return 0;
}

static void model_mux_oe(struct model *model, enum model_source source, ktime_t now)
{
	struct model_wave wave = model_wave_steady(source != FROM_GROUND, now);

	if (source == FROM_PWM)
		wave = model->pwm_wave;
	wave.epoch = now;
	model->source[PIN_OE] = source;
	model_drive_oe(model, &wave);
}

/* The pins take the new side's levels, so a careless switch makes a clock edge. */
static int model_set_mux(struct pinctrl_dev *pctl, unsigned int function, unsigned int group)
{
	struct model *model = pinctrl_dev_get_drvdata(pctl);
	unsigned long flags;
	unsigned int i;
	ktime_t now;

	if (model_fails(model, CALL_PIN_SWITCH))
		return -EIO;

	now = model_lock(model, &flags);
	if (group == GROUP_OE)
		model_mux_oe(model, function, now);
	for (i = 0; group == GROUP_BUS && i < ARRAY_SIZE(model_group_pins); i++) {
		model->source[model_group_pins[i]] = function;
		model_gpio_connect(model, model_group_pins[i], now);
	}
	model_drive(model, FROM_SPI, PIN_CLK, false, now);
	model_unlock(model, &flags);
	return 0;
}

/* As on sunxi and stm32, it is the request for a GPIO that switches the pins. */
static int model_request_gpio(struct pinctrl_dev *pctl, struct pinctrl_gpio_range *range,
			      unsigned int pin)
{
	return model_set_mux(pctl, FROM_GPIO, GROUP_BUS);
}

#define MODEL_PINMUX_OPS					\
	.get_functions_count = model_count_functions,		\
	.get_function_name = model_name_function,		\
	.get_function_groups = model_list_groups,		\
	.set_mux = model_set_mux

static const struct pinmux_ops model_pinmux_ops = { MODEL_PINMUX_OPS };

static const struct pinmux_ops model_strict_ops = {
	MODEL_PINMUX_OPS,
	.gpio_request_enable = model_request_gpio,
	.strict = true,
};

static int model_pinctrl_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct pinctrl_desc *desc = devm_kzalloc(dev, sizeof(*desc), GFP_KERNEL);
	struct pinctrl_dev *pctl;

	if (!desc)
		return -ENOMEM;

	desc->name = "stp-model";
	desc->pins = model_pins;
	desc->npins = ARRAY_SIZE(model_pins);
	desc->pctlops = &model_pinctrl_ops;
	desc->pmxops = device_property_present(dev, "strict") ? &model_strict_ops :
								&model_pinmux_ops;
	desc->owner = THIS_MODULE;

	return devm_pinctrl_register_and_init(dev, desc, model_of(dev), &pctl) ?:
	       pinctrl_enable(pctl);
}

static const struct of_device_id model_pinctrl_ids[] = {
	{ .compatible = "test,stp-model-pinctrl" },
	{ }
};

struct platform_driver model_pinctrl_driver = {
	.driver = {
		.name = "stp-model-pinctrl",
		.of_match_table = model_pinctrl_ids,
	},
	.probe = model_pinctrl_probe,
};
