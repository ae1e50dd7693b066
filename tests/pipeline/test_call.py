"""gst-ecall call, on calls that are built from the text of the standard."""
import gzip
import json
import subprocess

import numpy as np
import pytest
import soundfile
from gi.repository import Gio
from scipy import signal

from support import ROOT, capture, modem
from support.capture import IVS, PSAP, delayed, frames, g711, rtp, write
from support.jobs import record, run_example, run_until_cancelled
from support.launch import run, tool
from support.msd import EXAMPLE, EXAMPLE_HEX, encode
from support.report import library
from support.signalling import Dialog

TABLES = modem.random_tables(3)
OTHER_HEX = encode({**EXAMPLE, "vin": "ECALLEXAMPLE02021"})
FIRST_START_S, BURST_S = 0.5, 2.1


def lines(hexadecimal=EXAMPLE_HEX):
    """Uplink and downlink of 9 s. The PSAP answers after two versions, and the IVS then stops."""
    burst = modem.burst(modem.channel_bits(bytes.fromhex(hexadecimal), TABLES)[:3])
    messages = modem.messages(*["start"] * 5, *["nack"] * 7, *["ack"] * 5)
    return [np.pad(part, (round(8000 * start_s), 72000))[:72000]
            for part, start_s in ((burst, BURST_S), (messages, FIRST_START_S))]


UP, DOWN = lines()
SILENT = 0 * UP


def packets(up=UP, down=DOWN, ivs=IVS, **options):
    return (rtp(frames(g711(up)), ivs, PSAP, **options)
            + rtp(frames(g711(down)), PSAP, ivs, **options))


@pytest.fixture(scope="module")
def rom(tmp_path_factory):
    return f"tables-location={modem.write_rom(tmp_path_factory.mktemp('rom') / 'rom.c', TABLES)}"


@pytest.fixture
def call(tmp_path, rom):
    """Reads packets or a file, and gives the report with what the command said."""
    def read(source, *words, status=0, properties=""):
        path = write(tmp_path / "c.pcap", source) if isinstance(source, list) else source
        done = tool("call", path, "--out", tmp_path, "--modem", f"{rom} {properties}", *words)
        assert done.returncode == status, done.stdout + done.stderr
        report = json.loads((tmp_path / "report.json").read_text()) if status < 2 else {}
        return {**report, **(report.get("results") or [{}])[0], "said": done.stdout + done.stderr}
    return read


def assert_read(found, tolerance_s=0.021):
    """The time from the first START to the burst is known from how the call was built."""
    details = found["details"]
    assert found["verdict"] == "pass" and details["msd-hex"].startswith(EXAMPLE_HEX)
    assert details["psap-pull-rtt-s"] - details["fom-s"] == pytest.approx(
        BURST_S - FIRST_START_S, abs=tolerance_s)


def test_a_capture_gives_the_ladder_the_msd_and_the_verdict(tmp_path, call):
    found = call(packets() + [Dialog("<b>", "sip:112@psap.invalid").invite(-0.2, msd=None)])
    assert_read(found, 0.001)
    assert [event["event"] for event in found["events"]].count("nack") == 7
    assert f"VIN: {EXAMPLE['vin']}" in found["said"] and "report.html" in found["said"]
    assert "Call-ID &lt;b&gt;" in (tmp_path / "report.html").read_text()
    assert found["recordings"][0]["file"] == "c.pcap"

    again = call(packets(), properties="expect-vin=ECALLEXAMPLE02021", status=1)
    assert again["verdict"] == "fail" and "superseded/1" in again["said"]
    assert json.loads((tmp_path / "superseded/1/report.json").read_text())["verdict"] == "pass"


def test_a_capture_is_told_by_its_content(tmp_path, call):
    plain = write(tmp_path / "big-endian.wav", packets(), order=">")
    (tmp_path / "packed").write_bytes(gzip.compress(plain.read_bytes()))
    assert_read(call(plain))
    assert_read(call(tmp_path / "packed"))


def test_an_uplink_that_begins_late(call):
    assert_read(call([p for p in packets() if p.source == PSAP or p.time_s > 2]), 0.001)


def test_a_downlink_that_begins_after_its_starts_fails_no_unit(call):
    found = call([p for p in packets() if p.source == IVS or p.time_s > 2.5], status=1)
    assert found["verdict"] == "invalid" and "begin 2.5 s after" in found["reason"]


