"""Runs a meter, in this process or in gst-launch, and gives its result as a report holds it."""
import json
from pathlib import Path

import numpy as np

from support.launch import launch
from support.report import library


class Result(dict):
    """One entry of a JSON report's results."""

    @property
    def value(self):
        assert "value" in self, self["reason"]
        return self["value"]

    @property
    def verdict(self):
        return self["verdict"]

    @property
    def details(self):
        return self["details"]

    @property
    def warnings(self):
        return {warning["code"] for warning in self["warnings"]}

    @property
    def invalid_code(self):
        """Why it is invalid; None if it is not."""
        if self.verdict != "invalid":
            return None
        assert self["reason"] and "value" not in self
        return self.details["invalid-code"]

    def check(self, name):
        return next(check for check in self["checks"] if check["name"] == name)

    def __repr__(self):
        return repr({name: value for name, value in self.items() if name != "curves"})


def to_json(result):
    GstEcall = library()[1]
    report = GstEcall.Report.new()
    report.add_result(result)
    return Result(json.loads(report.render(GstEcall.ReportFormat.JSON))["results"][0])


def measure(meter, channels, rate=16000):
    """The meter is written as in a pipeline; the channels are cut to the shortest."""
    GstEcall = library()[1]
    from gi.repository import GLib
    name, *settings = meter.split()
    length = min(map(len, channels))
    frames = np.empty((length, len(channels)), np.float32)
    for index, samples in enumerate(channels):
        frames[:, index] = samples[:length]
    return to_json(GstEcall.measure(name, settings, GLib.Bytes.new(frames.tobytes()),
                                    len(channels), rate))


def launch_meters(source, meters, folder):
    """How gst-launch ended, and the results. A source that is a path is a WAV file."""
    if isinstance(source, Path):
        source = f"filesrc location={source} ! wavparse"
    report = folder / "report.json"
    report.unlink(missing_ok=True)
    done = launch(f"{source} ! {meters} ! ecallreport location={report}")
    results = json.loads(report.read_text())["results"] if report.exists() else []
    return done, [Result(result) for result in results]
