"""Our PSAP against a scripted IVS: lines 1 to 20 of the checklist, and its knobs."""
import base64
import json
import re
import socket
import time
import xml.etree.ElementTree as ElementTree

import pytest

from support import msd, sip
from support.sip import CONTROL, MSD, PACKAGE, URN, Far, outcome, psap, results


def encoded(**fields):
    changes = {name.replace("_", "-"): value for name, value in fields.items()}
    return bytes.fromhex(msd.encode({**msd.EXAMPLE, **changes}))


def items(message):
    root = ElementTree.fromstring(message.content(CONTROL + "+xml"))
    assert root.tag == f"{{{sip.NAMESPACE}}}{CONTROL}"
    return [(child.tag.partition("}")[2], child.attrib) for child in root]


SECOND_MSD = (r"(--edge\r\nContent-Type: application/Emergency.*)--edge--", r"\1\1--edge--")
NESTED = [("boundary=edge", "boundary=outer"), (r"(--edge\r\n.*--edge--)", (
    r"--outer\r\nContent-Type: multipart/related; boundary=edge\r\n\r\n\1\r\n--outer--"))]
PROXY = (r"(Via: [^\r]*\r\n)", r"\1Via: SIP/2.0/UDP 127.0.0.2;branch=z9hG4bKunit\r\n")
REWRITTEN = (f"INVITE {URN}", "INVITE sip:psap@psap.invalid")

