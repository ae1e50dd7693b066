"""gst-ecall report: the formats, the comparison, and damaged input."""
import json
import re
import resource
import signal
import subprocess
from xml.etree import ElementTree

import pytest

from support import msd
from support.launch import tool
from support.report import (HOSTILE, Page, convert, csv_rows, delay, invalid, read_report, result,
                            write_report)

MASK = {"name": "Response", "x-unit": "Hz", "y-unit": "dB", "log-x": True,
        "x": [100, 1000, 10000, 20000], "y": [0, 10, 20, None], "upper": [15, 15, 15, None]}
RESULTS = [
    result(clause="8.10.1", curves=[MASK], details={"lag-ms": 1e20, "n": 3, "deep": {"a": [1, 2]}}),
    result(45.999, clause="8.9", condition="volume max",
           warnings=[{"code": "noise-limited", "message": "Noise sets the figure."}]),
    invalid(clause="8.3.2"),
]
EXTRAS = {
    "version": "0.1.0", "time": "2026-01-02T03:04:05+01:00", "notes": {"vehicle": "Saloon"},
    "calibration": [{"role": "mrp", "text": "20.1 dBPa", "date": "2025-12-24"}],
    "recordings": [{"file": "send.wav", "sha256": "ab" * 32}],
    "not-run": [{"clause": "8.4", "title": "RLR in noise", "reason": "The rig has no noise."}],
    "further-study": [{"clause": "8.6.1", "title": "Intelligibility"}],
}


def points(path):
    return [(float(x), float(y)) for x, y in re.findall(r"[ML]([\d.]+) ([\d.]+)", path["d"])]


def test_table(tmp_path):
    done = tool("report", write_report(tmp_path / "a.json", RESULTS, **EXTRAS))
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]

    assert done.returncode == 1
    assert [line.split()[0] for line in lines if line[0] == "8"] == [
        "8.3.2", "8.4", "8.6.1", "8.9", "8.10.1"]
    assert "8.9 Coupling loss (volume max) 45.999 dB min 46 FAIL" in lines
    assert "The uplink is silent." in lines
    assert "noise-limited: Noise sets the figure. (8.9)" in lines
    assert lines[-1] == "FAIL: 1 failed, 1 invalid, 1 passed, 1 not run"


def test_a_count_has_no_decimals(tmp_path):
    path = write_report(tmp_path / "a.json", [result(unit="calls"), result()])
    table = tool("report", path).stdout
    assert " 50 calls" in table and " 50.00 dB" in table


@pytest.mark.parametrize("results, fields, status", [
    ([result()], EXTRAS, 0),
    ([delay("send", 100)], {}, 0),
    ([delay("send", 100), delay("receive", 75)], {"verdict": "pass"}, 1),
    ([result()], {"errors": [{"message": "Cancelled."}]}, 1),
    ([], {}, 1),
])
def test_exit_status(tmp_path, results, fields, status):
    path = write_report(tmp_path / "a.json", results, **fields)
    assert tool("report", path).returncode == status


def test_json_survives_reading_and_writing(tmp_path):
    future = {"operator": {"name": "A", "badges": [[1.5], []]}}
    report = read_report(convert(tmp_path, "json", RESULTS, **EXTRAS, **future))
    assert [entry["code"] for entry in report.pop("unverified")] == ["g122-sum"]
    assert report == {"format": 1, "verdict": "fail", "results": RESULTS, "settings": {},
                      "warnings": [], "decision-rule": "simple-acceptance",
                      "errors": [], "events": [], "deviations": [], **EXTRAS, **future,
                      "missing": [{"kind": "not-run", **EXTRAS["not-run"][0]}]}


def test_junit(tmp_path):
    path = convert(tmp_path, "xml", RESULTS + [RESULTS[0]], **EXTRAS)
    suite = ElementTree.parse(path).find("testsuite")

    assert [suite.get(count) for count in ("tests", "failures", "errors", "skipped")] == [
        "6", "1", "1", "2"]
    assert len({case.get("name") for case in suite.iter("testcase")}) == 6
    assert suite.find("*/failure").get("message") == "Loss is 45.999 dB (required: min 46)"
    assert suite.find("*/error").get("message") == "The uplink is silent."


def test_junit_of_nothing_is_not_green(tmp_path):
    assert ElementTree.parse(convert(tmp_path, "xml", [])).getroot().get("errors") == "1"


def test_csv(tmp_path):
    rows = csv_rows(convert(tmp_path, "csv", RESULTS + [result(-3.5, -4.0, clause="9")], **EXTRAS))
    assert [(row["clause"], row["verdict"], row["value"], row["min"]) for row in rows] == [
        ("8.3.2", "invalid", "", ""), ("8.4", "not-run", "", ""), ("8.9", "fail", "45.999", "46"),
        ("8.10.1", "pass", "50", "46"), ("9", "pass", "-3.5", "-4")]
    assert (rows[2]["failed-checks"], rows[2]["warnings"]) == ("Loss", "noise-limited")


