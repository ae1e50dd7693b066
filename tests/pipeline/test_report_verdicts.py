"""The verdict of a whole report: what is missing, deviations, the lab, and --require-complete."""
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile

from support.launch import launch, tool
from support.msd import EXAMPLE_HEX
from support.report import (HOSTILE, Page, convert, csv_rows, delay, invalid, read_report, result,
                            write_report)
from support.runs import SIM_RIG, refusal, run_plan, without, write
from support.snapshot import SAMPLES


def warned(code):
    return [{"code": code, "message": f"It is {code}."}]


def not_run(clause):
    return {"not-run": [{"clause": clause, "title": "Left out", "reason": "The rig lacks mrp."}]}


def codes(report):
    return [deviation["code"] for deviation in report["deviations"]]


def missing(report):
    return [(entry["clause"], entry["kind"]) for entry in report["missing"]]


def junit(tmp_path, results, **fields):
    return ElementTree.parse(convert(tmp_path, "xml", results, **fields)).find("testsuite")


def counts(suite):
    return [int(suite.get(name)) for name in ("failures", "errors", "skipped")]


WITHHELD = result(clause="8.3.2", verdict="info", withheld="No scale.")
NOISY_ROOM = result(40.0, element="idlenoise", test="room", clause="6.10.1")
STAND_IN = result(warnings=warned("non-standard-stimulus"))


@pytest.mark.parametrize("results, fields, heading, statuses", [
    ([result(), delay("send", 70)], {"further-study": [{"clause": "8.6.1"}]}, "PASS", [0, 0]),
    ([result(warnings=warned("noise-limited"))], {}, "PASS", [0, 0]),
    ([delay("send", 70)], {}, "INFO", [0, 0]),
    ([STAND_IN], {}, "PASS", [0, 1]),
    ([result()], {"deviations": [{"code": "own", "message": "Window open."}]}, "PASS", [0, 1]),
    ([result(), WITHHELD], {}, "INCOMPLETE", [0, 1]),
    ([result()], not_run("8.4"), "INCOMPLETE", [0, 1]),
    ([WITHHELD, result(40.0)], not_run("8.4"), "FAIL", [1, 1]),
    ([WITHHELD, invalid()], {}, "INVALID", [1, 1]),
    ([result(), NOISY_ROOM], {}, "INVALID", [1, 1]),
    ([result(), result(40.0, element="freqmask", test="sound-field")], {}, "INVALID", [1, 1]),
    ([result(40.0), NOISY_ROOM], {}, "FAIL", [1, 1]),
    ([result(40.0, element="ims", test="sync", clause="6.2")], {}, "FAIL", [1, 1]),
    # Files that contradict themselves.
    ([result(withheld="No scale.")], {"verdict": "pass", "missing": []}, "INCOMPLETE", [0, 1]),
    ([result(withheld=True)], {}, "INCOMPLETE", [0, 1]),
    ([result(40.0, withheld="No scale.")], {}, "FAIL", [1, 1]),
    # Files from before the fields "withheld" and "deviations".
    ([result(), result(verdict="info", checks=[], warnings=warned("uncalibrated"))], {},
     "INCOMPLETE", [0, 1]),
    ([result(), result(verdict="info", checks=[], warnings=warned("no-baseline"))], {},
     "INCOMPLETE", [0, 1]),
    ([result(), result(verdict="info")], {}, "INCOMPLETE", [0, 1]),
    ([result()], {"settings": {"device": "ivssim"}}, "PASS", [0, 1]),
])
def test_heading_and_exit_status(tmp_path, results, fields, heading, statuses):
    again = tmp_path / "again.json"
    first = tool("report", write_report(tmp_path / "a.json", results, **fields), "--out", again)
    second = tool("report", again, "--require-complete")

    assert first.stdout.splitlines()[-1].startswith(f"{heading}: ")
    assert second.stdout == first.stdout
    assert [first.returncode, second.returncode] == statuses
    assert read_report(again)["verdict"] == heading.lower().replace("incomplete", "info")


@pytest.mark.parametrize("delays, verdict", [
    ([delay("send", 70), delay("receive", 60)], "pass"),
    ([delay("send", 70, withheld="Unproven."), delay("receive", 60)], "info"),
    ([delay("send", 70), delay("receive", 60), delay("send", 20, withheld="Unproven.")], "info"),
    ([delay("send", 120, withheld="Unproven."), delay("receive", 60)], "fail"),
])
def test_a_withheld_delay_withholds_the_round_trip(tmp_path, delays, verdict):
    report = read_report(convert(tmp_path, "json", delays))
    total = report["results"][-1]

    assert (total["test"], total["verdict"]) == ("round-trip", verdict)
    assert ("Unproven." in total.get("withheld", "")) == (verdict == "info")
    assert (("8.2.1", "withheld") in missing(report)) == (verdict == "info")


