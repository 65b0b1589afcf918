# SPDX-License-Identifier: GPL-2.0
"""Reads what a patch brings, from below the "---" of its message.

Documentation/leds/stp/upstreaming.rst describes the format.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from expressions import ABSENT, Constant
from text import CutError


@dataclass
class Recipe:
    """The names are by module, with "" for all. A hunk is the text before and after the patch."""

    options: list[str] = field(default_factory=list)
    names: dict[str, dict[str, Constant]] = field(default_factory=dict)
    hunks: list[tuple[str, str]] = field(default_factory=list)
    renames: list[tuple[str, str]] = field(default_factory=list)
    replaced: list[Path] = field(default_factory=list)
    added: list[str] = field(default_factory=list)

    def constants_in(self, file: str) -> dict[str, Constant]:
        return {**{f"CONFIG_{option}": ABSENT for option in self.options},
                **self.names.get("", {}), **self.names.get(Path(file).stem, {})}


def side_of(hunk: str, sign: str) -> str:
    return "\n".join(line[1:] for line in hunk.splitlines() if line[0] in (sign, " "))


def read(path: Path) -> Recipe:
    recipe = Recipe()
    text = path.read_text().partition("\n---\n")[2]
    for entry in re.finditer(r"(?m)^(?:(?:[-+ ].*\n)+|[^#\n].*)", text):
        if entry[0][0] in "-+ ":
            recipe.hunks.append((side_of(entry[0], "-"), side_of(entry[0], "+")))
        elif match := re.fullmatch(r"option: (\w+)", entry[0]):
            recipe.options.append(match[1])
        elif match := re.fullmatch(r"renames: (\S+) to (\S+)", entry[0]):
            recipe.renames.append((match[1], match[2]))
        elif match := re.fullmatch(r"replaces: (\S+)", entry[0]):
            recipe.replaced.append(path.parent / match[1])
        elif match := re.fullmatch(r"adds: (.*)", entry[0]):
            recipe.added += match[1].split()
        elif match := re.fullmatch(r"brings(?: to ([\w-]+))?: (.*)", entry[0]):
            for word in match[2].split():
                name, _, value = word.partition("=")
                recipe.names.setdefault(match[1] or "", {})[name] = \
                    Constant(value) if value else ABSENT
        else:
            raise CutError(f"cannot read '{entry[0]}'")
    return recipe
