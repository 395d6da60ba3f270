#!/usr/bin/env python3
"""Writes docs/api.md from the comments and declarations of include/ffed/ffed.h."""

import argparse
import re
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HEADER = ROOT / "include/ffed/ffed.h"
PAGE = ROOT / "docs/api.md"
WIDTH = 120

INTRODUCTION = """\
# C API

<!-- scripts/api_reference.py writes this page from include/ffed/ffed.h. Edit the header, and run it. -->

Include `<ffed/ffed.h>`. [Python](python.md#the-c-api) and [Fortran](fortran.md) have the same functions.
"""

# A comment that starts its line, or a declaration with any comments inside it.
PART = re.compile(
    r"^/\*(?P<comment>.*?)\*/"
    r"|^(?P<code>#define (?!FFED_)[^\n]*|(?:typedef|FFED_EXTERN) (?:\{.*?\}|[^;{])*;)",
    re.MULTILINE | re.DOTALL,
)
SECTION = re.compile(r"---- (?P<title>.*?) ----(?P<text>.*)", re.DOTALL)
# Options with their choices, the names of C and PETSc, and subscripted arrays.
CODE_WORD = re.compile(
    r"(-ts_\w+(?: \w+(?:\|\w+)+| \[viewer\])?|\b\w+\[[^\]]*\]"
    r"|\b(?:TS|PETSC_|Petsc|Mat[A-Z]|MFN[A-Z]|SNES[A-Z])\w+(?:\(\))?|\bNULL\b)"
)


@dataclass
class Entry:
    comment: str
    declarations: list[str]


def prose(comment: str) -> str:
    """A paragraph that is indented further than the rest is a formula."""
    paragraphs = []
    for paragraph in re.split(r"\n\s*\n", comment.strip("\n")):
        words = " ".join(paragraph.split())
        if paragraph.startswith(5 * " "):
            paragraphs.append("    " + paragraph.strip())
        elif words:
            marked = CODE_WORD.sub(r"`\1`", words)
            paragraphs.append(textwrap.fill(marked, WIDTH, break_on_hyphens=False, break_long_words=False))
    return "\n\n".join(paragraphs)


def without_export(declaration: str) -> str:
    export = "FFED_EXTERN "
    if not declaration.startswith(export):
        return declaration
    return declaration.removeprefix(export).replace("\n" + " " * len(export), "\n")


def name_of(declaration: str) -> str:
    match = re.search(r"^#define (\w+)|^(?:typedef )?PetscErrorCode (\w+)|(\w+);$", declaration)
    assert match, declaration
    return match[match.lastindex or 0]


def parse(header: str) -> list[Entry]:
    entries: list[Entry] = []
    for part in PART.finditer(header):
        if part["code"] is not None:
            entries[-1].declarations.append(without_export(part["code"]))
        elif "NOLINT" not in part["comment"]:
            entries.append(Entry(part["comment"], []))
    return entries


def render(header: str) -> str:
    preamble, *entries = parse(header)
    blocks = [INTRODUCTION.rstrip(), prose(preamble.comment.partition("\n\n")[2])]
    sections = [SECTION.match(entry.comment.strip(" ")) for entry in entries]
    titles = [section["title"] for section in sections if section]
    blocks.append("\n".join(f"- [{title}](#{title.lower().replace(' ', '-')})" for title in titles))
    for entry, section in zip(entries, sections):
        if section:
            blocks += [f"## {section['title']}", prose(section["text"])]
            continue
        names = [name_of(declaration) for declaration in entry.declarations]
        code = "\n".join(entry.declarations)
        blocks += [f"### {', '.join(names)}", f"```c\n{code}\n```", prose(entry.comment)]
    return "\n\n".join(block for block in blocks if block) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only check that the page is up to date")
    page = render(HEADER.read_text())
    if not parser.parse_args().check:
        PAGE.write_text(page)
    elif PAGE.read_text() != page:
        sys.exit("docs/api.md is out of date: run scripts/api_reference.py")


if __name__ == "__main__":
    main()
