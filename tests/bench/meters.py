#!/usr/bin/python3
"""Times each meter beside scipy, stock spectrum, and merely reading the file.

Both get the same 32-bit floats. scipy's time is its computing alone. Ours is given twice: that of
the whole gst-launch process, and the meters' share, which is that less reading the file.
"""
import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, Iterator, NamedTuple

import numpy as np
from scipy import signal

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import audio, oracle, report  # noqa: E402

RATE = 48000
Samples = Any


class Job(NamedTuple):
    meters: str
    channels: list[Samples]
    in_scipy: Callable[..., object]
    baseline: list[Samples] = []


def best_ms(action: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return 1000 * min(times)


def launch(path: Path, elements: str) -> list[str]:
    return f"gst-launch-1.0 -q filesrc location={path} ! wavparse ! {elements} fakesink".split()


def launch_ms(path: Path, elements: str, repeats: int) -> float:
    return best_ms(lambda: subprocess.run(launch(path, elements), check=True), repeats)


def in_memory_ms(meter: str, channels: list[Samples], repeats: int) -> float:
    GstEcall = report.library()[1]
    from gi.repository import GLib
    name, *settings = meter.split()
    frames = GLib.Bytes.new(np.column_stack(channels).astype(np.float32).tobytes())
    return best_ms(lambda: GstEcall.measure(name, settings, frames, len(channels), RATE), repeats)


def peak_mb(path: Path, elements: str) -> float:
    """By GNU time, since a child of this process would inherit its peak."""
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *launch(path, elements)], check=True,
                          capture_output=True, text=True)
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def lag(reference: Samples, measured: Samples) -> int:
    correlation = signal.correlate(measured, reference, method="fft")
    return int(np.argmax(abs(correlation))) - len(reference) + 1


def aligned(reference: Samples, measured: Samples) -> Samples:
    return np.roll(measured, -lag(reference, measured))


