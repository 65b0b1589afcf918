# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# Consumers whose devices are older than the chain's, and whose drivers load after it.

# board_with_late_consumers [NAME=VALUE...] leds=NODES: leds-gpio has line 8 on, and the
# active-low line 9 too. The model's consumer has line 10 and the retained LED 11 on.
board_with_late_consumers() {
	local setting others='' device

	for setting; do
		case $setting in leds=*) others=${setting#leds=} ;; esac
	done

	# load_nodes probes no device with a dot in its name. post-init-providers keeps the
	# kernel from ordering the two, as fw_devlink=off would.
	board "$@" lines=yes \
		leds="$others lamp: $(led_node 11 'retain-state-suspended;
			retain-state-shutdown;')" \
		nodes='leds.late { compatible = "gpio-leds";
				led-8 { gpios = <&chain0 8 0>; default-state = "on"; };
				led-9 { gpios = <&chain0 9 1>; default-state = "on"; }; };
			consumer.late { compatible = "test,consumer";
				power-gpios = <&chain0 10 0>; leds = <&lamp>;
				post-init-providers = <&chain0>, <&lamp>; };'
	for device in leds.late consumer.late; do
		put $device "$PLATFORM/drivers_probe"
		[ -e "$PLATFORM/devices/$device/driver" ] || fail "$device did not bind"
	done
}

# Without a device link, nothing keeps them from outliving the chain.
unbind_late_consumers() {
	local device

	for device in leds.late consumer.late; do
		[ ! -e "$PLATFORM/devices/$device/driver" ] ||
			echo $device >"$PLATFORM/devices/$device/driver/unbind"
	done
}
