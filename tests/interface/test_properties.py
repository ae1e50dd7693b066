"""Every property explains itself, and the docs' tables agree with the elements."""
import re

from support import ROOT, interface

UNITS = {"s": r"\bs\b|second", "ms": r"\bms\b|millisecond", "hz": "Hz|hertz", "db": "dB",
         "dba": "dB", "dbfs": "dBFS", "dbm0": "dBm0", "dbpa": "dBPa", "ppm": "ppm|per million",
         "m": r"\bm\b|metre", "percent": "%|per ?cent"}


def all_properties():
    found = [(name, element, spec) for name, element in interface.elements().items()
             for spec in interface.properties(element).values()]
    assert found
    return found


def is_a(name, element, heading):
    from gi.repository import GObject
    return name == heading or heading.startswith("Gst") and GObject.type_is_a(element, heading)


def begins_with(cell, text):
    """A cell may say more than the element does, after it. Numbers may have any notation."""
    def plain(words):
        return re.sub(r"[-+]?\d+(\.\d+)?(e[-+]?\d+)?", lambda n: f"{float(n[0]):.7g}", words)
    return re.match(re.escape(plain(text)) + r"($|[ ,;:])", plain(cell))


def faults_of_row(element, spec, default, value_range):
    actual_default = interface.default(element, spec)
    actual_range = interface.value_range(element, spec)
    choices = (default or "none").split(" or ")
    if interface.is_settable(spec) and not any(begins_with(c, actual_default) for c in choices):
        yield f"the default is {actual_default}, not {default}"
    if interface.nicks(element, spec):
        if set(re.findall("`.+?`", value_range)) != set(actual_range.split(", ")):
            yield f"the values are {actual_range}, not {value_range}"
    elif value_range and not begins_with(value_range, actual_range):
        yield f"the range is {actual_range}, not {value_range}"


def faults_of_pages(pages):
    faults, listed = [], set()
    for page, text in pages.items():
        for headings, key, default, value_range in interface.documented_rows(text):
            for heading in headings:
                matches = [(name, element, spec) for name, element, spec in all_properties()
                           if spec.name == key and is_a(name, element, heading)]
                if not matches:
                    faults.append(f"{page}: {heading} has no property {key}")
                for name, element, spec in matches:
                    listed.add((name, key))
                    faults += [f"{page}: {name} {key}: {fault}"
                               for fault in faults_of_row(element, spec, default, value_range)]
    return faults + [f"{name} {spec.name} is in no table" for name, _, spec in all_properties()
                     if (name, spec.name) not in listed]


def test_the_docs_tables_are_true():
    pages = {page.name: page.read_text() for page in sorted((ROOT / "docs").glob("*.md"))}
    faults = faults_of_pages(pages)
    assert not faults, "\n".join([*faults, "tests/interface/properties.py ELEMENT prints a table."])


def test_a_false_table_is_found():
    faults = faults_of_pages({"page": f"""<!-- properties: ecallmodem -->

{interface.TABLE_HEAD}
|---|---|---|---|
| `hlack` | 7 | -1 to 1 | |
| `mode` | `pull` | `pull` | |
| `colour` | none | | |
"""})
    assert {"page: ecallmodem hlack: the range is -1 to 15, not -1 to 1",
            "page: ecallmodem mode: the values are `pull`, `push`, not `pull`",
            "page: ecallmodem has no property colour", "ecallmodem role is in no table",
            } <= set(faults)
    assert any(fault.startswith("page: ecallmodem hlack: the default") for fault in faults)


def rows_without_a_meaning(page):
    rows = [row.split("|") for _, table in interface.MARKER.findall(page)
            for row in table.splitlines()[2:]]
    return [row[1].strip() for row in rows if len(re.sub("`.*?`,?", "", row[4]).split()) < 3]


def test_every_row_says_what_its_property_means():
    assert {page.name: rows for page in (ROOT / "docs").glob("*.md")
            if (rows := rows_without_a_meaning(page.read_text()))} == {}
    assert rows_without_a_meaning(f"""<!-- properties: echoloss -->

{interface.TABLE_HEAD}
|---|---|---|---|
| `band` | `narrow` | `narrow`, `wide` | |
| `test` | `tcl` | `tcl` | `echoloss`, the same |
| `start-s` | 0 | 0 to 1 | Where the window starts |
""") == ["`band`", "`test`"]


def test_every_property_has_a_description_a_unit_and_a_range():
    faults = []
    for name, _, spec in all_properties():
        unit = UNITS.get(spec.name.rpartition("-")[2])
        if len((spec.blurb or "").split()) < 3:
            faults.append(f"{name} {spec.name} needs a description")
        elif unit and not re.search(unit, spec.blurb, re.IGNORECASE):
            faults.append(f"the description of {name} {spec.name} must name its unit")
        if interface.is_number(spec) and max(-spec.minimum, spec.maximum) > 1e30:
            faults.append(f"{name} {spec.name} needs a range")
    assert not faults, "\n".join(faults)
