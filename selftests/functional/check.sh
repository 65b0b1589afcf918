#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2016
# leds-stp-check names the one thing that is wrong, and leaves the chain as it was.
# Not in "make test": it needs overlays, and tests a script under emulation.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

OUTPUT=/tmp/check-output
TREE=/sys/firmware/devicetree/base
RGB=$LEDS/rgb:status

# run COMMAND...: sets $status, and holds the output to TAP.
run() {
	local count

	status=0
	# The kselftest runner also appends to /dev/stdout, which a plain ">" would overwrite.
	: >$OUTPUT
	"$@" >>$OUTPUT 2>&1 || status=$?
	cat $OUTPUT
	count=$(grep -Ec '^(not )?ok ' $OUTPUT)
	says "^1\.\.$count$"
	! grep -Ev '^(  |TAP version 13$|1\.\.[0-9]+$|(not )?ok [0-9]+ |#)' $OUTPUT ||
		fail "that is not TAP"
}

says() {
	grep -Eq -- "$1" $OUTPUT || fail "nothing in the output matches '$1'"
}

# expect_causes PATTERN...: these and no others, each with a next step.
expect_causes() {
	local cause found

	for cause; do
		says "^#   cause: $cause"
	done
	found=$(awk '/^not ok/ { a++ } /^#   cause: ./ { b++ } /^#   next: ./ { c++ }
		END { print a + 0, b + 0, c + 0 }' $OUTPUT)
	[ "$found" = "$# $# $#" ] || fail "failures, causes and next steps are $found, not $#"
	[ "$status" = $(($# > 0)) ] || fail "the status is $status"
}

# finds PATTERN...
finds() {
	run leds-stp-check
	expect_causes "$@"
}

# after COMMANDS [ARGUMENT...]: runs the check among mounts of its own.
after() {
	local commands=$1

	shift
	run unshare -m sh -c "$commands"' && exec leds-stp-check "$@"' sh "$@"
}

unbound_board() {
	describe "$@" >/tmp/nodes
	load_nodes /tmp/nodes
	expect_absent "$DEVICE/outputs"
}

detecting_board() {
	board part=stp16dp05 clocks=words sdo=miso "$@"
}

# Before a chain is bound

no_module() {
	local empty="mount -t tmpfs empty /lib/modules"

	board
	trap 'modprobe leds-stp; stop_repeating' EXIT
	rmmod leds_stp || fail "cannot unload the driver"
	finds "the module is installed, but not loaded"
	expect_absent /sys/module/leds_stp
	after "$empty"
	expect_causes "the module is not installed"
	after "$empty && mkdir /lib/modules/5.0 && touch /lib/modules/5.0/leds-stp.ko.xz"
	expect_causes "the module is installed only for another kernel"

	# Nothing loads the module for a tree without a chain.
	remove_board
	finds "there is no node"
}

no_node() {
	unbound_board edit='s/"st,stp16cps05"/"rohm,dh2228fv"/; s/led-controller@/dac@/'
	finds "there is no node"
}

# unbound CAUSE [NAME=VALUE...]
unbound() {
	local cause=$1

	shift
	unbound_board "$@"
	finds "$cause"
}

# probe DEVICE: the write fails along with the probe.
probe() {
	[ ! -e "$1" ] || echo "${1##*/}" 2>/dev/null >"${1%/devices/*}/drivers_probe"
	put 1 "$MODELS/settle"
}

# provider_gone CAUSE PROVIDER DRIVER [NAME=VALUE...]
provider_gone() {
	local cause=$1 provider=$2 driver=$PLATFORM/drivers/$3

	shift 3
	board "$@"
	unbind
	put "$provider" "$driver/unbind"
	probe "$DEVICE"
	finds "$cause"
}

# taken CAUSE LINES [NAME=VALUE...]: a gpio-leds device with these lines is first.
taken() {
	local cause=$1 lines=$2

	shift 2
	describe nodes="a-thief { compatible = \"gpio-leds\"; $lines };" "$@" >/tmp/nodes
	load_nodes /tmp/nodes
	[ ! -e "$DEVICE/driver" ] || unbind
	[ "$clocks" != pinctrl ] || echo chain-0:spi >"$PLATFORM/drivers/stp-model-spi/unbind"
	probe "$PLATFORM/devices/a-thief"
	[ -e "$PLATFORM/devices/a-thief/driver" ] || fail "the other device has no driver"
	probe "$PLATFORM/devices/chain-0:spi"
	probe "$DEVICE"
	finds "$cause"
}

chip_select_taken() {
	local dac='dac@0 { compatible = "rohm,dh2228fv"; reg = <0>; spi-max-frequency = <1000>; };'

	# Kernels differ in the order in which they add an overlay's nodes.
	describe edit="s/^chain0: /$dac &/" >/tmp/nodes
	load_nodes /tmp/nodes
	if [ -e "$DEVICE/outputs" ]; then
		remove_board
		unbound_board props="}; ${dac%\};}"
	fi
	finds "another device has its chip select"
}

unbound_by_hand() {
	board
	unbind
	finds "spi0.0 has no driver, and no reason was logged"
	expect_absent "$DEVICE/driver"
}

# Linux 6.1 has this form. A later kernel's file is put into it.
supplier_without_path() {
	local file=/sys/kernel/debug/devices_deferred

	unbound_board oe=pwm pwm="$DISABLED"
	printf 'spi0.0\tspi: wait for supplier pwm\n' >/tmp/deferred
	after "mount -o bind /tmp/deferred $file"
	expect_causes "spi0.0 waits for its PWM"
}

# The tree

# misspelt CAUSE MEANT [NAME=VALUE...]
misspelt() {
	local cause=$1 meant=$2

	shift 2
	describe chips=2 "$@" >/tmp/nodes
	load_nodes /tmp/nodes peer
	finds "the driver $cause"
	says "^#   next: .*$meant"
}

# renamed RIGHT WRONG [NAME=VALUE...]
renamed() {
	local right=$1 wrong=$2

	shift 2
	misspelt "does not know $wrong( in .*)?$" "probably $right$" edit="s/$right/$wrong/" "$@"
}

# The check has no list of its own, so it follows a module that supports another part.
parts_from_module() {
	local aliases

	aliases=/lib/modules/$(uname -r)/modules.alias
	unbound_board edit='s/"st,stp16cps05"/"xy,abc16def05"/; s/led-controller@/sink@/'
	finds "there is no node"
	sed 's/st,stp16cps05/xy,abc16def05/g' "$aliases" >/tmp/aliases
	after "mount -o bind /tmp/aliases $aliases"
	expect_causes "spi0.0 has no driver, and no reason was logged"
	says "^ok .* is understood"
}

# As with a driver that is built in.
parts_unknown() {
	local empty="mount -t tmpfs empty /lib/modules"

	board
	after "$empty"
	expect_causes
	unbound_board edit='s/st,stp16cps05/ti,tlc5961/'
	after "$empty"
	expect_causes "spi0.0 has no driver, and no reason was logged"
	says "next: .*check compatible"
}

others_properties() {
	describe props='registers-number = <1>; cdns,read-delay = <1>; spi-rx-delay-us = <1>;
		controller-data { x = <1>; }; spare { status = "disabled"; y = <1>; };' \
		edit='s/latch-gpios/latch-gpio/' >/tmp/nodes
	load_nodes /tmp/nodes peer
	finds
	says "^ok .* is understood"
}

# polarity NOTE [NAME=VALUE...]
polarity() {
	local note=$1

	shift
	board "$@"
	finds
	if [ -n "$note" ]; then
		says "^# $note"
	else
		! grep -i inverter $OUTPUT || fail "there is nothing to point out"
	fi
}

long_config_line() {
	local line=dtoverlay=leds-stp-rpi-display,part=stp16cp05,digit1_pin=5,digit2_pin=6

	board
	mkdir -p /boot/firmware
	trap 'rm -r /boot; stop_repeating' EXIT
	printf '#%099d\n%s\r\n' 0 $line,digit3_pin=7,digit4_pin=13 >/boot/firmware/config.txt
	finds
	printf '#%099d\n%s\n' 0 $line,digit3_pin=12,digit4_pin=13 >/boot/firmware/config.txt
	finds "line 2 of .*config.txt is cut off"
}

# A bound chain

passes() {
	local alignment=$1

	shift
	board chips=2 props="max-brightness = <3>;" "$@"
	finds
	! grep -e SKIP -e inverter $OUTPUT || fail "a part was skipped, or OE is doubted"
	says "^#   part: $(echo "$part" | tr '[:lower:]' '[:upper:]')$"
	says "^#   outputs: $OUTPUTS$"
	says "^#   oe: $oe$"
	says "^#   levels: [0-9]+$"
	[ "$bus" = gpio ] || says "^#   clock_hz: $hz$"
	says "^#   alignment: $alignment"
	# Five scans, and two passes for the alignment.
	expect "$MODEL/enter_keys" 7
}

cannot_detect() {
	local reason=$1

	shift
	board oe=pwm "$@"
	put 0 "$DIMMER/brightness"
	finds
	says "scans agree # SKIP $reason"
	says "dimmer .* is at 0"
}

# lacks_detection NEED [NAME=VALUE...]
lacks_detection() {
	local need=$1

	shift
	board part=stp16dp05 sdo=miso "$@"
	finds "the tree wires SDO, but there is no detect file: it needs $need"
}

missing_trigger() {
	describe leds="$(led_node 0 'linux,default-trigger = "none";'
		led_node 1 'linux,default-trigger = "hartbeat";'
		led_node 2 'linux,default-trigger = "hartbeat";'
		led_node 3 'linux,default-trigger = "timer";')" >/tmp/nodes
	# The LED binding rejects the misspelt name too.
	load_nodes /tmp/nodes unchecked
	# Another trigger than the default is the user's choice.
	put none "$LED-3/trigger"
	finds "the default trigger hartbeat is not loaded"
	says "next: check the spelling"
	says "^#   LED: spi0.0::indicator-1$"
	says "^ok .* the trigger timer is available"
}

# wrong_chain CAUSE [NAME=VALUE...]
wrong_chain() {
	local cause=$1

	shift
	detecting_board chips=2 "$@"
	finds "$cause"
}

stuck_sdo() {
	detecting_board
	put 1 "$MODEL/sdo_stuck"
	finds "SDO is stuck low"
	put 2 "$MODEL/sdo_stuck"
	finds "SDO is stuck high"
	unbind
	bind
	finds "SDO is stuck: nothing"
}

weak_supply() {
	detecting_board
	put 3 "$MODEL/supply_limit"
	finds "the LEDs' supply is weak: .* more than 3 on"
	expect "$DEVICE/detect_group_size" 16

	# The last of these groups is small enough, so not every LED reads as faulty.
	put 7 "$DEVICE/detect_group_size"
	put 9 "$MODEL/broken"
	finds "the LEDs' supply is weak: .* more than 3 on" "open or shorted LEDs: 9$"
	expect "$DEVICE/detect_group_size" 7

	put 3 "$DEVICE/detect_group_size"
	put "" "$MODEL/broken"
	finds
}

# A red LED of 2 V on 5 V, and then on 3.3 V.
high_supply() {
	detecting_board
	put 3000 "$MODEL/output_mv"
	finds "the LEDs' supply is off or too high"
	says "^#   next: if they light, lower the LEDs' supply: over 2.2 V"
	put 1300 "$MODEL/output_mv"
	finds
}

marginal_supply() {
	detecting_board
	put 1 "$DEVICE/detect"
	put 3 "$MODEL/supply_limit"
	put Y "$MODEL/supply_wavers"
	finds "the scans disagree" "the LEDs' supply is weak: .* more than 3 on"
	expect "$DEVICE/detect_group_size" 16
}

# open_led NUMBER [NAME=VALUE...]
open_led() {
	local number=$1

	shift
	detecting_board "$@"
	put "$number" "$MODEL/broken"
	finds "open or shorted LEDs: $number$"
	says "^#   LED $number: spi0.0::indicator-$number$"
}

untested_leds() {
	detecting_board
	put 1 "$DEVICE/detect_lit_only"
	put f "$DEVICE/outputs"
	put 9 "$MODEL/broken"
	reset_model
	finds
	says "each LED is good # SKIP"
	says "^#   untested: 4-15$"
	expect "$MODEL/ever_lit" 0-3
}

open_segments() {
	detecting_board chips=3 leds="$(rgb_node 40 41 42)
		display { label = \"clock\"; #address-cells = <1>; #size-cells = <0>;
		digit@0 { reg = <0>; st,segments = <6 5 0xffff 3 2 1 0>; st,colon = <7 9>; };
		digit@1 { reg = <1>; st,segments = <$(seq -s ' ' 15 31)>; }; };"
	put 3,9,24,31,41 "$MODEL/broken"
	finds "open or shorted LEDs: 3,9,24,31,41$"
	says "^#   LED 3: clock, digit 0, segment d \(bottom\)$"
	says "^#   LED 9: clock, the colon after digit 0$"
	says "^#   LED 24: clock, digit 1, segment g2 \(middle right\)$"
	says "^#   LED 31: clock, digit 1, segment dp "
	says "^#   LED 41: rgb:status$"
}

open_pixels() {
	detecting_board rows=3 leds="matrix { width = <12>; height = <4>; };"
	put 3,35 "$MODEL/broken"
	finds "open or shorted LEDs: 3,35$"
	says "^#   LED 3: spi0.0::matrix, x 3, y 0$"
	says "^#   LED 35: spi0.0::matrix, x 11, y 2$"
	put 10-29 "$MODEL/broken"
	finds "open or shorted LEDs: 10-29$"
	says "^#   and 4 more$"

	detecting_board leds="matrix { width = <2>; height = <2>; st,pixel-colors = <1 3>;
		st,pixels = <0xffff 0xffff 3 2 9 8 5 4>; };"
	put 3,8 "$MODEL/broken"
	# Without debugfs, only the tree says that these are not all of the LEDs.
	after "mount -t tmpfs empty /sys/kernel/debug"
	expect_causes "open or shorted LEDs: 3,8$"
	says "^#   LED 3: spi0.0::matrix, x 1, y 0, red$"
	says "^#   LED 8: spi0.0::matrix, x 0, y 1, blue$"
}

# Breaks the next LED whenever a scan has begun.
break_another() {
	get "$MODEL/enter_keys"
	echo $((value % 8)) >"$MODEL/broken"
}

loose_led() {
	board part=stap08dp05 bus=slow-gpio sdo=gpio gpio="delay-us = <50>;"
	repeat break_another
	finds "the scans disagree"
}

dead_bus() {
	board
	put 1 "$MODEL/fail_count"
	refuses "Input/output error" "$DEVICE/outputs" 1
	await_lit 0
	finds "updates have failed"
}

several_chains() {
	{
		describe id=2 props='status = "disabled";'
		describe id=1 part=stap08dp05 bus=gpio sdo=gpio
		describe part=stap08dp05 clocks=words sdo=miso
	} >/tmp/nodes
	load_nodes /tmp/nodes
	put 4 "$MODELS/chain-1/broken"

	run leds-stp-check "$DEVICE/"
	expect_causes
	expect "$MODELS/chain-1/enter_keys" 0
	run leds-stp-check led-controller-1
	expect_causes "open or shorted LEDs: 4$"
	finds "open or shorted LEDs: 4$"
	says "^ok .* spi0.0: each LED is good"
	says "^not ok .* led-controller-1: each LED is good"
	says "chain-2.* is enabled # SKIP"
}

# The system

without_debugfs() {
	detecting_board fitted=2
	after "umount /sys/kernel/debug"
	expect_causes "the chain is longer"
	run unshare -m sh -c 'umount /sys/kernel/debug && leds-stp-check
		! grep debugfs /proc/mounts'
	[ $status = 0 ] || fail "debugfs stays mounted"
}

hidden_debugfs() {
	local hide="mount -t tmpfs empty /sys/kernel/debug"

	detecting_board model="switched-vled;"
	after "$hide"
	expect_causes "the LEDs' supply is off"
	detecting_board fitted=2
	after "$hide"
	expect_causes "probe logged: measured 2 chips"
}

rows_without_debugfs() {
	board rows=2
	after "mount -t tmpfs empty /sys/kernel/debug" --walk --step 0
	expect_causes
	says "the walk of the rows was sent # SKIP .*debugfs"
}

without_log() {
	detecting_board chips=2 fitted=1
	dmesg -c | grep -E "$KERNEL_REPORTS" | grep -v 'overlay node' &&
		fail "the kernel complained"
	finds "the chain is shorter"
	says "log is empty"
}

without_root() {
	detecting_board
	mkdir -m 777 /tmp/anybody
	reset_model
	TMPDIR=/tmp/anybody run nsenter -S 1000 -G 1000 leds-stp-check --walk
	expect_causes "only root can"
	says "^ok .* is bound"
	expect "$MODEL/clocks" 0
	rmdir /tmp/anybody || fail "temporary files are left"
}

bad_arguments() {
	local arguments

	board
	reset_model
	for arguments in --wlak spi9.9 chain-0 / "spi0.0 spi0.0" \
		--step "--step x" "--step 1.2.3"; do
		status=0
		# shellcheck disable=SC2086
		leds-stp-check --walk $arguments >$OUTPUT 2>&1 || status=$?
		[ $status = 2 ] || fail "'$arguments' gave the status $status"
		says "^leds-stp-check: "
	done
	expect "$MODEL/clocks" 0
}

report() {
	local host

	detecting_board chips=2 \
		leds="$(led_node 0 'label = "secret-host";'; led_node 1; display_node)"
	put secret-host "$LEDS/spi0.0::display/message"
	put 1 "$MODEL/broken"
	host=$(hostname)
	trap 'hostname "$host"; rm -rf /tmp/tree; stop_repeating' EXIT
	hostname secret-host
	cp -r $TREE /tmp/tree
	printf 'secret-serial\0' | tee /tmp/tree/serial-number >/tmp/tree/model
	after "mount -o bind /tmp/tree $TREE" --walk --step 0
	expect_causes "open or shorted LEDs: 1$"

	sed -i '1,/copy from here/d' $OUTPUT
	says "^# kernel: $(uname -r) "
	says "^# part: STP16DP05"
	says "^# alignment: late"
	says "^# scan in groups of 1: 1$"
	says "^# failed: .* open or shorted"
	says "^# leds-stp spi0.0: faulty outputs: 1 "
	! grep -e secret -e '^[^#]' $OUTPUT || fail "that does not belong in the report"
	hostname "$host"
}

# The walk

# display_node: two digits, on outputs 16 to 31.
display_node() {
	echo "display { #address-cells = <1>; #size-cells = <0>;
		digit@0 { reg = <0>; segments = <$(seq -s ' ' 16 23)>; };
		digit@1 { reg = <1>; segments = <$(seq -s ' ' 24 31)>; }; };"
}

# walk WATCHER [ARGUMENT...]: the watcher reads the output, and presses Enter on descriptor 3.
# The check has a process group to itself, as at a terminal. In the background it would ignore INT.
walk() {
	rm -f /tmp/keys
	mkfifo /tmp/keys
	# shellcheck disable=SC2094
	{
		sh -c 'echo $$ >/tmp/check-pid; exec setsid leds-stp-check --walk --step enter' \
			</tmp/keys
		echo $? >/tmp/check-status
	} 2>&1 | "$@" 3>/tmp/keys || fail "the walk went wrong"
	get /tmp/check-status
	status=$value
}

next_step() {
	while IFS= read -r line; do
		echo "$line" | tee -a $OUTPUT
		case $line in "#   "*" should "*) return ;; esac
	done
	return 1
}

