"""gst-ecall campaign with our own modem at both ends."""
import signal
import subprocess
import time
from collections import Counter

import numpy as np
import pytest

from support.campaign import MSD, report, results, row, table, warnings, write_pattern
from support.launch import tool

SMALL = ["--trials", "1", "--seed", "7"]

# TS 26.269 table 1
CONDITIONS = {
    "13.0": "ci=7 ci=10 ci=13 ci=16 error-free rssi", "12.2": "ci=7 ci=10 ci=13 error-free",
    "10.2": "ci=7 ci=10 ci=13", "7.95": "ci=7 ci=10", "7.4": "ci=7 ci=10", "6.7": "ci=7",
    "5.9": "ci=4 ci=7", "5.15": "ci=4 ci=7", "4.75": "ci=1 ci=4 ci=7 rssi"}


def campaign(folder, *arguments, status=0):
    done = tool("campaign", "--out", folder, *arguments)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def with_config(tmp_path, content, *arguments, **options):
    config = tmp_path / "table.txt"
    config.write_bytes(content.encode() if isinstance(content, str) else content)
    return campaign(tmp_path / "out", "--config", config, "--runs", "pull", *arguments, **options)


def test_small_campaign(tmp_path):
    campaign(tmp_path, *SMALL)
    rows, found = table(tmp_path / "results.txt"), results(tmp_path)

    assert [line[:12] for line in rows] == table(tmp_path / "config.txt")
    assert [line[0] for line in rows] == [str(index) for index in range(1, 27)]
    assert Counter((line[3], line[6]) for line in rows) == Counter(
        (mode, errors) for mode, names in CONDITIONS.items() for errors in names.split())
    assert all(len(line) == 15 and line[13:] == ["S", line[1]] for line in rows)
    assert len({line[1] for line in rows}) == 26

    times = np.array([float(line[12]) for line in rows])
    clean = np.array([line[6] == "error-free" for line in rows])
    assert found["figure-of-merit"]["value"] == pytest.approx(times.mean())
    assert found["error-free"]["value"] == pytest.approx(times[clean].mean())
    # No MSD can come before 1148 bits have been sent and have crossed the channel.
    assert times.min() > 1.3 and times.mean() <= 2.2 and times[clean].mean() <= 1.65
    for test in ("psap-push-rtt", "psap-pull-rtt", "ivs-push-rtt", "ivs-pull-rtt"):
        assert "only 1 of the standard's 100" in found[test]["withheld"]
        assert found[test]["value"] > times.mean()

    assert report(tmp_path)["verdict"] == "info"
    assert [entry["clause"] for entry in report(tmp_path)["not-run"]] == ["5.1", "5.1"]
    left_out = report(tmp_path)["deviations"][0]
    assert left_out["code"] == "partial-suite"
    assert "noise" in left_out["message"] and "pull" not in left_out["message"]
    assert set(warnings(found["figure-of-merit"])) == {
        "simulated-channel", "stand-in-tables", "rssi-stand-in", "few-trials"}
    plots = [result for result in report(tmp_path)["results"] if result["test"] == "condition"]
    assert [plot["curves"][0]["y"][-1] for plot in plots] == pytest.approx(times)
    page = (tmp_path / "report.html").read_text()
    assert page.count("<svg") >= 26 and "half-rate" in page


def test_suite(tmp_path):
    campaign(tmp_path, "--suite", "--trials", "2", "--seed", "7", "--rows", "19-20")
    found = results(tmp_path)
    assert set(found) == {
        "figure-of-merit", "error-free", "noise", "gain-12", "gain-6", "gain+6", "gain+12", "crc",
        "failures", "tones", "push", "hlack", "psap-push-rtt", "psap-pull-rtt", "ivs-push-rtt",
        "ivs-pull-rtt", "condition"}
    assert len(found["condition"]["curves"]) == 4
    assert found["failures"]["details"]["calls"] == 14
    assert found["tones"]["value"] == 0 and found["tones"]["details"]["duration-s"] > 100
    assert [line[0] for line in table(tmp_path / "results-gain+12.txt")] == ["19", "20"]
    # Two rows say nothing of the other 25 conditions.
    assert {result["verdict"] for result in found.values()} == {"info"}
    assert "partial-campaign" in warnings(found["figure-of-merit"])
    assert [test for test, result in found.items() if "withheld" not in result] == ["condition"]
    assert "5.2.1.3" in [entry["clause"] for entry in report(tmp_path)["not-run"]]


