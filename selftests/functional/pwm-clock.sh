#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# A PWM that takes a clock reference whenever its state is read, as pwm-stm32-lp does.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

clock_is_released() {
	local users=$PLATFORM/devices/chain-0:pwm/clock_users

	board oe=pwm edit='s/test,stp-model-pwm/&-stm32/' pwm="clock-frequency = <1000000>;" \
		leds="$(led_node 1 'default-state = "on"; retain-state-suspended;')"
	await_lit 1
	suspend_and_resume
	expect "$MODEL/lit" 1
	expect "$users" 1
	unbind
	expect "$MODEL/pwm_enabled" N
	expect "$users" 0
}

begin
check "the PWM's clock has one user while it runs, and none after unbind" clock_is_released
finish
