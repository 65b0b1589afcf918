#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# kunit.sh [KERNEL]: builds the driver's KUnit tests and runs them in a guest, from $SEED.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

select_kernel "${1:-$BASE_KERNEL}"
TESTS=drivers/leds/stp/tests
COPY=$CACHE/kunit/$CHECKOUT/$KERNEL
MODULE=$COPY/$TESTS/leds-stp-test.ko

build() {
	mkdir -p "$COPY"
	rsync -rlpc --delete --exclude-from="$TOP/.gitignore" "$TOP"/{drivers,Kbuild,features.mk} "$COPY"
	kernel_make M="$COPY" CONFIG_LEDS_STP_KUNIT_TEST=m "$TESTS/leds-stp-test.ko"
}

# KUnit prints to the kernel's log, which is also where a warning would be.
runs() {
	install -D -t "$WORK/files" "$KERNEL_BUILD/lib/kunit/kunit.ko" "$MODULE"
	in_guest --files "$WORK/files" --append no_model --timeout 300 "$KERNEL" \
		"insmod /kunit.ko && insmod /leds-stp-test.ko seed=${SEED:-1} && dmesg"
}

has_no_alias() {
	silently modinfo -F alias "$MODULE"
}

# passed CASE: shows what it has logged. A case that is skipped, or never ran, has not passed.
passed() {
	grep -E "^ *(ok|not ok) [0-9]+ (- )?$1( |$)" "$WORK/log" || fail "it did not run"
	sed -En "/# $1: /,/ok [0-9]+ (- )?$1/p" "$WORK/log"
	grep -Eq "^ *ok [0-9]+ (- )?$1$" "$WORK/log" || fail "the seed was ${SEED:-1}"
}

"$RIG/build-guest.sh" "$KERNEL"
lock "kunit-$CHECKOUT-$KERNEL"
with_progress "Building the KUnit tests for $KERNEL" "$COPY.log" build

begin
ONLY='' check "KUnit runs without a kernel warning" runs
check "no device would load the test module" has_no_alias
touch "$WORK/console"
sed 's/^\[[ 0-9.]*\] //' "$WORK/console" >"$WORK/log"

# The cases come from the source, so one that the Makefile leaves out fails.
mapfile -t names < <(sed -n 's/^\tKUNIT_CASE(\(.*\)),$/\1/p' "$TOP/$TESTS"/*.c)
((${#names[@]})) || die "found no case in $TESTS"
for name in "${names[@]}"; do
	words=${name#*_}
	check "${name%%_*}: ${words//_/ }" passed "$name"
done
finish
