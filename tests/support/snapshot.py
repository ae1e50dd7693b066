"""The public interface as lines of text. A line that was once true must stay true."""
import inspect
import json
import re
import shutil
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from support import BUILD, ROOT, interface, sip
from support.launch import launch, run, tool
from support.msd import EXAMPLE_HEX

FOLDER = ROOT / "tests/interface/snapshot"
SAMPLES = ROOT / "tests/interface/samples"
# Each library, with its introspection data.
LIBRARIES = {
    BUILD / "gst/ecall/libgstecall-1.0.so": BUILD / "gst/ecall/introspection/GstEcall-1.0.gir",
    BUILD / "gst/ecall/campaign/libgstecall-campaign-1.0.so":
        BUILD / "gst/ecall/campaign/GstEcallCampaign-1.0.gir"}
CORE, C = ("{http://www.gtk.org/introspection/%s/1.0}" % name for name in ("core", "c"))
RANGE = re.compile(r"(.*) from (\S+) to (\S+)")


def _c_type(node):
    """A parameter's or return value's type, with the annotations that bindings go by."""
    kind = next(child for child in node if child.tag != CORE + "doc")
    notes = [f"{key}={node.get(key)}" for key in ("transfer-ownership", "direction", "scope")
             if node.get(key, "none") != "none"]
    notes += [f"of={item.get('name')}" for item in kind if item.get("name")]
    return " ".join([kind.get(C + "type") or kind.get("name", "..."), *notes])


def _signature(node):
    parameters = [_c_type(parameter) for parameter in node.findall(f"{CORE}parameters/*")]
    if node.get("throws"):
        parameters.append("GError**")
    return f"({', '.join(parameters)}) -> {_c_type(node.find(CORE + 'return-value'))}"


def exported_names(paths=LIBRARIES):
    return {name for path in paths for name in
            run("nm", "-D", "--defined-only", "--format=just-symbols", path).stdout.split()}


def library():
    for path, gir_path in LIBRARIES.items():
        yield from _library(path, gir_path)


def _library(path, gir_path):
    yield "soname " + re.search(r"soname: \[(.*)\]", run("readelf", "-d", path).stdout)[1]
    exported = exported_names([path])
    yield from (f"function {name}" for name in exported if name.endswith("_get_type"))

    gir = ElementTree.parse(gir_path)
    classes = {node.get("name"): node for node in gir.iter(CORE + "class")}
    for owner in gir.find(CORE + "namespace"):
        name = owner.get("name")
        inherited = [node for node in classes.get(owner.get("parent"), ())
                     if node.tag.endswith("}signal")]
        if owner.tag == CORE + "constant":
            yield f"constant {name} = {owner.get('value')}"
        for node in (owner, *owner, *inherited):
            kind = node.tag.rpartition("}")[2]
            if node.get(C + "identifier") in exported:
                yield f"function {node.get(C + 'identifier')} {_signature(node)}"
            elif kind == "member":
                yield f"enum {node.get(C + 'identifier')} = {node.get('value')}"
            elif kind == "signal":
                yield f"signal {name}::{node.get('name')} {_signature(node)}"
            elif kind == "property":
                yield f"property {name}:{node.get('name')} {_c_type(node)}"


def elements():
    from gi.repository import GObject
    for name, element in interface.elements().items():
        for pad in element.get_pad_template_list():
            yield f"{name} pad {pad.name_template}"
        for spec in interface.properties(element).values():
            subject = f"{name} {spec.name}"
            default = interface.default(element, spec)
            yield f"{subject} is {spec.value_type.fundamental.name}, default {default}"
            if interface.is_number(spec):
                yield f"{subject} from {interface.value_range(element, spec)}"
            for nick, number in interface.nicks(element, spec).items():
                yield f"{subject} value {nick} = {number}"
        owner = element.__gtype__
        while interface.is_ours(owner):
            yield from (f"{name} signal {signal}" for signal in GObject.signal_list_names(owner))
            owner = owner.parent


