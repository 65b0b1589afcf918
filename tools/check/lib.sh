# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# What the diagnosis and the walk share: TAP, the kernel's files, and putting settings back.
#
# Each of the two sets $work, a directory that they share, $undo, a file of its own, and $device,
# the chain's directory in sysfs. A function that reads something leaves it in $value, which
# saves a process.

export LC_ALL=C

TREE=/sys/firmware/devicetree/base
TAB='	'
NEWLINE='
'

# TAP and the report

note() {
	printf '# %s\n' "$@"
}

record() {
	printf '%s\n' "$@" >>"$work/report"
}

# result ok|"not ok" TEST: the count is in a file, so that the walk can go on from it.
result() {
	local count

	read -r count <"$work/count"
	echo $((count + 1)) >"$work/count"
	printf '%s\n' "$1 $((count + 1)) - $2"
}

pass() {
	result ok "$1"
}

# skip TEST REASON
skip() {
	pass "$1 # SKIP $2"
}

# fail TEST CAUSE NEXT-STEP...
fail() {
	local cause="$2"

	result "not ok" "$1"
	record "failed: $1: $cause"
	shift 2
	note "  cause: $cause" "  next: $*"
}

# The kernel's files

# get FILE: into $value, which is empty if that fails.
get() {
	value=
	{ IFS= read -r value <"$1" || [ -n "$value" ]; } 2>/dev/null
}

# put VALUE FILE
put() {
	{ printf '%s\n' "$1" >"$2"; } 2>/dev/null
}

strings_of() {
	[ ! -r "$1" ] || tr '\0' ' ' <"$1"
}

is_big_endian() {
	printf '\0\1' | { od -An -tu2 || hexdump -e '1/2 "%u"'; } 2>/dev/null | grep -qw 1
}

# Prints the cells of a property, a line each. Debian may lack hexdump, and OpenWrt lacks od.
cells_of() {
	{ od -An -v -tu1 "$1" || hexdump -v -e '1/1 "%u "' "$1"; } 2>/dev/null | awk '{
		for (i = 1; i <= NF; i++) {
			cell = cell * 256 + $i
			if (++bytes % 4 == 0) {
				printf "%.0f\n", cell
				cell = 0
			}
		}
	}'
}

# fact KEY: into $value, from $facts, which is the chain's file in debugfs.
fact() {
	value=$NEWLINE$facts$NEWLINE
	case $value in
	*"$NEWLINE$1: "*) value=${value#*"$NEWLINE$1": } value=${value%%"$NEWLINE"*} ;;
	*) value= ;;
	esac
}

has_lines() {
	fact lines
	[ -e "$device/of_node/gpio-controller" ] && [ "$value" != 0 ]
}

# Prints "TRIGGER NODE NAME" for each LED. A shell would read these files a byte at a time.
list_leds() {
	printf '%s\n' "$device"/leds/* | awk '{
		trigger = "none"; node = "-"
		if ((getline line <($0 "/trigger")) > 0 && match(line, /\[.*\]/))
			trigger = substr(line, RSTART + 1, RLENGTH - 2)
		while ((getline line <($0 "/uevent")) > 0)
			if (sub(/^OF_FULLNAME=/, "", line))
				node = line
		close($0 "/trigger"); close($0 "/uevent")
		sub(/.*\//, "")
		if ($0 != "*")
			print trigger, node, $0
	}'
}

# For $led and its $led_node, sets $kind, and $numbers if it is a plain or multicolor LED.
identify_led() {
	local file

	kind=led numbers=
	case ${led_node##*/},$led in
	dimmer,* | -,*:dimmer*) kind=dimmer ;;
	display,* | display-*) kind=display ;;
	matrix,* | matrix-*) kind=matrix ;;
	-,*) numbers=${led##*-} numbers=${numbers%_*} ;;
	*)
		for file in "$TREE$led_node"/*/reg; do
			[ ! -e "$file" ] || numbers="$numbers${numbers:+,}$(cells_of "$file")"
		done
		[ -n "$numbers" ] || numbers=$(cells_of "$TREE$led_node/reg")
		;;
	esac
}

# segments_file DIGIT: prints the path of the property that lists the digit's segments.
segments_file() {
	if [ -e "$1/st,segments" ]; then echo "$1/st,segments"; else echo "$1/segments"; fi
}

# identify_panel NODE: sets $panel, $panel_width and $panel_height if the chain is made of
# ready-made panels. The tree does not name them, but their chip, rows and size identify them.
identify_panel() {
	local matrix width height

	panel=
	for matrix in "$1"/matrix*; do
		[ -d "$matrix" ] || return 0
		width=$(cells_of "$matrix/width") height=$(cells_of "$matrix/height")
	done

	case $(strings_of "$1/compatible")/$(cells_of "$1/st,decoded-rows") in
	*hc595*/4) set -- P10 32 16 ;;
	*hc595*/16) set -- HUB08 64 16 ;;
	*sct2024*/) set -- OBEGRANSAD 16 16 ;;
	*) return 0 ;;
	esac

	if [ $((${width:-1} % $2 + ${height:-1} % $3)) = 0 ]; then
		panel=$1 panel_width=$2 panel_height=$3
	elif [ $((${width:-1} % $3 + ${height:-1} % $2)) = 0 ]; then
		panel=$1 panel_width=$3 panel_height=$2
	fi
}

# Putting things back

# remember FILE: adds its name and its present value to $entry, a line each.
remember() {
	get "$1" || return 0
	[ "${1##*/}" != message ] || value=$(sed 's/\\/&&/g; s/$/\\n/' "$1" | tr -d '\n')
	entry=$entry$1$NEWLINE$value$NEWLINE
}

# Files that have their old value are not written, as that would restart a blink or a pattern.
# Those that cannot be written go to $lost.
restore() {
	local file old

	lost=
	while IFS= read -r file && IFS= read -r old; do
		case ${file##*/} in
		trigger) ;;
		fb[0-9]*)
			# The value names a copy of the framebuffer.
			cat "$old" 2>/dev/null >"$file" || lost="$lost $file"
			continue
			;;
		message) old=$(printf '%b' "$old") ;;
		*) get "$file" && [ "$value" = "$old" ] && continue ;;
		esac
		put "$old" "$file" || lost="$lost ${file#"$device"/}"
	done <"$undo"
	: >"$undo"
}

check_restore() {
	restore
	[ -z "$lost" ] ||
		fail "${device##*/}: all is as it was" "cannot put back$lost" "set those by hand"
}

# A signal may come while a write has standard error redirected, so descriptor 7 is a copy of it.
restore_at_exit() {
	restore
	[ -z "$lost" ] || echo "leds-stp-check: cannot put back$lost" >&7
}
