# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# The patches that add to the driver's folder, and that folder as it is after each.

DRIVER=drivers/leds/stp
RECIPES=$TOP/packaging/patches/series
# In their order. Each has its message and its recipe in RECIPES/NAME.txt.
MODULE_PATCHES=(driver spi oe nodes thread supplies suspend multicolor blink panic long files
	current dimmer hold budget levels readback keep detect borrow lines debugfs)
DRIVER_PATCHES=("${MODULE_PATCHES[@]}" kunit)

# cut_stages TREE OUTPUT: writes OUTPUT/NAME for each patch, from the driver in that tree.
cut_stages() {
	local recipes=("${DRIVER_PATCHES[@]/#/$RECIPES/}")

	python3 -B "$TOP/packaging/patches/cut/main.py" "$1/$DRIVER" "$2" "${recipes[@]/%/.txt}"
}
