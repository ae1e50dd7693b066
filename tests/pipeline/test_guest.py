"""The library leaves its host's process as it found it."""
import re
import sys

import numpy as np
import pytest
from pytest import approx

from support import BUILD, audio
from support.launch import launch, run
from support.report import read_report

PLUGINS = sorted(BUILD.glob("plugins/*.so"))

MEASURE_THEN_HALVE = """
import sys, gi
gi.require_versions({"Gst": "1.0", "GstEcall": "1.0"})
from gi.repository import GLib, Gst, GstEcall
Gst.init(None)
if sys.argv[1].endswith(".f32"):
    samples = GLib.Bytes.new(open(sys.argv[1], "rb").read())
    assert GstEcall.measure("loudnessrating", [], samples, 2, 16000).get_reason() is None
else:
    meter = Gst.ElementFactory.make("loudnessrating")
    pad = Gst.Pad.new("src", Gst.PadDirection.SRC)
    pad.link(meter.sinkpads[0])
    pad.set_active(True)
    meter.set_state(Gst.State.PLAYING)
    segment = Gst.Segment()
    segment.init(Gst.Format.TIME)
    for event in (Gst.Event.new_stream_start("test"), Gst.Event.new_caps(Gst.Caps.from_string(
            f"audio/x-raw,format={sys.argv[1]},rate=16000,channels=2,layout=interleaved")),
            Gst.Event.new_segment(segment)):
        pad.push_event(event)
    pad.push(Gst.Buffer.new_wrapped(bytes(4800)))
    meter.set_state(Gst.State.NULL)
print(sys.float_info.min / len(sys.argv) > 0)
"""

PREROLL_IN_FOUR_THREADS = """
import gi
from concurrent.futures import ThreadPoolExecutor
gi.require_version("Gst", "1.0")
from gi.repository import Gst
Gst.init(None)
def preroll(i):
    pipeline = Gst.parse_launch(
        f"p1140src signal=file level-db=-30 location={i % 4}.wav ! fakesink")
    pipeline.set_state(Gst.State.PAUSED)
    result = pipeline.get_state(Gst.CLOCK_TIME_NONE)[0]
    pipeline.set_state(Gst.State.NULL)
    return result == Gst.StateChangeReturn.SUCCESS
print(all(ThreadPoolExecutor(4).map(preroll, range(200))))
"""


@pytest.fixture
def recording(tmp_path):
    sent = audio.short_speech(48000)
    return audio.write(tmp_path / "send.wav", [sent, np.roll(sent, 4800) / 8], 48000)


@pytest.mark.unsanitized
@pytest.mark.parametrize("samples", ["speech.f32", "S16LE", "F32BE"])
def test_the_callers_thread_keeps_its_subnormals(tmp_path, samples):
    sent = audio.short_speech()
    np.column_stack([sent, np.roll(sent, 800)]).astype(np.float32).tofile(tmp_path / "speech.f32")
    done = run(sys.executable, "-c", MEASURE_THEN_HALVE, samples, cwd=tmp_path)
    assert done.stdout == "True\n", done.stderr


@pytest.mark.unsanitized
def test_threads_plan_transforms_in_a_host_with_fftws_openmp(tmp_path):
    """There FFTW's own lock does nothing."""
    for i in range(4):
        audio.write(tmp_path / f"{i}.wav", [audio.noise(2 + 0.3 * i, 44100) / 99], 44100)
    done = run(sys.executable, "-c", PREROLL_IN_FOUR_THREADS, cwd=tmp_path,
               env={"LD_PRELOAD": "libfftw3f_omp.so.3"})
    assert (done.stdout, done.stderr) == ("True\n", "")


def test_only_the_library_plans_transforms():
    """So a process has one lock and one pool for them."""
    users = [path.name for path in [*PLUGINS, *BUILD.glob("gst/**/*.so")]
             if "fftwf_" in run("nm", "-D", path).stdout]
    assert PLUGINS and users == ["libgstecall-1.0.so"]


def test_a_meter_behind_a_change_of_rate_makes_its_own_analysis(tmp_path, recording):
    launch(f"filesrc location={recording} ! wavparse ! p1140delay "
           "! capssetter caps=audio/x-raw,rate=16000 "
           "! audiobuffersplit alignment-threshold=99000000000 "
           f"! p1140delay condition=slow ! ecallreport location={tmp_path}/report.json")
    results = read_report(tmp_path / "report.json")["results"]
    assert [result.get("value") for result in results] == approx([100, 300], abs=0.02)


def test_the_log_shows_windows_alignments_and_decisions(recording):
    log = launch(f"filesrc location={recording} ! wavparse ! loudnessrating ! fakesink",
                 env={"GST_DEBUG": "ecall*:5", "GST_DEBUG_NO_COLOR": "1"}).stderr
    for line in [r"ecallmeter .* from 0\.000 s, at 48000 Hz", r"ecalldsp .* frames found",
                 r"ecallp1140 .* lag 100\.0\d ms", "ecallp1140 .* no pass, uncalibrated",
                 "ecallloudnessrating .* send: info"]:
        assert re.search(line, log), line
