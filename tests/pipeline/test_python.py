"""The module gstecall. Expected figures are arithmetic's, or the gst-launch line's."""
import functools
import json
import math
import os
import re
import signal
import subprocess
import time

import numpy as np
import pytest
from pytest import approx

from support import ROOT, audio
from support.launch import gstreamer, run
from support.meter import launch_meters
from support.soundforms import wave, whole_numbers

RATE = 16000


@pytest.fixture(scope="module")
def gstecall():
    gstreamer()
    import gstecall
    return gstecall


@functools.cache
def pair():
    """50 ms later, and 6 dB down."""
    sent = audio.speech()[:8 * RATE] + audio.noise(8, level_db=-70)
    return sent, np.roll(sent, 800) / 2 + audio.noise(8, seed=2, level_db=-80)


@pytest.fixture
def files(tmp_path):
    sent, heard = pair()
    return {name: audio.write(tmp_path / f"{name}.wav", channels, RATE) for name, channels in
            {"sent": [sent], "heard": [heard], "both": [sent, heard]}.items()}


def test_every_way_to_give_the_channels(gstecall, files, tmp_path):
    sent, heard = pair()
    expected = launch_meters(files["both"], "loudnessrating reference-scale-db=0", tmp_path)[1][0]
    odd = tmp_path / os.fsdecode(b'M\xfcller, "2".wav')
    odd.symlink_to(audio.write(tmp_path / "fast.wav", [audio.resample(sent, RATE, 48000)], 48000))
    for sources in [dict(reference=sent, measured=heard), dict(recording=np.c_[sent, heard]),
                    dict(recording=np.asfortranarray(np.c_[sent, heard])),
                    dict(reference=list(sent), measured=heard[:, None]),
                    dict(recording=str(files["both"])), dict(recording=heard, reference=sent),
                    dict(reference=files["sent"], measured=files["heard"]),
                    dict(reference=sent, measured=files["heard"]),
                    dict(reference=files["sent"], measured=files["both"], measured_channel=1),
                    dict(reference=odd, measured=heard),
                    dict(reference=sent, measured=np.r_[heard, heard[:900]])]:
        result = gstecall.measure("loudnessrating", rate=RATE, reference_scale_db=0, **sources)
        assert (result.value, result.verdict) == (approx(expected.value, abs=0.02), "pass")
        assert gstecall.measure("p1140delay", rate=RATE, **sources).value == approx(50, abs=0.01)


@pytest.mark.parametrize("kind, full_scale, zero", [
    ("int16", 2 ** 15, 0), (">i2", 2 ** 15, 0), ("int32", 2 ** 31, 0),
    ("uint16", 2 ** 15, 2 ** 15)])
def test_whole_numbers_are_scaled(gstecall, kind, full_scale, zero):
    noise = audio.noise(2, level_db=-40)
    whole = np.rint(noise * full_scale + zero).astype(kind)
    assert gstecall.measure("idlenoise", whole, rate=RATE).value == approx(
        gstecall.measure("idlenoise", noise, rate=RATE).value, abs=0.01)


def test_24_bits_at_the_low_end_are_no_pass(gstecall, tmp_path):
    words = whole_numbers(audio.noise(2, level_db=-55), 24)
    (tmp_path / "a.wav").write_bytes(wave(words.tobytes(), 1, bits=32))
    for source in (words, tmp_path / "a.wav"):
        result = gstecall.measure("idlenoise", source, rate=RATE)
        assert result.verdict == "info" and "ambiguous" in repr(result)
    assert gstecall.measure("idlenoise", tmp_path / "a.wav",
                            sample_format="s24-le").verdict == "fail"


def test_both_ears_and_a_rig(gstecall):
    sent, heard = pair()

    def rating(**sources):
        return gstecall.measure("loudnessrating", test="receive", rate=RATE, measured_scale_db=0,
                                right_ear_scale_db=0, reference_scale_db=0, ear_equalisation="none",
                                **sources).value
    expected = rating(recording=np.c_[sent, heard, heard / 2])
    assert rating(reference=sent, measured=heard, right_ear=heard / 2, rig="sim") == expected
    with pytest.raises(gstecall.Error, match="right-ear"):
        rating(reference=sent, measured=heard, other_output=heard / 2)


X = np.zeros(9000)


