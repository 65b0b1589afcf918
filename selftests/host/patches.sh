#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The series from "make patches", applied to the newest source, checked, built and booted.
# In a mount namespace the cached source and build are copied on write. They keep their paths,
# so kbuild has only the driver to compile, and the cache stays as it is.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=../../packaging/patches/stages.sh
. "$TOP/packaging/patches/stages.sh"

select_kernel newest-arm64-plain

if [[ ${1:-} != --private ]]; then
	need git mount python3-git python3-ply dt-schema
	"$RIG/build-guest.sh" "$KERNEL"
	need_kernel_source 6.1
	unshare=(unshare --mount)
	((!EUID)) || unshare+=(--map-root-user)
	"${unshare[@]}" true || die "this test needs mount namespaces"
	"${unshare[@]}" "$0" --private
	exit
fi
[[ $(readlink /proc/self/ns/mnt) != "$(readlink /proc/$PPID/ns/mnt)" ]] ||
	die "--private is for the test's own use"

COPY=$WORK/copy
SERIES=$COPY/build/patches
TESTS=tools/testing/selftests
PATCHES=(binding "${DRIVER_PATCHES[@]}" docs model selftests)

# copy_on_write DIRECTORY
copy_on_write() {
	local layer

	layer=$(mktemp -d -p "$WORK/changes")
	mkdir "$layer"/{upper,work}
	mount -t overlay overlay "$1" -o "lowerdir=$1,upperdir=$layer/upper,workdir=$layer/work"
}

# in_repository COMMAND...: kbuild must not see .git, which would change the kernel's release.
in_repository() (
	cd "$KERNEL_SOURCE"
	mkdir -p "$WORK/git"
	ln -s "$WORK/git" .git
	trap 'rm .git' EXIT
	GIT_CONFIG_GLOBAL=/dev/null "$@"
)

# make_patches GIT-CONFIG [VARIABLE...]
make_patches() {
	GIT_CONFIG_GLOBAL=$1 GIT_CONFIG_NOSYSTEM=1 make -s -C "$COPY" patches "${@:2}"
}

# refuses MESSAGE SOURCE
refuses() {
	! make_patches /dev/null KSRC="$2" >"$WORK/output" 2>&1 || fail "it took $2"
	grep "$1" "$WORK/output" || fail "it said: $(<"$WORK/output")"
}

wrong_trees() {
	refuses "not a kernel's whole source" "$KERNEL_BUILD"
	refuses "too old" "$CACHE/source/6.1"
}

