#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The manual's page on the matrix is true: its examples run as printed, with Debian's own ffmpeg
# and luma.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

# The guest's Python is of the host's Debian release, and so has its version.
add_luma() {
	local package python

	python=$(basename "$(readlink -f /usr/bin/python3)")
	mkdir -p "$root/python"
	for package in "$python-minimal" "lib$python-stdlib" python3-pil python3-luma.core; do
		need_guest_package "$package"
		cp -an "$CACHE/packages/$package-$DEBIAN_ARCH/." "$root/python"
	done
	cat >"$root/bin/python3" <<-END
		#!/bin/sh
		export LD_LIBRARY_PATH=/python/lib/${CROSS%-}:/python/usr/lib/${CROSS%-}
		export PYTHONPATH=/python/usr/lib/python3/dist-packages
		exec /python/usr/bin/$python "\$@"
	END
	chmod +x "$root/bin/python3"
}

select_kernel "$BASE_KERNEL"
"$RIG/build-guest.sh" "$KERNEL"
need python3

root=$WORK/root
extract_examples "$TOP/Documentation/leds/stp/matrix.rst" "$root/manual"
# The one library of ffmpeg's whose package is not named as a library is.
need_guest_package ocl-icd-libopencl1
copy_with_libraries "$CACHE/packages/ocl-icd-libopencl1-$DEBIAN_ARCH" "$root" lib libOpenCL.so.1
add_programs "$root" ffmpeg ffmpeg
add_luma

# The guest's TAP is this script's.
in_guest --exact --timeout 1200 --files "$root" "$KERNEL" "ONLY='${ONLY:-}' boots/matrix.sh"
