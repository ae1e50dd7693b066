"""Each rig of pipelines/rigs goes from calibration to a verdict, on a car with hidden gains."""
import contextlib
import re
import signal
import socket
import subprocess
import time

import pytest

from support import ROOT, cards, live
from support.launch import run, tool
from support.report import read_report
from support.runs import figures, run_plan, write

pytestmark = pytest.mark.unsanitized

RIGS = ROOT / "pipelines/rigs"
PLAN = (ROOT / "pipelines/plans/p1140.plan").read_text().replace(
    "signal=speech\n", "signal=speech sentences=1,6\n")
GAINS = ("bench-gains=mouth:31.3,mrp:-33.4,ear-left:-27.9,ear-right:-25.2,cabin-mic:-30,"
         "speaker-mic:-40")
FLOATS = "audio/x-raw,format=F32LE,rate=48000"
CAR_BUFFER_S = 1.5
SLR, RLR = ("8.3.2", "send", "driver seat"), ("8.3.3", "receive", "driver seat")


class Bench:
    """`arrange(*properties)` puts another car behind the server."""

    def __init__(self, stack, server, car, is_up):
        self.env, self.car, self.is_up = dict(server.env), car, is_up
        self.running = stack.enter_context(contextlib.ExitStack())

    def arrange(self, *properties):
        self.running.close()
        live.wait_for(lambda: not self.is_up(), "the last car to go")
        line = self.car.replace("ivssim", " ".join(["ivssim", GAINS, *properties]))
        car = self.running.enter_context(self.launch(line))
        # JACK would wait for a client that was killed.
        self.running.callback(lambda: (car.send_signal(signal.SIGINT), car.wait(60)))
        live.wait_for(self.is_up, "the car")
        time.sleep(CAR_BUFFER_S)

    def launch(self, line):
        return live.started(live.urgent(["gst-launch-1.0", "-q", *line.split()]), env=self.env)


def behind_pulse(stack, start, channels):
    server = stack.enter_context(start())
    for name in "ecall-played", "ecall-heard":
        server.add_sink(name, cards.SURROUND[:channels])
    return server, Bench(
        stack, server,
        f"ecallpulsesrc device=ecall-played.monitor ! ecallinputs channels=3 ! {FLOATS} ! ivssim "
        "! ecalloutputs channels=7 ! ecallpulsesink device=ecall-heard buffer-time=500000",
        server.hears_sound)


def on_alsa(stack, folder, text):
    """ALSA's name for the card leads to the private server."""
    _, bench = behind_pulse(stack, live.pulseaudio, 8)
    bench.env["ALSA_CONFIG_PATH"] = str(write(folder / "asound.conf", """pcm.hw {
        @args [ CARD DEV ]; @args.CARD.type string; @args.DEV.type integer; type asym
        playback.pcm { type pulse; device ecall-played }
        capture.pcm { type pulse; device ecall-heard.monitor } }"""))
    return bench, text


def on_pipewire(stack, folder, text):
    """Without the scales that it comes with."""
    return behind_pulse(stack, live.pipewire, 7)[1], re.sub("scale-db=.*\n", "", text)


def on_jack(stack, folder, text):
    server = stack.enter_context(live.jack())
    bench = Bench(
        stack, server,
        "jackaudiosrc name=in client-name=played connect=none buffer-time=1000000 "
        "! ecallinputs channels=3 ! ivssim ! ecalloutputs channels=7 ! jackaudiosink name=out "
        "client-name=heard connect=none buffer-time=1000000 slave-method=none",
        lambda: "heard:out_out_7" in server.ask("jack_lsp"))
    return bench, text.replace("system:playback_", "played:in_in_").replace(
        "system:capture_", "heard:out_out_")


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def on_rtp(stack, folder, text):
    """A gateway takes the call to the car, and the head's three microphones to a card."""
    server, bench = behind_pulse(stack, live.pulseaudio, 7)
    server.add_sink("head", cards.SURROUND[:3])
    units, ours = free_port(), free_port()
    wires = ",".join("<" + ",".join(f"(float){int(k == source)}" for k in range(7)) + ">"
                     for source in (3, 4, 0))
    gateways = [
        f"ecallpulsesrc device=ecall-heard.monitor ! {FLOATS} ! audioconvert mix-matrix=<{wires}> "
        "! ecalloutputs channels=3 ! ecallpulsesink device=head buffer-time=400000",
        f"ecallpulsesrc device=ecall-heard.monitor ! ecallinputs channel=2 ! {FLOATS} "
        "! audioresample quality=10 ! audioconvert dithering=none ! alawenc ! rtppcmapay "
        f"min-ptime=20000000 max-ptime=20000000 ! udpsink host=127.0.0.1 port={ours} sync=false",
        f"udpsrc address=127.0.0.1 port={units} caps=application/x-rtp,media=audio,payload=8,"
        "encoding-name=PCMA,clock-rate=8000 ! rtppcmadepay ! alawdec ! audioconvert "
        f"! audioresample quality=10 ! {FLOATS} ! ecalloutputs channel=1 "
        "! ecallpulsesink device=ecall-played buffer-time=600000"]
    for line in gateways:
        stack.enter_context(bench.launch(line))
    bench.env.update(PULSE_SINK="ecall-played", PULSE_SOURCE="head.monitor")
    bench.is_up = lambda: len(server.streams("source-outputs")) == 3 and server.hears_sound()
    return bench, text.replace("5004", units).replace("5006", ours)


