"""The whole plan on cars that are broken, and on real codecs and cancellers."""
import os
import re
import shutil

import pytest
from pytest import approx

from support import ROOT
from support.launch import run, tool
from support.report import read_report

# The table takes half a minute a band, so the wide one is asked for: ECALL_BANDS="narrow wide".
BANDS = os.environ.get("ECALL_BANDS", "narrow").split()
CLAUSES = {"2.1", "2.2", "2.3", "3.2", "3.3", "4", "5.1", "5.2", "7.1", "7.2", "8.1", "8.2", "8.3",
           "9.1", "10.1", "10.2", "10.3", "11.1", "6.10.1", "6.2"}

# The clauses that each car fails. It passes all the others.
FAILURES = {
    "fault=none": set(),
    "send-delay-ms=100 receive-delay-ms=75": {"2.1"},
    "fault=quiet": {"3.2"},
    "fault=no-agc": {"4"},
    "fault=muffled": {"5.1"},
    "fault=tinny": {"5.2"},
    "fault=whistle": {"7.1"},
    "fault=hiss": {"7.2"},
    "fault=echo": {"8.1"},
    "fault=unsteady-echo": {"8.2"},
    "fault=no-tracking": {"8.3"},
    "fault=slow-gate": {"9.1"},
    "fault=half-duplex": {"10.1", "10.2"},
    "fault=double-talk-echo": {"10.3"},
    "fault=noise-reduction": {"11.1"},
}


def clause(result):
    """Without the 8 or 9 of its band."""
    return re.sub(r"^[89]\.", "", result["clause"])


def clauses(results, verdict):
    return {clause(result) for result in results if result["verdict"] == verdict}


def run_whole_plan(folder, band, car, seats="driver", informs=True):
    """At the lowest rate and one volume, which takes a fifth of the time."""
    only = [] if informs else ["--only", ",".join(
        name if name[0] == "6" else f"{8 + (band == 'wide')}.{name}" for name in CLAUSES - {"2.1"})]
    text = (ROOT / "pipelines/rigs/sim.rig").read_text().replace("rate=48000", "rate=16000")
    (folder / "car.rig").write_text(re.sub("volumes=.*", f"seats={seats}", text))
    done = tool("run", "--rig", folder / "car.rig", "--band", band, "--sim", car, "--out", folder,
                *only)
    results = read_report(folder / "report.json")["results"]
    shutil.rmtree(folder / "recordings")
    assert [result["verdict"] for result in results if result["element"] == "intelligibility"] == [
        "info"] * 4 * informs, done.stdout
    results = [result for result in results if result["element"] != "intelligibility"]
    assert {clause(result) for result in results} == CLAUSES, done.stdout + done.stderr
    assert clauses(results, "invalid") == set(), done.stdout
    assert done.returncode == bool(clauses(results, "fail"))
    return results


@pytest.mark.unsanitized
@pytest.mark.parametrize("band", BANDS)
@pytest.mark.parametrize("car", FAILURES)
@pytest.mark.long
def test_each_fault_fails_its_own_clause(tmp_path, band, car):
    # For time, intelligibility is measured only where the fault bears on it most.
    informs = car in ("fault=slow-gate", "fault=noise-reduction")
    assert clauses(run_whole_plan(tmp_path, band, car, informs=informs), "fail") == FAILURES[car]


def test_the_docs_give_the_same_table():
    rows = re.findall(r"(?m)^\| `([a-z-]+)` \|.*\| (8\.[0-9., ]+) \|$",
                      (ROOT / "docs/simulator.md").read_text())
    assert {f"fault={fault}": set(re.findall(r"(?<![.0-9])8\.([0-9.]+)", failed))
            for fault, failed in rows} == {
        car: failed for car, failed in FAILURES.items() if car.startswith("fault") and failed}


def test_the_meters_read_what_is_set(tmp_path):
    results = run_whole_plan(
        tmp_path, "wide", "send-gain-db=2 receive-gain-db=-1.5 agc-range-db=7 echo-loss-db=48 "
        "send-noise-dbm0=-88 receive-noise-dbpa=-57 room-noise-dbpa=-68", "driver, rear-right")
    values = {}
    for result in results:
        values.setdefault(clause(result), []).append(result["value"])
    assert values["2.2"] + values["2.3"] == approx([70, 55], abs=0.02)
    assert values["3.2"] == approx([11, 17.5], abs=0.05)
    assert values["3.3"] + values["4"] == approx([-1.5, 3, -8.5], abs=0.05)
    assert values["7.1"] + values["7.2"] + values["6.10.1"] == approx([-88, -57, -68], abs=0.3)
    assert values["8.1"] == approx([48], abs=0.1)


@pytest.mark.unsanitized
@pytest.mark.long
@pytest.mark.parametrize("band, codec", [("narrow", "amr"), ("wide", "amr-wb")])
def test_speex_and_amr_get_a_verdict_in_every_clause(tmp_path, band, codec):
    results = run_whole_plan(tmp_path, band, f"canceller=speex codec={codec}")
    assert {"2.1", "3.2", "3.3", "5.1", "5.2", "8.1"} <= clauses(results, "pass")


@pytest.mark.unsanitized
@pytest.mark.long
def test_webrtcdsp_gets_a_verdict_in_echo_and_double_talk(tmp_path):
    done = run(ROOT / "pipelines/examples/webrtcdsp.sh", tmp_path)
    results = read_report(tmp_path / "report.json")["results"]
    shutil.rmtree(tmp_path)
    assert clauses(results, "invalid") == set(), done.stdout
    assert {clause(result) for result in results} == {"8.1", "8.2", "8.3", "10.1", "10.2", "10.3"}
    # Without a canceller this car's coupling loss is under 10 dB.
    assert [result["value"] > 25 for result in results if result["test"] == "tcl"] == [True]
