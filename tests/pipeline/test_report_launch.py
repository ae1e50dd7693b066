"""ecallreport in gst-launch, behind real meters: the table, the exit status, each way to end."""
import os
import re
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support.launch import launch
from support.locales import german
from support.report import read_report, result, write_report

RATE = 16000
LIVE_NOISE = "audiotestsrc is-live=true wave=white-noise volume=0.0001 ! audio/x-raw,format=F32LE"


@pytest.fixture
def delay(tmp_path):
    """Gives the start of a pipeline that measures a delay of so many milliseconds."""
    def start(test, delay_ms, gain=0.5):
        path = tmp_path / f"{test}.wav"
        noise = np.random.default_rng(1).normal(0, 0.1, 2 * RATE)
        late = np.concatenate([np.zeros(delay_ms * RATE // 1000), noise])[:len(noise)]
        soundfile.write(path, np.column_stack([noise, gain * late]), RATE, "FLOAT")
        return f"filesrc location={path} ! wavparse ! p1140delay test={test}"
    return start


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.json"


@pytest.mark.parametrize("receive_ms, verdict, status", [(65, "pass", 0), (75, "fail", 1)])
def test_round_trip_from_two_runs(delay, path, receive_ms, verdict, status):
    first = launch(f"{delay('send', 100)} ! ecallreport append=true location={path}")
    second = launch(f"{delay('receive', receive_ms)} ! ecallreport append=true location={path}")

    assert (first.returncode, second.returncode) == (0, status)
    assert f"{100 + receive_ms}.00 ms max 170 {verdict.upper()}" in " ".join(second.stdout.split())
    report = read_report(path)
    assert [entry["test"] for entry in report["results"]] == ["send", "receive", "round-trip"]
    assert report["verdict"] == verdict
    assert [os.path.basename(entry["file"]) for entry in report["recordings"]] == [
        "send.wav", "receive.wav"]


@pytest.mark.parametrize("strict, status", [("true", 1), ("false", 0)])
def test_an_invalid_result_loses_no_other(delay, path, strict, status):
    done = launch(f"{delay('send', 20, gain=0)} ! queue ! p1140delay ! ecallreport strict={strict} "
                  f"{delay('receive', 30)} ! ecallreport location={path}")
    assert done.returncode == status
    assert "INVALID: 2 invalid" in done.stdout
    assert read_report(path)["results"][0]["value"] == pytest.approx(30, abs=0.02)


@pytest.mark.parametrize("pipeline", ["fakesrc num-buffers=0", "videotestsrc num-buffers=1",
                                      "audiotestsrc num-buffers=0 ! idlenoise"])
def test_no_audio_at_all(path, pipeline):
    done = launch(f"{pipeline} ! ecallreport location={path}")
    assert done.returncode == 1 and "INVALID" in done.stdout
    assert read_report(path)["verdict"] == "invalid"


def test_an_error_leaves_no_stale_pass(path):
    write_report(path, [result()])
    done = launch(f"filesrc location=missing.wav ! wavparse ! ecallreport location={path}")
    report = read_report(path)
    assert done.returncode != 0 and report["verdict"] == "invalid"
    assert "missing.wav" in report["errors"][0]["message"]


def test_an_error_does_not_spoil_an_appended_report(path):
    before = write_report(path, [result()]).read_bytes()
    done = launch(f"filesrc location=missing.wav ! ecallreport append=true location={path}")
    assert done.returncode != 0 and path.read_bytes() == before


@pytest.mark.parametrize("settings, complaint", [
    ("location=report.txt", "names no report format"),
    ("location=missing/report.json", "Create its folder"),
    ("location=folder.json", "ordinary file"),
    ("location=report.html append=true", "only a .json report"),
    ("location=other.json append=true", "not a gst-ecall report"),
    ("append=true", "Set location"),
])
def test_a_bad_location_stops_a_live_run_before_it_starts(tmp_path, settings, complaint):
    (tmp_path / "folder.json").mkdir()
    (tmp_path / "other.json").write_text('{"precious": true}')
    done = launch(f"{LIVE_NOISE} ! ecallreport {settings}", cwd=tmp_path, timeout=60)

    assert done.returncode != 0 and complaint in done.stderr
    assert sorted(os.listdir(tmp_path)) == ["folder.json", "other.json"]
    assert (tmp_path / "other.json").read_text() == '{"precious": true}'


def test_a_live_line_ends_by_itself(path):
    done = launch(f"{LIVE_NOISE} ! idlenoise duration-s=1.2 ! idlenoise duration-s=60 ! "
                  f"ecallreport stop-after=1 location={path} audiotestsrc ! fakesink sync=true",
                  timeout=50)
    assert done.returncode == 0, done.stdout
    assert [entry["verdict"] for entry in read_report(path)["results"]] == ["pass"]


@pytest.mark.parametrize("options", [[], ["-e"]], ids=["plain", "with-eos"])
def test_ctrl_c_keeps_what_was_finished(path, options):
    line = f"{LIVE_NOISE} ! idlenoise duration-s=1.2 ! queue ! ecallreport location={path}"
    with subprocess.Popen(["gst-launch-1.0", "-q", *options, *line.split()], text=True,
                          stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith("Clause")
        process.send_signal(signal.SIGINT)
        assert "PASS: 1 passed" in process.stdout.read()
    assert process.returncode == 0
    assert [entry["verdict"] for entry in read_report(path)["results"]] == ["pass"]


def test_processes_that_append_at_once_lose_nothing(delay, path):
    lines = [f"{delay('send', 10)} condition=run-{i} ! ecallreport append=true location={path}"
             for i in range(8)]
    with ThreadPoolExecutor(len(lines)) as pool:
        assert [done.returncode for done in pool.map(launch, lines)] == [0] * 8
    assert sorted(entry["condition"] for entry in read_report(path)["results"]) == [
        f"run-{i}" for i in range(8)]


@pytest.mark.unsanitized
@pytest.mark.parametrize("ending", ["json", "html", "xml", "csv"])
def test_a_german_locale_changes_nothing(delay, tmp_path, ending):
    def output(env):
        path = tmp_path / f"report.{ending}"
        done = launch(f"{delay('send', 25)} ! ecallreport location={path}", env=env)
        return done.stdout, [line for line in path.read_text().splitlines()
                             if "UTC" not in line and '"time"' not in line
                             and "timestamp" not in line]
    assert output(german()) == output({})


@pytest.mark.unsanitized
@pytest.mark.long
def test_a_long_run_needs_the_memory_of_a_short_one(path):
    def peak_mb(intervals):
        line = (f"audiotestsrc wave=white-noise volume=0.0001 samplesperbuffer=16000 "
                f"num-buffers={intervals} ! audio/x-raw,format=F32LE,rate=8000 ! "
                f"idlenoise interval-s=2 ! ecallreport silent=true location={path}")
        with subprocess.Popen(["gst-launch-1.0", "-q", *line.split()]) as process:
            status = Path(f"/proc/{process.pid}/status")
            peaks_kb = []
            while process.poll() is None:
                peaks_kb += re.findall(r"VmHWM:\s*(\d+)", status.read_text())
                time.sleep(0.005)
        return int(peaks_kb[-1]) / 1000

    short, long = peak_mb(60), peak_mb(1200)
    assert len(read_report(path)["results"]) == 1200
    assert long - short < path.stat().st_size / 1e6 / 4
