"""A far end for ecallsip that shares nothing with it: SIP by hand, on the loopback."""
import contextlib
import email
import itertools
import json
import re
import signal
import socket
import struct
import subprocess
import tempfile
import time
import types

from support.launch import environment_for, vetted
from support.msd import EXAMPLE_HEX

MSD = bytes.fromhex(EXAMPLE_HEX)
URN = "urn:service:sos.ecall.automatic"
PACKAGE = "EmergencyCallData.eCall.MSD"
CONTROL = "EmergencyCallData.Control"
NAMESPACE = "urn:ietf:params:xml:ns:EmergencyCallData:control"
PATIENCE_S = 30
serial = itertools.count(1)


class End:
    """gst-ecall sip, running. `address` is where it listens."""

    def __init__(self, folder, *options):
        self.folder, self.log = folder, tempfile.TemporaryFile("w+")
        self.process = subprocess.Popen(
            ["gst-ecall", "sip", "--out", str(folder), *map(str, options)], text=True,
            stdin=subprocess.DEVNULL, stdout=self.log, stderr=self.log,
            env=environment_for("gst-ecall"))
        deadline = time.monotonic() + PATIENCE_S
        while not (found := re.search(r"(?:on|from) \[?(::1|[\d.]+)\]?:(\d+)", self.output())):
            assert self.process.poll() is None and time.monotonic() < deadline, self.output()
            time.sleep(0.01)
        self.address = found[1], int(found[2])

    def output(self):
        with open(f"/proc/self/fd/{self.log.fileno()}") as text:
            return text.read()

    def finish(self, interrupt=False, timeout=PATIENCE_S):
        if interrupt:
            self.process.send_signal(signal.SIGINT)
        self.status = self.process.wait(timeout)
        vetted(subprocess.CompletedProcess([], self.status, "", self.output()))
        self.report = json.loads((self.folder / "report.json").read_text())
        return self.report

    def __enter__(self):
        return self

    def __exit__(self, *unused):
        self.process.kill()
        self.process.wait()


def psap(folder, *options, host="127.0.0.1"):
    return End(folder, "--role", "psap", "--listen", join((host, 0)), *options)


def ivs(folder, peer, *options):
    return End(folder, "--role", "ivs", "--peer", join(peer), *options)


def join(address):
    return ("[%s]:%d" if ":" in address[0] else "%s:%d") % address[:2]


def results(report, test=None, call=None):
    return [result for result in report["results"] if test in (None, result["test"])
            and call in (None, result.get("details", {}).get("call"))]


def outcome(report, call=None):
    """The lines of the checklist that hold, fail and warn, and the warnings' codes."""
    found = types.SimpleNamespace(held=set(), failed=set(), warned=set(), codes=set(), text="",
                                  withheld=set())
    for result in results(report, call=call):
        found.codes |= {warning["code"] for warning in result["warnings"]}
        found.withheld |= {result["test"]} if "withheld" in result else set()
        for check in result["checks"]:
            number = re.match(r"\d+(?=\. )", check["name"])
            kind = found.held if check["ok"] else found.failed if check["binding"] else found.warned
            kind.add(int(number[0]) if number else check["name"])
            found.text += "" if check["ok"] else f"{check.get('found')}\n"
    return found


class Message:
    def __init__(self, data):
        self.data = data
        line, _, rest = data.partition(b"\r\n")
        self.mail = email.message_from_bytes(rest)
        self.body = data.partition(b"\r\n\r\n")[2]
        first, second = line.decode().split(" ")[:2]
        self.status = int(second) if first == "SIP/2.0" else None
        self.method, self.uri = self["CSeq"].split()[1], second

    def __getitem__(self, name):
        return self.mail[name]

    def part(self, kind):
        """Its first part of that type, by Python's own MIME parser."""
        return next((part for part in self.mail.walk()
                     if part.get_content_type() == f"application/{kind}".lower()), None)

    def content(self, kind):
        return self.part(kind).get_payload(decode=True)

    def id_of(self, kind):
        return self.part(kind)["Content-ID"].strip("<>")

    def rtp_port(self):
        return int(re.search(rb"m=audio (\d+)", self.body)[1])