@pytest.mark.parametrize("arguments, words", [
    (dict(recording=np.array([X, X])), "transpose"), (dict(recording=[X, X]), "transpose"),
    (dict(recording=np.zeros((9000, 2, 2))), "shape"), (dict(recording=np.zeros((2, 3))), "shape"),
    (dict(recording=[]), "shape"), (dict(recording=3.0), "shape"),
    (dict(reference=X, measured=np.c_[X, X]), "one channel"),
    (dict(reference=X, measured=X, other_output=X[1:]), "one length"),
    (dict(recording=X.astype("int64")), "full scale"), (dict(recording=X + 1j), "full scale"),
    (dict(recording=X, rate=None), "rate"), (dict(recording=X, rate=44.1), "rate"),
    (dict(reference=X), "measured"), (dict(recording=X, measured=X), "either"),
    (dict(recording="absent.wav"), "no file"), (dict(recording=X, colour=1), "no property"),
    (dict(recording=X, test="sideways"), "cannot be"),
    (dict(recording=X, meter="queue"), "no meter")])
def test_what_makes_no_sense_is_refused(gstecall, arguments, words):
    with pytest.raises(gstecall.Error, match=words):
        gstecall.measure(**{"meter": "loudnessrating", "rate": RATE, **arguments})


def test_a_file_of_two_channels_is_not_one_role(gstecall, files):
    with pytest.raises(gstecall.Error, match="measured_channel"):
        gstecall.measure("idlenoise", measured=files["both"])


def test_a_result(gstecall, files, tmp_path):
    result = gstecall.measure("freqmask", files["both"], condition="driver")
    assert re.match(r"<Result 8\.5\.1 Send frequency response \(driver\): -?\d+\.\d\d dB, ",
                    repr(result))
    curve = result.curves[0]
    assert curve.x.dtype == float and curve.x.shape == curve.y.shape == curve.upper.shape
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == launch_meters(
        files["both"], "freqmask condition=driver", tmp_path)[1][0]
    figure = result.plot(tmp_path / "mask.png")
    assert np.array_equal(figure.axes[0].lines[0].get_ydata(), curve.y, equal_nan=True)
    assert (tmp_path / "mask.png").read_bytes().startswith(b"\x89PNG")

    dead = gstecall.measure("freqmask", reference=pair()[0], measured=0 * pair()[0], rate=RATE)
    assert dead.verdict == "invalid" and math.isnan(dead.value) and "Dead channel" in repr(dead)
    gstecall.Report([result, dead]).save(tmp_path / "own.json")
    assert [entry.verdict for entry in gstecall.load(tmp_path / "own.json")] == [
        result.verdict, "invalid"]


def test_run_load_and_analyse(gstecall, tmp_path):
    report = gstecall.run("sim", tmp_path, only="8.2", sim={"send_delay_ms": 130}, notes={"car": 7})
    assert (report.verdict, report.passed, report.notes) == ("fail", False, {"car": "7"})
    assert report["8.2.1"].value == approx(report["8.2.2"].value + report["8.2.3"].value)
    assert len(report.select("8.2")) == len(report) and "FAIL" in repr(report)
    for again in (gstecall.load(tmp_path), gstecall.analyse(tmp_path)):
        assert [result.value for result in again] == approx([result.value for result in report])
    with pytest.raises(KeyError):
        report["8.2"]
    with pytest.raises(gstecall.Error, match="8.99"):
        gstecall.run(only="8.99")


@pytest.mark.unsanitized
def test_ctrl_c_ends_a_run_in_order(tmp_path):
    """A shell's background job starts with SIGINT ignored."""
    script = ("import gstecall, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
              "gstecall.run(out='.')")
    with subprocess.Popen(["/usr/bin/python3", "-c", script],
                          cwd=tmp_path, stderr=subprocess.PIPE, text=True) as child:
        while child.poll() is None and not list(tmp_path.glob("recordings/*.wav")):
            time.sleep(0.02)
        child.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
    assert json.loads((tmp_path / "report.json").read_text())["verdict"] != "pass"


@pytest.mark.unsanitized
def test_the_manuals_python(workplace):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(),
                        re.M | re.S)
    done = run("/usr/bin/python3", "-c", "".join(blocks), cwd=workplace)
    assert done.returncode == 0 and "<Result 8.3.2" in done.stdout, done.stderr
