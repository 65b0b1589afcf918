# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# Reading and writing files, and what a case can expect of the pins and the log.

fail() {
	echo "$*"
	exit 1
}

# get FILE: into $value, without the cost of a new process.
get() {
	value=
	read -r value <"$1" || [ -n "$value" ] || fail "cannot read $1"
}

# put VALUE FILE
put() {
	echo "$1" >"$2" || fail "cannot write '$1' to $2"
}

# expect FILE VALUE
expect() {
	get "$1"
	[ "$value" = "$2" ] || fail "$1 is '$value', not '$2'"
}

# expect_between WHAT VALUE LOW HIGH
expect_between() {
	# Asked this way round, anything but three numbers fails too.
	if ! { [ $# = 4 ] && [ "$2" -ge "$3" ] && [ "$2" -le "$4" ]; }; then
		fail "$1 is '$2', not $3 to $4"
	fi
}

# expect_count FILE LOW HIGH: of the model.
expect_count() {
	get "$MODEL/$1"
	expect_between "$1" "$value" "$2" "$3"
}

# await FILE VALUE: a brightness write returns before its frame is out.
await() {
	local tries=2000

	while [ $((tries -= 1)) -gt 0 ]; do
		read -r value <"$1" && [ "$value" = "$2" ] && return
		usleep 5000
	done 2>/dev/null
	expect "$1" "$2"
}

await_lit() {
	await "$MODEL/lit" "$1"
}

# await_count FILE AT_LEAST: of the model.
await_count() {
	local tries=2000

	while get "$MODEL/$1" && [ "$value" -lt "$2" ]; do
		[ $((tries -= 1)) -gt 0 ] || fail "$1 stays at $value, below $2"
		usleep 5000
	done
}

reset_model() {
	put 1 "$MODEL/reset"
}

expect_silence() {
	reset_model
	usleep 100000
	expect "$MODEL/clocks" 0
	expect "$MODEL/latches" 0
}

# expect_frames MASK...: all that the latches held since the reset.
expect_frames() {
	local frames

	frames=$(cut -d ' ' -f 2 "$MODEL/history" | xargs)
	[ "$frames" = "$*" ] || fail "the frames were '$frames', not '$*'"
}

# expect_frame_set MASK...: since the reset, the latches held each of these and no other.
expect_frame_set() {
	local frames

	frames=$(cut -d ' ' -f 2 "$MODEL/history" | sort -u | xargs)
	[ "$frames" = "$(printf '%s\n' "$@" | sort | xargs)" ] ||
		fail "the frames were among '$frames', not '$*'"
}

expect_absent() {
	local file

	[ $# -gt 0 ] || fail "no file is named"
	for file; do
		[ ! -e "$file" ] || fail "$file exists"
	done
}

# is_error MESSAGE OUTPUT: the message is glibc's, and the big-endian guest has musl.
is_error() {
	case $1,$2 in
	"$1",*"$1"* | "Input/output error",*"I/O error"* | *"resource busy",*"Resource busy"*) ;;
	*"out of range",*"Result not representable"*) ;;
	*) return 1 ;;
	esac
}

# refuses MESSAGE FILE TEXT: the text is a printf format, and the message strerror()'s.
refuses() {
	local error

	# shellcheck disable=SC2059
	printf -- "$3" >/tmp/text
	error=$(dd if=/tmp/text of="$2" bs=64k conv=notrunc 2>&1) && fail "$2 took '$3'"
	is_error "$1" "$error" || fail "$2 refused '$3' with '$error', not '$1'"
}

# unreadable MESSAGE FILE
unreadable() {
	is_error "$1" "$(dd if="$2" 2>&1)" || fail "reading $2 does not fail with '$1'"
}

# expect_logged PATTERN [COUNT]
expect_logged() {
	local count

	# That a line is missing means nothing unless the log works.
	if [ "${2:-1}" = 0 ]; then
		put "(mark)" /dev/kmsg
		dmesg | grep -qF "(mark)" || fail "the log cannot be read"
	fi
	count=$(dmesg | grep -Ec -- "$1")
	[ "$count" = "${2:-1}" ] || fail "$count lines match '$1' in the log, not ${2:-1}"
}

# put_levels OFFSET LEVEL...: in one write.
put_levels() {
	local offset=$1 escapes

	shift
	escapes=$(printf '\\%03o' "$@")
	# shellcheck disable=SC2059
	printf "$escapes" >/tmp/levels
	dd if=/tmp/levels of="$DEVICE/levels" bs=4096 seek="$offset" oflag=seek_bytes conv=notrunc \
		2>/dev/null || fail "cannot write levels"
}

# time_lit OUTPUT: sets $lit_ns, $turn_ons and $elapsed_ns, all since the model's reset.
time_lit() {
	# shellcheck disable=SC2046
	set -- $(sed -n "$(($1 + 1))p" "$MODEL/times")
	[ $# = 5 ] || fail "the model has no such output"
	lit_ns=$2 elapsed_ns=$3 turn_ons=$4
}

# expect_share OUTPUT LOW HIGH: of the time since the model's reset, in thousandths.
expect_share() {
	time_lit "$1"
	expect_between "the share of output $1" $((lit_ns * 1000 / elapsed_ns)) "$2" "$3"
}