# The MSD, changes to a good INVITE, the lines that fail, those that warn, and a code or a phrase.
INVITES = {
    "good": (MSD, [], [], [], None),
    "manual": (encoded(automatic_activation=False), [("automatic", "manual")], [], [], None),
    "capitals": (MSD, [(URN, URN.upper()), ("by-reference", "By-Reference")], [], [], None),
    "nested": (MSD, NESTED, [], [], None),
    "escaped id": (MSD, [(r"(cid:p\d+)@", r"\1%40")], [], [], None),
    "lists": (MSD, [("Call-Info: ", "Call-Info: <http://a.invalid/a,b>;purpose=icon, "),
                    ("Recv-Info: ", "Recv-Info: dtmf, ")], [], [], None),
    "odd id": (MSD, [("far.invalid>(?=;p|\r\nContent-D)", "2001:db8::1>")], [], [], None),
    "bad Expires": (MSD, [("Max-F", "Expires: soon\r\nMax-F")], [], [], None),
    "boundary in the MSD": (MSD + b"\r\n--edgy\0--edge", [], [], [], None),
    "test URI": (encoded(test_call=True), [(URN, "sip:test@psap.invalid")], [], [], "test-call"),
    "test URN": (encoded(test_call=True), [(URN, "urn:service:test.sos.ecall")], [], [],
                 "test-call"),
    "URN with colons": (MSD, [("sos.ecall.", "sos:ecall:")], [], [], "misspelt"),
    "URN with one colon": (MSD, [("sos.ecall", "sos:ecall")], [], [], "misspelt"),
    "small purpose": (MSD, [("purpose=E", "purpose=e")], [], [], "misspelt"),
    "small package": (MSD, [("Recv-Info: E", "Recv-Info: e")], [], [], "misspelt"),
    "3GPP's type": (MSD, [("Data.Control", "Data.eCall.Control")], [], [], "misspelt"),
    "no hyphens": (MSD, [("--edge--", "--edge")], [], [], "misspelt"),
    "bare id": (MSD, [(r"Content-ID: <(.*?)>", r"Content-ID: \1")], [], [], "misspelt"),
    "plain emergency": (MSD, [(URN, "urn:service:sos")], [1], [2], "urn:service:sos"),
    "rewritten": (MSD, [REWRITTEN, PROXY], [], [1], "uri-rewritten"),
    "other To": (MSD, [(f"To: <{URN}>", "To: <tel:112>")], [], [2], "to-differs"),
    "flag differs": (MSD, [("automatic", "manual")], [3], [], "says manual"),
    "test flag": (encoded(test_call=True), [], [3], [], "that of a test"),
    "two MSDs": (MSD, [SECOND_MSD], [4], [], "2 MSD parts"),
    "wrong type": (MSD, [(f"Type: application/{PACKAGE}", "Type: text/plain")], [4], [], "text/"),
    "part dropped": (MSD, [(r"--edge\r\nContent-Type: application/Em.*", "--edge--")], [4], [],
                     "0 MSD parts"),
    "bare line feeds": (MSD, [(r"\r\n--edge", r"\n--edge")], [4], [], "LF alone"),
    "other boundary": (MSD, [("boundary=edge", "boundary=rim")], [4, 11], [], "not in the body"),
    "no id": (MSD, [(r"Content-ID: .*?\r\n", "")], [5], [], "no Content-ID"),
    "other id": (MSD, [("cid:p", "cid:q")], [5], [], "no Call-Info"),
    "other purpose": (MSD, [(f"purpose={PACKAGE}", "purpose=icon")], [5], [], "icon"),
    "required": (MSD, [("=optional", "=required")], [6], [], "required"),
    "no disposition": (MSD, [(r"Content-Disposition: .*?\r\n", "")], [6], [], "no Content-Disp"),
    "cut at its zero": (MSD[:15], [], [7], [], None),
    "too long": (MSD.ljust(141, b"\0"), [], [7], [], "141 bytes"),
    "hexadecimal": (MSD.hex().encode(), [], [7], [], "hexadecimal"),
    "base64": (base64.b64encode(MSD), [
        ("Content-ID", "Content-Transfer-Encoding: BASE64\r\nContent-ID")], [7], [], "base64"),
    "other car": (encoded(vin="WVWZZZ1KZ9W123456"), [], ["VIN"], [], None),
    "version 2": (encoded(version=2), [], [8], [], "version 2"),
    "no Accept": (MSD, [(r", application/E\S*xml", "")], [9], [], None),
    "no Recv-Info": (MSD, [(r"Recv-Info: .*?\r\n", "")], [10], [], None),
    "G.711 alone": (MSD, [("AVP 97", "AVP 8")], [11], [], None),
    "EVS alone": (MSD, [("AMR/8000", "EVS/16000")], [11], [], None),
    "large": (MSD, [("Max-F", "Subject: " + "x" * 700 + "\r\nMax-F")], [], [20], "large-udp"),
    "markup": (MSD, [(r"p\d+@far", '"/&x@far'), ("=optional", "=<script>\xff\x1b")], [6], [],
               "<script>??"),
}


@pytest.fixture(scope="module")
def invited(tmp_path_factory):
    folder = tmp_path_factory.mktemp("invites")
    answers = {}
    with psap(folder, "--calls", len(INVITES), "--expect-vin", msd.EXAMPLE["vin"]) as end:
        with Far(end.address) as far:
            for name, (data, edits, *_) in INVITES.items():
                answers[name] = far.call(data, edits, talks=name == "good")
                far.hang_up()
        return end.finish(), answers, folder


@pytest.mark.parametrize("name", INVITES)
def test_an_invite_is_answered_and_then_judged(invited, name):
    _, _, failed, warned, word = INVITES[name]
    found = outcome(invited[0], list(INVITES).index(name) + 1)
    assert (found.failed - {"MSD"}, found.warned) == (set(failed), set(warned)), found.text
    assert word in found.codes or word in found.text if word else "misspelt" not in found.codes
    if name == "good":
        assert found.held == {*range(1, 14), 20, "VIN"} and not found.withheld


