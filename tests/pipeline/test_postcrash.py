"""gst-ecall post-crash: each criterion on both sides of its limit, and each way in."""
import json
import math
import os
import pty
import signal
import subprocess

import numpy as np
import pytest
import soundfile

from support import msd
from support.launch import launch, run, tool
from support.msd import EXAMPLE, EXAMPLE_HEX

MAS = 3600000
METRES_PER_DEGREE = 6371000 * math.pi / 180
TRUTH = {"vin": EXAMPLE["vin"], "latitude": EXAMPLE["latitude-mas"] / MAS,
         "longitude": EXAMPLE["longitude-mas"] / MAS, "time": "2020-01-25T23:45:31+01:00"}
STATUSES = ["call-initiated", "msd-transmitted", "waiting-for-operator", "call-in-progress"]
ANSWERS = {"send-sentences": "P.501 B.3.7, female 1", "send-grade": "4",
           "receive-sentences": "P.501 B.3.7, male 2", "receive-grade": "3",
           **dict.fromkeys(STATUSES, "yes"), "vswr": "1.8", "tell-tale": "yes"}
VEHICLE = f"ecallloopsrc loop=call ! ecallmodem role=ivs mode=push msd={EXAMPLE_HEX}"
LINE = ["--line-in", VEHICLE, "--line-out", "ecallloopsink loop=call"]


def as_options(items):
    return [f"--{key}={value}" for key, value in items.items() if value is not None]


def results_in(folder):
    report = json.loads((folder / "report.json").read_text())
    return {result["test"]: result for result in report["results"]}


def not_passed(folder):
    return {test: result["verdict"] for test, result in results_in(folder).items()
            if result["verdict"] != "pass"}


def post_crash(folder, *words, items=None, **options):
    return tool("post-crash", "--out", folder, *as_options({**TRUTH, **ANSWERS, **(items or {})}),
                *words, **options)


def judge(folder, fields=None, items=None):
    """What did not pass, once the exit status is seen to agree."""
    done = post_crash(folder, "--msd", msd.encode({**EXAMPLE, **(fields or {})}), items=items)
    assert done.returncode == (1 if not_passed(folder) else 0), done.stderr
    return not_passed(folder)


@pytest.mark.parametrize("latitude, longitude, north, east", [
    pytest.param(52.2, 5.2, 1, 0, id="north"),
    pytest.param(-34.5, -58.5, -0.6, -0.8, id="south-west"),
    pytest.param(0.0005, 32.6, -1, 0, id="across-the-equator"),
    pytest.param(-16.8, 179.9995, 0, 1, id="eastward-across-180"),
    pytest.param(66.3, -179.9995, 0, -1, id="westward-across-180"),
])
@pytest.mark.parametrize("off_m", [149.9, 150.1, 151])
def test_position_limit(tmp_path, latitude, longitude, north, east, off_m):
    off_deg = off_m / METRES_PER_DEGREE
    sent_longitude = longitude + east * off_deg / math.cos(math.radians(latitude))
    fields = {"latitude-mas": round((latitude + north * off_deg) * MAS),
              "longitude-mas": round(math.remainder(sent_longitude, 360) * MAS)}
    faults = judge(tmp_path, fields, {"latitude": latitude, "longitude": longitude})
    assert faults == ({} if off_m < 150 else {"position": "fail"})
    assert results_in(tmp_path)["position"]["value"] == pytest.approx(off_m, abs=0.03)


@pytest.mark.parametrize("late_s", [-61, -60, 60, 61])
def test_time_limit(tmp_path, late_s):
    faults = judge(tmp_path, {"timestamp": EXAMPLE["timestamp"] + late_s})
    assert faults == ({} if abs(late_s) <= 60 else {"time": "fail"})
    assert results_in(tmp_path)["time"]["value"] == late_s


