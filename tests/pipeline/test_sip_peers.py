"""ecallsip against programs that are not ours: SIPp, baresip and tshark, on the loopback."""
import contextlib
import socket
import subprocess
import time

import numpy as np
import pytest
import soundfile

from support import capture, sip
from support.launch import run
from support.sip import MSD, PACKAGE, Far, outcome, results

pytestmark = pytest.mark.unsanitized


def free_port():
    """For UDP and TCP, with room after it for SIPp's other sockets."""
    while True:
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            tcp.bind(("127.0.0.1", 0))
            with contextlib.suppress(OSError):
                udp.bind(tcp.getsockname())
                if (port := tcp.getsockname()[1]) < 65000:
                    return port


def sipp(scenario, transport, port, *peer):
    return ["sipp", "-sf", scenario, "-t", transport, "-i", "127.0.0.1", "-bind_local",
            "-ci", "127.0.0.1", "-mi", "127.0.0.1", "-p", str(port), "-mp", str(free_port() & ~3),
            "-m", "1", "-nostdin", "-timeout", "20s", "-timeout_error", *peer]


@pytest.mark.parametrize("transport", ["u1", "t1"])
def test_sipp_sends_an_msd_and_its_update(shared, tmp_path, transport):
    with sip.psap(tmp_path, "--request-msd", "--set", "idle-s=0") as end:
        done = run(*sipp(shared / "sip/ivs.xml", transport, free_port(), sip.join(end.address)),
                   cwd=tmp_path)
        report = end.finish()
    assert done.returncode == 0, done.stderr
    received = [bytes.fromhex(each["details"]["msd-hex"]) for each in results(report, "msd")]
    assert received == [MSD] * 2
    # That scenario sends the same MSD twice, and no RTP.
    assert (outcome(report).failed - {12}, outcome(report).warned) == (set(), {15})


def response(status, *headers, body=""):
    lines = [f"SIP/2.0 {status}", "[last_Via:]", "[last_From:]", "[last_Call-ID:]", "[last_CSeq:]",
             *headers, "Content-Length: [len]", "", body]
    return "<send><![CDATA[\n" + "\n".join(lines) + "\n]]></send>"


def request(method, sequence, *headers, body=""):
    lines = [f"{method} sip:ivs@127.0.0.1 SIP/2.0", f"From: <{sip.URN}>;tag=psap", "To:[$from]",
             "Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]",
             "Call-ID: [call_id]", f"CSeq: {sequence} {method}", *headers, "Content-Length: [len]",
             "", body]
    return "<send><![CDATA[\n" + "\n".join(lines) + '\n]]></send><recv response="200"/>'


def with_control(xml, sdp=None):
    headers, body = sip.contents(sdp, xml=sip.control(xml))
    return headers.splitlines(), body.decode().replace("\r", "")


def psap_scenario(busy):
    """Unlike a fixed one, it finds the id of the MSD that it acknowledges."""
    with Far() as far:
        sdp = None if busy else far.sdp("96", "a=rtpmap:96 AMR/8000\r\n")
    headers, body = with_control('<ack received="true" ref="[$id]"/>', sdp)
    steps = [
        '<recv request="INVITE"><action><ereg regexp=".*" search_in="hdr" header="From:" '
        'assign_to="from"/><ereg regexp="cid:([a-z0-9@.]*)" search_in="hdr" header="Call-Info:" '
        'check_it="true" assign_to="all,id"/></action></recv>',
        response("486 Busy Here" if busy else "200 OK", "[last_To:];tag=psap",
                 f"Recv-Info: {PACKAGE}", "Contact: <sip:psap@[local_ip]:[local_port]>",
                 *headers, body=body),
        '<recv request="ACK"/>']
    if not busy:
        headers, body = with_control('<request action="send-data" datatype="eCall.MSD"/>')
        steps += [request("INFO", 1, f"Info-Package: {PACKAGE}",
                          "Content-Disposition: Info-Package", *headers, body=body),
                  '<recv request="INFO"/>', response("200 OK", "[last_To:]"), request("BYE", 2)]
    return ('<?xml version="1.0"?>\n<scenario name="PSAP">\n' + "\n".join(steps)
            + '\n<Reference variables="all,from"/></scenario>\n')


def call_sipp(folder, scenario, transport):
    port = free_port()
    with subprocess.Popen(sipp(scenario, transport[0] + "1", port), cwd=folder,
                          stdout=subprocess.DEVNULL) as peer:
        while f"0100007F:{port:04X} 00000000:0000" not in open(f"/proc/net/{transport}").read():
            assert peer.poll() is None
            time.sleep(0.01)
        with sip.ivs(folder, ("127.0.0.1", port), "--transport", transport) as end:
            report = end.finish()
        assert peer.wait() == 0
    return report


