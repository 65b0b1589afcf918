#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# build-stock-tests.sh DIRECTORY: what the guest with Debian's kernel lacks for running tests,
# to be given to boot.sh as --files.

# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

files=$1
need squashfs-tools xz-utils
"$RIG/build-guest.sh" "$STOCK_KERNEL"
"$RIG/build-guest.sh" "$BASE_KERNEL"

select_kernel "$BASE_KERNEL"
source=$KERNEL_SOURCE
mkdir -p "$files"/{bin,stock}
cp -r "$GUEST/root/kselftest" "$files"
cp "$GUEST/root/bin/dtc" "$files/bin"

select_kernel "$STOCK_KERNEL"
add_programs "$files" kexec-tools kexec
cp -L "$KERNEL_IMAGE" "$files/stock/image"
for module in fixed loop squashfs; do
	xzcat "$(find "$STOCK/root" -name $module.ko.xz)" >"$files/stock/$module.ko"
done
head -c 3000000 < <(cat "$source"/kernel/*.c) >"$GUEST/text"
mksquashfs "$GUEST/text" "$files/stock/squashfs" -comp xz -b 256K -noappend -quiet -no-progress

# Debian leaves these two drivers out, and some tests' boards need them.
mkdir -p "$GUEST/extra"
cp -u "$source"/drivers/{spi/spi-mux,pwm/pwm-gpio}.c "$GUEST/extra"
echo "obj-m := spi-mux.o pwm-gpio.o" >"$GUEST/extra/Kbuild"
kernel_make -s M="$GUEST/extra" modules
cp "$GUEST"/extra/*.ko "$files/stock"