def test_html_holds_everything_and_loads_nothing(tmp_path):
    path = convert(tmp_path, "html", RESULTS, **EXTRAS)
    page = Page(path)

    assert page.of_class("verdict", "fail")
    for text in ["Saloon", "2026-01-02 03:04", "20.1 dBPa", "2025-12-24", "ab" * 32, "45.999",
                 "The rig has no noise.", "for further study", "Noise sets the figure."]:
        assert text in page.text
    assert not re.search(r"<script|<link|src=|url\(|@import|href=\"[^#]", path.read_text())


def test_plot_is_true_to_its_axes(tmp_path):
    page = Page(convert(tmp_path, "html", [result(curves=[MASK])]))
    _, first, middle, last = points(page.of_class("line", "s0")[0])
    limit = points(page.of_class("line", "limit")[0])

    assert middle[0] == pytest.approx((first[0] + last[0]) / 2, abs=0.1), "a logarithmic axis"
    assert first[1] > middle[1] > last[1]
    assert [y for _, y in limit] == pytest.approx([(middle[1] + last[1]) / 2] * 4, abs=0.1)
    assert [float(dot["cx"]) for dot in page.of_class("s0", "limit")] == [last[0]]


def test_a_long_curve_is_thinned_but_keeps_its_peak(tmp_path):
    y = [float(i == 12345) for i in range(50000)]
    curve = {"name": "Level", "x-unit": "s", "y-unit": "V", "x": list(range(50000)), "y": y}
    page = Page(convert(tmp_path, "html", [result(curves=[curve])]))
    line = points(page.of_class("line")[0])
    assert len(line) < 2000 and len({y for _, y in line}) == 2


@pytest.mark.parametrize("x, y", [([], []), ([1], [1]), ([0, -1], [1, 2]), ([1, 1], [None, None]),
                                  ([1e-300, 1e300, 2], [1e308, -1e308, 0]), ([5, 5], [3, 3])])
def test_odd_curves(tmp_path, x, y):
    curves = [{**MASK, "x": x, "y": y, "upper": y, "log-x": log} for log in (True, False)]
    page = Page(convert(tmp_path, "html", [result(curves=curves)]))
    assert not any(re.search("nan|inf", tag.get("d", "")) for _, tag in page.tags)


def test_ladder_and_msd(tmp_path):
    def event(name, direction, time_s, **more):
        return {"event": name, "direction": direction, "time-s": time_s, "value": 0, **more}
    events = [event("msd", "uplink", 2.9), event("start", "downlink", 0.1),
              event("start", "downlink", 0.5), event("burst", "uplink", 1.5, text="fast"),
              event("hlack", "downlink", 3.2, value=9), event("send", "uplink", 0, run="second")]
    page = Page(convert(tmp_path, "html", [result(details={"msd-hex": msd.EXAMPLE_HEX})],
                        events=events))

    ladder, legend = page.text.split("IVS: the in-vehicle system")
    assert "HLACK: higher-layer acknowledgement" in legend and "NACK" not in legend
    assert re.findall(r"START × 2|MSD burst \(fast\)|MSD decoded|HLACK 9|SEND", ladder) == [
        "START × 2", "MSD burst (fast)", "MSD decoded", "HLACK 9", "SEND"]
    assert len(page.of_class("ladder")) == 2
    assert len(page.of_class("arrow", "downlink")) == 2
    assert msd.EXAMPLE["vin"] in page.text


def test_text_stays_text(tmp_path):
    text = HOSTILE + "\x1b[2J\uffff"
    results = [result(1.0, condition=text, title=text, unit=text, details={text: text},
                      settings={text: text}, warnings=[{"code": text, "message": text}],
                      curves=[{**MASK, "name": text, "x-unit": text}]), invalid(text)]
    fields = {"title": text, "notes": {text: text}, "recordings": [{"file": text}],
              "events": [{"event": text, "direction": text, "text": text}]}

    def written(ending):
        return convert(tmp_path, ending, results, "--note", f"seat={HOSTILE}", **fields)

    assert read_report(written("json"))["notes"] == {text: text, "seat": HOSTILE}
    page = Page(written("html"))
    assert page.text.count(HOSTILE) > 10 and "script" not in dict(page.tags)
    seat = ElementTree.parse(written("xml")).find(".//property[@name='seat']")
    assert seat.get("value") == HOSTILE.replace("\n", " ")
    assert csv_rows(written("csv"))[0]["condition"] == "'" + text
    assert "\x1b" not in tool("report", tmp_path / "in.json").stdout


