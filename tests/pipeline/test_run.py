"""gst-ecall run, analyse and stimuli, on the simulated car."""
import fcntl
import hashlib
import os
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from support.launch import run, tool
from support.live import started, wait_for
from support.locales import german
from support.report import HOSTILE, read_report
from support.runs import SIM_RIG, figures, refusal, run_plan, warnings, without, write
from support.sim import PLAYED, simulate

SEATS = ["driver seat", "co-driver seat", "rear-left seat", "rear-right seat"]
SHORT = "8.2,8.7"
# Set on the simulator, and none its default.
TRUTH = ("send-delay-ms=61.5 receive-delay-ms=48.25 send-gain-db=-1 receive-gain-db=1 "
         "send-noise-dbm0=-90 receive-noise-dbpa=-60")
PLAN = """[plan]
title=Two sentences
[rating]
clause=8.3.2
mouth=p1140src signal=speech sentences=1,6
duration-s=7.5
record=mrp, uplink
meter=loudnessrating test=send
"""


def timeless(report):
    return {name: value for name, value in report.items() if name != "time"}


@pytest.fixture(scope="module")
def short_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("short")
    run_plan(out, "--only", SHORT, "--note", f"vehicle={HOSTILE}")
    return out


@pytest.fixture
def copied_run(short_run, tmp_path):
    return shutil.copytree(short_run, tmp_path / "moved <here> & \"there\"")


@pytest.mark.unsanitized
@pytest.mark.parametrize("band, clause", [
    ("narrow", "8"), pytest.param("wide", "9", marks=pytest.mark.long)])
def test_whole_plan_recovers_the_simulator(tmp_path, band, clause):
    report = run_plan(tmp_path, "--band", band, "--sim", TRUTH)
    shutil.rmtree(tmp_path / "recordings")
    found = {(name.removeprefix(clause), test, condition): value
             for (name, test, condition), value in figures(report).items()}

    assert report["verdict"] == "pass"
    assert not report.get("not-run")
    assert set(found) == {
        ("6.10.1", "room", None), (".2.1", "round-trip", None), (".2.2", "send", None),
        (".2.3", "receive", None), *((".3.2", "send", seat) for seat in SEATS),
        *((".3.3", "receive", seat) for seat in SEATS), (".4", "receive-in-noise", None),
        (".5.1", "send", None), (".5.2", "receive", None), (".7.1", "send", None),
        (".7.2", "receive", None),
        *((".8.1", "tcl", f"volume {volume}") for volume in ("nominal", "-12 dB", "+6 dB")),
        (".8.2", "stability-css", "-5 dBm0"), (".8.2", "stability-css", "-25 dBm0"),
        (".8.2", "stability-speech", None), (".8.3", "moving-path", None), (".9.1", "send", None),
        (".10.1", "send", "nominal level"), (".10.1", "send", "send level -6 dB"),
        (".10.2", "receive", None), (".10.3", "echo", None), (".11.1", "send", None),
        ("6.2", "sound-field", None), (".6.1", "send", None), (".6.2", "receive", None),
        (".11.2", "send-in-noise", None), (".11.2", "receive-in-noise", None)}
    assert [entry["clause"] for entry in report["further-study"]] == [clause + ".10.4"]
    assert found[".11.2", "send-in-noise", None] < found[".6.1", "send", None] - 0.3
    assert found[".11.2", "receive-in-noise", None] < found[".6.2", "receive", None] - 0.1

    assert found[".2.2", "send", None] == pytest.approx(61.5, abs=0.02)
    assert found[".2.3", "receive", None] == pytest.approx(48.25, abs=0.02)
    assert found[".3.2", "send", "driver seat"] == pytest.approx(13 + 1, abs=0.05)
    assert found[".3.3", "receive", "driver seat"] == pytest.approx(-3 - 1, abs=0.05)
    assert found[".7.1", "send", None] == pytest.approx(-90, abs=0.3)
    assert found[".7.2", "receive", None] == pytest.approx(-60, abs=0.3)
    assert found[".8.1", "tcl", "volume +6 dB"] == pytest.approx(55 - 6, abs=0.1)
    assert len({round(found[".3.2", "send", seat], 1) for seat in SEATS}) > 1

    marked = {result["clause"] for result in report["results"]
              if "non-standard-stimulus" in warnings(result)}
    assert {clause + ".3.2", clause + ".11.1"} <= marked and clause + ".2.2" not in marked


