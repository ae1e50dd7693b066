"""What ecallmodem passes, withholds and fails. Every signal comes from support.modem."""
import numpy as np
import pytest

from support import modem, msd
from support.modem import messages, play, silence

TABLES = modem.random_tables(7)
EXAMPLE = bytes.fromhex(msd.EXAMPLE_HEX)
NO_MSDS = {"zeros": bytes(140), "cut after 10 bytes": EXAMPLE[:10],
           "cut after the VIN": EXAMPLE[:20], "bits reversed": modem.reverse_bits(EXAMPLE)}


@pytest.fixture
def rom(tmp_path):
    return f"tables-location={modem.write_rom(tmp_path / 'rom.c', TABLES)}"


def burst_of(payload, seconds=2.6):
    return modem.burst(modem.channel_bits(payload, TABLES))[:round(seconds * modem.RATE)]


@pytest.mark.parametrize("role", ["psap", "monitor"])
@pytest.mark.parametrize("name", NO_MSDS)
def test_bytes_that_are_no_msd_do_not_pass(tmp_path, rom, role, name):
    line = np.r_[burst_of(NO_MSDS[name]), silence(4)]
    lone = play(tmp_path, f"role={role} {rom}", line).result
    expecting = play(tmp_path, f"role={role} {rom} expect-vin=ECALLEXAMPLE02020", line).result

    assert lone["verdict"] == "info" and "not an MSD" in lone["withheld"]
    assert bytes.fromhex(lone["details"]["msd-hex"]) == NO_MSDS[name].ljust(140, b"\0")
    assert expecting["verdict"] == "fail"


def test_an_msd_without_a_position_passes(tmp_path, rom):
    fields = {**msd.EXAMPLE, "latitude-mas": 2**31 - 1, "longitude-mas": 2**31 - 1, "timestamp": 0}
    run = play(tmp_path, f"confirm=valid {rom}",
               np.r_[burst_of(bytes.fromhex(msd.encode(fields))), silence(4)])

    assert run.result["verdict"] == "pass" and run.result["details"]["hlack"] == 0


@pytest.mark.parametrize("confirm, payload, answer", [
    ("valid", EXAMPLE, [0] * 5), ("always", bytes(140), [0] * 5),
    ("valid", bytes(140), ["ack"] * 5), ("valid", EXAMPLE[:10], ["ack"] * 5)])
def test_confirm_valid_keeps_the_hlack_for_an_msd(tmp_path, rom, confirm, payload, answer):
    run = play(tmp_path, f"confirm={confirm} acks-before-hlack=0 {rom}",
               np.r_[burst_of(payload), silence(4)])

    assert np.array_equal(run.output[4 * 3200:10 * 3200], np.r_[messages(*answer), silence(0.4)])
    assert ("hlack" in run.result["details"]) == (0 in answer)
