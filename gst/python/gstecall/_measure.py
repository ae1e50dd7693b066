# SPDX-License-Identifier: LGPL-2.1-or-later
"""One meter on arrays or files."""
import os
import tempfile
from typing import Any, Literal, NamedTuple, Optional, Union

import numpy
from numpy.typing import ArrayLike

from ._library import Error, FilePath, GLib, Gst, GstEcall, as_text, own_errors
from ._result import Result
from ._samples import RIGHT_JUSTIFIED, Frames, is_path, may_be_24_bit, to_frames, write_wav

Source = Union[FilePath, ArrayLike]
SampleFormat = Literal["auto", "s24-le", "s32-le"]

WHOLE = "recording"
SAME_LENGTH_S = 0.05


class _Shape(NamedTuple):
    channels: int
    rate: int
    frames: int


class _Measurement:
    """Turns sources by role into one stream, and the meter's settings for it."""

    def __init__(self, meter: str, rate: Optional[int], settings: dict[str, Any]) -> None:
        self.meter, self.rate, self.settings = meter, rate, settings
        self.paths: dict[str, str] = {}
        self.arrays: dict[str, Frames] = {}
        self.shapes: dict[str, _Shape] = {}
        self.scratch: Optional[tempfile.TemporaryDirectory[str]] = None

    def close(self) -> None:
        if self.scratch:
            self.scratch.cleanup()

    def scratch_path(self, name: str) -> str:
        self.scratch = self.scratch or tempfile.TemporaryDirectory(prefix="gstecall-")
        return os.path.join(self.scratch.name, name)

    def add(self, role: str, source: Source) -> None:
        if isinstance(source, (str, os.PathLike)):
            self.paths[role] = os.fsdecode(source)
            self.shapes[role] = _Shape(*GstEcall.describe_sound_file(self.paths[role])[1:])
            return
        frames = self.arrays[role] = to_frames(role, source, role not in (WHOLE, "baseline"))
        if self.rate is None:
            raise Error(f"{role} is an array, so give its rate in Hz, as in rate=48000.")
        self.shapes[role] = _Shape(frames.shape[1], self.rate, len(frames))

    def path(self, role: str) -> str:
        """A property takes only UTF-8, so other names get a link."""
        if role not in self.paths:
            self.paths[role] = self.scratch_path(f"{role}.wav")
            write_wav(self.paths[role], self.arrays[role], self.shapes[role].rate)
        elif any("\udc80" <= letter <= "\udcff" for letter in self.paths[role]):
            os.symlink(os.path.abspath(self.paths[role]), self.scratch_path(role))
            self.paths[role] = self.scratch_path(role)
        return self.paths[role]

    def move_to_side_file(self, role: str) -> None:
        self.settings[f"{role}-location"] = self.path(role)
        del self.shapes[role]

    def is_reference_apart(self) -> bool:
        """One of another rate or length is the test signal, not a channel of the capture."""
        reference, other = self.shapes["reference"], self.shapes.get("measured")
        if other is None or reference.rate != other.rate:
            return True
        both_arrays = {"reference", "measured"} <= set(self.arrays)
        slack = 0 if both_arrays else SAME_LENGTH_S * other.rate
        return abs(reference.frames - other.frames) > slack

    def check_channel(self, role: str) -> int:
        """Which channel of its own source a role takes."""
        channels, chosen = self.shapes[role].channels, self.settings.get(f"{role}-channel")
        if chosen is None and channels == 1:
            return 0
        if chosen is not None and chosen in range(channels):
            return int(chosen)
        raise Error(f"{role} has {channels} channel{'s' * (channels > 1)}. Choose one, counted "
                    f"from 0, with {role.replace('-', '_')}_channel.")

    def number_channels(self, roles: list[str]) -> None:
        """A role that was not given must not fall on another's channel, by default or by a rig."""
        count = 0
        for role, shape in self.shapes.items():
            self.settings[f"{role}-channel"] = count + self.check_channel(role)
            count += shape.channels
        if "rig" not in self.settings and set(self.shapes) <= {"reference", "measured"} and (
                count == len(self.shapes)):
            return
        measured = self.settings["measured-channel"]
        for role in roles:
            if role not in self.shapes and f"{role}-location" not in self.settings:
                self.settings[f"{role}-channel"] = count if role == "right-ear" else measured

    def arrange(self, roles: list[str]) -> None:
        if "baseline" in self.shapes:
            self.move_to_side_file("baseline")
        if "reference" in self.shapes and self.is_reference_apart():
            self.check_channel("reference")
            self.move_to_side_file("reference")
        if WHOLE not in self.shapes:
            self.number_channels(roles)

    def texts(self) -> list[str]:
        return [f"{name}={as_text(value)}" for name, value in self.settings.items()]

    def on_arrays(self) -> GstEcall.Result:
        arrays = [self.arrays[role] for role in self.shapes]
        if len({len(array) for array in arrays}) > 1:
            lengths = ", ".join(f"{role} {len(self.arrays[role])}" for role in self.shapes)
            raise Error(f"The channels of one capture have one length, but here are {lengths}.")
        frames = numpy.hstack(arrays)
        return GstEcall.measure(self.meter, self.texts(), GLib.Bytes.new(frames.tobytes()),
                                frames.shape[1], self.rate)

    def on_files(self, sample_format: str) -> GstEcall.Result:
        paths = [self.path(role) for role in self.shapes]
        return GstEcall.measure_files(self.meter, [*self.texts(), f"sample-format={sample_format}"],
                                      paths)


