"""ecallsip's voice: its codecs against GStreamer's own, its buffer, its fall-back, its sockets."""
import os
import socket
import struct
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from support import capture, sip, sipnetwork
from support.launch import gstreamer, launch
from support.sip import MSD, Far, outcome, psap, results


class Element:
    """An ecallsip in this process, whose input is a tone and whose output is kept."""

    def __init__(self, properties, rate=8000, tone="freq=1020 volume=0.25"):
        self.gst = gstreamer()
        self.pipeline = self.gst.parse_launch(
            f"audiotestsrc {tone} ! audio/x-raw,rate={rate} ! ecallsip name=sip {properties} "
            "! appsink name=out")
        self.sip = self.pipeline.get_by_name("sip")
        self.pipeline.set_state(self.gst.State.PLAYING)
        self.pipeline.get_state(self.gst.CLOCK_TIME_NONE)
        host, port = self.sip.props.address.split(":")
        self.address = host, int(port)

    def call(self, field):
        status = self.sip.props.call
        return status.get_value(field)

    def wait(self, field, value):
        deadline = time.monotonic() + sip.PATIENCE_S
        while self.call(field) != value:
            assert time.monotonic() < deadline, self.sip.props.call.to_string()
            time.sleep(0.005)

    def heard(self):
        """From the start until now, and 0.1 s more."""
        until = self.pipeline.get_clock().get_time() - self.pipeline.get_base_time() + 10**8
        data, sink = b"", self.pipeline.get_by_name("out")
        while (buffer := sink.emit("pull-sample").get_buffer()).pts < until:
            data += buffer.extract_dup(0, buffer.get_size())
        return np.frombuffer(data, np.int16) / 32768

    def __enter__(self):
        return self

    def __exit__(self, *unused):
        self.pipeline.set_state(self.gst.State.NULL)


def tone_db(samples, rate, frequency):
    """Re a sine of amplitude 0.25."""
    window = np.hanning(len(samples))
    phases = 2 * np.pi * frequency / rate * np.arange(len(samples))
    found = np.sum(window * samples * np.exp(-1j * phases))
    return 20 * np.log10(abs(found) * 2 / window.sum() / 0.25 + 1e-9)


FORMATS = {"pcmu": (0, ""), "pcma": (8, ""), **{
    f"amr{'-wb' * wide}-{'aligned' if aligned else 'efficient'}": (
        100, f"a=rtpmap:100 {'AMR-WB/16000' if wide else 'AMR/8000'}\r\n"
        + "a=fmtp:100 octet-align=1\r\n" * aligned) for wide in (0, 1) for aligned in (0, 1)}}


def decode(folder, name, payloads):
    """By GStreamer's decoders, with RFC 4867's packing undone here."""
    wide = "wb" in name
    if "efficient" in name:
        bits = [np.unpackbits(np.frombuffer(payload, np.uint8)) for payload in payloads]
        payloads = [b"\0" + np.packbits(each[4:10]).tobytes()
                    + np.packbits(each[10:10 + (253 if wide else 244)]).tobytes() for each in bits]
    if "amr" in name:
        data = (b"#!AMR-WB\n" if wide else b"#!AMR\n") + b"".join(each[1:] for each in payloads)
        decoder = f"amrparse ! amr{'wb' if wide else 'nb'}dec"
    else:
        law = "mulaw" if name == "pcmu" else "alaw"
        data, decoder = b"".join(payloads), f"audio/x-{law},rate=8000,channels=1 ! {law}dec"
    (folder / "coded").write_bytes(data)
    assert launch(f"filesrc location=coded ! {decoder} ! filesink location=plain",
                  cwd=folder).returncode == 0
    return np.fromfile(folder / "plain", np.int16) / 32768


@pytest.mark.parametrize("name, rate", [
    *((name, 16000 if "wb" in name else 8000) for name in FORMATS),
    ("pcma", 16000), ("amr-wb-efficient", 8000)])