# watch LIT[@OE]...: what the pins have to show at each step, beside the LEDs in $held.
watch() {
	local step lit

	: >$OUTPUT
	for step; do
		next_step || fail "there is no step for $step"
		lit=${step%@*}
		case $line in
		*"this should light $lit" | *"this should light $lit ("*) ;;
		*"this should light"*) fail "it should have said $lit" ;;
		esac
		[ "$lit" = "$step" ] || await "$MODEL/oe" "${step#*@}"
		lit=${held:+$held${lit:+,}}$lit
		[ "${step#*@}" != high ] || lit=
		[ "$lit" != "$step" ] || await_lit "$lit"

		# A trigger that still ran would show here.
		reset_model
		usleep 15000
		await "$MODEL/ever_lit" "$lit"
		echo >&3
	done
	! next_step || fail "there is a step too many"
}

# Prints the steps of a sweep that lights LIST, with a period of 255 us.
sweep() {
	echo "$1@low $1@128000/255000 $1@51000/255000 $1@13000/255000 @high"
}

walks_outputs() {
	board part=stp08cp05 "$@"
	put 24 "$DEVICE/outputs"
	walk watch "" 0 1 2 3 4 5 6 7
	expect_causes
	await_lit 2,5
}

walks_rows() {
	board part=stp08cp05 rows=3 oe=pwm period=255000 row_active=low
	put 10204 "$DEVICE/outputs"
	walk watch "" 0,8,16 1,9,17 2,10,18 3,11,19 4,12,20 5,13,21 6,14,22 7,15,23 \
		0-7 8-15 16-23 0,8,16 0,8,16 0,8,16 0,8,16 ""
	expect_causes
	await_lit 2,9,16
}