def control(xml):
    return f'<{CONTROL} xmlns="{NAMESPACE}">{xml}</{CONTROL}>'.encode()


def contents(sdp=None, msd=None, xml=None, optional=False):
    """Headers and body as RFC 8147 has them."""
    headers, parts = "", [b"Content-Type: application/sdp\r\n\r\n" + sdp.encode()] if sdp else []
    for data, purpose, kind in (msd, PACKAGE, PACKAGE), (xml, CONTROL, CONTROL + "+xml"):
        if data is not None:
            name = f"p{next(serial)}@far.invalid"
            headers += f"Call-Info: <cid:{name}>;purpose={purpose}\r\n"
            parts.append(f"Content-Type: application/{kind}\r\nContent-ID: <{name}>\r\n"
                         f"Content-Disposition: by-reference{';handling=optional' * optional}"
                         "\r\n\r\n".encode() + data)
    if not parts:
        return "", b""
    if not headers:
        return "Content-Type: application/sdp\r\n", sdp.encode()
    return (headers + "Content-Type: multipart/mixed;boundary=edge\r\n",
            b"".join(b"--edge\r\n" + part + b"\r\n" for part in parts) + b"--edge--\r\n")


def edited(data, edits):
    for old, new in edits:
        data, count = re.subn(old.encode(), new.encode("latin-1"), data, flags=re.S)
        assert count, old
    return data


