#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# measure.sh ["OUTPUTS..." ["OUTPUTS..."]]: raw figures for frames beside the peer, then for levels.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

describe_peer() {
	echo "gpio@0 { compatible = \"fairchild,74hc595\"; reg = <0>; phandle = <100>;"
	echo "spi-max-frequency = <$hz>; registers-number = <$((chips * 2))>;"
	echo "gpio-controller; #gpio-cells = <2>; };"
}

# peer_board [NAME=VALUE...]: gpio-74x164 in place of our driver. Sets $peer to its phandle.
peer_board() {
	describe stand_in=describe_peer "$@" >/tmp/nodes
	load_nodes /tmp/nodes peer
	peer=0x$(xxd -p "$DEVICE/of_node/phandle")
}

# With our LEDs' names. A label for the phandle would double the overlay, past the kernel's limit.
add_peer_leds() {
	awk -v count="$OUTPUTS" -v peer="$peer" 'BEGIN {
		print "leds { compatible = \"gpio-leds\";"
		for (i = 0; i < count; i++)
			printf "led-%d { label = \"spi0.0::indicator-%d\"; gpios = <%s %d 0>; };\n",
				i, i, peer, i
		print "};" }' >>/tmp/nodes
	load_nodes /tmp/nodes peer
}

unbind_peer() {
	echo leds >/sys/bus/platform/drivers/leds-gpio/unbind
	echo "$NAME" >/sys/bus/spi/drivers/74x164/unbind
}

# measure DRIVER WORK [AS]
measure() {
	local led result

	if [ "$2" = trigger ]; then
		for led in "$LED"-*; do
			put stp-model "$led/trigger"
		done
	fi
	result=$(bench-frames "$2" "$DEVICE" "$LED" "$MODEL" "$OUTPUTS") || fail "$result"
	echo "bench ${3:-$2} $OUTPUTS $1 $result"
}

uptime_ms() {
	value=$(awk '/^now at/ { printf "%d", $3 / 1000000; exit }' /proc/timer_list)
}

# Memory comes first, before open files have filled the caches.
our_frames() {
	local start

	board chips="$1" le=cs oe=tied
	memory_freed_by unbind
	echo "bench memory $OUTPUTS stp $value"

	uptime_ms
	start=$value
	bind
	uptime_ms
	echo "bench probe $OUTPUTS stp $((value - start))"
	for work in one each mask stream trigger; do
		measure stp $work
	done

	board chips="$1" bus=gpio oe=tied
	measure stp one gpio
}

peer_frames() {
	peer_board chips="$1" le=cs oe=tied
	add_peer_leds
	memory_freed_by unbind_peer
	echo "bench memory $OUTPUTS peer $value"

	# gpio-74x164 counts its bytes in a u8, and beyond that lights the wrong LED.
	[ "$OUTPUTS" -le 2048 ] || return 0

	load_nodes /tmp/nodes peer
	for work in one each trigger; do
		measure peer $work
	done

	peer_board chips="$1" bus=spi-gpio le=cs oe=tied
	add_peer_leds
	measure peer one gpio
}

levels() {
	for latch in cs gpio; do
		board chips="$1" le=$latch oe=tied props="max-brightness = <255>;"
		for load in idle busy; do
			echo "bench levels $OUTPUTS $latch-$load" \
				"$(bench-levels $load "$DEVICE" "$MODEL" "$OUTPUTS")"
		done
	done
}

peer_levels() {
	dmesg -c >/dev/null
	peer_board le=cs oe=tied
	echo "pwm { compatible = \"pwm-gpio\"; #pwm-cells = <3>; gpios = <$peer 0 0>; };" \
		>>/tmp/nodes
	load_nodes /tmp/nodes peer
	echo "bench peer-levels" \
		"$(dmesg | sed -n 's/.*pwm-gpio.*pwm: \(sleeping.*\)/\1/p' | head -n 1)"
}

for count in ${1:-16 256 2048 4096}; do
	our_frames $((count / 16))
	peer_frames $((count / 16))
done
for count in ${2:-16 256 2560}; do
	levels $((count / 16))
done
peer_levels
