"""gst-ecall post-crash --sip, with our own IVS on the loopback as the vehicle."""
import contextlib
import json
import re
import signal
import socket
import subprocess
import time

import numpy as np
import pytest
import soundfile

from support.launch import gstreamer, tool
from support.msd import EXAMPLE, EXAMPLE_HEX, encode

ITEMS = {"vin": EXAMPLE["vin"], "latitude": 52.2211, "longitude": 5.2387,
         "time": "2020-01-25T23:45:31+01:00", "send-sentences": "a", "send-grade": 4,
         "receive-sentences": "b", "receive-grade": 4, "vswr": 1.5,
         **dict.fromkeys(["call-initiated", "msd-transmitted", "waiting-for-operator",
                          "call-in-progress", "tell-tale"], "yes")}
OPTIONS = [f"--{key}={value}" for key, value in ITEMS.items()]
Gst = gstreamer()
pytestmark = pytest.mark.skipif(not Gst.ElementFactory.find("ecallsip"), reason="built without SIP")


def read_until(process, pattern):
    for line in process.stderr:
        if found := re.search(pattern, line):
            return found
    raise AssertionError(f"it ended without {pattern}")


@contextlib.contextmanager
def called(folder, vehicle, *words):
    """The command, and the vehicle that calls it. What that hears goes to heard.raw."""
    command = ["gst-ecall", "post-crash", "--sip", "127.0.0.1:0", "--out", folder, *OPTIONS, *words]
    with contextlib.ExitStack() as stack:
        process = stack.enter_context(subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
            text=True))
        stack.callback(process.kill)
        address = read_until(process, r"Listening on (\S+) .* lab network")[1]
        if vehicle is not None:
            car = Gst.parse_launch(
                "audiotestsrc freq=440 volume=0.01 ! audio/x-raw,rate=8000 ! ecallsip role=ivs "
                f"peer={address} calls=1 {vehicle} ! filesink location={folder}/heard.raw")
            stack.callback(car.set_state, Gst.State.NULL)
            car.set_state(Gst.State.PLAYING)
        yield process


def read_report(folder):
    report = json.loads((folder / "report.json").read_text())
    return ({result["test"]: result for result in report["results"]},
            [(event["direction"], event["text"]) for event in report.get("events", [])])


def pitch_hz(samples):
    return np.argmax(abs(np.fft.rfft(samples, 8000)))


def test_a_call_over_sip_is_judged_and_recorded(tmp_path):
    """The vehicle offers no AMR, which the SIP checklist fails."""
    (tmp_path / "car.ini").write_text("[test]\nregulation=un\n")
    with called(tmp_path, "codecs=pcma", "--voice-s=1", "--require-complete",
                "--answers", tmp_path / "car.ini",
                "--operator-in", "audiotestsrc freq=700 volume=0.1",
                "--operator-out", f"wavenc ! filesink location={tmp_path}/ear.wav") as process:
        assert process.wait(60) == 0
    results, ladder = read_report(tmp_path)
    assert results["msd"]["details"]["msd-hex"] == EXAMPLE_HEX
    warning, = results["msd"]["warnings"]
    assert warning["code"] == "sip-checklist" and "11. Codecs" in warning["message"]
    assert ladder[-2:] == [("downlink", "BYE"), ("uplink", "200 OK to BYE")]

    call, rate = soundfile.read(tmp_path / "call.wav", dtype="int16")
    voice = call[round(results["voice-send"]["details"]["recorded-from-s"] * rate):]
    assert len(voice) / rate == pytest.approx(1, abs=0.03)
    assert [pitch_hz(side) for side in voice.T] == pytest.approx([440, 700], abs=2)
    assert np.array_equal(soundfile.read(tmp_path / "ear.wav", dtype="int16")[0], voice[:, 0])
    assert pitch_hz(np.fromfile(tmp_path / "heard.raw", np.int16)[-8000:]) == pytest.approx(
        700, abs=2)


def test_the_vehicle_hangs_up_and_its_wrong_vin_fails(tmp_path):
    other = encode({**EXAMPLE, "vin": "ECALLEXAMPLE02021"})
    with called(tmp_path, f"hang-up-s=0.3 msd={other}") as process:
        assert process.wait(60) == 1
    results, ladder = read_report(tmp_path)
    assert [test for test, result in results.items() if result["verdict"] != "pass"] == ["vin"]
    assert ("uplink", "BYE") in ladder


def test_ctrl_c_hangs_up_and_keeps_the_msd(tmp_path):
    with called(tmp_path, "") as process:
        read_until(process, "Voice check")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    assert ("downlink", "BYE") in read_report(tmp_path)[1]


@pytest.mark.parametrize("words", [["--wait-s=0.2"], []], ids=["time is up", "ctrl-c"])
def test_no_call_comes(tmp_path, words):
    with called(tmp_path, None, *words) as process:
        while (tmp_path / "call.wav").stat().st_size < 100:
            time.sleep(0.02)
        if not words:
            process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1
    results, _ = read_report(tmp_path)
    assert "no call came" in results["msd"]["reason"] and results["vswr"]["verdict"] == "pass"


@pytest.mark.long
def test_the_msd_comes_in_band(tmp_path):
    with called(tmp_path, "msd-in-invite=false", "--voice-s=0.2") as process:
        assert process.wait(100) == 0
    results, _ = read_report(tmp_path)
    assert results["msd"]["details"]["msd-hex"] == EXAMPLE_HEX.ljust(280, "0")
    assert results["voice-send"]["details"]["recorded-from-s"] > 1.3 + results["transfer"]["value"]


def test_what_is_refused(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        busy = f"127.0.0.1:{taken.getsockname()[1]}"
        for words, reason in [([busy], busy), (["lab ! fakesink"], "numeric address"),
                              (["127.0.0.1:0", "--recording=call.wav"], "leave out")]:
            done = tool("post-crash", "--out", tmp_path, "--sip", *words)
            assert done.returncode == 2 and reason in done.stderr
            assert not list(tmp_path.iterdir())
