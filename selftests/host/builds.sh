#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The driver builds in silence under W=1, for each architecture, and with parts left out.
# Prepared headers are enough to compile it, so each needs no kernel of its own.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

OPTIONAL=(SPI PWM OF PM LEDS_CLASS_MULTICOLOR DEBUG_FS PINCTRL REGULATOR FB)
# What each of them exports.
declare -A SYMBOLS=(
	[SPI]='(^|_)spi_' [PWM]='(^|_)pwm_' [OF]='^(__|devm_)?of_' [PM]='(^|_)d?pm_'
	[LEDS_CLASS_MULTICOLOR]='multicolor|^led_mc_' [DEBUG_FS]='^debugfs_'
	[PINCTRL]='(^|_)pinctrl_' [REGULATOR]='(^|_)regulator_' [FB]='^fb_|framebuffer'
)
DRIVER=drivers/leds/stp
# The driver's own optional parts.
mapfile -t PARTS < <(sed -n '/KUNIT/! s/^config LEDS_STP_//p' "$TOP/$DRIVER/Kconfig")
declare -A TOOLS=([arm64]=aarch64-linux-gnu- [arm]=arm-linux-gnueabihf- [x86_64]='' [i386]='')

# options [ABSENT...]: a fragment for allnoconfig.
options() {
	local option

	for option in MODULES MODULE_UNLOAD SMP PRINTK BUG SYSFS MMU ARCH_MULTIPLATFORM \
		ARCH_MULTI_V7 AEABI GPIOLIB NEW_LEDS LEDS_CLASS LEDS_TRIGGERS "${OPTIONAL[@]}"; do
		[[ " $* " == *" $option "* ]] || echo "CONFIG_$option=y"
	done
	[[ " $* " == *" PM "* ]] || echo CONFIG_SUSPEND=y
	# Deferred I/O has no prompt, and this driver selects it.
	[[ " $* " == *" FB "* ]] || echo CONFIG_FB_METRONOME=y
	[[ " $* " == *" FB"* ]] || echo CONFIG_FB_DEVICE=y
}

tree_make() {
	make -s -C "$CACHE/source/$version" O="$tree" ARCH="$arch" CROSS_COMPILE="${TOOLS[$arch]}" \
		-j"$JOBS" "$@"
}

# prepare [ABSENT...]: $tree, for $version and $arch.
prepare() {
	local tools=$CACHE/prepared/$version-tools

	options "$@" >"$WORK/options"
	! cmp -s "$WORK/options" "$tree/prepared-from" || return 0

	rm -rf "$tree"
	mkdir -p "$tree"
	# Compiling kconfig and dtc is most of the work, and comes out the same in each tree.
	[[ ! -d $tools ]] || cp -a "$tools" "$tree/scripts"
	tree_make KCONFIG_ALLCONFIG="$WORK/options" allnoconfig
	tree_make modules_prepare
	[[ -d $tools ]] || cp -a "$tree/scripts" "$tools"
	cp "$WORK/options" "$tree/prepared-from"
}

# copy_driver NAME: into $copy. Old objects stay only if they compiled without a word.
copy_driver() {
	copy=$CACHE/builds/$CHECKOUT/$1
	rm "$copy/silent" 2>/dev/null || rm -rf "$copy"
	mkdir -p "$copy"
	(cd "$TOP" && rsync -rRc --delete --exclude-from=.gitignore Kbuild Makefile features.mk \
		drivers packaging "$copy")
}

# build_copy COMMAND...
build_copy() {
	silently "$@"
	touch "$copy/silent"
}

# expect_subsystems [ABSENT...]: these are off and unused, and all others are on.
expect_subsystems() {
	local option

	awk 'NF == 2 { wanted[$2] } NF == 3 && $2 ~ /[A-Z]/ { own[$3] }
		END { for (name in wanted) if (!(name in own)) print name }' \
		"$WORK/symbols" >"$WORK/undefined"
	grep -q led_classdev_register "$WORK/undefined" || fail "the driver registers no LED"
	for option in "${OPTIONAL[@]}"; do
		if [[ " $* " == *" $option "* ]]; then
			! grep "^CONFIG_$option=" "$tree/.config" || fail "$option is still on"
			! grep -E "${SYMBOLS[$option]}" "$WORK/undefined" || fail "these need $option"
		else
			grep -q "^CONFIG_$option=y" "$tree/.config" || fail "$option is off"
			# OF and PM may be used through tables alone, and pin states only with SPI.
			[[ $option == @(OF|PM|PINCTRL) ]] ||
				grep -Eq "${SYMBOLS[$option]}" "$WORK/undefined" ||
				fail "the driver makes no use of $option"
		fi
	done
}

