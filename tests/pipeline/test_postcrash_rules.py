"""gst-ecall post-crash: what the EU and the UN each ask, several calls, and a folder used twice."""
import json

import numpy as np
import pytest

from support import modem, msd
from support.launch import tool
from support.msd import EXAMPLE, EXAMPLE_HEX

TRUTH = {"vin": EXAMPLE["vin"], "latitude": 52.22123, "longitude": 5.2387,
         "time": "2020-01-25T23:45:31+01:00", "send-sentences": "a", "receive-sentences": "b"}
STATUSES = dict.fromkeys(
    ["call-initiated", "msd-transmitted", "waiting-for-operator", "call-in-progress"], "yes")
UN = {**TRUTH, **STATUSES, "send-grade": 4, "receive-grade": 4, "vswr": 1.5, "tell-tale": "yes"}
EU = {**TRUTH, "regulation": "eu", "vehicle-type": "M1", "propulsion": "gasoline, electric",
      **dict.fromkeys(["send-understood", "receive-understood", "status-sequence",
                       "power-inspection", "power-duration"], "yes")}
FAR = {"latitude-mas": EXAMPLE["latitude-mas"] + 36000}  # 1.1 km
MANUAL = {"automatic-activation": False}


class Check:
    def __init__(self, folder, items, *calls, words=(), **options):
        self.done = tool(
            "post-crash", "--out", folder, *words,
            *(f"--msd={msd.encode({**EXAMPLE, **fields})}" for fields in calls),
            *(f"--{key}={value}" for key, value in items.items() if value is not None), **options)
        self.report = json.loads((folder / "report.json").read_text())
        self.results = {result["test"]: result for result in self.report["results"]}
        self.faults = {test: result["verdict"] for test, result in self.results.items()
                       if result["verdict"] != "pass"}
        assert self.done.returncode == bool({"fail", "invalid"} & set(self.faults.values()))

    def warnings(self, test):
        return {each["code"]: each["message"] for each in self.results[test]["warnings"]}


def test_the_eu_has_its_own_criteria_and_points(tmp_path):
    check = Check(tmp_path, {**EU, "vswr": "inf", "call-initiated": "no"}, {})
    assert check.report["verdict"] == "pass" and "2017/79" in check.report["notes"]["Criteria"]
    assert {test: result["clause"] for test, result in check.results.items()} == {
        "msd": "3.1.1(a,c,f)", "status-sequence": "3.1.1(b)", "vehicle-type": "3.1.1(d)",
        "propulsion": "3.1.1(d)", "vin": "3.1.1(d)", "position": "3.1.1(e)", "time": "3.1.1(g)",
        "power-inspection": "3.3", "power-duration": "3.4", "voice-send": "III 1.1.3",
        "voice-receive": "III 1.1.3"}


@pytest.mark.parametrize("fields, items, faults", [
    ({"version": 2}, {}, {"msd": "fail"}),
    ({"version": 2}, {"msd-version": 2}, {}),
    ({"version": 1}, {"msd-version": 2}, {"msd": "fail"}),
    ({"position-trusted": False}, {}, {"position": "fail"}),
    (MANUAL, {}, {"msd": "fail"}),
    (MANUAL, {"trigger-record": "no"}, {"msd": "fail"}),
    (MANUAL, {"trigger-record": "yes"}, {}),
    ({}, {"status-sequence": "no"}, {"status-sequence": "fail"}),
    ({}, {"power-inspection": "no"}, {"power-inspection": "fail"}),
    ({}, {"power-duration": "no", "power-inspection": "N/A"},
     {"power-duration": "fail", "power-inspection": "info"}),
    ({}, {"send-understood": "no", "send-grade": 5}, {"voice-send": "fail"}),
    ({}, {"receive-grade": 1, "send-grade": 2}, {"voice-receive": "fail"}),
    ({}, {"send-understood": None, "send-grade": 2, "receive-understood": None,
          "receive-grade": 3}, {"voice-send": "invalid"}),
    ({}, {"send-sentences": None}, {"voice-send": "invalid"}),
])
def test_one_criterion_of_the_eu(tmp_path, fields, items, faults):
    assert Check(tmp_path, {**EU, **items}, fields).faults == faults


def test_in_the_eu_each_item_may_hold_in_another_call(tmp_path):
    later = {**MANUAL, "timestamp": EXAMPLE["timestamp"] + 600}
    check = Check(tmp_path, EU, FAR, later)
    assert check.faults == {}
    assert [check.results[test]["details"]["call"] for test in ("position", "time")] == [2, 1]
    assert Check(tmp_path, EU, FAR, {"position-trusted": False}).faults == {"position": "fail"}
    assert Check(tmp_path, UN, FAR, later).faults == {"position": "fail"}


def test_the_un_annex(tmp_path):
    check = Check(tmp_path, UN, {"position-trusted": False, "test-call": True, "version": 2})
    assert check.report["verdict"] == "pass"
    assert "draft of what became Annex 11" in check.report["notes"]["Criteria"]
    assert check.results["tell-tale"]["clause"] == "App. 1"
    assert list(check.warnings("position")) == ["position-not-trusted"]
    assert list(check.warnings("msd")) == ["test-call"]
    assert Check(tmp_path, {**UN, "trigger-record": "yes"}, MANUAL).faults == {"msd": "fail"}


