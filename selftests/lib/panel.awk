# SPDX-License-Identifier: GPL-2.0
# Reads a picture and then the model's "times", and prints the figures of judge_passes in panel.sh.

NR == FNR {
	level[$1] = $2
	next
}

level[$1] == 0 { ghost += $2 }

level[$1] > 0 {
	elapsed = $3
	wanted = level[$1]
	share = $2 / elapsed
	if (!cells[wanted]++ || share < least[wanted])
		least[wanted] = share
	if (share > most[wanted])
		most[wanted] = share
	cycle = $4 < 2 ? elapsed : $5
	if (cycle > longest)
		longest = cycle
}

function abs(x) {
	return x < 0 ? -x : x
}

END {
	full = (least[255] + most[255]) / 2
	if (!full) {
		print "no cell at 255 had any light"
		exit 1
	}

	real = 1
	for (wanted = 1; wanted <= 255; wanted++) {
		if (!cells[wanted])
			continue
		low = least[wanted] * 255 / full
		high = most[wanted] * 255 / full
		if (abs(low - wanted) > error)
			error = abs(low - wanted)
		if (abs(high - wanted) > error)
			error = abs(high - wanted)
		# Steps closer than half a level are the same level.
		real += low > below + 0.5
		backwards += high < below - 0.5
		if (high > below)
			below = high
	}

	printf "ghost_ns=%.0f dimmest=%.0f brightest=%.0f spread=%.0f error=%.0f real_levels=%d ",
		ghost, least[255] * 1e6, most[255] * 1e6, (1 - least[255] / most[255]) * 1e4,
		error * 100, real
	printf "backwards=%d refresh_hz=%.0f slowest_hz=%.0f\n", backwards, passes * 1e9 / elapsed,
		1e9 / longest
}
