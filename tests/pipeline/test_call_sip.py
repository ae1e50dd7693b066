"""gst-ecall call and post-crash --recording, on captures of eCalls over SIP."""
import dataclasses
import json
import re
import struct

import numpy as np
import pytest
from gi.repository import GLib

from support import modem
from support.capture import IVS, PSAP, Packet, frames, g711, rtp, write
from support.jobs import record
from support.launch import tool
from support.msd import EXAMPLE, EXAMPLE_HEX, encode
from support.report import library
from support.signalling import ACK, CODECS, RECV_INFO, Dialog, control, over_tcp, sdp

UPDATE_HEX = encode({**EXAMPLE, "message-id": 2})
OTHER_HEX = encode({**EXAMPLE, "vin": "ECALLEXAMPLE02021"})
TABLES = modem.random_tables(3)
A = Dialog()
PLAIN_ANSWER = [sdp(PSAP, CODECS[:1])]
SIP = [A.invite(), *A.answer(), *A.update(0.5, UPDATE_HEX), *A.bye(1.5)]
BUSY = [A.invite(), *A.answer(parts=[ACK], status=486)]
LATER = [Packet(30, ("192.0.2.7", 53), ("192.0.2.8", 53), b"other traffic")]
ALL_PASS = dict.fromkeys(["invite", "msd", "call", "update", "answer"], "pass")


def voice(up=np.zeros(8000), down=np.zeros(8000), start_s=0.2, kind=8):
    return (rtp(frames(g711(up), kind=kind), IVS, PSAP, start_s)
            + rtp(frames(g711(down), kind=kind), PSAP, IVS, start_s))


def changed(packet, old, new):
    assert old in packet.payload
    return dataclasses.replace(packet, payload=packet.payload.replace(old, new))


def again(packet, *delays_s, **changes):
    return [dataclasses.replace(packet, time_s=packet.time_s + delay_s, **changes)
            for delay_s in delays_s]


class Read:
    def __init__(self, folder):
        self.report = json.loads((folder / "report.json").read_text())
        self.results = {result["test"]: result for result in reversed(self.report["results"])}
        self.verdicts = {test: "withheld" if "withheld" in result else result["verdict"]
                         for test, result in self.results.items()}
        self.msds = [result["details"]["msd-hex"] for result in self.report["results"]
                     if result["test"] == "msd" and "msd-hex" in result["details"]]
        self.ladder = [(event["direction"][:-4], event["text"])
                       for event in self.report.get("events", []) if event["event"] == "sip"]

    def warning(self, test, code):
        return next(each["message"] for each in self.results[test]["warnings"]
                    if each["code"] == code)

    def faults(self, test):
        return {check["name"].split(".")[0]: check.get("found")
                for check in self.results[test]["checks"] if not check["ok"]}


@pytest.fixture(scope="module")
def rom(tmp_path_factory):
    return f"tables-location={modem.write_rom(tmp_path_factory.mktemp('rom') / 'rom.c', TABLES)}"


@pytest.fixture
def read(tmp_path):
    def run(source, **properties):
        path = write(tmp_path / "c.pcap", source) if isinstance(source, list) else source
        library()[1].RecordedCall(location=str(path), out_dir=str(tmp_path), **properties).run(None)
        return Read(tmp_path)
    return run


@pytest.fixture
def crash(tmp_path):
    def run(packets, regulation="un", **properties):
        check = library()[1].PostCrash(
            recording_location=str(write(tmp_path / "c.pcap", packets)), out_dir=str(tmp_path),
            ask_items=False, **properties)
        check.set_item("vin", EXAMPLE["vin"])
        check.set_item("regulation", regulation)
        check.run(None)
        return Read(tmp_path)
    return run


