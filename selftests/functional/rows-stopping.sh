#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2046
# A row that stays powered takes the whole duty, so a panel goes dark whenever multiplexing stops.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/panel.sh
. "$TESTS/lib/panel.sh"

ROUNDS=3

# Nearly any moment of the pass has light, and each row needs a frame of its own.
full_panel() {
	board rows=4 "$@"
	draw "column == row ? 0 : 255"
	show_on_off
	await_lit "$(picture_list)"
}

bus_error() {
	full_panel "$@"
	for _ in $(seq $ROUNDS); do
		sleep_at_random
		pick 0 50 100
		put "$value" "$MODEL/fail_percent"
		reset_model
		put 1000000 "$MODEL/fail_count"
		await_count failed_transfers 2
		stays_dark
		put 0 "$MODEL/fail_count"
		await_lit "$(picture_list)"
	done
}

# With OE tied and no row GPIO, only a frame can turn the light off, so the bus has to come back.
passing_bus_error() {
	board rows=4 "$@"
	draw_pattern
	show_on_off
	for _ in $(seq $ROUNDS); do
		sleep_at_random
		reset_model
		put 2 "$MODEL/fail_count"
		await_count failed_transfers 2
		reset_model
		shows_picture
	done
}

sleeps_dark() {
	full_panel "$@"
	for _ in $(seq $ROUNDS); do
		sleep_at_random
		suspend_and_resume
		expect "$MODEL/lit_asleep" ""
		await_lit "$(picture_list)"
	done
}

unbinds_dark() {
	full_panel gpio="frees-to-input;" "$@"
	for _ in $(seq $ROUNDS); do
		sleep_at_random
		unbind
		expect "$MODEL/lit_now" ""
		reset_model
		bind
		expect "$MODEL/ever_lit" ""
		show_on_off
		await_lit "$(picture_list)"
	done
}

retains_nothing() {
	board rows=4 bus=gpio model='boot-loader-left = "2";' leds="$(
		led_node 1 'default-state = "on"; retain-state-suspended; retain-state-shutdown;'
		led_node 2 'default-state = "keep";'
		led_node 19 "panic-indicator;")"
	expect_logged 'retain-state, panic-indicator and default-state "keep" have no effect'
	shows_cells 1
	suspend_and_resume
	expect "$MODEL/lit_asleep" ""
	shows_cells 1
}

# warns_of_panic COUNT WIRING
warns_of_panic() {
	board rows=4 $(wiring "$2")
	expect_logged "a panic would leave a row lit" "$1"
}

begin
for name in gpios/spi/gpio gpios/cs/tied decoder/spi/pwm outputs/cs/gpio register/spi/gpio; do
	check "a panel is dark while the bus is down: $name" bus_error $(wiring $name)
done
for name in decoder/spi/tied register/cs/tied; do
	check "a panel is back after a bus error: $name" passing_bus_error $(wiring $name)
done
for name in gpios/spi/gpio decoder/cs/tied outputs/spi/pwm register/gpio/tied; do
	check "a panel sleeps dark: $name" sleeps_dark $(wiring $name)
	check "a panel is dark after unbind: $name" unbinds_dark $(wiring $name)
done
check "a panel sleeps dark: with levels and supplies" sleeps_dark props="$GRAY" supplies="vdd vled"
check "a panel retains and keeps nothing, and probe says so" retains_nothing
check "probe says when a panic would leave a row lit" warns_of_panic 1 decoder/spi/pwm
check "and is quiet when it would not" warns_of_panic 0 gpios/spi/pwm
finish