def test_real_speech_is_not_marked(tmp_path, shared):
    report = run_plan(tmp_path, "--only", "send-loudness_driver", "--speech", shared / "audio/p501")
    assert [warnings(result) for result in report["results"]] == [set()]
    assert report["results"][0]["value"] == pytest.approx(13, abs=0.05)


def test_failure_gives_status_1(tmp_path):
    report = run_plan(tmp_path, "--only", "8.2", "--sim", "send-delay-ms=100 receive-delay-ms=75",
                      status=1)
    assert [result["test"] for result in report["results"] if result["verdict"] == "fail"] == [
        "round-trip"]


def test_report_traces_the_recordings(short_run):
    report = read_report(short_run / "report.json")
    assert report["notes"] == {"vehicle": HOSTILE}
    assert len(report["recordings"]) == 4
    for recording in report["recordings"]:
        content = (short_run / recording["file"]).read_bytes()
        assert recording["sha256"] == hashlib.sha256(content).hexdigest()
        assert soundfile.info(short_run / recording["file"]).channels == 2


@pytest.mark.unsanitized
@pytest.mark.parametrize("test, lacking", [
    ("send-delay", ()), ("room-noise", ()), ("moving-echo-path", ()),
    ("receive-loudness_rear-left", ()), ("send-idle-noise", ("mrp",))])
