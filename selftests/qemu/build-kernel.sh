#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# build-kernel.sh VERSION-ARCH-FLAVOUR: build a guest kernel, unless the cache has it.

# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

select_kernel "$1"
[[ $KERNEL_FLAVOUR != stock ]] || exec "$RIG/fetch-stock.sh" "$KERNEL"

fragments=("$RIG/configs/base.config" "$TOP/selftests/config")
for name in "$KERNEL_ARCH" "$KERNEL_FLAVOUR"; do
	[[ ! -e $RIG/configs/$name.config ]] || fragments+=("$RIG/configs/$name.config")
done
wanted=$(grep -h CONFIG_ "${fragments[@]}")

build() {
	configure_kernel "${fragments[@]}"
	kernel_make "$(basename "$KERNEL_IMAGE")" modules
	echo "$wanted" >"$KERNEL_BUILD/built-from"
}

need make gcc libc6-dev flex bison bc perl
need_cross_compiler
need_kernel_source "$KERNEL_VERSION"
lock "$KERNEL"
[[ $(cat "$KERNEL_BUILD/built-from" 2>/dev/null) == "$wanted" ]] ||
	with_progress "Building Linux $KERNEL, once (5 to 10 minutes on two cores)" \
		"$CACHE/log/$KERNEL" build
