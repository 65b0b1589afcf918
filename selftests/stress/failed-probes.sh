#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Probe fails at each of its steps, on each kind of bus. Needs fault injection and fw_devlink=off.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

REGULATORS=$PLATFORM/drivers/reg-fixed-voltage

chain_behind_mux() {
	echo 'spi@0 { compatible = "spi-mux"; mux-controls = <&mux>; reg = <0>;'
	echo 'spi-max-frequency = <10000000>; #address-cells = <1>; #size-cells = <0>;'
	describe_chain
	echo '};'
}

# load_board BUS|mux [NAME=VALUE...]: one LED, as each adds the same steps again.
load_board() {
	local kind=$1

	shift
	case $kind in
	mux)
		set -- stand_in=chain_behind_mux "$@" nodes="mux: mux-controller {
			compatible = \"gpio-mux\"; #mux-control-cells = <0>;
			mux-gpios = <&other 0 0>; };
			chain-1 { compatible = \"test,stp-model\"; part = \"stp08cp05\";
			other: gpio { compatible = \"test,stp-model-gpio\"; gpio-controller;
			#gpio-cells = <2>; }; };"
		;;
	*) set -- bus="$kind" "$@" ;;
	esac
	describe part=stap08dp05 oe=pwm supplies=vled props="max-brightness = <3>;" \
		leds="$(led_node 0 'default-state = "on";')" "$@" >/tmp/nodes
	load_nodes /tmp/nodes

	if [ "$kind" = mux ]; then
		NAME=$(basename /sys/bus/spi/devices/spi0.0/spi_master/spi*/spi*.0)
		DEVICE=/sys/bus/spi/devices/$NAME
	fi
}

unbound_board() {
	load_board "$@"
	await_lit 0
	unbind
}

expect_it_binds() {
	bind || fail "it does not bind any more"
	await_lit 0
}

allocations_fail() {
	unbound_board "$@"
	fail_each_allocation 20 expect_nothing_left
	expect_it_binds
}

# calls_fail WHAT KIND [NAME=VALUE...]: from each call on, all of them do.
calls_fail() {
	local what=$1 skip=0 refusals=0

	shift
	unbound_board "$@"
	# A key that is broken off half-way can look like another.
	tolerated="key-order oe-clocks"
	put "$what" "$MODEL/fail_what"
	while :; do
		put $skip "$MODEL/fail_skip"
		put 1000000 "$MODEL/fail_count"
		bind 2>/dev/null && break
		put 0 "$MODEL/fail_count"
		expect_nothing_left
		refusals=$((refusals + 1))
		# The reads of one byte are one step.
		skip=$((skip + (what == GPIO_READS ? 8 : 1)))
	done
	put 0 "$MODEL/fail_count"
	expect_between "the probes that failed" $refusals 1 1000
	await_lit 0
}

# providers_come_late KIND [NAME=VALUE...]
providers_come_late() {
	local provider driver

	unbound_board "$@"
	for provider in regulator-vled-0 chain-0:pwm chain-0:gpio; do
		driver=$(readlink -f "$PLATFORM/devices/$provider/driver")
		# The regulator is on one of the GPIOs, and must not outlive them.
		[ $provider != chain-0:gpio ] || put regulator-vled-0 "$REGULATORS/unbind"
		put $provider "$driver/unbind"
		# The driver core leaks its note of the reason if a write to "bind" is deferred.
		put "$NAME" "/sys/bus/$SUBSYSTEM/drivers_probe"
		grep -q "^$NAME" /sys/kernel/debug/devices_deferred ||
			fail "the probe is not deferred without $provider"
		expect_nothing_left
		put $provider "$driver/bind"
		[ $provider != chain-0:gpio ] || put regulator-vled-0 "$REGULATORS/bind"
		put 1 "$MODELS/settle"
		await_lit 0
		unbind
	done
}

# These GPIOs are asked for only after the messages have been prepared.
borrowed_pins_never_come() {
	load_board "$1" clocks=own-pinctrl sdo=gpio \
		edit='s/clk-gpios = <&gpio0/clk-gpios = <\&never/
			$ a never: gpio-never { gpio-controller; #gpio-cells = <2>; };'
	grep -q "$NAME.*clk-gpios" /sys/kernel/debug/devices_deferred ||
		fail "the probe is not deferred for clk-gpios"
	expect_nothing_left
	expect "$MODEL/ever_lit" ""
}

begin
# boots/soak.sh does this on the other buses, and with a PWM and supplies.
check "each allocation of probe fails in turn behind spi-mux" allocations_fail mux oe=gpio supplies=
for wiring in "mux clocks=words sdo=miso" "spi clocks=pinctrl sdo=gpio le=cs"; do
	# shellcheck disable=SC2086
	check "each transfer of probe fails in turn: $wiring" calls_fail "$TRANSFERS" $wiring
done
for wiring in mux spi gpio; do
	check "each PWM setting of probe fails in turn: $wiring" calls_fail "$PWM_SETTINGS" $wiring
	check "each provider comes late in turn: $wiring" providers_come_late $wiring
done
for wiring in mux spi; do
	check "each switch of pins in probe fails in turn: $wiring" calls_fail "$PIN_SWITCHES" \
		$wiring clocks=own-pinctrl sdo=gpio
	check "clk-gpios defers the probe: $wiring" borrowed_pins_never_come $wiring
done
check "each byte that probe reads from SDO fails in turn" calls_fail "$GPIO_READS" gpio sdo=gpio
finish
