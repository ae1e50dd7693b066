"""GstEcallCampaign.Campaign and ImsTest from Python."""
import re
import socket

import pytest
from gi.repository import Gio, GLib

from support.campaign import campaign_library, report, table
from support.jobs import python, record, run_example, run_until_cancelled
from support.launch import tool
from support.report import library

_, GstEcall = library()
GstEcallCampaign = campaign_library()

START = """
import gi
gi.require_version("Gst", "1.0")
gi.require_version("GstEcall", "1.0")
gi.require_version("GstEcallCampaign", "1.0")
from gi.repository import GLib, Gst, GstEcall
Gst.init(None)
"""


def short_campaign(folder, rows):
    return GstEcallCampaign.Campaign(
        out_dir=str(folder), trials=1, seed=7, runs="pull", rows=rows, jobs=1)


def test_a_campaign_tells_its_progress_and_gives_what_the_tool_gives(tmp_path):
    campaign = short_campaign(tmp_path / "api", "1-4")
    progress = record(campaign, "progress")
    # A run keeps the properties that it started with.
    campaign.connect("progress", lambda *_: campaign.set_property("out-dir", None))
    assert campaign.run(None)
    assert progress[0][:2] == ("1 of 4 calls, 0 failed", 0.25) and progress[0][2] > 0
    assert progress[-1] == ("4 of 4 calls, 0 failed", 1, 0)

    tool("campaign", "--out", tmp_path / "tool", "--trials=1", "--seed=7", "--runs=pull",
         "--rows=1-4")
    assert report(tmp_path / "api")["results"] == report(tmp_path / "tool")["results"]
    times_s = [float(line[12]) for line in table(tmp_path / "tool/results.txt")]
    assert campaign.get_report().get_results()[0].get_value() == pytest.approx(sum(times_s) / 4)


def test_a_cancelled_campaign_goes_on_in_another_program(tmp_path):
    campaign, cancellable = short_campaign(tmp_path, None), Gio.Cancellable()
    campaign.connect("progress", lambda *_: cancellable.cancel())
    run_until_cancelled(campaign, cancellable)
    assert campaign.get_report() is None and not (tmp_path / "report.json").exists()
    assert 1 <= len(table(tmp_path / "journal.txt")) < 26

    done = tool("campaign", "--out", tmp_path, "--trials=1", "--seed=7", "--runs=pull", "--rows=1")
    assert "1 of 1 calls are in" in done.stderr


@pytest.mark.parametrize("kind, properties, words", [
    ("Campaign", {"out_dir": None}, "output folder"), ("Campaign", {"runs": "pul"}, "pull, push"),
    ("ImsTest", {"out_dir": None}, "output folder"), ("ImsTest", {}, "RTP address")])
def test_a_wrong_property_is_an_error(tmp_path, kind, properties, words):
    job = getattr(GstEcallCampaign, kind)(**{"out_dir": str(tmp_path / "out"), **properties})
    with pytest.raises(GLib.Error, match=words):
        job.run(None)
    assert not (tmp_path / "out").exists()


def test_the_ims_test_prompts_for_the_call_and_can_be_cancelled(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as unit:
        unit.bind(("127.0.0.1", 0))
        unit.settimeout(10)
        with socket.socket(type=socket.SOCK_DGRAM) as spare:
            spare.bind(("127.0.0.1", 0))
            port = spare.getsockname()[1]
        test = GstEcallCampaign.ImsTest(
            out_dir=str(tmp_path), peer=f"127.0.0.1:{unit.getsockname()[1]}", listen=port)
        cancellable, prompts, packets = Gio.Cancellable(), record(test, "prompt"), []

        def on_progress(*_):
            packets.append(unit.recv(1500))
            cancellable.cancel()
        test.connect("prompt", lambda *_: test.answer(GstEcall.Answer.READY))
        test.connect("progress", on_progress)
        run_until_cancelled(test, cancellable)
    assert len(prompts) == 1 and "Try 1: place the call" in prompts[0][0]
    # RFC 3550: version 2, then the payload type.
    assert (packets[0][0], packets[0][1] & 127) == (0x80, 96) and test.get_report() is None


@pytest.mark.unsanitized
def test_a_program_that_only_measures_loads_no_codec(tmp_path):
    before, after = python(START + """
import array, random
noise = [random.gauss(0, 0.1) for _ in range(64000)]
samples = array.array("f", (sample for sample in noise for _ in range(2)))
GstEcall.measure("p1140delay", ["test=send"], GLib.Bytes.new(samples.tobytes()), 2, 16000)
print(open("/proc/self/maps").read(), end="\\0")
from gi.repository import GstEcallCampaign
GstEcallCampaign.Campaign()
print(open("/proc/self/maps").read())
""", tmp_path).split("\0")
    heavy = r"/lib(gstecall-campaign|gsm|opencore-amrnb|osmocoding)[-.]"
    assert "libgstecallmeasure" in before and not re.findall(heavy, before)
    assert len(set(re.findall(heavy, after))) == 4


@pytest.mark.unsanitized
def test_a_program_that_stops_reading_leaves_the_hosts_sigpipe_alone(tmp_path):
    shown = python(START + """
import signal
from gi.repository import GstEcallCampaign
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
campaign = GstEcallCampaign.Campaign(out_dir="out", trials=1, rows="1", runs="pull",
                                     ivs_command="sh -c 'exec <&-; exec cat /dev/zero'")
campaign.run(None)
print(open("out/report.json").read(), open("/proc/self/status").read())
""", tmp_path)
    assert "closed its input" in shown
    assert not int(re.search(r"SigIgn:\s+(\w+)", shown)[1], 16) >> 12 & 1


@pytest.mark.unsanitized
def test_the_manuals_examples(tmp_path):
    shown = run_example("campaign.md", tmp_path)
    assert "100 % 4 of 4 calls, 0 failed" in shown
    # No MSD can come before 1148 bits have been sent, and the standard allows 2.9 s.
    assert 1.3 < float(re.search(r"Figure of merit\S*: (\S+) s", shown)[1]) < 2.9
    assert re.search(r"^pass after [0-3]\.\d\d s", run_example("ims.md", tmp_path), re.M)