def test_the_command_judges_both_ends(tmp_path):
    path = write(tmp_path / "c.pcap", SIP + voice())
    done = tool("call", path, "--out", tmp_path, "--require-complete")
    assert done.returncode == 0 and f"VIN: {EXAMPLE['vin']}" in done.stdout, done.stderr
    found = Read(tmp_path)
    assert found.verdicts == ALL_PASS and found.msds == [EXAMPLE_HEX, UPDATE_HEX]
    assert found.results["update"]["value"] == pytest.approx(0.25, abs=1e-4)
    assert [way for way, _ in found.ladder] == "up down up down up up down down up".split()
    assert [event["time-s"] for event in found.report["events"] if event["event"] == "rtp"] == (
        pytest.approx([0.2, 0.2], abs=1e-4))
    assert "200 OK, MSD received" in (tmp_path / "report.html").read_text()


def test_the_commands_leeway(tmp_path):
    old = encode({**EXAMPLE, "version": 2})
    path = write(tmp_path / "c.pcap", [A.invite(msd=old, offer=sdp(IVS, CODECS[:1])), *A.answer(),
                                       *again(A.bye(20)[0], 0, 0.5), *LATER])
    assert tool("call", path, "--out", tmp_path).returncode == 1
    found = Read(tmp_path)
    assert [set(found.faults(test)) for test in ("invite", "msd", "call")] == [
        {"11"}, {"8"}, {"19"}]
    assert tool("call", path, "--behind-gateway", "--lowest-msd-version", 2, "--timeout-s",
                11).returncode == 0
    assert "0.1 to 30" in tool("call", path, "--timeout-s", 0).stderr


def test_the_truth_holds_for_an_msd_in_sip(read):
    assert read(BUSY, modem=f"expect-vin={EXAMPLE['vin']}").verdicts["msd"] == "pass"
    found = read(BUSY, modem="expect-vin=ECALLEXAMPLE02021 expect-latitude=1 expect-longitude=1 "
                             "expect-time=2026-01-01T00:00:00Z")
    assert set(found.faults("msd")) == {"VIN", "Position error", "Time stamp error"}
    with pytest.raises(GLib.Error, match="expect-vin"):
        read(BUSY, modem="expect-vin=short")


def test_a_refusal_with_an_ack_and_a_trace_of_sip_alone(read):
    found = read(BUSY)
    assert set(found.verdicts.values()) == {"pass", "info"}
    assert found.results["answer"]["details"]["ack"] == "true"
    assert read(SIP + LATER).verdicts == {**ALL_PASS, "call": "withheld"}
    wrong = control('<ack received="true" ref="m9@ivs.invalid"/>')
    assert set(read([A.invite(), *A.answer(parts=[wrong], status=486)]).faults("answer")) == {"22"}


@pytest.mark.parametrize("codec, profile, name", [
    ("98 EVS/16000", "RTP/AVP", "EVS"), ("98 AMR/8000", "RTP/SAVP", "SRTP")])
def test_audio_that_cannot_be_decoded(read, codec, profile, name):
    found = read([A.invite(offer=sdp(IVS, [codec, CODECS[1]], profile)),
                  *A.answer(parts=[sdp(PSAP, [codec], profile), ACK]), *SIP[3:], *voice(kind=98)])
    assert found.verdicts == ALL_PASS and name in found.results["call"]["details"]["codec"]
    assert "not listened for" in found.warning("call", "audio-not-read")
    assert not any(check["name"].startswith("13.") for check in found.results["call"]["checks"])


def test_rtp_that_is_one_way_or_not_as_agreed_passes_nothing(read):
    for packets in voice()[:50], voice()[50:], voice(kind=0):
        assert read(SIP + packets + LATER).verdicts == {**ALL_PASS, "call": "withheld"}


HOP = ("198.51.100.1", 5060), ("198.51.100.2", 5060)
SAME_TAGS = Dialog(tags="11")


@pytest.mark.parametrize("packets", [
    over_tcp(SIP, 97), SIP + [copy for packet in SIP for copy in again(packet, 0.5, 1.5)],
    SIP + [copy for packet in SIP for copy in again(packet, 0.01, source=HOP[0], target=HOP[1])],
    [dataclasses.replace(packet, source=HOP[0], target=HOP[0]) for packet in SIP],
    [SAME_TAGS.invite(), *SAME_TAGS.answer(), *SAME_TAGS.update(0.5, UPDATE_HEX),
     *SAME_TAGS.bye(1.5)],
], ids=["split tcp", "repeats", "two hops", "one address", "one tag"])
def test_each_message_counts_once_and_for_its_sender(read, packets):
    found = read(packets + voice())
    assert found.verdicts == ALL_PASS and found.msds == [EXAMPLE_HEX, UPDATE_HEX]
    assert len(found.ladder) == len(SIP)
    assert found.results["invite"]["details"]["transport"] == ("TCP" if packets[0].tcp else "UDP")


