#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# A chain that competes for the CPU and for its bus. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

DEEP="max-brightness = <255>;"

# mux_node SELECT: a spidev behind a multiplexer, so its messages are asynchronous.
mux_node() {
	echo "spi@$1 { compatible = \"spi-mux\"; mux-controls = <&mux$1>; reg = <$1>;
		spi-max-frequency = <500000>; #address-cells = <1>; #size-cells = <0>;
		dac@0 { compatible = \"rohm,dh2228fv\"; reg = <0>;
			spi-max-frequency = <${neighbour_hz:-500000}>; }; };"
}

chain_and_muxes() {
	describe_chain
	mux_node 1
	mux_node 2
}

# Sets $FIRST and $SECOND to the two spidevs.
board_with_two_muxes() {
	board stand_in=chain_and_muxes "$@" nodes="
		mux1: mux-controller-1 { compatible = \"gpio-mux\"; #mux-control-cells = <0>;
			mux-gpios = <&gpio0 $SPARE 0>; };
		mux2: mux-controller-2 { compatible = \"gpio-mux\"; #mux-control-cells = <0>;
			mux-gpios = <&gpio0 $VLED 0>; };"
	FIRST=/dev/$(basename /sys/bus/spi/devices/spi0.1/spi_master/spi*/spi*.0/spidev/*)
	SECOND=/dev/$(basename /sys/bus/spi/devices/spi0.2/spi_master/spi*/spi*.0/spidev/*)
	head -c 4096 /dev/zero | tr '\0' '\377' >/tmp/ones
}

# send_ones DEVICE BYTES [MESSAGES]
send_ones() {
	dd if=/tmp/ones of="$1" bs="$2" count="${3:-1}" 2>/dev/null || fail "a message was lost"
}

spin() {
	local turns=0

	while [ $((turns += 1)) -lt 500 ]; do :; done
}

# Level 85 is a third, and is allowed half a level either way.
true_beside_busy_loops() {
	local alone

	put 85 "$LED-0/brightness"
	usleep 100000
	reset_model
	sleep 1
	time_lit 0
	alone=$((turn_ons * 1000000000 / elapsed_ns))

	repeat spin
	repeat spin
	repeat spin
	usleep 100000
	reset_model
	sleep 1
	expect_share 0 331 335
	expect_between "the pulses in a second" $((turn_ons * 1000000000 / elapsed_ns)) \
		$((alone * 99 / 100)) $((alone * 101 / 100))
}

on_a_busy_machine() {
	board props="$DEEP" "$@"
	true_beside_busy_loops
}

# A frame of 16 bits is polled, so the thread sleeps only until each latch.
one_sleep_a_slot() {
	local before

	board props="$DEEP"
	modulate_8
	wakeups
	before=$value
	reset_model
	sleep 1
	wakeups
	before=$((value - before))
	expect_count latches 1000 2000
	expect_between "the thread's sleeps" "$before" $((value * 9 / 10)) $((value * 5 / 4))

	put 100 "$DEVICE/outputs"
	expect "$MODEL/lit" 8
}

after_a_collision() {
	board_with_two_muxes props="$DEEP"
	put 85 "$LED-0/brightness"
	reset_model
	send_ones "$FIRST" 16 200
	expect "$MODEL/foreign_transfers" 200
	usleep 500000
	true_beside_busy_loops
	expect "$MODEL/ever_lit" 0
}

# Older kernels leave the callback of a queued frame in its message, and a direct one calls it.
queued_and_then_direct() {
	local mask

	board_with_two_muxes "$@"
	reset_model
	send_ones "$FIRST" 16 200 &
	await_count foreign_transfers 1
	for mask in 1 2 1 2; do
		put $mask "$DEVICE/outputs"
	done
	expect_count foreign_transfers 1 199
	wait
	usleep 500000
	put 4 "$DEVICE/outputs"
	expect "$MODEL/lit" 2
	expect "$MODEL/ever_lit" 0-2
}

ends_messages_elsewhere() {
	local round=0

	board_with_two_muxes spi="own-message-loop;"
	put 1 "$DEVICE/outputs"
	# A slow LE leaves the next message time for some clocks.
	put 10 "$MODEL/gpio_delay_us"
	reset_model
	repeat send_ones "$FIRST" 4 50
	repeat send_ones "$SECOND" 4 50
	while [ $((round += 1)) -le 50 ]; do
		# The driver may give way, and try again later.
		echo $((1 + round % 2 * 2)) 2>/dev/null >"$DEVICE/outputs"
		usleep 1000
	done
	stop_repeating
	put 3 "$DEVICE/outputs"
	expect_count foreign_transfers 100 1000000
	expect "$MODEL/lit" 0-1
	expect "$MODEL/ever_lit" 0-1
	expect "$MODEL/always_lit" 0
}

# The SPI core takes its queue for empty after it has let the hardware idle, whatever came in
# meanwhile. Two messages of 65 ms do, and the frame is due while the first is on the wire.
# It takes two messages, which gives the core's thread a turn at the bus.
overtakes_the_queue() {
	neighbour_hz=123
	board_with_two_muxes hz=100000 \
		spi="slow-to-idle; max-transfer-size = <1>; max-message-size = <1>;"
	put 1 "$DEVICE/outputs"
	# A multiplexer waits for an idle bus before its first message.
	send_ones "$SECOND" 1
	reset_model
	send_ones "$FIRST" 1
	send_ones "$FIRST" 1 &
	send_ones "$SECOND" 1 &
	usleep 50000
	expect "$MODEL/foreign_transfers" 2
	put 1 "$LED-1/brightness"
	wait
	usleep 300000
	expect "$MODEL/foreign_transfers" 3
	expect "$MODEL/lit" 0-1
	expect "$MODEL/ever_lit" 0-1
}

no_empty_transfer() {
	board part=stap08dp05 neighbour=spidev clocks=words sdo=miso spi="own-message-loop;"
	put 5 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	expect "$DEVICE/faults" 5
}

# Beside a blink, it is the thread of chain 1 that sends this writer's frames.
beside_a_writer_on_another_chain() {
	{
		describe id=0 props="$DEEP"
		describe id=1 bus=gpio chips=16
	} >/tmp/nodes
	load_nodes /tmp/nodes
	describe id=1 bus=gpio chips=16 >/dev/null
	put timer "$LED-7/trigger"
	in_background busy-writer compute 0 "$DEVICE/outputs" 1 2
	usleep 300000
	reset_model
	usleep 100000
	expect_count latches 100 10000

	describe id=0 >/dev/null
	put 85 "$LED-0/brightness"
	usleep 100000
	reset_model
	sleep 1
	expect_share 0 331 335
}

# Together these chains need more than half of the CPU, so they are throttled.
scan_while_throttled() {
	local chain wiring="part=stp16dp05 bus=gpio sdo=gpio"

	for chain in 0 1 2; do
		# shellcheck disable=SC2086
		describe id=$chain $wiring props="$DEEP"
	done >/tmp/nodes
	load_nodes /tmp/nodes
	for chain in 0 1 2; do
		# shellcheck disable=SC2086
		describe id=$chain $wiring >/dev/null
		put 5 "$MODEL/gpio_delay_us"
		unbind
		bind
		modulate_8
	done
	put 9 "$MODEL/broken"
	sleep 1
	timeout -s KILL 1 sh -c "echo 1 >$DEVICE/detect" || fail "the scan did not end"
	expect "$DEVICE/faults" 9

	put 10 "$MODEL/broken"
	put 100 "$DEVICE/detect_interval_ms"
	await "$DEVICE/faults" 10
}

# A write to "levels" does not wait for its frame. The thread has no use for a wake-up each time.
beside_a_loop_on_levels() {
	local before

	board props="$DEEP" le=cs
	put 85 "$LED-1/brightness"
	in_background busy-writer compute 0 "$DEVICE/levels" a b
	usleep 100000
	wakeups
	before=$value
	reset_model
	usleep 300000
	expect_share 1 328 338
	wakeups
	expect_between "the thread's sleeps" $((value - before)) 300 1000
}

after_many_scans() {
	board part=stp16dp05 chips=4 bus=gpio sdo=gpio
	for _ in $(seq 700); do
		put 1 "$DEVICE/detect"
	done
	put 1 "$LED-3/brightness"
	usleep 150000
	expect "$MODEL/lit" 3
}

begin
for bus in spi gpio; do
	check "a level stays true beside three busy loops: $bus" on_a_busy_machine bus=$bus
done
check "a level stays true beside three busy loops: spi, with interrupts" on_a_busy_machine chips=16
check "a level stays true beside a writer that loops on another chain" \
	beside_a_writer_on_another_chain
check "a slot of the levels costs the thread one sleep" one_sleep_a_slot
check "a level is true again once an asynchronous neighbour is quiet" after_a_collision
for le in gpio cs-high; do
	check "a direct frame follows queued ones: LE on $le" queued_and_then_direct le=$le
done
check "no neighbour's bytes are latched where messages end outside the SPI core's thread" \
	ends_messages_elsewhere
check "no neighbour's bytes are latched when they were queued as the controller idled" \
	overtakes_the_queue
check "a scan on a shared bus works where an empty transfer never ends" no_empty_transfer
check "a change shows soon after many scans in a row" after_many_scans
check "a chain that is throttled still scans" scan_while_throttled
check "a level stays true beside a loop of writes to levels" beside_a_loop_on_levels
finish
