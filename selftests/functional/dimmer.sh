#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# The dimmer: a PWM on OE.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

# dims_to BRIGHTNESS WAVE
dims_to() {
	put "$1" "$DIMMER/brightness"
	await "$MODEL/oe" "$2"
}

linear() {
	local level

	board oe=pwm period=255000 "$@"
	put 1 "$DEVICE/outputs"
	expect "$DIMMER/brightness" 255
	await "$MODEL/oe" low
	reset_model
	for level in 1 2 64 127 128 200 254; do
		dims_to $level ${level}000/255000
	done
	dims_to 0 high
	dims_to 255 low
	expect "$MODEL/clocks" 0
	expect "$MODEL/latches" 0

	reset_model
	usleep 20000
	expect "$MODEL/always_lit" 0
}

shortest_pulse() {
	board oe=pwm period=10000 part="$1"
	dims_to 1 "$2/10000"
	dims_to 254 $((10000 - $2))/10000
}

# 200 ns is 4.8 ticks of this clock, and the controller rounds down.
pwm_rounds_down() {
	board oe=pwm period=10000 part=stp08cp05 pwm="clock-frequency = <24000000>;" "$@"
	dims_to 1 209/10000
	dims_to 254 9750/10000
}

fine_steps() {
	local level

	board oe=pwm period=13107000 leds="dimmer { max-brightness = <65535>; };"
	expect "$DIMMER/max_brightness" 65535
	await "$MODEL/oe" low
	expect_logged "of its .* steps" 0
	for level in 1 2 3 255 256 32768 65534; do
		dims_to $level $((level * 200))/13107000
	done
	dims_to 0 high
}

# 200 ns is 4 of these 1000 steps, so 3 are lost at each end.
says_what_steps_are_lost() {
	local fine="dimmer { max-brightness = <1000>; };"

	board oe=pwm leds="$fine"
	expect_logged "the dimmer has 994 of its 1000 steps, in a period of 50000 ns$"
	dims_to 1 200/50000
	dims_to 5 250/50000
}

dark_with_pwm_resting_low() {
	board oe=pwm pwm="rests-low;" "$@"
	put ffff "$DEVICE/outputs"
	await_lit 0-15
	dims_to 0 high
	reset_model
	put 00ff "$DEVICE/outputs"
	usleep 20000
	expect "$MODEL/ever_lit" ""

	dims_to 255 low
	unbind
	expect "$MODEL/pwm_enabled" N
	expect "$MODEL/oe" low
	reset_model
	usleep 20000
	expect "$MODEL/ever_lit" ""
}

takes_triggers() {
	board oe=pwm leds="$(led_node 0 'default-state = "on";')
		dimmer { default-state = \"off\"; };"
	usleep 20000
	expect "$MODEL/ever_lit" ""
	put timer "$DIMMER/trigger"
	put 50 "$DIMMER/delay_on"
	put 50 "$DIMMER/delay_off"
	await_lit 0
	await_lit ""
}

through_pwm_gpio() {
	board bus=spi-gpio oe=pwm-gpio period=40000000
	put 1 "$DEVICE/outputs"
	await_lit 0
	put 128 "$DIMMER/brightness"
	await_lit ""
	await_lit 0
	put 0 "$DIMMER/brightness"
	usleep 300000
	reset_model
	usleep 100000
	expect "$MODEL/ever_lit" ""
}

# Left running, this PWM would be low for one clock in every five: a resume key.
no_stray_keys() {
	local frame

	board part="$1" chips=2 oe=pwm hz=1000000 period=5000
	dims_to 51 1000/5000
	for frame in 1 2 4 8 10 20 40 80; do
		put $frame "$DEVICE/outputs"
	done
	await "$MODEL/oe" 1000/5000
	await_lit 7
	expect "$MODEL/resume_keys" 0
}

begin
check "the dimmer is linear, exact at both ends, and sends no frame" linear
check "st,pwm-active-low complements the duty" linear pwm="cannot-invert;" \
	props="st,pwm-active-low;" edit="s/255000 1>/255000 0>/"
check "no pulse is too short for the part" shortest_pulse stp08cdc596 400
check "no pulse is too short on a PWM that rounds down" pwm_rounds_down
check "a dimmer with 65,535 steps is linear" fine_steps
check "probe says when the dimmer loses steps" says_what_steps_are_lost
check "dark at 0 and after unbind, with a PWM that rests low" dark_with_pwm_resting_low
check "dark at 0 and after unbind, on GPIOs" dark_with_pwm_resting_low bus=gpio
check "the dimmer takes a default state and triggers" takes_triggers
for part in $DETECTING_PARTS; do
	check "no stray key from the PWM on the $part" no_stray_keys "$part"
done
! has_pwm_gpio || check "through spi-gpio and pwm-gpio" through_pwm_gpio
finish
