#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The rules in udev/, carried out by Debian's udevd in a guest.
# With CHIPS=16, it gives the time that 256 LEDs take to settle.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

select_kernel "$BASE_KERNEL"
"$RIG/build-guest.sh" "$KERNEL"

root=$WORK/root
add_programs "$root" udev udevadm
add_programs "$root" perl-base perl
# The rules name these under /usr/bin. Busybox's own would start no process for some of their work.
add_programs "$root" findutils find
add_programs "$root" coreutils chgrp chmod
mkdir -p "$root"/{usr/bin,etc/udev/rules.d}
mv "$root"/bin/{perl,find,chgrp,chmod} "$root/usr/bin"
ln -s /bin/busybox "$root/usr/bin/logger"
ln -s udevadm "$root/bin/systemd-udevd"
cp "$TOP"/udev/*.rules "$root/etc/udev/rules.d"
# This is how logind and plymouth learn of a screen.
need_guest_package systemd
find "$CACHE/packages/systemd-$DEBIAN_ARCH" -name 71-seat.rules -exec cp {} "$root/etc/udev/rules.d" \;

# example LANGUAGE: that block of the manual's monitored sign.
example() {
	sed -n "/^.. code-block:: $1\$/,/^[A-Z]/ s/^   //p" "$TOP/Documentation/leds/stp/detection.rst"
}
mkdir -p "$root/usr/local/bin"
example text >"$root/91-sign.rules"
example sh >"$root/usr/local/bin/sign-alarm"
chmod +x "$root/usr/local/bin/sign-alarm"

# The guest's TAP is this script's.
in_guest --exact --files "$root" "$KERNEL" "ONLY='${ONLY:-}' CHIPS=${CHIPS:-} boots/udev.sh"
