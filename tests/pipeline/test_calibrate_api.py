"""GstEcallCalibration and GstEcallWiringCheck from Python, on the simulated car."""
import math
import re
import signal
import subprocess

import pytest
from gi.repository import Gio, GLib
from pytest import approx

from support import ROOT
from support.launch import run
from support.report import library
from support.runs import write

# A microphone that is 33 dB too soft needs a scale of +33 dB.
RIG = """[rig]
device=ivssim bench-gains=mouth:43,mrp:-33,ear-left:-28,ear-right:-25
rate=16000
playback-channels=3
capture-channels=7
[mrp]
channel=0
[ear-left]
channel=3
[ear-right]
channel=4
"""
DEAF_RIG = RIG.replace("[ear-left]\nchannel=3", "[ear-left]\nchannel=5")
WIRED_RIG = RIG + "[mouth]\nchannel=0\n[uplink]\nchannel=2\n"


@pytest.fixture
def GstEcall():
    return library()[1]


def scales(GstEcall, path):
    rig = GstEcall.Rig.new_from_file(str(path))
    texts = {role: rig.get_value(role, "scale-db") for role in ("mrp", "ear-left", "ear-right")}
    return {role: float(text) for role, text in texts.items() if text}


def prompted(GstEcall, path, *answers):
    """A calibration whose prompts get these answers, and the list that gathers the prompts."""
    calibration, requests = GstEcall.Calibration.new(str(path)), []
    calibration.props.prompts = True

    def answer(_, request):
        requests.append(request)
        calibration.answer(getattr(GstEcall.Answer, answers[len(requests) - 1]))

    calibration.connect("prompt", answer)
    return calibration, requests


def test_a_calibration_prompts_measures_and_saves(GstEcall, tmp_path):
    path = write(tmp_path / "lab.rig", RIG + "scale-db=1\n")
    calibration, requests = prompted(GstEcall, path, "READY", "SKIP", "READY")
    calibration.props.calibrator_dbspl = 114
    started, saved, fractions = [], {}, []
    calibration.connect("step-started", lambda _, step: started.append(step))
    calibration.connect("saved", lambda _, section, key, value, previous: saved.update(
        {(section, key): previous}))
    calibration.connect("progress", lambda _, text, fraction, left_s: fractions.append(fraction))

    assert calibration.run(None) and calibration.get_failed_steps() == []
    assert started == calibration.list_steps() == ["mrp", "ear-left", "ear-right"]
    assert requests[1] == "Put the calibrator on the left ear."
    assert scales(GstEcall, path) == approx({"mrp": 33, "ear-right": 25}, abs=0.02)
    assert (saved["mrp", "scale-db"], saved["ear-right", "scale-db"]) == (None, "1")
    assert fractions == sorted(fractions) and fractions[-1] == 1


def test_a_failed_step_is_offered_again_or_ends_the_run(GstEcall, tmp_path):
    path = write(tmp_path / "lab.rig", DEAF_RIG)
    calibration, requests = prompted(GstEcall, path, "SKIP", "READY", "READY", "SKIP", "SKIP")
    failures = []
    calibration.connect("step-failed", lambda _, step, reason: failures.append(step))
    assert calibration.run(None)
    assert failures == ["ear-left"] * 2 and len(requests) == 5
    assert calibration.get_failed_steps() == ["ear-left"] and path.read_text() == DEAF_RIG

    calibration.props.prompts = False
    with pytest.raises(GLib.Error, match="The tone is on capture channel 3"):
        calibration.run(None)
    assert list(scales(GstEcall, path)) == ["mrp"]


