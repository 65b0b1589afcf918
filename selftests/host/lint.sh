#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# checkpatch --strict and shellcheck on all code, and sparse with W=1 on the modules.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

# project_files FIND TEST...
project_files() {
	find . \( -name .git -o -path ./build \) -prune -o -type f ! -name '*.mod.c' \( "$@" \) -print
}

checkpatch() {
	project_files -name '*.[ch]' -o -name '*.dts' -o -name '*.dtso' -o -name Kconfig |
		xargs -P "$JOBS" -n 8 "$KERNEL_SOURCE/scripts/checkpatch.pl" --no-tree --strict \
			--quiet --terse --no-summary --show-types --file
}

scripts() {
	project_files -name '*.sh' -o -perm -u+x ! -name '*.py' | xargs -P "$JOBS" -n 8 shellcheck
}

kernel_doc() {
	silently "$KERNEL_SOURCE/scripts/kernel-doc" -none drivers/leds/stp/*.[ch]
}

# modules_are_clean DIRECTORY
modules_are_clean() {
	cp -r "$TOP" "$WORK/copy-$cases"
	silently kernel_make -s M="$WORK/copy-$cases/$1" W=1 C=2 modules
}

select_kernel "$BASE_KERNEL"
"$RIG/build-kernel.sh" "$KERNEL"
need shellcheck sparse
cd "$TOP"

begin
check "checkpatch --strict" checkpatch
check "shellcheck" scripts
check "kernel-doc" kernel_doc
check "sparse and W=1: the driver" modules_are_clean .
check "sparse and W=1: the model" modules_are_clean selftests/model
finish