@pytest.mark.parametrize("clause, lost", [("8.2.3", ["8.2.1"]), ("9.2.2", ["9.2.1"]), ("8.4", [])])
def test_a_delay_not_run_loses_the_round_trip(tmp_path, clause, lost):
    report = read_report(convert(tmp_path, "json", [delay("send", 70)], **not_run(clause)))
    assert missing(report) == [(name, "not-run") for name in [*lost, clause]]


def test_every_form_of_an_incomplete_report(tmp_path):
    results, fields = [STAND_IN, WITHHELD], not_run("8.4")
    table = tool("report", write_report(tmp_path / "a.json", results, **fields)).stdout
    assert " ".join(table.split("Missing:")[1].split()) == (
        "withheld: 8.3.2 Coupling loss not run: 8.4 Left out Deviations from the standard: "
        "non-standard-stimulus: A stand-in was played for the standard's speech or noise. "
        "INCOMPLETE: 1 passed, 1 withheld, 1 not run; deviations: non-standard-stimulus")
    assert "WITHHELD" in table and "withheld: No scale." in table

    page = Page(convert(tmp_path, "html", results, **fields))
    assert page.of_class("verdict", "incomplete") and "No scale." in page.text
    for text in "INCOMPLETE", "8.3.2 Coupling loss: withheld", "8.4 Left out", "A stand-in was":
        assert text in page.text.split("Summary")[0]

    suite = junit(tmp_path, results, **fields)
    assert counts(suite) == [0, 1, 2] and suite.find("*/skipped").get("message") == "No scale."
    assert suite.find("*/property[@name='verdict']").get("value") == "INCOMPLETE"
    assert suite.find("*/property[@name='deviation.non-standard-stimulus']") is not None
    assert counts(junit(tmp_path, [STAND_IN, delay("send", 70)])) == [0, 0, 0]

    rows = csv_rows(convert(tmp_path, "csv", results, **fields))
    assert [(row["verdict"], row["value"], row["withheld"]) for row in rows] == [
        ("info", "50", "No scale."), ("not-run", "", ""), ("pass", "50", ""),
        ("deviation", "", ""), ("incomplete", "", "")]


def test_every_form_blames_the_lab(tmp_path):
    results, words = [NOISY_ROOM, result()], "no failure of the unit"
    report = read_report(convert(tmp_path, "json", results))
    assert report["results"][0]["verdict"] == "fail" and words in report["lab-fault"]
    assert words in " ".join(tool("report", tmp_path / "in.json").stdout.split())
    assert words in Page(convert(tmp_path, "html", results)).text
    assert words in csv_rows(convert(tmp_path, "csv", results))[-1]["reason"]
    suite = junit(tmp_path, results)
    assert counts(suite) == [0, 1, 0] and words in suite.find("*/error").get("message")
    assert "lab-fault" not in read_report(convert(tmp_path, "json", [result(40.0)]))


def test_reasons_and_deviations_stay_text(tmp_path):
    results = [result(verdict="info", withheld=HOSTILE, title=HOSTILE)]
    fields = {"deviations": [{"code": HOSTILE + "\x1b", "message": HOSTILE}]}

    assert "script" not in dict(Page(convert(tmp_path, "html", results, **fields)).tags)
    assert "<script>" in junit(tmp_path, results, **fields).find("system-out").text
    rows = csv_rows(convert(tmp_path, "csv", results, **fields))
    assert rows[0]["withheld"] == rows[1]["reason"] == "'" + HOSTILE
    assert "\x1b" not in tool("report", tmp_path / "in.json").stdout


def test_against_shows_what_went_missing(tmp_path):
    old = write_report(tmp_path / "old.json", [result(clause="8.3.2"), result()])
    new = write_report(tmp_path / "new.json", [WITHHELD, STAND_IN], **not_run("8.4"))
    changes = " ".join(tool("report", new, "--against", old).stdout.split("Changes")[1].split())
    for text in ("50.00 dB PASS -> 50.00 dB WITHHELD", "8.4 Left out absent -> NOT RUN",
                 "complete -> INCOMPLETE", "Deviation: non-standard-stimulus absent ->"):
        assert text in changes


@pytest.mark.parametrize("level_dbpa, status, verdicts", [
    (-90, 0, ["pass", "pass"]), (-40, 1, ["invalid", "fail"])])
def test_a_lone_room_meter(tmp_path, level_dbpa, status, verdicts):
    noise = np.random.default_rng(1).normal(0, 10 ** (level_dbpa / 20), 6 * 48000)
    soundfile.write(tmp_path / "room.wav", noise, 48000, "FLOAT")
    done = launch("filesrc location=room.wav ! wavparse ! idlenoise test=room measured-scale-db=0 "
                  "! ecallreport location=room.json", cwd=tmp_path)
    report = read_report(tmp_path / "room.json")
    assert (done.returncode, [report["verdict"], report["results"][0]["verdict"]]) == (
        status, verdicts)


