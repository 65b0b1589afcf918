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

# The worst of a part's figures under its loads.
function panel(key, part, load) {
	if (!(key in panel_seen))
		panels[panel_seen[key] = ++nr_panels] = key
	if ($2 == "refused")
		return
	if ($7 > ghost[key, part])
		ghost[key, part] = $7
	if ($9 > spread[key, part])
		spread[key, part] = $9
	if ($13 > worst_error[key, part])
		worst_error[key, part] = $13
	if (load != "none")
		return
	measured[key, part] = 1
	share[key, part] = $8
	hz[key, part] = part == "levels" ? $11 : $10
	real[key, part] = $12
	idle_error[key, part] = $13
	cpu[key, part] = $14
}

function cell(format, key, part, value) {
	if ((key, part) in measured)
		printf format, value
	else
		printf "%" int(substr(format, 2, 1)) "s", "-"
}

function panel_row(key, names, part) {
	split(key, names, " ")
	if (names[1] != last_size) {
		last_size = names[1]
		printf "\n%-22s%-32s%-20s%-13s%s\n", "Panel " last_size, "| on/off", " | peer, FIFO",
			"| peer", "| levels"
		printf "%-22s%s%s%s%s\n", "rows/bus/OE", "| ghost  share  apart   Hz   CPU",
			" | apart   CPU ratio", "| apart   CPU", "| ghost real error  busy  share   Hz   CPU"
	}
	printf "%-22s", names[2]
	part = "on-off"
	cell("%7d", key, part, ghost[key, part])
	cell("%7.2f", key, part, share[key, part] / 1e4)
	cell("%7.2f", key, part, spread[key, part] / 100)
	cell("%5d", key, part, hz[key, part])
	cell("%6.2f", key, part, cpu[key, part] / 100)
	cell("%8.2f", key, "fifo", spread[key, "fifo"] / 100)
	cell("%6.2f", key, "fifo", cpu[key, "fifo"] / 100)
	if ((key, part) in measured && cpu[key, "fifo"] > 0)
		printf "%6.2f", cpu[key, part] / cpu[key, "fifo"]
	else
		printf "%6s", "-"
	cell("%7.2f", key, "normal", spread[key, "normal"] / 100)
	cell("%6.2f", key, "normal", cpu[key, "normal"] / 100)
	part = "levels"
	cell("%7d", key, part, ghost[key, part])
	cell("%5d", key, part, real[key, part])
	cell("%6.1f", key, part, idle_error[key, part] / 100)
	cell("%6.1f", key, part, worst_error[key, part] / 100)
	cell("%7.2f", key, part, share[key, part] / 1e4)
	cell("%5d", key, part, hz[key, part])
	cell("%6.2f", key, part, cpu[key, part] / 100)
	print ""
}

$1 != "bench" { next }

$2 == "panel" || $2 == "refused" {
	panel($3 " " $4, $5, $6)
	if ($2 == "refused")
		refusals = refusals substr($0, 7) "\n"
	next
}

$2 == "peer-levels" {
	sub(/^bench peer-levels */, "")
	peer_levels = $0
	next
}

$2 == "scan" {
	figures = sprintf("%16.2f %14.2f", $3 / 1e6, $4 / 100)
	sub(/^bench scan [^ ]* [^ ]* /, "")
	scans = scans sprintf("  %-42s%s\n", $0, figures)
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
	for (i = 1; i <= nr_panels; i++)
		panel_row(panels[i])
	if (nr_panels)
		printf "%s%s\n%s\n%s\n", refusals,
			"Ghost is in ns, share and CPU in %, and errors in 255ths. Apart is the % between the",
			"brightest and the dimmest row. It, ghost and busy are the worst under any load.",
			"Ratio is the driver's CPU over that of the peer with SCHED_FIFO."
	if (scans)
		printf "\n%-44s%16s %14s\n%s", "A scan each second", "longest dark, ms", "light lost, %", scans
	if (!lengths)
		exit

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
