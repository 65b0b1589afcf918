# SPDX-License-Identifier: GPL-2.0
"""Stands in for a few of the SoC's registers, through QEMU's debugger socket."""

import re
import socket
from collections.abc import Callable


class Debugger:
    def __init__(self, path: str, reads: list[int], writes: list[int]) -> None:
        """Stops the guest at every read or write of these virtual addresses from now on."""
        self.arm64 = max(reads + writes) >= 1 << 32
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(10)
        # QEMU stops the guest when a debugger connects.
        self.socket.connect(path)
        self.ask("?")
        for address in reads + writes:
            self.ask(f"Z{3 if address in reads else 2},{address:x},4")
        self.send("c")

    def send(self, text: str) -> None:
        self.socket.sendall(f"${text}#{sum(text.encode()) % 256:02x}".encode())
        assert self.socket.recv(1) == b"+", f"QEMU did not take {text}"

    def receive(self) -> str:
        data = b""
        while not (packet := re.search(rb"\$(.*)#..", data)):
            more = self.socket.recv(4096)
            if not more:
                raise EOFError
            data += more
        return packet[1].decode()

    def ask(self, text: str) -> str:
        self.send(text)
        answer = self.receive()
        assert answer and not answer.startswith("E"), f"QEMU refused {text}"
        return answer

    def get(self, request: str) -> int:
        return int.from_bytes(bytes.fromhex(self.ask(request)), "little")

    def set_register(self, number: int, value: int) -> None:
        self.ask(f"P{number:x}={value.to_bytes(8 if self.arm64 else 4, 'little').hex()}")

    def serve(self, read: Callable[[int], int], write: Callable[[int, int], None]) -> None:
        """Carries out the load or store that the guest has stopped before, and lets it go on."""
        stop = re.match(r"T05thread:(\w+);(r?)watch:(\w+)", self.receive())
        if not stop:
            raise EOFError
        self.ask(f"Hg{stop[1]}")
        address = int(stop[3], 16)
        pc_number = 32 if self.arm64 else 15
        pc = self.get(f"p{pc_number:x}")
        instruction = self.get(f"m{pc:x},4")
        operand = instruction & 31 if self.arm64 else instruction >> 12 & 15
        if stop[2]:
            self.set_register(operand, read(self.get(f"m{address:x},4")))
        else:
            write(address, self.get(f"p{operand:x}"))
        self.set_register(pc_number, pc + 4)
        self.send("c")
