"""ecallpcapsrc gives the samples that libsndfile and GStreamer's decoders make of the payloads."""
import dataclasses
import gzip
import re
import struct

import numpy as np
import pytest
from scipy import signal

from support import capture
from support.capture import IVS, PSAP, Packet, delayed, dialog, frames, g711, linear, rtp, write
from support.launch import gstreamer, launch, run

Gst = gstreamer()
NOISE = np.random.default_rng(14).normal(0, 5000, (2, 24000))
UP, DOWN = map(g711, NOISE)
BOTH = np.c_[linear(UP), linear(DOWN)]
SWEEP = 8000 * signal.chirp(np.arange(32000) / 16000, 200, 2, 3000)


class Source:
    """What the element gives, and what it says."""

    def __init__(self, path, caps="audio/x-raw", start_s=None, **properties):
        pipeline = Gst.parse_launch(f"ecallpcapsrc name=s ! {caps} ! appsink name=a sync=false")
        source, sink = map(pipeline.get_by_name, "sa")
        source.set_properties(location=str(path), **properties)
        parts = []
        if pipeline.set_state(Gst.State.PAUSED) != Gst.StateChangeReturn.FAILURE:
            pipeline.get_state(Gst.CLOCK_TIME_NONE)
            self.duration_s = pipeline.query_duration(Gst.Format.TIME)[1] / Gst.SECOND
            if start_s:
                pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, start_s * Gst.SECOND)
            pipeline.set_state(Gst.State.PLAYING)
            while sample := sink.emit("pull-sample"):
                parts.append(sample.get_buffer().extract_dup(0, sample.get_buffer().get_size()))
        self.samples = np.frombuffer(b"".join(parts), np.int16).reshape(-1, 2)
        self.calls, self.error, self.account = source.props.calls, "", ""
        while message := pipeline.get_bus().pop():
            if message.type == Gst.MessageType.ERROR:
                self.error = self.error or message.parse_error()[0].message
            elif message.type == Gst.MessageType.ELEMENT:
                self.account = message.get_structure().to_string().replace("\\", "")
        pipeline.set_state(Gst.State.NULL)
        self.codes = re.findall(r"code=\(string\)([\w-]+)", self.account)

    def count(self, name):
        return [int(n) for n in re.findall(rf" {name}=\(int\)(\d+)", self.account)]


@pytest.fixture
def read(tmp_path):
    return lambda packets, **options: Source(write(tmp_path / "c.pcap", packets), **options)


def call(ivs=IVS, psap=PSAP, up=UP, down=DOWN, ssrc=1, **options):
    return (rtp(frames(up), ivs, psap, ssrc=ssrc, **options)
            + rtp(frames(down), psap, ivs, ssrc=ssrc + 1, **options))


def wireshark(*command):
    """Without ASan's runtime, which deadlocks as these programs start."""
    return run(*command, env={"LD_PRELOAD": ""}, timeout=60, check=True)


def same(found, expected):
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("link", capture.LINKS)
@pytest.mark.parametrize("host, order, mtu", [("192.0.2.", "<", 96), ("2001:db8::", ">", 96),
                                              ("192.0.2.", ">", 1496)])
def test_each_link_with_both_versions_of_ip_and_fragments(tmp_path, link, host, order, mtu):
    packets = call((host + "1", 5004), (host + "2", 6004))
    source = Source(write(tmp_path / "c", packets, link, order, mtu))
    same(source.samples, BOTH)
    assert source.codes == [] and host + "2" in source.calls[0] and source.duration_s == 3


