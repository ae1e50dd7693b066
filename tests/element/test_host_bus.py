"""ecallreport in an application whose bus sync handler drops every message, as Rust hosts' do."""
import threading

import pytest

from support.report import library, read_report

Gst, GstEcall = library()
PATIENCE_S = 20
LIVE = "audiotestsrc is-live=true samplesperbuffer=80"
FINITE = "p1140src signal=css"


def made(passes):
    result = GstEcall.Result.new("echoloss", "tcl", "narrow", "8.8.1")
    result.add_check("Loss", 50, "dB", 46, 60, True, passes)
    return result


class Host:
    """Its element "meter" gives a pass at the first buffer, and then `action` is called."""

    def __init__(self, path, source, rest="identity", options="", action=None):
        self.path = path
        self.pipeline = Gst.parse_launch(
            f"{source} name=source ! identity name=meter ! {rest} ! "
            f"ecallreport name=report silent=true location={path} {options}")
        self.meter = self.pipeline.get_by_name("meter")
        self.action = action
        self.measured, self.ended = threading.Event(), threading.Event()
        self.pipeline.get_bus().set_sync_handler(self.drop)
        self.meter.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, self.measure)
        self.pipeline.set_state(Gst.State.PLAYING)
        assert self.measured.wait(PATIENCE_S)

    def drop(self, bus, message):
        if message.type == Gst.MessageType.EOS:
            self.ended.set()
        return Gst.BusSyncReply.DROP

    def measure(self, pad, info):
        made(True).publish(self.meter, self.meter.get_static_pad("src"))
        if self.action:
            self.action(self)
        self.measured.set()
        return Gst.PadProbeReturn.REMOVE

    def finish(self, wait=True):
        """The verdict and the errors of the report."""
        assert not wait or self.ended.wait(PATIENCE_S)
        self.pipeline.set_state(Gst.State.NULL)
        report = read_report(self.path)
        assert self.pipeline.get_by_name("report").props.verdict.value_nick == report["verdict"]
        assert report["results"][0]["verdict"] == "pass"
        return report["verdict"], str(report.get("errors") or "")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.json"


@pytest.mark.parametrize("queue", ["", "! queue"])
def test_an_error_on_the_way_is_no_pass(path, queue):
    verdict, errors = Host(path, LIVE, f"identity error-after=5 {queue}", "async=false").finish()
    assert verdict == "invalid" and "stopped with an error" in errors


@pytest.mark.parametrize("source", [LIVE, FINITE])
def test_a_source_that_fails_is_no_pass(path, source):
    """A source that fails sends EOS, with the sequence number of its segment."""
    def fail(pad, info):
        eos = Gst.Event.new_eos()
        eos.set_seqnum(pad.get_sticky_event(Gst.EventType.SEGMENT, 0).get_seqnum())
        pad.push_event(eos)
        return Gst.PadProbeReturn.REMOVE

    def fail_next(host):
        pad = host.pipeline.get_by_name("source").get_static_pad("src")
        pad.add_probe(Gst.PadProbeType.BUFFER, fail)

    verdict, errors = Host(path, source, action=fail_next).finish()
    assert verdict == "invalid" and "ended the stream early" in errors


def test_a_stop_without_eos_is_no_pass(path):
    verdict, errors = Host(path, LIVE).finish(wait=False)
    assert verdict == "invalid" and "send EOS" in errors


@pytest.mark.parametrize("source, options", [
    (FINITE, ""), (f"{LIVE} num-buffers=5", ""), (FINITE, "stop-after=1"), (LIVE, "stop-after=1")])
def test_a_run_that_ends_well_passes(path, source, options):
    assert Host(path, source, options=options).finish() == ("pass", "")


def test_the_application_may_send_eos(path):
    host = Host(path, LIVE)
    host.pipeline.get_state(PATIENCE_S * Gst.SECOND)
    host.pipeline.send_event(Gst.Event.new_eos())
    assert host.finish() == ("pass", "")


def test_a_result_without_an_event_is_not_lost(path):
    """Meters give such results while they flush or stop."""
    host = Host(path, FINITE, "tee name=t ! queue ! fakesink t. ! queue",
                action=lambda host: made(False).publish(host.meter, None))
    assert host.finish() == ("fail", "")
