#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures samples held in numpy, with no pipeline: here, noise and a copy of it 40 ms later."""
import gi
import numpy

gi.require_version("Gst", "1.0")
gi.require_version("GstEcall", "1.0")
from gi.repository import GLib, Gst, GstEcall  # noqa: E402

RATE = 16000


def measure(meter: str, frames: numpy.ndarray, rate: int, *settings: str) -> GstEcall.Result:
    """`frames` has a column for each channel. Raises GLib.Error on a wrong setting."""
    samples = GLib.Bytes.new(frames.astype(numpy.float32).tobytes())
    return GstEcall.measure(meter, settings, samples, frames.shape[1], rate)


def main() -> None:
    Gst.init(None)
    mouth = numpy.random.default_rng(1).normal(0, 0.1, 2 * RATE)
    uplink = 0.5 * numpy.roll(mouth, RATE * 40 // 1000)

    result = measure("p1140delay", numpy.column_stack([mouth, uplink]), RATE, "test=send")
    print(f"{result.get_title()}: {result.get_value():.2f} {result.get_unit()}")

    curve = result.get_curves()[0]
    x, y = (numpy.frombuffer(series.get_data()) for series in (curve.get_x(), curve.get_y()))
    print(f"{curve.get_name()} peaks at {x[numpy.nanargmax(y)]:.0f} {curve.get_x_unit()}")


if __name__ == "__main__":
    main()
