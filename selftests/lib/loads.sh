# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# Loads and measurements that the timing tests share with the benchmark. They need an exact clock.

blink_60_hz() {
	put timer "$LED-1/trigger"
	put 8 "$LED-1/delay_on"
	put 9 "$LED-1/delay_off"
}

flood_led_1() {
	put stp-model "$LED-1/trigger"
	put 50 "$MODELS/flood_us"
}

modulate_8() {
	put_levels 0 1 2 4 8 16 32 64 128
}

refresh_always() {
	put 1 "$DEVICE/refresh_interval_ms"
}

# light_at DIMMER: into $value, the light of output 0 in ten thousandths of its due.
light_at() {
	put "$1" "$DIMMER/brightness"
	usleep 20000
	reset_model
	usleep 700000
	time_lit 0
	value=$((lit_ns * 2550000 / $1 / elapsed_ns))
}

# Not /proc/uptime, whose steps of 10 ms are 3 % of the work below.
uptime_us() {
	value=$(awk '/^now at/ { printf "%.0f", $3 / 1000; exit }' /proc/timer_list)
}

# Into $value: how long a fixed piece of work takes.
spin_ms() {
	local start turns=0

	uptime_us
	start=$value
	while [ $((turns += 1)) -lt 20000 ]; do :; done
	uptime_us
	value=$(((value - start) / 1000))
}

# slowdown_by_chains COUNT LOAD DELAY: into $value, that time in percent of an idle machine's.
# The chains are bit-banged, and each GPIO write takes DELAY microseconds.
slowdown_by_chains() {
	local chain idle chains

	chains=$(seq 0 $(($1 - 1)))
	for chain in $chains; do
		describe id="$chain" bus=gpio props="max-brightness = <255>;"
	done >/tmp/nodes
	load_nodes /tmp/nodes
	spin_ms
	idle=$value

	for chain in $chains; do
		describe id="$chain" bus=gpio >/dev/null
		put "$3" "$MODEL/gpio_delay_us"
		unbind
		bind
		$2
	done
	for chain in $chains; do
		put 1 "$MODELS/chain-$chain/reset"
	done
	spin_ms
	value=$((value * 100 / idle))
}

# in_background COMMAND...: a program that never ends by itself, until the case does.
in_background() {
	"$@" &
	echo $! >>/tmp/background
}

stop_background() {
	[ -s /tmp/background ] || return 0
	# shellcheck disable=SC2046
	{ kill $(cat /tmp/background) && wait $(cat /tmp/background); } 2>/dev/null
	rm /tmp/background
}

# The kernel takes its time to free what an earlier board has left, and keeps interrupts off for
# up to 60 us as it hands those pages back. This lets that pass.
let_memory_settle() {
	sleep 20
}

# For a second, a timer notes how late it is let in. No process begins or ends meanwhile, as that
# would have the kernel hand back pages too.
expect_prompt_interrupts() {
	[ -p /tmp/silence ] || mkfifo /tmp/silence
	put 23 "$MODELS/flood_us"
	# shellcheck disable=SC3045 # busybox has it
	read -r -t 1 _ <>/tmp/silence
	put 0 "$MODELS/flood_us"
	get "$MODELS/flood_late_ns"
	expect_between "the longest wait of an interrupt" "$value" 1 25000
}

# time_us COMMAND...: into $value, how long it takes.
time_us() {
	local start

	uptime_us
	start=$value
	"$@"
	uptime_us
	value=$((value - start))
}

# light_of CELL FULL-CELL: into $value, in hundredths of a level, since the model's reset.
light_of() {
	value=$(awk -v cell="$1" -v full="$2" '{ lit[$1] = $2 }
		END { printf "%.0f", lit[cell] * 25500 / lit[full] }' "$MODEL/times") ||
		fail "cell $2 had no light"
}
