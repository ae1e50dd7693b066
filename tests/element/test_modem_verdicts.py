"""What ecallmodem passes, withholds and fails. Every signal comes from support.modem."""
import numpy as np
import pytest

from support import modem, msd, peer
from support.modem import messages, play, silence

TABLES = modem.random_tables(7)
EXAMPLE = bytes.fromhex(msd.EXAMPLE_HEX)
NO_MSDS = {"zeros": bytes(140), "cut after 10 bytes": EXAMPLE[:10],
           "cut after the VIN": EXAMPLE[:20]}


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


def checks(result):
    return {check["name"]: check for check in result["checks"]}


def failed(result):
    return [name for name, check in checks(result).items() if check["binding"] and not check["ok"]]


def uplink(sending_s=2.6, sends=0):
    """The burst begins at 2.4 s, and a clean one decodes at 3.7 s."""
    pushing = np.tile(modem.message("send"), sends)
    return np.r_[pushing, np.zeros(19200 - len(pushing)), burst_of(EXAMPLE, sending_s)]


def downlink(*answer, after_s=6):
    """START from 1 s, and the answer from 4.2 s."""
    return np.r_[silence(1), messages(*["start"] * 5, *["nack"] * 3, *answer), silence(after_s)]


DECODED_S = pytest.approx(2.75, abs=0.1)
ACKS, HLACKS = ["ack"] * 5, [0] * 5
STOPS, ANSWER = "IVS sends on after the first acknowledgement", "PSAP's answer"
COUNT, REQUEST = "PSAP's ACKs or HLACKs in a row", "IVS's burst"
CALLS = {
    "ACK": (uplink(), downlink(*ACKS), "pass", []),
    "HLACK": (uplink(), downlink(*HLACKS), "pass", []),
    "both": (uplink(), downlink(*ACKS[1:], *HLACKS), "pass", []),
    "an IVS that needs five, on a long line": (uplink(4.5), downlink(*HLACKS), "pass", []),
    "an ACK lost on the way": (
        uplink(), np.r_[downlink("ack", after_s=0.4), messages("ack", "ack"), silence(6)],
        "pass", []),
    "a recording that begins with the burst": (
        uplink()[19000:], downlink(*ACKS)[19000 + 4000:], "pass", []),
    "a PSAP that falls silent": (uplink(4.8), downlink(), "fail", [ANSWER]),
    "a PSAP that only asks": (
        uplink(11), np.r_[silence(1), messages(*["start"] * 4), silence(9)], "fail", [ANSWER]),
    "a PSAP that takes an ACK back": (
        uplink(11), downlink("ack", *["nack"] * 20), "fail", [ANSWER]),
    "a PSAP that never makes a sound": (uplink(11), silence(14), "fail", [ANSWER]),
    "a PSAP with one ACK": (uplink(4.8), downlink("ack"), "fail", [COUNT]),
    "a PSAP with four ACKs": (uplink(), downlink(*ACKS[1:]), "fail", [COUNT]),
    "an IVS that ignores ACK": (uplink(11), downlink(*ACKS), "fail", [STOPS]),
    "an IVS that ignores HLACK": (uplink(5.4), downlink(*ACKS[1:], *HLACKS), "fail", [STOPS]),
    "an IVS that was not asked": (
        uplink(), np.r_[silence(3), downlink(*ACKS)[24000:]], "fail", [REQUEST]),
    "a dead second channel": (uplink(), silence(9), "info", []),
    "an end before the answer": (uplink(1.8), downlink(after_s=0), "invalid", []),
    "an end before the IVS stops": (uplink(2.6), downlink("ack", "ack", after_s=0), "invalid", []),
}


@pytest.mark.parametrize("name", CALLS)
def test_the_monitor_judges_each_side(tmp_path, rom, name):
    up, down, verdict, faults = CALLS[name]
    run = play(tmp_path, f"role=monitor {rom}", up, down)

    assert (run.result["verdict"], failed(run.result)) == (verdict, faults)
    assert run.payload.startswith(EXAMPLE)


@pytest.mark.parametrize("codec", ["gsm-fr ci-db=7", "amr-4.75 ci-db=4"])
@pytest.mark.parametrize("sending_s, verdict", [(3.8, "pass"), (11, "fail")])
def test_it_does_so_through_a_poor_network(tmp_path, rom, codec, sending_s, verdict):
    lines = [play(tmp_path, "role=monitor", np.r_[line, silence(1)],
                  before=f"ecallchannel codec={codec} direction={direction}").output
             for direction, line in (("uplink", uplink(sending_s)),
                                     ("downlink", downlink("nack", "nack", *ACKS, *HLACKS)))]

    assert play(tmp_path, f"role=monitor {rom}", *lines).result["verdict"] == verdict


def test_a_failure_stands_when_the_recording_ends_too_soon(tmp_path, rom):
    run = play(tmp_path, f"role=monitor {rom} expect-vin=ECALLEXAMPLE02021", uplink(1.8),
               downlink(after_s=0))

    assert (run.result["verdict"], failed(run.result)) == ("fail", ["VIN"])