@pytest.mark.long
@pytest.mark.parametrize("link, host", [("vlan", "192.0.2."), ("gtp", "2001:db8::")])
def test_wireshark_reads_these_captures_as_they_are_meant(tmp_path, link, host):
    ends = {"ivs": (host + "1", 5004), "psap": (host + "2", 6004)}
    stored = capture.amr(tmp_path, SWEEP, "voamrwbenc band-mode=2", True)
    write(tmp_path / "c", dialog("a", "rtpmap:97 AMR-WB/16000", **ends) + rtp(
        capture.amr_frames(stored, False, True, 2), *ends.values(), rate=16000), link, mtu=40)
    rows = wireshark("tshark", "-r", tmp_path / "c", "-Y", "amr", "-o", "amr.mode:Wideband AMR",
                     "-o", "amr.encoding.version:RFC 3267 BW-efficient", "-T", "fields",
                     "-e", "amr.wb.toc.ft").stdout.split("\n")
    assert rows == ["2,2"] * 50 + [""]


@pytest.mark.parametrize("form", ["pcapng", "nsecpcap", "modpcap", "gzip", "two interfaces"])
def test_each_form_of_file(tmp_path, form):
    path, plain = tmp_path / "call", write(tmp_path / "plain", call())
    if form == "gzip":
        path.write_bytes(gzip.compress(plain.read_bytes()))
    elif form == "two interfaces":
        wireshark("mergecap", "-w", path, write(tmp_path / "up", call()[:150], "cooked"),
                  write(tmp_path / "down", delayed(call()[150:], [1e-6] * 150)))
    else:
        wireshark("editcap", "-F", form, plain, path)
    same(Source(path).samples, BOTH)


@pytest.mark.parametrize("law, kind, size", [("ULAW", 0, 160), ("ALAW", 8, 80), ("ULAW", 0, 256)])
def test_every_code_of_both_laws(read, law, kind, size):
    codes = bytes(range(256)) * 10
    source = read(rtp(frames(codes, size, kind)))
    same(source.samples, np.c_[linear(codes, law), np.zeros(2560)])
    assert source.codes == ["one-way"]


def test_jitter_order_and_duplicates_change_nothing_and_a_loss_is_a_hole(read):
    delays_s = np.random.default_rng(2).uniform(0, 0.3, 300)
    delays_s[[70, 220]], delays_s[[40, 41]] = 0, -1
    source = read(delayed(call(), delays_s) + delayed(call()[100:110], [0.5] * 10))
    expected = BOTH.copy()
    expected[6400:6720, 0] = 0
    same(source.samples[:, ::1 if source.samples[6400, 0] == 0 else -1], expected)
    assert sorted(source.count("lost")) == [0, 2] and sorted(source.count("duplicates")) == [0, 10]
    assert min(source.count("reordered")) > 50 and source.codes == ["packets-lost"]


def test_a_direction_that_begins_late_keeps_its_time(read):
    source = read([p for p in call() if p.source == PSAP or p.time_s > 1.99] + dialog("a"))
    same(source.samples, np.c_[np.r_[np.zeros(16000), BOTH[16000:, 0]], BOTH[:, 1]])


def test_comfort_noise_dtmf_and_control_packets_are_no_audio(read):
    payloads = frames(UP)
    payloads[50:100] = [(8000, 13, b"\x40"), *[(9600, 101, b"\5\x0a\1\x40")] * 3, (12000, 20, b"")]
    others = [Packet(n / 10, IVS, PSAP, payload) for n in range(30) for payload in (
        struct.pack(">BBHI", 0x80, 200, 6, 1) + bytes(20), b"\0\1\0\0\x21\x12\xa4\x42" + bytes(12))]
    junk = [Packet(n / 10, (IVS[0], 4000), PSAP, b"\x80" + np.random.default_rng(n).bytes(99))
            for n in range(30)]
    source = read(rtp(payloads) + others + junk)
    same(source.samples[:, 0], np.r_[BOTH[:8000, 0], np.zeros(8000), BOTH[16000:, 0]])
    assert (source.count("lost"), source.count("dtmf"), source.codes) == ([0], [3], ["one-way"])


def test_contributors_an_extension_and_padding_are_passed_over(read):
    same(read([dataclasses.replace(p, payload=b"\xb1" + p.payload[1:12] + bytes(4)
                                   + b"\xbe\xde\0\1abcd" + p.payload[12:] + b"\0\0\3")
               for p in call()]).samples, BOTH)


