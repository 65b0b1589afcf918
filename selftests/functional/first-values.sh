#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# What the device tree asks for is in the first frame.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

ON='default-state = "on";'
DEEP='max-brightness = <255>;'
RGB=$LEDS/rgb:status

# colour_node RED GREEN BLUE [LINE...]: outputs 1 to 3, with these default intensities.
colour_node() {
	rgb_node 1 2 3 "$DEEP $4" | sed "s/color = <1>;/& default-intensity = <$1>;/
		s/color = <2>;/& default-intensity = <$2>;/
		s/color = <3>;/& default-intensity = <$3>;/"
}

dimmer_starts_low() {
	board oe=pwm period=255000 leds="$(led_node 1 "$ON") dimmer { default-brightness = <64>; };"
	await_lit 1
	await "$MODEL/first_oe" 64000/255000
	expect "$MODEL/oe" 64000/255000
	expect "$DIMMER/brightness" 64
}

off_stays_off() {
	board leds="$(led_node 1 "$DEEP default-brightness = <32>;"
		led_node 2 "$ON default-brightness = <0>;"; led_node 3 "$ON")"
	await_lit 3
	expect "$LED-1/brightness" 0
	expect "$MODEL/ever_lit" 3
}

starts_red() {
	board leds="$(colour_node 255 0 0 "$ON")"
	await_lit 1
	expect "$RGB/multi_intensity" "255 0 0"
	expect "$MODEL/ever_lit" 1
}

comes_on_blue() {
	board leds="$(colour_node 0 0 255)"
	expect "$MODEL/ever_lit" ""
	put 255 "$RGB/brightness"
	await_lit 3
	expect "$MODEL/ever_lit" 3
}

# first_frame LIT [NAME=VALUE...]: beside LED 15, which is on.
first_frame() {
	local lit=$1

	shift
	board lines=yes leds="$(led_node 15 "$ON") ${hogs:-}" "$@"
	await_lit "$lit"
	expect "$MODEL/first_lit" "$lit"
	expect "$MODEL/ever_lit" "$lit"
}

hog_wins() {
	hogs='low-hog { gpio-hog; gpios = <1 0>; output-low; };
		high-hog { gpio-hog; gpios = <4 0>, <5 0>; output-high; };
		inverted-hog { gpio-hog; gpios = <7 1>; output-low; };
		idle-hog { gpio-hog; gpios = <9 0>; output-high; status = "disabled"; };'
	first_frame 2,4-5,7,15 props="lines-initial-states = <6>;"
}

hog_takes_over() {
	board oe=tied lines=yes model='boot-loader-left = "3,5";' "$@" \
		props='fan-hog { gpio-hog; gpios = <3 0>; output-high; };'
	await_lit 3
	expect "$MODEL/always_lit" 3
}

# refused PATTERN [NAME=VALUE...]
refused() {
	local message=$1

	shift
	describe "$@" >/tmp/nodes
	load_nodes /tmp/nodes unchecked
	expect_absent "$DEVICE/driver"
	expect "$MODEL/ever_lit" ""
	dmesg | grep -Eq -- "$message" || fail "nothing in the log matches '$message'"
}

begin
check "the dimmer starts at its default-brightness" dimmer_starts_low
check "default-brightness turns nothing on" off_stays_off
check "default-intensity is the first colour" starts_red
check "default-intensity is the colour of an LED that comes on later" comes_on_blue
for bus in spi gpio; do
	check "lines-initial-states is in the first frame: $bus" first_frame 1-2,15 bus=$bus \
		props="lines-initial-states = <6>;"
	check "a hog keeps on a line that the boot loader left on: $bus" hog_takes_over bus=$bus
done
check "a further cell of lines-initial-states has lines 32 and up" first_frame 0,15,32,47 chips=3 \
	props="lines-initial-states = <1 0x8001>;"
check "hogs are in the first frame, and win over lines-initial-states" hog_wins

check "an LED's default-brightness above its maximum is refused" refused \
	"led@1: default-brightness" leds="$(led_node 1 "$ON default-brightness = <2>;")"
check "the dimmer's default-brightness above its maximum is refused" refused \
	"dimmer: default-brightness" oe=pwm leds="$(led_node 1 "$ON")
	dimmer { default-brightness = <256>; };"
check "a default-intensity above the maximum is refused" refused "led@2: default-intensity" \
	leds="$(colour_node 0 256 0 "$ON")"
check "lines-initial-states past the chain is refused" refused \
	"led-controller@0: lines-initial-states" lines=yes props="lines-initial-states = <0x10001>;"
finish
