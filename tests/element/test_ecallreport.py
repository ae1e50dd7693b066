"""ecallreport inside an application, fed with made-up results."""
import math
import time

import pytest

from support.report import library, read_report, write_report

Gst, GstEcall = library()
PATIENCE_S = 60
SOURCE = "fakesrc num-buffers=3 ! identity name=meter"
ENDLESS = "audiotestsrc is-live=true ! identity name=meter"


def made(verdict="pass"):
    result = GstEcall.Result.new("echoloss", "tcl", "narrow", "8.8.1")
    result.set_value(math.nan if verdict == "invalid" else 50, "dB")
    if verdict != "info":
        result.add_check("Loss", 50, "dB", 46, math.nan, True, verdict != "fail")
    if verdict == "withheld":
        result.set_withheld("The scale is 100 %s unknown.")
    return result


def delay(test, value_ms, band="narrow"):
    result = GstEcall.Result.new("p1140delay", test, band, "8.2")
    result.set_value(value_ms, "ms")
    return result


class Run:
    """A pipeline in which stock elements stand in for meters."""

    def __init__(self, description):
        self.pipeline = Gst.parse_launch(description)
        self.pipeline.set_auto_flush_bus(False)
        self.bus = self.pipeline.get_bus()

    def publish(self, result, name="meter", pad=True):
        element = self.pipeline.get_by_name(name)
        result.publish(element, element.get_static_pad("src") if pad else None)

    def on(self, moment, action, name="meter"):
        """Calls the action in the streaming thread, at the first "buffer" or at "eos"."""
        def probe(pad, info):
            if moment == "eos" and info.get_event().type != Gst.EventType.EOS:
                return Gst.PadProbeReturn.OK
            action()
            return Gst.PadProbeReturn.REMOVE
        kind = Gst.PadProbeType.EVENT_DOWNSTREAM if moment == "eos" else Gst.PadProbeType.BUFFER
        self.pipeline.get_by_name(name).get_static_pad("sink").add_probe(kind, probe)

    def give(self, moment, *results, name="meter"):
        self.on(moment, lambda: [self.publish(result, name) for result in results], name)
        return self

    def start(self):
        self.pipeline.set_state(Gst.State.PLAYING)
        self.pipeline.get_state(PATIENCE_S * Gst.SECOND)
        return self

    def play(self, until=Gst.MessageType.EOS):
        self.pipeline.set_state(Gst.State.PLAYING)
        message = self.bus.timed_pop_filtered(PATIENCE_S * Gst.SECOND,
                                              until | Gst.MessageType.ERROR)
        assert message and message.type == until
        self.message = message
        return self

    def stop(self, state=Gst.State.NULL):
        """Returns the errors posted meanwhile."""
        self.pipeline.set_state(state)
        return [message.parse_error()[0].message
                for message in iter(lambda: self.bus.pop_filtered(Gst.MessageType.ERROR), None)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.json"


def verdicts(path):
    return [result["verdict"] for result in read_report(path)["results"]]


@pytest.mark.parametrize("given, verdict", [
    (["pass", "info"], "pass"),
    (["info"], "info"),
    (["pass", "invalid"], "invalid"),
    (["invalid", "fail", "pass"], "fail"),
    ([], "invalid"),
])
@pytest.mark.parametrize("strict", [True, False])
def test_verdict_of_the_whole(path, given, verdict, strict):
    run = Run(f"{SOURCE} ! ecallreport name=report strict={strict} location={path}")
    run.give("eos", *map(made, given)).play()

    # The file is there by the time of the EOS message, and the error comes only after it.
    assert (read_report(path)["verdict"], verdicts(path)) == (verdict, given)
    assert len(run.stop()) == (strict and verdict in ("fail", "invalid"))
    assert run.pipeline.get_by_name("report").props.verdict.value_nick == verdict


@pytest.mark.parametrize("given, warning, verdict, is_accepted", [
    (["pass", "info"], "noise-limited", "pass", True),
    (["pass", "withheld"], None, "info", False),
    (["pass"], "stand-in-tables", "pass", False),
    (["fail"], None, "fail", False),
    ([], None, "invalid", False),
])
@pytest.mark.parametrize("options", ["", "strict=false", "location={}", "append=true location={}"])
def test_require_complete(path, options, given, warning, verdict, is_accepted):
    results = list(map(made, given))
    if warning:
        results[0] = GstEcall.Result.new_from_structure(Gst.Structure.new_from_string(
            f"ecall-result, verdict=pass, warnings=<[warning, code={warning}, message=m]>"))
    run = Run(f"{SOURCE} ! ecallreport name=report require-complete=true {options.format(path)}")

    assert len(run.give("eos", *results).play().stop()) == (not is_accepted)
    assert run.pipeline.get_by_name("report").props.verdict.value_nick == verdict


def test_a_test_withheld_in_each_interval_is_missing_once_and_no_error(path, capfd):
    run = Run(f"{SOURCE} ! ecallreport location={path}")
    assert run.give("eos", made(), made("withheld"), made("withheld")).play().stop() == []

    report = read_report(path)
    assert report["verdict"] == "info"
    assert report["missing"] == [{"kind": "withheld", "clause": "8.8.1", "title": "echoloss tcl",
                                  "reason": "The scale is 100 %s unknown."}]
    assert capfd.readouterr().out.endswith("INCOMPLETE: 1 passed, 2 withheld\n")


def test_a_report_tells_a_program_what_qualifies_its_verdict():
    report = GstEcall.Report.new()
    report.add_result(made())
    report.add_further_study("8.6.1", "Intelligibility")
    assert report.is_accepted(True) and report.describe() == "PASS: 1 passed"

    report.add_deviation("open-window", "A window was open.")
    assert report.get_verdict() == GstEcall.Verdict.PASS and not report.is_accepted(True)
    assert [entry.get_string("code") for entry in report.get_deviations()] == ["open-window"]

    report.add_result(made("withheld"))
    report.add_not_run("8.4", "In noise", "No noise.")
    assert report.get_verdict() == GstEcall.Verdict.INFO and report.is_accepted(False)
    assert [entry.get_string("kind") for entry in report.get_missing()] == ["not-run", "withheld"]


@pytest.mark.parametrize("delays, value_ms, verdict", [
    ([("send", 100), ("receive", 69.999)], 169.999, "pass"),
    ([("receive", 70), ("send", 100)], 170, "fail"),
    ([("send", 60), ("send", 100), ("receive", 75), ("send", 80)], 175, "fail"),
    ([("send", math.nan), ("receive", 75), ("send", 80), ("receive", math.nan)], 155, "pass"),
    ([("send", math.nan), ("receive", 75)], None, "invalid"),
])
def test_round_trip(path, delays, value_ms, verdict):
    run = Run(f"{SOURCE} ! ecallreport location={path}")
    run.give("eos", *(delay(*one) for one in delays)).play().stop()

    *parts, total = read_report(path)["results"]
    assert len(parts) == len(delays)
    assert (total["test"], total["clause"], total["verdict"]) == ("round-trip", "8.2.1", verdict)
    assert total.get("value") == pytest.approx(value_ms)


def test_round_trip_stays_in_its_band_and_is_posted():
    run = Run(f"{SOURCE} ! ecallreport").give(
        "eos", delay("send", 150), delay("send", 40, "wide"), delay("receive", 50, "wide"))
    posted = []
    run.bus.connect("sync-message::element", lambda bus, message: posted.append(
        GstEcall.Result.from_message(message)))

    assert run.play().stop() == []
    assert [(r.get_clause(), r.get_value()) for r in posted[3:]] == [("9.2.1", 90)]


def test_appended_delays_make_one_round_trip(path):
    def append(result):
        run = Run(f"{SOURCE} ! ecallreport append=true location={path}")
        return run.give("eos", result).play().stop()

    assert append(delay("send", 100)) == []
    assert "fail" in append(delay("receive", 75))[0]
    assert append(made()) == [], "a run is judged by what it measured"
    assert verdicts(path) == ["info", "info", "pass", "fail"]


@pytest.mark.parametrize("between", [
    "queue ! queue",
    "tee name=t ! queue ! funnel name=f t. ! queue ! f. f.",
    "( queue ) ! identity",
])
def test_each_result_counts_once(path, between):
    Run(f"{SOURCE} ! {between} ! ecallreport location={path}").give(
        "buffer", made(), made()).play().stop()
    assert verdicts(path) == ["pass", "pass"]


def test_an_event_alone_is_enough(path):
    run = Run(f"{SOURCE} ! ecallreport location={path}")
    event = Gst.Event.new_custom(Gst.EventType.CUSTOM_DOWNSTREAM, made().get_structure().copy())
    pad = run.pipeline.get_by_name("meter").get_static_pad("src")
    run.on("eos", lambda: pad.push_event(event))
    run.play().stop()
    assert verdicts(path) == ["pass"]


def test_a_report_takes_only_its_own_branch(path, tmp_path):
    other = tmp_path / "other.json"
    run = Run(f"{SOURCE} ! ecallreport location={path} "
              f"fakesrc num-buffers=1 ! identity name=second ! ecallreport location={other}")
    run.give("eos", made("pass")).give("eos", made("fail"), name="second").play().stop()
    assert (verdicts(path), verdicts(other)) == (["pass"], ["fail"])


def test_a_result_published_while_stopping_is_kept(path):
    run = Run(f"{ENDLESS} ! queue ! ecallreport location={path}").start()
    assert run.stop(Gst.State.READY) == []
    run.publish(made("fail"))
    assert "1 failed" in run.stop()[0]
    assert verdicts(path) == ["fail"]


def test_an_error_after_a_pass_is_no_pass(path):
    run = Run(f"fakesrc ! identity name=meter ! identity error-after=3 ! "
              f"ecallreport location={path}")
    errors = run.give("buffer", made()).play(until=Gst.MessageType.ERROR).stop()

    report = read_report(path)
    assert (report["verdict"], verdicts(path)) == ("invalid", ["pass"])
    assert "Failed after iterations" in report["errors"][0]["message"]
    assert not any("verdict" in error for error in errors)


def test_stop_after_ends_playback_too(path):
    run = Run(f"{ENDLESS} ! queue ! ecallreport stop-after=2 location={path} "
              "audiotestsrc ! fakesink sync=true")
    run.give("buffer", made(), made()).give("eos", made("invalid"))
    assert run.play().stop() == []
    assert verdicts(path) == ["pass", "pass"]


def test_stop_after_needs_no_further_buffer(path):
    run = Run(f"appsrc is-live=true ! identity name=meter ! "
              f"ecallreport async=false stop-after=1 location={path}").start()
    run.publish(made(), pad=False)
    assert run.play().stop() == []


def test_stop_after_waits_for_the_other_reports(path):
    run = Run(f"{ENDLESS} ! ecallreport stop-after=1 audiotestsrc is-live=true ! "
              f"identity name=second ! ecallreport stop-after=1 location={path}")
    run.give("buffer", made()).start()
    assert not run.bus.timed_pop_filtered(Gst.SECOND // 5, Gst.MessageType.EOS)
    assert run.give("buffer", made(), name="second").play().stop() == []
    assert verdicts(path) == ["pass"]


def test_the_file_is_kept_up_to_date_while_running(path):
    run = Run(f"{ENDLESS} ! ecallreport append=true location={path}").give("buffer", made()).start()
    deadline = time.monotonic() + PATIENCE_S
    while not path.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert verdicts(path) == ["pass"]
    run.publish(made("info"), pad=False)
    assert run.stop() == []
    assert verdicts(path) == ["pass", "info"]


@pytest.mark.parametrize("state", [Gst.State.NULL, Gst.State.READY], ids=["null", "ready"])
def test_each_run_starts_afresh(path, state):
    run = Run(f"{SOURCE} ! ecallreport location={path}")
    for verdict in ["fail", "pass", "invalid"]:
        errors = run.give("eos", made(verdict)).play().stop(state)
        assert (verdicts(path), len(errors)) == ([verdict], verdict != "pass")
    assert run.stop() == []


def test_results_outlive_a_seek(path):
    run = Run(f"audiotestsrc num-buffers=2 ! identity name=meter ! ecallreport location={path}")
    run.give("buffer", made("fail")).play().give("eos", made())
    assert run.pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 0)
    assert len(run.play().stop()) == 1
    assert verdicts(path) == ["fail", "pass"]


def test_a_failed_write_is_an_error_even_when_not_strict(tmp_path, capfd):
    folder = tmp_path / "gone"
    folder.mkdir()
    run = Run(f"{SOURCE} ! ecallreport strict=false location={folder}/report.json")
    run.on("buffer", folder.rmdir)
    run.give("eos", made()).play(until=Gst.MessageType.ERROR).stop()
    assert "Cannot write" in run.message.parse_error()[0].message
    assert "50.00 dB" in capfd.readouterr().out


def test_modem_events_title_and_notes(path, capfd):
    run = Run(f"{SOURCE} ! ecallreport silent=true title=Call notes=Golf location={path}")
    meter = run.pipeline.get_by_name("meter")
    event = Gst.Structure.new_from_string("ecall-modem,event=ack,direction=downlink,time-s=1.5")
    run.on("buffer", lambda: GstEcall.modem_event_publish(event, meter,
                                                          meter.get_static_pad("src")))
    run.play().stop()

    report = read_report(path)
    assert report["events"] == [{"event": "ack", "direction": "downlink", "time-s": 1.5}]
    assert (report["title"], report["notes"]) == ("Call", {"notes": "Golf"})
    assert report["verdict"] == "invalid", "messages alone are no measurement"
    assert capfd.readouterr().out == ""


def test_the_limit_on_names_counts_each_name_of_the_file_once(tmp_path):
    """Whatever names the process has met, and however GStreamer keeps them."""
    path = tmp_path / "report.json"
    write_report(path, [], more=[{"same": 0}] * 10001)
    GstEcall.Report.new_from_file(str(path))

    write_report(path, [], more=[{f"name-{i}": 0} for i in range(10001)])
    for _ in range(2):
        with pytest.raises(Exception, match="10000 different names"):
            GstEcall.Report.new_from_file(str(path))
