"""analyse DIR..., analyse --print, and summary."""
import csv
import json
import re
import shutil

import pytest
from pytest import approx

from support import ROOT
from support.launch import run, tool

DELAYS_MS = {"a": 70, "b": 130, "c": 90}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for name, delay_ms in DELAYS_MS.items():
        tool("run", "--rig", "sim", "--only", "8.2", "--sim", f"send-delay-ms={delay_ms}", "--note",
             f"firmware==1+{delay_ms}, <b>", "--out", folder / name)
    return folder


@pytest.fixture
def runs(stored, tmp_path):
    return shutil.copytree(stored, tmp_path, dirs_exist_ok=True)


def report_of(folder):
    return json.loads((folder / "report.json").read_text())


def values(folder):
    return {result["clause"]: result["value"] for result in report_of(folder)["results"]}


def test_a_bad_folder_stops_no_other(runs, stored):
    (runs / "broken").mkdir()
    (runs / "broken/run.ini").write_text("[run")
    for name in DELAYS_MS:
        (runs / name / "report.json").unlink()
    done = tool("analyse", "absent", "a", "broken", "b", "c", "./a/", "--note", "by=me", cwd=runs)
    assert done.returncode == 2 and re.findall(r"analyse: (\w+):", done.stderr) == ["absent",
                                                                                    "broken"]
    assert sorted(re.findall(r"^(\w): (\w+)", done.stdout, re.M)) == [
        ("a", "PASS"), ("b", "FAIL"), ("c", "PASS")]
    assert "100 %" in done.stderr
    for name in DELAYS_MS:
        assert values(runs / name) == approx(values(stored / name))
        assert set(report_of(runs / name)["notes"]) == {"firmware", "by"}


def test_exit_statuses_events_and_another_place(runs):
    shutil.copytree(runs / "b", runs / "old/a")
    done = tool("analyse", "a", "old/a", "--out", "new", "--progress", "json", cwd=runs)
    events = [json.loads(line) for line in done.stdout.splitlines()]
    assert {e["folder"]: e["verdict"] for e in events if e["event"] == "analysed"} == {
        "a": "pass", "old/a": "fail"}
    assert done.returncode == 1 and values(runs / "new/a-2") == approx(values(runs / "b"))
    assert tool("analyse", "a", "c", cwd=runs).returncode == 0
    assert tool("analyse", "a", "c", "--require-complete", cwd=runs).returncode == 1


def test_the_lines_of_an_analysis(runs):
    lines = tool("analyse", "a", "--only", "8.2.2", "--print", cwd=runs).stdout
    assert lines.count("ecallfilesrc") == 1
    assert f"{values(runs / 'a')['8.2.2']:.2f}" in run("sh", "-c", lines).stdout


def test_the_summary(runs):
    report = report_of(runs / "c")
    report["settings"]["recorded"] = "2001-01-01T00:00:00Z"
    report["results"] = report["results"][:1]
    report["not-run"] = [{"clause": "8.2.3", "title": "Receive delay", "reason": "No time."}]
    (runs / "first.json").write_text(json.dumps(report))
    done = tool("summary", "absent", "a", "b/report.json", "first.json", "--out", "all", cwd=runs)
    rows = list(csv.DictReader((runs / "all/summary.csv").open(newline="")))
    assert done.returncode == 2 and [(row["run"], row["verdict"]) for row in rows] == [
        ("first.json", "incomplete"), ("a", "pass"), ("b", "fail"), ("absent", "unreadable")]
    assert (rows[0]["8.2.3 verdict"], rows[0]["8.2.1 margin [ms]"]) == ("not-run", "")
    for row in rows[1:3]:
        found = values(runs / row["run"])
        assert row["note firmware"] == f"'=1+{DELAYS_MS[row['run']]}, <b>"
        assert float(row["8.2.2 Send delay [ms]"]) == approx(found["8.2.2"])
        assert float(row["8.2.1 margin [ms]"]) == approx(170 - found["8.2.2"] - found["8.2.3"])

    page = (runs / "all/summary.html").read_text()
    assert f"<b>{170 - values(runs / 'b')['8.2.1']:.2f} ms</b> in run 3, b" in page
    assert page.count("<svg") == 3 and "&lt;b&gt;" in page and "<script" not in page
    assert tool("summary", "a", "c", "--out", "two.csv", cwd=runs).returncode == 0
    assert tool("summary", "a", "b", cwd=runs).returncode == 1 and (runs / "summary.html").exists()


def test_a_clauses_margin_is_that_of_its_worst_mandatory_check(tmp_path):
    def result(condition, value):
        return {"element": "loudnessrating", "test": "send", "clause": "8.3.2", "verdict": "pass",
                "condition": condition, "value": value, "unit": "dB", "checks": [
                    {"name": "SLR", "value": value, "unit": "dB", "max": 22, "binding": True,
                     "ok": True},
                    {"name": "Advice", "value": value, "unit": "dB", "max": 1, "binding": False,
                     "ok": False}]}
    (tmp_path / "r.json").write_text(json.dumps(
        {"format": 1,
         "results": [result("driver", 12), result("rear", 20.5), result("front", 15)]}))
    tool("summary", "r.json", cwd=tmp_path)
    assert next(csv.DictReader((tmp_path / "summary.csv").open()))["8.3.2 margin [dB]"] == "1.5"


@pytest.mark.long
@pytest.mark.unsanitized
def test_the_benchmark_of_many_runs():
    done = run(ROOT / "tests/bench/many_runs.py", "--folders", 4, "--only", "8.2")
    assert re.search(r"\| `analyse` \| 4 (\| [\d.]+ ){5}", done.stdout), done.stderr