def test_same_on_any_number_of_cores_and_from_its_own_table(tmp_path):
    part = ["--rows", "19-24", "--runs", "noise"]
    campaign(tmp_path / "one", *SMALL, *part, "--jobs", "1")
    campaign(tmp_path / "five", "--config", tmp_path / "one/config.txt", *part, "--jobs", "5")
    campaign(tmp_path / "other", "--trials", "1", "--seed", "8", "--rows", "1", "--runs", "noise")
    one, five, other = (table(tmp_path / name / "results-noise.txt")
                        for name in ("one", "five", "other"))
    assert one == five
    assert report(tmp_path / "one")["results"] == report(tmp_path / "five")["results"]
    assert other[0][1] != table(tmp_path / "one/config.txt")[0][1]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_resumes_after_a_stop(tmp_path, stop):
    part = ["--seed", "7", "--runs", "pull", "--jobs", "1"]
    journal = tmp_path / "a/journal.txt"
    with subprocess.Popen(["gst-ecall", "campaign", "--out", tmp_path / "a", *part],
                          stderr=subprocess.PIPE, text=True) as first:
        try:
            while first.poll() is None and (not journal.exists() or journal.stat().st_size < 1000):
                time.sleep(0.01)
            assert "Another campaign" in campaign(tmp_path / "a", *part, status=2).stderr
        finally:
            first.send_signal(stop)
        assert stop == signal.SIGKILL or "goes on from there" in first.stderr.read()
    assert first.returncode != 0 and not (tmp_path / "a/report.json").exists()

    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(lines[:2]) + lines[2][:-9])
    assert "2 of 5 calls are in" in campaign(tmp_path / "a", *part, "--rows", "1-5").stderr
    assert "5 of 5 calls are in" in campaign(tmp_path / "a", *part, "--rows", "1-5").stderr
    resumed = table(tmp_path / "a/results.txt")
    assert "Resuming" not in campaign(tmp_path / "a", *part, "--rows", "1-5", "--restart").stderr
    assert table(tmp_path / "a/results.txt") == resumed


def test_a_changed_pattern_is_not_resumed_and_a_dead_channel_fails(tmp_path):
    write_pattern(tmp_path / "ep.bin", "gsm", 4)
    with_config(tmp_path, row(up="ep.bin"))
    assert "error-free" in results(tmp_path / "out")
    write_pattern(tmp_path / "ep.bin", "gsm", 1, {0: 0x20})
    with_config(tmp_path, row(up="ep.bin"), status=1)
    assert table(tmp_path / "out/results.txt")[0][12:] == ["200.00", "F", "-"]
    found = results(tmp_path / "out")
    assert (found["failures"]["verdict"], found["crc"]["value"]) == ("fail", 0)


def test_figure_of_merit_weighs_conditions_equally(tmp_path):
    slow = "FR_AMR 4.75"
    with_config(tmp_path, row(5) + row(2, slow, "ci=1", "ci=1") + row(9))
    rows = table(tmp_path / "out/results.txt")
    assert [line[0] for line in rows] == ["5", "2", "9"]
    first, second, third = (float(line[12]) for line in rows)
    assert second > first
    assert results(tmp_path / "out")["figure-of-merit"]["value"] == pytest.approx(
        ((first + third) / 2 + second) / 2)


PLAIN = row(codec="FR_AMR 12.2")


@pytest.mark.parametrize("content", [
    ("Index MSD Codec_Type\r\n# mine\r\n\r\n" + PLAIN.replace(" ", "\t")).encode("utf-16"),
    PLAIN.replace(" ", ";").replace("12.2", "12,2"),
    ",".join(f'"{field}"' for field in PLAIN.split()),
    row(codec="amr MR122", msd="0x" + MSD.upper()),
    row(codec="AMR-FR 7").strip() + f" 1.56 S {MSD}"],
    ids=["utf-16", "semicolons", "csv", "names", "results"])
def test_table_as_people_save_it(tmp_path, content):
    with_config(tmp_path, content)
    assert (tmp_path / "out/config.txt").read_text() == PLAIN


@pytest.mark.parametrize("content, words", [
    ("", "no trials"),
    (row() + "2 3\n", "line 2: there are 2 columns"),
    (row() + row(), "line 2: Index 1 is there twice"),
    (row(msd=MSD[2:]), "280 hexadecimal digits"),
    (row(codec="GSM_HR 5.6"), "GSM_FR or FR_AMR"),
    (row(codec="FR_AMR 13.0"), "Codec_Mode"),
    (row().replace(" 17 ", " 160 "), "UL_delay1"),
    (row().replace(" 29 ", " -1 "), "DL_delay2"),
    (row(up="ci=x"), "line 1: \"ci=x\" needs a number"),
    (row(down="loss=5"), "from 0 to 1"),
    (row(down="missing.bin"), "no error pattern"),
    (row(up="x" * 256), "1 to 255 bytes"),
    ("".join(row(index, up=f"ci={index / 10}") for index in range(257)), "at most 256")],
    ids=lambda value: value[-24:])
def test_bad_table_is_refused_before_any_call(tmp_path, content, words):
    assert words in with_config(tmp_path, content, status=2).stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("arguments, words", [
    ("--trials 0", "--trials"), ("--seed -1", "--seed"), ("--jobs many", "--jobs"),
    ("--rows 9-3", "--rows"), ("--trials 1 --rows 27-30", "26 rows"), ("--runs pul", "--runs"),
    ("--suite --runs pull", "not both"), ("--ivs-command ./nothing", "missing"),
    ("--timeout-s 0", "--timeout-s"), ("--runs tones --tones /dev/null", "not a tone file"),
    ("--tables nothing.c", "nothing.c"), ("--tones t.raw", "needs --suite"),
    ("--acks 6", "--acks"), ("table.txt", "--config")])
def test_bad_option_is_refused(tmp_path, arguments, words):
    assert words in campaign(tmp_path, *arguments.split(), status=2).stderr


def test_unwritable_folder_is_found_first(tmp_path):
    (tmp_path / "file").write_text("kept")
    assert "calls" not in campaign(tmp_path / "file/out", status=2).stderr
