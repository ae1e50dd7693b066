"""What a reader of the page gets beyond the figures: sounds, advice, plain words and the cover."""
import base64
import hashlib
import io
import re
import shutil

import numpy as np
import pytest
import soundfile
from pytest import approx

from support import audio, oracle
from support.launch import launch, tool
from support.report import Page, convert, read_report, result, write_report
from support.runs import LIVE_RIG, SIM_RIG, run_plan, write
from support.snapshot import SAMPLES


def sounds(path):
    """Each sound of a page, at 16 kHz."""
    return [soundfile.read(io.BytesIO(base64.b64decode(attributes["src"].split(",")[1])))[0]
            for tag, attributes in Page(path).tags if tag == "audio"]


def pitch_hz(samples):
    hz, powers = oracle.spectrum(samples, 16000)
    return hz[np.argmax(powers)]


def tone(hz, duration_s, level_db):
    return audio.at_level(np.sin(2 * np.pi * hz * np.arange(duration_s * 16000) / 16000), level_db)


@pytest.fixture(scope="module")
def failed_run(tmp_path_factory):
    """The send delay fails a customer's limit, and the receive delay fails nothing."""
    folder = tmp_path_factory.mktemp("failed")
    run_plan(folder / "run", "--only", "8.2,8.11.1", "--limits",
             write(folder / "a.limits", "[8.2.2]\nmax=60\n"), status=1)
    return folder / "run"


def test_a_failure_and_the_silent_call_play_their_uplink_at_a_safe_level(failed_run):
    delay, silent_call = sounds(failed_run / "report.html")
    uplink = audio.resample(soundfile.read(failed_run / "recordings/send-delay.wav")[0][:, 1],
                            48000, 16000)
    assert np.corrcoef(delay, uplink[:len(delay)])[0, 1] > 0.95 and len(silent_call) > 19 * 16000
    for sound in delay, silent_call:
        loudest = max(np.mean(sound[at:at + 6400] ** 2) for at in range(0, len(sound) - 6400, 1600))
        assert -30 < oracle.db(loudest) < -22.5 and np.max(np.abs(sound)) < 0.6


def test_report_plays_only_the_recordings_that_were_measured(failed_run, tmp_path):
    run = shutil.copytree(failed_run, tmp_path / "run")
    tool("report", run / "report.json", "--out", tmp_path / "a.html")
    assert len(sounds(tmp_path / "a.html")) == 2
    shutil.copy(run / "recordings/receive-delay.wav", run / "recordings/send-delay.wav")
    (run / "recordings/silent-call.wav").unlink()
    tool("report", run / "report.json", "--out", tmp_path / "a.html")
    text = Page(tmp_path / "a.html").text
    assert not sounds(tmp_path / "a.html")
    assert "is not the file that was measured" in text and "is not beside the report" in text


@pytest.mark.parametrize("between, count", [("", 1), ("! volume volume=0.9", 0)])
def test_ecallreport_plays_a_file_that_reached_the_meter_as_it_is(tmp_path, between, count):
    hum = audio.write(tmp_path / "a.wav", [tone(440, 3, -40) + audio.noise(3, level_db=-70)], 16000)
    launch(f"ecallfilesrc location={hum} {between} ! idlenoise "
           f"! ecallreport location={tmp_path}/a.html")
    assert list(map(pitch_hz, sounds(tmp_path / "a.html"))) == approx([440] * count, abs=2)


def test_a_manifests_own_file_channel_and_part_are_played(tmp_path):
    quiet = audio.noise(10, level_db=-70)
    audio.write(tmp_path / "take.wav", [tone(300, 10, -40), quiet + np.concatenate(
        [tone(500, 4, -30), tone(700, 6, -40)])], 16000)
    write(tmp_path / "list.csv", "test,role,file,channel,scale-db,start-s\n"
                                 "room-noise,cabin-mic,take.wav,1,0,4\n")
    tool("analyse", "--manifest", tmp_path / "list.csv", "--only", "6.10.1")
    sound, = sounds(tmp_path / "list-report/report.html")
    assert pitch_hz(sound) == approx(700, abs=2)


@pytest.mark.long
def test_the_page_stays_under_15_mb_and_says_what_it_left_out(tmp_path):
    wav = audio.write(tmp_path / "a.wav", [audio.noise(40, seed=1), audio.noise(40, seed=2)], 16000)
    settings = {"recording": "a.wav", "measured-channel": 0, "right-ear-channel": 1}
    results = [result(40, settings=settings)] * 40 + [
        result(element="silentcall", test="send", clause="8.11.1", settings=settings)]
    page = convert(tmp_path, "html", results, recordings=[
        {"file": "a.wav", "sha256": hashlib.sha256(wav.read_bytes()).hexdigest()}])
    html = page.read_text()
    left_out = int(re.search(r"leaves out the sound of (\d+) tests", html)[1])
    assert 13e6 < page.stat().st_size < 15e6
    assert 0 < left_out == 41 - html.count("<audio") == html.count("Left out, to keep")
    assert "<audio" in html.split('id="test-41"')[1]