@pytest.mark.parametrize("pause_s, numbers", [
    (0, {"ssrc": 9, "sequence": 7, "stamp": 99}), (0, {"sequence": 20000, "stamp": 99}),
    (0, {"sequence": 175, "stamp": 900000}), (0, {"sequence": 175, "stamp": 16000}),
    (0, {"sequence": 175, "stamp": 0}), (0, {"sequence": 0, "stamp": 12000}),
    (4, {"sequence": 175, "stamp": 12000}), (20, {"sequence": 175, "stamp": 12000}),
    (1, {"ssrc": 9, "stamp": 5})], ids=str)
def test_a_sender_that_restarts_its_numbers_and_changes_its_codec(read, pause_s, numbers):
    rest = g711(NOISE[0, 12000:], "ULAW")
    source = read(rtp(frames(UP[:12000]), sequence=100, stamp=0)
                  + rtp(frames(rest, kind=0), start_s=1.503 + pause_s, **numbers))
    same(source.samples[:, 0], np.r_[BOTH[:12000, 0], np.zeros(pause_s and 8000 * pause_s + 24),
                                     linear(rest, "ULAW")])


def test_a_stall_of_the_network_makes_no_hole(read):
    same(read([dataclasses.replace(p, time_s=2.2) if 0.5 < p.time_s < 2.2 else p
               for p in call()]).samples, BOTH)


def test_two_sources_at_once_are_not_mixed(read):
    source = read(rtp(frames(UP)) + rtp(frames(DOWN[:16000]), ssrc=5, start_s=0.507))
    same(source.samples[:, 0], BOTH[:, 0])
    assert "sources-overlap" in source.codes


def test_packets_that_were_not_sent_in_real_time(read):
    source = read([dataclasses.replace(p, time_s=p.time_s / 1000) for p in call()])
    same(source.samples, BOTH)
    assert source.codes == ["capture-times"]


def decoded(folder, stored, wide=False):
    (folder / "s.amr").write_bytes((b"#!AMR-WB\n" if wide else b"#!AMR\n") + b"".join(stored))
    launch(f"filesrc location={folder}/s.amr ! amrparse ! amr{'wb' if wide else 'nb'}dec "
           f"! filesink location={folder}/s.raw")
    return np.fromfile(folder / "s.raw", np.int16)


@pytest.fixture(scope="module", params=[False, True], ids=["amr", "amr-wb"])
def every_mode(request, tmp_path_factory):
    """Ten frames of each mode with a pause of DTX among them, and what GStreamer decodes."""
    wide, folder = request.param, tmp_path_factory.mktemp("amr")
    stored = [frame for mode in range(8 + wide) for frame in capture.amr(
        folder, SWEEP[3200 * mode:][:3200:2 - wide],
        f"{'voamrwbenc' if wide else 'amrnbenc'} band-mode={mode}", wide)]
    stored[30:30] = [bytes([(8 + wide) << 3 | 4, 1, 2, 3, 4, 0x30]), *[b"\x7c"] * 11]
    return wide, stored, decoded(folder, stored, wide)


@pytest.mark.parametrize("aligned", [False, True])
@pytest.mark.parametrize("each, sdp", [(1, "right"), (3, "none"), (1, "none"), (2, "wrong")])
def test_amr_in_each_mode_and_packing(read, every_mode, aligned, each, sdp):
    wide, stored, expected = every_mode
    payloads = [(at, kind, data) for at, kind, data in capture.amr_frames(
        stored, aligned, wide, each) if each > 1 or len(data) > 2]
    offer = dialog("a", f"rtpmap:97 {'amr-wb/16000' if wide else 'AMR/8000/1'}",
                   f"fmtp:97 max-red=0; octet-align={int(aligned == (sdp == 'right'))}")
    source = read(rtp(payloads, rate=8000 << wide) + offer * (sdp != "none"))
    same(source.samples[:, 0], expected)
    assert ("sdp-contradicted" in source.codes) == (sdp == "wrong")