def test_a_slow_unit_on_a_rig_that_cannot_time_it(tmp_path):
    rig = write(tmp_path / "few.rig", without(SIM_RIG, "mrp"))
    report = run_plan(tmp_path, "--only", "8.2,8.7.2", "--sim", "send-delay-ms=300", rig=rig)
    assert report["verdict"] == "info"
    assert missing(report) == [("8.2.1", "not-run"), ("8.2.2", "not-run")]


@pytest.mark.long
def test_a_prompt_that_meets_the_end_of_input(tmp_path):
    rig = write(tmp_path / "live.rig",
                "[rig]\nplayback=fakesink sync=true\nmax-stall-ms=2000\n"
                "capture=audiotestsrc is-live=true wave=white-noise volume=0.01\n"
                "[mouth]\nchannel=0\nscale-db=30\n[mrp]\nchannel=0\n[uplink]\nchannel=1\n"
                "[cabin-mic]\nchannel=2\nscale-db=-40\n")
    report = run_plan(tmp_path / "run", "--only", "6.10,send-loudness_co-driver", rig=rig)
    assert [entry["verdict"] for entry in report["results"]] == ["pass"]
    assert (report["verdict"], missing(report)) == ("info", [("8.3.2", "not-run")])


def test_a_simulated_car_is_a_deviation_with_any_rig(tmp_path):
    run = tmp_path / "run"
    report = run_plan(run, "--only", "8.2", "--require-complete", status=1)
    assert (report["verdict"], missing(report), codes(report)) == ("pass", [], ["simulated-car"])

    rig = write(tmp_path / "real.rig", SIM_RIG.replace("device=ivssim", ""))
    assert tool("analyse", run, "--rig", rig, "--require-complete").returncode == 1
    assert codes(read_report(run / "report.json")) == ["simulated-car"]
    assert "--print" in refusal("run", "--rig", "sim", "--print", "--require-complete")


def test_captures_of_other_equipment_are_complete(tmp_path):
    tool("stimuli", "--only", "8.2", "--out", tmp_path)
    for name in "send-delay", "receive-delay":
        launch(f"filesrc location=stimuli/{name}.wav ! wavparse ! ivssim ! wavenc "
               f"! filesink location=captures/{name}.wav", cwd=tmp_path)
    rig = write(tmp_path / "real.rig", SIM_RIG.replace("device=ivssim", "")
                + "[notes]\nunit-position=Roof\nhead-position=Mark 3\nnetwork-simulator=AMR\n")
    done = tool("analyse", tmp_path, "--rig", rig, "--require-complete")
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("seats, left_out", [
    ("driver, co-driver", ["rear-left, rear-right."]),
    ("driver, co-driver, rear-left, rear-right", [])])
def test_fewer_seats(tmp_path, seats, left_out):
    rig = write(tmp_path / "a.rig", SIM_RIG.replace("[rig]", f"[rig]\nseats={seats}"))
    report = run_plan(tmp_path, "--only", "8.3.2", rig=rig)
    shutil.rmtree(tmp_path / "recordings")
    assert report["verdict"] == "pass"
    assert [entry["message"].split(": ")[1] for entry in report["deviations"]
            if entry["code"] == "fewer-seats"] == left_out


def test_require_complete_on_a_campaign(tmp_path):
    words = ["campaign", "--trials", "1", "--rows", "1", "--runs", "pull", "--out", tmp_path]
    assert [tool(*words, *more).returncode for more in ([], ["--require-complete"])] == [0, 1]
    assert {"simulated-channel", "few-trials"} <= set(codes(read_report(tmp_path / "report.json")))


def test_require_complete_after_a_crash(tmp_path):
    words = ["post-crash", "--answers", SAMPLES / "1/answers.ini", "--out", tmp_path]
    assert tool(*words, "--msd", EXAMPLE_HEX, "--require-complete").returncode == 1
    words += [f"--{item}=yes" for item in ("send-understood", "receive-understood",
                                           "status-sequence", "power-inspection", "power-duration")]
    car = f"ecallloopsrc loop=call ! ecallmodem role=ivs mode=push msd={EXAMPLE_HEX}"
    call = ["--line-in", car, "--line-out", "ecallloopsink loop=call", "--voice-s", "0.1"]
    assert tool(*words, "--msd", EXAMPLE_HEX, "--require-complete").returncode == 0
    assert tool(*words, *call, "--require-complete").returncode == 1
    report = read_report(tmp_path / "report.json")
    assert (report["verdict"], codes(report)) == ("pass", ["stand-in-tables"])
