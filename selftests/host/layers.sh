#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# layers.sh [KERNEL]: the driver's objects call only downwards, in the order of its Makefile.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

select_kernel "${1:-$BASE_KERNEL}"
DRIVER=$TOP/drivers/leds/stp
OBJECTS=$GUEST/source/drivers/leds/stp
# All that a pure object may take from the kernel: helpers that only compute, and the compiler's.
COMPUTES='^(mem(chr|chr_inv|cmp|cpy|move|set)|str(len|n?cmp)|_ctype|__bitmap_.*|_find_.*_bit'
COMPUTES+='|__sw_hweight.*|div(64)?_[su]64.*|__do_div64|__aeabi_.*|__stack_chk_.*)$'

# order [LAYER]: the objects that the Makefile lists, or those under one of its headings.
order() {
	awk -v only="${1:-}" '
		/^#/ { layer = substr($0, 3) }
		/^leds-stp-/ && (!only || layer == only) { for (i = 3; i <= NF; i++) print $i }
	' "$DRIVER/Makefile"
}

# symbols DIRECTORY OBJECT...: lines of "object name type".
symbols() (
	cd "$1"
	"${CROSS}nm" --print-file-name --portability --extern-only "${@:2}" | tr -d :
)

# upward_uses DIRECTORY
upward_uses() {
	# shellcheck disable=SC2046
	symbols "$1" $(order) | awk '
		$3 != "U" { above[$2] = $1 }
		$3 == "U" && $2 in above { print $1 " uses " $2 " of " above[$2] }'
}

# impure_uses DIRECTORY
impure_uses() {
	# shellcheck disable=SC2046
	symbols "$1" $(order Pure) | awk -v computes="$COMPUTES" '
		$3 != "U" { own[$2] }
		$3 == "U" && $2 !~ computes { user[$2] = $1 }
		END { for (name in user) if (!(name in own)) print user[name] " uses " name }'
}

all_are_listed() {
	diff <(basename -s .c "$DRIVER"/*.c | grep -v '\.mod$' | sed 's/$/.o/' | sort) <(order | sort)
	diff <(xargs basename -a <"$OBJECTS/leds-stp.mod" | sort) <(order | sort)
}

pure_ones_are_listed() {
	diff <(grep -lw Pure "$DRIVER"/*.h | while read -r header; do
		[[ ! -e ${header%.h}.c ]] || basename "${header%.h}.o"
	done | sort) <(order Pure | sort)
}

# objects_to CHECK FUNCTION COMPLAINT: when the lowest object is made to call that function.
objects_to() {
	local lowest copy=$WORK/copy-$cases

	lowest=$(order | tail -n 1)
	mkdir "$copy"
	cp "$OBJECTS"/*.o "$copy"
	"${CROSS}gcc" -c -x c -o "$WORK/call.o" - <<<"void $2(void); void call(void) { $2(); }"
	"${CROSS}ld" -r -o "$copy/$lowest" "$OBJECTS/$lowest" "$WORK/call.o"
	"$1" "$copy" | grep -x "$lowest $3" || fail "the call to $2 went unnoticed"
}

"$RIG/build-guest.sh" "$KERNEL"

begin
check "the Makefile's order has every object, once" all_are_listed
check "each object uses only those after it" silently upward_uses "$OBJECTS"
check "the modules that call themselves pure are listed as pure" pure_ones_are_listed
check "the pure objects use no I/O and no locks" silently impure_uses "$OBJECTS"
check "an upward call is noticed" objects_to upward_uses stp_probe "uses stp_probe of probe.o"
check "a lock in a pure object is noticed" objects_to impure_uses mutex_lock "uses mutex_lock"
finish