BENCHES = {"alsa": on_alsa, "jack": on_jack, "pulseaudio": on_pipewire, "rtp": on_rtp}


def for_a_busy_computer(text):
    """The simulated head is equalised already, too."""
    text = re.sub("max-(stall|latency)-ms=.*\n", "", text).replace("=diffuse-field", "=none")
    return text.replace("[rig]\n", "[rig]\nmax-stall-ms=900\nmax-latency-ms=2500\n")


def calibrate(bench, rig, steps):
    """Answers each prompt as an operator would."""
    with live.started(["gst-ecall", "calibrate", "--rig", rig, *steps], env=bench.env, text=True,
                      stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for line in process.stdout:
            if line.strip() in steps:
                step = line.strip()
            elif line.startswith("Put "):
                bench.arrange(f"calibrator={'none' if step == 'mouth' else step}")
                print(file=process.stdin, flush=True)
        assert process.wait() == 0


def test_no_rig_is_left_out():
    """test_sip_bench.py has sip.rig."""
    assert {path.stem for path in RIGS.glob("*.rig")} == {*BENCHES, "sim", "sip"}


@pytest.mark.long
@pytest.mark.parametrize("name, ears, tests, expected", [
    ("alsa", [], "8.2.2", {("8.2.2", "send", None): 70}),
    ("jack", [], "8.2.2", {("8.2.2", "send", None): 70}),
    ("pulseaudio", [], "8.2.2", {("8.2.2", "send", None): 70}),
    ("rtp", ["ear-left", "ear-right"], "8.2.2,receive-loudness_driver", {RLR: -3})])
def test_from_calibration_to_a_verdict(tmp_path, name, ears, tests, expected):
    with contextlib.ExitStack() as stack:
        bench, text = BENCHES[name](stack, tmp_path, (RIGS / f"{name}.rig").read_text())
        rig = write(tmp_path / "bench.rig", for_a_busy_computer(text))
        calibrate(bench, rig, ["mrp", *ears, "mouth"])
        options = ["--plan", write(tmp_path / "short.plan", PLAN), "--only"]
        report = run_plan(tmp_path / "out", *options, f"{tests},send-loudness_driver", rig=rig,
                          env=bench.env)
        if name == "rtp":
            line = tool("run", "--rig", rig, *options, "send-loudness_driver", "--print",
                        cwd=tmp_path).stdout.strip()
            done = run("sh", "-c", f"{line} location=line.json", cwd=tmp_path, env=bench.env)
            assert "ran dry" not in done.stderr
            assert figures(read_report(tmp_path / "line.json")) == pytest.approx({SLR: 13}, abs=0.3)
    assert figures(report) == pytest.approx({SLR: 13, **expected}, abs=0.3)
    assert {result["verdict"] for result in report["results"] if "8.3" in result["clause"]} == {
        "pass"}


def test_the_simulators_rig_from_calibration_to_a_verdict(tmp_path):
    text = re.sub("scale-db=.*\n", "", (RIGS / "sim.rig").read_text())
    rig = write(tmp_path / "bench.rig", text.replace("=ivssim", f"=ivssim {GAINS}"))
    assert tool("calibrate", "--rig", rig, "mrp", "mouth").returncode == 0
    report = run_plan(tmp_path / "out", "--only", "send-loudness_driver", rig=rig)
    assert (figures(report), report["results"][0]["verdict"]) == (
        pytest.approx({SLR: 13}, abs=0.1), "pass")
