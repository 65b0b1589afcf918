#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""prune.py DIRECTORY OPTION...: makes a copy of the driver what it is before these options arrive.

It takes out the options with their files and conditional blocks, and then
whatever only they used. That works on the text, and relies on the kernel's
coding style. What it does not recognize stays, so a patch may come out larger
than it has to be.
"""

import re
import shutil
import sys
from pathlib import Path

import unused

ARGUMENTS = r"\([^;{}]*\)"


def prune_kconfig(text: str, option: str) -> str:
    return re.sub(rf"\nconfig {option}\n(?:\n*\t.*\n)+", "", text)


def prune_makefile(text: str, option: str) -> str:
    return re.sub(rf"(?m)^\S+-\$\(CONFIG_{option}\) .*\n", "", text)


def tidy_makefile(text: str) -> str:
    """Removes the lists, conditions and headings that have nothing left in them."""
    text = re.sub(r"(?m)^\S+ \+=\n", "", text)
    text = re.sub(r"(?m)^ifdef \w+\nendif\n", "", text)
    return re.sub(r"\n\n# .*(?=\n\n|\n\Z)", "", text)


def prune_blocks(text: str, option: str) -> tuple[str, str]:
    """Returns the text as it is without the option, and the stubs that stand in for it."""
    stubs: list[str] = []
    lines = r"((?:(?!#if|#else|#endif).*\n)*)"

    def keep_else(block: re.Match[str]) -> str:
        stubs.append(block[2] or "")
        return stubs[-1]

    text = re.sub(rf"(?m)^#ifdef CONFIG_{option}\n{lines}(?:#else\n{lines})?#endif\n",
                  keep_else, text)
    text = re.sub(rf"(?m)^\tif \(IS_ENABLED\(CONFIG_{option}\)( &&[^|\n]*)?\) {{\n"
                  r"(\t\t.*\n|\n)*\t}\n", "", text)
    # A result that is no longer set needs no check.
    condition = rf"(?m)^\tif \(IS_ENABLED\(CONFIG_{option}\)\)\n"
    text = re.sub(rf"{condition}\t\tret = .*;\n\tif \(ret\) {{\n(\t\t.*\n)*\t}}\n", "", text)
    text = re.sub(rf"{condition}\t\t\w+\(.*\);\n(?!\telse)", "", text)
    return text, "".join(stubs)


def drop_idle_calls(text: str, stubs: str) -> str:
    """Removes the calls to stubs that do nothing, or that only succeed."""
    for name in re.findall(rf"(\w+){ARGUMENTS}\s*{{\s*}}", stubs):
        call = rf"{name}{ARGUMENTS};\n"
        # The condition may have effects of its own.
        text = re.sub(rf"(?m)^\tif \((\w+\([^()]*\))\)\n\t\t{call}(?!\telse)", r"\t\1;\n", text)
        # Not in an inner block, which could be left with braces around one statement.
        text = re.sub(rf"(?<=[;{{}}\n]\n)\t{call}", "", text)
        text = re.sub(rf"(?<=\n\n)\t/\* .* \*/\n\t{call}", "", text)

    # Only where the function goes on to set ret again, or else that would be unused or unset.
    for name in re.findall(rf"(\w+){ARGUMENTS}\s*{{\s*return 0;\s*}}", stubs):
        text = re.sub(rf"(?<=\n\n)\tret = {name}{ARGUMENTS};\n\tif \(ret\)\n\t\treturn ret;\n\n"
                      r"(?=(?:(?!\bret\b|\n})[\s\S])*\bret = )", "", text)
    return text


def drop_idle_stubs(sources: unused.Sources, stubs: str) -> unused.Sources:
    """Stubs of one line share a paragraph, which would stay as a whole."""
    code = unused.code_of("".join(sources.values()))
    for line, stub in re.findall(r"(?m)^(static inline [^(]*?(\w+)\(.*}\n)", stubs):
        if len(re.findall(rf"\b{stub}\b", code)) == 1:
            sources = {name: text.replace(line, "") for name, text in sources.items()}
    return sources


def tidy_source(text: str) -> str:
    text = re.sub(r"\n{3,}", "\n\n", text)
    text = re.sub(r"{\n\n", "{\n", text)
    return re.sub(r"\n\n(\t*})", r"\n\1", text).rstrip("\n") + "\n"


def main(directory: Path, options: list[str]) -> None:
    kconfig = (directory / "Kconfig").read_text()
    makefile = (directory / "Makefile").read_text()
    whole = {path.name: path.read_text() for path in sorted(directory.glob("*.[ch]"))}
    sources = dict(whole)
    stubs = ""

    for option in options:
        kconfig = prune_kconfig(kconfig, option)
        makefile = prune_makefile(makefile, option)
        for name, text in sources.items():
            sources[name], found = prune_blocks(text, option)
            stubs += found

    sources = {name: drop_idle_calls(text, stubs) for name, text in sources.items()
               if name.endswith(".h") or f"{name[:-1]}o" in makefile.split()}
    sources = unused.remove(drop_idle_stubs(unused.remove(sources, whole), stubs), whole)

    for name in whole:
        if name in sources:
            (directory / name).write_text(tidy_source(sources[name]))
            continue
        (directory / name).unlink()
        if name.endswith(".c"):
            makefile = re.sub(rf" {name[:-2]}\.o\b", "", makefile)
    for path in directory.iterdir():
        if path.is_dir() and f"{path.name}/" not in makefile.split():
            shutil.rmtree(path)

    (directory / "Kconfig").write_text(kconfig)
    (directory / "Makefile").write_text(tidy_makefile(makefile))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
