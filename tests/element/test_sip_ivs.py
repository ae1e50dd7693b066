"""Our IVS against a scripted PSAP: lines 21 to 24 of the checklist. And the options of both."""
import time

import pytest

from support import msd, sip
from support.launch import tool
from support.sip import CONTROL, MSD, PACKAGE, Far, ivs, outcome, results

ASK = '<request action="send-data" datatype="eCall.MSD"/>'
ROOT = f"(</?){CONTROL}"
# The status, the XML within the root, changes to the response, the lines that fail, and a code.
ANSWERS = {
    "good": (200, "", [], [], None),
    "busy": (486, "", [], [], None),
    "1, and unknown parts": (200, '<x><ack ref="a"/></x><ack a="b" received="1" ref="REF"/>', [],
                             [], None),
    "prefix": (200, "", [("xmlns=", "xmlns:c="), (f"(</?)({CONTROL}|ack)", r"\1c:\2")], [], None),
    "declaration": (
        200, "", [(f"<{CONTROL}", f'\xef\xbb\xbf<?xml version="1.0"?><!-- a --><{CONTROL}')], [],
        None),
    "3GPP's root": (200, "", [(ROOT, r"\1EmergencyCallData.control")], [], "misspelt"),
    "unmatched root": (200, "", [("</E", "</e")], [], "misspelt"),
    "3GPP's type": (200, "", [(r"Data.Control\+", "Data.eCall.Control+")], [], "misspelt"),
    "cid": (200, '<ack ref="cid:REF" received="true"/>', [], [], "misspelt"),
    "no control part": (200, None, [], [21], None),
    "busy, no ack": (603, None, [], [21], None),
    "unknown URN": (416, None, [], [21], None),
    "no Call-Info": (200, "", [(r"Call-Info: \S*\r\n", "")], [21], None),
    "no disposition": (200, "", [("by-reference", "render")], [21], None),
    "other namespace": (200, "", [("Data:control", "Data:other")], [21], None),
    "broken XML": (200, "", [(f"</{CONTROL}>", "")], [21], None),
    "deep XML": (200, "<a>" * 20 + "</a>" * 20, [], [21, 22], None),
    "foreign ack": (200, '<ack xmlns="urn:x" ref="REF" received="true"/>', [], [22], None),
    "wrong ref": (200, '<ack ref="xREF" received="true"/>', [], [22], None),
    "no received": (200, '<ack ref="REF"/>', [], [22], None),
    "not received": (200, '<ack ref="REF" received="false"/>', [], [22], None),
    "ack in the 180": (200, "", [], [22], None),
    "no Recv-Info": (200, "", [(r"Recv-Info: \S*\r\n", "")], [24], None),
}


@pytest.fixture(scope="module")
def answered(tmp_path_factory):
    with Far() as far, ivs(tmp_path_factory.mktemp("answers"), far.address, "--calls", len(ANSWERS),
                           "--transport", "udp", "--set", "inband=false") as end:
        for name, (status, xml, edits, *_) in ANSWERS.items():
            invite = far.expect("INVITE")
            if name == "ack in the 180":
                far.answer(invite, 180)
            far.answer(invite, status, xml, edits)
            far.expect("ACK")
            if status == 200:
                far.hang_up()
        return end.finish(), invite


@pytest.mark.parametrize("name", ANSWERS)
def test_an_answer(answered, name):
    status, _, _, failed, code = ANSWERS[name]
    found = outcome(answered[0], list(ANSWERS).index(name) + 1)
    assert found.failed == set(failed), found.text
    assert found.codes - {"no-rtp"} == ({code} if code else set())
    assert failed or found.held == {21, 22, *[24] * (status == 200)}


def test_our_invite_as_pythons_mime_parser_reads_it(answered):
    report, invite = answered
    assert (invite.uri, invite["To"]) == (sip.URN, f"<{sip.URN}>") and len(invite.data) <= 1300
    assert invite.content(PACKAGE) == MSD and invite["Recv-Info"] == PACKAGE
    assert invite["Call-Info"] == f"<cid:{invite.id_of(PACKAGE)}>;purpose={PACKAGE}"
    assert invite.part(PACKAGE)["Content-Disposition"] == "by-reference;handling=optional"
    assert results(report, "answer", 2)[0]["details"] == {"call": 2, "status": 486, "ack": "true"}


