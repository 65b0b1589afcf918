# SPDX-License-Identifier: GPL-2.0
"""Saves files, and puts an overlay on a Raspberry Pi's boot partition and into config.txt."""

from __future__ import annotations

import contextlib
import errno
import itertools
import os
import re
import shutil
import subprocess
from pathlib import Path

from .design import Refusal

# Where both exist, the second has only a note that points to the first.
BOOT_FOLDERS = (Path("/boot/firmware"), Path("/boot"))
PI5_FILTER = r"\[(pi5|pi500|cm5)\]"
OLDER_FILTER = r"\[(pi[0-4]|pi0w|pi02|pi3\+|pi400|cm[0-4][+s]?)\]"


class Config:
    """config.txt, in which a line such as [pi4] restricts all that follows, until [all]."""

    def __init__(self, content: bytes) -> None:
        self.lines = content.splitlines(keepends=True)
        self.words = [line.decode("latin-1").split("#")[0].strip() for line in self.lines]
        # What restricts each line, and the end of the file.
        self.filters: list[list[str]] = [[]]
        for word in self.words:
            filters = self.filters[-1]
            if word.lower() == "[all]":
                filters = []
            elif word.startswith(("[", "include ")):
                # An included file may end in a filter of its own.
                filters = [*filters, word]
            self.filters.append(filters)

    def find(self, pattern: str) -> list[int]:
        return [n for n, word in enumerate(self.words) if re.fullmatch(pattern, word)]

    def may_apply(self, n: int, pi5: bool) -> bool:
        """Of several filters for a model, the last one counts."""
        filters = [word.lower() for word in self.filters[n]]
        models = [word for word in filters if re.fullmatch(f"{PI5_FILTER}|{OLDER_FILTER}", word)]
        fits = not models or re.fullmatch(PI5_FILTER if pi5 else OLDER_FILTER, models[-1])
        return bool(fits) and "[none]" not in filters

    def is_free(self, n: int) -> bool:
        """Whether a dtoverlay before line n is for all boards, and takes no other's dtparam."""
        if self.filters[n]:
            return False
        for word, filters in zip(self.words[n:], self.filters[n:]):
            if word.startswith(("dtparam", "include ")):
                return False
            if word.startswith("dtoverlay") and not filters:
                break
        return True

    def with_line(self, line: str) -> bytes:
        ending = b"\r\n" if any(old.endswith(b"\r\n") for old in self.lines) else b"\n"
        lines, new = list(self.lines), [line.encode() + ending]
        place = max(filter(self.is_free, range(len(lines) + 1)), default=None)
        if place is None:
            place, new = len(lines), [b"[all]" + ending, *new]
        # A comment stays with the line below it.
        while 0 < place < len(lines) and lines[place - 1].startswith(b"#"):
            place -= 1
        if place and not lines[place - 1].endswith((b"\n", b"\r")):
            lines[place - 1] += ending
        return b"".join(lines[:place] + new + lines[place:])


def compile_overlay(source: str) -> bytes:
    try:
        dtc = subprocess.run(["dtc", "-q", "-@", "-I", "dts", "-O", "dtb"], input=source.encode(),
                             capture_output=True, check=False)
    except FileNotFoundError:
        raise Refusal("this needs dtc, from the package device-tree-compiler") from None
    if dtc.returncode:
        raise Refusal(f"dtc failed: {dtc.stderr.decode(errors='replace').strip()}")
    return dtc.stdout


def write_files(files: dict[Path, bytes]) -> None:
    """Replaces them in this order, but none of them until all are on the disk."""
    staged = {path: path.with_name(path.name + ".leds-stp-new") for path in files}
    try:
        for path, content in files.items():
            with open(staged[path], "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            # A new file has no mode to keep, and FAT has no modes.
            with contextlib.suppress(OSError):
                shutil.copymode(path, staged[path])
        for path in files:
            staged[path].replace(path)
    except OSError as error:
        advice = {errno.EACCES: "run this with sudo", errno.EROFS: "mount it for writing",
                  errno.ENOSPC: "make room there"}.get(error.errno or 0, "mend that")
        raise Refusal(f"cannot write {path}: {error.strerror}; {advice}, and try again") from None
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def backup_of(path: Path) -> Path:
    """A name that replaces no other backup."""
    names = (path.with_name(f"{path.name}.bak{n or ''}") for n in itertools.count())
    return next(name for name in names
                if not name.exists() or name.read_bytes() == path.read_bytes())


def save(wanted: dict[Path, bytes]) -> list[str]:
    """Writes the files that differ, keeps what they had, and returns what it did."""
    files, report = {}, []
    for path, content in wanted.items():
        if not path.exists():
            report.append(f"Wrote {path}.")
        elif not path.is_file():
            raise Refusal(f"{path} is not a plain file")
        elif path.read_bytes() != content:
            backup = backup_of(path)
            files[backup] = path.read_bytes()
            report.append(f"Wrote {path}, and kept the old one as {backup.name}.")
        else:
            continue
        files[path.resolve()] = content
    write_files(files)
    return report


def find_boot(folder: Path | None) -> Path:
    folders = [folder] if folder else BOOT_FOLDERS
    for boot in folders:
        if (boot / "config.txt").is_file():
            if not (boot / "overlays").is_dir():
                raise Refusal(f"{boot} has no folder 'overlays'; make it, and try again")
            return boot
    raise Refusal(f"there is no config.txt in {' or '.join(map(str, folders))}; mount the Pi's "
                  "boot partition, and name it with --boot")


def warnings(config: Config, name: str, pi5: bool, uses_pwm: bool) -> list[str]:
    """Of the lines that may get in the overlay's way, which are not ours to change."""
    reasons = {f"dtoverlay *= *(?!{name}([,:].*)?$)leds-stp.*":
               "remove it, unless it is for another chain on other pins"}
    if uses_pwm and not pi5:
        reasons[r"dtparam *= *(.*,)?audio(=(on|true|yes|1))?(,.*)?"] = \
            "remove it, as the headphone output takes the dimmer's PWM"
    return [f"Line {n + 1} of config.txt is '{config.words[n]}': {reason}."
            for pattern, reason in reasons.items() for n in config.find(pattern)
            if config.may_apply(n, pi5)]


def install(source: str, folder: Path | None, name: str, pi5: bool, uses_pwm: bool) -> list[str]:
    """Returns what there is to tell."""
    boot = find_boot(folder)
    config_file, overlay = boot / "config.txt", boot / "overlays" / f"{name}.dtbo"
    config = Config(config_file.read_bytes())
    for n in config.find("(os|overlay)_prefix *=.+"):
        if config.may_apply(n, pi5):
            raise Refusal(f"config.txt has '{config.words[n]}', so the overlays may be elsewhere; "
                          "write the source with -o, and install it by hand")

    line = f"dtoverlay={name}"
    wanted, report = {overlay: compile_overlay(source)}, []
    present = [n for n in config.find(f"dtoverlay *= *{name}([,:].*)?") if config.may_apply(n, pi5)]
    if not present:
        wanted[config_file] = config.with_line(line)
        config = Config(wanted[config_file])
    elif all(config.filters[n] for n in present):
        report.append(f"config.txt has '{line}' only after {config.filters[present[0]][-1]}: "
                      "see that this applies to your board.")

    done = save(wanted)
    if config_file in wanted:
        done.append(f"It has gained the line '{line}'.")
    os.sync()
    report += done or ["This overlay is installed already."]
    report += warnings(config, name, pi5, uses_pwm)
    return [*report, "Reboot, and then run: sudo leds-stp-check --walk"]