@pytest.mark.parametrize("copies", [1, 2])
def test_an_uplink_alone_passes_unless_nothing_stopped_its_burst(tmp_path, rom, copies):
    stopped = play(tmp_path, f"role=monitor {rom}", *[uplink()] * copies).result
    endless = play(tmp_path, f"role=monitor {rom}", *[uplink(11)] * copies).result

    assert stopped["verdict"] == "pass" and "downlink-unheard" in modem.warning_codes(stopped)
    assert endless["verdict"] == "info" and "all eight versions" in endless["withheld"]


def timers(result):
    """Each timer's check, as its value and whether it holds."""
    found = {name[:2]: check for name, check in checks(result).items() if name[1].isdigit()}
    assert not any(check["binding"] for check in found.values())
    return {timer: (check.get("value"), check["ok"]) for timer, check in found.items()}


def test_the_timers_of_a_good_call_hold(tmp_path, rom):
    run = play(tmp_path, f"role=monitor {rom}", uplink(sends=5), downlink(*ACKS[1:], *HLACKS))

    assert timers(run.result) == {"T3": (2.0, True), "T5": (2.2, True), "T6": (1.6, True),
                                  "T7": (1.8, True), "T8": (DECODED_S, True)}


def test_timers_that_run_out_do_not_fail_the_call(tmp_path, rom):
    tight = "t5-s=2 t6-s=1.5 t7-s=1 t8-s=2"
    run = play(tmp_path, f"role=monitor {rom} {tight}", uplink(sends=6),
               downlink(*ACKS[1:], *HLACKS))

    assert run.result["verdict"] == "pass"
    assert timers(run.result) == {"T3": (2.4, False), "T5": (2.2, False), "T6": (1.6, False),
                                  "T7": (1.8, False), "T8": (DECODED_S, False)}


@pytest.mark.parametrize("pause_s, t6", [(2.4, (4.4, True)), (6, (None, False))])
def test_the_monitor_waits_for_an_hlack_as_long_as_t6(tmp_path, rom, pause_s, t6):
    run = play(tmp_path, f"role=monitor {rom}", uplink(),
               np.r_[downlink(*ACKS, after_s=pause_s), messages(*HLACKS)])

    assert run.result["verdict"] == "pass" and timers(run.result)["T6"] == t6


@pytest.mark.parametrize("sends, t3", [(5, (2.0, True)), (9, (3.6, False))])
def test_a_psap_can_withhold_start(tmp_path, rom, sends, t3):
    run = play(tmp_path, f"mode=push withhold=start {rom}",
               np.r_[messages(*["send"] * sends), silence(6)])

    assert not run.output.any()
    assert run.result["verdict"] == "info" and timers(run.result) == {"T3": t3}


def test_a_burst_without_start_then_fails(tmp_path, rom):
    run = play(tmp_path, f"withhold=start {rom}", uplink(sends=5))

    assert not run.output.any() and failed(run.result) == [REQUEST]


@pytest.mark.parametrize("t7_s, in_time", [(20, True), (26, False)])
def test_a_psap_can_withhold_ack(tmp_path, rom, t7_s, in_time):
    car = peer.Ivs(modem.channel_bits(EXAMPLE, TABLES), t7_s=t7_s)
    report, sent = peer.call(tmp_path, f"withhold=ack {rom}", car, t7_s + 9)
    (result,) = report["results"]

    assert not car.acknowledged and len(car.burst_samples) >= 2 and not sent[-8000:].any()
    assert result["verdict"] == "info" and result["details"]["msd"]["vin"] == "ECALLEXAMPLE02020"
    assert timers(result)["T7"] == (pytest.approx(t7_s - 0.4, abs=0.45), in_time)


@pytest.mark.parametrize("role, line, verdict", [
    ("monitor", messages("start"), "invalid"),
    ("monitor", np.r_[messages("start"), silence(9)], "invalid"),
    ("monitor", messages(*["start"] * 5), "invalid"),
    ("monitor", messages(*["start"] * 5, *["nack"] * 3), "invalid"),
    ("monitor", messages(*["start"] * 5, *["nack"] * 30), "invalid"),
    ("monitor", messages(*["start"] * 12), "fail"),
    ("monitor", messages(*["send"] * 5), "invalid"),
    ("monitor", np.r_[messages(*["send"] * 5), silence(4)], "fail"),
    ("psap", silence(0.4), "invalid"),
    ("psap", silence(5), "fail"),
    ("psap t8-s=1", silence(2), "fail"),
    ("ivs msd=00", np.r_[messages("start"), silence(0.1)], "invalid"),
    ("ivs msd=00", messages(*["start"] * 4, *["nack"] * 3), "invalid"),
    ("ivs msd=00", messages(*["start"] * 4, *["nack"] * 30), "fail"),
])
def test_a_call_that_ends_too_soon_to_tell_is_invalid(tmp_path, role, line, verdict):
    assert play(tmp_path, f"role={role}", line).result["verdict"] == verdict
