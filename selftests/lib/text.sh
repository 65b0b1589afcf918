# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# Displays, and the text that the model's light makes on them. See text.awk for its form.

WIRING=/tmp/nodes

# display_node NAME PLACE "SIZE..." [LINE...]: each digit has the 16 LEDs of one place, which is
# a chip or a row. They are wired in no order, and LED 12 of each place is left over. A size
# such as 8:28 gives the digit that st,colon.
display_node() {
	local node=$1 first=$2 sizes=$3 digit=0 size segment list colon

	shift 3
	echo "$node { #address-cells = <1>; #size-cells = <0>; $*"
	for size in $sizes; do
		list='' segment=0 colon=''
		case $size in *:*) colon="st,colon = <$(echo "${size#*:}" | tr , ' ')>; " ;; esac
		size=${size%:*}
		while [ $segment -lt "$size" ]; do
			list="$list $(((first + digit) * 16 + (segment * 7 + 3) % 16))"
			segment=$((segment + 1))
		done
		printf 'digit@%x { reg = <%d>; st,segments = <%s>; %s};\n' $digit $digit \
			"${list# }" "$colon"
		digit=$((digit + 1))
	done
	echo "};"
}

# text_board "SIZE..." [NAME=VALUE...]: four places and one display, which has the lines in
# $display. Sets $TEXT to its directory.
text_board() {
	local node setting places=chips=4

	node=$(display_node display 0 "$1" "${display:-}")
	shift
	for setting; do
		case $setting in rows=*) places=chips=1 ;; esac
	done
	board $places "$@" props="${chain:-}" leds="$node ${beside:-}"
	TEXT=$LEDS/$NAME::display
}

# decode FILE
decode() {
	awk -f "$TESTS/lib/text.awk" "$WIRING" "$1"
}

# say TEXT [DISPLAY]: the text is a printf format.
say() {
	# shellcheck disable=SC2059
	printf -- "$1" >"${2:-$TEXT}/message" || fail "message refused '$1'"
}

await_text() {
	local tries=200

	until value=$(decode "$MODEL/lit") && [ "$value" = "$1" ]; do
		[ $((tries -= 1)) -gt 0 ] || fail "the digits read '$value', not '$1'"
		usleep 10000
	done
}

# The model's picture of a panel is whole only once each row has had its turn.
expect_text() {
	if [ "$rows" != 0 ]; then
		await_text "$1"
		return
	fi
	value=$(decode "$MODEL/lit")
	[ "$value" = "$1" ] || fail "the digits read '$value', not '$1'"
}

# reads_as TEXT READING: the text is a printf format.
reads_as() {
	say "$1"
	expect_text "$2"
}

# Into $value: what each frame since the reset read, with a "/" after it.
texts() {
	value=$(decode "$MODEL/history" | tr '\n' /)
}

# expect_texts PATTERN
expect_texts() {
	texts
	# shellcheck disable=SC2254
	case $value in $1) ;; *) fail "the frames read '$value', not '$1'" ;; esac
}

# expect_text_set TEXT...: since the reset, the frames read each of these and nothing else.
expect_text_set() {
	value=$(decode "$MODEL/history" | sort -u | tr '\n' /)
	[ "$value" = "$(printf '%s\n' "$@" | sort | tr '\n' /)" ] ||
		fail "the frames were among '$value', not '$*'"
}

# Into $value: how often the kernel ran its timers in two seconds.
timer_runs() {
	value=$({ cat /proc/softirqs; sleep 2; cat /proc/softirqs; } |
		awk '$1 == "TIMER:" { runs = $2 - runs } END { print runs }')
}

# refused_tree VERDICT MESSAGE NODES [NAME=VALUE...]: "invalid" if the schema can tell.
refused_tree() {
	local verdict=$1 message=$2 children=$3

	shift 3
	describe "$@" leds="$children $(led_node 15 'default-state = "on";')" >/tmp/nodes
	load_nodes /tmp/nodes "$verdict"
	expect_absent "$DEVICE/driver" "$LEDS"/*
	expect "$MODEL/clocks" 0
	dmesg | grep -Eq -- "$message" || fail "nothing in the log matches '$message'"
}
