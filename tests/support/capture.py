"""Packet captures, written from the RFCs and apart from the product."""
import dataclasses
import io
import ipaddress
import struct

import numpy as np
import soundfile

from support.launch import launch

START_S = 1_700_000_000
IVS, PSAP = ("192.0.2.1", 5004), ("192.0.2.2", 6004)
AMR_BITS = {False: [95, 103, 118, 134, 148, 159, 204, 244, 39, *[0] * 7],
            True: [132, 177, 253, 285, 317, 365, 397, 461, 477, 40, *[0] * 6]}


@dataclasses.dataclass
class Packet:
    time_s: float
    source: tuple
    target: tuple
    payload: bytes
    tcp: tuple = ()  # sequence number and flags


def g711(samples, law="ALAW"):
    soundfile.write(file := io.BytesIO(), np.asarray(samples, np.int16), 8000, law, format="RAW")
    return file.getvalue()


def linear(codes, law="ALAW"):
    return soundfile.read(io.BytesIO(codes), dtype="int16", samplerate=8000, channels=1,
                          subtype=law, format="RAW")[0]


def frames(codes, size=160, kind=8):
    """(timestamp, payload type, payload) for G.711."""
    return [(at, kind, codes[at:at + size]) for at in range(0, len(codes), size)]


def rtp(payloads, source=IVS, target=PSAP, start_s=0.0, ssrc=1, sequence=65500, stamp=2**32 - 4000,
        rate=8000):
    """By default both of RTP's numbers wrap within the first second."""
    return [Packet(start_s + at / rate, source, target, struct.pack(
        ">BBHII", 0x80, kind, (sequence + n) % 2**16, (stamp + at) % 2**32, ssrc) + payload)
        for n, (at, kind, payload) in enumerate(payloads)]


def delayed(packets, delays_s):
    """Without those whose delay is negative."""
    return [dataclasses.replace(packet, time_s=packet.time_s + delay_s)
            for packet, delay_s in zip(packets, delays_s) if delay_s >= 0]


