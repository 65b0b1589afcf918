#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Multicolor LEDs whose channels are on or off.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

RGB=$LEDS/rgb:status

channels_change_together() {
	board part=stp08cp05 chips=3 leds="$(rgb_node 7 8 16)" "$@"
	expect "$RGB/multi_index" "red green blue"
	reset_model
	put 1 "$RGB/brightness"
	await_lit 7-8,16
	put "1 0 1" "$RGB/multi_intensity"
	await_lit 7,16
	put "0 99999999 0" "$RGB/multi_intensity"
	await_lit 8
	put 0 "$RGB/brightness"
	await_lit ""
	expect_frames 0 10180 10080 100 0
}

never_torn_by_a_flood() {
	board part=stp08cp05 chips=3 leds="$(rgb_node 7 8 16)"
	put stp-model "$RGB/trigger"
	reset_model
	put 1000 "$MODELS/flood_us"
	await_count latches 100
	put 0 "$MODELS/flood_us"
	expect_frame_set 0 10180
}

outputs_sets_intensities() {
	board leds="$(rgb_node 1 2 3 'max-brightness = <255>;')"
	put 0xa "$DEVICE/outputs"
	expect "$MODEL/lit" 1,3
	expect "$RGB/multi_intensity" "255 0 255"
	expect "$RGB/brightness" 255
}

levels_sets_intensities() {
	board leds="$(rgb_node 1 2 3 'max-brightness = <255>;')"
	put_levels 2 255
	await_lit 2
	expect "$RGB/multi_intensity" "0 255 0"
	expect "$RGB/brightness" 255
	put_levels 3 255
	await_lit 2-3
}

levels_is_one_change() {
	board props="max-brightness = <255>;" leds="$(led_node 0; rgb_node 1 2 3; led_node 4)"
	reset_model
	put_levels 0 255 0 255 0 255
	await_lit 0,2,4
	put_levels 0 0 255 0 255 0
	await_lit 1,3
	expect_frames 0 15 a
}

fault_covers_every_channel() {
	board part=stap08dp05 bus=gpio sdo=gpio leds="$(rgb_node 1 2 3)"
	put 1 "$DEVICE/detect"
	expect "$RGB/fault" 0
	put 3 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	expect "$RGB/fault" 1
	expect "$DEVICE/faults" 3
}

begin
check "channels on three chips change in one frame: SPI" channels_change_together
check "channels on three chips change in one frame: GPIOs" channels_change_together bus=gpio
check "no frame has half a colour under a fast trigger" never_torn_by_a_flood
check "outputs sets the intensities" outputs_sets_intensities
check "levels sets the intensities" levels_sets_intensities
check "one write to levels is one frame" levels_is_one_change
check "fault covers every channel" fault_covers_every_channel
finish
