#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The series from "make patches", applied to the newest source, checked, built and booted.
# In a mount namespace the cached source and build are copied on write. They keep their paths,
# so kbuild has only the driver to compile, and the cache stays as it is.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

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
	[[ $(cat "$SERIES"/* | grep -cxF "From: $1") == 4 ]] || fail "not four patches from $1"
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
	make_patches /dev/null
	in_repository git init -q
	in_repository git config user.name test
	in_repository git config user.email test@test.invalid
	# Adding the whole kernel would take minutes. checkpatch reads the licences from git.
	# shellcheck disable=SC2046
	in_repository git add -f LICENSES $(sed -n 's|^--- a/||p' "$SERIES"/*)
	in_repository git commit -q -m base
	in_repository git am --whitespace=error "$SERIES"/*
	touch "$WORK/applied"
}

applies() {
	need_series_applied
	cd "$KERNEL_SOURCE"
	! grep -rE 'compat\.h|_LACKS_|__bin_(visible_)?const' drivers/leds/stp "$TESTS"/leds-stp ||
		fail "these are for older kernels"
	ls "$TESTS"/leds-stp/lib/lib.sh Documentation/leds/stp/index.rst
	[[ ! -e $TESTS/leds-stp/qemu ]]
	grep -x '   stp/index' Documentation/leds/index.rst
	grep -x 'TARGETS += leds-stp' "$TESTS"/Makefile
	! grep -rE 'installing(\.rst|`|>|$)' Documentation/leds/stp || fail "that page is left out"
	refuses "has the driver already" "$KERNEL_SOURCE"
}

checkpatch() {
	need_series_applied
	# Its check of licences runs the first python3 it finds, and needs Debian's modules.
	PATH=/usr/bin:$PATH silently in_repository scripts/checkpatch.pl --strict --no-signoff \
		--terse --no-summary --showfile "$SERIES/$1"-*
}

schema() {
	local binding=$KERNEL_SOURCE/${BINDING#"$TOP"/}

	need_series_applied
	make_schema "$binding"
	dt-extract-example "$binding" >"$WORK/examples.dts"
	compile_dts "$WORK/examples.dts" -q -o "$WORK/examples.dtb"
	dtc -q -O dts "$WORK/examples.dtb" | grep 'compatible = "st,'
	silently dt-doc-validate -u "$WORK/schemas" "$WORK/schemas/leds/${BINDING##*/}"
	silently validate "$WORK/examples.dtb"
}

# configure m|y
configure() {
	need_series_applied
	"$KERNEL_SOURCE/scripts/config" --file "$KERNEL_BUILD/.config" --set-val LEDS_STP "$1"
	kernel_make olddefconfig
	grep -x "CONFIG_LEDS_STP=$1" "$KERNEL_BUILD/.config"
}

modular() {
	configure m
	silently kernel_make -s modules
	[[ $(modinfo -F intree "$KERNEL_BUILD/drivers/leds/stp/leds-stp.ko") == Y ]]
}

need_selftests_built() {
	[[ ! -d $WORK/files ]] || return 0
	need_series_applied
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
	need_selftests_built
	ls "$WORK"/files/kselftest/leds-stp/{model/stp-model.ko,fuzz-outputs}
	grep -x leds-stp:functional.sh "$WORK/files/kselftest/kselftest-list.txt"
	grep -x /fuzz-outputs "$KERNEL_SOURCE/$TESTS/leds-stp/.gitignore"
}

need_kernel_with_driver() {
	local modules

	[[ ! -d $WORK/files/lib ]] || return 0
	need_selftests_built
	configure y
	silently kernel_make -s Image

	# With the initramfs's modules emptied, driver, model and tests are all the series' own.
	modules=$WORK/files/lib/modules/$(<"$KERNEL_BUILD/include/config/kernel.release")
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

init_does_not_wait() {
	need_kernel_with_driver
	cat >"$WORK/long.dts" <<-'END'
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
			};
		};
	END
	cat >"$WORK/files/kselftest/leds-stp/late.sh" <<-'END'
		TESTS=. && . lib/lib.sh
		expect $LEDS/long::indicator-511/brightness 0
		expect_absent $LEDS/long::indicator-4095
		await $LEDS/long::indicator-4095/brightness 0
	END
	in_guest --exact --board "$WORK/long.dts" --files "$WORK/files" "$KERNEL" "sh late.sh"
}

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
check "the binding passes checkpatch --strict" checkpatch 0001
check "the driver passes checkpatch --strict" checkpatch 0002
check "the docs pass checkpatch --strict" checkpatch 0003
check "the selftests pass checkpatch --strict" checkpatch 0004
check "the binding and its examples pass the schema validation" schema
check "the driver builds in the tree as a module" modular
check "the selftests build and install in the tree" selftests
check "linked into the kernel, the driver lights an LED" built_in
check "init does not wait for the LEDs of a long chain" init_does_not_wait
finish
