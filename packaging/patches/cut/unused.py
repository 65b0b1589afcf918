# SPDX-License-Identifier: GPL-2.0
"""Removes what nothing refers to any more: items, fields, includes and whole files."""

from __future__ import annotations

import re

from declarations import drop_initializers, drop_member
from items import Item, Sources, all_code, without
from text import code_of

# What a kernel header is included for, where that is not its own name.
PURPOSES = {
    "cleanup": "guard",
    "delay": "delay|sleep",
    "device": "dev",
    "kernel": "system_state",
    "led-class-multicolor": "_mc",
    "math64": "div",
    "minmax": r"\b(min|max|clamp)(3|_t|_not_zero)?\(",
    "of": r"\b(to_|is_)?of_",
    "percpu": "_cpu",
    "pinctrl/pinconf-generic": "pinconf",
    "pm": "_pm_",
    "property": "fwnode|property|match_data",
    "sched": "TASK_|sched",
    "slab": r"\bkv?(free|[zcm]alloc)",
    "string": r"\b(str|mem)[a-z]+\(",
    "workqueue": "_work",
}


def remove_items(sources: Sources) -> Sources:
    """What main.c does not reach goes, and so does a file in which nothing is reached."""
    waiting = {item: item.names() for items in sources.values() for item in items}
    used: set[str] = set()
    while reached := [item for item, names in waiting.items() if not names or names & used]:
        for item in reached:
            used |= item.uses()
            del waiting[item]

    return {file: without(items, list(waiting)) for file, items in sources.items()
            if file == "main.c" or any(item.names() & used for item in items)}


def members_used(sources: Sources) -> set[str]:
    """Filling in a table is no use of a field. Macros take one as their last argument."""
    code = re.sub(r"struct stp_\w+ \w+ = {[^}]*}", "", all_code(sources))
    return set(re.findall(r"(?:->|\.|, (?=\w+[.)])|struct_size\([^,]*, )(\w+)", code))


def remove_member(item: Item, member: str) -> Item:
    if re.match(r"static const struct stp_\w+ \w+ = {", item.code):
        return Item(item.lead, drop_initializers(item.code, member))
    return Item(*drop_member(item.lead, item.code, member))


def is_needless(item: Item, before: str, after: str, sources: Sources, whole: Sources) -> bool:
    """Whether an include, or a struct's name declared ahead, has lost its use in a file."""
    if match := re.fullmatch(r'#include "(.*)"', item.code):
        if match[1] not in sources:
            return match[1] in whole
        names = set().union(*(it.names() for it in whole.get(match[1], [])))
        purpose = rf"\b({'|'.join(names)})\b"
    elif match := re.fullmatch(r"#include <linux/(.*)\.h>", item.code):
        purpose = PURPOSES.get(match[1], match[1].split("/")[0])
    elif re.fullmatch(r"struct \w+;", item.code):
        purpose = rf"{item.code[:-1]} "
    else:
        return False
    return bool(re.search(purpose, before)) and not re.search(purpose, after)


def remove_mentions(file: str, sources: Sources, whole: Sources) -> list[Item]:
    before, after = (code_of("\n".join(it.code for it in items[file] if it.code[:2] != "#i"))
                     for items in (whole, sources))
    return without(sources[file],
                   [it for it in sources[file] if is_needless(it, before, after, sources, whole)])


def remove(sources: Sources, whole: Sources) -> Sources:
    """The arguments are what is left of the driver, and what it was before the cut."""
    once_used = members_used(whole)
    previous = None
    while sources != previous:
        previous = sources
        sources = remove_items(sources)
        for member in sorted(once_used - members_used(sources)):
            sources = {file: [remove_member(it, member) for it in items]
                       for file, items in sources.items()}
    return {file: remove_mentions(file, sources, whole) for file in sources}
