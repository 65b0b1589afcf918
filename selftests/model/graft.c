// SPDX-License-Identifier: GPL-2.0
/*
 * Adds a board to the device tree of a kernel that has no overlays, such as Debian's.
 *
 * The kernel unflattens the overlay, and its nodes are then linked in below the root by
 * hand. Such a kernel takes nodes to last for ever, so their memory is never freed.
 */

#include <linux/of.h>
#include <linux/of_fdt.h>
#include <linux/of_platform.h>
#include <linux/platform_device.h>
#include <linux/slab.h>

#include "model.h"

/* The root's first child before the graft, or NULL while there is none. */
static struct device_node *model_own_children;

/* The kernel keeps a cache of phandles, and the next board has the same ones. */
static void model_graft_forget(struct device_node *node)
{
	node->phandle = 0;
	for (node = node->child; node; node = node->sibling)
		model_graft_forget(node);
}

void model_graft_remove(void)
{
	struct platform_device *pdev;
	struct device_node *node;

	if (!model_own_children)
		return;

	for (node = of_root->child; node != model_own_children; node = node->sibling) {
		pdev = of_find_device_by_node(node);
		if (pdev)
			of_platform_device_destroy(&pdev->dev, NULL);
		platform_device_put(pdev);
	}
	for (node = of_root->child; node != model_own_children; node = node->sibling)
		model_graft_forget(node);

	of_root->child = model_own_children;
	model_own_children = NULL;
}

/* The overlay has to be one fragment for the root, with no reference to any other node. */
int model_graft(const void *blob, size_t len)
{
	struct device_node *tree = NULL, *board, *node, *next;
	/* The nodes point into this for their names and properties. */
	void *copy = kmemdup(blob, len, GFP_KERNEL);

	if (!copy || !of_fdt_unflatten_tree(copy, NULL, &tree) || !tree)
		return -EINVAL;

	board = of_get_child_by_name(of_get_child_by_name(tree, "fragment"), "__overlay__");
	if (!board)
		return -EINVAL;

	/* As with a real overlay, the last node comes first. */
	model_own_children = of_root->child;
	for (node = board->child; node; node = next) {
		next = node->sibling;
		node->parent = of_root;
		node->sibling = of_root->child;
		of_root->child = node;
	}

	for (node = of_root->child; node != model_own_children; node = node->sibling)
		if (of_device_is_available(node) && of_get_property(node, "compatible", NULL))
			of_platform_device_create(node, NULL, NULL);
	return 0;
}
