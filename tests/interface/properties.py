#!/usr/bin/python3
"""Prints an element's properties as a table for the docs. Usage: properties.py ELEMENT"""
import sys
from pathlib import Path


def main(name: str) -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    from support import interface

    element = interface.elements()[name]
    print(f"<!-- properties: {name} -->\n\n{interface.TABLE_HEAD}\n|---|---|---|---|")
    for spec in interface.properties(element).values():
        print(f"| `{spec.name}` | {interface.default(element, spec)} "
              f"| {interface.value_range(element, spec)} | {spec.blurb} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