# Something of everything that a walk has to put back. A backlight holds output 0.
furnished_board() {
	local deep="max-brightness = <3>;"

	detecting_board chips=2 oe=pwm period=255000 \
		nodes='backlight { compatible = "led-backlight"; leds = <&held>; };' \
		leds="held: $(led_node 0) $(led_node 2 "$deep"; led_node 3 "$deep"; led_node 4
			led_node 5; led_node 6; led_node 7; rgb_node 9 8 12 "$deep")
			led@10 { reg = <10>; label = \"a b\"; };
			dimmer { label = \"night\"; }; $(display_node)"
	DISPLAY=$LEDS/spi0.0::display

	put 0 /sys/class/backlight/backlight/bl_power
	put 1 /sys/class/backlight/backlight/brightness
	put 2 "$LED-2/brightness"
	put 1 "$LED-3/brightness"
	put timer "$LED-3/trigger"
	put 30 "$LED-3/delay_on"
	put 200 "$LED-3/delay_off"
	put heartbeat "$LED-4/trigger"
	put 1 "$LED-4/invert"
	put pattern "$LED-5/trigger"
	put "1 5 1 0 0 5 0 0" "$LED-5/pattern"
	put default-on "$LED-6/trigger"
	put 6=0 "$DEVICE/update"
	put oneshot "$LED-7/trigger"
	put 77 "$LED-7/delay_on"
	put "3 1 2" "$RGB/multi_intensity"
	put 2 "$RGB/brightness"
	put 1 "$LEDS/a b/brightness"
	put 200 "$LEDS/night/brightness"
	put 123 "$DISPLAY/scroll_step_ms"
	put " 1" "$DISPLAY/message"
	put 0 "$DEVICE/blink_in_step"
	put 3600000 "$DEVICE/refresh_interval_ms"
	put 7200000 "$DEVICE/detect_interval_ms"
	put 20 "$DEVICE/detect_group_size"
	settings >/tmp/settings
	await_furnished_light
}

settings() {
	(cd "$DEVICE" && grep '' ./*_ms blink_in_step detect_group_size leds/*/trigger \
		leds/*/delay_o* leds/*/invert leds/*/pattern leds/*/repeat leds/*/multi_intensity \
		leds/*/message leds/*/scroll_step_ms leds/*[!345]/brightness) ||
		fail "cannot read the settings"
}

await_furnished_light() {
	# A write to "outputs" or "update" returns once all before it shows.
	put 1=0 "$DEVICE/update"
	reset_model
	await "$MODEL/ever_lit" 0,2-5,8-10,12,25-26
}

expect_as_furnished() {
	settings >/tmp/settings-now
	diff /tmp/settings /tmp/settings-now || fail "the settings have changed"
	await "$LED-3/brightness" 1
	await_furnished_light
}

walks_everything() {
	furnished_board
	held=0
	# shellcheck disable=SC2046
	walk watch "" 2@low 3 4 5 6 7 8 9 10 12 16-23 24-31 16,24 17,25 18,26 19,27 20,28 21,29 \
		22,30 23,31 16-17,19-20,22,24-27,30 $(sweep 2)
	expect_causes
	says "Another driver has spi0.0::indicator-0"
	says "output 10: .*\(a b\)"
	says "segment c \(lower right\)"
	says "should read 23$"
	expect_as_furnished
}

# walk_to TEXT LIT [TEXT LIT...]: what the pins have to show at the steps with these texts.
walk_to() {
	: >$OUTPUT
	while next_step; do
		case $line in
		*"${1:-no more}"*)
			await_lit "$2"
			shift 2
			;;
		esac
		echo >&3
	done
	[ $# = 0 ] || fail "no step has '$1'"
}

# Seven segments with a colon, and then 16 with a point. They were set one by one.
walks_segments() {
	board chips=2 leds="display { #address-cells = <1>; #size-cells = <0>;
		digit@0 { reg = <0>; st,segments = <6 5 4 3 2 1 0>; st,colon = <7 9>; };
		digit@1 { reg = <1>; st,segments = <$(seq -s ' ' 15 31)>; }; };"
	put "5 8000" "$LEDS/spi0.0::display/segments"
	walk walk_to "segment a " 6 "segment a2 " 16 "segment b " 5,17 "segment g " 0 \
		"segment g2 " 24 "segment m " 30 "segment dp " 31 colons 7,9
	expect_causes
	await_lit 4,6,30
}

# Two tiles of 8 by 2 with two colours, of which the second is upside down.
walks_matrix() {
	local fb

	board chips=4 leds="matrix { width = <16>; height = <2>; st,pixel-colors = <1 3>;
		st,pixels = <$(seq -s ' ' 0 15) $(seq 62 -2 48 | awk '{ print $1, $1 + 1 }' | xargs)
			$(seq -s ' ' 16 31)
			$(seq 46 -2 32 | awk '{ print $1, $1 + 1 }' | xargs)>; };"
	fb=/dev/$(ls "$DEVICE/graphics")
	seq 32 | sed '2 s/.*/0000ff/; 2! s/.*/0/' | framebuffer write "$fb"
	await_lit 3
	walk walk_to "top left corner" 0-1 "top right corner" 48-49 "bottom left corner" 16-17 \
		"bottom right corner" 32-33 "straight line" 0-7,24-39,56-63 \
		"tile 1 across" 0-15 "tile 2 across" 48-63 \
		red 0,2,4,6,8,10,12,14 blue 1,3,5,7,9,11,13,15
	expect_causes
	await_lit 3

	put "a long text" "$LEDS/spi0.0::matrix/message"
	run leds-stp-check --walk --step 0
	expect_causes
	expect "$LEDS/spi0.0::matrix/message" "a long text"
}

# p10_numbers CONDITION: the LED numbers of the pixels of a P10 for which it holds in awk.
p10_numbers() {
	awk "BEGIN { for (y = 0; y < 16; y++) for (x = 0; x < 32; x++) if ($1)
		print y % 4 * 128 + 127 - int(x / 8) * 32 - (3 - int(y / 4)) * 8 - x % 8 }"
}

# p10_lit CONDITION: the same as a list, as the model prints it.
p10_lit() {
	p10_numbers "$1" | sort -n | awk 'NR > 1 && $1 == last + 1 { last = $1; range = 1; next }
		{ printf "%s%s%s", range ? "-" last : "", (NR > 1 ? "," : ""), $1 }
		{ last = $1; range = 0 }
		END { print range ? "-" last : "" }'
}

p10_board() {
	board part=sn74hc595 chips=16 rows=4 row_decoder=yes inverted=yes oe_active=high \
		leds="matrix { width = <32>; height = <16>; st,pixels = <$(p10_numbers 1)>; };" "$@"
}

walks_p10() {
	p10_board
	walk walk_to "all LEDs should be dark" "" "straight line" "$(p10_lit 'int(x / 2) == y')" \
		"tile 1 across" "$(p10_lit 'y == 0 || x == 0 && y < 8')"
	expect_causes
	says "^# The tree matches the P10 panel"
	! grep -e "tile 2" -e inverter $OUTPUT || fail "the panel is not one tile, or OE is doubted"
}

miswired_p10() {
	p10_board oe_active=low
	finds
	says "^# OE is active low: give a P10's"
	p10_board oe=tied oe_active=low
	finds "without enable-gpios, a stuck row overdrives the P10's LEDs"
}

# walks_tiles PANEL WIDTH HEIGHT [NAME=VALUE...]: two panels of that size, side by side.
walks_tiles() {
	local panel=$1 width=$2 height=$3

	shift 3
	board leds="matrix { width = <$((2 * width))>; height = <$height>; };" "$@"
	run leds-stp-check --walk --step 0
	expect_causes
	says "^# The tree matches the $panel panel"
	says "tiles of $width x $height"
	says "tile 2 across, 1 down"
}

# wrong_polarity REMEDY [NAME=VALUE...]
wrong_polarity() {
	local remedy=$1

	shift
	board part=sn74hc595 "$@"
	walk walk_to "all LEDs should be dark" 0-7
	says "^# If all LEDs light now, .*: $remedy st,outputs-inverted"
}

# The line break is a blank, so this scrolls, and its first line alone would not.
keeps_any_text() {
	local message=$LEDS/spi0.0::display/message

	board chips=2 leds="$(display_node)"
	printf '%s\n' 1 '7\n\\%s' >/tmp/text
	put "$(cat /tmp/text)" "$message"
	run leds-stp-check --walk --step 0
	expect_causes
	cmp /tmp/text "$message" || fail "the text has changed"
	await_lit 24-26
}

# A brightness of 0, put back, would take the trigger away.
keeps_quick_triggers() {
	local led

	board chips=2
	for led in "$LED"-*; do
		put stp-model "$led/trigger"
	done
	put 200 "$MODELS/flood_us"
	run leds-stp-check --walk --step 0
	put 0 "$MODELS/flood_us"
	expect_causes
	put 0 "$MODELS/trigger"
	await_lit ""
	put 1 "$MODELS/trigger"
	await_lit 0-31
}

# interrupt SIGNAL TEXT: at the step that has the text. PIPE is for a reader that goes away.
interrupt() {
	while next_step; do
		case $line in *"$2"*) break ;; esac
		echo >&3
	done
	[ -n "$line" ] || fail "no step has '$2'"
	[ "$1" != PIPE ] || { exec <&- && return; }

	# A terminal sends INT to the whole group, and kill(1) the others to one process.
	get /tmp/check-pid
	[ "$1" != INT ] || value=-$value
	kill -"$1" "$value"
	kill -"$1" "$value" 2>/dev/null
	cat
}

