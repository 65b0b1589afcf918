#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# fetch-stock.sh VERSION-ARCH-stock: unpack Debian's own kernel, unless the cache has it.
#
# In $STOCK, that gives image, dtbs, modules for the guest, and build and source for kbuild.

# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

select_kernel "$1"
root=$STOCK/root
# The folders of drivers/ whose modules a guest gets. Indexing them all would take half a minute.
DRIVERS=(auxdisplay clk/bcm gpio leds mux pwm spi video/backlight)

# Sets $release, such as 6.12.48+deb13-arm64, and $kbuild to the package of its tools.
unpack_kernel() {
	local flavour=${DEBIAN_ARCH/armhf/armmp} state headers image package

	shared_archive "$DEBIAN_ARCH"
	headers=$(newest_headers "$state" "$KERNEL_VERSION" "$flavour")
	release=${headers#linux-headers-}
	kbuild=$(dependencies "$state" ^linux-kbuild- "$headers")
	# Until Debian has signed a new kernel, there is only the unsigned one.
	image=$(private_apt "$state" apt-cache pkgnames "linux-image-$release" |
		grep -xFe "linux-image-$release" -e "linux-image-$release-unsigned" | sort | sed -n 1p) ||
		die "this Debian has no image of Linux $release"

	for package in "$image" "$headers" $(kernel_dependencies "$state" "$headers"); do
		unpack_package "$state" "$package" "$root"
	done
	ln -s "root/usr/src/$headers" "$STOCK/build"
	ln -s "root/usr/src/${headers%-"$flavour"}-common" "$STOCK/source"
	# The one file that takes for granted where the packages are installed.
	sed -i "s|/usr/src/|$root&|" "$STOCK/build/Makefile"
}

# Replaces the guest's build tools with the host's.
unpack_kbuild() {
	local state tools=$root/usr/lib/$kbuild

	[[ $(dpkg --print-architecture) != "$DEBIAN_ARCH" ]] || return 0
	mv "$tools" "$tools-guest"
	shared_archive "$(dpkg --print-architecture)"
	unpack_package "$state" "$kbuild" "$root"

	# A 64-bit modpost misreads the device tables of a 32-bit module.
	[[ $KERNEL_ARCH == arm ]] || return 0
	cat >"$tools/scripts/mod/modpost" <<-EOF
		#!/bin/sh
		exec qemu-arm -L /usr/${CROSS%-} "$tools-guest/scripts/mod/modpost.real-lsb-32" "\$@"
	EOF
}

pick_modules() {
	local all folder

	all=$(find "$root" -path "*/lib/modules/$release" -print -quit)
	mkdir -p "$STOCK/modules"
	cp "$all"/modules.{order,builtin,builtin.modinfo} "$STOCK/modules"
	for folder in "${DRIVERS[@]/#/kernel/drivers/}"; do
		[[ ! -d $all/$folder ]] || (cd "$all" && cp -r --parents "$folder" "$STOCK/modules")
	done
	find "$STOCK/modules" -name '*.xz' -exec unxz {} +
}

fetch() {
	local release kbuild

	rm -rf "$STOCK"
	mkdir -p "$root"
	unpack_kernel
	unpack_kbuild
	pick_modules
	ln -s "root/usr/lib/linux-image-$release" "$STOCK/dtbs"
	ln -s "root/boot/vmlinuz-$release" "$STOCK/image"
	echo "${DRIVERS[*]}" >"$STOCK/fetched-with"
}

need make cpp xz-utils
[[ $KERNEL_ARCH != arm ]] || need qemu-user
need_cross_compiler
lock "$KERNEL"
[[ $(cat "$STOCK/fetched-with" 2>/dev/null) == "${DRIVERS[*]}" ]] ||
	with_progress "Fetching Debian's Linux $KERNEL_VERSION for $DEBIAN_ARCH" "$CACHE/log/$KERNEL" fetch