def recording(folder, *changes, acks=5, seconds=10):
    """A transfer for each MSD, built from the text of the standard."""
    tables = modem.random_tables(1)
    uplink, downlink = [], []
    for fields in changes:
        bits = modem.channel_bits(bytes.fromhex(msd.encode({**EXAMPLE, **fields})), tables)
        uplink.append(np.pad(modem.burst(bits[:2]), (13600, 48000))[:8000 * seconds])
        downlink.append(np.pad(modem.messages(*["start"] * 5, *["nack"] * 4, *["ack"] * acks),
                               (0, 56000))[:8000 * seconds])
    return ["--recording", modem.write_wav(folder / "c.wav", *map(np.hstack, (uplink, downlink))),
            f"--modem=tables-location={modem.write_rom(folder / 'rom.c', tables)}"]


@pytest.mark.parametrize("options", [{"acks": 0}, {"acks": 0, "seconds": 4}], ids=str)
def test_a_psap_that_never_answers_or_a_recording_that_is_cut_fails_no_car(tmp_path, options):
    words = recording(tmp_path, {}, **options)
    check = Check(tmp_path, UN, words=words)
    assert check.faults == {"transfer": "info"} and "INCOMPLETE" in check.done.stdout
    words[-1] += " expect-vin=ECALLEXAMPLE02021"
    assert Check(tmp_path, UN, words=words).faults == {"transfer": "fail"}


@pytest.mark.parametrize("payload, confirmed", [(bytes.fromhex(EXAMPLE_HEX), True), (b"", False)])
def test_a_live_call_confirms_only_an_msd(tmp_path, payload, confirmed):
    tables = modem.random_tables(1)
    line = modem.write_wav(tmp_path / "in.wav", np.pad(
        modem.burst(modem.channel_bits(payload, tables)[:2]), (13600, 40000)))
    check = Check(tmp_path, UN, words=[
        f"--line-in=filesrc location={line} ! wavparse", "--line-out=fakesink",
        f"--modem=mode=pull tables-location={modem.write_rom(tmp_path / 'rom.c', tables)}"])
    sent = modem.play(tmp_path, "role=monitor", modem.read_wav(tmp_path / "call.wav")[:, 1])
    assert sent.named("ack") and bool(sent.named("hlack")) == confirmed
    assert check.results["msd"]["verdict"] == ("pass" if confirmed else "fail")


def test_a_later_msd_that_disagrees(tmp_path):
    update = {"message-id": 2, "latitude-mas": EXAMPLE["latitude-mas"] + 360}  # 11 m
    assert Check(tmp_path, UN, words=recording(tmp_path, {}, update)).warnings("msd") == {}
    check = Check(tmp_path, UN, words=recording(
        tmp_path, {}, {**update, **FAR, "vin": "ECALLEXAMPLE02021"}))
    assert check.faults == {}
    assert "MSD 2 differs in vin, position" in check.warnings("msd")["msd-disagrees"]


@pytest.mark.parametrize("message_id, faults", [(1, {}), (2, {"position": "fail"})])
def test_a_recording_with_a_second_call_or_an_update(tmp_path, message_id, faults):
    words = recording(tmp_path, FAR, {"message-id": message_id})
    assert Check(tmp_path, EU, words=words).faults == faults


def test_answers_that_lack_a_new_item_are_incomplete_and_keep_their_exit_status(tmp_path):
    stored = {**UN, "tell-tale": None}
    check = Check(tmp_path, stored, {})
    assert "INCOMPLETE" in check.done.stdout and check.done.returncode == 0
    assert [entry["title"] for entry in check.report["not-run"]] == ["Tell-tale"]

    stored.update({key: EU[key] for key in ("regulation", "vehicle-type", "propulsion")})
    check = Check(tmp_path, stored, {})
    assert "INCOMPLETE" in check.done.stdout and check.done.returncode == 0
    assert Check(tmp_path, {**stored, "call-initiated": "no"}, {}).faults == {
        "status-sequence": "invalid"}


def test_the_eu_prompts_ask_for_its_own_items(tmp_path):
    check = Check(tmp_path, {**EU, "status-sequence": None, "power-duration": None}, {},
                  words=["--prompt"], input="yes\nno\n")
    assert check.faults == {"power-duration": "fail"} and "VSWR" not in check.done.stderr


def test_a_second_run_keeps_the_first(tmp_path):
    assert "superseded" not in Check(tmp_path, UN, {}).done.stderr
    first = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert tool("post-crash", "--out", tmp_path, "--recording", "absent.wav").returncode == 2
    assert not (tmp_path / "superseded").exists()

    assert f"kept in {tmp_path}/superseded/1" in Check(tmp_path, {}).done.stderr
    assert {path.name: path.read_bytes() for path in tmp_path.glob("superseded/*/*")} == first
    assert EXAMPLE_HEX.encode() in first["report.json"]


def test_a_report_that_cannot_be_kept_is_not_replaced(tmp_path):
    Check(tmp_path, UN, {})
    (tmp_path / "superseded").write_text("in the way")
    assert tool("post-crash", "--out", tmp_path).returncode == 2
    assert EXAMPLE_HEX in (tmp_path / "report.json").read_text()


@pytest.mark.parametrize("command", [["campaign", "--trials=1", "--rows=5"], ["ims", "--peer=sim"]],
                         ids=lambda command: command[0])
def test_the_other_commands_keep_an_earlier_report_too(tmp_path, command):
    tool(*command, "--out", tmp_path)
    first = {path.name: path.read_bytes() for path in tmp_path.iterdir()
             if path.name != "journal.txt"}
    assert "superseded/1" in tool(*command, "--seed=2", "--out", tmp_path).stderr
    assert {path.name: path.read_bytes() for path in tmp_path.glob("superseded/1/*")} == first
    assert (tmp_path / "report.json").read_bytes() != first["report.json"]
