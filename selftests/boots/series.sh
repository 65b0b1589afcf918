#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2317
# series.sh DIRECTORY PATCH...: the driver after each patch of the series, from DIRECTORY/PATCH.ko.
# Each has to do what that patch and all earlier ones bring, and not yet what the next brings.
# Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

ON='default-state = "on";'

# As "board", which looks for a file that only a later patch brings.
early_board() {
	describe "$@" >/tmp/nodes
	load_nodes /tmp/nodes
	[ -e "$DEVICE/driver" ] || fail "the driver did not bind"
}

# A board takes its breaches with it.
done_with_board() {
	expect_no_breach
	remove_board
}

# light OUTPUT LIST: turns one more LED on.
light() {
	put 1 "$LED-$1/brightness"
	await_lit "$2"
}

switches() {
	early_board chips=2 "$@"
	expect "$MODEL/lit" ""
	light 0 0
	light 17 0,17
	light 31 0,17,31
	put 0 "$LED-17/brightness"
	await_lit 0,31
	unbind
	expect "$MODEL/lit" ""
	done_with_board
}

brings_driver() {
	switches bus=gpio oe=tied
	switches bus=slow-gpio oe=tied
}

brings_spi() {
	switches le=gpio oe=tied
	switches le=cs oe=tied
	switches le=cs-high oe=tied neighbour=spidev
}

brings_oe() {
	early_board
	light 3 3
	expect "$MODEL/ever_lit" 3
}

brings_nodes() {
	early_board leds="$(led_node 2 "$ON"; led_node 5 'label = "lamp";')"
	expect "$MODEL/first_lit" 2
	put 1 "$LEDS/lamp/brightness"
	await_lit 2,5
}

brings_thread() {
	early_board chips=4
	bench-frames each "$DEVICE" "$LED" "$MODEL" "$OUTPUTS" || fail "the LEDs did not follow"
	expect_count transfers 1 4
	put 3 "$MODEL/fail_count"
	light 9 9
}

brings_supplies() {
	early_board oe=tied supplies="vdd vled" leds="$(led_node 2 "$ON")"
	await_lit 2
	unbind
	expect "$MODEL/ever_lit" 2
	expect "$MODEL/vdd" N
	expect "$MODEL/vled" N
}

brings_suspend() {
	early_board leds="$(led_node 1 "$ON retain-state-suspended;"
		led_node 2 "$ON retain-state-shutdown;")"
	suspend_and_resume
	expect "$MODEL/lit_asleep" 1
	await_lit 1-2
	unbind
	expect "$MODEL/lit" 2
}

brings_multicolor() {
	early_board leds="$(rgb_node 1 2 3)"
	put "1 0 1" "$LEDS/rgb:status/multi_intensity"
	put 1 "$LEDS/rgb:status/brightness"
	await_lit 1,3
}

brings_blink() {
	early_board
	put timer "$LED-0/trigger"
	usleep 130000
	put timer "$LED-1/trigger"
	usleep 20000
	reset_model
	sleep 2
	expect_share 0 490 510
	! grep -Ev ' [03]$' "$MODEL/history" || fail "the LEDs are not in step"
}

# A panic takes a boot of its own, which the whole driver gets in another test.
brings_panic() {
	early_board leds="$(led_node 4 "panic-indicator;")"
	expect_logged "panic-indicator needs a chain on GPIOs"
	light 4 4
}

# The rest shows only at boot and in the benchmark, so this case passes before the patch too.
brings_long() {
	early_board bus=gpio chips=40
	light 639 639
}

brings_files() {
	board chips=2
	reset_model
	put 80000005 "$DEVICE/outputs"
	put "0=0 4-5=1" "$DEVICE/update"
	expect_frames 0 80000005 80000034
	put 1 "$MODEL/scramble"
	put 10 "$DEVICE/refresh_interval_ms"
	await_lit 2,4-5,31
}

brings_current() {
	board props="st,rext-ohms = <976>;"
	expect "$DEVICE/current_microamp" 20000
	light 2 2
}

brings_dimmer() {
	board oe=pwm period=255000
	put 100 "$DIMMER/brightness"
	await "$MODEL/oe" 100000/255000
	light 0 0
}

brings_hold() {
	local frame

	board part=stp08cdc596 chips=2 oe=pwm hz=1000000 period=5000
	put 51 "$DIMMER/brightness"
	for frame in 1 2 4 8 10 20 40 80; do
		put $frame "$DEVICE/outputs"
	done
	await "$MODEL/oe" 1000/5000
	expect "$MODEL/lit" 7
	expect "$MODEL/resume_keys" 0
}

brings_budget() {
	local pid

	board
	find_thread
	[ "$(cut -d ' ' -f 41 "/proc/$pid/stat")" = 1 ] || fail "the thread is not SCHED_FIFO"
	light 7 7
}

brings_levels() {
	board props="max-brightness = <255>;"
	put 51 "$LED-0/brightness"
	put_levels 1 204
	usleep 50000
	reset_model
	sleep 1
	expect_share 0 190 210
	expect_share 1 790 810
}

# measures CHIPS BUS SDO: the tree has two.
measures() {
	board chips=2 fitted="$1" "$2" "$3"
	expect_logged "measured $1 chips"
	light 8 8
	done_with_board
}

brings_readback() {
	measures 3 bus=spi sdo=miso
	measures 4 bus=gpio sdo=gpio
}

# keeps [NAME=VALUE...]
keeps() {
	board "$@" model='boot-loader-left = "1,3";' \
		leds="$(led_node 1 'default-state = "keep";'; led_node 3)"
	await_lit 1
	expect "$MODEL/always_lit" 1
	done_with_board
}

brings_keep() {
	keeps sdo=miso
	keeps bus=gpio sdo=gpio
}

# scans [NAME=VALUE...]
scans() {
	board part=stp08cdc596 chips=2 "$@"
	light 4 4
	put 2,9 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	expect "$DEVICE/faults" 2,9
	expect "$MODEL/detecting" N
	await_lit 4
}

brings_detect() {
	scans clocks=words sdo=miso
	done_with_board
	scans bus=gpio sdo=gpio
}

brings_borrow() {
	scans clocks=pinctrl sdo=gpio
}

brings_lines() {
	board lines=yes leds="$(led_node 0 "$ON") hog { gpio-hog; gpios = <6 0>; output-high; };"
	await_lit 0,6
}

brings_debugfs() {
	board
	light 1 1
	grep -x "frames: $(cat "$MODEL/latches")" "/sys/kernel/debug/leds-stp-$NAME"
}

# not_yet PATCH
not_yet() {
	! ("brings_$1" && expect_no_breach) || fail "an earlier patch has brought this"
	# A breach may be the very thing that the patch prevents.
	remove_board
}

modules=$1
shift
begin
so_far=
while [ $# -gt 0 ]; do
	so_far="$so_far $1"
	rmmod leds_stp && insmod "$modules/$1.ko" || exit 1
	for patch in $so_far; do
		check "after '$1', what '$patch' brings works" "brings_$patch"
	done
	[ $# = 1 ] || [ "$2" = long ] ||
		check "after '$1', what '$2' brings is still to come" not_yet "$2"
	shift
done
finish