@pytest.mark.parametrize("status", [401, 407])
def test_the_request_after_a_challenge_is_the_one_judged(read, status):
    challenged = [A.invite(-1, msd=OTHER_HEX), *A.answer(-0.9, parts=[], status=status)]
    found = read([*challenged, A.invite(0, 2), *A.answer(0.1, 2), *SIP[3:-1], *voice(),
                  A.reply(1.55, "psap", 12, "BYE", status=status),
                  A.ask(1.6, "psap", 13, "BYE"), A.reply(1.7, "psap", 13, "BYE")])
    assert found.verdicts == ALL_PASS and found.msds == [EXAMPLE_HEX, UPDATE_HEX]
    assert found.ladder[1] == ("down", f"{status} No")
    assert read(challenged).verdicts["answer"] == "withheld"


def test_a_proxy_that_tries_a_second_psap(read):
    assert read(SIP + voice() + A.answer(0.02, parts=[], status=503)).verdicts == ALL_PASS


def test_a_call_back(read):
    back = Dialog("b", "sip:psap@psap.invalid")
    invite = back.ask(0, "psap", 1, "INVITE", sdp(PSAP),
                      headers=["Priority: psap-callback", RECV_INFO])
    rest = [back.reply(0.1, "psap", 1, "INVITE", sdp(IVS), headers=[RECV_INFO]),
            back.ask(0.15, "psap", 1, "ACK"), *back.update(0.5, UPDATE_HEX), *back.bye(1.5)]
    for first in invite, changed(invite, b"psap-callback", b"normal"):
        found = read([first, *rest, *voice()])
        assert found.verdicts == dict.fromkeys(["msd", "call", "update", "answer"], "pass")
        assert found.ladder[0] == ("down", "INVITE") and found.msds == [UPDATE_HEX]
    assert "486" in read([invite, back.reply(1, "psap", 1, "INVITE", status=486)]).faults(
        "call")["19"]
    for cancel_s, verdict in (2, "withheld"), (9, "fail"):
        assert read([invite, back.ask(cancel_s, "psap", 1, "CANCEL"),
                     back.reply(cancel_s + 0.1, "psap", 1, "CANCEL"),
                     back.reply(cancel_s + 0.1, "psap", 1, "INVITE", status=487),
                     *LATER]).verdicts["call"] == verdict


@pytest.mark.parametrize("packets", [
    *(SIP[:count] for count in (1, 2, 4, 5)),
    *(SIP[:index] + SIP[index + 1:] + LATER for index in (0, 1, 2, 3, 4, 5, 6, 8)),
    *([packet for packet in SIP if packet.source[0] == host] + LATER for host in (IVS[0], PSAP[0])),
    over_tcp(SIP, 2000)[:4] + over_tcp(SIP, 2000)[5:] + LATER,
])
def test_what_the_capture_lacks_neither_fails_nor_passes(read, packets):
    """The SIP stops with the last packet given, so the RTP ends there too."""
    found = read(packets + [packet for packet in voice() if packet.time_s < packets[-1].time_s])
    assert "withheld" in found.verdicts.values()
    assert not {"fail", "invalid"} & set(found.verdicts.values())


def test_an_answer_that_was_waited_for_in_vain_is_a_fault(read):
    no_ack = [SIP[0], *again(SIP[1], 0, 0.5, 1.5), *voice(), *LATER]
    assert read(no_ack).faults("call") == {"12": "no ACK within 5 s"}
    assert set(read([*SIP[:5], *A.bye(9), *voice()]).faults("update")) == {"14"}


