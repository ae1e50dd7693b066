"""Every entry of the API reference says what it is."""
from xml.etree import ElementTree

import pytest

from support import BUILD

CORE = "{http://www.gtk.org/introspection/core/1.0}"
GLIB = "{http://www.gtk.org/introspection/glib/1.0}"
# The fewest words: a sentence for an entry, and a phrase for one of its parts.
WORDS = {**dict.fromkeys(["alias", "bitfield", "callback", "class", "constant", "constructor",
                          "enumeration", "function", "interface", "method", "property", "record",
                          "signal"], 3),
         **dict.fromkeys(["member", "parameter", "instance-parameter", "return-value"], 1)}
GIRS = sorted((BUILD / "gst").rglob("*.gir"))


def is_boilerplate(node):
    """GObject's class structures and cast macros, and a function's lack of a result."""
    return (node.get(GLIB + "is-gtype-struct-for") or node.tag == CORE + "function-macro"
            or node.tag == CORE + "return-value" and node[-1].get("name") == "none")


def undescribed_entries(parent, path=""):
    for node in parent:
        kind = node.tag.rpartition("}")[2]
        name = f"{path} {node.get('name', '')}".strip()
        if not is_boilerplate(node):
            if len(node.findtext(CORE + "doc", "").split()) < WORDS.get(kind, 0):
                yield f"{kind} {name}"
            yield from undescribed_entries(node, name)


def test_the_reference_describes_every_entry():
    if not GIRS:
        pytest.skip("built without introspection")
    roots = [ElementTree.parse(path).getroot() for path in GIRS]
    assert all(root.find(f".//{CORE}property") is not None for root in roots[:2])
    faults = [fault for root in roots for fault in undescribed_entries(root)]
    assert not faults, "\n".join([*faults, "Each needs a /** comment */. That of a property begins "
                                  "with a line such as ' * GstEcallRunner:rig:'."])


def test_an_entry_with_no_description_is_found():
    root = ElementTree.fromstring(f"""<namespace xmlns="{CORE[1:-1]}" xmlns:glib="{GLIB[1:-1]}">
      <class name="Job"><doc>Work that takes long.</doc>
        <property name="rig"/><glib:signal name="saved"/>
        <method name="free"><doc>Frees it.</doc>
          <return-value><type name="none"/></return-value>
          <parameters><parameter name="how"/></parameters></method></class>
      <enumeration name="Seat"><doc>Where the head sits.</doc><member name="rear"/></enumeration>
    </namespace>""")
    assert list(undescribed_entries(root)) == [
        "property Job rig", "signal Job saved", "method Job free", "parameter Job free how",
        "member Seat rear"]
