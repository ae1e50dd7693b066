"""The messages of an eCall over SIP, written from RFC 8147 and apart from the product."""
import dataclasses

from support.capture import IVS, PSAP, Packet
from support.msd import EXAMPLE_HEX

URN = "urn:service:sos.ecall.automatic"
MSD, CONTROL = "EmergencyCallData.eCall.MSD", "EmergencyCallData.Control"
RECV_INFO = f"Recv-Info: {MSD}"
AS_INFO = (f"Info-Package: {MSD}", "Content-Disposition: Info-Package")
CODECS = ("8 PCMA/8000", "97 AMR/8000")
REASONS = {100: "Trying", 180: "Ringing", 200: "OK", 486: "Busy Here"}


@dataclasses.dataclass
class Part:
    kind: str
    content: bytes
    name: str = ""  # its Content-ID
    purpose: str = ""


def sdp(end, codecs=CODECS, profile="RTP/AVP"):
    kinds = " ".join(codec.split()[0] for codec in codecs)
    return Part("application/sdp", "\r\n".join([
        "v=0", f"o=- 1 1 IN IP4 {end[0]}", "s=-", f"c=IN IP4 {end[0]}", "t=0 0",
        f"m=audio {end[1]} {profile} {kinds}", *(f"a=rtpmap:{codec}" for codec in codecs), "",
    ]).encode())


def msd_part(hexadecimal=EXAMPLE_HEX, name="m1@ivs.invalid"):
    return Part(f"application/{MSD}", bytes.fromhex(hexadecimal), name, MSD)


def control(element, name="c1@psap.invalid"):
    return Part(f"application/{CONTROL}+xml", (
        f'<?xml version="1.0" encoding="UTF-8"?>\r\n<{CONTROL} xmlns="urn:ietf:params:xml:ns:'
        f'EmergencyCallData:control">\r\n{element}\r\n</{CONTROL}>').encode(), name, CONTROL)


ACK = control('<ack received="true" ref="m1@ivs.invalid"/>')
REQUEST = control('<request action="send-data" datatype="eCall.MSD"/>', "c2@psap.invalid")


def message(line, headers, parts=()):
    headers, body = [line, *headers], b""
    for part in parts:
        own = [f"Content-Type: {part.kind}"]
        if part.name:
            headers.append(f"Call-Info: <cid:{part.name}>;purpose={part.purpose}")
            own += [f"Content-ID: <{part.name}>",
                    "Content-Disposition: by-reference;handling=optional"]
        body += "\r\n".join(["--b", *own, "", ""]).encode() + part.content + b"\r\n"
    if parts:
        headers.append("Content-Type: multipart/mixed;boundary=b")
        body += b"--b--\r\n"
    return "\r\n".join([*headers, f"Content-Length: {len(body)}", "", ""]).encode() + body


class Dialog:
    """Gives each message as a packet. The ends are "ivs" and "psap"."""

    def __init__(self, call_id="a", uri=URN, tags=("car", "centre")):
        self.call_id, self.uri = call_id, uri
        self.names = {"ivs": f"<sip:car@ivs.invalid>;tag={tags[0]}",
                      "psap": f"<{uri}>;tag={tags[1]}"}

    def packet(self, time_s, asker, number, method, status, headers, parts):
        other = "psap" if asker == "ivs" else "ivs"
        opens = method in ("INVITE", "CANCEL") and status <= 100
        to = self.names[other].partition(";")[0] if opens else self.names[other]
        line = (f"SIP/2.0 {status} {REASONS.get(status, 'No')}" if status else
                f"{method} {to[1:].partition('>')[0]} SIP/2.0")
        ends = (IVS[0], 5060), (PSAP[0], 5060)
        return Packet(time_s, *(ends if (asker == "ivs") == (not status) else ends[::-1]), message(
            line, [f"Via: SIP/2.0/UDP {asker}.invalid;branch=z9hG4bK{number}",
                   f"From: {self.names[asker]}", f"To: {to}", f"Call-ID: {self.call_id}",
                   f"CSeq: {number} {method}", *headers], parts))

    def ask(self, time_s, asker, number, method, *parts, headers=()):
        return self.packet(time_s, asker, number, method, 0, headers, parts)

    def reply(self, time_s, asker, number, method, *parts, status=200, headers=()):
        return self.packet(time_s, asker, number, method, status, headers, parts)

    def invite(self, time_s=0.0, number=1, msd=EXAMPLE_HEX, offer=sdp(IVS)):
        return self.ask(time_s, "ivs", number, "INVITE", offer, *([msd_part(msd)] if msd else []),
                        headers=[f"Accept: application/sdp, application/{CONTROL}+xml", RECV_INFO])

    def answer(self, time_s=0.1, number=1, parts=(sdp(PSAP, CODECS[:1]), ACK), status=200):
        """With its ACK."""
        return [self.reply(time_s, "ivs", number, "INVITE", *parts, status=status,
                           headers=[RECV_INFO]), self.ask(time_s + 0.05, "ivs", number, "ACK")]

    def update(self, time_s, hexadecimal):
        return [self.ask(time_s, "psap", 11, "INFO", REQUEST, headers=AS_INFO),
                self.reply(time_s + 0.05, "psap", 11, "INFO"),
                self.ask(time_s + 0.25, "ivs", 5, "INFO", msd_part(hexadecimal, "m2@ivs.invalid"),
                         headers=AS_INFO),
                self.reply(time_s + 0.3, "ivs", 5, "INFO")]

    def bye(self, time_s):
        return [self.ask(time_s, "psap", 12, "BYE"), self.reply(time_s + 0.05, "psap", 12, "BYE")]


def over_tcp(packets, size):
    """In segments of that many bytes."""
    sent, segments = {}, []
    for packet in packets:
        first = sent.get(packet.source, 1000)
        sent[packet.source] = first + len(packet.payload)
        segments += [dataclasses.replace(packet, payload=packet.payload[at:at + size],
                                         tcp=(first + at, 0x18))
                     for at in range(0, len(packet.payload), size)]
    return segments