@pytest.mark.parametrize("kept_bytes", [250, 820])
def test_a_snapshot_length_that_cuts_the_invite(tmp_path, read, kept_bytes):
    whole = write(tmp_path / "c.pcap", SIP + voice()).read_bytes()
    size, = struct.unpack_from("<I", whole, 32)
    assert kept_bytes < size - 20
    (tmp_path / "c.pcap").write_bytes(whole[:32] + struct.pack("<I", kept_bytes)
                                      + whole[36:40 + kept_bytes] + whole[40 + size:])
    found = read(tmp_path / "c.pcap")
    assert "whole packets" in found.results["invite"]["withheld"] and found.msds == [UPDATE_HEX]
    assert "fail" not in found.verdicts.values() and found.verdicts["answer"] != "pass"


def test_a_psap_is_not_failed_for_an_msd_that_a_proxy_dropped(read):
    answered = [A.invite(), *A.answer(parts=PLAIN_ANSWER)]
    assert read(answered).verdicts["answer"] == "fail"
    passed_on = again(A.invite(msd=None), 0.01, source=HOP[0], target=HOP[1])
    assert "proxy" in read(answered + passed_on).results["answer"]["reason"]


def test_ecalls_without_rtp_come_last_and_are_never_passed_over(tmp_path, read):
    refused = [A.invite(-2, msd=OTHER_HEX), *A.answer(-1.9, parts=[ACK], status=486)]
    path = write(tmp_path / "day.pcap",
                 [*refused, A.invite(0, 2), *A.answer(0.1, 2), *SIP[3:], *voice()])
    job = library()[1].RecordedCall(location=str(path), out_dir=str(tmp_path))
    assert ["no RTP" in line for line in job.list_calls()] == [False, True]
    notices = record(job, "notice")
    job.run(None)
    assert Read(tmp_path).verdicts == ALL_PASS and "only the first" in notices[0][0]
    assert "Not judged: 1 more eCall" in Read(tmp_path).report["notes"]["Call"]
    assert read(path, call=2).msds == [OTHER_HEX]
    with pytest.raises(GLib.Error, match="it has 2 calls"):
        read(BUSY + [copy for packet in BUSY for copy in again(packet, 100)])


def test_a_scripted_unit_that_sends_the_same_messages_twice(tmp_path):
    """The RTP of both calls is read as one, and the second INVITE must not vanish in it."""
    later = rtp(frames(g711(np.zeros(8000))), start_s=10.2, ssrc=2)
    path = write(tmp_path / "c.pcap", [*SIP, *voice(), *later,
                                       *(copy for packet in SIP for copy in again(packet, 10))])
    lines = library()[1].RecordedCall.new(str(path)).list_calls()
    assert [line[:9] for line in lines] == ["at 0.2 s ", "at 10.0 s"]


def test_a_plain_call_has_no_checklist(read):
    plain = Dialog(uri="sip:112@psap.invalid")
    packets = [plain.invite(msd=None), *plain.answer(parts=PLAIN_ANSWER), *plain.bye(1.5)]
    assert read(packets + voice()).verdicts == {"signal": "invalid"}
    with pytest.raises(GLib.Error, match="no RTP audio among its 5 packets"):
        read(packets)


def fall_back(hexadecimal, parts=PLAIN_ANSWER):
    """The first START is at 0.7 s of the call, and the burst at 2.3 s."""
    burst = modem.burst(modem.channel_bits(bytes.fromhex(hexadecimal), TABLES)[:3])
    messages = modem.messages(*["start"] * 5, *["nack"] * 7, *["ack"] * 5)
    return A.answer(parts=parts) + voice(*(
        np.pad(part, (start, 72000))[:72000] for part, start in ((burst, 16800), (messages, 4000))))


def test_the_fall_back_is_on_the_same_time_axis(read, rom):
    found = read([A.invite(), *fall_back(EXAMPLE_HEX)], modem=rom)
    assert found.report["results"][0]["test"] == "transfer"
    assert (found.verdicts["transfer"], found.verdicts["inband"]) == ("pass", "pass")
    first = {event["event"]: event["time-s"] for event in reversed(found.report["events"])}
    assert [first[kind] for kind in ("sip", "rtp", "start", "burst")] == pytest.approx(
        [0, 0.2, 0.7, 2.3], abs=0.002)