@pytest.mark.parametrize("fields, items, failed", [
    ({"vin": "ECALLEXAMPLE02021"}, {}, "vin"),
    ({"latitude-mas": 0, "longitude-mas": 0}, {"latitude": 0, "longitude": 0}, "position"),
    ({"timestamp": 0}, {"time-limit-s": "1e10"}, "time"),
    ({"automatic-activation": False}, {}, "msd"),
    ({}, {"send-grade": "2"}, "voice-send"),
    ({}, {"receive-grade": "5, 2, 5"}, "voice-receive"),
    ({}, {"send-grade": "2", "send-sentences": None}, "voice-send"),
    *(({}, {status: "no"}, status) for status in STATUSES),
    ({}, {"tell-tale": "no"}, "tell-tale"),
    ({}, {"vswr": "inf"}, "vswr"),
    ({}, {"vswr": "2.1", "vswr-limit": "2:1"}, "vswr"),
    ({}, {"vehicle-type": "N1"}, "vehicle-type"),
    ({}, {"propulsion": "gasoline"}, "propulsion"),
    ({}, {"latitude": TRUTH["latitude"] + 1e-3, "position-limit-m": 100}, "position"),
    ({"timestamp": EXAMPLE["timestamp"] + 6}, {"time-limit-s": 5}, "time"),
])
def test_one_fault_fails_one_item(tmp_path, fields, items, failed):
    assert judge(tmp_path, fields, items) == {failed: "fail"}


@pytest.mark.parametrize("item, test", [
    ("vin", "vin"), ("latitude", "position"), ("longitude", "position"), ("time", "time"),
    ("send-sentences", "voice-send"), ("send-grade", "voice-send"),
    ("receive-sentences", "voice-receive"), ("receive-grade", "voice-receive"),
    ("vswr", "vswr"), *((status, status) for status in STATUSES),
])
def test_an_unanswered_item_is_open(tmp_path, item, test):
    assert judge(tmp_path, items={item: None}) == {test: "invalid"}
    assert results_in(tmp_path)[test]["reason"] == f'Open: "{item}" is not answered.'


def test_antenna_readings_that_need_judgement(tmp_path):
    assert judge(tmp_path, items={"vswr": "40"}) == {"vswr": "invalid"}
    assert judge(tmp_path, items={"vswr": "12", "vswr-limit": "12"}) == {}
    assert post_crash(tmp_path, "--msd", EXAMPLE_HEX, items={"vswr": "internal"}).returncode == 0
    assert not_passed(tmp_path) == {"vswr": "info"}


def test_the_eu_asks_more(tmp_path):
    no_recent = {"version": 2, "recent-location-2": None}
    vehicle = {"regulation": "eu", "vehicle-type": "m1", "propulsion": "electric, gasoline",
               "msd-version": 2}
    assert judge(tmp_path, no_recent) == {}
    assert judge(tmp_path, no_recent, vehicle) == {"msd": "fail"}
    assert judge(tmp_path, {}, vehicle) == {}
    assert judge(tmp_path, {}, {"regulation": "eu"}) == {
        "vehicle-type": "invalid", "propulsion": "invalid"}


def test_without_a_good_msd_its_content_is_open(tmp_path):
    content = dict.fromkeys(["position", "time", "vin"], "invalid")
    assert post_crash(tmp_path).returncode == 1
    assert not_passed(tmp_path) == {"msd": "invalid", **content}
    assert post_crash(tmp_path, "--msd", "00" * 140).returncode == 1
    assert not_passed(tmp_path) == {"msd": "fail", **content}


