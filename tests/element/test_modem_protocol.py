"""The state machines of TS 26.267, against signals and an IVS that are not the product's."""
import numpy as np
import pytest

from support import modem, peer
from support.modem import messages, play, silence, spoiled

TABLES = modem.random_tables(8)
PAYLOAD = modem.an_msd(9)
BITS = modem.channel_bits(PAYLOAD, TABLES)
BURST = modem.burst(BITS)
ASKED = messages(*["start"] * 3, "nack")


@pytest.fixture
def rom(tmp_path):
    return f"tables-location={modem.write_rom(tmp_path / 'rom.c', TABLES)}"


@pytest.fixture
def ivs(tmp_path, rom):
    """Plays a downlink to our IVS."""
    return lambda *parts: play(tmp_path, f"role=ivs msd={PAYLOAD.hex()} {rom}", np.r_[parts])


def burst_times(output):
    """When each fast burst begins, in seconds."""
    tone = modem.sync_frame()[:512].astype(np.int16).tobytes()
    sent, found = output.tobytes(), [-1]
    while (place := sent.find(tone, found[-1] + 1024 * (len(found) > 1) + 1)) >= 0:
        found.append(place)
    return pytest.approx([place / 2 / modem.RATE for place in found[1:]], abs=0.03)


def stop_time(output):
    """When the sound ends. A burst has pauses of up to 0.09 s."""
    return pytest.approx(np.flatnonzero(output)[-1] / modem.RATE, abs=0.1)


def test_an_ivs_stops_after_eight_missed_preambles(ivs):
    run = ivs(ASKED, silence(10))

    assert stop_time(run.output) == 1.6 + 8 * 0.4 and len(run.named("sync-lost")) == 1


@pytest.mark.parametrize("shift", [-480, 0, 480])
def test_it_goes_on_after_seven_even_if_the_timing_has_moved(ivs, shift):
    run = ivs(ASKED, np.zeros(7 * 3200 + shift), messages("ack", "ack"), silence(2))

    assert stop_time(run.output) == 5.2 + shift / 8000 and run.result["verdict"] == "pass"


def test_a_preamble_without_its_codeword_is_not_missed(ivs):
    bare = np.r_[modem.sync_frame(raised=True), np.zeros(1120)]

    assert stop_time(ivs(ASKED, np.tile(bare, 12), messages("ack", "ack")).output) == 7.2


def test_after_losing_the_lock_it_needs_three_starts_again(ivs):
    run = ivs(ASKED, silence(4), messages(*["ack"] * 5, "start"), silence(1))
    again = ivs(ASKED, silence(4), messages(*["start"] * 3), silence(1))

    assert burst_times(run.output) == [1.2, 8.0] and run.result["verdict"] != "pass"
    assert burst_times(again.output) == [1.2, 6.8]


def test_unreliable_acks_do_not_end_the_burst(ivs):
    run = ivs(ASKED, *[spoiled("ack")] * 4, messages("nack", "nack", "ack", "ack"), silence(2))

    assert len(run.named("ack")) == 6 and stop_time(run.output) == 4.8


def test_an_unreliable_message_does_not_part_two_acks(ivs):
    run = ivs(ASKED, messages("ack"), spoiled("nack"), messages("ack"), silence(2))

    assert stop_time(run.output) == 2.8


@pytest.mark.parametrize("nack, robust", [(modem.message("nack"), True), (spoiled("nack"), False)])
def test_only_reliable_nacks_count_towards_the_robust_mode(ivs, nack, robust):
    output = ivs(ASKED, np.tile(nack, 10), messages(*["start"] * 3), silence(1)).output

    assert (modem.sync_frame(800).astype(np.int16).tobytes() in output.tobytes()) == robust


def test_an_unreliable_start_counts_after_six_from_the_lock_on(ivs):
    assert burst_times(ivs(np.tile(spoiled("start"), 10), silence(1)).output) == [3.6]


@pytest.mark.parametrize("answer", [["ack"] * 5, ["ack"] * 4 + [0] * 5])
@pytest.mark.parametrize("pause_s", [0, 2])
def test_one_start_after_an_acknowledgement_begins_a_burst(ivs, answer, pause_s):
    run = ivs(ASKED, messages(*answer), silence(pause_s), messages("start", "nack", *answer))

    assert burst_times(run.output) == [1.2, 2 + 0.4 * len(answer) + pause_s]
    assert [result["verdict"] for result in run.results] == ["pass", "pass"]


