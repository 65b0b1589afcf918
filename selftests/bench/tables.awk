# SPDX-License-Identifier: GPL-2.0
# Turns the guest's "bench WHAT OUTPUTS WHO FIGURE..." lines into tables.

function row(title, ours, peers, count, time, peer_time) {
	time = figure[ours, count, "stp"] / 1000
	peer_time = figure[peers, count, "peer"] / 1000
	printf "  %-26s %10.2f", title, time
	printf peer_time ? " %10.2f %8.2f" : "          -        -", peer_time, peer_time / time
	if (ours != "gpio")
		printf " %6d %6s", transfers[ours, count, "stp"],
			peer_time ? transfers[peers, count, "peer"] : "-"
	print ""
}

function frames(count, rate) {
	printf "\n%-28s %10s %10s %8s %13s\n", count " outputs", "ours, us", "peer, us", "ratio",
		"transfers"
	row("one LED", "one", "one", count)
	row("every brightness file", "each", "each", count)
	if (("slow", count, "stp") in figure)
		row("the same at 250 MHz", "slow", "slow", count)
	row("the same from a shell", "shell", "shell", count)
	row("all through outputs", "mask", "each", count)
	row("one shared trigger", "trigger", "trigger", count)
	row("one GPIO line", "line", "line", count)
	row("one frame on GPIOs", "gpio", "gpio", count)

	rate = transfers["stream", count, "stp"] * 1e9 / figure["stream", count, "stp"]
	printf "  %-26s %10d frames/s, %.0f %% of the wire's limit\n", "sustained through outputs",
		rate, rate * count / 1e5
	printf "  %-26s %10d %10d\n", "bytes per LED", figure["memory", count, "stp"] * 1024 / count,
		figure["memory", count, "peer"] * 1024 / count
	printf "  %-26s %10.1f\n", "probe, ms", figure["probe", count, "stp"] / 1000
}

$1 != "bench" { next }

$2 == "peer-levels" {
	sub(/^bench peer-levels */, "")
	peer_levels = $0
	next
}

$2 == "load" {
	sub(/^bench load/, " ")
	loads = loads $0 "\n"
	next
}

$2 == "levels" && $4 ~ /idle/ {
	idle = sprintf("%7d %4d %5s %7d %7.2f %8d %8d %7.2f", $3, $10, substr($4, 1, length($4) - 5),
		$6, $5 / 1000, $7, $8, $9 / 100)
	next
}

$2 == "levels" {
	levels = levels sprintf("%s %11.2f\n", idle, $5 / 1000)
	next
}

{
	if (!($3 in seen))
		counts[seen[$3] = ++lengths] = $3
	figure[$2, $3, $4] = $5
	transfers[$2, $3, $4] = $6
}

END {
	for (i = 1; i <= lengths; i++)
		frames(counts[i])

	printf "\nLevels, each output at its own (errors in 255ths)\n"
	printf "%7s %4s %5s %7s %7s %8s %8s %7s %11s\n", "outputs", "MHz", "LE", "rising", "error",
		"Hz", "outer Hz", "CPU %", "busy error"
	printf "%s", levels
	print "pwm-gpio on gpio-74x164: " (peer_levels ? "refused, " peer_levels : "it binds")
	if (loads)
		printf "\nUnder load\n%s", loads
}
