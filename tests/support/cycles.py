"""Creates, runs and destroys pipelines and library objects, and prints how memory grew as JSON.

Usage: cycles.py FOLDER COUNT
"""
import ctypes
import gc
import json
import os
import sys
from pathlib import Path

import gi
import numpy as np

gi.require_version("Gst", "1.0")
gi.require_version("GstEcall", "1.0")
from gi.repository import GLib, Gst, GstEcall  # noqa: E402

RATE = 8000
WARM_UP = 50


class MallocInfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in (
        "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost").split()]


def memory():
    """The bytes that malloc has handed out, which show a far smaller leak than the resident do."""
    gc.collect()
    libc = ctypes.CDLL(None)
    libc.mallinfo2.restype = MallocInfo
    heap = libc.mallinfo2()
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return heap.uordblks + heap.hblkhd, pages * os.sysconf("SC_PAGE_SIZE")


def cycle(folder, samples):
    pipeline = Gst.parse_launch(
        f"filesrc name=file location={folder}/samples.raw blocksize=65536 ! "
        f"audio/x-raw,format=F32LE,layout=interleaved,rate={RATE},channels=2 ! "
        "p1140delay name=meter ! ecallreport name=report silent=true")
    pipeline.set_state(Gst.State.PLAYING)
    pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE,
                                          Gst.MessageType.EOS | Gst.MessageType.ERROR)
    piped = pipeline.get_by_name("meter").get_result()
    pipeline.set_state(Gst.State.NULL)

    direct = GstEcall.measure("p1140delay", ["test=receive"], samples, 2, RATE)
    assert len(direct.get_curves()[0].get_y().get_data()) > 0
    report = GstEcall.Report.new()
    report.add_result(piped)
    report.add_result(direct)
    assert round(report.get_results()[-1].get_value()) == 50
    assert report.render(GstEcall.ReportFormat.TEXT)


def main():
    folder, count = Path(sys.argv[1]), int(sys.argv[2])
    noise = np.random.default_rng(1).normal(0, 0.1, RATE).astype(np.float32)
    data = np.column_stack([noise, np.roll(noise, 200) / 2]).tobytes()
    (folder / "samples.raw").write_bytes(data)

    Gst.init(None)
    samples = GLib.Bytes.new(data)
    for _ in range(2):  # The first reading itself takes memory.
        for _ in range(WARM_UP):
            cycle(folder, samples)
        before = memory()
    for _ in range(count):
        cycle(folder, samples)
    heap, resident = (now - then for now, then in zip(memory(), before))
    print(json.dumps({"heap-growth-bytes-per-cycle": heap / count,
                      "resident-growth-bytes": resident}))


main()
