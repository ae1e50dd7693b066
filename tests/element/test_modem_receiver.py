"""Bursts that a poor radio link has spoiled. They are made by support.modem."""
import numpy as np
import pytest
from scipy import signal

from support import BUILD, ROOT, modem
from support.launch import run
from support.modem import play, silence

TABLES = modem.random_tables(14)
PAYLOAD = modem.an_msd(15)
BITS = modem.channel_bits(PAYLOAD, TABLES)


@pytest.fixture
def psap(tmp_path):
    rom = modem.write_rom(tmp_path / "rom.c", TABLES)
    return lambda line, before="identity": play(
        tmp_path, f"role=monitor tables-location={rom}", np.r_[silence(0.5), line], before=before)


@pytest.mark.parametrize("codec", ["identity", "gsmenc ! gsmdec"])
@pytest.mark.parametrize("lag", [-264, -3, 3, 264])
def test_a_burst_leaves_the_side_lobe_that_it_began_on(psap, codec, lag):
    line = np.r_[silence(0.1), modem.burst(BITS[:3])]
    line[:2880] = 0
    line[800 + lag:][:2080] = -modem.sync_frame()
    heard = psap(line, codec)

    assert heard.payload == PAYLOAD and not heard.result["details"]["inverted"]
    assert heard.result["value"] < 2.3 and len(heard.named("burst")) == 1


@pytest.mark.parametrize("robust", [False, True])
def test_a_sync_frame_that_is_mostly_noise_is_found_with_the_first_fragment(psap, robust):
    line = modem.burst(BITS[:2], robust)
    noise = np.random.default_rng(1).normal(0, 5000, len(line))
    line[:180 if robust else 400] = noise[:180 if robust else 400]
    line[512:1750] = noise[512:1750]
    heard = psap(line)

    assert heard.payload == PAYLOAD and heard.result["details"]["versions"] == 1
    assert heard.named("burst")[0]["time-s"] == 0.5


def test_a_burst_without_its_sync_frame_is_not_joined_halfway(psap):
    assert not psap(modem.burst(BITS)[2080:], "ecallchannel codec=gsm-fr ci-db=7").named("burst")


def test_the_lowest_amr_mode_needs_little_more_than_one_version(psap):
    """A trained linear demodulator gets 0.56 bit from a channel bit here. Even a perfect code would
    then need 683 symbols, the last of which ends after 2.166 s."""
    call = np.r_[modem.burst(BITS[:2]), silence(2.0123)]
    heard = psap(np.tile(call, 8), "ecallchannel codec=amr-4.75")

    assert len(heard.results) == 8
    assert np.mean([result["value"] for result in heard.results]) < 2.166


@pytest.mark.parametrize("band_pass", [signal.ellip(4, 0.5, 40, [300, 3400], "band", fs=8000),
                                       signal.cheby1(4, 0.3, [200, 3400], "band", fs=8000)])
def test_a_filter_that_smears_the_pulses_costs_no_time(psap, band_pass):
    assert psap(signal.lfilter(*band_pass, modem.burst(BITS[:2])) / 2).result["value"] < 1.4


def test_the_refiner_can_be_trained(tmp_path):
    done = run(ROOT / "tests/train/refiner.py", "--examples", BUILD / "tests/train-examples",
               "--bursts", 6, "--epochs", 1, "--out", tmp_path / "weights.c")
    shipped = ROOT / "subprojects/inband/modem/weights.c"

    def count(path):
        return path.read_text().split("{")[1].count(",")

    assert done.returncode == 0 and count(tmp_path / "weights.c") == count(shipped)
