#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""main.py DRIVER OUTPUT RECIPE...: writes the driver as it is after each patch, to OUTPUT/NAME.

The recipes are in the order of the series. The last patch ends with DRIVER as
it stands, and each earlier stage is the next without what that one brings.
"""

from __future__ import annotations

import re
import shutil
import sys
from pathlib import Path

import functions
import items
import options
import recipe
import unused
from expressions import MISSING
from text import CutError, tidy, words_of

UNCUT = ("Kconfig", "compat.h")


def undo_hunk(files: dict[str, str], before: str, after: str) -> None:
    places = [name for name, text in files.items() for _ in range(text.count(after))]
    if len(places) != 1:
        raise CutError(f"this stands {len(places)} times in the driver, and not once:\n{after}")
    files[places[0]] = files[places[0]].replace(after, before)


def check_names(patch: recipe.Recipe, files: dict[str, str]) -> None:
    for module, names in patch.names.items():
        text = "".join(text for name, text in files.items() if module in ("", Path(name).stem))
        used = set().union(*(item.names() for item in items.parse(text))) | words_of(text)
        if missing := sorted(names.keys() - used):
            raise CutError(f"{module or 'the driver'} has no {', '.join(missing)}")


def parse_sources(files: dict[str, str]) -> items.Sources:
    """A file that the Makefile does not build is none of the driver's."""
    objects = files["Makefile"].split()
    return {name: items.parse(text) for name, text in files.items()
            if name.endswith(".h") and name not in UNCUT or f"{name[:-1]}o" in objects}


def undo(patch: recipe.Recipe, after: dict[str, str]) -> dict[str, str]:
    """Returns the driver's files by name, as they are before a patch."""
    files = {name: text for name, text in after.items() if name not in patch.added}
    check_names(patch, files)
    for hunk in patch.hunks:
        undo_hunk(files, *hunk)
    for old, new in patch.renames:
        files = {name: text.replace(new, old) for name, text in files.items()}
    files.update({path.name: path.read_text() for path in patch.replaced})
    for option in patch.options:
        files = {name: options.from_source(text, option) for name, text in files.items()}
        files["Kconfig"] = options.from_kconfig(files["Kconfig"], option)
        files["Makefile"] = options.from_makefile(files["Makefile"], option)

    whole, sources = parse_sources(after), parse_sources(files)
    sources = functions.fold_all(sources, {name: patch.constants_in(name) for name in sources},
                                 {item for name in whole for item in whole[name]
                                  if not is_stub(item, after[name], patch)})
    sources = unused.remove(sources, whole)
    if calls := re.findall(f".*{MISSING}.*", items.all_code(sources)):
        raise CutError("\n".join(["these calls lack an argument:", *calls]))

    return {**{name: files[name] for name in UNCUT if name in files},
            "Makefile": options.keep_objects(files["Makefile"], set(sources)),
            **{name: tidy(items.text_of(source), after[name]) for name, source in sources.items()}}


def is_stub(item: items.Item, text: str, patch: recipe.Recipe) -> bool:
    return any(f"#ifdef CONFIG_{option}\n" in text for option in patch.options) and \
        item.code in text.partition("\n#else\n")[2]


def write(files: dict[str, str], driver: Path, stage: Path) -> None:
    stage.mkdir(parents=True)
    for name, text in files.items():
        (stage / name).write_text(text)
    for folder in driver.iterdir():
        if f"{folder.name}/" in files["Makefile"].split():
            shutil.copytree(folder, stage / folder.name)


def main(driver: Path, output: Path, recipes: list[Path]) -> None:
    files = {path.name: path.read_text() for path in sorted(driver.iterdir()) if path.is_file()}
    for path in reversed(recipes[1:]):
        write(files, driver, output / path.stem)
        try:
            files = undo(recipe.read(path), files)
        except CutError as error:
            sys.exit(f"error: {path}: {error}")

    if left := re.findall(r"(?m)^config (LEDS_STP_\w+)", files["Kconfig"]):
        sys.exit(f"error: no recipe has the option {left[0]}")
    write(files, driver, output / recipes[0].stem)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), [Path(it) for it in sys.argv[3:]])
