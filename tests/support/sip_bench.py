"""A job of gst-ecall on a rig with a SIP call, and the units that call it on the loopback."""
import contextlib
import itertools
import re
import statistics
import subprocess
import threading
import time

from support import ROOT
from support.live import pulseaudio, started, urgent
from support.report import read_report
from support.runs import write

RIG = (ROOT / "pipelines/rigs/sip.rig").read_text()
LISTEN = "ecallsip listen=127.0.0.1:0"


def with_keys(text, **keys):
    """A rig with these keys in [rig]; an underscore stands for a hyphen."""
    for name, value in keys.items():
        name = name.replace("_", "-")
        text = re.sub(f"(?m)^{name}=.*\n", "", text).replace("[rig]\n", f"[rig]\n{name}={value}\n")
    return text


class Job:
    """`said` is what it has printed so far, and `port` where it waits for the call."""

    def __init__(self, process):
        self.process, self.said = process, ""
        self.port = int(self.read_until(r"Waiting for a call on 127\.0\.0\.1:(\d+)")[1])

    def read_until(self, pattern):
        for line in self.process.stdout:
            self.said += line
            if found := re.search(pattern, line):
                return found
        raise AssertionError(f"gst-ecall never said {pattern}:\n{self.said}")

    def finish(self, status=0):
        self.said += self.process.stdout.read()
        assert self.process.wait() == status, self.said


@contextlib.contextmanager
def job(*words, env=None):
    with started(urgent(["gst-ecall", *words]), env=env, text=True, stdin=subprocess.DEVNULL,
                 stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        yield Job(process)


@contextlib.contextmanager
def car_calls(folder, words, properties=(), buffer_ms=200, codecs="", **keys):
    """Runs gst-ecall on sip.rig, with buffers for a busy computer, and has the car call it."""
    rig = write(folder / "sip.rig", with_keys(RIG, **{
        "call": LISTEN, "call_wait_s": 60, "jitter_buffer_ms": 250,
        "max_send_lateness_ms": buffer_ms - 20, "receive_system_delay_ms": 2 * buffer_ms + 140,
        "double_talk_offset_ms": 2 * buffer_ms + 215, **keys}))
    with pulseaudio() as server, job(*words, "--rig", rig, env=server.env) as running:
        env = {**server.env, "PORT": str(running.port), "BUFFER_MS": str(buffer_ms),
               "CODECS": codecs, "GST_DEBUG": "ecallplayout:5",
               "GST_DEBUG_FILE": str(folder / "car.log")}
        with started(urgent([ROOT / "pipelines/examples/car-behind-sip.sh", *properties]), env=env):
            yield running


def run_with_car(folder, *options, **arguments):
    """The report of a run that must pass."""
    with car_calls(folder, ["run", "--out", folder / "live", *options], **arguments) as running:
        running.finish()
    return read_report(folder / "live/report.json")


def cars_excess_ms(folder):
    """The car's buffer counts from its first packet. If that was late, the car is slower by it."""
    found = re.findall(r"packets wait (-?\d+) us", (folder / "car.log").read_text())
    return statistics.median(map(int, found)) / 1000


class Talker:
    """Sends A-law silence for a support.sip.Far. Each of `mishaps` befalls the next packet: "lost",
    "late" or "new stream"."""

    def __init__(self, far, description):
        self.far, self.port, self.mishaps = far, description.rtp_port(), []
        self.over, self.thread = threading.Event(), threading.Thread(target=self.talk)

    def talk(self):
        start, source = time.monotonic(), 7
        for number in itertools.count():
            if self.over.wait(start + number / 50 - time.monotonic()):
                return
            mishap = self.mishaps.pop() if self.mishaps else None
            source += mishap == "new stream"
            timestamp = (number - 50 * (mishap == "late")) * 160
            if mishap != "lost":
                self.far.media.sendto(
                    b"\x80\x08" + number.to_bytes(2, "big") + timestamp.to_bytes(4, "big")
                    + source.to_bytes(4, "big") + b"\xd5" * 160, (self.far.host, self.port))

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *unused):
        self.over.set()
        self.thread.join()
