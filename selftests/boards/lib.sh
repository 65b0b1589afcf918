# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Boots Debian's kernel on a board that QEMU emulates, with the board's own tree and an overlay.
# The caller sets MACHINE, TREE, CONSOLE and, where the tree lacks them, LABELS.

# shellcheck source=../host/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../host/lib.sh"

BOARDS=$TOP/selftests/boards
LABELS=()

fetch_qemu() {
	local state=$CACHE/apt/qemu

	rm -rf "$state"
	# shellcheck source=/dev/null
	open_archive "$state" "$(dpkg --print-architecture)" \
		"$(. /etc/os-release && echo "$VERSION_CODENAME")-backports"
	unpack_package "$state" qemu-system-arm "$state/root"
	mv "$state/root" "$CACHE/packages/qemu"
	rm -rf "$state"
}

# The Pi's SPI came with QEMU 9. Where the host's is older, a newer one borrows its libraries.
need_new_qemu() {
	dpkg --compare-versions "$(dpkg-query -W -f '${Version}' qemu-system-arm)" lt 1:10 || return 0
	(
		lock qemu
		[[ -d $CACHE/packages/qemu ]] ||
			with_progress "Fetching QEMU from backports" "$CACHE/log/qemu" fetch_qemu
	)
	PATH=$CACHE/packages/qemu/usr/bin:$PATH
}

# prepare KERNEL
prepare() {
	select_kernel "$1"
	"$RIG/build-guest.sh" "$KERNEL"
	need python3
	need_new_qemu
}

# merge_overlay: $WORK/overlay.dtbo and the board's tree, into $WORK/board.dtb.
merge_overlay() {
	"$TOP/dts/merge.sh" "$STOCK/dtbs/$TREE" "$WORK/overlay.dtbo" "$WORK/board.dtb" "${LABELS[@]}"
}

# boot_board OUTPUTS WIRING SCENE...: boots $WORK/board.dtb, and plays a scene of guest.sh.
boot_board() {
	mkdir -p "$WORK/root"
	cp "$BOARDS/guest.sh" "$TOP/selftests/lib/designs.sh" "$WORK/root"
	echo "/guest.sh ${*:3}" >"$WORK/root/command"
	cat "$GUEST/initramfs" <(pack_cpio "$WORK/root") >"$WORK/initramfs"

	# On both boards, the console is the second serial port. With a thread for each,
	# the Pi's parked CPUs would spin and starve the first.
	python3 -B "$BOARDS/emulate.py" "$MACHINE" "$1" "$2" \
		"qemu-system-${KERNEL_ARCH/arm64/aarch64}" -m 1G -nodefaults -display none \
		-accel tcg,thread=single -no-reboot -serial null -serial stdio -kernel "$KERNEL_IMAGE" \
		-dtb "$WORK/board.dtb" -initrd "$WORK/initramfs" \
		-append "console=$CONSOLE loglevel=5 oops=panic no_model" |
		tee "$WORK/console"
	grep -qx 'guest exit status: 0' "$WORK/console" || fail "the scene failed"
	expect_clean_console "$WORK/console"
}

# expect_at_power_off STATES: all that the LEDs showed after the scene.
expect_at_power_off() {
	grep -qxF "shown at power-off: $1" "$WORK/console" || fail "power-off did not show just $1"
}
