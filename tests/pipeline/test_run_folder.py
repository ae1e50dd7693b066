"""Nothing that a run's folder holds is lost or left out, and nothing in it is obeyed."""
import json
import re
import shutil

import numpy as np
import pytest
import soundfile

from support import ROOT, audio
from support.launch import tool
from support.report import read_report
from support.runs import LIVE_RIG, SIM_RIG, figures, refusal, run_plan, warnings, write

BUILT_IN = (ROOT / "pipelines/plans/p1140.plan").read_text()
# 8.7.1 allows -64 dBm0(A).
NOISY = "send-noise-dbm0=-55 send-delay-ms=61"
IDLE = ("8.7.1", "send", None)
ROOM = ("[{}]\nclause=6.10.1\ncondition={}\nduration-s={}\nrecord=cabin-mic\n"
        "meter=idlenoise test=room\n")


def deviations(report):
    return {entry["code"]: entry["message"] for entry in report["deviations"]}


def results(report):
    return {result["clause"]: result for result in report["results"]}


@pytest.fixture(scope="module")
def failed_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("failed")
    run_plan(out, "--only", "8.2,8.7.1", "--sim", NOISY, "--note", "vehicle=Mule 3", status=1)
    return out


@pytest.fixture
def folder(failed_run, tmp_path):
    return shutil.copytree(failed_run, tmp_path / "car")


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def test_resuming_a_part_keeps_the_rest_and_the_options(folder):
    (folder / "recordings/send-delay.wav").unlink()
    report = run_plan(folder, "--resume", "--only", "8.2,8.7.2", "--note", "unit=B", status=1)
    assert report["verdict"] == "fail" and report["notes"] == {"vehicle": "Mule 3", "unit": "B"}
    assert figures(report)["8.2.2", "send", None] == pytest.approx(61, abs=0.02)
    assert figures(report)[IDLE] == pytest.approx(-55, abs=0.3)
    assert tool("analyse", folder).returncode == 1
    assert figures(read_report(folder / "report.json")) == figures(report)
    assert len(report["results"]) == 5


def test_analysing_a_part_keeps_the_folders_report_whole(folder, tmp_path):
    assert tool("analyse", folder, "--only", "8.2", "--note", "checked=twice").returncode == 1
    assert IDLE in figures(read_report(folder / "report.json"))
    assert tool("analyse", folder, "--only", "8.2", "--out", tmp_path).returncode == 0
    part = read_report(tmp_path / "report.json")
    assert IDLE not in figures(part) and part["notes"] == {"vehicle": "Mule 3", "checked": "twice"}


def test_an_edited_index_or_plan_hides_no_failure(folder):
    edit(folder / "run.ini", "only=8.2;8.7.1;", "only=8.2;")
    assert tool("analyse", folder).returncode == 1
    plan = folder / "run.plan"
    plan.write_text(re.sub(r"(?s)\[send-idle-noise\].*?\n\n", "", plan.read_text()))
    edit(folder / "run.ini", "only=8.2;", "only=8.2.2;8.2.3;")
    tool("analyse", folder)
    report = read_report(folder / "report.json")
    assert report["verdict"] == "info"
    assert [entry["title"] for entry in report["not-run"]] == ["send-idle-noise"]
    assert "Left out: send-idle-noise." in deviations(report)["changed-plan"]


def test_a_recording_keeps_the_scale_of_its_time(folder, tmp_path):
    rig = write(tmp_path / "a.rig", SIM_RIG.replace("[uplink]\n", "[uplink]\nscale-db=-20\n"))
    for command in ["run", "--rig", rig, "--resume", "--only", "8.2.3", "--out"], ["analyse"]:
        assert tool(*command, folder).returncode == 1
        idle = results(read_report(folder / "report.json"))["8.7.1"]
        assert idle["value"] == pytest.approx(-55, abs=0.3) and "earlier-settings" in warnings(idle)
    report = run_plan(folder, "--resume", "--only", "8.2.3", status=1)
    assert not warnings(results(report)["8.7.1"])