def test_the_ack_tells_a_good_msd_from_a_broken_one(invited):
    report, answers, folder = invited
    (tag, ack), = items(answers["good"])
    assert (tag, ack["received"]) == ("ack", "true")
    assert re.fullmatch(r"p\d+@far.invalid", ack["ref"])
    assert answers["good"]["Recv-Info"] == PACKAGE and not answers["no Recv-Info"]["Recv-Info"]
    assert items(answers["cut at its zero"])[0][1]["received"] == "false"
    assert items(answers["markup"])[0][1]["ref"] == '"/&x@far.invalid'
    assert b"m=audio 0 " in answers["EVS alone"].body
    page = (folder / "report.html").read_text()
    assert "&lt;script&gt;??" in page and "SIP INVITE with MSD" in page and "RTP begins" in page
    for name in "good", "nested", "boundary in the MSD", "too long", "cut at its zero":
        result, = results(report, "msd", list(INVITES).index(name) + 1)
        assert bytes.fromhex(result["details"]["msd-hex"]) == INVITES[name][0]


def test_what_the_network_may_have_caused_is_no_failure_and_no_pass(tmp_path):
    with psap(tmp_path, "--calls", 2) as end, Far(end.address) as far:
        for data, edits in (MSD, [REWRITTEN]), (None, []):
            far.call(data, edits)
            far.hang_up()
        report = end.finish()
    assert report["verdict"] == "info" and not outcome(report).failed
    assert [outcome(report, call).withheld for call in (1, 2)] == [{"invite"}, {"invite", "inband"}]


def test_a_gateway_and_an_older_approval_can_be_declared(tmp_path):
    with psap(tmp_path, "--behind-gateway", "--lowest-msd-version", 2) as end:
        with Far(end.address) as far:
            far.talk(far.call(encoded(version=2), [REWRITTEN, ("AVP 97", "AVP 8")], talks=False), 8)
            far.hang_up()
        assert end.finish()["verdict"] == "pass" and outcome(end.report).warned == {1, 11}


def sample_invites(shared, far):
    for number, path in enumerate(sorted((shared / "sip").glob("invite-*.sip"))):
        data = path.read_bytes().replace(b"z9hG4bKa1", b"z9hG4bKs%d" % number)
        data = data.replace(b": c1\r", b": s%d\r" % number)
        data = data.replace(b"25062", b"%d" % far.address[1])
        yield path.stem[len("invite-"):], data


@pytest.mark.parametrize("tcp", [False, True], ids=["udp", "split tcp"])
def test_the_sample_invites(shared, tmp_path, tcp):
    """Refused with an ack, so that no RTP goes to their fixed port."""
    exact = {"ends-in-CR": MSD[:-1] + b"\r", "ends-in-CRLF": MSD[:-2] + b"\r\n",
             "padded-140": MSD.ljust(140, b"\0")}
    statuses = {}
    with psap(tmp_path, "--calls", 0, "--refuse", 486, "--timeout-s", 0.1) as end:
        with Far(end.address, tcp) as far:
            far.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1) if tcp else None
            for name, data in sample_invites(shared, far):
                if tcp and re.match("bad-.*length", name):
                    continue
                data = data.replace(b"/UDP", b"/TCP") if tcp else data
                for piece in (data[:200], data[200:-20], data[-20:]) if tcp else [data]:
                    far.send_bytes(piece)
                    time.sleep(0.002)
                statuses[name] = far.expect(None).status
        report = end.finish(interrupt=True)
    assert len(statuses) == (18 if tcp else 22)
    assert {name for name in statuses if statuses[name] != 486} == (
        set() if tcp else {"bad-length-long", "bad-two-lengths"})
    assert set(statuses.values()) <= {486, 400}
    assert bool(results(report, "bench")) == (not tcp)
    for call, name in enumerate([name for name in statuses if statuses[name] == 486], 1):
        found = outcome(report, call)
        if name.startswith("bad") and name != "bad-no-length":  # RFC 3261 18.3 allows that in UDP.
            assert found.failed & {4, 7}, name
        else:
            assert found.failed == ({7} if name == "base64" else set()), name
            result, = results(report, "msd", call)
            assert bytes.fromhex(result["details"]["msd-hex"]) == exact.get(name, MSD), name