def test_a_tone_passes_each_codec_both_ways(tmp_path, name, rate):
    wide, (kind, attributes) = "wb" in name, FORMATS[name]
    codec_rate = 16000 if wide else 8000
    tone = 8192 * np.sin(2 * np.pi * 700 / codec_rate * np.arange(codec_rate * 2 // 5))
    if "amr" in name:
        stored = capture.amr(tmp_path, tone, "voamrwbenc band-mode=2" if wide else "amrnbenc", wide)
        payloads = [capture.amr_payload([frame], "aligned" in name, wide) for frame in stored]
    else:
        codes = capture.g711(tone, "ULAW" if name == "pcmu" else "ALAW")
        payloads = [codes[at:at + 160] for at in range(0, len(codes), 160)]
    with Element("listen=127.0.0.1:0 jitter-buffer-ms=60", rate) as end, Far(end.address) as far:
        port = far.call(sdp=far.sdp(str(kind), attributes), talks=False).rtp_port()
        for number, payload in enumerate(payloads):
            far.send_rtp(port, payload, number, kind, codec_rate // 50)
        sent = [far.media.recv(2000)[12:] for _ in range(22)]
        heard = end.heard()
        far.hang_up()
    start = np.argmax(abs(heard) > 0.05)
    assert tone_db(heard[start + rate // 8:start + rate // 3], rate, 700) == pytest.approx(0, abs=1)
    assert tone_db(decode(tmp_path, name, sent)[codec_rate // 8:], codec_rate, 1020) == (
        pytest.approx(0, abs=0.1 if "pcm" in name else 1))


def test_the_buffer_has_its_fixed_delay_and_counts_what_goes_wrong():
    codes = {number: capture.g711(np.full(80, number * 327.68), "ALAW") for number in range(1, 21)}
    with Element("listen=127.0.0.1:0 jitter-buffer-ms=400") as end, Far(end.address) as far:
        port = far.call(sdp=far.sdp("8", ""), talks=False).rtp_port()
        with socket.socket(type=socket.SOCK_DGRAM) as stranger:
            stranger.bind(("127.0.0.2", 0))
            stranger.sendto(struct.pack(">BBHII", 0x80, 8, 0, 0, 9) + codes[20],
                            ("127.0.0.1", port))
        before = time.monotonic()
        far.send_rtp(port, codes[1], 65531, 8, 80)
        after = time.monotonic()
        for number in 3, 2, 2, 4, *range(6, 21):  # One swapped, one twice, one lost; the wrap.
            far.send_rtp(port, codes[number], 65530 + number, 8, 80)
        end.wait("packets-received", 20)
        time.sleep(0.65)
        far.send_rtp(port, codes[20], 65551, 8, 80)
        end.wait("packets-late", 1)
        assert (end.call("packets-lost"), end.call("restarts")) == (1, 0)
        heard, base_s = end.heard(), end.pipeline.get_base_time() / 1e9
        far.hang_up()
    start = np.argmax(heard != 0)
    assert before - 0.002 < base_s + start / 8000 - 0.4 < after + 0.002
    assert heard[start:start + 1600] == pytest.approx(
        np.repeat([number / 100 * (number != 5) for number in range(1, 21)], 80), abs=0.005)
    assert not heard[start + 1600:].any()


def test_the_operators_actions():
    with Element("listen=127.0.0.1:0") as centre:
        assert not centre.call("can-dial")
        with Element(f"role=ivs peer={sip.join(centre.address)}") as car:
            centre.wait("state", "voice")
            centre.sip.emit("request")
            while "INFO" not in (centre.sip.props.result or centre.sip.props.call).to_string():
                time.sleep(0.005)
            for number, caller in (2, centre), (3, car):
                centre.sip.emit("hang-up")
                car.wait("state", "idle")
                caller.sip.emit("dial")
                car.wait("number", number)
                centre.wait("state", "voice")


@pytest.mark.parametrize("calls", [40, pytest.param(1000, marks=pytest.mark.long)])
def test_calls_in_a_row_leave_no_socket_open(tmp_path, calls):
    """Under the sanitizers, they leave no memory either."""
    def descriptors():
        return len(os.listdir(f"/proc/{centre.process.pid}/fd"))

    with psap(tmp_path / "psap", "--calls", 0, "--request-msd", "--set", "idle-s=0") as centre:
        before = descriptors()
        for transport in "udp", "tcp":
            with sip.ivs(tmp_path / "ivs", centre.address, "--calls", calls // 2,
                         "--transport", transport) as car:
                assert car.finish(timeout=300)["verdict"] == "pass"
        deadline = time.monotonic() + 5
        while descriptors() > before:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        report = centre.finish(interrupt=True)
    assert len(results(report, "msd")) == 2 * calls and not outcome(report).failed


def check_fall_back(report):
    sync, = results(report, "inband")
    transfer = results(report, "transfer")[0]
    assert 18 in outcome(report).held and 1 < sync["value"] < 20 and report["verdict"] == "pass"
    assert bytes.fromhex(transfer["details"]["msd-hex"]) == MSD.ljust(140, b"\0")


@pytest.mark.long
def test_the_fall_back_with_each_codec(tmp_path):
    codecs = "amr-aligned", "amr-wb", "pcmu"
    with ThreadPoolExecutor() as pool:
        for report in pool.map(lambda codec: sipnetwork.fall_back(
                tmp_path / codec, [20, 70, 45, -1, *[30] * 50], "--codecs", codec,
                "--behind-gateway"), codecs):
            check_fall_back(report)


@pytest.mark.long
def test_the_fall_back_through_3gpps_profiles(shared, tmp_path):
    with ThreadPoolExecutor(6) as pool:
        for report in pool.map(lambda number: sipnetwork.fall_back(
                tmp_path / str(number), sipnetwork.profile(shared, number)), range(1, 7)):
            check_fall_back(report)


@pytest.mark.long
def test_a_unit_that_does_not_fall_back(tmp_path):
    def test(name, tries, *units):
        with sip.End(tmp_path / name, "--role", "psap", "--listen", "127.0.0.1:0", "--ack", "false",
                     "--tries", tries, "--set", "idle-s=0") as end:
            for uses_modem in units:
                with sip.ivs(tmp_path / f"{name}-ivs", end.address,
                             "--set", f"inband={uses_modem}") as car:
                    car.finish(timeout=60)
            return end.finish(interrupt=name == "unfinished")

    with ThreadPoolExecutor() as pool:
        never, late, unfinished = [each.result() for each in (
            pool.submit(test, "never", 1, "false"), pool.submit(test, "late", 5, "false", "true"),
            pool.submit(test, "unfinished", 5, "false"))]
    assert outcome(never).failed == {18} and "few-tries" in outcome(never).codes
    assert late["verdict"] == "pass" and outcome(late, 1).warned == {18}
    assert unfinished["verdict"] == "info" and unfinished["missing"]


@pytest.mark.long
def test_a_modem_after_a_positive_ack_gets_a_warning(tmp_path):
    assert launch("audiotestsrc wave=silence num-buffers=100 samplesperbuffer=160 ! ecallmodem "
                  "role=ivs mode=push msd=00 ! alawenc ! filesink location=send",
                  cwd=tmp_path).returncode == 0
    codes = (tmp_path / "send").read_bytes()
    with psap(tmp_path, "--hang-up-s", 2.5) as end, Far(end.address) as far:
        port = far.call(sdp=far.sdp("8 97"), edits=[("AMR/8000", "AMR/8000/2")],
                        talks=False).rtp_port()
        for number in range(100):
            far.send_rtp(port, codes[160 * number:160 * number + 160], number, 8)
        far.respond(far.expect("BYE"))
        assert outcome(end.finish()).warned == {13}