def test_printed_line_gives_the_figure(tmp_path, test, lacking):
    folder = tmp_path / "it's \"a\" $dir! \\ &"
    folder.mkdir()
    rig = write(folder / "car.rig", without(SIM_RIG, *lacking))
    options = ["--only", test, "--sim", TRUTH]
    line, = tool("run", "--rig", rig, "--out", folder, "--print", *options).stdout.splitlines()
    done = run("sh", "-c", f"{line} location=line.json", cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert figures(read_report(tmp_path / "line.json")) == pytest.approx(
        figures(run_plan(folder, *options, rig=rig)), abs=0.001)


def test_analyse_gives_the_same_report_from_a_moved_folder(short_run, copied_run):
    (copied_run / "report.json").unlink()
    assert tool("analyse", copied_run).returncode == 0
    assert timeless(read_report(copied_run / "report.json")) == timeless(
        read_report(short_run / "report.json"))


def test_analyse_with_a_corrected_rig(short_run, tmp_path):
    rig = write(tmp_path / "new.rig", SIM_RIG.replace("[rig]", "[rig]\nsend-system-delay-ms=20")
                .replace("channel=4\nscale-db=0", "channel=4\nscale-db=2"))
    before = (short_run / "report.json").read_bytes()
    assert tool("analyse", short_run, "--rig", rig, "--out", tmp_path).returncode == 0
    old, new = (figures(read_report(out / "report.json")) for out in (short_run, tmp_path))
    assert new["8.2.2", "send", None] == pytest.approx(old["8.2.2", "send", None] - 20)
    assert new["8.7.2", "receive", None] == pytest.approx(old["8.7.2", "receive", None] + 2)
    assert (short_run / "report.json").read_bytes() == before


def test_analyse_tells_of_missing_changed_and_damaged_recordings(copied_run):
    recordings = copied_run / "recordings"
    (recordings / "send-delay.wav").unlink()
    (recordings / "receive-delay.wav").write_text("not sound")
    samples, rate = soundfile.read(recordings / "send-idle-noise.wav")
    soundfile.write(recordings / "send-idle-noise.wav", samples / 2, rate, "FLOAT")
    assert tool("analyse", copied_run).returncode == 1
    report = read_report(copied_run / "report.json")
    results = {result["clause"]: result for result in report["results"]}
    assert [entry["clause"] for entry in report["not-run"]] == ["8.2.2"]
    assert results["8.2.3"]["verdict"] == "invalid"
    assert "recording-changed" in warnings(results["8.7.1"])
    assert "recording-changed" not in warnings(results["8.7.2"])


def test_killed_run_is_resumed(tmp_path):
    options = ["--only", "8.2,8.3.2,8.7"]
    index, first = tmp_path / "run.ini", tmp_path / "recordings/send-delay.wav"
    with started(["gst-ecall", "run", "--rig", "sim", "--out", tmp_path, *options],
                 stdout=subprocess.DEVNULL):
        wait_for(lambda: index.exists() and "[send-delay]" in index.read_text(), "a recording")
    assert read_report(tmp_path / "report.json")["verdict"] == "invalid"
    made_ns = first.stat().st_mtime_ns

    report = run_plan(tmp_path, *options, "--resume")
    assert first.stat().st_mtime_ns == made_ns
    assert len(report["results"]) == 3 + 4 + 2
    assert figures(report)["8.2.2", "send", None] == pytest.approx(70, abs=0.02)


def test_resume_remakes_what_does_not_fit(short_run, copied_run):
    with open(copied_run / "recordings/send-delay.wav", "r+b") as recording:
        recording.truncate(100000)
    assert figures(run_plan(copied_run, "--only", SHORT, "--resume")) == figures(
        read_report(short_run / "report.json"))
    report = run_plan(copied_run, "--only", SHORT, "--resume", "--sim", "send-delay-ms=90")
    assert figures(report)["8.2.2", "send", None] == pytest.approx(90, abs=0.02)
    assert "in the narrow band" in refusal(
        "run", "--rig", "sim", "--band", "wide", "--resume", "--out", copied_run)


def test_rig_without_references(tmp_path):
    rig = write(tmp_path / "few.rig", without(SIM_RIG, "mrp", "downlink-loopback", "noise")
                .replace("[rig]", "[rig]\nseats=driver"))
    report = run_plan(tmp_path, "--only", "8.2,8.3.2,8.11", rig=rig)
    reasons = {entry["clause"]: entry["reason"] for entry in report["not-run"]}
    assert "lacks mrp" in reasons["8.2.2"] and "captured reference channel" in reasons["8.2.2"]
    assert "lacks downlink-loopback" in reasons["8.2.3"] and "lacks noise" in reasons["8.11.1"]
    result, = report["results"]
    assert result["value"] == pytest.approx(13, abs=0.1)
    assert "reference-not-captured" in warnings(result)
    assert "lacks mrp" in refusal("run", "--rig", rig, "--only", "8.2", "--out", tmp_path)


def test_stimulus_over_the_ceiling_is_refused_before_any_test(tmp_path, copied_run):
    before = (copied_run / "report.json").read_bytes()
    rig = write(tmp_path / "low.rig", SIM_RIG.replace("ceiling-dbfs=60", "ceiling-dbfs=15"))
    message = refusal("run", "--rig", rig, "--only", "8.2,8.3.2", "--out", copied_run)
    assert "Nothing was played" in message and "mouth of send-loudness_driver" in message
    assert (copied_run / "report.json").read_bytes() == before

    plan = write(tmp_path / "tone.plan", "[tone]\nclause=8.2.3\nrecord=uplink\nmeter=idlenoise\n"
                 "downlink=audiotestsrc num-buffers=5 ! audioamplify clipping-method=none "
                 "amplification=2.5")
    assert "peaks at 6.0 dBFS" in refusal("run", "--rig", "sim", "--plan", plan, "--out", tmp_path)


def test_fragments_may_end_in_caps(tmp_path):
    rig = write(tmp_path / "a.rig", SIM_RIG.replace("=ivssim", "=ivssim ! audio/x-raw, rate=48000"))
    plan = write(tmp_path / "a.plan", PLAN.replace("1,6", "1,6 ! audio/x-raw,channels=1"))
    assert run_plan(tmp_path, "--plan", plan, rig=rig)["results"][0]["value"] == pytest.approx(
        13, abs=0.1)


def test_limited_stimulus_is_reported(tmp_path):
    results = run_plan(tmp_path, "--only", "echo-loud-css,echo-soft-css")["results"]
    assert ["stimulus-limited" in warnings(result) for result in results] == [True, False]


@pytest.mark.parametrize("arguments, message", [
    (["--only", "8.1"], 'no clause or test "8.1"'),
    (["--only", "9.2"], "Clause 8 is narrow and clause 9 is wide"),
    (["--only", "8.10.4"], "no test to run"),
    (["--band", "super"], "Choose narrow or wide"),
    (["--sim", "send-delay-ms=-5"], "ivssim cannot take send-delay-ms=-5"),
    (["--sim", "fault=gremlins"], "ivssim cannot take fault=gremlins"),
    (["--sim", "colour=red"], 'ivssim has no property "colour"'),
    (["--speech", "/nonexistent", "--only", "8.3"], "/nonexistent"),
    (["--prompts", "never"], "ask, skip or assume"),
    (["--out", "/proc/none"], "/proc/none"),
    (["stray"], "belongs to no option")])
def test_wrong_option(tmp_path, arguments, message):
    assert message in refusal("run", "--rig", "sim", "--out", tmp_path, *arguments)
    assert not (tmp_path / "report.json").exists()


@pytest.mark.parametrize("old, new, message", [
    ("duration-s", "duration", "line 6: duration=7.5: a test has no such key"),
    ("test=send", "test=sent", "line 8: meter=loudnessrating test=sent: loudnessrating cannot"),
    ("test=send", "start-s=0,5", "a number has a decimal point"),
    ("test=send", "position=${place}", "the variables are"),
    ("mrp, uplink", "mouth, uplink", "line 7: record=mouth, uplink: the roles are mrp,"),
    ("clause=8.3.2\n", "", "line 3: a test needs clause="),
    ("[rating]", "[../rating]", "line 3: a test's name"),
    ("duration-s=7.5", "baseline=noise", "only outputs that the test plays"),
    ("p1140src signal=speech sentences=1,6", "audiotestsrc wave=silence", "end within 600 s")])
def test_wrong_plan(tmp_path, old, new, message):
    plan = write(tmp_path / "my.plan", PLAN.replace(old, new))
    assert message in refusal("run", "--rig", "sim", "--plan", plan, "--out", tmp_path)


def test_wrong_element_in_a_rig(tmp_path):
    rig = write(tmp_path / "a.rig", "[uplink]\nchannel=0\n[rig]\ncapture=alsasource\n")
    plan = write(tmp_path / "a.plan", "[a]\nclause=1\nduration-s=1\nrecord=uplink\nmeter=idlenoise")
    assert 'a.rig, line 4: GStreamer has no element "alsasource"' in refusal(
        "run", "--rig", rig, "--plan", plan, "--out", tmp_path)


def test_windows_files_and_a_german_locale(tmp_path):
    rig = SIM_RIG.replace("channel=0\nscale-db=0\nceiling", "channel=0\nequalisation=m.txt\n"
                          "scale-db=1.5\nceiling").replace("channel=0\nscale-db=0\n",
                                                           "channel=0\nscale-db=0.5\n")
    files = {"car.rig": rig, "my.plan": PLAN, "m.txt": "100;-1.5\n4000;2.5\n"}
    reports = []
    for name, env in ("unix", {}), ("windows", german()):
        folder = tmp_path / name
        folder.mkdir()
        for file, text in files.items():
            if env:
                text = text.replace(".5", ",5").replace("scale-db", "Scale-dB").replace(
                    "[rating]", "[Rating]").replace("\n", "\r\n")
            (folder / file).write_bytes(text.encode("utf-16" if env else "utf-8"))
        reports.append(run_plan(folder / "out", "--plan", folder / "my.plan",
                                rig=folder / "car.rig", env=env))
    assert reports[0]["recordings"] == reports[1]["recordings"]
    assert figures(reports[0]) == figures(reports[1])
    assert reports[0]["results"][0]["value"] == pytest.approx(13.5, abs=0.2)


def test_stimuli_played_by_other_equipment(tmp_path):
    assert tool("stimuli", "--only", "8.2,8.7.1", "--out", tmp_path).returncode == 0
    for name in "send-delay", "receive-delay":
        played, rate = soundfile.read(tmp_path / f"stimuli/{name}.wav")
        late = np.pad(played, ((3 * rate, rate), (0, 0)))
        heard = simulate("send-delay-ms=33", **dict(zip(PLAYED, late.T)))
        soundfile.write(tmp_path / f"captures/{name}.wav", np.column_stack(list(heard.values())),
                        rate, "FLOAT")

    assert tool("analyse", tmp_path).returncode == 1
    report = read_report(tmp_path / "report.json")
    assert figures(report)["8.2.1", "round-trip", None] == pytest.approx(33 + 55, abs=0.04)
    assert [entry["clause"] for entry in report["not-run"]] == ["8.7.1"]
    assert tool("analyse", tmp_path, "--only", "8.2").returncode == 0

    soundfile.write(tmp_path / "captures/send-idle-noise.wav", np.zeros((100, 2)), 44100)
    assert "2 channels at 44100 Hz, but the rig has 7 at 48000 Hz" in refusal("analyse", tmp_path)


def test_two_runs_do_not_share_a_folder(tmp_path):
    (tmp_path / "recordings").mkdir()
    held = os.open(tmp_path / "recordings", os.O_RDONLY)
    fcntl.flock(held, fcntl.LOCK_EX)
    assert "Another run" in refusal("run", "--rig", "sim", "--out", tmp_path)
    os.close(held)
