#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# measure.sh frames|levels "OUTPUTS...", or measure.sh loads|scans|slow-cpu: prints raw figures.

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

# measure_line DRIVER
measure_line() {
	local chip result

	chip=$(basename "$DEVICE"/gpiochip*)
	result=$(bench-frames line "$DEVICE" "$chip" "$MODEL" "$OUTPUTS") || fail "$result"
	echo "bench line $OUTPUTS $1 $result"
}

# measure_shell DRIVER: a loop of echo, as users write it.
measure_shell() {
	local led last

	reset_model
	for led in "$LED"-*; do
		echo 1 >"$led/brightness"
	done
	sleep 5
	expect "$MODEL/lit" "0-$((OUTPUTS - 1))"
	last=$(tail -n 1 "$MODEL/history")
	get "$MODEL/own_ns_at_change"
	echo "bench shell $OUTPUTS $1 $((${last% *} - value)) $(cat "$MODEL/transfers")"
	for led in "$LED"-*; do
		echo 0 >"$led/brightness"
	done
	await_lit ""
}

# Memory comes first, before open files have filled the caches.
our_frames() {
	local start

	board chips="$1" le=cs oe=tied
	memory_freed_by unbind
	echo "bench memory $OUTPUTS stp $value"

	uptime_us
	start=$value
	bind
	uptime_us
	echo "bench probe $OUTPUTS stp $((value - start))"
	measure_shell stp
	for work in one each mask stream trigger; do
		measure stp $work
	done

	board chips="$1" bus=gpio oe=tied
	measure stp one gpio

	board chips="$1" le=cs oe=tied lines=yes
	measure_line stp
}

peer_frames() {
	peer_board chips="$1" le=cs oe=tied
	add_peer_leds
	memory_freed_by unbind_peer
	echo "bench memory $OUTPUTS peer $value"

	# gpio-74x164 counts its bytes in a u8, and beyond that lights the wrong LED.
	[ "$OUTPUTS" -le 2048 ] || return 0

	load_nodes /tmp/nodes peer
	measure_shell peer
	for work in one each trigger; do
		measure peer $work
	done

	peer_board chips="$1" bus=spi-gpio le=cs oe=tied
	add_peer_leds
	measure peer one gpio

	peer_board chips="$1" le=cs oe=tied
	measure_line peer
}

# levels CHIPS MHZ
levels() {
	for latch in cs gpio; do
		board chips="$1" hz="${2}000000" le=$latch oe=tied props="max-brightness = <255>;"
		for load in idle busy; do
			echo "bench levels $OUTPUTS $latch-$load" \
				"$(bench-levels $load "$DEVICE" "$MODEL" "$OUTPUTS") $2"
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

# After five minutes, the kernel's one-minute average has all but settled.
load_average() {
	board props="max-brightness = <255>;"
	put 128 "$LED-0/brightness"
	sleep 300
	echo "bench load $(cut -d ' ' -f 1 /proc/loadavg) load average, with one LED at level 128"
}

# held_light LOAD WORDS
held_light() {
	local level worst=0

	board part=stp08cdc596 oe=pwm period=1000000
	put 1 "$DEVICE/outputs"
	$1
	for level in 3 51 127 128 230; do
		light_at $level
		value=$((value - 10000))
		[ "${value#-}" -le "$worst" ] || worst=${value#-}
	done
	put 0 "$MODELS/flood_us"
	printf 'bench load %d.%02d %% off in a dimmed LED at 1 kHz, beside %s\n' $((worst / 100)) \
		$((worst % 100)) "$2"
}

# core_left COUNT LOAD DELAY WORDS
core_left() {
	slowdown_by_chains "$1" "$2" "$3"
	echo "bench load $((10000 / value)) % of the core left by $1 bit-banged chains that $4"
}

# scan_cost WORDS GROUP [NAME=VALUE...]: with a scan each second, and every LED on.
scan_cost() {
	local words=$1 group=$2 with without

	shift 2
	board part=stp16dp05 clocks=words sdo=miso period=1000000 "$@"
	put "0-$(((CELLS ? CELLS : OUTPUTS) - 1))=1" "$DEVICE/update"
	put "$group" "$DEVICE/detect_group_size"
	put 1 "$DEVICE/detect"
	reset_model
	sleep 4
	time_lit 0
	without=$((lit_ns / (elapsed_ns / 1000000)))

	# The driver makes up for the stall of that reading in its next cycle.
	usleep 30000
	reset_model
	for _ in 1 2 3 4; do
		put 1 "$DEVICE/detect" &
		sleep 1
		wait
	done
	# Reading the times of a panel's cells stalls the driver, so this comes first.
	get "$MODEL/longest_dark_ns"
	time_lit 0
	with=$((lit_ns / (elapsed_ns / 1000000)))
	echo "bench scan $value $((10000 - with * 10000 / without)) $words"
}

case $1 in
scans)
	for oe in gpio pwm; do
		scan_cost "256 outputs, OE on $oe" 256 chips=16 oe=$oe
		scan_cost "256 outputs in groups of 3, OE on $oe" 3 chips=16 oe=$oe
		scan_cost "16 rows of 16, OE on $oe" 16 rows=16 oe=$oe
	done
	;;
frames)
	for count in $2; do
		our_frames $((count / 16))
		peer_frames $((count / 16))
	done
	;;
levels)
	for count in $2; do
		levels $((count / 16)) 10
	done
	peer_levels
	;;
loads)
	load_average
	levels 16 2
	levels 16 1
	held_light blink_60_hz "one that blinks at 60 Hz"
	held_light flood_led_1 "a flood"
	core_left 3 modulate_8 6 modulate
	core_left 2 refresh_always 50 "refresh every ms"
	;;
slow-cpu)
	board chips=16 le=cs oe=tied
	measure stp each slow
	peer_board chips=16 le=cs oe=tied
	add_peer_leds
	measure peer each slow
	;;
esac
