#!/usr/bin/python3
"""Times ecallmodem on recorded lines, in seconds of audio per second of CPU, on one core,
and how long an MSD takes to arrive.

The time is that of the whole gst-launch process. A stock GSM codec runs beside it for scale.
"""
import argparse
import resource
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import modem  # noqa: E402
from support.launch import launch  # noqa: E402

TARGET = 300


def cpu_seconds(pipeline: str) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    done = launch(pipeline)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return used() - before


def record(path: Path, samples: Any, seconds: int, codec: str = "identity") -> Path:
    source = modem.write_wav(path.with_suffix(".source.wav"),
                             np.resize(samples, seconds * modem.RATE))
    cpu_seconds(f"filesrc location={source} ! wavparse ! {codec} ! wavenc "
                f"! filesink location={path}")
    return path


def time_transfers(folder: Path, calls: int) -> None:
    """Random MSDs through the stock codecs, from the burst's start at the PSAP."""
    rng = np.random.default_rng(2)
    for codec in ("gsmenc ! gsmdec", "amrnbenc band-mode=7 ! amrnbdec",
                  "amrnbenc band-mode=0 ! amrnbdec"):
        times = []
        for _ in range(calls):
            payload = rng.bytes(140)
            run = modem.closed_loop(folder, f"msd={payload.hex()}", "hlack=-1", codec)
            if run.payload != payload:
                sys.exit(f"A wrong MSD came through {codec}.")
            times.append(run.result["value"])
        print(f"{codec:46} MSD after {np.mean(times):.3f} s, at most {max(times):.3f} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=180, help="of audio in each case")
    parser.add_argument("--calls", type=int, default=30, help="through each codec")
    arguments = parser.parse_args()
    seconds: int = arguments.seconds
    rng = np.random.default_rng(1)
    tables = modem.random_tables(1)

    def bursts(versions: int) -> Any:
        return np.concatenate([modem.burst(modem.channel_bits(rng.bytes(140), tables)[:versions])
                               for _ in range(12)])

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        time_transfers(folder, arguments.calls)
        own = f"ecallmodem tables-location={modem.write_rom(folder / 'rom.c', tables)}"
        # A PSAP would skip the bursts that come while it acknowledges.
        monitor = f"{own} role=monitor"
        noise = record(folder / "noise.wav", 2000 * rng.standard_normal(100000), seconds)
        good = record(folder / "good.wav", bursts(1), seconds, "gsmenc ! gsmdec")
        poor = record(folder / "poor.wav", bursts(2), seconds, "amrnbenc band-mode=0 ! amrnbdec")
        whole = record(folder / "whole.wav", bursts(8), seconds)
        starts = record(folder / "starts.wav", modem.message("start"), seconds)
        cases = [
            ("PSAP, asking on a noisy line", noise, own),
            ("Monitor, one MSD after another through GSM", good, monitor),
            ("Monitor, one MSD after another through AMR 4.75", poor, monitor),
            ("PSAP, bursts that never decode", whole, "ecallmodem"),
            ("IVS, sending", starts, "ecallmodem role=ivs msd=00"),
            ("gsmenc ! gsmdec", noise, "gsmenc ! gsmdec"),
        ]
        slowest = float("inf")
        for title, line, element in cases:
            pipeline = f"filesrc location={line} ! wavparse ! {element} ! fakesink"
            speed = seconds / min(cpu_seconds(pipeline) for _ in range(3))
            print(f"{title:46} {speed:6.0f} times real time")
            if title.startswith("PSAP"):
                slowest = min(slowest, speed)
    print(f"The PSAP {'meets' if slowest >= TARGET else 'misses'} the target of {TARGET}.")
    return 0 if slowest >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
