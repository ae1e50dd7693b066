"""When a campaign's clocks start, and when its PSAP may decode."""
import numpy as np
import pytest

from support import modem
from support.campaign import MSD, report, results, row, scripted
from support.launch import tool

TABLES = modem.random_tables(13)
DOWNLINK_FRAMES = (101 + 29 + 64 + 640) / 160


@pytest.fixture
def campaign(tmp_path):
    def run(*arguments):
        (tmp_path / "table.txt").write_text(row())
        return tool("campaign", "--config", "table.txt", "--out", ".", "--runs", "pull", "--tables",
                    modem.write_rom(tmp_path / "rom.c", TABLES), *arguments, cwd=tmp_path)
    return run


def told_hlack(tmp_path, campaign):
    campaign("--psap-command", "sh -c 'echo $ECALL_HLACK > told'")
    return int((tmp_path / "told").read_text())


def test_the_campaign_and_the_monitor_agree_on_ivs_pull_rtt(tmp_path, campaign):
    downlink = modem.messages(*["start"] * 5, *["nack"] * 2, *[told_hlack(tmp_path, campaign)] * 5)
    downlink.astype("<i2").tofile(tmp_path / "down.raw")
    campaign("--psap-command", scripted("0=play down.raw", f"135=msd {MSD}"))
    ours = results(tmp_path)["ivs-pull-rtt"]["value"]
    heard = modem.play(tmp_path, "role=monitor", downlink).result["details"]["ivs-pull-rtt-s"]

    # From the end of the third message to that of the ninth. A campaign counts both end frames.
    assert (heard, ours) == pytest.approx((2.4, 2.42))


@pytest.mark.parametrize("start, counted", [(25, 59 + int(DOWNLINK_FRAMES)), (66, 66)])
def test_a_start_that_a_program_tells_of_before_the_lock_counts_from_the_lock(tmp_path, campaign,
                                                                              start, counted):
    hlack = told_hlack(tmp_path, campaign)
    campaign("--ivs-command", scripted(f"{start}=start", "66=sound", f"200=hlack {hlack}"),
             "--psap-command", scripted("0=sound", f"150=msd {MSD}"))

    assert results(tmp_path)["ivs-pull-rtt"]["value"] == pytest.approx((201 - counted) * 0.02)


def test_the_reference_timing_does_not_flatter_an_ivs(tmp_path, campaign):
    burst = modem.burst(modem.channel_bits(bytes.fromhex(MSD), TABLES)[:2])
    np.r_[modem.silence(1.3), burst].astype("<i2").tofile(tmp_path / "up.raw")
    times = []
    for receiver in ("earliest", "reference"):
        campaign("--ivs-command", scripted("0=play up.raw"), "--receiver", receiver)
        times.append(results(tmp_path)["figure-of-merit"]["value"])
    last_symbol_s = 1.44 + (17 + 3 + 64 + 640) / 8000

    assert times[0] < last_symbol_s <= times[1] < last_symbol_s + 0.14
    assert report(tmp_path)["settings"]["receiver"] == "reference"


def test_the_journal_tells_the_receivers_apart(campaign):
    campaign()
    assert "Resuming" in campaign().stderr
    assert "Resuming" not in campaign("--receiver", "reference").stderr


@pytest.mark.parametrize("arguments", [["best"], ["reference", "--psap-command", "true"]])
def test_a_wrong_receiver_is_refused(campaign, arguments):
    done = campaign("--receiver", *arguments)

    assert done.returncode == 2 and "--receiver" in done.stderr
