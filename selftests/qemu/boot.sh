#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Boots a guest that build-guest.sh has built, with its console on standard output.
#
# boot.sh [OPTION...] KERNEL [COMMAND]
#   --exact          one CPU that takes a nanosecond an instruction, the same on any host
#   --exact-slow     the same at four nanoseconds an instruction
#   --exact-two      two CPUs that share that nanosecond, by turns
#   --board FILE     a device-tree overlay, merged into QEMU's own tree
#   --files DIR      more files for the guest's root
#   --image FILE     another kernel image
#   --append WORDS   more kernel parameters
#   --timeout SECS   default 2400
# Without a command, the guest gives a shell. If standard input is no terminal, that runs it as a
# script, and powers off at its end.

# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

# Debian's kernel boots, and starts a process, in under half the time without these features.
# KASLR costs most: it turns on page-table isolation, and QEMU then flushes its TLB at each syscall.
STOCK_SHORTCUTS="nokaslr init_on_alloc=0 audit=0 cgroup_disable=memory lsm=capability"
STOCK_SHORTCUTS+=" cryptomgr.notests initcall_blacklist=load_system_certificate_list,jent_mod_init"
STOCK_SHORTCUTS+=,bpf_tcp_ca_kfunc_init,bpf_dummy_struct_ops_init,tracer_init_tracefs

cpus=(-smp 2 -accel 'tcg,thread=multi')
counter='' board='' files='' image='' append='' seconds=2400
while [[ ${1:-} == --* ]]; do
	case $1 in
	--exact | --exact-slow | --exact-two)
		cpus=(-smp 1 -icount 'shift=0,sleep=off')
		[[ $1 != --exact-slow ]] || cpus[3]='shift=2,sleep=off'
		[[ $1 != --exact-two ]] || cpus[1]=2
		counter=,cntfrq=1000000000
		append+=" exact_clock"
		shift
		continue
		;;
	--board) board=$2 ;;
	--files) files=$2 ;;
	--image) image=$2 ;;
	--append) append+=" $2" ;;
	--timeout) seconds=$2 ;;
	*) die "unknown option $1" ;;
	esac
	shift 2
done
select_kernel "$1"
[[ $KERNEL_FLAVOUR != stock ]] || append+=" $STOCK_SHORTCUTS"
# kexec refuses a device tree whose KASLR seed has not been used.
[[ $append != *crashkernel=* ]] || append=${append/ nokaslr/}
# demo/sample relies on sharing its CPU with the driver.
(($# > 1)) || append+=" maxcpus=1"
(($# > 1)) || [[ -t 0 ]] || append+=" piped"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

case $KERNEL_ARCH in
arm64) qemu=(qemu-system-aarch64 -M virt -cpu "cortex-a53$counter" -m 2048) ;;
arm) qemu=(qemu-system-arm -M 'virt,highmem=off' -cpu "cortex-a15$counter" -m 768) ;;
esac
qemu+=("${cpus[@]}" -nodefaults -display none -no-reboot)

if [[ $board ]]; then
	[[ -r $board ]] || die "cannot read $board"
	compile_dts "$board" -o "$work/board.dtbo" || die "$board does not compile"
	"${qemu[@]}" -machine "dumpdtb=$work/qemu.dtb" 2>/dev/null
	fdtoverlay -i "$work/qemu.dtb" -o "$work/board.dtb" "$work/board.dtbo" ||
		die "$board does not apply to QEMU's tree; put its nodes under &{/}"
	qemu+=(-dtb "$work/board.dtb")
fi

mkdir "$work/root"
[[ ! $files ]] || cp -r "$files/." "$work/root"
(($# < 2)) || echo "$2" >"$work/root/command"
{
	cat "$GUEST/initramfs"
	pack_cpio "$work/root"
} >"$work/initramfs"

qemu+=(-kernel "${image:-$KERNEL_IMAGE}" -initrd "$work/initramfs"
	-append "console=ttyAMA0 loglevel=1 oops=panic panic=-1 $append")

# The serial port drops what comes before the guest is up. Ctrl-D then stands for the end.
type_when_ready() {
	until [[ -e $work/ready ]]; do
		sleep 0.1
	done
	exec cat - <(printf '\n\4')
}

watch_for_ready() {
	local line

	while IFS= read -r line || [[ $line ]]; do
		line=${line%$'\r'}
		if [[ $line == "reading the input" && ! -e $work/ready ]]; then
			: >"$work/ready"
		else
			print_guest_line "$line"
		fi
	done
}

if (($# > 1)); then
	timeout --foreground "$seconds" "${qemu[@]}" -serial stdio </dev/null | sed -u 's/\r$//'
elif [[ -t 0 ]]; then
	"${qemu[@]}" -serial mon:stdio
else
	mkfifo "$work/keys"
	type_when_ready <&0 >"$work/keys" &
	typist=$!
	trap 'kill "$typist" 2>/dev/null || true; rm -rf "$work"' EXIT
	"${qemu[@]}" -serial stdio <"$work/keys" | watch_for_ready
fi
