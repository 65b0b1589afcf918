#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Blinking in step, and triggers beside the chain's files. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

DEEP="max-brightness = <255>;"
RGB=$LEDS/rgb:status

# blink LED ON OFF
blink() {
	put timer "$1/trigger"
	put "$2" "$1/delay_on"
	put "$3" "$1/delay_off"
}

# blinks_at OUTPUT SHARE ...: over two seconds, in thousandths.
blinks_at() {
	usleep 20000
	reset_model
	sleep 2
	while [ $# -gt 0 ]; do
		expect_share "$1" $(($2 - 4)) $(($2 + 4))
		shift 2
	done
}

in_step() {
	local led

	board chips=2 "$@"
	for led in $(seq 0 31); do
		put timer "$LED-$led/trigger"
		usleep 37000
	done
	reset_model
	sleep 10
	expect "$MODEL/latches" 20
	expect_frame_set 0 ffffffff
	expect_share 0 498 502
}

beside_other_rates() {
	board
	blink "$LED-0" 100 300
	blink "$LED-1" 50 50
	usleep 130000
	blink "$LED-2" 100 300
	blinks_at 0 250 1 500 2 250
	expect_frame_set 0 2 5 7
	time_lit 1
	expect_between "the flashes of LED 1" "$turn_ons" 20 21
}

never_on_or_never_off() {
	board
	blink "$LED-0" 0 100
	blink "$LED-1" 100 0
	blinks_at 0 0 1 1000
	expect_silence
}

no_flash_at_delay_on_0() {
	board
	blink "$LED-0" 10 1000
	await "$MODEL/ever_lit" 0
	usleep 50000
	reset_model
	put 0 "$LED-0/delay_on"
	usleep 50000
	expect "$MODEL/ever_lit" ""
}

# The LED core blinks those that the driver has no room for.
many_rates() {
	local led

	board chips=5
	for led in $(seq 0 79); do
		blink "$LED-$led" $((100 + led)) 100
	done
	reset_model
	sleep 1
	expect "$MODEL/ever_lit" 0-79
	expect "$MODEL/always_lit" ""
}

unnamed_channel_under_heartbeat() {
	board leds="$(rgb_node 1 2 3 "$DEEP")"
	put heartbeat "$RGB/trigger"
	put 128 "$RGB/brightness"
	usleep 700000
	put 1-2=255 "$DEVICE/update"
	expect "$RGB/multi_intensity" "255 255 128"
}

# The LED core keeps such a value as it was written, even for the next trigger.
too_bright_under_heartbeat() {
	local led

	board leds="$(led_node 0; rgb_node 1 2 3 'max-brightness = <4>;')"
	put "4 2 0" "$RGB/multi_intensity"
	for led in "$LED-0" "$RGB"; do
		put heartbeat "$led/trigger"
		put 256 "$led/brightness"
	done
	sleep 2
	put 3=0 "$DEVICE/update"
	expect "$RGB/multi_intensity" "4 2 0"

	put 256 "$RGB/brightness"
	sleep 2
	blink "$LED-0" 500 500
	blink "$RGB" 500 500
	blinks_at 0 500 1 500 2 250
}

stops_at_0() {
	local before

	board
	blink "$LED-0" 10 10
	blinks_at 0 500
	put 0 "$LED-0/brightness"
	usleep 20000
	wakeups
	before=$value
	expect_silence
	expect "$MODEL/lit" ""
	wakeups
	expect_between "wake-ups of the thread" $((value - before)) 0 0
}

at_a_level() {
	board props="$DEEP"
	blink "$LED-0" 500 500
	blinks_at 0 500
	put 102 "$LED-0/brightness"
	blinks_at 0 200
	put 0=51 "$DEVICE/update"
	blinks_at 0 100
}

level_from_the_chain() {
	board props="$DEEP"
	put 255 "$LED-0/brightness"
	put_levels 0 32
	put timer "$LED-0/trigger"
	blinks_at 0 63
}

# The first change of colour comes in a time off, and the second in a time on.
changes_colour() {
	board leds="$(rgb_node 1 2 3)"
	blink "$RGB" 500 500
	usleep 700000
	put "1 0 1" "$RGB/multi_intensity"
	expect "$RGB/brightness" 1
	blinks_at 1 500 2 0 3 500
	usleep 500000
	put "0 1 0" "$RGB/multi_intensity"
	blinks_at 1 0 2 500 3 0
}

over_suspend() {
	board supplies="vdd vled"
	blink "$LED-0" 50 150
	usleep 70000
	blink "$LED-1" 50 150
	suspend_and_resume
	expect "$MODEL/lit_asleep" ""
	blinks_at 0 250 1 250
	expect_frame_set 0 3
}

random_mix() {
	board leds="$(for led in 0 1 2 3; do
		led_node $led
		led_node $((led + 4)) 'max-brightness = <15>;'
	done; rgb_node 8 9 10 'max-brightness = <15>;')" "$@"
	random-mix "$DEVICE" "$LED" "$RGB" "$MODEL" $((SEED * 1000 + cases))
}

begin
check "32 LEDs blink as one, in 20 frames: SPI" in_step
check "32 LEDs blink as one, in 20 frames: GPIOs" in_step bus=gpio
check "each rate keeps its own step" beside_other_rates
check "a time of 0 is steady" never_on_or_never_off
check "a time on of 0 gives no last flash" no_flash_at_delay_on_0
check "80 different rates all blink" many_rates
check "a channel that update does not name keeps its light under heartbeat" \
	unnamed_channel_under_heartbeat
check "a brightness above the maximum under heartbeat is the maximum" too_bright_under_heartbeat
check "brightness 0 stops the blinking, and its timer" stops_at_0
check "another brightness changes the level, and does not stop it" at_a_level
check "the timer trigger takes a level that came through levels" level_from_the_chain
check "another colour does not stop it" changes_colour
check "blinking goes on after suspend, in step" over_suspend
check "a random mix of all files and triggers is as predicted: SPI" random_mix
check "a random mix of all files and triggers is as predicted: GPIOs" random_mix bus=gpio
finish