def command_names():
    listing = tool("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    return [row.split()[0] for row in listing.splitlines()]


def commands():
    for command in command_names():
        text = tool(command, "--help").stdout
        for flag, value in re.findall(r"^  (?:-\w, )?(--[\w-]+)(=?)", text, re.MULTILINE):
            yield f"{command} {flag}{value}"


def _fields(value, path):
    """Each path in a JSON value, with its type. Settings repeat the properties."""
    if isinstance(value, dict):
        for key, member in value.items():
            if key != "settings":
                yield from _fields(member, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _fields(item, path + "[]")
    elif value is not None:
        yield f"{path} is {({bool: 'boolean', str: 'text'}).get(type(value), 'number')}"


def make_reports(folder):
    """One JSON report each of the speech tests, a modem call, a post-crash test, a listening test
    and either end of a SIP call, and stored ones with a qualified verdict, a cover or limits."""
    tool("run", "--rig", "sim", "--out", folder / "run")
    launch(f"ecallloopsrc loop=call duration-s=10 ! ecallmodem role=ivs msd={EXAMPLE_HEX} "
           "! ecallmodem role=psap ! tee name=t ! ecallloopsink loop=call "
           f"t. ! queue ! ecallreport location={folder}/call.json")
    tool("post-crash", "--msd", EXAMPLE_HEX, "--answers", SAMPLES / "1/answers.ini",
         "--out", folder / "crash", "--regulation=un")
    panel = shutil.copytree(SAMPLES / "4/listening", folder / "panel")
    tool("listening", "--judge", panel, panel / "answers.csv")
    with sip.psap(folder / "unit", "--request-msd", "--request-nonsense") as psap:
        with sip.ivs(folder / "centre", psap.address) as ivs:
            ivs.finish()
        psap.finish()
    stored = ["2/incomplete.json", "2/noisy-lab.json", "4/repeated/report.json",
              "4/unreported.json"]
    qualified = [name.replace("/", "-") for name in stored]
    for name, copy in zip(stored, qualified):
        tool("report", SAMPLES / name, "--out", folder / copy)
    return [folder / name
            for name in ("run/report.json", "call.json", "crash/report.json", "panel/report.json",
                         "unit/report.json", "centre/report.json", *qualified)]


def results():
    with tempfile.TemporaryDirectory() as folder:
        reports = [json.loads(path.read_text()) for path in make_reports(Path(folder))]
    for report in reports:
        for result in report["results"]:
            subject = f"{result['element']} {result['test']}"
            yield from _fields(result.pop("details", {}), f"{subject}: details")
            if "unit" in result:
                yield f"{subject}: value in {result['unit']}"
        report.pop("notes", None)
        yield from _fields(report, "report")


def python():
    """The module gstecall: its names, each argument's place and default, and public attributes."""
    import gstecall

    for name in gstecall.__all__:
        yield name
        thing = getattr(gstecall, name)
        if inspect.isfunction(thing):
            for place, argument in enumerate(inspect.signature(thing).parameters.values()):
                yield f"{name} takes {argument.replace(annotation=argument.empty)}" + (
                    f" in place {place}" if argument.kind == argument.POSITIONAL_OR_KEYWORD else "")
    report = gstecall.run(only="8.2.2")
    check = gstecall.Check("", 0, "", 0, 0, True, True)
    for thing in report, report[0], report[0].curves[0], report[0].uncertainty, check:
        yield from (f"{type(thing).__name__}.{name}" for name in dir(thing) if name[0] != "_")


TOPICS = {topic.__name__: topic for topic in (library, elements, commands, results, python)}


def stored(topic):
    path = FOLDER / f"{topic}.txt"
    return set(path.read_text().splitlines()) if path.exists() else set()


def broken(promised, current):
    """The promised lines that no longer hold. A range may grow."""
    ranges = {match[1]: (float(match[2]), float(match[3]))
              for match in map(RANGE.fullmatch, current) if match}

    def has_grown(line):
        match = RANGE.fullmatch(line)
        low, high = ranges.get(match and match[1], (None, None))
        return low is not None and low <= float(match[2]) and high >= float(match[3])
    return sorted(line for line in promised - current if not has_grown(line))