# interrupted SIGNAL STATUS TEXT
interrupted() {
	furnished_board
	walk interrupt "$1" "$3"
	[ "$status" = "$2" ] || fail "the status is $status"
	expect_as_furnished
}

interrupt_scans() {
	await "$DEVICE/detect_group_size" 1
	get /tmp/check-pid
	kill -INT "-$value"
	cat >$OUTPUT
}

interrupted_in_groups() {
	board part=stap08dp05 bus=slow-gpio sdo=gpio gpio="delay-us = <100>;"
	put 3 "$MODEL/supply_limit"
	put 7200000 "$DEVICE/detect_interval_ms"
	walk interrupt_scans
	says "^Bail out!"
	expect "$DEVICE/detect_group_size" 8
	expect "$DEVICE/detect_interval_ms" 7200000
}

keeps_lines() {
	detecting_board oe=pwm lines=yes leds="$(led_node 0; led_node 1)
		relay-hog { gpio-hog; gpios = <7 0>; output-high; };"
	await_lit 7
	reset_model
	run leds-stp-check --walk --step 0.01
	expect_causes
	says "SKIP a scan would interrupt the chain's GPIO lines"
	says "dimmer .*SKIP it would interrupt the chain's GPIO lines"
	expect "$MODEL/always_lit" 7
	expect "$MODEL/ever_lit" 0-1,7
}