def test_a_failure_gives_its_margin_its_requirement_and_what_to_check(tmp_path):
    text = Page(convert(tmp_path, "html", [result(43.5)])).text
    assert re.search(r"Margin: -2.50 dB.*Requirement: At every volume.*Check first: Whether", text)
    assert "Check first" in Page(convert(tmp_path, "html", [result(1, element="post-crash")])).text
    advice = {re.search("Requirement: [^.]*", Page(convert(tmp_path, "html", [
        result(1, element="ecallsip", test=test)])).text)[0]
        for test in ("invite", "msd", "call", "update", "nonsense", "inband", "answer")}
    assert len(advice) == 7
    assert "Check first" not in Page(convert(tmp_path, "html", [result(47)])).text


def test_every_test_of_the_plan_has_advice_and_an_uncertainty_and_every_plot_its_limit(tmp_path):
    report = read_report(SAMPLES / "4/whole-plan.json")
    assert all("uncertainty" in entry for entry in report["results"])
    html = convert(tmp_path, "html", [{**entry, "verdict": "fail"} for entry in report["results"]
                                      if entry["element"] != "ecallreport"]).read_text()
    assert html.count("Check first") == len(report["results"]) - 1
    figures = re.findall("(?s)<figure>.*?</figure>", html)
    assert len(figures) > 20
    assert all('class="line limit"' in figure or "<small>Th" in figure for figure in figures)


def test_a_ratings_limit_is_the_curve_moved_by_the_margin(tmp_path):
    """An SLR of 12 is 10 dB inside its limit, so a flat -20 dB would reach that at -30 dB."""
    entry = result(12, element="loudnessrating", test="send", verdict="pass", checks=[
        {"name": "SLR", "value": 12, "unit": "dB", "max": 22, "binding": True, "ok": True}])
    entry["curves"] = [
        {"name": "Sensitivity", "x-unit": "Hz", "y-unit": "dB", "x": [1, 2], "y": [-20, -20]}]
    html = convert(tmp_path, "html", [entry]).read_text()
    line_px = re.search(r'class="line limit" d="M[\d.]+ ([\d.]+)', html)[1]
    assert re.search(rf'd="M58 {line_px}H846"/><text[^>]*>-30<', html)


def test_a_stored_report_gets_plain_words_and_its_unverified_methods(tmp_path):
    mask = result(element="freqmask", test="send", settings={"start-s": 2}, details={
        "peak-db": 3.5, "peak-hz": 50, "dip-db": 2, "dip-hz": 90, "hlack": 0, "fom-s": 1.5})
    mask["checks"][0]["name"] = "Room in the mask"
    page = convert(tmp_path, "html", [mask, result()], settings={"capture": "alsasrc device=hw:1"})
    html, text = page.read_text(), Page(page).text
    labels = re.findall("<dt>(.*?)</dt>", html)
    assert len(set(labels)) == len(labels) and {"Dip level", "Dip frequency"} < set(labels)
    assert not re.search("(?i)room|hlack|fom|start-s", text)
    above, below = text.split("Summary")
    assert "alsasrc" in below and "alsasrc" not in above
    assert "G.122" in above and "P.79" not in above
    for fields, code in (({}, "g122-sum"),
                         (dict(element="intelligibility", test="send"), "stoi-method"),
                         (dict(element="intelligibility", test="receive"), "sii-method")):
        report = read_report(convert(tmp_path, "json", [result(**fields)]))
        assert [entry["code"] for entry in report["unverified"]] == [code]


def test_a_warning_that_withholds_the_pass_stands_once_in_its_section(tmp_path):
    withheld = result(verdict="info", withheld="No scale.", warnings=[
        {"code": "uncalibrated", "message": "No scale."}, {"code": "other", "message": "More."}])
    section = convert(tmp_path, "html", [withheld]).read_text().split('id="test-1"')[1]
    assert section.count("No scale.") == 1 and "<b>Withheld, uncalibrated:</b>" in section
    assert "<b>other:</b> More." in section


