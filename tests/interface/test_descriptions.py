"""Every entry of the API reference, and every public name of the Python module, says what it is."""
import ast
import re
from xml.etree import ElementTree

import pytest

from support import BUILD, ROOT

CORE = "{http://www.gtk.org/introspection/core/1.0}"
GLIB = "{http://www.gtk.org/introspection/glib/1.0}"
# The fewest words: a sentence for an entry, and a phrase for one of its parts.
WORDS = {**dict.fromkeys(["alias", "bitfield", "callback", "class", "constant", "constructor",
                          "enumeration", "function", "interface", "method", "property", "record",
                          "signal"], 3),
         **dict.fromkeys(["member", "parameter", "instance-parameter", "return-value"], 1)}
GIRS = sorted((BUILD / "gst").rglob("*.gir"))
MODULE = ROOT / "gst/python/gstecall"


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


def public_attributes(definition):
    """A class's fields, and what its methods set on self."""
    fields = [node.target.id for node in definition.body if isinstance(node, ast.AnnAssign)]
    stored = [node.attr for node in ast.walk(definition) if isinstance(node, ast.Attribute)
              and isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") == "self"]
    return [name for name in dict.fromkeys(fields + stored) if not name.startswith("_")]


def undescribed_names(definition, path=""):
    """help() shows no attribute's own string, so the class's docstring must name each."""
    name, text = path + definition.name, ast.get_docstring(definition) or ""
    if len(text.split()) < 3:
        yield name
    if isinstance(definition, ast.ClassDef):
        yield from (f"{name}.{attribute}" for attribute in public_attributes(definition)
                    if not re.search(rf"`{attribute}`", text))
        for node in definition.body:
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                yield from undescribed_names(node, name + ".")


def test_the_python_module_describes_every_name():
    public = re.findall(r'"(\w+)"', (MODULE / "__init__.py").read_text().partition("__all__")[2])
    definitions = [node for path in MODULE.glob("*.py") for node in ast.parse(path.read_text()).body
                   if getattr(node, "name", None) in public]
    assert {"measure", "Result"} <= {definition.name for definition in definitions}
    assert [name for definition in definitions for name in undescribed_names(definition)] == []


def test_a_python_name_with_no_description_is_found():
    definition, = ast.parse('''class Check:
        """A figure, `value`, against its limit."""
        value: float
        limit: float
        def __init__(self): self.unit = self._own = ""
        def holds(self): pass''').body
    assert list(undescribed_names(definition)) == ["Check.limit", "Check.unit", "Check.holds"]
