#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Hundreds of probes, which take minutes. Needs a kernel with kmemleak and fault injection.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

everything() {
	board part=stap08dp05 chips=2 oe=pwm supplies="vdd vled" \
		props="max-brightness = <3>; st,rext-ohms = <1000>;" "$@" leds="$(
		led_node 0 'linux,default-trigger = "heartbeat";'
		led_node 1 'linux,default-trigger = "timer"; led-pattern = <4 4>;'
		led_node 2 'default-state = "keep";'
		rgb_node 7 8 9) dimmer { default-state = \"on\"; };"
}

# For a bus's own allocations, without going through all the others again.
bare() {
	board part=stap08dp05 "$@" leds="$(led_node 0)"
}

write_chain_files() {
	echo 385 >"$DEVICE/outputs"
	printf '\1\2\3\1\1\1\1\2' >"$DEVICE/levels"
	echo 0-2=1 7=2 >"$DEVICE/update"
	echo 3 >"$DEVICE/refresh_interval_ms"
	echo 10 >"$DEVICE/detect_interval_ms"
	echo 1 >"$DEVICE/detect"
	read -r value <"$DEVICE/faults"
	read -r value <"/sys/kernel/debug/leds-stp-$NAME"
	usleep 2000
}

write_led_files() {
	echo 1 >"$LED-2/brightness"
	echo "1 2 3" >"$LEDS/rgb:status/multi_intensity"
	echo 2 >"$LEDS/rgb:status/brightness"
	echo 99 >"$DIMMER/brightness"
	echo none >"$LED-2/trigger"
	read -r value <"$LEDS/rgb:status/fault"
	echo 255 >"$DIMMER/brightness"
	usleep 2000
}

rebinds() {
	local round=0

	everything "$@"
	put 2 "$MODEL/broken"
	# In the background their errors go unseen, as the files come and go.
	{ write_chain_files; write_led_files; } 2>/tmp/errors
	! grep '' /tmp/errors || fail "the load does not reach the driver"
	put 2000 "$MODELS/flood_us"
	repeat write_chain_files
	repeat write_led_files
	while [ $((round += 1)) -le 200 ]; do
		put stp-model "$LEDS/rgb:status/trigger"
		usleep $((round % 10 * 3000))
		unbind || fail "cannot unbind in round $round"
		expect "$MODEL/latched" ""
		expect "$MODEL/detecting" N
		bind || fail "cannot bind in round $round"
	done
	stop_repeating
	expect_count enter_keys 100 1000000
	unbind
	expect_no_breach
}

expect_all_off() {
	expect_nothing_left
	expect "$MODEL/pwm_enabled" N
}

each_allocation_fails() {
	"$@"
	unbind
	fail_each_allocation 30 expect_all_off
	expect_no_breach
}

begin
check "200 rounds of bind and unbind under load" rebinds clocks=words sdo=miso
check "each allocation of probe fails in turn: SPI" each_allocation_fails everything \
	clocks=words sdo=miso
check "each allocation of probe fails in turn: GPIOs" each_allocation_fails bare \
	bus=gpio sdo=gpio
check "each allocation of probe fails in turn: borrowed pins, and lines" each_allocation_fails \
	bare clocks=pinctrl sdo=gpio lines=yes
check "nothing has leaked since boot" expect_no_leak
finish