@pytest.mark.parametrize("ack, verdict", [
    (None, "info"), ('received="false" ref="m1@ivs.invalid"', "info"),
    ('received="true" ref="m9@ivs.invalid"', "fail")])
def test_a_psap_may_choose_the_modem_but_not_garble_its_ack(read, rom, ack, verdict):
    parts = PLAIN_ANSWER + ([control(f"<ack {ack}/>")] if ack else [])
    found = read([A.invite(), *fall_back(EXAMPLE_HEX, parts)], modem=rom)
    assert found.verdicts["answer"] == verdict
    if verdict == "info":
        assert found.warning("answer", "psap-inband") and found.report["verdict"] == "pass"


@pytest.mark.parametrize("starts, pause_s, lacks_uplink, verdict", [
    (52, 0, False, "fail"), (52, 0, True, "withheld"), (5, 17, False, "withheld")])
def test_a_unit_that_does_not_fall_back(read, starts, pause_s, lacks_uplink, verdict):
    """52 STARTs last 20.8 s."""
    down = np.r_[modem.messages(*["start"] * starts), np.zeros(8000 * pause_s),
                 modem.messages(*["start"] * 5 * (pause_s > 0) or ["start"])]
    packets = [packet for packet in voice(0 * down, down)
               if not (lacks_uplink and packet.source == IVS and 5 < packet.time_s < 9)]
    found = read([A.invite(), *A.answer(parts=PLAIN_ANSWER), *packets])
    assert found.verdicts["inband"] == verdict


def test_each_shared_invite(read, shared):
    paths = sorted((shared / "sip").glob("invite-*.sip"))
    assert len(paths) > 20
    for path in paths:
        name = path.stem.removeprefix("invite-")
        packets = [Packet(0, *HOP, path.read_bytes())]
        found = read(over_tcp(packets, 211) if name in ("bad-no-length", "large-4k") else packets)
        assert ("fail" in found.verdicts.values()) == name.startswith(("bad", "base64")), name
        if not name.startswith("bad"):
            sent = re.search(rb"\r\n\r\n(\x03\x24.*?)\r\n--", path.read_bytes(), re.S)
            assert found.msds == [sent[1].hex().upper() if sent else EXAMPLE_HEX], name


def test_post_crash_takes_the_msd_and_only_warns_of_the_checklist(crash):
    found = crash([changed(SIP[0], b"Recv-Info", b"Subject"), *SIP[1:]])
    assert (found.verdicts["msd"], found.verdicts["vin"]) == ("pass", "pass")
    assert "10. Recv-Info" in found.warning("msd", "sip-checklist")
    assert {result["element"] for result in found.report["results"]} == {"post-crash"}
    assert not crash(SIP).results["msd"]["warnings"]
    assert crash([A.invite(msd=OTHER_HEX)]).verdicts["vin"] == "fail"
    assert crash([A.invite(msd="0324")]).verdicts["msd"] == "fail"
    assert crash(BUSY, modem="expect-vin=ECALLEXAMPLE02021").verdicts["msd"] == "fail"


def test_post_crash_and_the_fall_back(crash, rom):
    found = crash([A.invite(msd="0324"), *fall_back(EXAMPLE_HEX)], modem=rom)
    assert (found.verdicts["msd"], found.verdicts["vin"]) == ("pass", "pass")
    assert "7. MSD" in found.warning("msd", "sip-checklist")
    found = crash([A.invite(msd=OTHER_HEX), *fall_back(EXAMPLE_HEX)], "eu", modem=rom)
    assert found.verdicts["vin"] == "fail"
    down = modem.messages(*["start"] * 10)
    found = crash([A.invite(), *A.answer(parts=PLAIN_ANSWER), *voice(0 * down, down)])
    assert "transfer" not in found.verdicts and "SIP did" in found.warning("msd", "transfer-failed")