@pytest.mark.parametrize("wide", [False, True], ids=["amr", "amr-wb"])
def test_amr_with_jitter(tmp_path, call, wide):
    """With a little noise, since a pure tone drives GStreamer's AMR-WB pair to full scale."""
    noise = np.random.default_rng(1).normal(0, 30, len(UP) << wide)
    streams = [rtp(capture.amr_frames(capture.amr(
        tmp_path, signal.resample_poly(line, 1 + wide, 1) / 2 + noise,
        "voamrwbenc band-mode=8" if wide else "amrnbenc", wide), False, wide), *ends,
        rate=8000 << wide) for line, ends in ((UP, (IVS, PSAP)), (DOWN, (PSAP, IVS)))]
    assert_read(call(delayed(sum(streams, []), np.random.default_rng(1).uniform(0, 0.1, 900))))


@pytest.mark.parametrize("profile", range(1, 7))
def test_through_3gpps_profiles_of_delay_and_loss(call, shared, profile):
    delays_s = np.loadtxt(shared / f"network/dly_error_profile_{profile}.dat")[:450] / 1000
    found = call(delayed(packets(), np.r_[delays_s, delays_s]))
    assert_read(found)
    assert ("packets-lost" in modem.warning_codes(found)) == (delays_s < 0).any()


def test_one_direction_alone(call):
    found = call(packets()[:450])
    assert found["details"]["msd-hex"].startswith(EXAMPLE_HEX) and found["verdict"] == "pass"
    assert "one-way" in modem.warning_codes(found)
    asking = packets(SILENT, modem.messages(*["start"] * 22))
    assert call(asking, status=1)["verdict"] == "fail"
    assert call(asking[450:], status=1)["verdict"] == "invalid"


def test_packets_that_the_capture_lacks_fail_no_unit_and_excuse_no_wrong_msd(call):
    asking = packets(UP, modem.messages(*["start"] * 22))
    found = call([p for p in asking if p.source == PSAP or not 2 < p.time_s < 7], status=1)
    assert found["verdict"] == "invalid" and "packets to 192.0.2.2:6004" in found["reason"]
    lossy = [p for p in packets() if not 0.1 < p.time_s < 0.4]
    assert call(lossy, properties="expect-vin=ECALLEXAMPLE02021", status=1)["verdict"] == "fail"


def test_the_user_chooses_among_several_calls(tmp_path, call, rom):
    both = packets() + packets(*lines(OTHER_HEX), ivs=("192.0.2.9", 5004), start_s=1)
    assert "2: at 1.0 s for 9.0 s; 192.0.2.9:5004" in call(both, status=2)["said"]
    assert not (tmp_path / "report.json").exists()
    listed = tool("call", tmp_path / "c.pcap", "--list").stdout.splitlines()
    assert [line[:11] for line in listed] == ["1: at 0.0 s", "2: at 1.0 s"]
    assert call(both, "--call", 2)["details"]["msd-hex"].startswith(OTHER_HEX)

    tool("post-crash", "--recording", tmp_path / "c.pcap", "--call", 2, "--modem", rom,
         "--out", tmp_path / "crash")
    assert OTHER_HEX in (tmp_path / "crash/report.json").read_text()
    done = run(ROOT / "pipelines/examples/modem-monitor-pcap.sh", "c.pcap", "call=2", rom,
               cwd=tmp_path)
    assert done.returncode == 0 and "02021" in (tmp_path / "monitor.html").read_text()


def channels_of(found):
    return {event["direction"]: event["channel"] for event in found["events"]}


def test_the_two_directions_among_many_channels(tmp_path, call):
    noise = np.random.default_rng(1).normal(0, 8000, len(UP))
    channels = np.c_[noise, UP + DOWN, SILENT, 0.5 * DOWN, 0.01 * DOWN, 0.3 * UP + 0.03 * DOWN]
    soundfile.write(tmp_path / "c.flac", signal.resample_poly(channels / 65536, 2, 1), 16000)
    found = call(tmp_path / "c.flac")
    assert_read(found)
    assert channels_of(found) == {"uplink": 5, "downlink": 3}
    assert found["notes"]["Call"] == "channels 5 and 3 of 6"