def test_amr_with_each_frame_sent_twice(read, every_mode):
    wide, stored, expected = every_mode
    payloads = [(n * 160 << wide, 97, capture.amr_payload(stored[n:n + 2], False, wide))
                for n in range(len(stored) - 1)]
    same(read(rtp(payloads, rate=8000 << wide)).samples[:, 0], expected)


@pytest.mark.parametrize("rate, encoder, payloader, decoder", [
    (8000, "amrnbenc band-mode=0", "rtpamrpay", "amrnbdec"),
    (16000, "voamrwbenc", "rtpamrpay", "amrwbdec"), (8000, "gsmenc", "rtpgsmpay", "gsmdec"),
    (8000, "mulawenc", "rtppcmupay", "mulawdec")])
def test_gstreamers_own_payloaders(tmp_path, read, rate, encoder, payloader, decoder):
    launch(f"audiotestsrc num-buffers=50 samplesperbuffer={rate // 50} ! audio/x-raw,rate={rate},"
           f"channels=1 ! {encoder} ! tee name=t ! queue ! {payloader} ! multifilesink "
           f"location={tmp_path}/%03d.rtp t. ! queue ! {decoder} "
           f"! filesink location={tmp_path}/raw")
    same(read([Packet(n / 50, IVS, PSAP, path.read_bytes()) for n, path in enumerate(
        sorted(tmp_path.glob("*.rtp")))]).samples[:, 0], np.fromfile(tmp_path / "raw", np.int16))


@pytest.mark.parametrize("rate", [8000, 16000])
def test_a_call_of_both_bands_comes_at_either_rate_with_no_delay(tmp_path, read, rate):
    stored, codes = capture.amr(tmp_path, SWEEP, "voamrwbenc band-mode=8", True), g711(SWEEP[::2])
    source = read(rtp(capture.amr_frames(stored, True, True), rate=16000)
                  + rtp(frames(codes), PSAP, IVS), caps=f"audio/x-raw,rate={rate}")
    expected = np.c_[signal.resample_poly(decoded(tmp_path, stored, True) * 1.0, rate, 16000),
                     signal.resample_poly(linear(codes) * 1.0, rate, 8000)]
    assert ((source.samples - expected).std(axis=0) < 0.02 * expected.std(axis=0)).all()


def over_tcp(packets, lose=()):
    """Keep-alives, small segments out of order, and one that is sent again."""
    for packet in packets:
        data = b"\r\n\r\n" + packet.payload
        starts = [*range(0, len(data), 30)]
        starts[:4] = 30, 0, 90, 60, 15
        yield dataclasses.replace(packet, payload=b"", tcp=(-101, 2))
        yield from (dataclasses.replace(packet, payload=data[at:at + 30], tcp=(at - 100, 16))
                    for at in starts if at not in lose)


@pytest.mark.parametrize("carry", [list, over_tcp])
def test_payload_types_come_from_the_receivers_sdp(tmp_path, carry):
    offer, answer = dialog("a", "rtpmap:96 PCMA/8000")[0], dialog("a", "rtpmap:96 PCMU/8000")[1]
    up = g711(NOISE[0], "ULAW")
    source = Source(write(tmp_path / "c", [
        *carry([offer, answer]), *rtp(frames(DOWN, kind=96), PSAP, IVS),
        *rtp(frames(up, kind=96), start_s=1e-6)], mtu=200))
    same(source.samples, np.c_[linear(up, "ULAW"), BOTH[:, 1]])
    assert source.calls[0].endswith("from <sip:car@ivs.invalid>; Call-ID a")


def test_a_lost_tcp_segment_spoils_only_its_own_message(read):
    first, second = (dialog(name, "rtpmap:96 PCMA/8000")[1] for name in "ab")
    segments = [*over_tcp([first], lose=[300]),
                dataclasses.replace(second, tcp=(len(first.payload) - 96, 16))]
    assert read(segments + rtp(frames(UP, kind=96))).calls[0].endswith("Call-ID b")


OTHER = ("192.0.2.3", 5004)
SECOND = {"up": DOWN, "down": UP, "ssrc": 7}


