"""gst-ecall listening: the sounds, the pages, and the verdicts on the answers."""
import base64
import configparser
import csv
import io
import re
import shutil

import numpy as np
import pytest
import soundfile
from pytest import approx
from scipy import stats

from support import audio, oracle
from support.browser import chromium
from support.launch import tool
from support.live import wait_for
from support.report import HOSTILE, library, read_report
from support.runs import SIM_RIG, refusal, run_plan, warnings, write
from support.snapshot import SAMPLES

HEADING = "test,listener,example,level,recognisability,decision,description,verification\n"
# ITU-T P.48, in dBPa/V.
IRS_RECEIVE = {200: -2.7, 315: 7.2, 1000: 12.6, 2500: 13.1, 5000: -54.9}


def key_of(folder):
    key = configparser.ConfigParser(interpolation=None)
    key.read(folder / "examples.ini")
    return key


def heard(folder, example):
    """In pascals."""
    samples, rate = soundfile.read(folder / f"{example}.wav")
    assert rate == 16000
    return samples * 10 ** (float(key_of(folder)["listening-test"]["sound-scale-db"]) / 20)


def tones(level_dbm0):
    time_s = np.arange(48000) / 48000
    return sum(audio.at_dbm0(np.sin(2 * np.pi * hz * time_s), level_dbm0) for hz in IRS_RECEIVE)


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    """Two examples of a second, 30 dB apart."""
    folder = tmp_path_factory.mktemp("listening")
    files = [audio.write(folder / f"unit{level}.wav", [0 * tones(0), tones(level)], 48000)
             for level in (-20, -50)]
    done = tool("listening", *files, "--channel", 1, "--scene", "A station", "--scene", HOSTILE,
                "--out", folder / "panel")
    assert done.returncode == 0, done.stderr
    assert ["LOUD" in line for line in done.stdout.splitlines()[:2]] == [True, False]
    return folder / "panel"


def test_an_example_sounds_as_through_the_operators_headset(panel):
    for example, level_dbm0 in ("example-1", -20), ("example-2", -50):
        samples, entry = heard(panel, example), key_of(panel)[example]
        expected_dbpa = np.array(list(IRS_RECEIVE.values())) + level_dbm0 - 2.22 - 2
        found_dbpa = oracle.db(oracle.band_powers(samples, 16000, list(IRS_RECEIVE)))
        assert found_dbpa[:4] == approx(expected_dbpa[:4], abs=0.3)
        assert found_dbpa[4] < found_dbpa[2] - 45
        assert float(entry["uplink-level-dbm0"]) == approx(level_dbm0 + oracle.db(5), abs=0.02)
        assert float(entry["listening-level-dba"]) == approx(93.98 + oracle.weighted_level_db(
            samples, 16000, oracle.a_weighting_db, 20, 8000), abs=0.2)
        assert oracle.db(np.mean(soundfile.read(panel / f"{example}.wav")[0] ** 2)) < -23


def test_real_traffic_is_as_loud_as_in_the_paper(shared, tmp_path):
    """Its Table 2 has 103.7 to 104.4 dB from the uplink's dBm0 to the listeners' dB(A)."""
    traffic = audio.butter(audio.read(shared / "audio/noise/road_passby.wav", 16000), 16000, 300,
                           3400)
    file = audio.write(tmp_path / "a.wav", [audio.at_dbm0(traffic[:20 * 16000], -50)], 16000)
    assert tool("listening", file, "--scene=A road", "--out", tmp_path).returncode == 0
    assert float(key_of(tmp_path)["example-1"]["listening-level-dba"]) == approx(54, abs=2)


def test_the_page_has_the_sounds_at_their_levels_and_gives_nothing_away(panel):
    page = (panel / "listening-test.html").read_text()
    clips = {name: soundfile.read(io.BytesIO(base64.b64decode(data)))[0] for name, data in
             re.findall(r'<audio id="(.*?)".*?src="data:audio/flac;base64,(.*?)"', page)}
    assert list(clips) == ["example-1", "example-2", "tone"] and "64 dB SPL" in page
    scale_db = 64 - oracle.db(np.mean(clips["tone"] ** 2))
    for name in "example-1", "example-2":
        assert oracle.db(np.mean(clips[name] ** 2)) + scale_db == approx(
            oracle.db(np.mean(heard(panel, name) ** 2)) + 93.98, abs=0.05)
        assert not clips[name][:, 1].any()
    text = re.sub(r'src="data:.*?"', "", page)
    assert not re.search(r"station|unit-|src=|<link|url\(|https?:", text)


def answers(panel, grades, correct, count=24):
    """Example 1 gets this sum of grades and this many correct answers; example 2 the best."""
    test = key_of(panel)["listening-test"]["id"]
    return HEADING + "".join(
        f"{test},L{i},example-1,calibrated,{grades // count + (i < grades % count)},"
        f"{'not-sure' if i < 6 else 'emergency-call'},cars,"
        f"{'correctly' if i < correct else 'situation'}-identified\n"
        f"{test},L{i},example-2,calibrated,5,false-alarm,a pub,correctly-identified\n"
        for i in range(count))


