"""Made-up results and reports, for tests of what handles them."""
import csv
import json
from html.parser import HTMLParser

from support.launch import gstreamer, tool

# Markup, quotes, a formula, format characters, a line break and a letter beyond ASCII.
HOSTILE = "=1+1 <script>alert('x')</script> & \"quoted\", %s %n\nsecond line \u00e4"


def library():
    """Gst and GstEcall in this process."""
    Gst = gstreamer()
    import gi
    gi.require_version("GstEcall", "1.0")
    from gi.repository import GstEcall
    return Gst, GstEcall


def result(value=50.0, minimum=46.0, **fields):
    """An entry of a JSON report: a TCL that passes, unless the arguments say otherwise."""
    ok = value >= minimum
    return {"element": "echoloss", "test": "tcl", "band": "narrow", "clause": "8.8.1",
            "title": "Coupling loss", "verdict": "pass" if ok else "fail", "value": value,
            "unit": "dB", "warnings": [], "details": {}, "curves": [], "settings": {},
            "checks": [{"name": "Loss", "value": value, "unit": "dB", "min": minimum,
                        "binding": True, "ok": ok}], **fields}


def invalid(reason="The uplink is silent.", **fields):
    entry = result(verdict="invalid", reason=reason, checks=[], **fields)
    del entry["value"], entry["unit"]
    return entry


def delay(test, value_ms, **fields):
    return result(value_ms, element="p1140delay", test=test, title=f"Delay in {test}", unit="ms",
                  clause="8.2.2" if test == "send" else "8.2.3", verdict="info", checks=[],
                  **fields)


def write_report(path, results, **fields):
    path.write_text(json.dumps({"format": 1, "results": results, **fields}, indent=1))
    return path


def read_report(path):
    """A JSON report, which must hold no NaN or infinity."""
    def refuse(constant):
        raise AssertionError(f"{path} holds {constant}")
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=refuse)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8").split("</head>")[1])

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def of_class(self, *names):
        return [attributes for _, attributes in self.tags
                if set(names) <= set(attributes.get("class", "").split())]


def convert(tmp_path, ending, results, *options, **fields):
    out = tmp_path / f"out.{ending}"
    done = tool("report", write_report(tmp_path / "in.json", results, **fields), "--out", out,
                *options)
    assert done.returncode < 2, done.stderr
    return out


def csv_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