@pytest.mark.parametrize("packets", [
    call() + call(OTHER, **SECOND, start_s=1),
    call() + call((IVS[0], 5006), (PSAP[0], 6006), **SECOND, start_s=1),
    call() + call(**SECOND, start_s=8),
    call() + call(up=DOWN, down=UP, start_s=8),
    call() + call(**SECOND, start_s=3.3) + dialog("a") + dialog("b", time_s=3.1),
    call(start_s=0.5) + call(OTHER, **SECOND, start_s=1) + dialog("a")
    + dialog("b", ivs=OTHER, time_s=0),
], ids=["two cars", "two ports", "later", "later with the same numbers", "redialled", "one port"])
def test_several_calls_are_listed_and_never_mixed(read, packets):
    refused = read(packets)
    assert len(refused.calls) == 2 and f"\n  2: {refused.calls[1]}" in refused.error
    same(read(packets, call=1).samples, BOTH)
    same(read(packets, call=2).samples, BOTH[:, ::-1])
    assert "it has 2 calls" in read(packets, call=3).error


@pytest.mark.parametrize("sip", [False, True])
def test_one_end_moves_to_another_port(read, sip):
    moved = (PSAP[0], 7000)
    same(read([p for p in call() if p.time_s < 1.49]
              + [p for p in call(psap=moved) if p.time_s > 1.49]
              + (dialog("a") + dialog("a", psap=moved, time_s=1.2)) * sip).samples, BOTH)


def test_ends_that_send_from_other_ports(read):
    up = rtp(frames(UP), (IVS[0], 40000), PSAP)
    same(read(up + rtp(frames(DOWN), (PSAP[0], 40002), IVS)).samples, BOTH)
    relayed = up + rtp(frames(DOWN), OTHER, IVS)
    assert len(read(relayed).calls) == 2
    same(read(relayed, ports="5004,6004").samples, BOTH[:, ::-1])
    assert "port 1 or 2" in read(relayed, ports="1,2").error


def test_a_file_that_is_cut_is_read_up_to_there(tmp_path):
    path = write(tmp_path / "c", call())
    path.write_bytes(path.read_bytes()[:24 + 200 * 234 + 100])
    source = Source(path)
    same(source.samples, BOTH[:16000])
    assert source.codes == ["capture-damaged"]


def test_it_seeks(read):
    same(read(call(), start_s=2).samples, BOTH[16000:])


@pytest.mark.parametrize("packets, words", [
    ([], "no RTP audio among its 0 packets"),
    (dialog("a"), "no RTP audio of this call"),
    (rtp(frames(UP, kind=98)) + dialog("a", "rtpmap:98 EVS/16000"), "EVS, which is not supported"),
    (rtp(frames(UP, kind=98)), "payload type 98"),
    (rtp(frames(UP, kind=9)), "payload type 9,"),
    (call() + dialog("a", profile="RTP/SAVP"), "SRTP"),
    (rtp([(at, kind, data + bytes(10)) for at, kind, data in frames(UP)]), "SRTP"),
    (rtp(frames(UP) + [(8000 * 7201, 8, UP[:160])]), "more than 7200 s"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_what_cannot_be_read_is_refused_with_the_cause(read, packets, words):
    assert words in read(packets).error


@pytest.mark.long
def test_too_many_streams(read):
    packets = [p for n in range(4001) for p in rtp(frames(UP[:6], 1), target=(PSAP[0], 2000 + n))]
    assert "more than 4000 RTP streams" in read(packets).error
    assert len(read(packets[6:]).calls) == 4000


def test_files_that_are_no_use(tmp_path):
    wireshark("editcap", "-s", "96", write(tmp_path / "c", call()), tmp_path / "short")
    wireshark("editcap", "-T", "ieee-802-11", tmp_path / "c", tmp_path / "radio")
    assert "snapshot length" in Source(tmp_path / "short").error
    assert "link type, 105," in Source(tmp_path / "radio").error
    assert "not a pcap" in Source("/dev/zero").error
    assert "absent" in Source(tmp_path / "absent").error