# A dimmer without a PWM leaves the lines alone, so it is swept.
sweeps_beside_lines() {
	board lines=yes leds="$(led_node 0) dimmer { default-state = \"off\"; };
		relay-hog { gpio-hog; gpios = <7 0>; output-high; };"
	await_lit 7
	reset_model
	walk walk_to "at 100 %" 0,7 "at 0 %" 7
	expect_causes
	says "dimmer .* is at 0"
	expect "$MODEL/always_lit" 7
}

from_kselftest() {
	detecting_board
	put 3 "$MODEL/broken"
	run "$TESTS/../run_kselftest.sh" -t leds-stp:check-chain.sh
	says "^not ok 1 selftests: leds-stp: check-chain.sh"
	says "cause: open or shorted LEDs: 3$"
	put "" "$MODEL/broken"
	run "$TESTS/../run_kselftest.sh" -t leds-stp:check-chain.sh
	says "^ok 1 selftests: leds-stp: check-chain.sh$"
	expect_causes
	run "$TESTS/../run_kselftest.sh" -t leds-stp/functional:names.sh
	says "^ok 1 selftests: leds-stp/functional: names.sh # SKIP"
}

DISABLED='status = "disabled";'
THIEF_STATE='pinctrl-names = "default"; pinctrl-0 = <&gpio_pins0>;'
THIEF_STATE="$THIEF_STATE led { gpios = <&gpio0 $SPARE 0>; };"

