#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# The guest's half of host/designs.sh: each board in /designs, against the model.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/designs.sh
. "$TESTS/lib/designs.sh"

MODEL=$MODELS/chain

# A design lights one LED at a time, so this list needs no ranges.
expect_light() {
	await_lit "$1"
}

design() {
	local chain

	xargs <"$1.options"
	load_overlay "$1.dtbo"
	chain=$(dirname /sys/bus/*/drivers/leds-stp/*/of_node)
	[ -e "$chain/outputs" ] || fail "the driver did not bind"
	play_steps "$1.steps"
	echo "${chain##*/}" >"$chain/driver/unbind"
}

# As load_nodes does, it probes only once the overlay is in.
load_overlay() {
	echo 0 >$PLATFORM/drivers_autoprobe
	dd if="$1" of="$MODELS/overlay" bs=1M 2>/dev/null
	echo 1 >$PLATFORM/drivers_autoprobe
	for _ in 1 2; do
		for device in "$PLATFORM"/devices/chain* "$PLATFORM"/devices/leds-stp*; do
			[ ! -e "$device" ] || echo "${device##*/}" >$PLATFORM/drivers_probe
		done
	done
	put 1 "$MODELS/settle"
}

begin
for file in /designs/*.steps; do
	check "design $(basename "$file" .steps)" design "${file%.steps}"
done
finish
