"""The plan's verdicts on what real calls, units and benches do. Each is known from what is set."""
import shutil

import pytest
from pytest import approx

from support.launch import tool
from support.report import read_report
from support.runs import SIM_RIG, figures, warnings, without, write
from support.snapshot import SAMPLES

pytestmark = pytest.mark.unsanitized

RIG = SIM_RIG.replace("rate=48000", "rate=16000").replace("volumes=-12 dB, nominal, +6 dB",
                                                          "seats=driver")
ECHO = "8.8,8.10.3"
ANALOGUE = "line-noise-dbm0=-90"
LATE_ECHO = "echo-loss-db=20 suppressor-db=60 echo-delay-ms=200"
COMPRESSOR = "send-gain-db=6 compressor-ratio=4"


def measured(folder, only, car, rig=RIG, *options):
    tool("run", "--rig", write(folder / "car.rig", rig), "--sim", car, "--out", folder, *options,
         *["--only", only] * bool(only))
    return read_report(folder / "report.json")


def outcomes(report):
    return {result["details"].get("invalid-code", result["verdict"])
            for result in report["results"]}


@pytest.mark.parametrize("only, car, outcome", [
    # The test did not take place.
    (ECHO + ",8.7.1,8.9,8.10.1,8.11.1", f"echo-loss-db=10 drop-s=0 {ANALOGUE}", "call-down"),
    ("8.8.1,8.8.3,8.10", f"echo-loss-db=38 drop-s=20 {ANALOGUE}", "call-down"),
    ("8.7", f"send-noise-dbm0=-55 receive-noise-dbpa=-56 drop-s=1.9 {ANALOGUE}", "call-down"),
    ("8.8,send-double-talk", "double-talk-send-db=40 disconnected=downlink", "call-down"),
    ("8.10.2,8.10.3", "double-talk-receive-db=40 disconnected=mouth", "talker-missing"),
    # A good unit, and what is no fault of it.
    (ECHO, f"echo-loss-db=140 rumble-dbspl=54 {ANALOGUE}", "pass"),
    ("8.3,8.4,8.5,8.8,8.9,8.11.1", "jitter-steps=3.1:20,7.1:20,14.3:-10,19:20", "pass"),
    ("8.3,8.5,8.8,8.11.1", "jitter-steps=6:40,15:20,19:20 jitter-stretch-s=1 codec=amr", "pass"),
    ("8.3,8.5,8.8,8.9,8.11.1", "network-drift-ppm=1000", "pass"),
    ("8.7.1,8.9", f"{COMPRESSOR} rumble-dbspl=52", "pass"),
    ("8.9,8.10", "beep-s=0.05 beep-length-s=0.3", "pass"),
    ("send-double-talk", "codec=g711 send-gain-db=3", "pass"),
    ("8.10.2", "speaker-mic-gain-db=0 receive-gain-db=-10", "pass"),
    ("8.10.3", "codec=gsm-fr echo-loss-db=140 send-gain-db=3", "pass"),
    # A bad unit, however it hides.
    ("echo-speech", LATE_ECHO, "fail"),
    ("8.8.3", f"{LATE_ECHO} fault=no-tracking", "fail"),
    ("8.9", f"gate-depth-db=10 gate-threshold-dbpa=-12 {COMPRESSOR}", "fail"),
    ("8.9", "gate-depth-db=12 gate-wait-ms=300", "fail"),
    ("8.9", "gate-depth-db=80 gate-threshold-dbpa=-2.5", "fail"),
    ("8.7.1", "send-noise-dbm0=-62 comfort-noise=false gate-depth-db=5 gate-hangover-ms=300",
     "fail"),
    ("8.7.1", "beep-s=2.5 beep-length-s=0.15", "fail"),
    ("8.3.2", "send-gain-db=-10.5 send-noise-dbm0=-30", "fail"),
    ("8.10.2", "speaker-mic-gain-db=0 receive-gain-db=-10 double-talk-receive-db=12", "fail"),
    ("send-double-talk", "double-talk-send-db=100", "fail"),
    ("8.11.1", "gate-depth-db=80", "fail"),
    # 8.10 asks for a constant delay, and 8.8.1.2 for a low idle noise.
    ("send-double-talk", "jitter-steps=50:20", "info"),
    ("8.8.1", "echo-loss-db=140 send-noise-dbm0=-64", "info")])
@pytest.mark.long
def test_the_verdict(tmp_path, only, car, outcome):
    report = measured(tmp_path, only, car)
    shutil.rmtree(tmp_path / "recordings")
    assert outcomes(report) == {outcome}, [
        (result["clause"], result["verdict"], result.get("value"), warnings(result))
        for result in report["results"]]


def test_one_late_burst_fails_the_round_trip(tmp_path):
    report = measured(tmp_path, "8.2", "jitter-steps=1.5:40,2.02:-40")
    assert figures(report)["8.2.1", "round-trip", None] == approx(70 + 55 + 2 * 40, abs=0.1)
    assert report["verdict"] == "fail"


def test_one_direction_that_is_too_slow_by_itself_is_no_pass(tmp_path):
    report = measured(tmp_path, "8.2.2,8.7.1", "send-delay-ms=300")
    assert (report["verdict"], report["missing"][0]["clause"]) == ("info", "8.2.1")


@pytest.mark.parametrize("lacking, car, outcome", [
    (["mrp"], "", "pass"), (["mrp"], f"drop-s=20 {ANALOGUE}", "call-down"),
    (["speaker-mic"], "", "pass"), (["mouth"], "", "info"),
    (["speaker-mic", "ear-left", "ear-right", "cabin-mic"], "", "info")])
def test_a_perfect_canceller_on_a_smaller_rig(tmp_path, lacking, car, outcome):
    report = measured(tmp_path, "8.8.1", f"echo-loss-db=140 {car}", without(RIG, *lacking))
    assert outcomes(report) == {outcome}


def test_the_first_releases_plan_gives_every_figure(tmp_path):
    """It has no probes in most tests, records no evidence, and has no baseline for 8.9."""
    report = measured(tmp_path, None, "fault=none", RIG, "--plan", SAMPLES / "1/p1140.plan")
    shutil.rmtree(tmp_path / "recordings")
    assert len(report["results"]) == 22 and None not in figures(report).values()
    assert [entry["clause"] for entry in report["missing"]] == ["8.9.1"]
