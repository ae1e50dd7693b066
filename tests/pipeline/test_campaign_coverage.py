"""Which rows of a campaign's table the standard's limits apply to."""
import numpy as np
import pytest

from support.campaign import report, results, row, table, warnings, write_pattern
from support.launch import tool

HARSH = {"codec": "FR_AMR 4.75", "up": "ci=1", "down": "ci=1"}


def campaign(folder, rows):
    (folder / "table.txt").write_text("".join(row(n, **each) for n, each in enumerate(rows)))
    done = tool("campaign", "--config", folder / "table.txt", "--runs", "pull", "--out", folder)
    assert done.returncode == 0 and "INCOMPLETE" in done.stdout, done.stdout + done.stderr
    return results(folder)


def standard(folder):
    return [result["details"]["standard"] for result in report(folder)["results"]
            if result["test"] == "condition"]


def test_easy_extra_rows_change_no_figure(tmp_path):
    own = [HARSH, {"codec": "GSM_FR 13.0"}]
    alone = campaign(tmp_path, own)
    mixed = campaign(tmp_path, [*own, {"codec": "FR_AMR 4.75"}, {"up": "ci=30", "down": "ci=30"},
                                {"up": "ci=7", "down": "error-free"}])
    assert standard(tmp_path) == [True, True, False, False, False]
    for test in set(alone) - {"condition"}:
        assert (mixed[test]["value"], mixed[test]["checks"]) == (
            alone[test]["value"], alone[test]["checks"])
    assert mixed["extra-rows"]["value"] == pytest.approx(
        np.mean([float(line[12]) for line in table(tmp_path / "results.txt")[2:]]))


def test_a_harsh_extra_row_fails_no_requirement(tmp_path):
    found = campaign(tmp_path, [{"up": "ci=7.0", "down": "ci=7,0"}, {"up": "loss=1"}])
    assert standard(tmp_path) == [True, False]
    assert found["failures"]["value"] == found["hlack"]["value"] == 0
    assert found["figure-of-merit"]["value"] < 2.9
    assert [(check["value"], check["binding"]) for check in found["extra-rows"]["checks"]] == [
        (1, False), (0, False)]


def patterns(folder, name, share):
    """GSM full rate with that share of wrong bits."""
    flips = np.argwhere(np.random.default_rng(1).random((400, 260)) < share)
    write_pattern(folder / name, "gsm", 400, flips=flips)
    return {"up": name, "down": name}


def test_pattern_files_count_only_where_their_errors_fit(tmp_path):
    # GSM full rate has four conditions by C/I, from 7 to 16 dB, and one by RSSI.
    fitting = [patterns(tmp_path, f"{share}.ep", share) for share in (0.003, 0.02, 0.006, 0.01)]
    campaign(tmp_path, [*fitting, patterns(tmp_path, "rssi.ep", 1e-4)])
    assert standard(tmp_path) == [True] * 5

    found = campaign(tmp_path, [patterns(tmp_path, f"{n}.ep", 1e-4) for n in range(5)])
    assert sum(standard(tmp_path)) == 1
    assert "of 4 conditions" in warnings(found["figure-of-merit"])["unfit-patterns"]


def test_errors_that_no_call_meets_do_not_count(tmp_path):
    for name in "ab":
        write_pattern(tmp_path / name, "gsm", 1000, dict.fromkeys(range(960, 1000), 0x20), [(0, 9)])
    campaign(tmp_path, [{"up": name, "down": name} for name in "ab"])
    assert sum(standard(tmp_path)) == 1, "only as RSSI"