def judged(panel, tmp_path, table):
    folder = shutil.copytree(panel, tmp_path / "panel", dirs_exist_ok=True)
    (tmp_path / "a.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    done = tool("listening", "--judge", folder, tmp_path / "a.csv")
    assert done.returncode < 2, done.stderr
    report = read_report(folder / "report.json")
    assert (done.returncode == 0) == (report["verdict"] == "pass")
    assert (folder / "report.html").exists() and (folder / "junit.xml").exists()
    return report


def standings(report):
    return ["withheld" if "withheld" in result else result["verdict"]
            for result in report["results"]]


@pytest.mark.parametrize("count, grades, correct, verdicts", [
    (24, 72, 17, ["pass", "pass"]), (24, 71, 17, ["fail", "pass"]), (24, 72, 16, ["pass", "fail"]),
    (30, 100, 21, ["pass", "pass"]),
    # The paper's Table 1: its examples 56, 34 and 12.
    (24, 50, 13, ["fail", "fail"]), (24, 60, 19, ["fail", "pass"]), (24, 91, 23, ["pass", "pass"])])
def test_the_limits(panel, tmp_path, count, grades, correct, verdicts):
    table = answers(panel, grades, correct, count)
    report = judged(panel, tmp_path, table)
    assert standings(report) == verdicts + ["pass", "pass"] and not report["deviations"]
    first, second = report["results"][:2]
    assert [first["value"], second["value"]] == approx([grades / count, 100 * correct / count])
    assert first["details"]["not-sure-percent"] == approx(600 / count)
    given = [int(row["recognisability"]) for row in csv.DictReader(io.StringIO(table))][::2]
    assert first["details"]["confidence-95-mos"] == approx(
        stats.t.ppf(0.975, count - 1) * stats.sem(given), abs=0.001)


@pytest.mark.parametrize("old, new, expected", [
    (r".*,L23,.*\n", "", ["withheld"] * 4),
    (r".*,L3,example-1.*\n", "", ["withheld"] * 2 + ["pass"] * 2),
    (r"(L3,example-1,calibrated,)5", r"\1", ["withheld"] * 2 + ["pass"] * 2),
    (r"(L3,example-2.*)false-alarm", r"\1", ["pass"] * 2 + ["withheld"] * 2),
    (r"(L3,example-2.*)correctly-identified", r"\1", ["pass"] * 2 + ["withheld"] * 2),
    (r"(L3,example-.,)calibrated", r"\1uncalibrated", ["withheld"] * 4),
    (r"correctly-identified", "", ["withheld", "invalid"] * 2),
    (r".*example-2.*\n", "", ["pass"] * 2 + ["invalid"] * 2),
    (r"t-.*\n", "", ["invalid"] * 4),
    (r"(.*,)L3(,example-1.*\n)", r"\g<0>\1L99\2", ["pass"] * 2 + ["withheld"] * 2)],
    ids=["23 listeners", "row", "grade", "decision", "verification", "level", "unverified",
         "unheard", "empty", "one who left early"])
def test_what_is_incomplete_never_passes(panel, tmp_path, old, new, expected):
    report = judged(panel, tmp_path, re.sub(old, new, answers(panel, 120, 24)))
    assert standings(report) == expected and report["verdict"] != "pass"


@pytest.mark.parametrize("grades, correct, standing", [(52, 13, "withheld"), (51, 12, "fail")])
def test_few_listeners_fail_a_unit_only_if_the_rest_could_not_save_it(panel, tmp_path, grades,
                                                                      correct, standing):
    report = judged(panel, tmp_path, answers(panel, grades, correct, count=20))
    assert standings(report)[:2] == [standing] * 2


def test_answers_from_a_spreadsheet(panel, tmp_path):
    table = answers(panel, 72, 17).replace(",", ";").replace("correctly-i", "Correctly i")
    table = "Panel of Monday\n" + table.replace(";3;", ";3,0;") + ";;;;;;;\n"
    report = judged(panel, tmp_path, table.replace("\n", "\r\n").encode("utf-16"))
    assert [result["value"] for result in report["results"]] == approx([3, 1700 / 24, 5, 100])


@pytest.mark.parametrize("old, new, message", [
    ("L1,", "l0,", 'line 4: listener "l0" has answered example-1 already'),
    ("\nt-", "\nu-", "line 2: this answers the test"), ("example-2", "example-3", "no example"),
    (",5,", ",6,", "from 1 to 5"), (",5,", ",4.5,", "whole number"), ("L0,", ",", "is missing"),
    ("correctly-identified", "yes", "Give one of correctly-identified"),
    ("listener", "who", "no heading")])
def test_wrong_answers_are_refused(panel, tmp_path, old, new, message):
    table = write(tmp_path / "a.csv", answers(panel, 120, 24).replace(old, new, 1))
    assert message in refusal("listening", "--judge", panel, table)


def test_from_a_runs_folder(tmp_path):
    run, panel = tmp_path / "run", tmp_path / "test"
    result, = run_plan(run, "--only", "8.11.1",
                       rig=write(tmp_path / "a.rig", SIM_RIG.replace("48000", "16000")))["results"]
    assert tool("listening", run, "--out", panel).returncode == 0
    uplink = soundfile.read(run / "recordings/silent-call.wav")[0][round(0.57 * 16000):, 0]
    samples = heard(panel, "example-1")
    assert len(samples) == 20 * 16000, "the probe comes later"
    assert oracle.delay_ms(uplink[:len(samples)], samples, 16000) == approx(0, abs=20)
    assert float(key_of(panel)["example-1"]["uplink-level-dbm0"]) == approx(
        oracle.db(uplink[:len(samples)].var()) + audio.DBM0_AT_FULL_SCALE, abs=0.05)

    report = judged(panel, tmp_path, re.sub(".*example-2.*\n", "", answers(panel, 120, 24)))
    assert [entry["code"] for entry in report["deviations"]] == [
        "simulated-car", "one-scene", "non-standard-stimulus"]
    assert warnings(report["results"][0]) == warnings(result)

    assert "would be lost" in refusal("listening", run, "--out", run)
    assert "would be lost" in refusal("listening", run, run, "--out", panel)
    audio.write(run / "recordings/silent-call.wav", [uplink], 16000)
    assert "not the recording" in refusal("listening", run, "--out", tmp_path / "other")


@pytest.mark.parametrize("channels, options, message", [
    ([tones(-30)], [], "--scene"), ([tones(-30)] * 2, ["--scene=a"], "--channel"),
    ([tones(-30)[:9000]], ["--scene=a"], "must last"),
    ([tones(-30) * np.nan], ["--scene=a"], "none that a call can have"),
    ([tones(-30)], ["--scene=a", "--scale-db=90"], "none that a call can have")])
def test_wrong_recordings_are_refused(tmp_path, channels, options, message):
    file = audio.write(tmp_path / "a.wav", channels, 48000)
    assert message in refusal("listening", file, *options, "--out", tmp_path / "panel")
    assert not (tmp_path / "panel").exists()


def test_a_stored_test_through_the_library():
    folder = SAMPLES / "4/listening"
    report = library()[1].ListeningTest.judge(str(folder), [str(folder / "answers.csv")])
    assert [result.get_value() for result in report.get_results()] == [4, 100, 2, 0]
    assert report.describe().startswith("INCOMPLETE")


@pytest.mark.long
@pytest.mark.unsanitized
def test_the_pages_in_chromium(panel, tmp_path):
    said = {"example-1": (4, "emergency-call", '=A "station", <b>busy</b>'),
            "example-2": (2, "not-sure", "Straße")}
    with chromium(tmp_path) as browser:
        browser.open(panel / "listening-test.html")
        browser.click("#play-tone")
        wait_for(lambda: browser.value_of("byId('tone').currentTime") > 0, "the tone")
        browser.click("[value=calibrated]")
        browser.type("[name=listener]", "L01")
        browser.screenshot(tmp_path / "setup.png")
        browser.click("#setup > button:last-child")
        assert browser.value_of("byId('tone').paused")
        browser.click("#briefing button")
        for _ in said:
            example = browser.value_of("order[rows.length].id")
            assert browser.value_of("byId('questions').disabled")
            browser.click("#play")
            wait_for(lambda: not browser.value_of("byId('questions').disabled"), "the call's end")
            assert browser.value_of(f"byId('{example}').played.end(0)") == approx(1, abs=0.01)
            grade, decision, description = said[example]
            browser.click(f"[name=recognisability][value='{grade}']")
            browser.click(f"[value={decision}]")
            browser.click("#questions button")
            assert browser.value_of("order[rows.length].id") == example, "an answer is lacking"
            browser.type("[name=description]", description)
            browser.screenshot(tmp_path / "call.png")
            browser.click("#questions button")
        wait_for((tmp_path / "answers-L01.csv").exists, "the listener's file")

        browser.open(panel / "verification.html")
        for _ in range(2):
            browser.type("#files", str(tmp_path / "answers-L01.csv"))
            wait_for(lambda: browser.value_of("rows.length && !byId('files').value"), "the rows")
        text = browser.value_of("document.body.innerText")
        assert said["example-1"][2] in text and "Straße" in text and "here already" in text
        browser.click("#example-1 [value=correctly-identified]")
        browser.click("#example-2 [value=misidentified]")
        browser.screenshot(tmp_path / "verification.png")
        browser.click("#save")
        wait_for((tmp_path / "answers.csv").exists, "the verified answers")
    report = judged(panel, tmp_path, (tmp_path / "answers.csv").read_bytes())
    assert [result["value"] for result in report["results"]] == [4, 100, 2, 0]
    assert all("Too few listeners: 1" in result["withheld"] for result in report["results"])
