#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# build-guest.sh KERNEL: build the kernel, the modules and an initramfs with the tests.
# A stock kernel's guest has no tests, as building them takes the kernel's source.

# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

select_kernel "$1"
"$RIG/build-kernel.sh" "$KERNEL"
need cpio rsync kmod qemu-system-arm device-tree-compiler
if [[ $KERNEL_FLAVOUR == be ]]; then
	"$RIG/build-be-userland.sh" "$KERNEL"
else
	need_guest_package busybox-static
	need_guest_package gpiod
fi
[[ $KERNEL_FLAVOUR == stock ]] || need_kernel_source "$BASE_VERSION"

root=$GUEST/root
base_source=$CACHE/source/$BASE_VERSION

# Tests describe their boards in the guest, so it needs a dtc of its own.
build_dtc() {
	local source=$KERNEL_SOURCE/scripts/dtc

	[[ ! -x $KERNEL_BUILD/guest-dtc ]] || return 0
	"$GUEST_CC" -O2 -s -static -DNO_YAML -I"$source" -I"$source/libfdt" \
		-I"$KERNEL_BUILD/scripts/dtc" -o "$KERNEL_BUILD/guest-dtc" \
		"$source"/{checks,data,dtc,flattree,fstree,livetree,srcpos,treesource,util}.c \
		"$KERNEL_BUILD"/scripts/dtc/dtc-{lexer.lex,parser.tab}.c
}

build_modules() {
	local release modules

	release=$(cut -d '"' -f 2 "$KERNEL_BUILD/include/generated/utsrelease.h")
	modules=$root/lib/modules/$release
	kernel_make M="$GUEST/source" modules
	kernel_make M="$GUEST/source/selftests/model" modules

	mkdir -p "$modules"
	cp "$GUEST"/source/{drivers/leds/stp/leds-stp.ko,selftests/model/stp-model.ko} "$modules"
	if [[ $KERNEL_FLAVOUR == stock ]]; then
		cp -r "$STOCK/modules/." "$modules"
	else
		cp "$KERNEL_BUILD"/modules.{order,builtin,builtin.modinfo} "$modules"
	fi
	depmod -b "$root" "$release"
}

build_tests() {
	mkdir -p "$root/kselftest/kselftest" "$GUEST/tools"
	build_dtc
	make -C "$GUEST/source/selftests" -j"$JOBS" install CROSS_COMPILE="$CROSS" CC="$GUEST_CC" \
		KSELFTEST="$base_source/tools/testing/selftests" USERLDFLAGS="-static -s" \
		OUTPUT="$GUEST/tools" INSTALL_PATH="$root/kselftest/leds-stp" TEST_GEN_MODS_DIR=

	cp "$base_source/tools/testing/selftests/kselftest/ktap_helpers.sh" "$root/kselftest/kselftest"
	cp "$KERNEL_BUILD/guest-dtc" "$root/bin/dtc"
}

build() {
	rm -rf "$root"
	mkdir -p "$root"/{bin,dev,etc,proc,sys,tmp,kselftest/leds-stp}
	build_modules
	[[ $KERNEL_FLAVOUR == stock ]] || build_tests

	if [[ $KERNEL_FLAVOUR == be ]]; then
		cp "$BE_USERLAND"/bin/{busybox,gpioinfo,gpioset} "$root/bin"
	else
		add_programs "$root" busybox-static busybox
		add_programs "$root" gpiod gpioinfo gpioset
	fi
	[[ $KERNEL_FLAVOUR != rt ]] || add_programs "$root" util-linux chrt
	"$TOP/packaging/install-tools.sh" "$root/bin" check
	cp "$RIG/init" "$root"
	cp -r "$TOP/selftests/demo" "$root"
	pack_cpio "$root" >"$GUEST/initramfs.new"
	mv "$GUEST/initramfs.new" "$GUEST/initramfs"
	touch "$GUEST/built"
}

lock "guest-$CHECKOUT-$KERNEL"
mkdir -p "$GUEST/source"
# A copy, so that the checkout stays clean and each kernel has its own objects.
changes=$(rsync -rlpci --delete --exclude-from="$TOP/.gitignore" --exclude=.git "$TOP/" "$GUEST/source")
[[ ! $changes ]] || rm -f "$GUEST/built"

# Another test may be using a guest that is up to date, so that is left alone.
[[ $GUEST/built -nt $KERNEL_IMAGE && $GUEST/built -nt $CACHE/kernel/$KERNEL/fetched-with ]] ||
	with_progress "Building the driver, the chip model and a guest for $KERNEL" "$GUEST/log" build
