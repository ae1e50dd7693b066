"""What every meter does as an element: events, states, windows, signals, rigs."""
import os
import subprocess

import numpy as np
import pytest
from pytest import approx

from support import audio
from support.launch import gstreamer
from support.meter import launch_meters, measure, to_json
from support.report import library

METERS = ["p1140delay", "loudnessrating", "freqmask", "idlenoise", "echoloss", "doubletalk",
          "p1140activation", "silentcall", "intelligibility"]
CAPS = "audio/x-raw,format={},rate={},channels={},layout=interleaved"


def frames(delay_ms=50, rate=16000, duration_s=3):
    sent = audio.noise(duration_s, rate, level_db=-20)
    return np.column_stack([sent, np.roll(sent, delay_ms * rate // 1000) / 2]).astype("<f4")


class Harness:
    """One meter between two pads of the test's own."""

    def __init__(self, description, live):
        self.Gst = Gst = gstreamer()
        self.meter = Gst.parse_launch(description)
        self.bus = Gst.Bus.new()
        self.meter.set_bus(self.bus)
        self.buffers, self.events = [], []
        self.source = Gst.Pad.new("src", Gst.PadDirection.SRC)
        if live:
            self.source.add_probe(Gst.PadProbeType.QUERY_UPSTREAM, self.answer_as_live)
        self.source.link(self.meter.get_static_pad("sink"))
        self.sink = Gst.ElementFactory.make("fakesink")
        self.sink.set_property("async", False)
        self.meter.link(self.sink)
        self.meter.get_static_pad("src").add_probe(Gst.PadProbeType.DATA_DOWNSTREAM, self.note)
        self.start()

    def answer_as_live(self, pad, info):
        query = info.get_query()
        if query.type != self.Gst.QueryType.LATENCY:
            return self.Gst.PadProbeReturn.OK
        query.set_latency(True, 0, 0)
        return self.Gst.PadProbeReturn.HANDLED

    def note(self, pad, info):
        if info.type & self.Gst.PadProbeType.BUFFER:
            buffer = info.get_buffer()
            self.buffers.append((buffer.pts, buffer.extract_dup(0, buffer.get_size())))
        else:
            event = info.get_event()
            is_result = event.has_name("ecall-result")
            self.events.append("result" if is_result else event.type.value_nick)
        return self.Gst.PadProbeReturn.OK

    def start(self):
        for element in (self.sink, self.meter):
            element.set_state(self.Gst.State.PLAYING)
        self.source.set_active(True)
        self.source.push_event(self.Gst.Event.new_stream_start("test"))
        self.caps()
        self.segment()

    def stop(self):
        self.source.set_active(False)
        for element in (self.sink, self.meter):
            element.set_state(self.Gst.State.NULL)

    def caps(self, form="F32LE", rate=16000, channels=2):
        caps = self.Gst.Caps.from_string(CAPS.format(form, rate, channels))
        self.source.push_event(self.Gst.Event.new_caps(caps))

    def segment(self):
        segment = self.Gst.Segment()
        segment.init(self.Gst.Format.TIME)
        self.source.push_event(self.Gst.Event.new_segment(segment))

    def flush(self):
        self.source.push_event(self.Gst.Event.new_flush_start())
        self.source.push_event(self.Gst.Event.new_flush_stop(True))
        self.segment()

    def push(self, samples, time_s=None, discont=False, offset=None):
        buffer = self.Gst.Buffer.new_wrapped(samples.tobytes())
        if time_s is not None:
            buffer.pts = round(time_s * self.Gst.SECOND)
        if offset is not None:
            buffer.offset, buffer.offset_end = offset, offset + len(samples)
        if discont:
            buffer.set_flags(self.Gst.BufferFlags.DISCONT)
        return self.source.push(buffer)

    def messages(self, name):
        found = iter(lambda: self.bus.pop_filtered(self.Gst.MessageType.ELEMENT), None)
        return [message.get_structure().copy() for message in found if message.has_name(name)]

    def results(self, eos=True):
        if eos:
            self.source.push_event(self.Gst.Event.new_eos())
        return [to_json(library()[1].Result.new_from_structure(structure))
                for structure in self.messages("ecall-result")]

    def values(self, eos=True):
        return [round(result.value, 2) for result in self.results(eos)]


@pytest.fixture
def harness():
    made = []

    def make(description="p1140delay", live=False):
        made.append(Harness(description, live))
        return made[-1]
    yield make
    for each in made:
        each.stop()


@pytest.mark.parametrize("name", METERS)
def test_audio_passes_unchanged_and_at_once(harness, name):
    meter = harness(name)
    for index, part in enumerate(np.split(frames(), 3)):
        meter.push(part, index)
        assert meter.buffers[index:] == [(index * 10 ** 9, part.tobytes())]
    assert [result["element"] for result in meter.results()] == [name]
    assert meter.events[-2:] == ["result", "eos"]


def test_a_meter_adds_no_latency():
    Gst = gstreamer()

    def latency(middle):
        pipeline = Gst.parse_launch("audiotestsrc is-live=true ! audio/x-raw,channels=2,rate=8000 "
                                    f"! {middle} ! fakesink sync=true")
        pipeline.set_state(Gst.State.PLAYING)
        pipeline.get_state(Gst.CLOCK_TIME_NONE)
        query = Gst.Query.new_latency()
        assert pipeline.query(query)
        pipeline.set_state(Gst.State.NULL)
        return query.parse_latency()[:2]
    assert latency(" ! ".join(METERS)) == latency("identity") > (True, 0)


@pytest.mark.parametrize("name", METERS)
def test_every_meter_survives_flushes_caps_changes_and_restarts(harness, name):
    meter = harness(name)
    for _ in range(3):
        meter.push(frames(20))
        meter.flush()
        meter.push(frames(30))
        meter.caps(rate=8000, channels=3)
        meter.push(np.ones((8000, 3), "<f4"))
        assert len(meter.results()) == 2
        meter.stop()
        meter.start()


def test_a_flush_starts_the_window_afresh(harness):
    meter = harness("p1140delay start-s=1 duration-s=2")
    meter.push(frames(20)[:40000], 0)
    meter.flush()
    meter.push(frames(30), 100, discont=True)
    assert meter.values() == [30]


def test_a_seek_measures_from_where_it_lands(tmp_path):
    Gst = gstreamer()
    path = audio.write(tmp_path / "in.wav", np.vstack([frames(20), frames(30)]).T, 16000)
    pipeline = Gst.parse_launch(f"filesrc location={path} ! wavparse ! p1140delay ! fakesink")
    meter = pipeline.iterate_all_by_element_factory_name("p1140delay").next()[1]
    pipeline.set_state(Gst.State.PAUSED)
    pipeline.get_state(Gst.CLOCK_TIME_NONE)
    for position_s, lowest_ms in [(3, None), (0, approx(20, abs=0.1)), (3, None)]:
        assert pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, position_s * Gst.SECOND)
        pipeline.set_state(Gst.State.PLAYING)
        assert pipeline.get_bus().timed_pop_filtered(60 * Gst.SECOND, Gst.MessageType.EOS)
        result = meter.get_property("result")  # Its details live only as long as it does.
        found, value_ms = result.get_value("details").get_double("lowest-delay-ms")
        assert (value_ms if found else None) == lowest_ms
    assert meter.get_property("result").get_value("value") == approx(30, abs=0.01)
    pipeline.set_state(Gst.State.NULL)


def test_a_new_format_continues_the_window_and_a_new_rate_ends_it(harness):
    meter = harness()
    first, second = np.split(frames(20), 2)
    meter.push(first)
    meter.caps("S16LE")
    meter.push((second * 32768).astype("<i2"))
    meter.caps(rate=48000)
    meter.push(frames(30, 48000))
    assert meter.values() == [20, 30]


@pytest.mark.parametrize("second_at_s, discont, code", [
    (1.5, False, None), (1.501, False, None), (1.5, True, "gap"), (1.51, False, "gap"),
    (1.49, False, "gap")])
def test_gaps_by_flag_and_by_timestamp(harness, second_at_s, discont, code):
    meter = harness()
    first, second = np.split(frames(), 2)
    meter.push(first, 0, discont=True)
    meter.push(second, second_at_s, discont)
    assert [result.invalid_code for result in meter.results()] == [code]


@pytest.mark.parametrize("times_s, offsets, code", [
    ((0, 0.9, 1.9), None, None), ((1, 2, 3.1), None, "gap"), ((1, 2, 3.1), (0, 1, 2), None),
    ((1, 2, 3.1), (0, 1, 3), "gap")])
def test_a_live_sources_first_stamp_and_its_sample_count(harness, times_s, offsets, code):
    meter = harness("loudnessrating", live=True)
    for index, part in enumerate(np.split(frames(), 3)):
        meter.push(part, times_s[index], offset=offsets and 16000 * offsets[index])
    assert [result.invalid_code for result in meter.results()] == [code]


def test_a_live_delay_needs_a_captured_reference(harness, tmp_path):
    path = audio.write(tmp_path / "sent.wav", frames().T[:1], 16000)
    meter = harness(f"p1140delay reference-location={path} measured-channel=1", live=True)
    meter.push(frames())
    assert [result.invalid_code for result in meter.results()] == ["no-captured-reference"]


def test_a_gap_event_spoils_only_its_own_window(harness):
    meter = harness("p1140delay interval-s=3")
    first, second = np.split(frames(), 2)
    meter.push(first)
    meter.source.push_event(meter.Gst.Event.new_gap(1500 * 10 ** 6, 10 ** 8))
    meter.push(second)
    meter.push(frames())
    assert [result.invalid_code for result in meter.results()] == ["gap", None]


def test_duration_gives_the_result_before_the_end(harness):
    meter = harness("p1140delay start-s=3 duration-s=3")
    meter.push(np.vstack([frames(20), frames(30), frames(40)]))
    assert meter.values(eos=False) == [30] and meter.values() == []


def test_a_window_that_the_stream_does_not_fill_says_so():
    assert "short-window" in measure("p1140delay duration-s=9", frames().T).warnings
    assert measure("p1140delay start-s=9", frames().T).invalid_code == "no-audio"


@pytest.mark.parametrize("last_s, expected", [(0.05, [20, 30]), (2, [20, 30, 40])])
def test_a_result_for_each_interval(harness, last_s, expected):
    meter = harness("p1140delay interval-s=3")
    meter.push(np.vstack([frames(20), frames(30), frames(40, duration_s=last_s)]))
    results = meter.results()
    assert [round(result.value, 2) for result in results] == expected
    assert results[1]["settings"]["start-s"] == 3


def test_an_unset_scale_reads_as_its_default():
    meter = gstreamer().parse_launch("loudnessrating test=receive measured-scale-db=12")
    assert (meter.props.reference_scale_db, meter.props.right_ear_scale_db) == (3.93, 12)


def test_finish_and_reset(harness):
    meter = harness()
    meter.push(frames(20))
    assert meter.meter.get_property("result") is None
    meter.meter.emit("finish")
    assert meter.meter.get_property("result").get_value("value") == approx(20, abs=0.01)
    meter.push(frames(30))
    meter.meter.emit("reset")
    assert meter.meter.get_property("result") is None
    meter.push(frames(40))
    assert meter.values() == [20, 40] and meter.events.count("result") == 2


def test_progress_carries_every_channels_level(harness):
    meter = harness("p1140delay progress-interval-s=0.5 start-s=1 duration-s=2")
    meter.caps(channels=3)
    meter.push(np.tile(np.array([[0.1, 0.5, 0], [-0.1, 0, 0]], "<f4"), (9000, 1)))
    first, second = meter.messages("ecall-progress")
    assert (second.get_value("position-s"), second.get_value("duration-s")) == (1, 3)
    assert list(first.get_value("rms-dbfs"))[:2] == approx([-20, -9.03], abs=0.01)
    assert list(first.get_value("peak-dbfs")) == approx([-20, -6.02, -300], abs=0.01)


def test_more_than_600_s_is_an_error_that_names_the_cure(tmp_path):
    done, results = launch_meters(
        "audiotestsrc samplesperbuffer=8000 num-buffers=601 wave=silence "
        "! audio/x-raw,rate=8000,channels=2", "p1140delay", tmp_path)
    assert done.returncode == 1 and not results
    assert all(name in done.stderr for name in ("start-s", "duration-s", "interval-s"))


@pytest.mark.parametrize("between, loss_db", [
    ("identity", 0), ("queue", 0), ("audioconvert mix-matrix=<<1.0,0.0>,<0.0,0.1>>", 20)])
def test_chained_meters_measure_what_reaches_each(tmp_path, between, loss_db):
    late_noise = np.vstack([0 * frames(), frames(duration_s=9)])
    path = audio.write(tmp_path / "in.wav", late_noise.T, 16000)
    meter = "loudnessrating condition"
    _, results = launch_meters(
        path, f"{meter}=a ! {between} ! {meter}=b ! {meter}=c duration-s=8 ! {meter}=d", tmp_path)
    ratings = {result["condition"]: result.value + 5.549 + 3.93 - 6.02 for result in results}
    assert ratings == approx({"a": 0, "b": loss_db, "c": loss_db, "d": loss_db}, abs=0.05)


def test_a_rig_supplies_channels_scales_and_delays(tmp_path):
    (tmp_path / "ear.txt").write_text("100 2\n8000 2\n")
    rig = tmp_path / "bench.rig"
    rig.write_text("[rig]\ndevice=identity\ninboard-ear=left\nreceive-system-delay-ms=12\n"
                   "[downlink-loopback]\nchannel=3\nscale-db=0\n"
                   "[ear-left]\nchannel=0\nscale-db=10\nequalisation=ear.txt\n"
                   "[ear-right]\nchannel=1\nscale-db=8\nequalisation=none\n")
    sent, heard = frames().T
    channels = [heard, np.roll(heard, 16), 0 * sent, sent]
    rating = measure(f"loudnessrating test=receive rig={rig}", channels)
    assert rating.value == approx(-5.135 + 6.02 - 8, abs=0.02)
    assert "ear-equalisation-assumed" not in rating.warnings
    assert measure(f"p1140delay test=receive rig={rig}", channels).value == approx(38, abs=0.01)
    assert measure(f"p1140delay test=receive rig={rig} measured-channel=1 system-delay-ms=0",
                   channels).value == approx(51, abs=0.01)
    with pytest.raises(Exception, match="needs the role mrp"):
        measure(f"loudnessrating rig={rig}", channels)


@pytest.mark.parametrize("meter, named", [
    ("volume", "no meter"), ("p1140delay tets=send", "tets"), ("p1140delay test=sned", "sned"),
    ("p1140delay start-s=-1", "start-s"), ("p1140delay interval-s=1", "interval-s")])
def test_measuring_in_memory_names_a_wrong_setting(meter, named):
    with pytest.raises(Exception, match=named):
        measure(meter, frames().T)


@pytest.mark.unsanitized
@pytest.mark.long
def test_intervals_run_in_constant_memory(tmp_path):
    def peak_kib(minutes):
        process = subprocess.Popen(
            f"gst-launch-1.0 -q audiotestsrc wave=white-noise volume=0.001 samplesperbuffer=8000 "
            f"num-buffers={60 * minutes} ! audio/x-raw,rate=8000,format=F32LE "
            "! idlenoise interval-s=10 ! fakesink".split())
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return usage.ru_maxrss
    assert peak_kib(600) < peak_kib(10) + 2048