def test_a_recording_is_not_read_by_a_plan_that_plays_otherwise(folder, tmp_path):
    plan = write(tmp_path / "a.plan", BUILT_IN.replace("probe-after-s=2.5", "probe-after-s=3"))
    report = run_plan(folder, "--resume", "--only", "8.2", "--plan", plan, status=1)
    assert "made by another plan" in results(report)["8.7.1"]["reason"]
    report = run_plan(folder, "--resume", "--only", "8.7.1", status=1)
    assert figures(report)[IDLE] == pytest.approx(-55, abs=0.3)
    assert "send-idle-noise (mouth)" in deviations(report)["changed-plan"]


def test_resume_inherits_the_band_and_the_speech_from_anywhere(tmp_path):
    speech, out = tmp_path / "p501", tmp_path / "car"
    speech.mkdir()
    audio.write(speech / "FB_male_female_single-talk_seq.wav", [audio.speech()], 16000)
    first = run_plan(out, "--band", "wide", "--speech", "p501", "--only", "send-loudness_driver",
                     cwd=tmp_path)
    made_ns = (out / "recordings/send-loudness_driver.wav").stat().st_mtime_ns
    again = run_plan(out, "--resume", "--only", "9.5.1", cwd=speech)
    assert (out / "recordings/send-loudness_driver.wav").stat().st_mtime_ns == made_ns
    assert again["recordings"] == first["recordings"] and set(results(again)) == {"9.3.2", "9.5.1"}
    speech.rename(tmp_path / "moved")
    assert "Give it with --speech" in refusal("run", "--rig", "sim", "--resume", "--out", out)


def test_a_live_recording_is_never_overwritten(tmp_path):
    out, rig = tmp_path / "car", write(tmp_path / "a.rig", LIVE_RIG + "[notes]\nroom=A\n")
    plan = write(tmp_path / "a.plan", ROOM.format("a", "a", 5.5) + ROOM.format("b", "b", 5.6))
    first = figures(run_plan(out, "--plan", plan, rig=rig))
    recorded = (out / "recordings/a.wav").read_bytes()

    write(rig, LIVE_RIG.replace("scale-db=0", "scale-db=-6"))
    done = tool("run", "--rig", rig, "--resume", "--only", "a", "--out", out)
    assert done.returncode == 0 and "kept in superseded/2" in done.stderr
    assert (out / "superseded/2/recordings/a.wav").read_bytes() == recorded
    assert "scale-db=0" in (out / "superseded/2/recordings/a.rig").read_text()
    assert "room=A" in (out / "superseded/1/run.rig").read_text()
    report = read_report(out / "report.json")
    assert [warnings(result) & {"superseded", "earlier-settings"}
            for result in report["results"]] == [{"superseded"}, {"earlier-settings"}]
    assert [figures(report)[key] - first[key] for key in first] == pytest.approx([-6, 0], abs=0.3)


def test_further_stimuli_leave_earlier_captures_usable(tmp_path):
    assert tool("stimuli", "--only", "8.2.2", "--out", tmp_path).returncode == 0
    played, rate = soundfile.read(tmp_path / "stimuli/send-delay.wav")
    heard = np.random.default_rng(1).normal(0, 1e-5, (len(played) + rate, 7))
    heard[:len(played), 0] += played[:, 0]
    heard[2400:2400 + len(played), 2] += 0.05 * played[:, 0]
    soundfile.write(tmp_path / "captures/send-delay.wav", heard, rate, "FLOAT")
    assert tool("stimuli", "--only", "8.2.3", "--out", tmp_path).returncode == 0
    assert "holds captures" in refusal("stimuli", "--only", "9.2", "--band", "wide",
                                       "--out", tmp_path)
    tool("analyse", tmp_path)
    report = read_report(tmp_path / "report.json")
    assert figures(report) == {("8.2.2", "send", None): pytest.approx(50, abs=0.02)}
    assert "simulated-car" in deviations(report)


@pytest.mark.parametrize("meter", [
    "tee name=t ! queue ! filesink location={0} t. ! queue ! p1140delay",
    "p1140delay ! filesink location={0} audiotestsrc num-buffers=1",
    "p1140delay!ecallreport location={0}.json",
    "p1140delay name=\"a\\\\\" ! filesink location={0} fakesrc name=\"b\"",
    "p1140delay ! file://{0} fakesrc num-buffers=1",
    "p1140delay ! audio/x-raw ! bin.( filesink location={0} ) fakesrc num-buffers=1",
    "p1140delay ! audio/x-raw, rate=48000 : filesink location={0} fakesrc num-buffers=1"])
