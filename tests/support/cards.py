"""Sound cards without hardware. Other programs than ours feed their inputs and read their outputs.

Input K carries a tone with the peak (K + 1) / 64, and `played()` gives the peak at each output.
"""
import contextlib
import subprocess
import sys
import types

import numpy as np

from support import ROOT
from support.live import started, urgent, wait_for

RATE = 48000
# As PulseAudio names the sockets of a multi-channel card. It is not GStreamer's order.
SURROUND = ("front-left front-right rear-left rear-right front-center lfe side-left side-right "
            "aux0 aux1").split()
# As PipeWire names them in its profile "Pro Audio".
PRO_AUDIO = [f"aux{k}" for k in range(10)]


def peaks_of(channels):
    return (np.arange(channels) + 1) / 64


def tones(channels, seconds):
    tone = np.sin(2 * np.pi * np.arange(int(seconds * RATE)) / 64)
    return np.outer(tone, peaks_of(channels)).astype("<f4")


def read_peaks(path, channels):
    data = path.read_bytes()
    samples = np.frombuffer(data, "<f4", len(data) // (4 * channels) * channels)
    return abs(samples.reshape(-1, channels)).max(axis=0, initial=0)


@contextlib.contextmanager
def alsa(server, folder, channels, slave="type pulse; device clock", inputs=None):
    """ALSA's file plugin. The private `server` gives it the pace of a card."""
    if "\tclock\t" not in server.ask("pactl", "list", "short", "sinks"):
        server.add_sink("clock", SURROUND[:2])
    (tones(channels, 20) if inputs is None else inputs.astype("<f4")).tofile(folder / "in.raw")
    (folder / "asound.conf").write_text(
        f'pcm.outputs {{ type file; slave.pcm {{ {slave} }}; file "{folder}/out.raw" }}\n'
        f'pcm.inputs {{ type file; slave.pcm {{ {slave.replace("clock", "clock.monitor")} }}; '
        f'file "/dev/null"; infile "{folder}/in.raw" }}\n')
    yield types.SimpleNamespace(
        env={**server.env, "ALSA_CONFIG_PATH": str(folder / "asound.conf")},
        source="alsasrc device=inputs buffer-time=1000000",
        sink="alsasink device=outputs buffer-time=500000",
        played=lambda: read_peaks(folder / "out.raw", channels))


def fixed_card(channels):
    """A slave for alsa() that opens with this many channels alone, and runs as fast as it can."""
    return (f"type multi; slaves.a {{ pcm {{ type null }}; channels {channels} }}; " + " ".join(
        f"bindings.{k} {{ slave a; channel {k} }}" for k in range(channels)))


def pacat(server, direction, device, positions, **options):
    return started(["pacat", direction, f"--device={device}", "--format=float32le",
                    f"--rate={RATE}", f"--channels={len(positions)}", "--latency-msec=200",
                    f"--channel-map={','.join(positions)}"], env=server.env, **options)


@contextlib.contextmanager
def recorded(server, sink, positions, path):
    """Gives a function that reads the peaks of all that has been played on `sink`."""
    def played():
        enough = path.stat().st_size + RATE * len(positions) * 4 // 3
        wait_for(lambda: path.stat().st_size > enough, "the end of the playback")
        return read_peaks(path, len(positions))

    with open(path, "wb") as file, pacat(server, "--record", f"{sink}.monitor", positions,
                                         stdout=file):
        wait_for(lambda: path.stat().st_size, "the recorder")
        yield played


@contextlib.contextmanager
def pulse(server, folder, positions):
    """Two null sinks of PulseAudio or PipeWire, with pacat at their far ends."""
    modules = {name: server.add_sink(name, positions) for name in ("inputs", "outputs")}

    def unplug(name):
        server.ask("pactl", "unload-module", modules.pop(name))

    tones(len(positions), 1).tofile(folder / "in.raw")
    with (started(["sh", "-c", 'while cat "$0"; do :; done', folder / "in.raw"],
                  stdout=subprocess.PIPE) as loop,
          pacat(server, "--playback", "inputs", positions, stdin=loop.stdout) as feeder,
          recorded(server, "outputs", positions, folder / "out.raw") as played):
        yield types.SimpleNamespace(
            env=server.env, source="pulsesrc device=inputs.monitor", played=played, unplug=unplug,
            sink="pulsesink device=outputs buffer-time=500000 slave-method=none", feeder=feeder)
    for name in list(modules):
        unplug(name)


@contextlib.contextmanager
def jack(server, channels):
    with started(urgent([sys.executable, ROOT / "tests/support/jack_card.py", channels]),
                 env=server.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                 text=True) as process:
        def played():
            print(file=process.stdin, flush=True)
            return np.array(process.stdout.readline().split(), float)

        def unplug(_=None):
            process.stdin.close()
            process.wait(60)

        def ports(name):
            return "connect=explicit port-names=" + ",".join(
                f"card:{name}_{k}" for k in range(channels))

        assert process.stdout.readline() == "ready\n"
        yield types.SimpleNamespace(
            env=server.env, source=f"jackaudiosrc {ports('in')} buffer-time=1000000",
            sink=f"jackaudiosink {ports('out')} buffer-time=500000", played=played, unplug=unplug)
        unplug()
