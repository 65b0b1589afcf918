#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What leds-stp-overlay refuses, and what it does to a Pi's boot partition.
# What its overlays do is for designs.sh.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=trees.sh
. "$(dirname "$0")/trees.sh"

BOOT=$WORK/boot
CONFIG=$BOOT/config.txt
LINE=dtoverlay=leds-stp

tool() {
	"$TOP/tools/leds-stp-overlay" "$@"
}

says() {
	grep -F -- "$1" "$WORK/output" || fail "it did not say '$1', but: $(<"$WORK/output")"
}

# boot_partition CONTENT: a printf format.
boot_partition() {
	rm -rf "$BOOT" "$BOOT.before"
	mkdir -p "$BOOT/overlays"
	# shellcheck disable=SC2059
	printf "$1" >"$CONFIG"
	cp -r "$BOOT" "$BOOT.before"
}

install() {
	tool --board pi --part stp16cp05 --install --boot "$BOOT" "$@" 2>&1 | tee "$WORK/output"
}

# refused TEXT [OPTION...]: and nothing is written.
refused() {
	local status=0

	install "${@:2}" >/dev/null || status=$?
	((status == 2)) || fail "'${*:2}' gave the status $status"
	says "$1"
	diff -r "$BOOT.before" "$BOOT"
}

refusals() {
	local text options

	boot_partition ''
	while IFS='|' read -r text options; do
		# shellcheck disable=SC2086
		refused "$text" -o "$BOOT/source" $options
	done <<-'EOF'
		(GPIO 23) is both LE and row 0|--le 23 --rows 23,24
		is both OE (the default of --oe) and A1|--decoder 17,18
		is both the SPI controller's SDI and LE|--le 10
		is both row 0 and row 2|--rows 5,6,5
		has no GPIO '37'|--le 37
		has no PWM for the dimmer; give --oe one of 12, 13, 18, 19|--dimmer --oe 17
		STP16CP05 cannot detect faults; drop --detect|--detect
		drop --oe none|--part stp16dp05 --detect --oe none
		a chain with a register cannot detect|--part stp16dp05 --detect --rows q0-3
		did you mean stp16cp05?|--part stp16cp5
		do not fill a matrix of 30x8|--chips 2 --decoder 23-25 --matrix 30x8 --tile 8x8
		need 32 outputs on 8 rows, and 16 are free|--decoder 23-25 --matrix 32x8 --tile 8x8
		a tile has 8 lines, which do not fit 3 rows|--rows 23-25 --matrix 8x8
		one for each of the 2 tiles|--matrix 4x2 --tile 2x2 --rotate 0,90,180
		6 digits need 48 outputs, and 16 are free|--digits 6
		--segments lacks g|--digits 1 --segments a,b,c,d,e,f
		name each of 1 to 2 once|--digits 2 --digit-order 0,1
		--colon 1=dp|--digits 2 --colon 1
		both the LED red:alarm and segment a of digit 1|--digits 2 --led 0=red:alarm
		this chain has 0 to 15|--led 16=red:alarm
		which switches a row|--rows out0-1 --led 17=red:alarm
		did you mean green?|--led 0=gren:power
		so give it 3 outputs|--led 0,1=rgb:status
		two LEDs are called a|--led 0=a --led 1=a
		a name has only|--led 0=a/b
		cannot have GPIO lines|--rows 5,6 --line 3
		only lines 0 to 31 can start on|--chips 3 --line 32 --on 32
		--tile needs --matrix|--tile 8x8
		more than 4096 LEDs|--chips 5 --decoder 2-6,12
		not a number from 1 to 256|--chips 0
		--install is for a Raspberry Pi|--board boneblack
	EOF
}

# adds_line BEFORE AFTER: both are printf formats, and the second has %s for the line.
adds_line() {
	boot_partition "$1"
	install
	# shellcheck disable=SC2059
	printf "$2" "$LINE" | cmp - "$CONFIG" || fail "config.txt is: $(cat -A "$CONFIG")"
	cmp "$BOOT.before/config.txt" "$CONFIG.bak"
	tool --board pi --part stp16cp05 | dtc -q -@ | cmp - "$BOOT/overlays/leds-stp.dtbo"
	[[ $(find "$BOOT" -type f | wc -l) == 3 ]]

	rm -r "$BOOT.before"
	cp -r "$BOOT" "$BOOT.before"
	install
	says "installed already"
	diff -r "$BOOT.before" "$BOOT"
}

keeps_what_it_replaces() {
	boot_partition 'a=1\n'
	echo older >"$CONFIG.bak"
	install
	cp "$BOOT/overlays/leds-stp.dtbo" "$WORK/first"
	install --chips 2
	[[ $(<"$CONFIG.bak") == older && $(<"$CONFIG.bak1") == a=1 && $(<"$CONFIG") == a=1$'\n'$LINE ]]
	cmp "$WORK/first" "$BOOT/overlays/leds-stp.dtbo.bak"
	! cmp -s "$WORK/first" "$BOOT/overlays/leds-stp.dtbo" || fail "the overlay is the old one"

	echo edited >"$WORK/mine.dtso"
	install -o "$WORK/mine.dtso"
	[[ $(<"$WORK/mine.dtso.bak") == edited ]]
}

