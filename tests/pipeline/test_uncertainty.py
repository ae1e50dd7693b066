"""The field `uncertainty`, and --repeat. slow_uncertainty.py has the whole study of coverage."""
import math

import numpy as np
import pytest
import soundfile
from pytest import approx
from scipy import stats

from support import audio, benches
from support.benches import STATED, Bench
from support.launch import tool
from support.meter import measure
from support.report import Page, csv_rows, read_report
from support.runs import SIM_RIG, refusal, run_plan, write


@pytest.mark.unsanitized
def test_the_interval_covers_the_truth_about_95_times_in_100(tmp_path):
    """Of 200, a true 95 % gives 182 to 198 in 99 sets of 100. An interval that is a third too
    narrow or too wide would give 160 or 199."""
    figures = [benches.send_rating, benches.send_rating_against_a_file, benches.receive_rating,
               benches.room_noise, benches.send_delay]
    assert 182 <= sum(benches.count_covered(figure, tmp_path, range(320 * n, 320 * n + 320, 8))
                      for n, figure in enumerate(figures)) <= 198


def test_the_calibrator_cancels_between_two_microphones_but_not_between_two_ears(tmp_path):
    ratio = benches.two_microphones(Bench(tmp_path, 0))[0]["uncertainty"]
    assert ratio["parts"] == approx({"microphone": math.sqrt(2) * STATED["microphone-db"],
                                     "method": 0.2})
    ears = benches.receive_rating(Bench(tmp_path, 0))[0]["uncertainty"]
    assert ears["parts"]["calibrator"] == approx(STATED["calibrator-db"])
    assert ears["value"] == approx(math.hypot(*ears["parts"].values()))


@pytest.mark.parametrize("rating_db, verdict, near", [
    (21.5, "pass", False), (21.95, "pass", True), (22.05, "fail", True), (22.5, "fail", False)])
def test_simple_acceptance_and_a_meter_without_a_rig(rating_db, verdict, near):
    sent = audio.at_level(audio.short_speech(), -1.7)
    result = measure("loudnessrating reference-scale-db=0 measured-scale-db=0",
                     [sent, 10 ** ((-5.549 - rating_db) / 20) * np.roll(sent, 800)])
    assert (result.verdict, result["uncertainty"]["near-limit"]) == (verdict, near)
    assert result["uncertainty"]["unstated"] == ["calibrator-db", "microphone-db", "electrical-db"]


def test_one_simulators_delay_enters_the_round_trip_twice(tmp_path):
    rig = write(tmp_path / "a.rig", SIM_RIG + "[uncertainty]\nsystem-delay-ms=1,5\n")
    report = run_plan(tmp_path / "run", "--only", "8.2", "--sim", "send-delay-ms=113", rig=rig)
    round_trip = report["results"][-1]
    assert (round_trip["verdict"], round_trip["uncertainty"]["near-limit"]) == ("pass", True)
    assert round_trip["uncertainty"]["value"] == approx(3, abs=0.01)
    text = Page(tmp_path / "run/report.html").text
    assert "simple acceptance" in text and text.count("Within its uncertainty of the limit") == 1
    tool("report", tmp_path / "run/report.json", "--out", tmp_path / "a.csv")
    row = csv_rows(tmp_path / "a.csv")[0]
    assert (float(row["uncertainty"]), row["near-limit"]) == (approx(3, abs=0.01), "yes")


def test_one_failed_repeat_fails_the_run_and_the_spread_widens_each(tmp_path):
    first = run_plan(tmp_path, "--only", "8.7.1", "--repeat", "3")["results"]
    assert [result["condition"] for result in first] == ["repeat 1", "repeat 2", "repeat 3"]
    assert len({result["value"] for result in first}) == 3

    path = tmp_path / "recordings/send-idle-noise_repeat2.wav"
    mouth, uplink = soundfile.read(path)[0].T
    audio.write(path, [mouth, uplink + audio.noise(len(uplink) / 48000, 48000, 1, -58)], 48000)
    assert tool("analyse", tmp_path).returncode == 1
    results = read_report(tmp_path / "report.json")["results"]
    values = [result["value"] for result in results]
    assert np.mean(values) < -64
    assert [result["verdict"] for result in results] == ["pass", "fail", "pass"]
    for result in results:
        assert result["uncertainty"]["repeats"] == approx(
            {"count": 3, "mean": np.mean(values), "standard-deviation": np.std(values, ddof=1)})
        assert result["uncertainty"]["value"] == approx(
            stats.t.ppf(0.975, 2) * np.std(values, ddof=1), rel=0.01)

    # Neither a resumed run nor a lower number drops a repeat.
    again = run_plan(tmp_path, "--only", "8.7.1", "--resume", "--repeat", "2")
    assert len(again["results"]) == 3


@pytest.mark.parametrize("text, cause", [
    ("[uncertainty]\nmicrophone=0.2\n", "no such key"), ("[uncertainty]\near-db=-1\n", "from 0"),
    ("[equipment head]\ncalibrated=01/02/2026\n", "year, month and day"),
    ("[equipment head]\ndue=2026-02-30\n", "year, month and day"),
    ("[equipment head]\nserial-number=1\n", "no such key")])
def test_a_slip_in_the_rig_is_refused(tmp_path, text, cause):
    assert cause in refusal("run", "--list", "--rig", write(tmp_path / "a.rig", SIM_RIG + text))


def test_repeats_have_a_range():
    assert "1 to 20" in refusal("run", "--rig", "sim", "--list", "--repeat", "0")
