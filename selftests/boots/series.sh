#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2317
# series.sh DIRECTORY PATCH...: the driver after each patch of the series, from DIRECTORY/PATCH.ko.
# Each has to pass with_NAME for that patch and all earlier ones, and without_NAME for the rest.
# Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

ON='default-state = "on";'

# A board takes its breaches with it.
next_board() {
	expect_no_breach
	describe "$@" >/tmp/nodes
	load_nodes /tmp/nodes
}

# As "board", which looks for a file that the core lacks.
bound_board() {
	next_board "$@"
	[ -e "$DEVICE/driver" ] || fail "the driver did not bind"
}

# refused OPTION [NAME=VALUE...]: before any pin moves.
refused() {
	local option=$1

	shift
	next_board "$@"
	dmesg | grep -Eq "needs? CONFIG_LEDS_STP_$option" || fail "the log does not name the option"
	expect_absent "$DEVICE/driver" "$LEDS"/*
	expect "$MODEL/clocks" 0
	expect "$MODEL/latches" 0
}

# light OUTPUT LIST: turns one more LED on.
light() {
	put 1 "$LED-$1/brightness"
	await_lit "$2"
}

with_core() {
	local wiring

	for wiring in bus=gpio le=gpio le=cs le=cs-high; do
		bound_board chips=2 $wiring
		light 0 0
		light 31 0,31
		expect "$MODEL/ever_lit" 0,31
		unbind
		expect "$MODEL/lit" ""
	done

	bound_board oe=tied supplies="vdd vled" leds="$(led_node 0; led_node 4
		led_node 5 "$ON retain-state-suspended;"; rgb_node 1 2 3)"
	expect "$MODEL/first_lit" 5
	put "1 0 1" "$LEDS/rgb:status/multi_intensity"
	put 1 "$LEDS/rgb:status/brightness"
	await_lit 1,3,5
	suspend_and_resume
	expect "$MODEL/lit_asleep" 5

	put timer "$LED-0/trigger"
	usleep 130000
	put timer "$LED-4/trigger"
	usleep 20000
	reset_model
	sleep 2
	expect_frame_set 2a 3b
}

with_shared_bus() {
	bound_board neighbour=spidev
	repeat talk_to_neighbour
	light 3 3
	stop_repeating
	expect "$MODEL/ever_lit" 3
}

without_shared_bus() {
	refused SHARED_BUS neighbour=spidev
}

# lit_in_suspend LIST: beside a consumer that is older than the chain, and turns LED 1 off too late.
lit_in_suspend() {
	bound_board leds="lamp: $(led_node 1 "retain-state-suspended;")" \
		nodes="consumer.late { compatible = \"test,consumer\"; leds = <&lamp>;
			power-gpios = <&gpio0 $SPARE 0>;
			post-init-providers = <&chain0>, <&lamp>; };"
	put consumer.late "$PLATFORM/drivers_probe"
	await_lit 1
	suspend_and_resume
	expect "$MODEL/lit_asleep" "$1"
	put consumer.late "$PLATFORM/devices/consumer.late/driver/unbind"
}

with_consumers() {
	lit_in_suspend ""
}

without_consumers() {
	lit_in_suspend 1
}

with_files() {
	board chips=2
	reset_model
	put 80000005 "$DEVICE/outputs"
	put "0=0 4-5=1" "$DEVICE/update"
	expect_frames 0 80000005 80000034
	put 1 "$MODEL/scramble"
	put 10 "$DEVICE/refresh_interval_ms"
	await_lit 2,4-5,31
}

without_files() {
	bound_board
	light 2 2
	expect_absent "$DEVICE/outputs" "$DEVICE/update"
}

with_dimmer() {
	bound_board oe=pwm period=255000
	put 100 "$DIMMER/brightness"
	await "$MODEL/oe" 100000/255000
	light 0 0
}

without_dimmer() {
	refused DIMMER oe=pwm
	refused DIMMER props="dimmer { };"
}

# at_a_fifth LOW HIGH: the share of light of an LED that is set to 51 of 255.
at_a_fifth() {
	bound_board props="max-brightness = <255>;"
	put 51 "$LED-0/brightness"
	usleep 50000
	reset_model
	sleep 1
	expect_share 0 "$1" "$2"
}

with_levels() {
	at_a_fifth 190 210
	bound_board props="dimmer { default-brightness = <51>; };"
	put 1 "$LED-0/brightness"
	usleep 50000
	reset_model
	sleep 1
	expect_share 0 190 210
}

without_levels() {
	at_a_fifth 1000 1000
	refused "(DIMMER|LEVELS)" props="dimmer { };"
}

with_detect() {
	local wiring

	for wiring in "clocks=words sdo=miso" "clocks=pinctrl sdo=gpio" "bus=gpio sdo=gpio"; do
		# shellcheck disable=SC2086
		bound_board part=stp08cdc596 chips=2 $wiring model='boot-loader-left = "1,3";' \
			leds="$(led_node 1 'default-state = "keep";'; led_node 3; led_node 9)"
		await_lit 1
		put 9 "$MODEL/broken"
		put 1 "$DEVICE/detect"
		expect "$DEVICE/faults" 9
		expect "$MODEL/detecting" N
		await_lit 1
	done
}

# One frame's clocks leave none for reading.
without_detect() {
	bound_board part=stp08cdc596 chips=2 clocks=words sdo=miso
	expect "$MODEL/clocks" 16
	light 9 9
	expect_absent "$DEVICE/detect"
}

with_lines() {
	bound_board lines=yes \
		leds="$(led_node 0 "$ON") hog { gpio-hog; gpios = <6 0>; output-high; };"
	await_lit 0,6
}

without_lines() {
	refused LINES lines=yes
}

DIGIT='display { #address-cells = <1>; #size-cells = <0>;
	digit@0 { reg = <0>; st,segments = <8 9 10 11 12 13 14>; }; };'

with_text() {
	bound_board props="$DIGIT"
	put 4 "$LEDS/$NAME::display/message"
	expect "$MODEL/lit" 9-10,13-14
}

without_text() {
	refused TEXT props="$DIGIT"
}

# LED 0 is column 0 of the first row, and LED 17 column 1 of the second.
with_rows() {
	bound_board rows=2
	light 0 0
	light 17 0,17
	put 20 "$MODEL/watch"
	await "$MODEL/watch" over
	expect "$MODEL/ever_lit" 0,17
	expect_share 0 480 500
	expect_share 17 480 500
}

without_rows() {
	refused ROWS rows=2
}

PIXELS='matrix { width = <2>; height = <7>; };'

# The mark is in the left column, with a gap above its dot.
with_matrix() {
	bound_board props="$PIXELS"
	put '!' "$LEDS/$NAME::matrix/message"
	expect "$MODEL/lit" 0,2,4,6,8,12
}

without_matrix() {
	refused MATRIX props="$PIXELS"
}

with_fb() {
	bound_board props="$PIXELS"
	printf '\0\0\0\0\377\377\377\377' >/dev/fb0
	await_lit 1
}

without_fb() {
	next_board props="$PIXELS"
	expect_absent "$DEVICE/graphics" /sys/class/graphics/fb0
}

modules=$1
shift
begin
so_far=
while [ $# -gt 0 ]; do
	stage=$1 so_far="$so_far $1"
	shift
	rmmod leds_stp && insmod "$modules/$stage.ko" || exit 1
	for patch in $so_far; do
		check "after '$stage', what '$patch' brings works" "with_$patch"
	done
	for patch; do
		check "after '$stage', it does without '$patch'" "without_$patch"
	done
done
finish