def refusal(reason):
    return f'<actionResult action="a" success="false" reason="{reason}"/>'


NEXT = encoded(message_id=2)
# What the IVS does on a request for the MSD; the lines that fail; those that warn.
UPDATES = {
    "good": (dict(msd=NEXT), [], []),
    "same identifier": (dict(msd=MSD), [], [15]),
    "other VIN": (dict(msd=encoded(message_id=2, vin="WVWZZZ1KZ9W123456")), [], [15]),
    "broken": (dict(msd=NEXT[:9]), [7], []),
    "no package": (dict(msd=NEXT, edits=[(r"Info-Package: E\S*\r\n", "")]), [14], []),
    "no disposition": (dict(msd=NEXT, edits=[(": Info-Package", ": render")]), [14], []),
    "Recv-Info": (dict(msd=NEXT, edits=[("Max-F", f"Recv-Info: {PACKAGE}\r\nMax-F")]), [14], []),
    "no Call-Info": (dict(msd=NEXT, edits=[(r"Call-Info: \S*\r\n", "")]), [14], []),
    "unsupported": (dict(xml=refusal("data-unsupported")), [14], []),
    "unable": (dict(xml=refusal("unable")), [], []),
    "in the 200": (None, [14], []),
    "nothing": (None, [14], []),
    "469": (None, [14], []),
}


def reply(far, request, xml=None, **options):
    far.info(xml=xml and f'<ack ref="{request.id_of(CONTROL + "+xml")}">{xml}</ack>', **options)


def test_replies_to_a_request_for_the_msd(tmp_path):
    with psap(tmp_path, "--calls", len(UPDATES), "--request-msd", "--timeout-s", 0.5) as end:
        with Far(end.address) as far:
            for name, (options, *_) in UPDATES.items():
                far.call(talks=False)
                request = far.expect("INFO")
                far.respond(request, 469 if name == "469" else 200,
                            *sip.contents(msd=NEXT if name == "in the 200" else None))
                reply(far, request, **options) if options else time.sleep(0.6 * (name == "nothing"))
                far.hang_up()
        report = end.finish()
    assert items(request) == [("request", {"action": "send-data", "datatype": "eCall.MSD"})]
    assert (request["Info-Package"], request["Content-Disposition"]) == (PACKAGE, "Info-Package")
    for call, (name, (_, failed, warned)) in enumerate(UPDATES.items(), 1):
        found = outcome(report, call)
        assert (found.failed - {12}, found.warned) == (set(failed), set(warned)), name
        assert ("update" in found.withheld) == (name == "unable")
    assert {14, 15} <= outcome(report, 1).held
    assert [bytes.fromhex(each["details"]["msd-hex"]) for each in results(report, "msd", 1)] == [
        MSD, NEXT]


def test_replies_to_nonsense(tmp_path):
    replies = [refusal("unsupported") + refusal("data-unsupported"), refusal("unsupported"),
               2 * refusal("what"), 2 * '<actionResult action="a" success="true"/>', None]
    with psap(tmp_path, "--calls", len(replies), "--request-nonsense", "--timeout-s", 0.5) as end:
        with Far(end.address) as far:
            for xml in replies:
                far.call(talks=False)
                far.respond(request := far.expect("INFO"))
                reply(far, request, xml) if xml else time.sleep(0.6)
                far.hang_up()
        verdicts = [result["verdict"] for result in results(end.finish(), "nonsense")]
    assert verdicts == ["pass", "fail", "fail", "fail", "fail"]
    assert 16 in outcome(end.report, 1).held and 16 in outcome(end.report, 2).failed