@pytest.mark.parametrize("words, reason", [
    (["--vin=ECALLEXAMPLI02020"], 'character 12 of the VIN is "I"'),
    (["--time=2020-01-25T22:45:31"], "with its zone"),
    (["--time=20200125"], "with its zone"),
    (["--latitude=91"], "from -90 to 90"),
    (["--longitude=-5 W"], "from -180 to 180"),
    (["--send-grade=3.5"], "whole grades"),
    (["--send-grade=6"], "whole grades"),
    (["--call-initiated=perhaps"], "yes or no"),
    (["--vswr=0.5"], "1 or more"),
    (["--msd=03G4"], "hexadecimal"),
    (["--recording=absent.wav"], "absent.wav"),
    (["--line-in=audiotestsrc"], "both --line-in and --line-out"),
    (["--line-in=nosuchsrc", "--line-out=fakesink"], "nosuchsrc"),
    (["--line-in=filesrc location=absent", "--line-out=fakesink"], "no call was recorded"),
    ([*LINE, "--operator-in=filesrc location=absent ! wavparse"], "--operator-in"),
])
def test_wrong_settings_stop_it_before_the_call(tmp_path, words, reason):
    done = tool("post-crash", "--out", tmp_path, *words)
    assert done.returncode == 2 and reason in done.stderr
    assert not list(tmp_path.iterdir())