@pytest.mark.parametrize("other", [lines(OTHER_HEX), np.roll([UP, DOWN], 72000 * 2 // 9, 1)],
                         ids=["another msd", "another time"])
def test_two_calls_on_four_channels_are_never_mixed(tmp_path, call, other):
    path = modem.write_wav(tmp_path / "c.wav", UP, 0.5 * DOWN, 0.5 * other[0], other[1])
    assert "--channels" in call(path, status=2)["said"]
    assert_read(call(path, "--channels", "1,0"))


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_recording_with_no_modem_is_invalid(tmp_path, call, count):
    found = call(modem.write_wav(tmp_path / "c.wav", *[SILENT[:8000]] * count), status=1)
    assert (found["test"], found["verdict"]) == ("signal", "invalid")


def test_a_phones_recording_and_a_pipe(tmp_path, call, rom):
    (tmp_path / "c.amr").write_bytes(b"#!AMR\n" + b"".join(capture.amr(tmp_path, UP, "amrnbenc")))
    assert call(tmp_path / "c.amr")["details"]["msd-hex"].startswith(EXAMPLE_HEX)
    with subprocess.Popen(["cat", modem.write_wav(tmp_path / "c.wav", UP, DOWN)],
                          stdout=subprocess.PIPE) as cat:
        done = tool("call", "/dev/stdin", "--modem", rom, stdin=cat.stdout)
    assert done.returncode == 0 and EXAMPLE["vin"] in done.stdout


@pytest.mark.parametrize("words, reason", [
    ("absent.wav", "absent.wav"), ("text", "text"), ("c.wav c.wav", "one file"),
    ("c.wav --channels 0,2", "0 to 1"), ("c.wav --channels 1,1", "--channels"),
    ("c.wav --call 2", "packet capture"), ("c.wav --list", "packet capture"),
    ("c.wav --modem colour=red", "colour"), ("c.pcap --ports 5004", "two UDP ports"),
    ("c.pcap --list", "no RTP audio"), ("absent.pcap --list", "absent.pcap")])
def test_what_is_refused(tmp_path, words, reason):
    (tmp_path / "text").write_text("no recording")
    modem.write_wav(tmp_path / "c.wav", SILENT[:800], SILENT[:800])
    write(tmp_path / "c.pcap", [])
    done = tool("call", *words.split(), cwd=tmp_path)
    assert done.returncode == 2 and reason in done.stderr


def test_the_job_from_python(tmp_path, rom):
    job = library()[1].RecordedCall.new(str(write(tmp_path / "c.pcap", packets())))
    job.props.modem = rom
    progress = record(job, "progress")
    assert len(job.list_calls()) == 1 and job.run(None) and job.get_report().is_accepted(False)
    fractions = [fraction for _, fraction, _ in progress]
    assert fractions == sorted(fractions) and fractions[-1] == 1
    cancellable = Gio.Cancellable()
    cancellable.cancel()
    run_until_cancelled(job, cancellable)
    assert job.get_report() is None and list(tmp_path.iterdir()) == [tmp_path / "c.pcap"]


@pytest.mark.unsanitized
def test_the_manuals_examples_on_a_capture(tmp_path):
    write(tmp_path / "day.pcapng", packets(*lines(OTHER_HEX), ivs=("192.0.2.9", 5004))
          + packets(start_s=1))
    (tmp_path / "gst-ecall").mkdir()
    modem.write_rom(tmp_path / "gst-ecall/ecall_rom.c", TABLES)
    env = {"XDG_DATA_HOME": str(tmp_path)}
    page = (ROOT / "docs/recorded-calls.md").read_text()
    for block in page.split("```sh test=test_the_manuals_examples_on_a_capture\n")[1:]:
        done = run("bash", "-ec", block.split("```")[0], cwd=tmp_path, env=env)
        assert done.returncode == 0, done.stderr
    assert soundfile.info(tmp_path / "call.wav").frames == len(UP)
    assert run_example("recorded-calls.md", tmp_path, env=env).count("PASS") == 2


def test_progress_as_json(tmp_path, rom):
    done = tool("call", write(tmp_path / "c.pcap", packets()), "--modem", rom, "--progress", "json")
    events = [json.loads(line) for line in done.stdout.splitlines()]
    assert [event["event"] for event in events[-2:]] == ["report", "end"]
    assert events[-2]["verdict"] == "pass" and EXAMPLE["vin"] in done.stderr