# build VERSION ARCH modular|built-in [ABSENT...]
build() {
	local version=$1 arch=$2 linkage=$3 name tree object symbol

	shift 3
	name=$version-$arch$(IFS=- && echo "${*:+-without-$*}")
	tree=$CACHE/prepared/$name
	prepare "$@"
	copy_driver "$name-$linkage"

	if [[ $linkage == modular ]]; then
		object=$DRIVER/leds-stp.o symbol=' T init_module$'
	else
		object=$DRIVER/built-in.a symbol=' __initcall_.*stp_init'
		sed -i 's/:= m$/:= y/; s/^obj-m/obj-y/' "$copy/Kbuild"
	fi
	build_copy tree_make M="$copy" W=1 KBUILD_BUILTIN=1 "$DRIVER/"
	"${TOOLS[$arch]}nm" "$copy/$object" >"$WORK/symbols"
	grep -q "$symbol" "$WORK/symbols" || fail "the driver is not $linkage"
	expect_subsystems "$@"
}

# A framebuffer would take an index there, and have no device node.
without_fb_device() {
	local version=6.12 arch=i386 tree=$CACHE/prepared/6.12-i386-without-FB_DEVICE

	prepare FB_DEVICE
	grep -x CONFIG_FB_DEFERRED_IO=y "$tree/.config"
	copy_driver without-fb-device
	build_copy tree_make M="$copy" W=1 "$DRIVER/"
	nm "$copy/$DRIVER/leds-stp.o" >"$WORK/symbols"
	grep stp_matrix_init "$WORK/symbols"
	! grep -E "${SYMBOLS[FB]}" "$WORK/symbols" || fail "the driver uses fbdev"
}

# against_debian VERSION: as a user would, so modpost checks each symbol too.
against_debian() {
	local vermagic

	copy_driver "debian-$1"
	# BTF takes pahole, and installing that would change the configuration of the cached kernels.
	build_copy make -s -C "$copy" -j"$JOBS" KDIR="$CACHE/packages/headers-$1/build" W=1 \
		CONFIG_DEBUG_INFO_BTF_MODULES=
	vermagic=$(modinfo -F vermagic "$copy/$DRIVER/leds-stp.ko")
	[[ $vermagic == "$1".*-amd64\ * ]] || fail "the module is for $vermagic"
	[[ $(find "$copy" -name '*.ko' -printf %f) == leds-stp.ko ]] || fail "there are other modules"
}

# needs PART: the other parts that Kconfig has it depend on.
needs() {
	sed -n "/^config LEDS_STP_$1$/,/^\thelp/ s/^\tdepends on //p" "$TOP/$DRIVER/Kconfig" |
		grep -oP 'LEDS_STP_\K\w+' | xargs || true
}

# needs_in_all PART: those, and what they need in turn.
needs_in_all() {
	local other

	for other in $(needs "$1"); do
		echo "$other"
		needs_in_all "$other"
	done
}

# with_parts [PART...]: against a whole kernel, so modpost finds any call into a part left out.
with_parts() {
	local part source

	select_kernel "$BASE_KERNEL"
	copy_driver "parts$(IFS=- && echo "${*:+-$*}")"
	select_options "$@"
	build_copy kernel_make -s M="$copy" W=1 "${OPTIONS[@]}" modules
	"${CROSS}readelf" -sW "$copy/$DRIVER/leds-stp.ko" | awk '$4 == "FILE" { print $8 }' >"$WORK/linked"
	grep -x main.c "$WORK/linked"
	for part in "${PARTS[@]}"; do
		source=$(grep -m 1 -oP "CONFIG_LEDS_STP_$part\) \+= (\w+/)?\K[^.]+" "$TOP/$DRIVER/Makefile").c
		if [[ " $* " == *" $part "* ]]; then
			grep -x "$source" "$WORK/linked" || fail "$part is missing"
		else
			! grep -x "$source" "$WORK/linked" || fail "$part is still there"
		fi
	done
}

