"""GstEcall.PostCrash from Python."""
import json
import shutil

import pytest
import soundfile
from gi.repository import Gio, GLib

from support.jobs import record, run_example, run_until_cancelled
from support.msd import EXAMPLE, EXAMPLE_HEX
from support.report import library

_, GstEcall = library()
PostCrash = GstEcall.PostCrash

MAS = 3600000
ANSWERS = {
    "vin": EXAMPLE["vin"], "latitude": str(EXAMPLE["latitude-mas"] / MAS),
    "longitude": str(EXAMPLE["longitude-mas"] / MAS), "time": "2020-01-25T23:45:31+01:00",
    "send-sentences": "female 1", "send-grade": "4", "receive-sentences": "male 2",
    "receive-grade": "3", "call-initiated": "yes", "msd-transmitted": "yes",
    "waiting-for-operator": "yes", "call-in-progress": "yes", "vswr": "1.8", "tell-tale": "yes"}
VEHICLE = f"ecallloopsrc loop=crash ! ecallmodem role=ivs mode=push msd={EXAMPLE_HEX}"


def item_of(request):
    item, = (item for item in PostCrash.list_items()
             if request.endswith(PostCrash.get_question(item)))
    return item


def verdicts(folder):
    report = json.loads((folder / "report.json").read_text())
    return {result["test"]: result["verdict"] for result in report["results"]}


def test_a_live_call_with_prompts_and_progress(tmp_path):
    check = PostCrash(out_dir=str(tmp_path), line_in=VEHICLE, line_out="ecallloopsink loop=crash")
    progress, notices = record(check, "progress"), record(check, "notice")
    withdrawn, asked = record(check, "prompt-withdrawn"), []

    def on_prompt(_, request):
        asked.append(item_of(request) if check.wants_text() else request.split()[0])
        if asked[-1] == "Voice":
            check.answer(GstEcall.Answer.READY)
        elif asked[-1] != "Waiting":
            is_mistake = asked[-1] == "vswr" and asked.count("vswr") == 1
            check.answer_text("0.5" if is_mistake else ANSWERS[asked[-1]])
    check.connect("prompt", on_prompt)
    assert check.run(None)

    assert asked == ["Waiting", "Voice", *list(ANSWERS)[:-1], "vswr", "tell-tale"]
    assert len(withdrawn) == 1, "the MSD ended the first step"
    assert any(EXAMPLE_HEX in text for text, in notices) and "1 or more" in notices[-1][0]
    fractions = [fraction for _, fraction, _ in progress]
    assert fractions == sorted(fractions) and (fractions[0], fractions[-1]) == (0, 1)
    assert check.get_report().is_accepted(False) and set(verdicts(tmp_path).values()) == {"pass"}
    assert check.format_answers() == (tmp_path / "answers.ini").read_text()


def test_a_cancel_hangs_up_and_the_call_is_kept(tmp_path):
    folder = tmp_path / "out"
    check = PostCrash(out_dir=str(folder), line_in=VEHICLE, line_out="ecallloopsink loop=crash")
    cancellable = Gio.Cancellable()
    check.connect("prompt", lambda _, request: "Voice" in request and cancellable.cancel())
    run_until_cancelled(check, cancellable)
    assert (verdicts(folder)["msd"], verdicts(folder)["vin"]) == ("pass", "invalid")
    assert soundfile.info(folder / "call.wav").duration > 1.3

    check.props.ask_items = False
    check.set_item("vin", ANSWERS["vin"])
    assert check.run(None) and verdicts(folder)["vin"] == "pass"
    assert [path.name for path in folder.glob("*.wav")] == ["call.wav"]
    assert not (folder / "superseded").exists(), "an answer was only added"
    check.set_item("vin", "ECALLEXAMPLE02021")
    assert check.run(None) and verdicts(folder)["vin"] == "fail"
    assert verdicts(folder / "superseded/1")["vin"] == "pass"

    shutil.rmtree(folder)
    folder.write_text("no folder any more")
    with pytest.raises(GLib.Error):
        check.run(None)
    assert EXAMPLE_HEX in check.get_report().render(GstEcall.ReportFormat.JSON)


def test_a_cancel_at_a_question_keeps_the_answers(tmp_path):
    check, cancellable = PostCrash(out_dir=str(tmp_path)), Gio.Cancellable()
    check.set_msd(GLib.Bytes.new(bytes.fromhex(EXAMPLE_HEX)))
    check.connect("prompt", lambda _, request: check.answer_text(ANSWERS["vin"])
                  if item_of(request) == "vin" else cancellable.cancel())
    run_until_cancelled(check, cancellable)
    assert (verdicts(tmp_path)["vin"], verdicts(tmp_path)["time"]) == ("pass", "invalid")

    later = PostCrash()
    later.load_answers(str(tmp_path / "answers.ini"))
    assert f"\nvin={ANSWERS['vin']}\n" in later.format_answers()


def test_with_no_handler_every_item_stays_open(tmp_path):
    check = PostCrash(out_dir=str(tmp_path))
    assert check.run(None) and set(verdicts(tmp_path).values()) == {"invalid"}


def test_an_unknown_item_is_an_error():
    assert PostCrash.get_question("colour") is None
    with pytest.raises(GLib.Error, match="colour: there is no such item"):
        PostCrash().set_item("colour", "red")


@pytest.mark.unsanitized
def test_the_manuals_example(tmp_path):
    typed = "".join(text + "\n" for item, text in ANSWERS.items() if item != "vin")
    assert "> PASS" in run_example("post-crash.md", tmp_path, input=typed)