@pytest.mark.parametrize("busy, transport", [(False, "udp"), (False, "tcp"), (True, "udp")])
def test_our_ivs_calls_sipp(tmp_path, busy, transport):
    (tmp_path / "psap.xml").write_text(psap_scenario(busy))
    report = call_sipp(tmp_path, "psap.xml", transport)
    details = results(report, "answer")[0]["details"]
    assert (report["verdict"], details["status"], details["ack"], details.get("updates")) == (
        ("pass", 486, "true", None) if busy else ("pass", 200, "true", 1))


def test_our_ivs_reads_the_ack_of_the_sample_486(shared, tmp_path):
    report = call_sipp(tmp_path, shared / "sip/psap-busy.xml", "udp")
    assert report["verdict"] == "pass" and results(report, "answer")[0]["details"]["ack"] == "true"


def test_baresip_holds_a_call_in_amr(tmp_path):
    port, rate = free_port(), 8000
    tone = 0.25 * np.sin(2 * np.pi * 700 / rate * np.arange(5 * rate))
    soundfile.write(tmp_path / "in.wav", tone, rate)
    (tmp_path / "accounts").write_text("<sip:ua@127.0.0.1>;regint=0\n")
    (tmp_path / "config").write_text(
        f"sip_listen 127.0.0.1:{free_port()}\nnet_interface 127.0.0.1\naudio_source aufile,in.wav\n"
        "audio_player aubridge,a\naudio_alert aubridge,b\nmodule_path /usr/lib/baresip/modules\n"
        "snd_path .\n"
        + "".join(f"module {name}.so\n" for name in ("amr", "aufile", "aubridge", "sndfile"))
        + "module_tmp account.so\nmodule_app menu.so\n")
    with subprocess.Popen(
            f"gst-launch-1.0 -q audiotestsrc freq=1000 volume=0.25 ! audio/x-raw,rate={rate} "
            f"! ecallsip listen=127.0.0.1:{port} calls=1 ! wavenc "
            "! filesink location=heard.wav".split(),
            cwd=tmp_path) as ours:
        try:
            while f"0100007F:{port:04X} " not in open("/proc/net/tcp").read():
                assert ours.poll() is None
                time.sleep(0.01)
            run("baresip", "-4", "-f", ".", "-t", 2, "-e", f"/dial sip:lab@127.0.0.1:{port}",
                cwd=tmp_path)
            assert ours.wait(20) == 0
        finally:
            ours.kill()
    for path, frequency in (tmp_path / "heard.wav", 700), (next(tmp_path.glob("*-dec.wav")), 1000):
        samples = soundfile.read(path)[0]
        spectrum = abs(np.fft.rfft(samples, 8 * rate))
        assert np.argmax(spectrum) / 8 == pytest.approx(frequency, abs=3)
        assert np.percentile(abs(samples), 98) == pytest.approx(0.25, rel=0.2)


def test_tshark_reads_our_messages(tmp_path):
    with Far() as far, sip.ivs(tmp_path / "ivs", far.address) as end:
        far.answer(invite := far.expect("INVITE"))
        messages = [invite, far.expect("ACK")]
        far.info(xml='<request action="send-data" datatype="eCall.MSD"/>')
        messages.append(far.expect("INFO"))
        far.hang_up()
        end.finish()
    with sip.psap(tmp_path / "psap", "--request-msd", "--set", "idle-s=0") as end, \
            Far(end.address) as far:
        messages += [far.call(talks=False), far.expect("INFO")]
        far.respond(messages[-1], 469)
        messages.append(far.expect("BYE"))
    ends = ("127.0.0.1", 5060), ("127.0.0.2", 5060)
    capture.write(tmp_path / "sent.pcap", [capture.Packet(number, *ends, message.data)
                                           for number, message in enumerate(messages)])
    fields = "sip.CSeq.method", "media.type", "sdp.media.media", "_ws.malformed"
    rows = [line.split("\t") for line in run(
        "tshark", "-n", "-r", tmp_path / "sent.pcap", "-T", "fields",
        *(word for field in fields for word in ("-e", field))).stdout.splitlines()]
    assert [row[0] for row in rows] == ["INVITE", "ACK", "INFO", "INVITE", "INFO", "BYE"]
    assert bytes.fromhex(rows[0][1]) == MSD and len(bytes.fromhex(rows[2][1])) == len(MSD)
    assert rows[0][2] == rows[3][2] == "audio" and not any(row[3] for row in rows)
    assert b'<ack received="true"' in bytes.fromhex(rows[3][1])
    assert b'<request action="send-data"' in bytes.fromhex(rows[4][1])
