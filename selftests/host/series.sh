#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The driver as it is after each patch of "make patches" builds in silence, and works.
# This keeps compat.h, and so needs no kernel of its own. patches.sh tests the patches themselves.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=../../packaging/patches/stages.sh
. "$TOP/packaging/patches/stages.sh"

select_kernel "$BASE_KERNEL"

# objects_to SED-SCRIPT FILE MESSAGE: a change to the driver that a recipe no longer fits.
objects_to() {
	local copy=$WORK/changed-$cases

	cp -r "$WORK/source" "$copy"
	sed -i "$1" "$copy/$DRIVER/$2"
	! cut_stages "$copy" "$copy/stages" 2>"$WORK/output" || fail "the cut went through"
	grep "$3" "$WORK/output" || fail "it said: $(<"$WORK/output")"
}

# builds PATCH: in one place for all, so that only what the patch touches is compiled again.
builds() {
	mkdir -p "$WORK/build/$DRIVER"
	cp -u "$TOP"/{Kbuild,features.mk} "$WORK/build"
	rsync -rc --delete --exclude-from="$TOP/.gitignore" "$WORK/stages/$1/" "$WORK/build/$DRIVER"
	silently kernel_make -s M="$WORK/build" W=1 modules
	install -D "$WORK/build/$DRIVER/leds-stp.ko" "$WORK/files/series/$1.ko"
}

first_is_small() {
	local lines

	lines=$(find "$WORK/stages/driver" -type f ! -name compat.h -exec cat {} + | wc -l)
	((lines > 0 && lines <= 1000)) || fail "it has $lines lines"
}

need python3
"$RIG/build-guest.sh" "$KERNEL"
mkdir "$WORK/source"
(cd "$TOP" && rsync -rR --exclude-from=.gitignore "$DRIVER" "$WORK/source")

begin
check "the recipes fit the driver" cut_stages "$WORK/source" "$WORK/stages"
check "a recipe that names what is gone is refused" objects_to 's/\<lock_class\>/key/g' worker.c \
	"lines.txt: the driver has no lock_class"
check "a hunk that no longer fits is refused" objects_to 's/Borrowed pins keep/They keep/' \
	spi-step.c "borrow.txt: this stands 0 times"
check "the first patch of the driver has 1,000 lines at most" first_is_small
for patch in "${MODULE_PATCHES[@]}"; do
	check "the driver builds under W=1 after the patch '$patch'" builds "$patch"
done
check "after each patch, it does what has been brought so far, and no more" \
	series_works "$WORK/files" "${MODULE_PATCHES[@]}"
finish