begin
check "no module" no_module
check "no node" no_node
check "a disabled node" unbound "/chain-0/spi/led-controller@0 is disabled" props="$DISABLED"
check "a disabled controller" unbound "/chain-0/spi is disabled" spi="$DISABLED"
check "a disabled PWM" unbound "spi0.0 waits for its PWM" oe=pwm pwm="$DISABLED"
check "a PWM without a driver" provider_gone "spi0.0 waits for its PWM" chain-0:pwm stp-model-pwm \
	oe=pwm
check "GPIOs without a driver" provider_gone "led-controller-0 waits for a GPIO" chain-0:gpio \
	stp-model-gpio bus=gpio
check "a regulator without a driver" provider_gone "spi0.0 waits for a regulator" \
	regulator-vdd-0 reg-fixed-voltage supplies=vdd
check "a GPIO that is taken" taken "a pin is taken: cannot get latch-gpios" \
	"led { gpios = <&gpio0 $LE 0>; };"
check "a pin of the chain's that is taken" taken "a pin is taken: pin CLK .* by a-thief" \
	"$THIEF_STATE" clocks=own-pinctrl
check "a pin of the controller's that is taken" taken \
	"its controller has no driver: a pin is taken: pin CLK .* by a-thief" "$THIEF_STATE" \
	clocks=pinctrl
