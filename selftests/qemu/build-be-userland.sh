#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# build-be-userland.sh KERNEL: Debian has no programs for big-endian arm64, so this builds them
# from its source packages, unless the cache has them: musl, a compiler command that links
# with it, busybox and the gpiod tools.

# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

select_kernel "$1"
work=$BE_USERLAND/work
# Atomic operations would otherwise be calls into libgcc.
gcc=("${CROSS}gcc" -mbig-endian -mno-outline-atomics -fno-pie)
recipe=$(cksum <"$0")

fetch() {
	local version

	version=$("${CROSS}gcc" -dumpversion)
	open_archive "$work/binaries" "$(dpkg --print-architecture)"
	unpack_package "$work/binaries" "gcc-$version-source" "$work/gcc"
	tar -x -f "$work/gcc/usr/src/gcc-$version"/gcc-*.tar.xz -C "$work/gcc" --strip-components=1 \
		--wildcards '*/libgcc/soft-fp' '*/libgcc/config/aarch64' '*/include/longlong.h'

	open_sources "$work/sources" "$work/binaries"
	(cd "$work" && private_apt "$work/sources" apt-get source musl busybox libgpiod)
}

# Debian's libgcc is little-endian. All that the programs need of it is long double arithmetic.
build_libgcc() (
	cd "$work/gcc/libgcc"
	"${gcc[@]}" -O2 -w -c -Iconfig/aarch64 -I../include config/aarch64/sfp-exceptions.c \
		soft-fp/{add,sub,mul,div}tf3.c soft-fp/{eq,ge,le,unord,extend[sd]f}tf2.c \
		soft-fp/trunctf[sd]f2.c soft-fp/fix{,uns}tf[sd]i.c soft-fp/float{,un}[sd]itf.c
	"${CROSS}ar" rcs "$BE_USERLAND/lib/libgcc.a" ./*.o
)

build_musl() (
	cd "$work"/musl-*/
	./configure --target=aarch64_be-linux-musl --prefix="$BE_USERLAND" --disable-shared \
		CROSS_COMPILE="$CROSS" CC="${gcc[*]}"
	make -j"$JOBS" install
)

# The compiler's own folders are still searched after musl's, for the kernel's headers.
write_compiler() {
	cat >"$BE_USERLAND/lib/specs" <<-END
		*startfile:
		$BE_USERLAND/lib/crt1.o $BE_USERLAND/lib/crti.o

		*endfile:
		$BE_USERLAND/lib/crtn.o

		*libgcc:
		$BE_USERLAND/lib/libgcc.a
	END
	cat >"$GUEST_CC" <<-END
		#!/bin/sh
		exec ${gcc[*]} -static -no-pie -specs="$BE_USERLAND/lib/specs" \\
			-isystem "$BE_USERLAND/include" -L"$BE_USERLAND/lib" "\$@"
	END
	chmod +x "$GUEST_CC"
}

# With the applets and the shell of busybox-static, which the other guests have.
build_busybox() (
	cd "$work"/busybox-*/
	# These two need glibc's regular expressions.
	sed -E 's/^(CONFIG_(EXTRA_COMPAT|FEATURE_VI_REGEX_SEARCH))=y/# \1 is not set/' \
		debian/config/pkg/static >.config
	make -j"$JOBS" CROSS_COMPILE="$CROSS" CC="$GUEST_CC" busybox
	cp busybox "$BE_USERLAND/bin"
)

build_gpiod() (
	local tool

	cd "$work"/libgpiod-*/
	for tool in gpioinfo gpioset; do
		"$GUEST_CC" -O2 -s -D_GNU_SOURCE -DGPIOD_VERSION_STR="\"${PWD##*-}\"" -Iinclude \
			-o "$BE_USERLAND/bin/$tool" lib/*.c tools/tools-common.c "tools/$tool.c"
	done
)

build() {
	rm -rf "$BE_USERLAND"
	mkdir -p "$BE_USERLAND"/{bin,lib} "$work"
	fetch
	build_libgcc
	build_musl
	write_compiler
	build_busybox
	build_gpiod
	rm -rf "$work"
	echo "$recipe" >"$BE_USERLAND/built-from"
}

need make gcc libc6-dev dpkg-dev bzip2 xz-utils
need_cross_compiler
lock be-userland
[[ $(cat "$BE_USERLAND/built-from" 2>/dev/null) == "$recipe" ]] ||
	with_progress "Building big-endian programs, once (2 minutes on two cores)" \
		"$CACHE/log/be-userland" build
