#!/usr/bin/python3
"""Fills the manual page's template from the program's own --help, so that the two agree.

Usage: manpage.py PROGRAM TEMPLATE OUTPUT
"""
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ENVIRONMENT = {"LC_ALL": "C.UTF-8", "GST_REGISTRY_DISABLE": "yes", "ASAN_OPTIONS": "detect_leaks=0"}


def ask(program: str, *words: str) -> str:
    return subprocess.run([program, *words], env={**os.environ, **ENVIRONMENT}, check=True,
                          stdout=subprocess.PIPE, encoding="utf-8").stdout


def escape(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return r"\&" + re.sub(r"[^\0-\x7f]", lambda match: rf"\[u{ord(match[0]):04X}]", text)


def options(lines: list[str]) -> Iterator[str]:
    for line in lines:
        option, *meaning = re.split(r"\s{2,}", line.strip(), maxsplit=1)
        yield from (".TP", ".B " + escape(option), *map(escape, meaning))


def command_section(program: str, command: str) -> Iterator[str]:
    for paragraph in ask(program, command, "--help").strip().split("\n\n"):
        first, *rest = paragraph.strip("\n").splitlines()
        if first == "Usage:":
            yield ".SS " + escape(re.sub(r" \[OPTION.*?\]", "", rest[0].strip()))
        elif first == "Application Options:":
            yield from options(rest)
        elif first == "Help Options:":
            continue
        elif any(line.startswith(" ") for line in (first, *rest)):
            yield from (".PP", ".EX", *map(escape, (first, *rest)), ".EE")
        else:
            yield from (".PP", *map(escape, (first, *rest)))


def main(program: str, template: str, output: str) -> None:
    listing = ask(program, "--help").split("Commands:\n")[1].split("\n\n")[0]
    sections = [line for row in listing.splitlines()
                for line in command_section(program, row.split()[0])]
    page = Path(template).read_text().replace("@VERSION@", ask(program, "--version").strip())
    Path(output).write_text(page.replace("@COMMANDS@", "\n".join(sections)))


if __name__ == "__main__":
    main(*sys.argv[1:])