def test_a_cancel_withdraws_the_prompt_and_keeps_the_finished_steps(GstEcall, tmp_path):
    path = write(tmp_path / "lab.rig", RIG)
    calibration = GstEcall.Calibration.new(str(path))
    assert not calibration.props.prompts
    calibration.props.prompts = True
    loop, cancellable, events = GLib.MainLoop(), Gio.Cancellable(), []

    def on_prompt(_, request):
        events.append("question" if calibration.wants_text() else "prompt")
        if "MRP" in request:
            GLib.idle_add(calibration.answer, GstEcall.Answer.READY)
        else:
            cancellable.cancel()

    def on_done(_, result):
        try:
            calibration.run_finish(result)
        except GLib.Error as error:
            events.append(error.matches(Gio.io_error_quark(), Gio.IOErrorEnum.CANCELLED))
        finally:
            loop.quit()

    calibration.connect("prompt", on_prompt)
    calibration.connect("prompt-withdrawn", lambda _: events.append("withdrawn"))
    calibration.run_async(cancellable, on_done)
    loop.run()
    assert events == ["prompt", "prompt", "withdrawn", True]
    assert scales(GstEcall, path) == approx({"mrp": 33}, abs=0.02)


def test_ctrl_c_at_a_prompt_of_the_tool(tmp_path):
    text = "[rig]\ncapture=audiotestsrc is-live=true\n[mrp]\nchannel=0\n"
    path = write(tmp_path / "live.rig", text)
    with subprocess.Popen(["gst-ecall", "calibrate", "--rig", path], text=True, bufsize=1,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        assert any("Put the calibrator" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 2 and "Interrupted" in process.stderr.read()
    assert path.read_text() == text


def wiring_check(GstEcall, path, text):
    return GstEcall.WiringCheck.new(GstEcall.Rig.new_from_file(str(write(path, text))))


def test_a_wiring_check_tells_what_each_input_hears(GstEcall, tmp_path):
    text = WIRED_RIG.replace("ivssim", "ivssim send-delay-ms=61.5")
    check = wiring_check(GstEcall, tmp_path / "lab.rig", text)
    assert check.run(None) and check.get_faults() == []
    path, = check.list_paths(GstEcall.Role.UPLINK)
    assert (path.get_string("output"), path.get_value("inverted")) == ("mouth", False)
    assert path.get_value("delay-ms") == approx(61.5, abs=2)
    assert -60 < check.get_peak_dbfs(GstEcall.Role.UPLINK) < 0
    assert math.isnan(check.get_peak_dbfs(GstEcall.Role.CABIN_MIC))


def test_a_wiring_check_finds_a_fault_and_can_be_cancelled(GstEcall, tmp_path):
    text = WIRED_RIG.replace("[mrp]\nchannel=0", "[mrp]\nchannel=2").replace(
        "[uplink]\nchannel=2", "[uplink]\nchannel=0")
    check = wiring_check(GstEcall, tmp_path / "lab.rig", text)
    check.run(None)
    fault, = check.get_faults()
    assert fault.startswith("swapped: mrp and uplink")

    # In real time, so that the cancel comes while it plays.
    rig = GstEcall.Rig.new_from_file(str(write(
        tmp_path / "live.rig", "[rig]\ncapture=audiotestsrc is-live=true\nplayback=fakesink "
        "sync=true\nmax-stall-ms=10000\n[mouth]\nchannel=0\n[mrp]\nchannel=0\n")))
    check.props.rig = rig
    cancellable = Gio.Cancellable()
    check.connect("progress", lambda *_: cancellable.cancel())
    with pytest.raises(GLib.Error) as caught:
        check.run(cancellable)
    assert caught.value.matches(Gio.io_error_quark(), Gio.IOErrorEnum.CANCELLED)
    assert not check.get_faults() and check.list_paths(GstEcall.Role.MRP) == []


@pytest.mark.unsanitized
def test_the_manuals_program(tmp_path):
    page = (ROOT / "docs/calibrate.md").read_text()
    write(tmp_path / "trial.rig", re.search(r"trial.rig <<'END'\n(.*?)END", page, re.S)[1])
    script = re.search(r"test=test_the_manuals_program\n(.*?)```", page, re.S)[1]
    done = run("bash", "-c", script, cwd=tmp_path)
    assert "No fault found.\nPut the calibrator" in done.stdout, done.stdout + done.stderr
    assert float(re.search(r"mrp scale-db (.*)", done.stdout)[1]) == approx(33, abs=0.02)
