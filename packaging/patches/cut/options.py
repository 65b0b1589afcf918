# SPDX-License-Identifier: GPL-2.0
"""Takes a Kconfig option out of the Kconfig file, the Makefile and the sources."""

from __future__ import annotations

import re


def from_kconfig(text: str, option: str) -> str:
    return re.sub(rf"\nconfig {option}\n(?:\n*\t.*\n)+", "", text)


def from_makefile(text: str, option: str) -> str:
    return re.sub(rf"(?m)^\S+-\$\(CONFIG_{option}\) .*\n", "", text)


def from_source(text: str, option: str) -> str:
    lines = r"((?:(?!#if|#else|#endif).*\n)*)"
    return re.sub(rf"(?m)^#ifdef CONFIG_{option}\n{lines}(?:#else\n{lines})?#endif\n",
                  lambda block: block[2] or "", text)


def keep_objects(makefile: str, files: set[str]) -> str:
    """Also removes the lists, conditions and headings that then have nothing left in them."""
    text = re.sub(r" (?!leds-stp)([\w-]+)\.o\b",
                  lambda name: name[0] if f"{name[1]}.c" in files else "", makefile)
    text = re.sub(r"(?m)^\S+ \+=\n", "", text)
    text = re.sub(r"(?m)^ifdef \w+\nendif\n", "", text)
    return re.sub(r"\n\n# .*(?=\n\n|\n\Z)", "", text)