def test_the_course_of_a_call(tmp_path):
    with psap(tmp_path, "--calls", 6, "--hang-up-s", 1.1, "--timeout-s", 0.4) as end:
        fars = [Far(end.address) for _ in range(6)]
        good, mute, unacknowledging, deaf, talkative, wrong_format = fars
        for far in good, deaf, talkative:
            far.call()
        mute.call(talks=False)
        unacknowledging.invite()
        unacknowledging.expect(200)
        wrong_format.talk(wrong_format.call(talks=False), kind=96)
        talkative.info(NEXT)
        assert talkative.info(edits=[("Info-Package: E", "Info-Package: x")], status=469)[
            "Recv-Info"] == PACKAGE
        for far in unacknowledging, good, talkative, mute, wrong_format:
            far.respond(far.expect("BYE"))
        report = end.finish()
    found = [outcome(report, call) for call in range(1, 7)]
    assert [(each.failed, each.warned) for each in found] == [
        (set(), set()), ({19}, set()), (set(), {13}), ({12}, set()), ({12}, set()), ({12}, set())]
    assert {12, 13, 19} <= found[0].held and "no ACK" in found[4].text and end.status == 1


@pytest.mark.parametrize("status, ack, acknowledges", [
    (486, "true", True), (600, "false", True), (603, "none", False)])
def test_a_refusal_after_ringing(tmp_path, status, ack, acknowledges):
    with psap(tmp_path, "--refuse", status, "--ack", ack, "--ring-s", 0.1,
              "--timeout-s", 0.4) as end:
        with Far(end.address) as far:
            far.invite()
            assert not far.expect(180).body
            answer = far.expect(status)
            far.acknowledge(answer) if acknowledges else None
        report = end.finish()
    assert (items(answer)[0][1]["received"] if answer.body else "none") == ack
    assert 17 in (outcome(report).held if acknowledges else outcome(report).warned)
    ringing, final = [event["time-s"] for event in report["events"] if event["value"]]
    assert final - ringing > 0.09 and report["verdict"] == "pass"


def test_a_cancelled_call_keeps_its_msd_and_does_not_pass(tmp_path):
    with psap(tmp_path, "--ring-s", 20) as end, Far(end.address) as far:
        far.invite()
        far.expect(180)
        far.request("CANCEL", branch=far.branch)
        answers = {each.status: each for each in (far.expect(None), far.expect(None))}
        far.acknowledge(answers[487])
        assert end.finish()["verdict"] == "info" and results(end.report, "msd")


@pytest.mark.parametrize("status, sends, failed", [(200, True, []), (200, False, [14]),
                                                   (603, False, [19])])
def test_a_call_back(tmp_path, status, sends, failed):
    with psap(tmp_path, "--call-back-s", 0, "--timeout-s", 0.5) as end, Far(end.address) as far:
        far.call(edits=[
            ("Max-F", "P-Asserted-Identity: <sip:+4912@ims.invalid>, <tel:+4912>\r\nMax-F")])
        far.hang_up()
        invite = far.expect("INVITE")
        assert (invite.uri, invite["Priority"], invite["Recv-Info"]) == (
            "sip:+4912@ims.invalid", "psap-callback", PACKAGE)
        far.respond(invite, status, *sip.contents(far.sdp("96", "a=rtpmap:96 AMR/8000\r\n")))
        far.expect("ACK")
        if status == 200:
            far.respond(far.expect("INFO"))
            far.talk(invite, 96)
            far.info(NEXT) if sends else time.sleep(0.6)
            far.hang_up()
        found = outcome(end.finish(), 2)
    assert found.failed == set(failed) and (failed or {12, 14, 19} <= found.held)


