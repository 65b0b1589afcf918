#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# For a kernel booted with highres=off.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

on_and_off_only() {
	board bus=gpio props="max-brightness = <255>;"
	expect_logged "no high-resolution timers"
	put 1 "$LED-4/brightness"
	await_lit 4
	expect_silence
}

no_rows() {
	describe rows=4 leds="$(led_node 0 'default-state = "on";')" >/tmp/nodes
	load_nodes /tmp/nodes
	expect_logged "rows need high-resolution timers"
	expect_absent "$DEVICE/driver"
	expect "$MODEL/ever_lit" ""
}

begin
check "without high-resolution timers, levels are on and off" on_and_off_only
check "without high-resolution timers, a panel is refused" no_rows
finish
