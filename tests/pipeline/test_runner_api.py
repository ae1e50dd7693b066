"""GstEcallRunner from Python."""
import pytest
from gi.repository import Gio, GLib

from support.report import library, read_report
from support.runs import SIM_RIG, without, write

# A bench in real time that plays into nothing and hears a quiet room.
ROOM_RIG = """[rig]
capture=audiotestsrc is-live=true wave=white-noise volume=0.00001
max-latency-ms=50
max-stall-ms=10000
[cabin-mic]
channel=0
scale-db=0
"""
SEATS_PLAN = """[room]
clause=6.10.1
repeat=seats
duration-s=0.1
record=cabin-mic
meter=idlenoise test=room
"""


@pytest.fixture
def GstEcall():
    return library()[1]


def test_lists_tests_with_their_obstacles(GstEcall, tmp_path):
    rig = GstEcall.Rig.new_from_file(str(write(tmp_path / "a.rig", without(SIM_RIG, "noise"))))
    runner = GstEcall.Runner(rig=rig, band="wide")
    tests = {test.get_id(): test for test in runner.list_tests()}
    assert {name for name, test in tests.items() if test.get_obstacle()} == {
        "noise-field", "loudness-in-noise", "silent-call", "send-estoi-in-noise",
        "receive-sii-in-noise"}
    test = tests["send-loudness_co-driver"]
    assert (test.get_clause(), test.get_title(), test.get_condition()) == (
        "9.3.2", "Send loudness rating", "co-driver seat")


def test_signals_tell_of_the_run(GstEcall, tmp_path):
    runner = GstEcall.Runner(out_dir=str(tmp_path), only=["8.2", "send-loudness_driver"])
    results, fractions, levels = {}, [], {}
    runner.connect("result", lambda _, test, result: results.update(
        {test.get_id(): result.get_value()}))
    runner.connect("progress", lambda _, text, fraction, left_s: fractions.append(fraction))
    runner.connect("level", lambda _, role, rms, peak: levels.update({role: peak - rms}))
    report = runner.run(None)

    assert report.get_verdict() == GstEcall.Verdict.PASS
    assert results == pytest.approx(
        {"send-delay": 70, "receive-delay": 55, "send-loudness_driver": 13}, abs=0.05)
    assert fractions == sorted(fractions) and fractions[-1] == 1
    assert levels and min(levels.values()) >= 0


def test_cancel_keeps_what_was_finished(GstEcall, tmp_path):
    runner = GstEcall.Runner(out_dir=str(tmp_path))
    loop, cancellable, endings = GLib.MainLoop(), Gio.Cancellable(), []
    runner.connect("result", lambda *_: cancellable.cancel())
    runner.run_async(cancellable, lambda _, ending: (endings.append(ending), loop.quit()))
    with pytest.raises(GLib.Error, match="running already"):
        runner.run(None)
    loop.run()

    with pytest.raises(GLib.Error) as raised:
        runner.run_finish(endings[0])
    assert raised.value.matches(Gio.io_error_quark(), Gio.IOErrorEnum.CANCELLED)
    assert runner.get_report().get_verdict() == GstEcall.Verdict.INVALID
    report = read_report(tmp_path / "report.json")
    assert report["results"] and report["not-run"]


@pytest.mark.parametrize("answers", [None, ["READY", "SKIP", "ASSUME"]])
def test_prompts(GstEcall, tmp_path, answers):
    rig = GstEcall.Rig.new_from_file(str(write(tmp_path / "a.rig", ROOM_RIG)))
    runner = GstEcall.Runner(rig=rig, out_dir=str(tmp_path),
                             plan_location=str(write(tmp_path / "a.plan", SEATS_PLAN)))
    asked = []

    def answer(_, request):
        runner.answer(getattr(GstEcall.Answer, answers[len(asked)]))
        asked.append(request)

    if answers:
        runner.connect("prompt", answer)
    found = {result.get_condition(): result.get_warning("unconfirmed-condition") is not None
             for result in runner.run(None).get_results()}

    if answers:
        assert asked == [f"Put the head on the {seat} seat."
                         for seat in ("co-driver", "rear-left", "rear-right")]
        assert found == {"driver seat": False, "co-driver seat": False, "rear-right seat": True}
    else:
        assert found == {"driver seat": False}
    assert len(read_report(tmp_path / "report.json")["not-run"]) == 4 - len(found)