def test_answers_from_a_file_as_windows_saves_it(tmp_path):
    text = tool("post-crash", "--template").stdout
    written = {**TRUTH, **ANSWERS, "latitude": "34,5° S", "longitude": "58,5 W", "vswr": "1,8",
               "send-grade": "1", "send-sentences": "Überquere die Strasse <vorsichtig>."}
    for key, value in written.items():
        text = text.replace(f"\n{key}=\n", f"\n{key} = {value}\n")
    form = tmp_path / "car.ini"
    form.write_text(text, encoding="utf-16", newline="\r\n")
    sent = msd.encode({**EXAMPLE, "latitude-mas": -124200000, "longitude-mas": -210600000})

    done = tool("post-crash", "--answers", form, "--send-grade=5", "--msd", sent, "--out", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert results_in(tmp_path)["vswr"]["value"] == 1.8
    assert "Überquere die Strasse &lt;vorsichtig&gt;." in (tmp_path / "report.html").read_text()

    form.write_text("[voice]\n\nsend-grad=4\n")
    assert 'line 3: there is no item "send-grad"' in post_crash(tmp_path, "--answers", form).stderr


def test_endless_wrong_answers_end_the_interview(tmp_path):
    done = run("sh", "-c", 'yes 77 | gst-ecall post-crash --prompt --msd "$0" --out "$1"',
               EXAMPLE_HEX, tmp_path, timeout=60)
    assert done.returncode == 1 and "5 wrong answers, send-grade stays open" in done.stderr


def test_prompts_ask_again_and_their_answers_can_be_completed(tmp_path):
    typed = ["B.3.3", "7", "4", "B.3.3", "5", "y", "yes", "", "y"]
    done = tool("post-crash", "--prompt", "--msd", EXAMPLE_HEX, "--out", tmp_path,
                *as_options(TRUTH), input="\n".join(typed) + "\n")
    assert done.returncode == 1 and "whole grades from 1 to 5" in done.stderr
    assert not_passed(tmp_path) == {"waiting-for-operator": "invalid", "vswr": "invalid"}

    first = (tmp_path / "answers.ini").read_text()
    done = tool("post-crash", "--prompt", "--msd", EXAMPLE_HEX, "--out", tmp_path,
                "--answers", tmp_path / "answers.ini", input="y\n1.5\n")
    assert done.returncode == 0
    assert (tmp_path / "answers.ini").read_text() == first
    assert "\nvswr=1.5\n" in (tmp_path / "answers-2.ini").read_text()


def test_a_live_call_is_judged_and_recorded(tmp_path):
    draw = np.random.default_rng(144)
    words = draw.integers(-3000, 3000, 8000, dtype=np.int16)
    soundfile.write(tmp_path / "words.wav", words, 8000)
    vehicle = (f"{VEHICLE} ! adder name=cabin  audiotestsrc freq=440 volume=0.002 "
               "samplesperbuffer=160 ! audio/x-raw,rate=8000 ! cabin.  cabin.")
    done = post_crash(
        tmp_path, "--line-in", vehicle, *LINE[2:], "--voice-s=1.5",
        "--operator-in", f"filesrc location={tmp_path}/words.wav ! wavparse",
        "--operator-out", f"wavenc ! filesink location={tmp_path}/earpiece.wav")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "only stand-in tables" in done.stderr

    results = results_in(tmp_path)
    assert results["msd"]["details"]["msd-hex"] == EXAMPLE_HEX.ljust(280, "0")
    assert not results["voice-send"]["warnings"] and not results["voice-receive"]["warnings"]
    call, rate = soundfile.read(tmp_path / "call.wav", dtype="int16")
    voice = call[round(results["voice-send"]["details"]["recorded-from-s"] * rate):]
    assert len(voice) / rate == pytest.approx(1.5, abs=0.03)
    assert np.array_equal(voice[:8000, 1], words)
    assert np.argmax(abs(np.fft.rfft(voice[:8000, 0]))) == 440
    assert np.array_equal(soundfile.read(tmp_path / "earpiece.wav", dtype="int16")[0], voice[:, 0])

    again = tmp_path / "again"
    assert post_crash(again, "--recording", tmp_path / "call.wav").returncode == 0
    events = json.loads((again / "report.json").read_text())["events"]
    assert sum(event["event"] == "hlack" for event in events) == 5


@pytest.mark.parametrize("modem, verdict", [([], "invalid"), (["--modem=mode=pull"], "pass")])
def test_a_vehicle_that_waits_to_be_asked(tmp_path, modem, verdict):
    post_crash(tmp_path, "--line-in", VEHICLE.replace("push", "pull"), *LINE[2:], "--wait-s=8",
               "--voice-s=0.1", *modem)
    assert results_in(tmp_path)["vin"]["verdict"] == verdict


def test_a_recording_at_another_rate(tmp_path):
    path = tmp_path / "up link.wav"
    launch(f"ecallloopsrc loop=call duration-s=6 ! ecallmodem role=ivs msd={EXAMPLE_HEX} "
           "! tee name=t ! ecallmodem role=psap ! ecallloopsink loop=call t. ! queue "
           "! audioresample ! audio/x-raw,rate=44100 ! wavenc "
           f"! filesink location={tmp_path}/a.wav")
    (tmp_path / "a.wav").rename(path)
    assert post_crash(tmp_path, "--recording", path).returncode == 0
    assert results_in(tmp_path)["msd"]["details"]["msd"]["vin"] == EXAMPLE["vin"]


def test_the_voice_check_goes_on_without_an_msd(tmp_path):
    (tmp_path / "call.wav").write_text("an earlier crash")
    done = post_crash(tmp_path, "--line-in=audiotestsrc wave=silence", "--line-out=fakesink",
                      "--wait-s=1", "--voice-s=1")
    assert done.returncode == 1
    results = results_in(tmp_path)
    assert results["msd"]["verdict"] == "invalid"
    assert [warning["code"] for warning in results["voice-send"]["warnings"]] == ["not-recorded"]
    assert (tmp_path / "call.wav").read_text() == "an earlier crash"
    assert soundfile.info(tmp_path / "call-2.wav").duration == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("key", ["enter", "ctrl-c"])
def test_the_testers_end_a_live_call(tmp_path, key):
    keyboard, terminal = pty.openpty()
    command = ["gst-ecall", "post-crash", "--out", tmp_path, "--msd", EXAMPLE_HEX,
               "--line-in=audiotestsrc is-live=true", "--line-out=fakesink",
               "--operator-in=audiotestsrc is-live=true", *as_options({**TRUTH, **ANSWERS})]
    with subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True) as process:
        try:
            shown = "".join(process.stderr.readline() for _ in range(3))
            assert "Voice check" in shown and "Enter ends this step" in shown
            if key == "enter":
                os.write(keyboard, b"\n")
            else:
                process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
        finally:
            process.kill()
            os.close(keyboard)
            os.close(terminal)
    assert not_passed(tmp_path) == {}
    assert soundfile.info(tmp_path / "call.wav").frames > 0
