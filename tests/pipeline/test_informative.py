"""The plan's tests of intelligibility add figures, and change nothing else."""
import shutil

import pytest

from support import audio
from support.launch import tool
from support.report import read_report
from support.runs import SIM_RIG, figures, refusal, run_plan, without, write
from support.snapshot import SAMPLES

# The built-in plan of the last release without these tests.
EARLIER = SAMPLES / "4/uninformative.plan"
RIG = SIM_RIG.replace("rate=48000", "rate=16000\nseats=driver")


def studies(report):
    return {entry["clause"]: entry["title"] for entry in report["further-study"]}


def deviations(report):
    return {entry["code"] for entry in report["deviations"]}


@pytest.fixture(scope="module")
def earlier_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("earlier")
    run_plan(out / "run", "--plan", EARLIER, "--only", "8.3.2,8.6.1",
             rig=write(out / "car.rig", RIG))
    return out / "run"


def test_an_earlier_releases_plan_is_no_changed_plan(earlier_run, tmp_path):
    assert tool("analyse", earlier_run, "--out", tmp_path).returncode == 0
    report = read_report(tmp_path / "report.json")
    assert report["verdict"] == "pass" and "changed-plan" not in deviations(report)
    assert studies(report) == {"8.6.1": "Speech intelligibility in send"}


def test_an_earlier_folder_gets_the_figure_from_its_recording(earlier_run, tmp_path):
    folder = shutil.copytree(earlier_run, tmp_path / "run")
    before = read_report(folder / "report.json")
    made_ns = (folder / "recordings/send-loudness_driver.wav").stat().st_mtime_ns
    report = run_plan(folder, "--resume", "--only", "8.6.1", "--plan", "pipelines/plans/p1140.plan",
                      rig=earlier_run.parent / "car.rig", cwd=SAMPLES.parents[2])
    assert (folder / "recordings/send-loudness_driver.wav").stat().st_mtime_ns == made_ns
    assert report["recordings"] == before["recordings"] and not studies(report)
    assert report["verdict"] == "pass" and figures(report)["8.6.1", "send", None] > 0.9


def test_stimuli_are_added_to_an_earlier_releases_captures(tmp_path):
    assert tool("stimuli", "--plan", EARLIER, "--only", "8.2.2", "--out", tmp_path).returncode == 0
    (tmp_path / "captures/send-delay.wav").touch()
    assert tool("stimuli", "--only", "8.2.3", "--out", tmp_path).returncode == 0


def test_a_manifest_without_these_tests_is_complete(earlier_run, tmp_path):
    file = earlier_run / "recordings/send-loudness_driver.wav"
    table = write(tmp_path / "list.csv", "test,role,file,channel,scale-db\n"
                  f"send-loudness,mrp,{file},0,0\nsend-loudness,uplink,{file},1,\n")
    done = tool("analyse", "--manifest", table, "--only", "8.3.2,8.6,8.11.2", "--out", tmp_path)
    report = read_report(tmp_path / "report.json")
    assert (done.returncode, report["verdict"], report["missing"]) == (0, "pass", [])
    assert figures(report)["8.6.1", "send", None] > 0.9
    assert "no figure. The manifest has no recording" in studies(report)["8.6.2"]


@pytest.mark.parametrize("lacking, reason", [("mouth", "lacks mouth"), ("speech", "single-talk")])
def test_what_only_they_need_may_be_lacking(tmp_path, lacking, reason):
    rig = without(RIG, "ear-left", *["mouth"] * (lacking == "mouth"))
    audio.write(tmp_path / "A4.wav", [audio.traffic()], 16000)
    report = run_plan(tmp_path / "run", "--only", "8.11", "--speech", tmp_path,
                      rig=write(tmp_path / "car.rig", rig))
    assert (report["verdict"], report["missing"], report["errors"]) == ("pass", [], [])
    assert reason in report["further-study"][0]["title"]


PLAN = """[delay]
clause=8.7.1
mouth=p1140src signal=css-activation probe-after-s=2.5 tail-s=1
probe=mouth
record=mrp, uplink
meter=idlenoise
[extra]
clause=8.6.1
informative=true
mouth=p1140src {}
record=mrp, uplink
meter={}
"""


def run_extra(folder, signal, meter, *options, status=0):
    plan = write(folder / "my.plan", PLAN.format(signal, meter))
    return run_plan(folder, "--plan", plan, *options, rig=write(folder / "car.rig", RIG),
                    status=status)


def test_an_invalid_one_counts_only_where_nothing_else_was_asked_for(tmp_path):
    report = run_extra(tmp_path, "signal=tone", "intelligibility")
    assert report["verdict"] == "pass" and "steady tone" in studies(report)["8.6.1"]
    alone = run_extra(tmp_path, "signal=tone", "intelligibility", "--only", "8.6", status=1)
    assert [result["verdict"] for result in alone["results"]] == ["invalid"]


def test_its_warnings_are_shown_but_withhold_nothing(tmp_path):
    report = run_extra(tmp_path, "signal=speech sentences=1 level-offset-db=-10", "intelligibility")
    assert (report["verdict"], report["missing"]) == ("pass", [])
    assert deviations(report) == {"simulated-car", "changed-plan"}
    assert "stimulus-level" in {warning["code"] for warning in report["results"][1]["warnings"]}


def test_it_cannot_hide_a_failure(tmp_path):
    report = run_extra(tmp_path, "signal=speech sentences=1,6", "loudnessrating",
                       "--sim", "fault=quiet", status=1)
    assert report["verdict"] == "fail"
    plan = write(tmp_path / "my.plan", PLAN.replace("=true", "=perhaps"))
    assert "expected true or false" in refusal(
        "run", "--rig", "sim", "--plan", plan, "--out", tmp_path)


def test_a_stored_plan_with_such_tests_opens():
    done = tool("run", "--rig", "sim", "--plan", SAMPLES / "4/informative.plan", "--only", "8.6.1",
                "--list")
    assert done.returncode == 0 and "send-estoi" in done.stdout