# expect_author CONTACT
expect_author() {
	[[ $(cat "$SERIES"/* | grep -cxF "From: $1") == "${#PATCHES[@]}" ]] ||
		fail "not ${#PATCHES[@]} patches from $1"
	! grep '^Signed-off-by:' "$SERIES"/* || fail "that is the sender's to add"
}

author() {
	printf '[user]\nname = test\nemail = test@test.invalid\n[format]\nsignOff = true\n' \
		>"$WORK/gitconfig"
	make_patches "$WORK/gitconfig" KSRC="$KERNEL_SOURCE"
	expect_author "test <test@test.invalid>"
	make_patches /dev/null
	expect_author "$(sed -n '/^maintainers:/ { n; s/^ *- //p; }' "$BINDING")"
}

need_series_applied() {
	[[ ! -e $WORK/applied ]] || return 0
	make_patches /dev/null >/dev/null
	in_repository git init -q
	in_repository git config user.name test
	in_repository git config user.email test@test.invalid
	# Adding the whole kernel would take minutes. checkpatch reads the licences from git.
	# shellcheck disable=SC2046
	in_repository git add -f LICENSES $(sed -n 's|^--- a/||p' "$SERIES"/* | grep -v stp)
	in_repository git commit -q -m base
	in_repository git am --whitespace=error "$SERIES"/*
	in_repository git rev-list --reverse HEAD | tail -n +2 >"$WORK/applied"
}

# number_of PATCH
number_of() {
	printf '%s\n' "${PATCHES[@]}" | grep -nx "$1" | cut -d : -f 1
}

# go_to PATCH: the source, with the series applied up to there.
go_to() {
	need_series_applied
	in_repository git checkout -q "$(sed -n "$(number_of "$1")p" "$WORK/applied")"
}

applies() {
	go_to selftests
	cd "$KERNEL_SOURCE"
	! grep -rE 'compat\.h|_LACKS_|__bin_(visible_)?const|__gpio_set_result' "$DRIVER" \
		"$TESTS"/leds-stp || fail "these are for older kernels"
	ls "$TESTS"/leds-stp/lib/lib.sh Documentation/leds/stp/index.rst
	! grep -rE 'qemu/common\.sh|host/lib\.sh' "$TESTS"/leds-stp || fail "these run on the host"
	[[ ! -e $TESTS/leds-stp/qemu && ! -e $TESTS/leds-stp/boards ]]
	grep -x '   stp/index' Documentation/leds/index.rst
	grep -x 'TARGETS += leds-stp' "$TESTS"/Makefile
	! grep -rE '(installing|patches)(\.rst|`|>|$)' Documentation/leds/stp ||
		fail "that page is left out"
	refuses "has the driver already" "$KERNEL_SOURCE"
}

# words_of DIRECTORY: of the driver there, without its layout.
words_of() (
	cd "$1/$DRIVER"
	find . -type f ! -name compat.h | sort | xargs grep -Ev '^#include "(\.\./)?compat.h"$' |
		sed -E 's/^[^:]*://; s/\(__gpio_set_result\)//; s/__gpio_set_result/int/
			s/__bin_(visible_)?const/const/g' | tr -s '[:space:]' '\n'
)

is_whole() {
	go_to selftests
	words_of "$COPY" >"$WORK/words"
	grep -q module_init "$WORK/words"
	words_of "$KERNEL_SOURCE" | diff "$WORK/words" -
	cmp {"$COPY","$KERNEL_SOURCE"}/Documentation/ABI/testing/sysfs-class-led-driver-stp
}

# is_maintained FILE: the driver's entry covers every file that this patch creates.
is_maintained() {
	sed -n '/^ST STP08 AND STP16/,/^$/ s/^F:\t/^/p' "$KERNEL_SOURCE/MAINTAINERS" >"$WORK/covered"
	! sed -n 's/^ create mode [0-9]* //p' "$1" | grep -vf "$WORK/covered" ||
		fail "MAINTAINERS does not cover these"
}

# checkpatch PATCH
checkpatch() {
	local patch

	go_to "$1"
	patch=$(echo "$SERIES/$(printf %04d "$(number_of "$1")")"-*)
	# It asks of every new file whether MAINTAINERS needs a change, which is_maintained answers.
	# Its check of licences runs the first python3 it finds, and needs Debian's modules.
	PATH=/usr/bin:$PATH silently in_repository scripts/checkpatch.pl --strict --no-signoff \
		--terse --no-summary --showfile --ignore FILE_PATH_CHANGES "$patch"
	is_maintained "$patch"
}

schema() {
	local binding=$KERNEL_SOURCE/${BINDING#"$TOP"/}

	go_to binding
	make_schema "$binding"
	dt-extract-example "$binding" >"$WORK/examples.dts"
	compile_dts "$WORK/examples.dts" -q -o "$WORK/examples.dtb"
	dtc -q -O dts "$WORK/examples.dtb" | grep 'compatible = "st,'
	silently dt-doc-validate -u "$WORK/schemas" "$WORK/schemas/leds/${BINDING##*/}"
	silently validate "$WORK/examples.dtb"
}

# configure m|y: with the defaults for the optional parts.
configure() {
	"$KERNEL_SOURCE/scripts/config" --file "$KERNEL_BUILD/.config" --set-val LEDS_STP "$1" \
		--module LEDS_STP_KUNIT_TEST
	kernel_make olddefconfig
	grep -x "CONFIG_LEDS_STP=$1" "$KERNEL_BUILD/.config"
}

# builds PATCH: W=1 is for the driver alone, so this is a build with M=.
# Such a build does not notice a new option, so each patch has objects of its own.
builds() {
	go_to "$1"
	configure m
	kernel_make syncconfig
	silently kernel_make -s M="$KERNEL_SOURCE/$DRIVER" MO="$WORK/objects/$1" W=1 modules
	install -D "$WORK/objects/$1/leds-stp.ko" "$WORK/stages/series/$1.ko"
}

modular() {
	go_to kunit_test
	configure m
	silently kernel_make -s modules
	[[ $(modinfo -F intree "$KERNEL_BUILD/$DRIVER/leds-stp.ko") == Y ]]
	[[ $(modinfo -F intree "$KERNEL_BUILD/$DRIVER/tests/leds-stp-test.ko") == Y ]]
}

need_selftests_built() {
	go_to selftests
	[[ ! -d $WORK/files ]] || return 0
	# The model is a module, so a chain that probes before init needs QEMU's own GPIOs.
	# They change struct gpio_chip, so they come before the model is built.
	"$KERNEL_SOURCE/scripts/config" --file "$KERNEL_BUILD/.config" --enable GPIO_PL061
	kernel_make olddefconfig modules_prepare
	silently make -s -C "$KERNEL_SOURCE/$TESTS" -j"$JOBS" TARGETS=leds-stp FORCE_TARGETS=1 \
		"${FOR_GUEST[@]}"
	make -C "$KERNEL_SOURCE/$TESTS" TARGETS=leds-stp FORCE_TARGETS=1 "${FOR_GUEST[@]}" \
		INSTALL_PATH="$WORK/files/kselftest" install
}

selftests() {
	local tool

	need_selftests_built
	ls "$WORK/files/kselftest/leds-stp/model/stp-model.ko"
	[[ -x $WORK/files/kselftest/leds-stp/leds-stp-check ]]
	grep -x leds-stp:functional.sh "$WORK/files/kselftest/kselftest-list.txt"
	for tool in $(basename -s .c "$COPY"/selftests/tools/*.c); do
		ls "$WORK/files/kselftest/leds-stp/$tool"
		grep -x "/$tool" "$KERNEL_SOURCE/$TESTS/leds-stp/.gitignore"
	done
}

need_kernel_with_driver() {
	local modules

	[[ ! -d $WORK/files/lib ]] || return 0
	need_selftests_built
	configure y
	silently kernel_make -s Image

	# With the initramfs's modules emptied, driver, model and tests are all the series' own.
	modules=$WORK/files/lib/modules/$RELEASE
	mkdir -p "$modules"
	touch "$modules"/{leds-stp,stp-model}.ko
}

built_in() {
	need_kernel_with_driver
	cat >"$WORK/files/kselftest/leds-stp/light.sh" <<-'END'
		TESTS=. && . lib/lib.sh
		! grep leds_stp /proc/modules || fail "the driver is a module"
		board
		expect $MODEL/lit ""
		put 1 $LED-5/brightness
		await_lit 5
	END
	in_guest --files "$WORK/files" --timeout 300 "$KERNEL" "functional/names.sh && sh light.sh"
}

# long_chain CHILDREN [NODES]: 4096 outputs, on GPIOs that are there before init.
long_chain() {
	cat >"$WORK/long.dts" <<-END
		/dts-v1/;
		/plugin/;
		&{/} {
			gpio: pl061@9030000 { };
			long {
				compatible = "st,stp16cps05";
				#daisy-chained-devices = <256>;
				clk-gpios = <&gpio 0 0>;
				sdi-gpios = <&gpio 1 0>;
				latch-gpios = <&gpio 2 0>;
				$1
			};
			${2:-}
		};
	END
}

init_does_not_wait() {
	need_kernel_with_driver
	long_chain ""
	cat >"$WORK/files/kselftest/leds-stp/late.sh" <<-'END'
		TESTS=. && . lib/lib.sh
		expect $LEDS/long::indicator-511/brightness 0
		expect_absent $LEDS/long::indicator-4095
		await $LEDS/long::indicator-4095/brightness 0
	END
	in_guest --exact --board "$WORK/long.dts" --files "$WORK/files" "$KERNEL" "sh late.sh"
}

# Merging an overlay reverses its nodes, so the last LED is output 0. That bit is sent last,
# and stays on SDI. Its neighbour, which has no consumer, shows that LEDs this far down come late.
late_consumer() {
	local leds output

	need_kernel_with_driver
	leds=$(for ((output = 1; output < 4096; output++)); do
		printf 'led@%x { reg = <%d>; label = "lamp-%d"; };\n' "$output"{,,}
	done)
	long_chain "#address-cells = <1>; #size-cells = <0>;
		last: led@0 { reg = <0>; label = \"last\"; }; $leds" \
		'backlight { compatible = "led-backlight"; leds = <&last>; };'
	cat >"$WORK/files/kselftest/leds-stp/consumer.sh" <<-'END'
		TESTS=. && . lib/lib.sh
		backlight=/sys/class/backlight/backlight
		await_sdi() {
			for _ in $(seq 100); do
				grep -E "\|sdi +\) out +$1" /sys/kernel/debug/gpio && return
				sleep 0.1
			done
			fail "SDI is not $1: $(cat /sys/kernel/debug/gpio)"
		}
		expect_absent $LEDS/lamp-1
		await $LEDS/lamp-1/brightness 0
		[ -d $backlight ] || fail "the backlight has not bound"
		put 0 $backlight/bl_power
		put 0 $backlight/brightness
		await_sdi lo
		put 1 $backlight/brightness
		await_sdi hi
		put 0 $backlight/brightness
		await_sdi lo
	END
	in_guest --exact --board "$WORK/long.dts" --files "$WORK/files" "$KERNEL" "sh consumer.sh"
}

RELEASE=$(<"$KERNEL_BUILD/include/config/kernel.release")
FOR_GUEST=(ARCH="$KERNEL_ARCH" CROSS_COMPILE="$CROSS" O="$KERNEL_BUILD" KDIR="$KERNEL_BUILD"
	USERLDFLAGS=-static)

mkdir "$WORK/changes"
mount -t tmpfs changes "$WORK/changes"
trap 'umount -l "$WORK/changes" && rm -rf "$WORK"' EXIT
copy_on_write "$KERNEL_SOURCE"
copy_on_write "$KERNEL_BUILD"
rsync -rlp --exclude-from="$TOP/.gitignore" --exclude=.git "$TOP/" "$COPY"

begin
check "make patches refuses a tree that the series does not fit" wrong_trees
check "the author is the sender, or else the project" author
check "the series applies" applies
check "the series ends with the driver of this checkout" is_whole
for patch in "${PATCHES[@]}"; do
	check "the patch '$patch' passes checkpatch --strict" checkpatch "$patch"
done
check "the binding and its examples pass the schema validation" schema
for patch in "${MODULE_PATCHES[@]}"; do
	check "the patch '$patch' builds under W=1" builds "$patch"
done
check "after each patch, the driver does what has been brought so far, and no more" \
	series_works "$WORK/stages" "${MODULE_PATCHES[@]}"
check "the driver and its KUnit tests build in the tree as modules" modular
check "the selftests build and install in the tree" selftests
check "linked into the kernel, the driver lights an LED" built_in
check "init does not wait for the LEDs of a long chain" init_does_not_wait
check "a backlight on the last LED of a long chain binds, and lights it" late_consumer
finish
