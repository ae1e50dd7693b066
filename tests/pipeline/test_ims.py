"""gst-ecall ims, over RTP on the loopback interface."""
import socket
import struct
import subprocess

import pytest

from support.campaign import MSD, PIPE_MODEM, results, warnings
from support.launch import tool


def ims(folder, *arguments, status=0):
    done = tool("ims", "--out", folder, *arguments)
    assert done.returncode == status, done.stdout + done.stderr
    return results(folder)["sync"] if status < 2 else done.stderr


def udp_socket():
    bound = socket.socket(type=socket.SOCK_DGRAM)
    bound.bind(("127.0.0.1", 0))
    return bound


def free_ports():
    with udp_socket() as first, udp_socket() as second:
        return first.getsockname()[1], second.getsockname()[1]


@pytest.mark.parametrize("arguments, clause", [
    ([], "6.3"), (["--bandwidth-efficient", "--ivs-command", PIPE_MODEM], "6.3"),
    (["--jitter-ms", "80"], "6.4")])
def test_simulated_unit_passes(tmp_path, arguments, clause):
    result = ims(tmp_path, "--peer", "sim", *arguments)
    assert (result["verdict"], result["clause"], result["details"]["tries"]) == ("pass", clause, 1)
    # A START and a sync frame take 0.66 s.
    assert 0.66 < result["value"] < 4
    assert ("simulated-ivs" in warnings(result)) == (PIPE_MODEM not in arguments)


def test_require_complete_refuses_our_own_ivs_but_not_a_program(tmp_path):
    ims(tmp_path, "--peer", "sim", "--require-complete", status=1)
    ims(tmp_path, "--peer", "sim", "--require-complete", "--ivs-command", PIPE_MODEM)


def test_unit_of_stock_rtp_elements_passes(tmp_path):
    psap, unit = free_ports()
    trigger = (
        f"gst-launch-1.0 -q udpsrc address=127.0.0.1 port={unit} caps=application/x-rtp,"
        "media=audio,clock-rate=8000,encoding-name=AMR,encoding-params=(string)1,"
        "octet-align=(string)1,payload=97 ! rtpjitterbuffer latency=100 ! rtpamrdepay ! amrnbdec "
        f"! ecallmodem role=ivs msd={MSD} ! amrnbenc band-mode=MR122 "
        f"! rtpamrpay pt=97 ! udpsink host=127.0.0.1 port={psap} sync=false async=false")
    result = ims(tmp_path, "--peer", f"127.0.0.1:{unit}", "--listen", psap, "--payload-type", 97,
                 "--trigger-command", trigger)
    assert result["verdict"] == "pass" and result["details"]["packets-usable"] > 30


def test_unit_that_only_echoes_fails_after_five_tries_of_20_s(tmp_path):
    result = ims(tmp_path, "--peer", "sim", "--ivs-command", "cat", status=1)
    assert (result["verdict"], result["details"]["tries"]) == ("fail", 5)
    assert result["details"]["packets-usable"] == 5 * 20 * 50


@pytest.mark.parametrize("arguments, failures, tries, verdict", [
    ([], 4, 5, "pass"), ([], 5, 5, "fail"),
    (["--time-warping"], 49, 50, "pass"), (["--jitter-ms", "20"], 50, 50, "fail")])
def test_tries(tmp_path, arguments, failures, tries, verdict):
    count = tmp_path / "count"
    program = f"sh -c 'echo >> {count}; test $(wc -l < {count}) -gt {failures} && {PIPE_MODEM}'"
    result = ims(tmp_path, "--peer", "sim", "--ivs-command", program, *arguments,
                 status=int(verdict == "fail"))
    assert (result["verdict"], result["details"]["tries"]) == (verdict, tries)


def test_jitter_reorders_well_formed_packets(tmp_path):
    with udp_socket() as unit:
        unit.settimeout(60)
        with subprocess.Popen(["gst-ecall", "ims", "--out", tmp_path, "--jitter-ms", "100",
                               "--peer", f"127.0.0.1:{unit.getsockname()[1]}",
                               "--listen", str(free_ports()[0])], stdin=subprocess.DEVNULL) as psap:
            try:
                packets = [unit.recv(1500) for _ in range(30)]
            finally:
                psap.terminate()
    assert psap.returncode == 2
    headers = [struct.unpack("!BBHI", packet[:8]) for packet in packets]
    steps = [(sequence - headers[0][2] + 100) % 2**16 - 100 for _, _, sequence, _ in headers]
    assert steps != sorted(steps) and all(abs(step - at) <= 10 for at, step in enumerate(steps))
    for packet, (version, kind, _, timestamp), step in zip(packets, headers, steps):
        assert (version, kind & 127, len(packet), packet[12:14]) == (0x80, 96, 45, b"\xf0\x3c")
        assert timestamp == (headers[0][3] + 160 * step) % 2**32


@pytest.mark.parametrize("arguments, words", [
    ("", "--peer"), ("--peer 127.0.0.1:5006", "--listen"),
    ("--peer 127.0.0.1 --listen 5004", "address and a port"),
    ("--peer sim --jitter-ms -1", "--jitter-ms"), ("--peer sim --payload-type 8", "96 to 127"),
    ("--peer sim --trigger-command true", "real peer")])
def test_bad_option_is_refused(tmp_path, arguments, words):
    assert words in ims(tmp_path, *arguments.split(), status=2)


def test_port_in_use_is_refused(tmp_path):
    with udp_socket() as taken:
        assert "--listen" in ims(tmp_path, "--peer", "sim", "--listen", taken.getsockname()[1],
                                 status=2)