def amr(folder, samples, encoder, wide=False):
    """The frames of GStreamer's encoder, each with its header byte."""
    np.asarray(samples, "<i2").tofile(folder / "speech.raw")
    launch(f"filesrc location={folder}/speech.raw ! rawaudioparse num-channels=1 "
           f"sample-rate={8000 << wide} ! {encoder} ! filesink location={folder}/speech.amr")
    stored, found = io.BytesIO((folder / "speech.amr").read_bytes()), []
    while head := stored.read(1):
        found.append(head + stored.read((AMR_BITS[wide][head[0] >> 3 & 15] + 7) // 8))
    return found


def amr_payload(stored, aligned, wide=False):
    """RFC 4867 4.3 and 4.4."""
    fields = ["1111", *(f"{n < len(stored) - 1:b}{frame[0] >> 2 & 31:05b}"
                        for n, frame in enumerate(stored)),
              *("".join(map("{:08b}".format, frame[1:]))[:AMR_BITS[wide][frame[0] >> 3 & 15]]
                for frame in stored)]
    bits = "".join(field + "0" * (-len(field) % 8 * aligned) for field in fields)
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def amr_frames(stored, aligned, wide=False, each=1, kind=97):
    return [(n * 160 << wide, kind, amr_payload(stored[n:n + each], aligned, wide))
            for n in range(0, len(stored), each)]


def sip(line, call_id, end, *attributes, profile="RTP/AVP"):
    """A message whose SDP asks for the audio at `end`, beside a binary part."""
    host, port = end
    kinds = " ".join(a[7:].split()[0] for a in attributes if a.startswith("rtpmap:")) or "8"
    address = f"IN IP{ipaddress.ip_address(host).version} {host}"
    body = "\r\n".join([
        "--b", "Content-Type: application/EmergencyCallData.eCall.MSD", "", "\3\0\r\n\r\n\0",
        "--b", "Content-Type: application/sdp", "", "v=0", f"o=- 1 1 {address}", "s=-",
        f"c={address}", "t=0 0", f"m=audio {port} {profile} {kinds}",
        *(f"a={each}" for each in attributes), "", "--b--", ""])
    return (f"{line}\r\nv: SIP/2.0/UDP {host}\r\nf: <sip:car@ivs.invalid>;tag=1\r\n"
            f"t: <urn:service:sos>\r\nCall-ID:\r\n {call_id}\r\nCSeq: 1 INVITE\r\n"
            f"c: multipart/mixed;boundary=b\r\nl: {len(body)}\r\n\r\n{body}").encode()


def dialog(call_id, *attributes, ivs=IVS, psap=PSAP, time_s=-0.2, **options):
    ends = (ivs[0], 5060), (psap[0], 5060)
    return [Packet(time_s, *ends, sip("INVITE urn:service:sos.ecall.automatic SIP/2.0", call_id,
                                      ivs, *attributes, **options)),
            Packet(time_s + 0.1, *ends[::-1], sip("SIP/2.0 200 OK", call_id, psap, *attributes,
                                                  **options))]


def datagrams(packet, number=0, mtu=65535):
    """The packet in IP, as fragments in reverse order if it is too large."""
    ports = struct.pack(">HH", packet.source[1], packet.target[1])
    protocol, data = (6, ports + struct.pack(">IIBBHI", packet.tcp[0] % 2**32, 0, 0x50,
                                             packet.tcp[1], 8192, 0)) if packet.tcp else (
        17, ports + struct.pack(">HH", 8 + len(packet.payload), 0))
    data += packet.payload
    hosts = b"".join(ipaddress.ip_address(end[0]).packed for end in (packet.source, packet.target))
    for at in reversed(range(0, len(data), mtu)):
        part, more = data[at:at + mtu], at + mtu < len(data)
        if len(hosts) == 8:
            yield struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(part), number % 2**16,
                              more << 13 | at // 8, 64, protocol, 0) + hosts + part
        else:  # behind destination options and a fragment header
            part = bytes([44, 0, 1, 4, 0, 0, 0, 0]) + struct.pack(
                ">BBHI", protocol, 0, at | more, number) + part
            yield struct.pack(">IHBB", 6 << 28, len(part), 60, 64) + hosts + part


def in_gtp(datagram):
    head = struct.pack(">BBHI", 0x34, 255, 8 + len(datagram), 7) + b"\0\0\0\x85\1\0\x09\0"
    return next(datagrams(Packet(0, ("10.0.0.1", 2152), ("10.0.0.2", 2152), head + datagram)))


def ether_type(datagram):
    return b"\x08\0" if datagram[0] >> 4 == 4 else b"\x86\xdd"


LINKS = {
    "ethernet": (1, lambda ip: bytes(12) + ether_type(ip) + ip + b"\xaa" * 4),
    "vlan": (1, lambda ip: bytes(12) + b"\x88\xa8\0\1\x81\0\0\2" + ether_type(ip) + ip),
    "cooked": (113, lambda ip: bytes(14) + ether_type(ip) + ip),
    "cooked2": (276, lambda ip: ether_type(ip) + bytes(18) + ip),
    "loopback": (0, lambda ip: bytes([2 if ip[0] >> 4 == 4 else 24, 0, 0, 0]) + ip),
    "raw": (101, lambda ip: ip),
    "gtp": (101, in_gtp),
}


def write(path, packets, link="ethernet", order="<", mtu=65535):
    """A pcap with the packets in the order of their times."""
    number, wrap = LINKS[link]
    records = [struct.pack(order + "IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, number)]
    for n, packet in enumerate(sorted(packets, key=lambda packet: packet.time_s)):
        time = divmod(START_S * 10**6 + round(packet.time_s * 1e6), 10**6)
        records += [struct.pack(order + "4I", *time, len(frame), len(frame)) + frame
                    for frame in map(wrap, datagrams(packet, n, mtu))]
    path.write_bytes(b"".join(records))
    return path
