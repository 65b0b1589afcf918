#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The driver as it is after each patch of "make patches" builds in silence, and works.
# This keeps compat.h, and so needs no kernel of its own. patches.sh tests the patches themselves.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=../../packaging/patches/stages.sh
. "$TOP/packaging/patches/stages.sh"

select_kernel "$BASE_KERNEL"

# builds PATCH: with the options that its Kconfig has so far.
builds() {
	local build=$WORK/build-$1

	mkdir -p "$build/${DRIVER%/*}"
	cp "$TOP"/{Kbuild,features.mk} "$build"
	cp -r "$WORK/stages/$1" "$build/$DRIVER"
	# shellcheck disable=SC2046
	select_options $(sed -n 's/^config LEDS_STP_//p' "$build/$DRIVER/Kconfig")
	silently kernel_make -s M="$build" W=1 modules "${OPTIONS[@]}"
	install -D "$build/$DRIVER/leds-stp.ko" "$WORK/files/series/$1.ko"
}

# Each patch has a message, adds its option and some files, and changes no source.
are_whole_files() {
	local before=core patch

	cd "$WORK/stages"
	ls "$MESSAGES/core.txt"
	for patch in "${DRIVER_PATCHES[@]:1}"; do
		ls "$MESSAGES/$patch.txt"
		! grep -w "\(CONFIG_\)\?LEDS_STP_${patch^^}" "$before"/{Kconfig,Makefile} ||
			fail "that comes too early"
		diff -rq -x Kconfig -x Makefile "$before" "$patch" | tee "$WORK/changes" || true
		grep -q . "$WORK/changes" || fail "'$patch' adds no file"
		! grep -v "^Only in $patch" "$WORK/changes" || fail "'$patch' does more than add"
		before=$patch
	done
	diff -r "$WORK/source/$DRIVER" "$before"
}

need perl
"$RIG/build-guest.sh" "$KERNEL"
mkdir "$WORK/source"
(cd "$TOP" && rsync -rR --exclude-from=.gitignore "$DRIVER" "$WORK/source")
cut_stages "$WORK/source" "$WORK/stages"

begin
check "each patch adds whole files, and the last ends with the driver" are_whole_files
for patch in "${MODULE_PATCHES[@]}"; do
	check "the driver builds under W=1 after the patch '$patch'" builds "$patch"
done
check "after each patch, it does what has been brought so far, and no more" \
	series_works "$WORK/files" "${MODULE_PATCHES[@]}"
finish