check "a chip select that is taken" chip_select_taken
check "a probe error" unbound "probe failed: .*led@10: reg is 16" leds="$(led_node 16)"
check "a chain that was unbound by hand" unbound_by_hand
check "a supplier that the log names without its path" supplier_without_path

check "a misspelt name: registers-number" renamed '#daisy-chained-devices' registers-number
check "a misspelt name: no hash sign" renamed '#daisy-chained-devices' daisy-chained-devices
check "a misspelt name: le-gpios" renamed latch-gpios le-gpios
check "a misspelt name: oe-gpios" renamed enable-gpios oe-gpios
check "a misspelt name: rows-gpios" renamed row-gpios rows-gpios rows=2
check "a misspelt name: in LEDs" renamed color colour \
	leds="$(led_node 0 'color = <1>;'; led_node 1 'color = <2>;')"
check "a misspelt name: the compatible" misspelt "does not know the compatible st,stp16cp5$" \
	"probably st,stp16cp05," part=stp16cp05 edit='s/st,stp16cp05/st,stp16cp5/'
check "a misspelt name: another maker's compatible" misspelt \
	"does not know the compatible ti,tlc5961$" "one of .*st,stp16cps05" \
	edit='s/st,stp16cps05/ti,tlc5961/'
check "a misspelt name: outputs-inverted" misspelt "does not know outputs-inverted$" \
	"probably st,outputs-inverted$" props='outputs-inverted;'
check "a misspelt name: the display" misspelt "does not take clock for a display" "called display" \
	leds="$(display_node | sed s/display/clock/)"
