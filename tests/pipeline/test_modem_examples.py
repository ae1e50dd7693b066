"""The modem's example scripts, its benchmark, and its library alone."""
import socket
import subprocess

import pytest
from scipy import signal
import soundfile

from support import ROOT, live, modem, msd
from support.launch import launch, run

EXAMPLES = ROOT / "pipelines/examples"
VIN = f"expect-vin={msd.EXAMPLE['vin']}"


def assert_passed(done, report):
    assert done.returncode == 0, done.stdout + done.stderr
    assert "PASS" in done.stdout and msd.EXAMPLE["vin"] in report.read_text()


def record_a_call(folder):
    done = run(EXAMPLES / "modem-closed-loop.sh", cwd=folder)
    assert_passed(done, folder / "call.html")
    return modem.read_wav(folder / "call.wav")


def test_monitor_on_a_recording(tmp_path):
    call = record_a_call(tmp_path)
    soundfile.write(tmp_path / "a call.wav", signal.resample_poly(call / 65536, 441, 80)[2:], 44100,
                    "PCM_24")

    assert_passed(run(EXAMPLES / "modem-monitor-wav.sh", "a call.wav", VIN, cwd=tmp_path),
                  tmp_path / "monitor.html")


def test_monitor_on_a_capture(tmp_path):
    streams = {}
    for port, channel in zip((5004, 5006), record_a_call(tmp_path).T):
        line = modem.write_wav(tmp_path / "line.wav", channel)
        launch(f"filesrc location={line} ! wavparse ! alawenc ! filesink location={tmp_path}/alaw")
        streams[port] = (tmp_path / "alaw").read_bytes()
    modem.write_pcap(tmp_path / "call.pcap", streams)
    done = run(EXAMPLES / "modem-monitor-pcap.sh", "call.pcap", 5004, 5006, VIN, cwd=tmp_path)

    assert_passed(done, tmp_path / "monitor.html")
    assert "acknowledged" in done.stdout


def free_ports():
    udp = socket.SOCK_DGRAM
    with socket.socket(type=udp) as one, socket.socket(type=udp) as other:
        for each in (one, other):
            each.bind(("127.0.0.1", 0))
        return one.getsockname()[1], other.getsockname()[1]


@pytest.mark.long
def test_two_processes_complete_a_call_over_rtp(tmp_path):
    script, (psap_port, ivs_port) = EXAMPLES / "modem-rtp.sh", free_ports()
    hosts = {"ADDRESS": "127.0.0.1", "PEER": "127.0.0.1"}
    with live.started(["env", *(f"{name}={host}" for name, host in hosts.items()), script, "psap",
                       psap_port, ivs_port, VIN], cwd=tmp_path, stdout=subprocess.DEVNULL) as psap:
        done = run(script, "ivs", ivs_port, psap_port, f"msd={msd.EXAMPLE_HEX}", cwd=tmp_path,
                   env=hosts, timeout=120)
        assert psap.wait(60) == 0

    assert_passed(done, tmp_path / "ivs.html")
    assert msd.EXAMPLE["vin"] in (tmp_path / "psap.html").read_text()


@pytest.mark.unsanitized
@pytest.mark.long
def test_psap_on_a_sound_card(tmp_path):
    with live.pulseaudio() as server:
        for name in ("uplink", "downlink"):
            run("pactl", "load-module", "module-null-sink", f"sink_name={name}", "rate=48000",
                "norewinds=1", env=server.env, check=True)
        vehicle = ("gst-launch-1.0 -q pulsesrc device=downlink.monitor ! ecallmodem role=ivs "
                   f"msd={msd.EXAMPLE_HEX} ! pulsesink device=uplink sync=false")
        with live.started(vehicle.split(), env=server.env):
            done = run(EXAMPLES / "modem-psap-sound-card.sh", VIN, cwd=tmp_path, timeout=120,
                       env={**server.env, "PULSE_SOURCE": "uplink.monitor",
                            "PULSE_SINK": "downlink"})

    assert_passed(done, tmp_path / "call.html")


@pytest.mark.unsanitized
@pytest.mark.long
def test_the_library_builds_and_tests_alone(tmp_path):
    run("meson", "setup", tmp_path, ROOT / "subprojects/inband", check=True)
    done = run("meson", "test", "-C", tmp_path)

    assert done.returncode == 0 and "modem" in done.stdout, done.stdout


@pytest.mark.unsanitized
@pytest.mark.long
def test_the_benchmark_runs():
    done = run(ROOT / "tests/bench/modem.py", "--seconds", 3, "--calls", 1)

    assert done.stdout.count("times real time") == 6 and done.stdout.count("at most") == 3
