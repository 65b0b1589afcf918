# SPDX-License-Identifier: GPL-2.0
"""Takes apart and lays out C that follows the kernel's coding style."""

from __future__ import annotations

import re
from typing import Iterator

WIDTH = 100
NOT_CODE = r"""/\*[\s\S]*?\*/|//.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'"""


class CutError(Exception):
    """A recipe no longer fits the driver."""


def code_of(text: str) -> str:
    """Returns the text with NULs in place of its comments and strings."""
    return re.sub(NOT_CODE, lambda match: "\0" * len(match[0]), text)


def words_of(text: str) -> set[str]:
    return set(re.findall(r"\w+", code_of(text)))


def count(word: str, text: str) -> int:
    """Counts the uses of a name, but not of a field that is called the same."""
    return len(re.findall(rf"(?<![\w.])(?<!->){word}\b", code_of(text)))


def outline(text: str) -> str:
    """Returns the code with NULs in place of all that is inside brackets."""
    pieces, depth = [], 0
    for piece in re.split(r"([][(){}])", code_of(text)):
        depth -= piece in (")", "]", "}")
        pieces.append("\0" * len(piece) if depth else piece)
        depth += piece in ("(", "[", "{")
    return "".join(pieces)


def split_list(text: str) -> list[str]:
    """Splits at the commas that are outside brackets."""
    return [text[item.start():item.end()].strip() for item in re.finditer("[^,]+", outline(text))]


def one_line(text: str) -> str:
    return re.sub(r"\s*\n\s*", " ", text)


def indent(text: str) -> str:
    return re.sub(r"(?m)^(?=[^#\n])", "\t", text)


def dedent(text: str) -> str:
    return re.sub(r"(?m)^\t", "", text).strip("\n")


def statements_of(block: str) -> Iterator[tuple[str, str]]:
    """Yields what begins at the left margin, each with the blank lines and comments above it."""
    pattern = (r"((?:\n|/\*(?:[^*]|\*(?!/))*\*/\n)*)"
               r"(.+(?:\n+(?:[\t {}]|else\b|#pragma).*|(?<=[*\\])\n.+)*)\n?")
    for statement in re.finditer(pattern, block):
        yield statement[1], statement[2]


def width(line: str) -> int:
    return len(line.expandtabs())


def breaks_of(text: str) -> Iterator[tuple[int, int, int]]:
    """Yields each space that could end a line, its depth, and the column to go on in."""
    columns = [width(re.split(r"(?<=return )|(?<= = )|(?<=\S)$", text.split("\n")[0])[0])]
    for token in re.finditer(r"[()]|(?:,| \|\|| &&| \?| :| \+) ", code_of(text)):
        if token[0] == "(":
            columns.append(width(text[:token.end()].rsplit("\n")[-1]))
        elif token[0] == ")":
            columns.pop()
        else:
            yield token.end() - 1, len(columns), columns[-1]


def wrap(line: str) -> str:
    """Breaks a long line at its outermost operators, and aligns the rest with its bracket."""
    start = 0
    while width(line[start:]) > WIDTH:
        breaks = [it for it in breaks_of(line) if it[0] > start]
        fitting = [it for it in breaks if width(line[start:it[0]]) <= WIDTH] or breaks[:1]
        if not fitting:
            break
        space, _, column = min(fitting, key=lambda it: (it[1], -it[0]))
        line = line[:space] + "\n" + "\t" * (column // 8) + " " * (column % 8) + line[space + 1:]
        start = space + 1
    return line


def tidy(text: str, original: str) -> str:
    """Wraps the lines that are new, and drops the blank lines that cutting has left over."""
    old = set(original.split("\n"))
    text = "\n".join(line if line in old else wrap(line) for line in text.split("\n"))
    text = re.sub(r"\n{3,}", "\n\n", text).replace("{\n\n", "{\n")
    return re.sub(r"\n\n(\t*})", r"\n\1", text).rstrip("\n") + "\n"