check "a misspelt name: a display with reg" misspelt "does not take display@0 for a display" \
	"no reg" leds="$(display_node | sed 's/display {/display@0 { reg = <0>;/')"
check "a misspelt name: a multicolor LED" misspelt "does not look at the nodes in rgb@0" multi-led \
	leds="$(rgb_node 0 1 2 | sed s/multi-led/rgb/)"
check "a misspelt name: the dimmer" misspelt "passes over the node dimer" "probably dimmer" \
	oe=pwm props='dimer { };'
check "a property that is like none" misspelt "does not know flavour$" binding props='flavour;'
check "the parts are those that the module lists" parts_from_module
check "without the module's list, a chain is still found" parts_unknown
check "properties and nodes that are for others pass" others_properties
check "polarity: OE active high" polarity "OE is active high" edit="s/gpio0 $OE 1/gpio0 $OE 0/"
check "polarity: a PWM that is not inverted" polarity "The PWM is not inverted" oe=pwm \
	edit='s/50000 1>/50000 0>/'
check "polarity: a PWM that is inverted twice" polarity "The PWM is inverted twice" oe=pwm \
	props='st,pwm-active-low;'
check "polarity: a PWM that cannot invert is right" polarity "" oe=pwm props='st,pwm-active-low;' \
	edit='s/50000 1>/50000 0>/'
check "a P10 needs OE on a GPIO, and active high" miswired_p10
check "a line of config.txt that is too long" long_config_line

check "a good chain passes: SPI" passes late part=stp16dp05 clocks=words sdo=miso oe=pwm hz=2000000
check "a good chain passes: GPIOs" passes early part=stp08cdc596 bus=gpio sdo=gpio
check "a part that cannot detect passes" cannot_detect "this part cannot"
check "a wiring without SDO passes" cannot_detect "it needs " part=stp16dp05
check "SDO on a part that cannot detect passes" cannot_detect "this part cannot" sdo=miso
check "detection that is asked for and missing: no 1-bit words" lacks_detection "1-bit SPI words"
check "detection that is asked for and missing: OE tied low" lacks_detection enable-gpios \
	clocks=words oe=tied
check "a default trigger that does not exist" missing_trigger
check "a shorter chain" wrong_chain "the chain is shorter .*: 16 outputs, not 32" fitted=1
check "a longer chain" wrong_chain "the chain is longer .*: 48 outputs, not 32" fitted=3 \
	part=stp16cps05
check "another part" wrong_chain "detection mode did not start" \
	edit='s/part = "stp16dp05"/part = "stp16cps05"/'
check "SDO stuck" stuck_sdo
check "the LEDs' supply off" wrong_chain "the LEDs' supply is off or too high" \
	model="switched-vled;"
check "the LEDs' supply too high" high_supply
check "a weak supply" weak_supply
check "a supply that is weak in some scans" marginal_supply
check "one open LED" open_led 11
check "one open LED of a TLC5916" open_led 5 part=tlc5916
check "one open LED of a panel" open_led 27 rows=2
check "LEDs that lit-only scans leave out do not pass as good" untested_leds
check "a faulty segment is named by its display and digit" open_segments
check "a faulty pixel is named by its x and y" open_pixels
check "scans that disagree" loose_led
check "a bus that has failed" dead_bus
check "several chains, or one by its name" several_chains

check "debugfs is mounted for the while" without_debugfs
check "without debugfs, the log and the LEDs' files tell" hidden_debugfs
check "without debugfs, the walk says that it leaves out the rows" rows_without_debugfs
check "without a log, debugfs tells" without_log
check "without root, it says so and moves nothing" without_root
check "bad arguments are refused" bad_arguments
check "the report has the findings, and no host name or serial number" report
check "kselftest runs it on a chain that is bound" from_kselftest

check "the walk lights each output in turn" walks_outputs
check "the walk lights each column and row of a panel" walks_rows
check "the walk does colours, digits and the dimmer, and puts all back" walks_everything
check "the walk lights each segment by its name, and puts the segments back" walks_segments
check "the walk shows a matrix's corners, tiles and colours, and puts it back" walks_matrix
check "the walk takes a P10 as one tile" walks_p10
check "the walk takes a HUB08 as one tile" walks_tiles HUB08 64 16 part=sn74hc595 chips=16 \
	rows=16 row_decoder=yes inverted=yes
check "the walk takes an OBEGRANSAD as one tile" walks_tiles OBEGRANSAD 16 16 part=sct2024 chips=32
check "the walk shows a wrong data polarity: not inverted" wrong_polarity add inverted=yes \
	edit='s/st,outputs-inverted;//'
check "the walk shows a wrong data polarity: inverted" wrong_polarity remove \
	props='st,outputs-inverted;'
check "the walk puts back triggers that blink while it looks" keeps_quick_triggers
check "the walk puts back text of several lines" keeps_any_text
check "all is put back after a signal: Ctrl-C at a colour" interrupted INT 130 "output 8"
check "all is put back after a signal: TERM at a digit" interrupted TERM 143 "digit 1"
check "all is put back after a signal: a closed pipe at the dimmer" interrupted PIPE 141 "at 20 %"
check "the groups are put back after Ctrl-C" interrupted_in_groups
check "GPIO lines never move" keeps_lines
check "a dimmer without a PWM is swept, and GPIO lines stay" sweeps_beside_lines
finish
