#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures a WAV file with one meter, prints the result and plots its curves.

    plot_file.py send.wav freqmask test=send reference-scale-db=20 --out mask.png
"""
import argparse
import itertools
import sys

import gi
import numpy
from matplotlib import ticker
from matplotlib.figure import Figure

gi.require_version("Gst", "1.0")
gi.require_version("GstEcall", "1.0")
from gi.repository import GLib, Gst, GstEcall  # noqa: E402


def measure(path: str, meter: str) -> GstEcall.Result:
    """The result of a meter, given as in gst-launch. Raises GLib.Error if it cannot run."""
    pipeline = Gst.parse_launch(f"ecallfilesrc name=file ! {meter} name=meter ! fakesink")
    pipeline.get_by_name("file").props.location = path  # A property needs no quoting.
    try:
        pipeline.set_state(Gst.State.PLAYING)
        message = pipeline.get_bus().timed_pop_filtered(
            Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR)
        if message.type == Gst.MessageType.ERROR:
            raise message.parse_error()[0]
        return GstEcall.Result.new_from_structure(pipeline.get_by_name("meter").props.result)
    finally:
        pipeline.set_state(Gst.State.NULL)


def array(series: GLib.Bytes) -> numpy.ndarray:
    return numpy.frombuffer(series.get_data())


def draw(figure: Figure, result: GstEcall.Result) -> None:
    """Neighbouring curves with the same units share their axes, as in the HTML report."""
    plots = [(kind, list(curves)) for kind, curves in itertools.groupby(
        result.get_curves(), lambda c: (c.get_x_unit(), c.get_y_unit(), c.is_log_x()))]
    for row, ((x_unit, y_unit, log_x), curves) in enumerate(plots, start=1):
        axes = figure.add_subplot(len(plots), 1, row, xlabel=x_unit, ylabel=y_unit)
        for curve in curves:
            x = array(curve.get_x())
            axes.plot(x, array(curve.get_y()), ".-" if len(x) < 64 else "-", linewidth=1.2,
                      label=curve.get_name())
            for limit in (curve.get_lower(), curve.get_upper()):
                if limit is not None:
                    axes.plot(x, array(limit), "--", color="firebrick", linewidth=1)
        if log_x:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(which="both", alpha=0.3)
        axes.legend(loc="lower right", fontsize="small")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file")
    parser.add_argument("meter", nargs="+", help="an element and its properties")
    parser.add_argument("--out", default="plot.png", help="the picture (default: %(default)s)")
    arguments = parser.parse_args()

    Gst.init(None)
    try:
        result = measure(arguments.file, " ".join(arguments.meter))
    except GLib.Error as error:
        print(f"{arguments.file}: {error.message}", file=sys.stderr)
        return 2

    report = GstEcall.Report.new()
    report.add_result(result)
    print(report.render(GstEcall.ReportFormat.TEXT), end="")

    figure = Figure(figsize=(8, 5), layout="constrained")
    verdict = "withheld" if result.get_withheld() else result.get_verdict().value_nick
    figure.suptitle(f"{result.get_clause()} {result.get_title()}: {verdict}")
    draw(figure, result)
    figure.savefig(arguments.out)
    return 1 if result.get_verdict() >= GstEcall.Verdict.INVALID else 0


if __name__ == "__main__":
    sys.exit(main())