def _roles_of(meter: str) -> list[str]:
    element = Gst.ElementFactory.make(meter)
    names = [spec.name for spec in element.list_properties()] if element else []
    return [name.removesuffix("-channel") for name in names if name.endswith("-channel")]


def _check_rate(rate: Optional[float]) -> Optional[int]:
    if rate is not None and not (1 <= rate < 2 ** 24 and rate == int(rate)):
        raise Error(f"rate is {rate}. Give a whole number of Hz, as in rate=48000.")
    return None if rate is None else int(rate)


def measure(meter: str, recording: Optional[Source] = None, *, rate: Optional[float] = None,
            reference: Optional[Source] = None, measured: Optional[Source] = None,
            right_ear: Optional[Source] = None, other_talker: Optional[Source] = None,
            other_output: Optional[Source] = None, baseline: Optional[Source] = None,
            sample_format: SampleFormat = "auto", **properties: Any) -> Result:
    """Runs a meter, such as "loudnessrating", on arrays or sound files.

    Give each channel by its role, or all as `recording`, with a column for each. `rate` is that of
    the arrays. Whole numbers are scaled so that their type's full scale is 1. A `reference` of
    another rate or length is taken as the test signal, which the meter finds in the capture.
    `baseline` is an earlier recording with the same channels. Other keywords are the meter's
    properties, with _ for -: test="receive", reference_scale_db=20.
    """
    roles = _roles_of(meter)
    if "measured" not in roles:
        raise Error(f'There is no meter "{meter}". Check the name, and that GST_PLUGIN_PATH leads '
                    "to our plugins.")
    given = {WHOLE: recording, "reference": reference, "measured": measured, "right_ear": right_ear,
             "other_talker": other_talker, "other_output": other_output, "baseline": baseline,
             **properties}
    settings = {name.replace("_", "-"): value for name, value in given.items() if value is not None}
    sources = {role: settings.pop(role) for role in [*settings]
               if role in [WHOLE, "baseline", *roles]}
    if (WHOLE in sources) == ("measured" in sources) or (
            WHOLE in sources and set(sources) - {WHOLE, "reference", "baseline"}):
        raise Error("Give either a recording with all channels, or measured and the other roles.")

    measurement = _Measurement(meter, _check_rate(rate), settings)
    try:
        with own_errors():
            for role, source in sources.items():
                measurement.add(role, source)
            measurement.arrange(roles)
            native = (measurement.on_files(sample_format)
                      if any(is_path(sources[role]) for role in measurement.shapes)
                      else measurement.on_arrays())
    finally:
        measurement.close()
    if may_be_24_bit(list(sources.values())):
        native.set_withheld(RIGHT_JUSTIFIED)
    return Result(native)
