#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# The one piece of evidence from silicon: ST's oscilloscope capture of a scan, which is
# figure 20 of the STP16DP05's datasheet, revision 7.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

# The 69 clocks, read from the pixels of that figure, as runs of COUNT:KIND:SDO. The kind
# is "-" for a plain clock, "O" for OE low and "L" for LE high, and SDO is its level after
# the clock. A "P" is a pulse of LE between two clocks. The figure does not show SDI, and
# its text has it at 1. Every output is faulty.
CAPTURE="6:-:1 1:O:1 1:-:1 1:L:1 16:-:1 1:P:1 1:O:1 2:O:0 16:-:0 1:O:1 24:-:1"

# One step of the capture a line, as KIND SDO.
steps() {
	local run

	for run in $CAPTURE; do
		yes "${run#*:}" | head -n "${run%%:*}"
	done | tr : ' '
}

pin_node() {
	echo "led-$1 { label = \"$1\"; gpios = <&gpio0 $2 0>; default-state = \"$3\"; };"
}

pin() {
	put "$2" "$LEDS/$1/brightness"
}

model_follows_capture() {
	local kind sdo clocks=0 levels=NY

	describe part=stp16dp05 bus=gpio sdo=gpio model='boot-loader-left = "0-15";' \
		edit='s/"st,stp16dp05";/& status = "disabled";/' \
		nodes="leds { compatible = \"gpio-leds\"; $(pin_node clk "$CLK" off
			pin_node sdi "$SDI" on; pin_node le "$LE" off; pin_node oe "$OE" on) };" \
		>/tmp/nodes
	load_nodes /tmp/nodes
	put 0-15 "$MODEL/broken"

	steps >/tmp/steps
	while read -r kind sdo; do
		case $kind in O) pin oe 0 ;; *) pin oe 1 ;; esac
		case $kind in L | P) pin le 1 ;; esac
		if [ "$kind" != P ]; then
			pin clk 1
			pin clk 0
			clocks=$((clocks + 1))
		fi
		pin le 0
		get "$MODEL/sdo"
		[ "$value" = "$(echo $levels | cut -c $((sdo + 1)))" ] ||
			fail "SDO is not $sdo after clock $clocks"
	done </tmp/steps
	expect "$MODEL/clocks" 69
	expect "$MODEL/enter_keys" 1
	expect "$MODEL/resume_keys" 1
}

# The steps that the model recorded, in the form of steps().
recorded_steps() {
	awk '$1 == "$var" { name[$4] = $5 }
		/^[01].$/ {
			pin = name[substr($0, 2)]
			level = substr($0, 1, 1) + 0
			if (pin == "CLK" && level) {
				kind = !now["OE"] ? "O" : now["LE"] ? "L" : "-"
				clocked = 1
			} else if (pin == "CLK" && now[pin]) {
				print kind, now["SDO"]
			} else if (pin == "LE" && level) {
				clocked = 0
			} else if (pin == "LE" && now[pin] && !clocked) {
				print "P", now["SDO"]
			}
			now[pin] = level
		}' "$MODEL/vcd"
}

# kinds: the steps on standard input as one word.
kinds() {
	cut -d ' ' -f 1 | tr -d '\n'
}

# The driver may give more plain clocks, and clears the latches before it resumes.
driver_follows_capture() {
	local pattern ours

	board part=stp16dp05 "$@"
	put 0-15 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	put 1 "$MODEL/record"
	put 1 "$DEVICE/detect"
	put 0 "$MODEL/record"
	expect "$DEVICE/faults" 0-15
	grep -x "alignment: late" "/sys/kernel/debug/leds-stp-$NAME" || fail "not as in the capture"

	# From the enter key's first clock to the resume key's last.
	pattern=$(steps | sed -n 6,49p | kinds | sed -E 's/(-{16})P/\1-*P/; s/(-{15})-O/\1--*P-O/')
	expect_between "the length of the pattern" ${#pattern} 44 60
	ours=$(recorded_steps | kinds)
	echo "$ours" | grep -q -- "$pattern" || fail "the driver did $ours, not $pattern"

	# SDO is low from the second clock with OE low, and for 16 clocks after the third.
	recorded_steps | awk '$1 == "O" && ++low == 3 { from = NR }
		from && NR < from + 18 { zeros += !$2 } END { exit zeros != 18 }' ||
		fail "SDO was not as in the capture"
}

begin
check "the model's SDO follows ST's capture, clock by clock" model_follows_capture
check "the driver's scan follows ST's capture: GPIOs" driver_follows_capture bus=gpio sdo=gpio
check "the driver's scan follows ST's capture: SPI" driver_follows_capture clocks=words sdo=miso
finish