def test_requests_of_a_psap(tmp_path):
    cases = ["good", "ack of the update", "no package", "refused update", "no response"]
    with Far() as far, ivs(tmp_path, far.address, "--calls", len(cases), "--timeout-s", 0.4) as end:
        for case in cases:
            far.answer(far.expect("INVITE"), edits=[("Recv-Info: E", "Recv-Info: e")])
            first_ack = far.expect("ACK")
            if case == "good":
                far.send_bytes(far.sent)
                assert far.receive().data == first_ack.data
                far.info(xml='<request action="honk"/><request action="send-data" datatype="x"/>')
                far.respond(refused := far.expect("INFO"))
            far.info(xml=ASK, edits=[(r"Info-Package: E\S*\r\n", "")] * (case == "no package"))
            update = far.expect("INFO")
            if case == "no response":
                time.sleep(0.45)
            else:
                far.respond(update, 400 if case == "refused update" else 200)
            if case == "ack of the update":
                far.info(xml=f'<ack ref="{update.id_of(PACKAGE)}" received="true"/>')
            far.hang_up()
        report = end.finish()
    assert [outcome(report, call).failed for call in range(1, 6)] == [set(), *[{24}] * 4]
    assert update.content(PACKAGE).hex().upper() == msd.encode({**msd.EXAMPLE, "message-id": 2})
    assert update["Info-Package"] == "e" + PACKAGE[1:] and not update["Recv-Info"]
    assert (b'action="honk" success="false" reason="unsupported"' in refused.body
            and b'action="send-data" success="false" reason="data-unsupported"' in refused.body)


def test_a_broken_msd(tmp_path):
    data = b"\x03part\r\n--part\r\n"
    with Far() as far, ivs(tmp_path, far.address, "--calls", 3, "--msd", data.hex(),
                           "--set", "inband=false") as end:
        for status, xml in (200, '<ack ref="REF" received="0"/>'), (200, ""), (400, None):
            far.answer(invite := far.expect("INVITE"), status, xml)
            far.expect("ACK")
            far.hang_up() if status == 200 else None
        report = end.finish()
    assert invite.content(PACKAGE) == data and not outcome(report).failed
    assert 23 in outcome(report, 1).held & outcome(report, 2).warned & outcome(report, 3).warned


def test_it_sends_nothing_to_anyone_but_its_peer(tmp_path):
    with Far() as far, Far() as other, ivs(tmp_path, far.address, "--calls", 3, "--hang-up-s", 0,
                                           "--request-uri",
                                           f"sip:a@{sip.join(other.address)}") as end:
        elsewhere = [(r"Contact: \S*", f"Contact: <sip:a@{sip.join(other.address)}>\r\n"
                      f"Record-Route: <sip:{sip.join(other.address)};lr>")]
        for status in 302, 407, 200:
            far.answer(far.expect("INVITE"), status, "" if status == 200 else None, elsewhere)
            far.expect("ACK")
        far.respond(far.expect("BYE"))
        redirected, challenged, good = results(end.finish(), "answer")
        other.socket.setblocking(False)
        pytest.raises(BlockingIOError, other.socket.recv, 1)
    assert "no redirect" in redirected["reason"] and "password" in challenged["reason"]
    assert good["verdict"] == "pass" and "never a live emergency service" in end.output()


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_peer_that_is_not_there_is_not_judged(tmp_path, transport):
    with Far() as far:
        address = far.address
    with ivs(tmp_path, address, "--transport", transport) as end:
        assert end.finish(timeout=60)["verdict"] == "invalid" and "Check the peer" in end.output()


@pytest.mark.parametrize("options, cure", [
    ("", 'needs "listen"'),
    ("--role ivs", 'needs "peer"'),
    ("--role ivs --peer localhost:5060", "Names are not looked up"),
    ("--role ivs --peer 127.0.0.1", "numeric address and a port"),
    ("--role ivs --peer 127.0.0.1:0", "usually 5060"),
    ("--listen 0.0.0.0:0", "one machine's"),
    ("--listen [::]:0", "one machine's"),
    ("--role ivs --listen [::1]:0 --peer 127.0.0.1:9", "both be IPv4"),
    ("--role ivs --peer 127.0.0.1:9 --request-uri a>b", "no URI"),
    ("--role ivs --peer 127.0.0.1:9 --request-msd", "a PSAP's"),
    ("--listen 127.0.0.1:0 --refuse 404", "486, 600 or 603"),
    ("--listen 127.0.0.1:0 --codecs amr,evs", "Choose from"),
    ("--listen 127.0.0.1:0 --ack maybe", "--ack"),
    ("--listen 127.0.0.1:0 --tries 99", "--tries"),
    ("--listen 127.0.0.1:0 --set a!b=1", "no such option"),
    ("--listen TAKEN", "free for both"),
])
def test_a_wrong_option_names_its_cure_and_replaces_no_report(tmp_path, options, cure):
    (tmp_path / "report.json").write_text("earlier")
    with Far() as far:
        done = tool("sip", *options.replace("TAKEN", sip.join(far.address)).split(),
                    "--out", tmp_path)
    assert done.returncode == 2 and cure in done.stderr, done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["report.json"]