def welch(samples: Samples, size: int = 8192) -> Samples:
    return signal.welch(samples, RATE, nperseg=size, noverlap=2 * size // 3, detrend=False)[1]


def spectra(reference: Samples, *measured: Samples) -> object:
    shift = lag(reference, measured[0])
    return welch(reference), [welch(np.roll(each, -shift)) for each in measured]


def levels(time_constant_s: float, *signals: Samples) -> list[Samples]:
    return [oracle.level_against_time_db(each, RATE, time_constant_s) for each in signals]


def tcl(sent: Samples, echo: Samples) -> object:
    return welch(sent[17 * RATE:]), welch(aligned(sent, echo)[17 * RATE:])


def double_talk(talker: Samples, double: Samples, _: Samples, single: Samples) -> object:
    return oracle.double_talk_db(talker, aligned(talker, single), aligned(talker, double), RATE,
                                 [audio.WORDS_S, audio.COMPETING_SENTENCES_S])


def silent_call(cabin: Samples, uplink: Samples) -> object:
    return oracle.silent_call_db(cabin, aligned(cabin, uplink), RATE)


def idle_noise(sent: Samples, heard: Samples) -> object:
    sent_db, heard_db = levels(0.01, sent, heard)
    end = np.flatnonzero(heard_db > heard_db.max() - 30)[-1]
    level_db = oracle.db(welch(heard[end:end + RATE]))
    return sent_db, [level_db[round(0.89 * k):round(1.12 * k) + 1].mean() for k in range(17, 580)]


def against_time(time_constant_s: float) -> Callable[..., object]:
    return lambda sent, heard: levels(time_constant_s, sent, aligned(sent, heard))


def through(sent: Samples, gain: float = 0.5, seed: int = 1) -> Samples:
    return (gain * audio.reverberant(np.roll(sent, 3000), RATE)
            + audio.noise_like(sent, -85, seed))


def jobs() -> Iterator[Job]:
    speech, talker = audio.speech(RATE), audio.competing_speech(RATE)
    heard, echo = through(speech), through(speech, 0.003)
    cabin = audio.traffic(35, RATE)
    activation = audio.padded(0.05 * audio.css(4, RATE), 0.5, 33, RATE)
    ramp = np.concatenate([audio.css(1, RATE, pause_s=0.45138) * 10 ** (level_db / 20)
                           for level_db in np.arange(-40, -15, 0.5)])
    yield Job("p1140delay ! loudnessrating ! freqmask", [speech, heard], spectra)
    yield Job("p1140delay", [speech, heard], lambda *pair: oracle.delay_ms(*pair, RATE))
    yield Job("loudnessrating", [speech, heard], spectra)
    yield Job("freqmask test=receive", [speech, heard, through(speech, seed=2)], spectra)
    yield Job("idlenoise", [activation, through(activation)], idle_noise)
    yield Job("echoloss", [speech, echo], tcl)
    yield Job("echoloss test=stability-speech", [speech, echo], against_time(0.035))
    yield Job("doubletalk", [talker, through(talker)], double_talk,
              [talker, through(talker, seed=2)])
    yield Job("p1140activation", [ramp, through(ramp)], against_time(0.005))
    yield Job("silentcall", [cabin, through(cabin)], silent_call)


def compare(job: Job, folder: Path, repeats: int) -> None:
    path, meters = audio.write(folder / "in.wav", job.channels, RATE), job.meters
    if job.baseline:
        meters += f" baseline-location={audio.write(folder / 'base.wav', job.baseline, RATE)}"
    told = subprocess.run([*launch(path, f"{meters} !")[:-1], "ecallreport", "strict=false"],
                          check=True, capture_output=True, text=True).stdout
    if "invalid" in told.lower():
        sys.exit(f"{job.meters} did not do the work:\n{told}")
    floats = [np.asarray(each, np.float32) for each in (*job.channels, *job.baseline)]
    # In turns, so that a change of the machine's load meets all three alike.
    ours, reading, theirs = np.min([(
        launch_ms(path, f"{meters} !", 3), launch_ms(path, "", 3),
        best_ms(lambda: job.in_scipy(*floats), 1)) for _ in range(repeats)], axis=0)
    stock = launch_ms(path, 'capssetter caps=audio/x-raw,channel-mask=(bitmask)0 '
                            "! spectrum bands=4097 multi-channel=true !", min(repeats, 3))
    alone = "" if "!" in meters else f"{in_memory_ms(meters, job.channels, repeats):.0f}"
    share = max(ours - reading, 1)
    print(f"| `{job.meters}` | {theirs:.0f} | {ours:.0f} | {theirs / ours:.1f} | {share:.0f} "
          f"| {theirs / share:.1f} | {alone} | {stock:.0f} |", flush=True)


def scale(job: Job, folder: Path, repeats: int) -> None:
    print("\n| Length, s | Time, ms | Peak memory, MB | Collected samples, MB |\n|--:|--:|--:|--:|")
    for times in (1, 10):
        channels = [np.tile(channel, times) for channel in job.channels]
        path = audio.write(folder / "in.wav", channels, RATE)
        meters, length = f"{job.meters} !", len(channels[0])
        print(f"| {length / RATE:.0f} | {launch_ms(path, meters, repeats):.0f} "
              f"| {peak_mb(path, meters):.0f} | {8e-6 * length:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9, help="runs of each; the best counts")
    parser.add_argument("--only", default="", help="the jobs whose meters hold this text")
    arguments = parser.parse_args()
    del os.environ["G_DEBUG"]
    chosen = [job for job in jobs() if arguments.only in job.meters]
    print("| Meters | scipy, ms | Process, ms | Ratio | Meters' share, ms | Ratio | In memory, ms "
          "| `spectrum`, ms |\n|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for job in chosen:
            compare(job, Path(folder), arguments.repeats)
        scale(chosen[0], Path(folder), arguments.repeats)


if __name__ == "__main__":
    main()