# Wherever the room ends: a limit on a file's size stands in for the disk's. The overlay is a
# little over 1 KiB, and config.txt is 4 KiB until it gets its line.
full_disk() {
	local kibibytes

	boot_partition "$(printf '#%04094d' 0)\n"
	for kibibytes in 1 3 4; do
		(
			ulimit -f "$kibibytes"
			refused "cannot write"
		)
	done
}

warns() {
	boot_partition "dtparam=audio=on\n$LINE-rpi-spi,chips=2\n[pi4]\n$LINE\n"
	install --dimmer
	says "Line 1 of config.txt is 'dtparam=audio=on': remove it"
	says "Line 2 of config.txt is '$LINE-rpi-spi,chips=2': remove it"
	says "only after [pi4]"
	cmp "$BOOT.before/config.txt" "$CONFIG"
}

bad_partition() {
	boot_partition 'os_prefix=current/\n'
	refused "install it by hand"
	refused "there is no config.txt" --boot "$BOOT/overlays"
}

# finds_board COMPATIBLE TITLE
finds_board() {
	mkdir -p "$WORK/firmware/devicetree/base"
	tr ' ' '\0' <<<"$1 " >"$WORK/firmware/devicetree/base/compatible"
	# shellcheck disable=SC2016
	unshare -rm sh -c 'mount --bind "$1" /sys/firmware && "$2" --part stp16cp05' sh \
		"$WORK/firmware" "$TOP/tools/leds-stp-overlay" >"$WORK/output"
	says "STP16CP05 on $2"
}

prints_the_pins() {
	tool --board pi --part stp16cp05 --chips 2 --rows 5,6 --digits 2 --colon 1 \
		--led 63=red:alarm -o "$WORK/pins.dtso" | tr -s ' ' >"$WORK/output"
	says "SDI pin 19 (GPIO 10)"
	says "switch of row 1 pin 31 (GPIO 6)"
	says "digit 2 chip 0 OUT0 to chip 0 OUT7, row 1: a b c d e f g dp"
	says "colon after digit 1 chip 0 OUT8, row 0"
	says "red:alarm chip 1 OUT15, row 1"
}

# Both tools have their own lists, as the binding is not on the board.
know_the_binding() {
	local name count=0

	for name in $(binding_parts); do
		tool --board pi --part "$name" | grep "\"st,$name\""
		compatible=st,$name silently awk -f "$TOP/tools/check/tree.awk" </dev/null
	done
	while read -r name; do
		grep -Eq "[\" ]${name}[\" ]" "$TOP/tools/check/tree.awk" || fail "the check lacks $name"
		count=$((count + 1))
	done < <(/usr/bin/python3 - "$BINDING" <<-'EOF'
		import sys, ruamel.yaml
		def show(schema):
		    for name, value in schema.get("properties", {}).items():
		        is_node = isinstance(value, dict) and value.get("type") == "object"
		        show(value) if is_node else print(name)
		    for value in schema.get("patternProperties", {}).values():
		        show(value)
		show(ruamel.yaml.YAML(typ="safe").load(open(sys.argv[1])))
	EOF
	)
	((count > 40))
}

need python3 device-tree-compiler dt-schema

begin
check "a design that cannot work is refused, and nothing is written" refusals
check "the table has each pin" prints_the_pins
check "one line is added: at the end" adds_line 'a=1\n[cm4]\nb=1\n[all]\n' 'a=1\n[cm4]\nb=1\n[all]\n%s\n'
check "one line is added: to an empty file" adds_line '' '%s\n'
check "one line is added: before a last filter" adds_line 'a=1\n# Pi 5\n[pi5]\nb=1\n' \
	'a=1\n%s\n# Pi 5\n[pi5]\nb=1\n'
check "one line is added: not between an overlay and its parameter" adds_line \
	'dtoverlay=x\n[pi4]\ndtparam=y\n' '%s\ndtoverlay=x\n[pi4]\ndtparam=y\n'
check "one line is added: with [all], if there is no other place" adds_line '[pi4]\ndtparam=y\n' \
	'[pi4]\ndtparam=y\n[all]\n%s\n'
check "one line is added: to a file from Windows" adds_line '#\351\r\na=1' '#\351\r\na=1\r\n%s\r\n'
check "one line is added: beside those that do not count" adds_line \
	"#$LINE\n[pi5]\n$LINE\n[none]\n$LINE\n[all]\n" "#$LINE\n[pi5]\n$LINE\n[none]\n$LINE\n[all]\n%s\n"
check "what is replaced is kept" keeps_what_it_replaces
check "a full disk leaves all as it was" full_disk
check "lines of config.txt that are in the way are pointed out" warns
check "a partition that it does not understand is left alone" bad_partition
check "it finds its board: Pi 4" finds_board "raspberrypi,4-model-b brcm,bcm2711" "a Raspberry Pi 1"
check "it finds its board: Pi 5" finds_board "raspberrypi,5-model-b brcm,bcm2712" "a Raspberry Pi 5"
check "it finds its board: BeagleBone" finds_board "ti,am335x-bone-black ti,am33xx" "a BeagleBone"
check "the tools know the binding's parts and properties" know_the_binding
finish
