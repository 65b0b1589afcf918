# SPDX-License-Identifier: GPL-2.0
"""Removes the parts of the driver's text that nothing refers to, for prune.py.

A paragraph is what stands between blank lines outside all braces, such as a
function with its comment. It stays or goes as a whole.
"""

import re

OURS = r"\b(?:stp|STP|to_stp)_\w+"

# Texts by file name.
Sources = dict[str, str]


def code_of(text: str) -> str:
    """Returns the text without its comments and strings."""
    return re.sub(r"""/\*[\s\S]*?\*/|//.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", " ", text)


def paragraphs_of(text: str) -> list[str]:
    paragraphs: list[str] = []
    depth = 0
    for piece in text.split("\n\n"):
        if depth:
            paragraphs[-1] += "\n\n" + piece
        else:
            paragraphs.append(piece)
        code = code_of(paragraphs[-1])
        depth = code.count("{") - code.count("}")
    return paragraphs


def names_of(paragraph: str) -> set[str]:
    """Returns what a paragraph declares, or nothing if it has to stay in any case."""
    code = code_of(paragraph).replace("\\\n", " ")
    names = set(re.findall(r"(?m)^#define (\w+)", code))
    code = re.sub(r"(?m)^#define .*", "", code)
    for body in re.findall(r"enum(?: \w+)? {([^}]*)}", code):
        names.update(re.findall(r"(?:^|,)\s*(\w+)", body))

    while "{" in code:
        code = re.sub(r"{[^{}]*}", "@;", code)
    for declaration in filter(str.strip, code.split(";")):
        name = re.match(r"\s*\w[\w\s*]*?[\s*](\w+)\s*(?:[(\[=@]|$)", declaration)
        if not name or re.fullmatch(r"\s*struct \w+", declaration):
            return set()
        names.add(name[1])
    return names if all(re.fullmatch(OURS, name) for name in names) else set()


def remove_paragraphs(sources: Sources) -> Sources:
    files = {name: [(text, names_of(text)) for text in paragraphs_of(source)]
             for name, source in sources.items()}
    waiting = [paragraph for paragraphs in files.values() for paragraph in paragraphs]
    used: set[str] = set()

    def is_used(paragraph: tuple[str, set[str]]) -> bool:
        return not paragraph[1] or bool(paragraph[1] & used)

    while reached := list(filter(is_used, waiting)):
        waiting = [paragraph for paragraph in waiting if not is_used(paragraph)]
        for text, _ in reached:
            # Declaring a struct's name ahead is no use of it.
            used.update(re.findall(OURS, re.sub(r"(?m)^struct \w+;", "", code_of(text))))

    return {name: "\n\n".join(text for text, _ in filter(is_used, paragraphs))
            for name, paragraphs in files.items()
            if name == "main.c" or any(names & used for _, names in paragraphs)}


def members_used(sources: Sources) -> set[str]:
    """Filling in an operation is no use of it. Macros take a member as their last argument."""
    code = code_of("".join(sources.values()))
    code = re.sub(r"struct stp_\w+_ops \w+ = {[^}]*}", "", code)
    return set(re.findall(r"(?:->|\.|, (?=\w+\))|struct_size\([^,]*, )(\w+)", code))


def remove_member(paragraph: str, member: str) -> str:
    if re.search(r"struct stp_\w+_ops \w+ = {", paragraph):
        return re.sub(rf"(?m)^\t\.{member} = \w+,\n", "", paragraph)
    if not re.search(r"(?m)^struct stp_\w+ {", paragraph):
        return paragraph

    paragraph, found = re.subn(rf"(?m)^\t[\w *]*(?:\b{member}|\(\*{member}\)\([^;]*\));\n", "",
                               paragraph)
    return re.sub(rf"(?m)^ \* @{member}:.*\n(?: \*\t.*\n)*", "", paragraph) if found else paragraph


def remove_members(text: str, members: list[str]) -> str:
    paragraphs = paragraphs_of(text)
    for member in members:
        if member in text:
            paragraphs = [remove_member(paragraph, member) for paragraph in paragraphs]
    return "\n\n".join(paragraphs)


def remove_mentions(text: str, original: str, sources: Sources) -> str:
    """Removes includes of headers that are gone, and names of structs that have lost their use."""
    for header in re.findall(r'#include "(.*)"', text):
        if header not in sources:
            text = text.replace(f'#include "{header}"\n', "")
    for struct in re.findall(r"(?m)^(struct \w+);$", text):
        before, after = (len(re.findall(rf"{struct}\b", code_of(it))) for it in (original, text))
        if before > after == 1:
            text = text.replace(f"\n{struct};\n", "\n")
    return text


def remove(sources: Sources, whole: Sources) -> Sources:
    """The arguments are what is left of the driver, and all of it."""
    once_used = members_used(whole)
    previous = None
    while sources != previous:
        previous = sources
        sources = remove_paragraphs(sources)
        idle = sorted(once_used - members_used(sources))
        sources = {name: remove_members(text, idle) for name, text in sources.items()}
    return {name: remove_mentions(text, whole[name], sources) for name, text in sources.items()}