def test_answers_and_later_offers(tmp_path):
    amr = "a=rtpmap:110 EVS/16000\r\na=rtpmap:104 AMR-WB/16000\r\na=rtpmap:102 AMR/8000/1\r\n"
    with psap(tmp_path, "--calls", 2, host="::1") as end, Far(end.address, True, "::1") as far:
        answer = far.call(talks=False, sdp=far.sdp(
            "110 104 8 102", amr + "a=fmtp:102 mode-set=0,2,4; octet-align=1\r\n"
            "m=video 4000 RTP/AVP 31\r\n"))
        for line in (b"RTP/AVP 102\r", b"c=IN IP6 ::1\r", b"octet-align=1; mode-set=0,2,4\r",
                     b"m=video 0 RTP/AVP 31\r"):
            assert line in answer.body
        packet = far.media.recv(2000)
        assert (packet[1] & 127, packet[12:14], len(packet)) == (102, b"\xf0\x24", 12 + 2 + 19)
        far.request("INVITE", *sip.contents(far.sdp("0", "a=recvonly\r\n")))
        far.acknowledge(again := far.expect(200))
        assert b"RTP/AVP 0\r" in again.body and b"a=sendonly" in again.body
        assert re.search(rb"o=- \d+ 2 ", again.body) and far.talk(again)[1][12:] == b"\xff" * 160
        for method, status in ("OPTIONS", 200), ("UPDATE", 200), ("REFER", 501):
            far.request(method)
            far.expect(status)
        far.hang_up()
        far.request("BYE")
        far.expect(481)
        far.invite(sdp="")
        far.acknowledge(offer := far.expect(200), *sip.contents(far.sdp("8", "")))
        assert far.talk(offer, 8)[1][12:] == b"\xd5" * 160
        far.hang_up()
        assert outcome(end.finish(), 2).failed == {4, 11}


def test_its_limits_and_a_kill(tmp_path):
    deep = (r"(--edge\r\n.*--edge--)", "".join(
        rf"--edge{'x' * n}\r\nContent-Type: multipart/mixed;boundary=edge{'x' * (n + 1)}\r\n\r\n"
        for n in range(6)) + "".join(rf"\r\n--edge{'x' * n}--" for n in range(6)[::-1]))
    many = ("--edge--", "--edge\r\n\r\nx\r\n" * 40 + "--edge--")
    with psap(tmp_path, "--calls", 0, "--ring-s", 60) as end, Far(end.address) as far:
        with Far(end.address) as other:
            other.invite(edits=[("--edge--", "--edge--" + "x" * 33000)])
        statuses = []
        for edits in [deep], [many], *[[]] * 63:
            far.invite(edits=edits)
            statuses.append(far.expect(None).status)
        assert statuses == [180] * 64 + [503]
        while "(call 64)" not in ((tmp_path / "junit.xml").read_text()
                                  if (tmp_path / "junit.xml").exists() else ""):
            time.sleep(0.05)
    report = json.loads((tmp_path / "report.json").read_text())
    assert "nest more than 4" in outcome(report, 1).text and "32 parts" in outcome(report, 2).text
    assert len(results(report, "msd")) == 63 and results(report, "bench") and report["errors"]


@pytest.mark.parametrize("name, parameter", [
    ("Via", "maddr"), ("v", "maddr=127.0.0.2;MADDR"), ("Via", "received")])
def test_a_response_goes_to_the_sender_whatever_via_names(tmp_path, name, parameter):
    edits = [(r"Via: ([^;]*)", rf"{name}: \1;{parameter}=127.0.0.2")]
    with psap(tmp_path) as end, Far(end.address) as far, \
            socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.2", far.address[1]))
        far.call(edits=edits)
        far.info(edits=edits + [("Info-Package: E", "Info-Package: x")], status=469)
        far.invite(edits=edits + [("Max-F", "Content-Length: 1\r\nMax-F")])
        far.expect(400)
        other.setblocking(False)
        pytest.raises(BlockingIOError, other.recv, 1)


def test_no_call_is_no_pass(tmp_path):
    with psap(tmp_path, "--wait-s", 0.1) as end:
        assert end.finish()["verdict"] == "invalid" and end.status == 1
        assert "lab network" in end.output() and "No call came" in end.output()
