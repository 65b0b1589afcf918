#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# The levels that the device tree asks for, from probe on. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

ON='default-state = "on"; max-brightness = <255>;'

# starts_at OUTPUT SHARE: in thousandths, over the first 0.3 s. One cycle at full would add 14.
starts_at() {
	unbind
	reset_model
	bind
	usleep 300000
	expect_share "$1" $(($2 - 5)) $(($2 + 5))
}

led_starts_low() {
	board leds="$(led_node 1 "$ON default-brightness = <32>;")"
	starts_at 1 125
	expect "$LED-1/brightness" 32
}

colour_starts_low() {
	board leds="$(rgb_node 1 2 3 "$ON default-brightness = <128>;" |
		sed 's/color = <2>;/& default-intensity = <64>;/')"
	starts_at 2 125
	expect_share 1 490 510
	expect "$LEDS/rgb:status/brightness" 128
}

# Probe times the bus with frames that may be seen.
no_flash_at_probe() {
	board oe=tied leds="$(led_node 0 "$ON"; led_node 1 "$ON default-brightness = <4>;")"
	unbind
	reset_model
	bind
	await_count latches 20
	expect "$MODEL/first_lit" 0
	expect "$MODEL/ever_lit" 0-1
}

no_flash_at_the_boot_loaders_duty() {
	board oe=pwm period=255000 sdo=miso model='boot-loader-left = "1";' \
		leds="$(led_node 1 'default-state = "keep";'; led_node 2 "$ON")
			dimmer { default-state = \"off\"; };"
	expect "$MODEL/ever_lit" 1
	put 255 "$DIMMER/brightness"
	await_lit 1-2
}

begin
check "an LED starts at its default-brightness" led_starts_low
check "a multi-led starts at its default-brightness and default-intensity" colour_starts_low
check "a dim LED does not flash at probe, with OE tied" no_flash_at_probe
check "no LED flashes at probe with the duty cycle that the boot loader left" \
	no_flash_at_the_boot_loaders_duty
finish
