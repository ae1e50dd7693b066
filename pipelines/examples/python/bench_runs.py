# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finished runs for bench.py: their results, and their recordings to listen to."""
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Callable, NamedTuple

import gi
import numpy

gi.require_version("Gst", "1.0")
gi.require_version("GstEcall", "1.0")
from gi.repository import GLib, Gst, GstEcall  # noqa: E402

# As the sounds of a report: the loudest 400 ms, the largest sample, and the most gain.
LEVEL_DBFS, PEAK_DBFS, MAX_GAIN_DB = -23, -6, 40


class Sound(NamedTuple):
    name: str
    path: Path
    channels: list[int]  # one, or left and right


def identity(result: GstEcall.Result) -> tuple[str | None, ...]:
    return (result.get_element(), result.get_test(), result.get_clause(), result.get_condition())


class Run:
    """A run's folder. Without a report it reads the folder's, or raises GLib.Error."""

    def __init__(self, folder: Path, report: GstEcall.Report | None = None) -> None:
        self.folder = folder.absolute()
        self.name = GLib.filename_display_basename(str(self.folder.resolve()))
        self.report = report or GstEcall.Report.new_from_file(str(folder / "report.json"))
        self.results = [result.copy() for result in self.report.get_results()]

    def find(self, like: GstEcall.Result) -> GstEcall.Result | None:
        """This run's result of the same test."""
        return next((result for result in self.results if identity(result) == identity(like)), None)

    def sounds(self, like: GstEcall.Result) -> list[Sound]:
        """What the folder holds of that test: the unit's output, and what was put in."""
        result = self.find(like)
        settings = result and result.get_settings()
        path = self.folder / (settings and settings.get_string("recording") or "")
        if not settings or not path.is_file():
            return []
        choices = {"Measured": ["measured-channel", "right-ear-channel"],
                   "Reference": ["reference-channel"]}
        found = {name: [int(settings.get_value(field)) for field in fields
                        if settings.has_field(field)] for name, fields in choices.items()}
        return [Sound(f"{name}: {self.name}", path, channels)
                for name, channels in found.items() if channels]


def read(sound: Sound) -> tuple[numpy.ndarray, int]:
    """Its frames and their rate. Raises GLib.Error."""
    def on_handoff(sink: Gst.Element, data: Gst.Buffer, pad: Gst.Pad) -> None:
        caps[:] = [pad.get_current_caps()]
        parts.append(data.extract_dup(0, data.get_size()))

    caps: list[Gst.Caps] = []
    parts: list[bytes] = []
    pipeline = Gst.parse_launch("ecallfilesrc name=file ! fakesink name=sink signal-handoffs=true")
    pipeline.get_by_name("file").props.location = str(sound.path)
    pipeline.get_by_name("sink").connect("handoff", on_handoff)
    pipeline.set_state(Gst.State.PLAYING)
    message = pipeline.get_bus().timed_pop_filtered(
        Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    if message.type == Gst.MessageType.ERROR:
        raise message.parse_error()[0]

    rate, count = (caps[0].get_structure(0).get_int(name)[1] if caps else 0
                   for name in ("rate", "channels"))
    if max(sound.channels) >= count:
        raise GLib.Error("It lacks the channel that its report names.")
    frames = numpy.frombuffer(b"".join(parts), numpy.float32).reshape(-1, count)
    return frames[:, sound.channels], rate


def at_safe_level(frames: numpy.ndarray, rate: int) -> numpy.ndarray:
    """A recording in pascals may be far above full scale, and an idle channel far below."""
    frames = numpy.nan_to_num(frames.astype(float), posinf=0, neginf=0)
    frames -= frames.mean(axis=0)
    window = min(round(0.4 * rate), len(frames))
    energy = numpy.pad(frames ** 2, ((1, 0), (0, 0))).cumsum(axis=0)
    loudest = (energy[window:] - energy[:-window]).max() / window
    gain = min(10 ** (MAX_GAIN_DB / 20), 10 ** (LEVEL_DBFS / 20) / (loudest + 1e-30) ** 0.5,
               10 ** (PEAK_DBFS / 20) / (abs(frames).max() + 1e-15))
    return (gain * frames).astype("<f4")


class Player:
    """Plays one sound at a time. `on_end` gets why it could not, or "", in the main loop."""

    def __init__(self, sink: str, on_end: Callable[[str], None]) -> None:
        self.sink, self.on_end = sink, on_end
        self.reader = ThreadPoolExecutor(max_workers=1)
        self.job: Future | None = None  # from play() to the sound's end
        self.pipeline: Gst.Pipeline | None = None

    def play(self, sound: Sound) -> None:
        def prepare() -> tuple[numpy.ndarray, int]:
            frames, rate = read(sound)
            return at_safe_level(frames, rate), rate

        self.stop()
        self.job = self.reader.submit(prepare)
        self.job.add_done_callback(lambda job: GLib.idle_add(self.on_read, job, sound))

    def on_read(self, job: Future, sound: Sound) -> None:
        if job is not self.job:
            return
        try:
            frames, rate = job.result()
            self.pipeline = Gst.parse_launch(
                f"appsrc name=source caps=audio/x-raw,format=F32LE,layout=interleaved,rate={rate},"
                f"channels={frames.shape[1]} format=time ! audioconvert ! audioresample "
                f"! {self.sink}")
        except GLib.Error as error:
            return self.finish(f"Cannot play {sound.path.name}: {error.message}")
        self.pipeline.get_bus().add_watch(GLib.PRIORITY_DEFAULT, self.on_message)
        self.pipeline.set_state(Gst.State.PLAYING)
        source = self.pipeline.get_by_name("source")
        for second, first in enumerate(range(0, len(frames), rate)):
            data = Gst.Buffer.new_wrapped(frames[first:first + rate].tobytes())
            data.pts = second * Gst.SECOND
            source.emit("push-buffer", data)
        source.emit("end-of-stream")

    def on_message(self, bus: Gst.Bus, message: Gst.Message) -> bool:
        if message.type == Gst.MessageType.ERROR:
            self.finish(f"Cannot play on {self.sink}: {message.parse_error()[0].message}")
        elif message.type == Gst.MessageType.EOS:
            self.finish("")
        return True

    def finish(self, trouble: str) -> None:
        self.stop()
        self.on_end(trouble)

    def stop(self) -> None:
        if self.pipeline:
            self.pipeline.get_bus().remove_watch()
            self.pipeline.set_state(Gst.State.NULL)
        self.job = self.pipeline = None