def test_against(tmp_path):
    peak = {"name": "Peak", "value": 3.0, "unit": "dB", "max": 10.0, "binding": False, "ok": True}
    old = write_report(tmp_path / "old.json", [
        result(48.0, condition="worse"), result(condition="same"), result(condition="gone"),
        result(condition="peak", checks=[peak])], notes={"firmware": "1.0"})
    new = write_report(tmp_path / "new.json", [
        result(50.001, condition="same"), result(45.5, condition="worse"), invalid(condition="new"),
        result(condition="peak", checks=[{**peak, "value": 12.0, "ok": False}])],
        notes={"firmware": "1.1"}, settings={"recorded": "2026-01-02T03:04:05Z"})

    done = tool("report", new, "--against", old, "--out", tmp_path / "changes.html")
    assert " ".join(done.stdout.split("Changes since the earlier run")[1].split()) == (
        "8.8.1 Coupling loss (worse) 48.00 dB PASS -> 45.50 dB FAIL (-2.50) "
        "8.8.1 Coupling loss (new) absent -> INVALID "
        "8.8.1 Coupling loss (peak): Peak 3.00 dB met -> 12.00 dB not met (+9.00) "
        "Note: firmware 1.0 -> 1.1 "
        "8.8.1 Coupling loss (gone) 50.00 dB PASS -> absent")
    assert "48.00 dB PASS" in Page(tmp_path / "changes.html").text
    assert "No change" in tool("report", old, "--against", old).stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_report_saved_on_windows(tmp_path, encoding):
    plain = write_report(tmp_path / "plain.json", RESULTS)
    saved = tmp_path / "saved.json"
    saved.write_bytes(plain.read_text().replace("\n", "\r\n").encode(encoding))
    assert tool("report", saved).stdout == tool("report", plain).stdout


@pytest.mark.parametrize("content, complaint", [
    ({"a": 1}, "not a gst-ecall report"),
    ({"format": 2, "results": []}, "Update gst-ecall"),
    ({"format": 1, "results": [1]}, "not a gst-ecall report"),
    ({"format": 1, "results": [result(), "x"]}, "mixes types"),
    ({"format": 1, "results": [], "errors": ["lost"]}, '"errors" has the wrong type'),
    ({"format": 1, "results": [result(verdict="ok")]}, 'result 1 has no "verdict"'),
    ({"format": 1, "results": [result(1.0, verdict="pass")]}, "binding checks"),
    ({"format": 1, "results": [{**result(), "value": "50"}]}, "not a number"),
    ({"format": 1, "results": [result(curves=[{**MASK, "y": [1]}])]}, "one length"),
    ({"format": 1, "results": [], "notes": {str(i): "" for i in range(1001)}}, "1000 members"),
    # GLib leaks its table of names, on purpose, each time that it grows.
    pytest.param({"format": 1, "results": [], "more": [{str(i): 0} for i in range(10001)]},
                 "10000 different", marks=pytest.mark.unsanitized),
])
def test_damaged_report_is_refused(tmp_path, content, complaint):
    (tmp_path / "bad.json").write_text(json.dumps(content))
    done = tool("report", tmp_path / "bad.json")
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr and "bad.json" in done.stderr


@pytest.mark.unsanitized
@pytest.mark.parametrize("piece, count, complaint", [
    ("[", 10**6, "32 deep"), ("0,", 5 * 10**6, "4000000 values"), (" ", 65 << 20, "64.0 MiB"),
    ("[],", 10**6, "200000 objects and lists")], ids=["depth", "values", "size", "lists"])
def test_limits_hold_under_a_cap(tmp_path, piece, count, complaint):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (150 << 20, 150 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
    path = tmp_path / "big.json"
    path.write_text('{"results": [' + piece * count)
    done = tool("report", path, preexec_fn=cap)
    path.unlink()
    assert done.returncode == 2 and complaint in done.stderr.replace("\xa0", " ")


@pytest.mark.parametrize("killed", [False, True], ids=["full-disk", "killed-while-writing"])
def test_the_old_report_outlives_a_failed_write(tmp_path, killed):
    """A cap on file size fails the write half-way, or with its signal kills the writer there."""
    def cap():
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if killed else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
    out = convert(tmp_path, "json", [result()])
    before = out.read_bytes()
    source = write_report(tmp_path / "in.json", RESULTS)

    done = subprocess.run(["gst-ecall", "report", source, "--out", out], preexec_fn=cap,
                          capture_output=True, text=True)
    assert done.returncode == (-signal.SIGXFSZ if killed else 2)
    assert out.read_bytes() == before
    if not killed:
        assert "Free some space" in done.stderr
        assert sorted(tmp_path.iterdir()) == [source, out]
