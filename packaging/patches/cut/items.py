# SPDX-License-Identifier: GPL-2.0
"""A source file as a list of items: its functions, types, variables and directives."""

from __future__ import annotations

import re
from typing import Dict, List, NamedTuple

from text import code_of, outline, statements_of, words_of

# What the kernel's macros declare, and what they refer to, given their first argument.
MACROS = {
    r"DEVICE_ATTR_\w+": ("dev_attr_{0}", "{0}_show {0}_store"),
    r"BIN_ATTR_\w+": ("bin_attr_{0}", "{0}_read {0}_write"),
    r"ATTRIBUTE_GROUPS": ("{0}_groups", "{0}_attrs"),
    r"DEFINE_SHOW_ATTRIBUTE": ("{0}_fops", "{0}_show"),
}


class Item(NamedTuple):
    """The code, and as its lead the blank lines and comments above it."""

    lead: str
    code: str

    def through_macro(self, which: int) -> set[str]:
        for macro, names in MACROS.items():
            if match := re.match(rf"[\w ]*\b{macro}\((\w+)", self.code):
                return set(names[which].format(match[1]).split())
        return set()

    def names(self) -> set[str]:
        """Returns what it declares, or nothing if it has to stay in any case."""
        if names := self.through_macro(0):
            return names
        if self.code.startswith("enum") and " {" in self.code:
            return words_of(self.code) - {"enum"}
        match = (re.match(r"#define (STP_\w+|stp_\w+)", self.code)
                 or re.match(r"(?:static DEFINE_PER_CPU\([^,]*, |struct (?=\w+ {))(\w+)", self.code)
                 or re.match(r"(?!struct \w+;)\w[\w\s*]*?[\s*](\w+)(?: __read_mostly)?"
                             r"(?:[(\[;]| =)", outline(self.code)))
        return {match[1]} if match else set()

    def uses(self) -> set[str]:
        """Declaring a struct's name ahead is no use of it."""
        if re.fullmatch(r"struct \w+;", self.code):
            return set()
        return words_of(self.code) | self.through_macro(1)

    def function(self) -> re.Match[str] | None:
        """If it defines one: what it returns, its name, its parameters and its body."""
        return re.fullmatch(r"(\w[\w\s*]*?[\s*])(\w+)\(([^(){};]*)\)"
                            r"(?:\s+__\w+\(.*\))?\s{([\s\S]*)}", self.code)


# By the name of the file.
Sources = Dict[str, List[Item]]


def parse(text: str) -> list[Item]:
    """A comment that has a blank line after it is an item by itself."""
    items = []
    for lead, code in statements_of(text):
        if "*/\n\n" in lead:
            comment, lead = lead.rsplit("*/\n\n", 1)
            items.append(Item("\n" * comment.startswith("\n"), comment.lstrip("\n") + "*/"))
            lead = "\n" + lead
        items.append(Item(lead, code))
    return items


def text_of(items: list[Item]) -> str:
    return "".join(f"{lead}{code}\n" for lead, code in items)


def all_code(sources: Sources) -> str:
    return code_of("\n".join(item.code for items in sources.values() for item in items))


def without(items: list[Item], gone: list[Item]) -> list[Item]:
    """Functions that stand in a row share the comment above the first."""
    kept, left = [], ""
    for item in items:
        if item not in gone:
            kept.append(Item(item.lead or left, item.code) if item.lead.startswith("\n")
                        else Item(left[:1] + item.lead if item.lead else left, item.code))
            left = ""
        elif item.lead:
            left = item.lead if "(" in item.code and item.code[0] != "#" else "\n"
            left = left if item.lead.startswith("\n") else ""
    return kept
