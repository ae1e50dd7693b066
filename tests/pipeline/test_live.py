"""Live runs through a private PulseAudio, with the simulated car in a process of its own."""
import signal
import subprocess
import time

import pytest

from support import ROOT
from support.launch import launch, run, tool
from support.live import RIG, pulseaudio, started
from support.report import read_report
from support.runs import figures, refusal, run_plan, warnings, write

pytestmark = pytest.mark.unsanitized

# The built-in plan's tests, with two sentences for the twelve.
SHORT_PLAN = (ROOT / "pipelines/plans/p1140.plan").read_text().replace(
    "signal=speech\n", "signal=speech sentences=1,6\n")
ROOM_NOISE = {("6.10.1", "room", None): pytest.approx(-76, abs=0.5)}


@pytest.fixture
def server():
    with pulseaudio() as running, running.car():
        yield running


@pytest.fixture
def plan(tmp_path):
    return write(tmp_path / "short.plan", SHORT_PLAN)


def start_run(server, out, *arguments):
    return started(["gst-ecall", "run", "--rig", RIG, "--out", out, *arguments], env=server.env,
                   stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                   text=True)


def read_until(process, text):
    assert any(text in line for line in process.stderr), f"the run never said {text}"


@pytest.mark.long
def test_short_plan_agrees_with_the_offline_run(server, plan, tmp_path):
    options = ["--plan", plan, "--only", "8.2,send-loudness_driver,receive-loudness_driver,8.5,8.7"]
    live = figures(run_plan(tmp_path / "live", *options, rig=RIG, env=server.env))
    offline = figures(run_plan(tmp_path / "offline", *options))
    assert len(live) == 9 and live.keys() == offline.keys()
    for key, value in live.items():
        assert value == pytest.approx(offline[key], abs=0.05 if key[0].startswith("8.2") else 0.1)
    assert "holds the recordings of a live run" in refusal(
        "run", "--rig", "sim", "--out", tmp_path / "live")


@pytest.mark.long
def test_freeze_in_idle_noise_brings_a_repeat(server, tmp_path):
    with start_run(server, tmp_path, "--only", "8.7.1") as process:
        read_until(process, "Send idle noise")
        time.sleep(2.5)
        process.send_signal(signal.SIGSTOP)
        time.sleep(0.6)
        process.send_signal(signal.SIGCONT)
        assert process.wait() == 0
    result, = read_report(tmp_path / "report.json")["results"]
    assert "repeated" in warnings(result)
    assert result["value"] == pytest.approx(-78, abs=0.3)


@pytest.mark.long
def test_dead_server_keeps_earlier_results(server, tmp_path):
    with start_run(server, tmp_path, "--only", "8.2") as process:
        read_until(process, "Receive delay")
        server.process.kill()
        assert "Check the sound server" in process.stderr.read()
        assert process.wait() == 2
    report = read_report(tmp_path / "report.json")
    assert report["verdict"] == "invalid"
    assert figures(report) == {("8.2.2", "send", None): pytest.approx(70, abs=0.05)}

    with pulseaudio() as second, second.car():
        report = run_plan(tmp_path, "--only", "8.2", "--resume", rig=RIG, env=second.env)
    assert figures(report)["8.2.1", "round-trip", None] == pytest.approx(125, abs=0.1)


@pytest.mark.long
def test_prompts_and_ctrl_c(plan, tmp_path):
    tests = "send-loudness_co-driver,send-loudness_rear-left,send-loudness_rear-right"
    with pulseaudio() as server, server.car("seat=rear-left"):
        with start_run(server, tmp_path, "--plan", plan, "--only", tests) as process:
            for seat, reply in ("co-driver", "s\n"), ("rear-left", "\n"), ("rear-right", ""):
                read_until(process, f"Put the head on the {seat} seat.")
                print(reply, end="", file=process.stdin, flush=True)
            process.send_signal(signal.SIGINT)
            assert process.wait() == 2
    report = read_report(tmp_path / "report.json")
    assert report["verdict"] == "invalid"
    assert figures(report) == pytest.approx(figures(run_plan(
        tmp_path / "offline", "--plan", plan, "--only", "send-loudness_rear-left")), abs=0.1)
    assert ["Skipped" in entry["reason"] for entry in report["not-run"]] == [True, False]


@pytest.mark.long
def test_printed_live_line_ends_by_itself(server, tmp_path):
    line = tool("run", "--rig", RIG, "--only", "8.7.1", "--print").stdout.strip()
    done = run("sh", "-c", f"{line} location=line.json", cwd=tmp_path, env=server.env)
    assert done.returncode == 0, done.stdout + done.stderr
    assert figures(read_report(tmp_path / "line.json")) == {
        ("8.7.1", "send", None): pytest.approx(-78, abs=0.1)}


def room_noise_line(report):
    return ("pulsesrc device=ecall-heard.monitor buffer-time=1000000 "
            "! audio/x-raw,format=F32LE,rate=48000,channels=7,channel-mask=(bitmask)0x7f "
            f"! idlenoise test=room rig={RIG} duration-s=5 ! ecallreport location={report}")


@pytest.mark.long
def test_plain_line_ends_by_itself(server, tmp_path):
    done = launch(room_noise_line(tmp_path / "room.json") + " stop-after=1", env=server.env)
    assert done.returncode == 0, done.stdout + done.stderr
    assert figures(read_report(tmp_path / "room.json")) == ROOM_NOISE


@pytest.mark.long
@pytest.mark.parametrize("flags", [[], ["-e"]])
def test_ctrl_c_on_gst_launch_writes_the_report(server, tmp_path, flags):
    line = room_noise_line(tmp_path / "room.json")
    with started(["gst-launch-1.0", "-m", *flags, *line.split()], env=server.env,
                 stdout=subprocess.PIPE, text=True) as process:
        assert any("ecall-result" in text for text in process.stdout)
        process.send_signal(signal.SIGINT)
        process.stdout.read()
        assert process.wait() == 0
    assert figures(read_report(tmp_path / "room.json")) == ROOM_NOISE


@pytest.mark.long
def test_capture_that_stays_broken_is_invalid(tmp_path):
    rig = write(tmp_path / "unplugged.rig", "[rig]\nplayback=fakesink sync=true\n"
                "capture=audiotestsrc is-live=true wave=white-noise volume=0.001\n"
                "max-stall-ms=10000\n[downlink]\nchannel=0\n[downlink-loopback]\nchannel=0\n"
                "[uplink]\nchannel=1")
    plan = write(tmp_path / "a.plan", "[noise]\nclause=8.7.1\nrecord=uplink\nmeter=idlenoise\n"
                 "downlink=p1140src signal=css-activation lead-in-s=0 tail-s=0")
    result, = run_plan(tmp_path, "--plan", plan, rig=rig, status=1)["results"]
    assert "The stimulus is not on downlink-loopback" in result["reason"]
    assert "attempt 3" in result["warnings"][0]["message"]


def test_unwritable_report_is_found_before_any_sound(tmp_path):
    (tmp_path / "junit.xml").mkdir()
    heard = tmp_path / "heard.raw"
    rig = write(tmp_path / "a.rig", RIG.read_text().replace(
        "playback=pulsesink device=ecall-played buffer-time=500000",
        f"playback=filesink location={heard}"))
    assert "junit.xml" in refusal("run", "--rig", rig, "--out", tmp_path)
    assert not heard.exists()