released_options() {
	select_kernel "$BASE_KERNEL"
	copy_driver released
	build_copy kernel_make -s M="$copy" STP_OPTIONS="FILES DIMMER LINES TEXT MATRIX LEVELS ROWS" \
		STP_WITHOUT=CONSUMERS modules
	for object in sysfs dimmer gpiochip display matrix schedule rows spi-shared; do
		grep "/$object.o" "$copy/$DRIVER/leds-stp.mod" || fail "$object is missing"
	done
}

# refuses_parts WORDS MESSAGE
refuses_parts() {
	select_kernel "$BASE_KERNEL"
	copy_driver "refused-$cases"
	! kernel_make -s M="$copy" STP_OPTIONS="$1" modules 2>"$WORK/output" || fail "it built"
	grep "$2" "$WORK/output" || fail "it said: $(<"$WORK/output")"
}

# The guest has the class, but this build of the driver is told otherwise.
runs_without_multicolor() {
	local modules

	select_kernel "$BASE_KERNEL"
	"$RIG/build-guest.sh" "$KERNEL"
	copy_driver without-multicolor
	echo '#undef CONFIG_LEDS_CLASS_MULTICOLOR' >"$WORK/undefine.h"
	kernel_make M="$copy" KCFLAGS="-include $WORK/undefine.h" modules

	modules=$WORK/files/lib/modules/$(<"$KERNEL_BUILD/include/config/kernel.release")
	install -D -t "$modules" "$copy/$DRIVER/leds-stp.ko"
	cat >"$WORK/files/plain.sh" <<-'END'
		TESTS=. && . lib/lib.sh
		board leds="$(rgb_node 1 2 3)"
		expect_logged "no multicolor class"
		put 0 $DEVICE/outputs
		expect $LEDS/rgb:status/brightness 0
		put 1 $LEDS/rgb:status/brightness
		await_lit 1-3
	END
	in_guest --files "$WORK/files" "$KERNEL" "cp /plain.sh . && sh plain.sh"
}

((${#PARTS[@]})) || die "found no option in Kconfig"
[[ $(dpkg --print-architecture) == amd64 ]] || die "the builds for x86 need an amd64 host"
need make gcc libc6-dev flex bison bc perl python3 rsync kmod libelf-dev
for arch in arm64 arm; do
	select_kernel "$BASE_VERSION-$arch-plain"
	need_cross_compiler
done
for version in 6.1 6.12 newest; do
	need_kernel_source "$version"
done
need_debian_headers 6.1
need_debian_headers 6.12
"$RIG/build-kernel.sh" "$BASE_KERNEL"
lock prepared

begin
check "6.1, x86-64, Debian's headers" against_debian 6.1
check "6.12, x86-64, Debian's headers" against_debian 6.12
# Debian's headers for this one need the compiler and the libc of a later release.
check "newest, x86-64, modular" build newest x86_64 modular

for version in 6.1 6.12 newest; do
	check "$version, arm64, modular" build "$version" arm64 modular
	check "$version, arm, built in" build "$version" arm built-in
done

check "6.12, arm64, with none of the driver's optional parts" with_parts
for part in "${PARTS[@]}"; do
	others=$(needs "$part")
	# shellcheck disable=SC2046
	check "6.12, arm64, with only $part${others:+ and $others}" with_parts "$part" \
		$(needs_in_all "$part")
done
check "a released STP_OPTIONS builds what it names" released_options
check "STP_OPTIONS refuses a word that is no part" refuses_parts "FILES dimmer" 'has "dimmer"'

# On 32-bit x86: Arm cannot do without OF, and x86-64 has to compile objtool for each tree.
for option in SPI PWM OF PM LEDS_CLASS_MULTICOLOR FB; do
	check "6.12, x86, modular, without $option" build 6.12 i386 modular "$option"
done
check "without FB_DEVICE, a matrix has no framebuffer" without_fb_device
check "without the multicolor class, a multi-led is one plain LED" runs_without_multicolor
# Two builds cover them all, with the SPI files and without.
for version in 6.1 newest; do
	check "$version, x86, modular, with SPI and no other option" \
		build "$version" i386 modular "${OPTIONAL[@]:1}"
	check "$version, x86, built in, with no option" build "$version" i386 built-in "${OPTIONAL[@]}"
done
finish
