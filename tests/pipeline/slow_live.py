"""Live runs that are too long for CI, or need jackd. Name this file to run them:

    tests/run.sh -s tests/pipeline/slow_live.py
"""
import contextlib
import os
import re
import subprocess
import time

import pytest

from support import ROOT
from support.live import RIG, pulseaudio, started
from support.report import read_report
from support.runs import figures, run_plan, warnings, write


def rearrange(car, request):
    """Changes the simulator's properties as a person would change the bench."""
    if seat := re.search(r"on the (\S+) seat", request):
        car["seat"] = seat[1]
    if volume := re.search(r"volume to (\S+?)( dB)?\.", request):
        car["volume-db"] = volume[1].replace("nominal", "0")
    if "echo path" in request:
        car["moving-path"] = "path moving" in request


def test_whole_plan_on_pulseaudio(tmp_path):
    command = ["gst-ecall", "run", "--rig", RIG, "--out", tmp_path / "live"]
    start_s, car = time.monotonic(), {}
    with pulseaudio() as server, contextlib.ExitStack() as running_car:
        running_car.enter_context(server.car())
        with started(command, env=server.env, stdin=subprocess.PIPE, stderr=subprocess.PIPE,
                     text=True) as process:
            for line in process.stderr:
                print(line, end="")
                if line.startswith(("Put ", "Set ", "Keep ")):
                    rearrange(car, line)
                    running_car.close()
                    running_car.enter_context(server.car(*(f"{k}={v}" for k, v in car.items())))
                    print(file=process.stdin, flush=True)
            assert process.wait() == 0

    live, offline = read_report(tmp_path / "live/report.json"), run_plan(tmp_path / "offline")
    print(f"{time.monotonic() - start_s:.0f} s;",
          sum("repeated" in warnings(result) for result in live["results"]), "results repeated")
    for key, value in figures(offline).items():
        print(f"{figures(live)[key] - value:+8.3f}", *key)
    assert [result["verdict"] for result in live["results"]] == [
        result["verdict"] for result in offline["results"]]


def test_send_delay_on_jack(tmp_path):
    name = f"ecall-{os.getpid()}"
    env = {**os.environ, "JACK_NO_AUDIO_RESERVATION": "1", "JACK_DEFAULT_SERVER": name,
           "JACK_NO_START_SERVER": "1", "G_DEBUG": ""}  # jackaudiosrc warns of its own positions
    car = ("jackaudiosrc name=in client-name=played connect=none buffer-time=1000000 "
           "! audio/x-raw,channels=3,channel-mask=(bitmask)0 "
           "! ivssim bench-gains=mouth:30,mrp:-30,uplink:-30 "
           "! jackaudiosink name=out client-name=heard connect=none buffer-time=1000000 "
           "slave-method=none")
    text = (ROOT / "pipelines/rigs/jack.rig").read_text()
    rig = write(tmp_path / "jack.rig", text.replace("system:playback_", "played:in_in_")
                .replace("system:capture_", "heard:out_out_")
                .replace("[rig]", "[rig]\nmax-latency-ms=2500")
                .replace("ceiling-dbfs=-1", "scale-db=30")
                .replace("[mrp]", "[mrp]\nscale-db=30")
                .replace("[uplink]", "[uplink]\nscale-db=33.93"))
    with subprocess.Popen(["jackd", "-n", name, "-r", "-S", "-d", "dummy", "-r", "48000", "-p",
                           "1024"], env=env) as server:
        try:
            subprocess.run(["jack_wait", "-w", "-t", "20", "-s", name], env=env, check=True)
            with started(["gst-launch-1.0", "-q", *car.split()], env=env):
                time.sleep(2)
                report = run_plan(tmp_path, "--only", "8.2.2,send-loudness_driver", rig=rig,
                                  env=env)
        finally:
            server.terminate()
    print(figures(report))
    assert figures(report) == pytest.approx(
        {("8.2.2", "send", None): 70, ("8.3.2", "send", "driver seat"): 13}, abs=0.05)