def test_a_stored_plan_writes_no_file(folder, tmp_path, meter):
    before = (folder / "report.json").read_bytes()
    edit(folder / "run.plan", "p1140delay test=send", meter.format(tmp_path / "stolen"))
    assert "run.plan, line" in refusal("analyse", folder)
    assert "run.plan, line" in refusal("run", "--rig", "sim", "--resume", "--only", "8.2",
                                       "--out", folder)
    assert not list(tmp_path.glob("stolen*")) and (folder / "report.json").read_bytes() == before


def test_a_resumed_run_obeys_no_stored_stimulus_or_simulator(folder, tmp_path):
    sink = f"! tee name=t ! filesink location={tmp_path}/stolen t."
    resume = ["run", "--rig", "sim", "--resume", "--only", "8.2", "--out", folder]
    edit(folder / "run.plan", "css-delay tail-s=1", f"css-delay {sink}")
    assert '"tee"' in refusal(*resume)
    assert tool("analyse", folder).returncode == 1
    edit(folder / "run.ini", NOISY, f"{NOISY} {sink}")
    assert "more than properties" in refusal(*resume)
    assert not (tmp_path / "stolen").exists()


def test_a_filter_in_a_stored_plan_runs_and_is_named(folder, failed_run):
    edit(folder / "run.plan", "meter=idlenoise test=send",
         "meter=volume volume = 0.1 ! audio/x-raw, rate=(int)48000 "
         "! idlenoise test=send name='a b'")
    tool("analyse", folder)
    report = read_report(folder / "report.json")
    assert figures(report)[IDLE] == pytest.approx(-55 - 20, abs=0.3)
    assert deviations(report)["changed-plan"].endswith("Changed: send-idle-noise (meter).")
    assert "changed-plan" not in deviations(read_report(failed_run / "report.json"))


def test_a_plan_that_the_user_gives_is_trusted(folder, tmp_path):
    edit(folder / "run.plan", "p1140delay test=send",
         f"tee name=t ! queue ! filesink location={tmp_path}/copy t. ! queue ! p1140delay")
    assert tool("analyse", folder, "--plan", folder / "run.plan").returncode == 1
    assert (tmp_path / "copy").stat().st_size > 0


@pytest.mark.parametrize("name", ["report.html", "recordings/send-delay.rig"])
def test_an_analysis_writes_through_no_link(folder, tmp_path, name):
    own = write(tmp_path / "thesis.txt", "mine")
    (folder / name).unlink()
    (folder / name).symlink_to(own)
    assert "leads out of the run's folder" in refusal("analyse", folder)
    assert tool("analyse", folder, "--out", tmp_path / "other").returncode == 1
    assert own.read_text() == "mine"


def test_list_gives_durations(failed_run):
    done = tool("run", "--rig", "sim", "--list", "--only", "8.2,8.7.1")
    listed = {name: int(seconds) for name, seconds
              in re.findall(r"(?m)^\S+ +(\S+) .*\((\d+) s\)$", done.stdout)}
    lengths = {path.stem: soundfile.info(path).duration
               for path in failed_run.glob("recordings/*.wav")}
    assert len(listed) == len(done.stdout.splitlines()) and listed["room-noise"] == 6
    assert {name: listed[name] for name in lengths} == pytest.approx(lengths, abs=0.5)
    assert f"0 min {sum(lengths.values()):.0f} s" in done.stderr


def test_progress_as_json(folder):
    done = tool("analyse", folder, "--progress", "json")
    events = [json.loads(line) for line in done.stdout.splitlines()]
    assert {event["test"]: event["verdict"] for event in events if event["event"] == "result"} == {
        "send-delay": "info", "receive-delay": "info", "send-idle-noise": "fail"}
    assert max(event.get("fraction", 0) for event in events) == 1
    assert events[-2]["verdict"] == "fail" and events[-1] == {"event": "end", "status": 1}
    error, end = map(json.loads, tool("analyse", "/none", "--progress", "json").stdout.splitlines())
    assert "has no run.ini" in error["text"] and end["status"] == 2