class Far:
    """One dialog at a time, over UDP or on one TCP connection."""

    def __init__(self, to=None, tcp=False, host="127.0.0.1"):
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.socket = socket.socket(family, socket.SOCK_STREAM if tcp else socket.SOCK_DGRAM)
        self.media = socket.socket(family, socket.SOCK_DGRAM)
        for each in self.socket, self.media:
            each.bind((host, 0))
            each.settimeout(PATIENCE_S)
        self.to, self.tcp, self.host, self.stream, self.seen = to, tcp, host, b"", set()
        self.address, self.sequence = self.socket.getsockname()[:2], 0
        if tcp:
            self.socket.connect(to)

    def __enter__(self):
        return self

    def __exit__(self, *unused):
        self.socket.close()
        self.media.close()

    def sdp(self, formats="97", attributes="a=rtpmap:97 AMR/8000\r\n"):
        place = f"IN IP{6 if ':' in self.host else 4} {self.host}"
        return (f"v=0\r\no=- 1 1 {place}\r\ns=-\r\nc={place}\r\nt=0 0\r\n"
                f"m=audio {self.media.getsockname()[1]} RTP/AVP {formats}\r\n{attributes}")

    def send(self, head, body=b"", edits=()):
        head, _, body = edited(head.encode() + b"\r\n" + body, edits).partition(b"\r\n\r\n")
        self.send_bytes(head + b"\r\nContent-Length: %d\r\n\r\n" % len(body) + body)

    def send_bytes(self, data):
        self.sent = data
        if self.tcp:
            self.socket.sendall(data)
        else:
            self.socket.sendto(data, self.to)

    def receive(self):
        while self.tcp:
            found = re.search(rb"Content-Length: *(\d+).*?\r\n\r\n", self.stream, re.S)
            if found and len(self.stream) >= (end := found.end() + int(found[1])):
                data, self.stream = self.stream[:end], self.stream[end:]
                return Message(data)
            self.stream += (more := self.socket.recv(65536))
            assert more, "the connection is closed"
        data, self.to = self.socket.recvfrom(65536)
        return Message(data)

    def expect(self, what):
        """The next message but for repeats and 100 Trying. A status of None takes any."""
        while (message := self.receive()).data in self.seen or message.status == 100:
            pass
        self.seen.add(message.data)
        assert what in (None, message.status or message.method), message.data
        return message

    def request(self, method, headers="", body=b"", edits=(), branch=None):
        self.sequence += method not in ("ACK", "CANCEL")
        self.branch = branch or f"z9hG4bK{next(serial)}"
        self.send(f"{method} {self.uri} SIP/2.0\r\nVia: SIP/2.0/{'TCP' if self.tcp else 'UDP'} "
                  f"{join(self.address)};branch={self.branch}\r\nMax-Forwards: 70\r\n"
                  f"From: {self.ours}\r\nTo: {self.theirs}\r\nCall-ID: {self.call_id}\r\n"
                  f"CSeq: {self.sequence} {method}\r\nContact: <sip:far@{join(self.address)}>\r\n"
                  + headers, body, edits)

    def respond(self, request, status=200, headers="", body=b"", edits=()):
        tag = "" if "tag=" in request["To"] else ";tag=far"
        if request.method == "INVITE":
            self.ours, self.theirs = request["To"] + tag, request["From"]
            self.call_id, self.uri = request["Call-ID"], request["Contact"].strip("<>")
        self.send(f"SIP/2.0 {status} Fine\r\nVia: {request['Via']}\r\nFrom: {request['From']}\r\n"
                  f"To: {request['To']}{tag}\r\nCall-ID: {request['Call-ID']}\r\n"
                  f"CSeq: {request['CSeq']}\r\nContact: <sip:far@{join(self.address)}>\r\n"
                  + headers, body, edits)

    def invite(self, msd=MSD, edits=(), sdp=None):
        self.call_id, self.uri, self.theirs = f"far{next(serial)}", URN, f"<{URN}>"
        self.ours = "<sip:far@far.invalid>;tag=far"
        headers, body = contents(self.sdp() if sdp is None else sdp, msd, optional=True)
        self.request("INVITE", f"Accept: application/sdp, application/{CONTROL}+xml\r\n"
                     f"Recv-Info: {PACKAGE}\r\n" + headers, body, edits)

    def acknowledge(self, answer, headers="", body=b""):
        self.theirs = answer["To"]
        if answer.status == 200:
            self.uri = answer["Contact"].strip("<>")
        self.request("ACK", headers, body, branch=self.branch if answer.status > 200 else None)

    def call(self, *arguments, talks=True, **options):
        """Up to the ACK and the first RTP of both ends. Returns the 200."""
        self.invite(*arguments, **options)
        self.acknowledge(answer := self.expect(200))
        if talks:
            self.talk(answer)
        return answer

    def answer(self, invite, status=200, xml="", edits=()):
        """As a PSAP. In `xml`, REF stands for the MSD's id; None gives no control part."""
        xml = xml if xml is None else control((xml or '<ack ref="REF" received="true"/>').replace(
            "REF", invite.id_of(PACKAGE)))
        headers, body = contents(
            self.sdp("96", "a=rtpmap:96 AMR/8000\r\n") if status == 200 else None, xml=xml)
        self.respond(invite, status, f"Recv-Info: {PACKAGE}\r\n" * (status == 200) + headers, body,
                     edits)

    def info(self, msd=None, xml=None, edits=(), status=200):
        headers, body = contents(msd=msd, xml=xml and control(xml))
        self.request("INFO", f"Info-Package: {PACKAGE}\r\nContent-Disposition: Info-Package\r\n"
                     + headers, body, edits)
        return self.expect(status)

    def hang_up(self):
        self.request("BYE")
        self.expect(200)

    def send_rtp(self, port, payload, number=0, kind=97, step=160):
        self.media.sendto(struct.pack(">BBHII", 0x80, kind, number % 2**16, number * step, 7)
                          + payload, (self.host, port))

    def talk(self, description, kind=97):
        """A frame of AMR 12.2. The second packet back after it shows that it was read."""
        self.send_rtp(description.rtp_port(), b"\xf3\xc0" + bytes(30), kind=kind)
        self.media.setblocking(False)
        with contextlib.suppress(BlockingIOError):
            while True:
                self.media.recv(2000)
        self.media.settimeout(PATIENCE_S)
        return [self.media.recv(2000) for _ in range(2)]
