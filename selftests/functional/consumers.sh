#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Whatever sets an LED, the LED core, its triggers and its consumers see one state.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

RGB=$LEDS/rgb:status

# shot_after FILE TEXT: which turns LED 0 off.
shot_after() {
	board props="max-brightness = <3>;"
	put 3 "$LED-0/brightness"
	await_lit 0
	# shellcheck disable=SC2059
	printf "$2" >"$DEVICE/$1"
	await_lit ""
	put oneshot "$LED-0/trigger"
	reset_model
	put 1 "$LED-0/shot"
	await "$MODEL/ever_lit" 0
	await_lit ""
}

# colour_comes_back FILE VALUE
colour_comes_back() {
	board leds="$(rgb_node 1 2 3 'max-brightness = <255>;')"
	put "255 0 255" "$RGB/multi_intensity"
	put 255 "$RGB/brightness"
	await_lit 1,3
	put 0 "$DEVICE/outputs"
	expect "$MODEL/lit" ""
	expect "$RGB/brightness" 0
	expect "$RGB/multi_intensity" "255 0 255"
	reset_model
	put "$2" "$RGB/$1"
	await "$MODEL/ever_lit" 1,3
}

trigger_keeps_running() {
	board
	put "$1" "$LED-0/trigger"
	put 0 "$DEVICE/outputs"
	reset_model
	await "$MODEL/ever_lit" 0
	await_lit ""
	grep -q "\[$1\]" "$LED-0/trigger" || fail "the trigger is gone"
}

leaves_alone() {
	refuses "Device or resource busy" "$LED-0/brightness" 0
	reset_model
	put 0 "$DEVICE/outputs"
	put "0-2=0" "$DEVICE/update"
	put_levels 0 0 0 0
	put ffff "$DEVICE/outputs"
	expect "$MODEL/lit" 0,2
	expect "$MODEL/always_lit" 0
	expect "$MODEL/ever_lit" 0,2
}

taken_by_a_backlight() {
	local backlight=/sys/class/backlight/backlight

	board leds="first: $(led_node 0) second: $(led_node 1)
		$(led_node 2 'max-brightness = <3>;')" \
		nodes='backlight { compatible = "led-backlight"; leds = <&first>; };
			backlight-1 { compatible = "led-backlight"; leds = <&second>; };'
	put 0 $backlight/bl_power
	put 1 $backlight/brightness
	await_lit 0
	leaves_alone
}

taken_by_a_group() {
	board leds="red: $(led_node 0 'color = <1>; label = "spi0.0::indicator-0";')
		green: $(led_node 1 'color = <2>;') $(led_node 2 'max-brightness = <3>;')" \
		nodes='multi-led { compatible = "leds-group-multicolor"; color = <9>;
			function = "status"; leds = <&red>, <&green>; };'
	put "1 0" "$RGB/multi_intensity"
	put 1 "$RGB/brightness"
	# Unlike led-backlight, this consumer makes no device link, and must not outlive its LEDs.
	trap 'unbind_group; stop_repeating' EXIT
	await_lit 0
	leaves_alone
	unbind_group
}

unbind_group() {
	[ ! -e "$PLATFORM/devices/multi-led/driver" ] ||
		echo multi-led >"$PLATFORM/devices/multi-led/driver/unbind"
}

begin
check "oneshot flashes an LED that outputs turned off" shot_after outputs 0
check "oneshot flashes an LED that update turned off" shot_after update 0=0
check "oneshot flashes an LED that levels turned off" shot_after levels '\0'
check "a colour that outputs turned off comes back with its brightness" colour_comes_back \
	brightness 255
for trigger in heartbeat timer; do
	check "a colour that outputs turned off comes back with $trigger" colour_comes_back \
		trigger $trigger
	check "$trigger keeps running through a write to outputs" trigger_keeps_running $trigger
done
check "the chain's files leave an LED of led-backlight alone" taken_by_a_backlight
! kernel_is_at_least 6.6 ||
	check "the chain's files leave an LED of leds-group-multicolor alone" taken_by_a_group
finish
