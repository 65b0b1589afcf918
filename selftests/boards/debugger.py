# SPDX-License-Identifier: GPL-2.0
"""Changes what the guest reads from one register, through QEMU's debugger socket."""

import re
import socket
from collections.abc import Callable


class Debugger:
    def __init__(self, path: str, address: int) -> None:
        """Stops the guest at every read of this virtual address from now on."""
        self.address = address
        self.arm64 = address >= 1 << 32
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(10)
        # QEMU stops the guest when a debugger connects.
        self.socket.connect(path)
        self.ask("?")
        self.ask(f"Z3,{address:x},4")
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

    def serve_read(self, correct: Callable[[int], int]) -> None:
        """Carries out the load that the guest has stopped before, and lets it go on."""
        stop = re.match(r"T05thread:(\w+);rwatch", self.receive())
        if not stop:
            raise EOFError
        self.ask(f"Hg{stop[1]}")
        pc_number = 32 if self.arm64 else 15
        pc = self.get(f"p{pc_number:x}")
        load = self.get(f"m{pc:x},4")
        target = load & 31 if self.arm64 else load >> 12 & 15
        self.set_register(target, correct(self.get(f"m{self.address:x},4")))
        self.set_register(pc_number, pc + 4)
        self.send("c")