def test_the_table_has_each_warning_once(tmp_path):
    results = [result(clause=clause, warnings=[
        {"code": "stand-in", "message": "Other speech."},
        {"code": "limited", "message": f"{count} samples."}])
        for clause, count in (("8.1", 5), ("8.1", 5), ("8.2", 70))]
    table = tool("report", write_report(tmp_path / "a.json", results)).stdout
    assert table.count("stand-in") == table.count("limited") == 1
    assert "Other speech. (8.1, 8.2)" in table
    assert "5 samples. (8.1; with other figures 8.2)" in table


def test_the_cover_and_the_identity_of_each_page(tmp_path):
    rig = write(tmp_path / "a.rig", SIM_RIG + "[notes]\nlaboratory=Hall 2\n[equipment head]\n"
                "serial=S-77\ncalibrated=2001-01-01\n")
    report = run_plan(tmp_path, "--only", "6.10.1", "--note", "Report number=7'</style>", rig=rig)
    assert [warning["code"] for warning in report["warnings"]] == ["old-calibration"]
    html = (tmp_path / "report.html").read_text()
    cover = " ".join(Page(tmp_path / "report.html").text.split("Summary")[0].split())
    for words in ("Report number 7'</style>", "Laboratory Hall 2", "Firmware not stated", "S-77",
                  "over a year", "Approved by"):
        assert words in cover
    assert re.search(r"@bottom-left\{[^}]*content:'Report 7\\27 \\3C \\2F style\\3E , 2", html)


@pytest.mark.parametrize("dates, is_old", [
    ({"calibrated": "2025-06-20"}, False), ({"calibrated": "2025-06-01"}, True),
    ({"calibrated": "2024-07-01", "due": "2026-06-10"}, False),
    ({"calibrated": "2026-01-01", "due": "2026-06-09"}, True), ({"calibrated": "2026-07-01"}, True),
    ({"date": "2026-05-20T10:00:00Z"}, False), ({"date": "2026-05-01T10:00:00Z"}, True)])
def test_a_calibration_is_held_against_the_day_of_the_test(tmp_path, dates, is_old):
    field = "calibration" if "date" in dates else "equipment"
    lists = {field: [{"name": "a", "role": "mrp", **dates}]}
    report = read_report(convert(tmp_path, "json", [result()], time="2030-01-01T00:00:00Z",
                                 settings={"recorded": "2026-06-10T12:00:00Z"}, **lists))
    assert (report["verdict"], len(report["warnings"])) == ("pass", is_old)


def test_what_p1140_says_to_report_is_a_deviation_until_it_is_given(failed_run, tmp_path):
    def codes(path):
        return {entry["code"]: entry["message"] for entry in read_report(path)["deviations"]}

    assert "unreported-conditions" not in codes(failed_run / "report.json")
    room = run_plan(tmp_path / "room", "--only", "6.10.1", rig=write(tmp_path / "a.rig", LIVE_RIG))
    assert room["deviations"] == []

    write(tmp_path / "list.csv", "test,role,file,channel,scale-db\n" + "".join(
        f"send-delay,{role},{failed_run}/recordings/send-delay.wav,{channel}\n"
        for role, channel in (("mrp", "0,0"), ("uplink", "1,"))))
    done = tool("analyse", "--manifest", tmp_path / "list.csv", "--only", "8.2.2",
                "--note", "Head position=Mark 3", "--note", "unit-position=", "--require-complete")
    stored = tmp_path / "list-report/report.json"
    assert done.returncode == 1 and re.findall(r"(\S+) \(([\d.]+)\)", codes(stored)[
        "unreported-conditions"]) == [("unit-position", "6.3"), ("network-simulator", "6.9")]
    assert tool("report", stored, "--require-complete", "--note", "unit-position=Roof console",
                "--note", "network-simulator=AMR 12.2, DTX off").returncode == 0


def test_noise_and_a_moving_path_ask_for_notes_of_their_own(tmp_path):
    """Other equipment has played the stimuli, and captured nothing."""
    tool("stimuli", "--only", "8.8.3,8.11.1", "--out", tmp_path)
    for path in tmp_path.glob("stimuli/*.wav"):
        audio.write(tmp_path / "captures" / path.name, [np.zeros(4800)] * 7, 48000)
    stored_rig = (tmp_path / "run.rig").read_text()
    rig = write(tmp_path / "a.rig", stored_rig.replace("device=ivssim", ""))
    tool("analyse", tmp_path, "--rig", rig)
    report = read_report(tmp_path / "report.json")
    assert report["notes"]["noise-type"].startswith("A4")
    assert re.findall(r"\((\d[\d.]+)\)", report["deviations"][-1]["message"]) == [
        "6.3", "6.3", "6.9", "7.2.2", "8.8.3.1"]
