# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034
# What every test shares: cases as TAP, and assertions.

# Every suite is one folder below this one.
TESTS=${TESTS:-$(dirname "$(readlink -f "$0")")/..}
PATH=$PATH:$TESTS
# shellcheck source=/dev/null
. "$TESTS/../kselftest/ktap_helpers.sh"
# shellcheck source=board.sh
. "$TESTS/lib/board.sh"

PARTS="stp08cp05 stp08cdc596 stap08dp05 stp08dp05 stp16cp05 stp16cpc26 stp16cps05 stp16cpps05
	stp16dp05"
DETECTING_PARTS="stp08cdc596 stap08dp05 stp08dp05 stp16dp05"
KERNEL_REPORTS='WARNING:|BUG:|INFO:|Call trace:|ODEBUG|Oops|ERROR: memory leak|while suspend'
# Set SEED for other random cases, and ONLY to a part of the descriptions to run.
SEED=${SEED:-1}
ONLY=${ONLY:-}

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
	if [ "$2" -lt "$3" ] || [ "$2" -gt "$4" ]; then
		fail "$1 is $2, not $3 to $4"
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

expect_absent() {
	local file

	for file; do
		[ ! -e "$file" ] || fail "$file exists"
	done
}

# refuses MESSAGE FILE TEXT: the text is a printf format, and the message strerror()'s.
refuses() {
	local error

	# shellcheck disable=SC2059
	printf -- "$3" >/tmp/text
	error=$(dd if=/tmp/text of="$2" bs=64k conv=notrunc 2>&1) && fail "$2 took '$3'"
	case $error in
	*"$1"*) ;;
	*) fail "$2 refused '$3' with '$error', not '$1'" ;;
	esac
}

# unreadable MESSAGE FILE
unreadable() {
	dd if="$2" 2>&1 | grep -q "$1" || fail "reading $2 does not fail with '$1'"
}

# expect_logged PATTERN [COUNT]
expect_logged() {
	local count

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

# time_lit OUTPUT: sets $lit_ns, and $elapsed_ns since the model's reset.
time_lit() {
	# shellcheck disable=SC2046
	set -- $(sed -n "$(($1 + 1))p" "$MODEL/times")
	lit_ns=$2 elapsed_ns=$3
}

# expect_share OUTPUT LOW HIGH: of the time since the model's reset, in thousandths.
expect_share() {
	time_lit "$1"
	expect_between "the share of output $1" $((lit_ns * 1000 / elapsed_ns)) "$2" "$3"
}

# Into $value, in KiB. Slabs count by object, as their pages are shared and linger.
memory_in_use() {
	local cache

	# A pass only ages what was used lately.
	for _ in 1 2 3 4; do
		put 3 /proc/sys/vm/drop_caches
	done
	# RCU takes its time to free things.
	sleep 20
	for cache in /sys/kernel/slab/*/shrink; do
		echo 1 >"$cache"
	done
	put 1 /proc/sys/vm/stat_refresh
	# What counts as slab but is in no cache is large kmalloc() blocks.
	value=$(awk '$13 == "slabdata" { kb += $2 * $4 / 1024 - $15 * $6 * 4 }
		/^(Slab|VmallocUsed|Percpu):/ { kb += $2 }
		END { printf "%d", kb }' /proc/slabinfo /proc/meminfo)
}

# memory_freed_by COMMAND...: into $value, in KiB.
memory_freed_by() {
	local before

	memory_in_use
	before=$value
	"$@"
	memory_in_use
	value=$((before - value))
}

# random BELOW: into $value, the same on any shell.
random() {
	random_state=$(((${random_state:-$SEED} * 1103515245 + 12345) % 2147483648))
	value=$((random_state / 65536 % $1))
}

# pick WORD...: into $value.
pick() {
	random $#
	shift "$value"
	value=$1
}

# Goes down to where the devices are asleep, and comes back.
suspend_and_resume() {
	put 0 /sys/module/suspend/parameters/pm_test_delay
	put platform /sys/power/pm_test
	put freeze /sys/power/state
}

# Any kernel since 6.11 has to have it, so that a lost option cannot drop cases unseen.
has_pwm_gpio() {
	[ "$(printf '6.11\n%s\n' "$(uname -r)" | sort -V | head -n 1)" = 6.11 ]
}

# repeat COMMAND...: in the background, until the case ends.
repeat() {
	while [ -e /tmp/case-runs ]; do
		"$@"
	done >/dev/null 2>&1 &
}

stop_repeating() {
	rm -f /tmp/case-runs
	wait
}

# Traffic for the other device on the bus.
talk_to_neighbour() {
	dd if=/dev/urandom of=/dev/spidev0.1 bs=16 count=200
}

# A case that provokes a breach names it in $tolerated.
expect_no_breach() {
	local chain rule count

	for chain in "$MODELS"/*/breaches; do
		[ -e "$chain" ] || continue
		while read -r rule count; do
			case " ${tolerated:-} " in
			*" $rule "*) ;;
			*) fail "the model counts $count breaches of $rule" ;;
			esac
		done <"$chain"
	done
}

run_case() {
	trap stop_repeating EXIT
	: >/tmp/case-runs
	"$@" || fail "the case ended with status $?"
	stop_repeating
	put 0 $MODELS/flood_us
	[ ! -e "${DEVICE:-}/driver" ] || unbind
	expect_no_breach
}

# check DESCRIPTION FUNCTION [ARGUMENT...]: one case, on a board of its own.
check() {
	local description=$1 status=0

	shift
	case $description in *"$ONLY"*) ;; *) return ;; esac

	(run_case "$@") >/tmp/case-output 2>&1 || status=1
	echo 0 >$MODELS/flood_us
	remove_board || status=1
	echo 1 >$MODELS/cpu_speedup
	dmesg -c >/tmp/case-log
	# The kernel's pwm-gpio never lets go of its node, with or without a consumer.
	! grep -v 'overlay node /pwm-0$' /tmp/case-log | grep -Eq "$KERNEL_REPORTS" || status=1

	cases=$((cases + 1))
	if [ $status = 0 ]; then
		ktap_test_pass "$description"
	else
		tail -n 120 /tmp/case-log /tmp/case-output | sed 's/^/# /'
		ktap_test_fail "$description"
	fi
}

finish() {
	ktap_set_plan "$cases"
	ktap_finished
}

begin() {
	cases=0
	ktap_print_header
	[ -d $MODELS ] || insmod "$TESTS/model/stp-model.ko"
	modprobe leds-stp 2>/dev/null
	if [ ! -d $MODELS ] || ! command -v dtc >/dev/null; then
		ktap_skip_all "needs root, debugfs, dtc and the stp-model module"
		exit "$KSFT_SKIP"
	fi
}
