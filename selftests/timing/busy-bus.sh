#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Probe beside a device that sends asynchronously, which nothing can hold off. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

# Frames are slow, so the neighbour gets into each.
# Sets $quiet to the transfers of a probe by itself.
unbound_board() {
	board chips=2 hz=100000 neighbour=mux leds="$(led_node 9 'default-state = "on";')" "$@"
	find_mux_device
	unbind
	reset_model
	bind || fail "it does not bind on a quiet bus"
	get "$MODEL/transfers"
	quiet=$value
	unbind
	dmesg -c >/tmp/log-so-far
	! grep -E "$KERNEL_REPORTS" /tmp/log-so-far || fail "the kernel reported a problem"
}

# bind_beside MESSAGES: the neighbour sends about 20 in a millisecond, and must lose none.
bind_beside() {
	local tries=1000

	reset_model
	dd if=/dev/urandom of="/dev/$mux_device" bs=16 count="$1" 2>/dev/null &
	while expect_count foreign_transfers 0 "$1" && [ "$value" = 0 ]; do
		[ $((tries -= 1)) -gt 0 ] || fail "the neighbour sent nothing"
		usleep 100
	done
	bind 2>/dev/null
	get "$MODEL/foreign_transfers"
	during_probe=$value
	wait $! || fail "a message was lost"
	expect "$MODEL/foreign_transfers" "$1"
}

bind_without_gap() {
	bind_beside 10000
	expect_between "the neighbour's messages by the end of probe" "$during_probe" 1 9999
}

expect_default_state() {
	expect "$MODEL/lit" 9
	expect "$MODEL/ever_lit" 9
}

# The driver sends a spoilt frame four times at once, so more shows that probe came back to it.
first_frame_waits() {
	unbound_board "$@"
	bind_beside 400
	expect_default_state
	expect_count transfers $((4 * quiet + 1)) 1000
	expect "$MODEL/latches" 1
}

first_frame_gives_up() {
	unbound_board "$@"
	bind_without_gap
	expect_absent "$DEVICE/driver" "$LED-9"
	expect_logged "(EBUSY|-16): cannot send the first frame"
	expect "$MODEL/latches" 0
	expect "$MODEL/ever_lit" ""
	bind || fail "it does not bind once the bus is quiet"
	expect_default_state
}

measuring_waits() {
	unbound_board sdo=miso fitted=1
	bind_beside 100
	expect_logged "measured 1 chips"
	expect_count transfers $((quiet + 1)) 1000
	expect_default_state
}

measuring_gives_up() {
	unbound_board sdo=miso part=stp16dp05 clocks=words
	bind_without_gap
	expect_logged "another device uses the bus, cannot measure the chain"
	expect_default_state
	put 9 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	expect "$DEVICE/faults" 9
}

begin
check "the first frame waits for a gap: LE on a GPIO that sleeps" first_frame_waits \
	gpio="can-sleep;"
check "the first frame waits for a gap: a frame of two messages" first_frame_waits le=cs-high \
	chips=9 hz=400000 spi="max-message-size = <16>;"
check "without a gap probe fails, and latches nothing" first_frame_gives_up gpio="can-sleep;"
check "measuring the chain waits for a gap" measuring_waits
check "without a gap the chain goes unmeasured, and works" measuring_gives_up
finish