@pytest.mark.parametrize("starts, bursts", [(5, [1.2]), (6, [1.2, 2.41])])
def test_our_ivs_has_no_grace_for_late_starts(ivs, starts, bursts):
    assert burst_times(ivs(messages(*["start"] * starts, "nack", "nack")).output) == bursts


@pytest.mark.parametrize("round_trip_s, sends", [
    (0.1, 0), (0.38, 0), (0.45, 0), (0.5, 5), (0.6, 0), (0.6, 5), (0.7, 0)])
def test_an_ivs_without_grace_needs_one_burst(tmp_path, rom, round_trip_s, sends):
    car = peer.Ivs(BITS, sends)
    mode = "push" if sends else "pull"
    report, _ = peer.call(tmp_path, f"{rom} mode={mode}", car, 7, round_trip_s)

    assert len(car.burst_samples) == 1 and car.acknowledged
    assert [result["verdict"] for result in report["results"]] == ["pass"]


@pytest.mark.parametrize("round_trip_s", [0.8, 1.5])
def test_on_a_longer_line_it_restarts_and_still_gets_through(tmp_path, rom, round_trip_s):
    car = peer.Ivs(BITS)
    report, _ = peer.call(tmp_path, rom, car, 9, round_trip_s)

    assert len(car.burst_samples) == 2 and car.acknowledged
    assert bytes.fromhex(report["results"][0]["details"]["msd-hex"]) == PAYLOAD


def echoing_calls(delays_ms, level_db):
    """Calls of 8 s. The IVS is slow to stop, so the echo of ACK and HLACK lies under its burst."""
    downlink = np.r_[messages(*["start"] * 4, *["nack"] * 3, *["ack"] * 4, *[0] * 5), silence(1.6)]
    uplink = np.r_[silence(1.4), BURST[:round(3.4 * 8000)], silence(3.2)]
    return (np.concatenate([uplink + 10 ** (level_db / 20) * np.roll(downlink, 8 * delay_ms)
                            for delay_ms in delays_ms]), np.tile(downlink, len(delays_ms)))


@pytest.mark.parametrize("role, channels", [("psap", 1), ("monitor", 1), ("monitor", 2)])
def test_the_psaps_echo_makes_no_second_transfer(tmp_path, rom, role, channels):
    delays_ms = range(5, 400, 10)
    run = play(tmp_path, f"role={role} mode=push {rom}", *echoing_calls(delays_ms, -10)[:channels])

    assert 165 in delays_ms and len(run.named("burst")) == len(run.named("msd")) == len(delays_ms)
    assert [result["verdict"] for result in run.results] == ["pass"] * len(delays_ms)


def test_a_loud_echo_is_not_taken_for_an_ivs_that_goes_on(tmp_path, rom):
    run = play(tmp_path, f"role=monitor {rom}", *echoing_calls(range(5, 400, 40), -2))

    assert [result["verdict"] for result in run.results] == ["pass"] * 10


def test_a_psap_does_not_listen_while_it_acknowledges(tmp_path, rom):
    run = play(tmp_path, rom, np.r_[BURST[:12640], silence(0.5), BURST[:12640], silence(3)])

    assert len(run.named("burst")) == 1 and run.result["verdict"] == "pass"


@pytest.mark.parametrize("robust, last_symbol_s", [(False, 1.44), (True, 2.44)])
def test_the_reference_timing_waits_for_the_end_of_version_0(tmp_path, rom, robust, last_symbol_s):
    line = modem.burst(BITS[:2], robust)

    assert play(tmp_path, rom, line).result["value"] < last_symbol_s
    assert last_symbol_s <= play(tmp_path, f"receiver=reference {rom}",
                                 line).result["value"] <= last_symbol_s + 0.14


def test_after_that_it_decodes_only_at_the_end_of_a_field(tmp_path, rom):
    line = BURST.copy()
    line[2240:3640] = 0
    field_ends_s = (2080 + 10560 + np.array([2560, 5920, 9440])) / 8000
    early, late = (play(tmp_path, f"receiver={receiver} {rom}", line).result["value"]
                   for receiver in ("earliest", "reference"))

    assert 1.6 < early < late
    assert 0 <= late - field_ends_s[field_ends_s <= late].max() <= 0.12
