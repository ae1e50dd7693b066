"""Our elements and their properties, as gst-inspect-1.0 shows them."""
import functools
import math
import re

from support.launch import gstreamer, run

TABLE_HEAD = "| Property | Default | Range | Meaning |"
MARKER = re.compile(r"^<!-- properties: (.+) -->\s*\n((?:\|.*\n?)*)", re.MULTILINE)


@functools.cache
def elements():
    """One of each, by name."""
    registry = gstreamer().Registry.get()
    factories = [feature for plugin in registry.get_plugin_list()
                 if plugin.get_source() == "gst-ecall"
                 for feature in registry.get_feature_list_by_plugin(plugin.get_name())]
    return {factory.get_name(): factory.create() for factory in factories}


def is_ours(gtype):
    """Whether the type is ours, and not one of GStreamer's base classes."""
    return not re.fullmatch(r"G(Object|InitiallyUnowned)|Gst(Object|Element|Bin|PushSrc|AudioFilter"
                            r"|Base(Src|Sink|Transform))", gtype.name)


def properties(element):
    return {spec.name: spec for spec in element.list_properties() if is_ours(spec.owner_type)}


@functools.cache
def _inspected(name):
    return run("gst-inspect-1.0", name).stdout


def nicks(element, spec):
    """An enumeration's numbers by their words. Python's own view would miss the aliases."""
    if spec.value_type.fundamental.name != "GEnum":
        return {}
    listing = _inspected(element.get_factory().get_name())
    rows = re.search(rf'Enum "{spec.value_type.name}".*\n((?: +\(.*\n)+)', listing)[1]
    return {nick: int(number) for number, nick in re.findall(r"^ +\((.+?)\): (\S+)", rows, re.M)}


def is_number(spec):
    return hasattr(spec, "minimum")


def show(value):
    """A value as the docs write it."""
    if isinstance(value, bool):
        return str(value).lower()
    if hasattr(value, "value_nick"):
        return f"`{value.value_nick}`"
    if isinstance(value, str) and value:
        return f"`{value}`"
    if isinstance(value, int):
        return str(value)
    return f"{value:.12g}" if isinstance(value, float) and not math.isnan(value) else "none"


def is_settable(spec):
    from gi.repository import GObject
    return spec.flags & GObject.ParamFlags.READWRITE == GObject.ParamFlags.READWRITE


def default(element, spec):
    """Read from a new element, as gst-inspect-1.0 does."""
    return show(element.get_property(spec.name)) if is_settable(spec) else "none"


def value_range(element, spec):
    if is_number(spec):
        return f"{show(spec.minimum)} to {show(spec.maximum)}"
    return ", ".join(f"`{nick}`" for nick in nicks(element, spec))


def documented_rows(page):
    """(elements, property, default, range) for each row of the page's property tables."""
    for names, table in MARKER.findall(page):
        head, _, *rows = table.splitlines()
        assert head.startswith(TABLE_HEAD), f"the table of {names} must be headed {TABLE_HEAD}"
        for row in rows:
            cells = [cell.strip() for cell in row.split("|")[1:4]]
            for name in re.findall("`(.+?)`", cells[0]):
                yield names.split(), name, cells[1], cells[2]
