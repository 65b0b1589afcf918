# SPDX-License-Identifier: GPL-2.0
"""A chain of chips as its pins see it. A trace has no times, so this judges order only."""

from collections import deque

# OE and LE at five rising edges of CLK.
KEYS: dict[tuple[tuple[int, int], ...], str] = {
    ((1, 0), (0, 0), (1, 0), (1, 1), (1, 0)): "enter",
    ((1, 0), (0, 0), (1, 0), (1, 0), (1, 0)): "resume",
}
# In detection mode, this many clocks with OE low load the result.
MEASURING_CLOCKS = 3


class Chain:
    def __init__(self, outputs: int) -> None:
        self.outputs = outputs
        self.mask = (1 << outputs) - 1
        # What the chips power up with must never be seen.
        self.register = self.latch = int("a5" * outputs, 16) & self.mask
        self.le, self.oe = 0, 1
        self.broken = 0
        self.lit = 0
        self.shown: list[int] = []
        self.keys: list[str] = []
        self.edges: deque[tuple[int, int]] = deque(maxlen=5)
        self.clocks_with_oe_low = 0

    def sdo(self) -> int:
        return self.register >> (self.outputs - 1)

    def drive(self, le: int, oe: int) -> None:
        self.le, self.oe = le, oe
        if oe:
            self.clocks_with_oe_low = 0
        self.follow()

    def clock(self, sdi: int) -> int:
        """Takes one rising edge, and returns SDO as it was just before."""
        sdo = self.sdo()
        self.register = (self.register << 1 | sdi) & self.mask

        self.edges.append((self.oe, self.le))
        if key := KEYS.get(tuple(self.edges)):
            self.keys.append(key)
        self.clocks_with_oe_low += not self.oe
        if self.keys[-1:] == ["enter"] and self.clocks_with_oe_low >= MEASURING_CLOCKS:
            self.register = self.latch & ~self.broken

        self.follow()
        return sdo

    def exchange(self, word: int, bits: int) -> int:
        """Clocks a word in, highest bit first, and returns what came out."""
        return sum(self.clock(word >> bit & 1) << bit for bit in reversed(range(bits)))

    def follow(self) -> None:
        if self.le:
            self.latch = self.register
        lit = 0 if self.oe else self.latch
        if lit != self.lit:
            self.lit = lit
            self.shown.append(lit)

    def describe(self, *states: int) -> str:
        """Gives, for example, "[0,17] []"."""
        return " ".join(
            "[" + ",".join(str(n) for n in range(state.bit_length()) if state >> n & 1) + "]"
            for state in states
        )


class Matrix(Chain):
    """A chain as the columns of a panel, with a decoder that always powers one row."""

    def __init__(self, outputs: int) -> None:
        super().__init__(outputs)
        self.row = self.cells = self.changes_in_light = 0

    def pick(self, row: int) -> None:
        self.changes_in_light += row != self.row and self.lit != 0
        self.row = row
        self.follow()

    def follow(self) -> None:
        super().follow()
        self.shown.clear()
        self.cells |= self.lit << self.row * self.outputs
