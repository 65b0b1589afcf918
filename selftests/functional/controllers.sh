#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# The ways of real SPI and pin controllers, and of other devices on the bus.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

# The kernel's spi-mux sends with spi_async(), and never recovers from a refusal.
talk_through_mux() {
	dd if=/dev/urandom of="/dev/$mux_device" bs=16 count="$1" 2>/dev/null &
	await_count foreign_transfers "$1"
	wait $! || fail "a message was lost"
}

mux_beside_modulation() {
	board neighbour=mux props="max-brightness = <3>;" "$@"
	find_mux_device
	put "0=1 8=3" "$DEVICE/update"
	reset_model
	talk_through_mux 1500
	expect "$MODEL/foreign_transfers" 1500
	expect_count latches 10 1000000
	expect "$MODEL/ever_lit" 0,8
	expect "$MODEL/always_lit" 8
}

# Adds a line to /tmp/scans: the faults found, or the error.
note_scan() {
	{ echo 1 >"$DEVICE/detect" && cat "$DEVICE/faults"; } >>/tmp/scans 2>&1
}

mux_beside_scans() {
	local round=0

	board part=stap08dp05 neighbour=mux "$@"
	find_mux_device
	# The neighbour's clocks can turn a broken-off key into a second resume key.
	tolerated="key-order"
	put 3 "$DEVICE/outputs"
	put 5 "$MODEL/broken"
	: >/tmp/scans
	repeat note_scan
	# Until some scan has given way to the neighbour, and some scan has not.
	until [ $((round += 1)) -gt 40 ] && grep -q busy /tmp/scans && grep -qx 5 /tmp/scans; do
		[ $round -le 400 ] || fail "the scans gave only: $(sort /tmp/scans | uniq -c)"
		reset_model
		talk_through_mux 5
	done
	stop_repeating
	! grep -vx -e 5 -e '.*[Rr]esource busy' /tmp/scans || fail "a scan gave that"
	await_lit 0-1
	expect "$MODEL/detecting" N
	put 1 "$DEVICE/detect"
	expect "$DEVICE/faults" 5
}

# A frame that a lost clock or a stray one would spoil at either end.
shows_both_ends() {
	reset_model
	put 8001 "$DEVICE/outputs"
	expect "$MODEL/lit" 0,15
	put 4002 "$DEVICE/outputs"
	expect "$MODEL/lit" 1,14
	expect "$MODEL/ever_lit" 0-1,14-15
	expect "$MODEL/clocks_with_le_high" 0
}

select_gates_clock() {
	board le=cs-high spi="clocks-need-select; cs-gpios = <&gpio0 $LE 0>;" \
		edit='/le-from/d' "$@"
	shows_both_ends
	unbind
	bind
	shows_both_ends

	part_detects || return 0
	put 0,15 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	expect "$DEVICE/faults" 0,15
}

select_may_drop() {
	board le=cs spi="clocks-need-select;" edit='s/test,stp-model-spi/&-dw/' sdo=miso
	expect_logged "may drop its chip select within a frame, use cs-gpios or latch-gpios"
	expect_logged "SDO goes unused: reading it needs latch-gpios"
	shows_both_ends
}

after_mode_3() {
	board bus=spi-gpio le=cs-high neighbour=mode3
	for mask in 8001=0,15 0001=0; do
		# The neighbour's last bit is the opposite of our first.
		case $mask in 8*) printf '\0' ;; *) printf '\377' ;; esac >/dev/spidev0.1
		put "${mask%=*}" "$DEVICE/outputs"
		expect "$MODEL/lit" "${mask#*=}"
	done
}

half_duplex() {
	board sdo=miso spi="half-duplex;"
	expect_logged "SDO goes unused: .* sdo-gpios, as this controller is half duplex"
	shows_both_ends
}

half_duplex_with_sdo_gpio() {
	board part=stap08dp05 sdo=gpio clocks=words spi="half-duplex;" props="st,sdo-loopback;"
	put 2 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	expect "$DEVICE/faults" 2
}

# Level 128 of 255 has a slot of 2.4 ms, between whose frame and latch the controller could idle.
clock_floats() {
	board spi="floats-when-idle;" props="max-brightness = <255>;" "$@"
	put "3=255 8=$level" "$DEVICE/update"
	reset_model
	usleep 300000
	expect "$MODEL/ever_lit" 3,8
	expect "$MODEL/always_lit" "$steady"
}

clock_floats_between_slots() {
	level=128 steady=3
	clock_floats
	expect_count latches 20 1000000

	# Once the driver lets the controller idle, the model does add a clock.
	put 0 "$DEVICE/outputs"
	usleep 50000
	reset_model
	put 1 "$DEVICE/outputs"
	await_count clocks 17
}

clock_floats_under_open_latch() {
	level=255 steady=3,8
	clock_floats le=cs

	# Without the driver, it does.
	unbind
	await_count clocks_with_le_high 1
}

STRICT_RANGES="gpio-ranges = <&pinctrl0 $CLK $CLK 2>, <&pinctrl0 $SDO $SDO 1>;"

strict_pins() {
	board part=stap08dp05 clocks=pinctrl sdo=gpio pinctrl="strict;" gpio="$STRICT_RANGES" \
		edit='s/pinctrl-1 = <&gpio_pins0>/pinctrl-1 = <>/'
	put 81 "$DEVICE/outputs"
	put 2 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	expect "$DEVICE/faults" 2
	expect "$MODEL/lit" 0,7
}

strict_pins_with_a_state() {
	describe part=stap08dp05 clocks=pinctrl sdo=gpio pinctrl="strict;" gpio="$STRICT_RANGES" \
		>/tmp/nodes
	load_nodes /tmp/nodes
	expect_absent "$DEVICE/driver"
	expect "$MODEL/ever_lit" ""
	dmesg | grep -q 'a strict pin controller needs an empty state "gpio"' || fail "no remedy"
}

other_mode_is_named() {
	describe bus=spi-gpio props="$1;" >/tmp/nodes
	load_nodes /tmp/nodes unchecked
	expect_logged "$1 is ignored"
	shows_both_ends
}

begin
for le in gpio cs-high; do
	check "a device behind spi-mux loses nothing beside modulation: LE on $le" \
		mux_beside_modulation le=$le
done
check "a device behind spi-mux loses nothing beside scans: words" mux_beside_scans clocks=words \
	sdo=miso
check "a device behind spi-mux loses nothing beside scans: pinctrl" mux_beside_scans \
	clocks=pinctrl sdo=gpio
check "spi-cs-high works where clocks need the controller's own select" select_gates_clock
check "so does a scan there" select_gates_clock part=stp16dp05 clocks=words sdo=miso
check "probe warns of a chip select that may drop within a frame" select_may_drop
check "spi-cs-high loses no bit after a neighbour in mode 3" after_mode_3
check "a half-duplex controller does without st,sdo-loopback" half_duplex
check "a half-duplex controller scans through sdo-gpios" half_duplex_with_sdo_gpio
check "CLK does not float between a frame and its latch" clock_floats_between_slots
check "CLK does not float while LE rests high" clock_floats_under_open_latch
check "a strict pin controller scans with an empty state" strict_pins
check "a strict pin controller with a full state is refused with the remedy" \
	strict_pins_with_a_state
for mode in spi-cpol spi-cpha spi-lsb-first; do
	check "$mode is ignored, and probe says so" other_mode_is_named $mode
done
finish
