"""A rig whose downlink and uplink are a SIP call."""
import contextlib
import shutil
import signal
import time

import pytest

from support import ROOT, sip
from support.launch import tool
from support.report import library, read_report
from support.runs import figures, refusal, run_plan, warnings, without, write
from support.sip_bench import LISTEN, RIG, Talker, cars_excess_ms, job, run_with_car, with_keys
from support.snapshot import SAMPLES

pytestmark = pytest.mark.unsanitized

# A card that hears a quiet room, in real time.
QUIET_RIG = with_keys(
    without(RIG, "mouth", "noise", "mrp", "ear-left", "ear-right", "speaker-mic"),
    call=LISTEN, playback="fakesink sync=true", rate=16000, max_latency_ms=300, max_stall_ms=5000,
    capture="audiotestsrc is-live=true wave=white-noise volume=0.000001 samplesperbuffer=320",
    jitter_buffer_ms=500, max_send_lateness_ms=500, call_wait_s=30,
).replace("channel=5", "channel=0")
# Too short for a verdict, which spares time: a sound recording is invalid for that reason alone.
ROOM_PLAN = ("[room]\nclause=6.10.1\ntitle=Room noise\nduration-s=2\nrecord=cabin-mic\n"
             "meter=idlenoise test=room\n")
SHORT_PLAN = (ROOT / "pipelines/plans/p1140.plan").read_text().replace(
    "signal=speech\n", "signal=speech sentences=1,6\n")


def room_run(folder, rig=QUIET_RIG, plan=ROOM_PLAN):
    return ["run", "--rig", write(folder / "quiet.rig", rig), "--out", folder / "out",
            "--plan", write(folder / "room.plan", plan)]


@contextlib.contextmanager
def called(folder, rig=QUIET_RIG, plan=ROOM_PLAN):
    """A run of one test, and a scripted unit that has called it with G.711."""
    with job(*room_run(folder, rig, plan)) as running:
        with sip.Far(("127.0.0.1", running.port)) as far:
            yield running, far, far.call(sdp=far.sdp("8", ""), talks=False)


def until_it_records(running):
    """The downlink's time is fixed 0.7 s into the playback, which ends after 3.8 s."""
    running.read_until("is up")
    time.sleep(1 + 2)


def test_the_calls_channels_follow_the_cards_and_its_buffering_is_system_delay():
    GstEcall = library()[1]
    rig = GstEcall.Rig.new_from_file(str(SAMPLES / "4/sip/run.rig"))
    assert [rig.get_channel(role) for role in (
        GstEcall.Role.DOWNLINK, GstEcall.Role.DOWNLINK_LOOPBACK, GstEcall.Role.UPLINK)] == [3, 7, 8]
    assert (rig.get_send_system_delay_ms(), rig.get_receive_system_delay_ms()) == (250, 540 + 20)


def test_a_stored_run_keeps_the_jitter_buffer_that_it_was_made_with(tmp_path):
    folder = shutil.copytree(SAMPLES / "4/sip", tmp_path / "run")
    other = write(tmp_path / "other.rig",
                  with_keys((folder / "run.rig").read_text(), jitter_buffer_ms=300))
    assert tool("analyse", folder, "--rig", other).returncode == 0
    result, = read_report(folder / "report.json")["results"]
    assert result["details"]["total-delay-ms"] - result["value"] == pytest.approx(250)


@pytest.mark.parametrize("old, new, cure", [
    ("call=ecallsip", "#", "channel=call needs a line such as call="),
    ("[uplink]\nchannel=call", "[uplink]\nchannel=1", "needs [uplink] with channel=call"),
    ("[uplink]\n", "[uplink]\nscale-db=33.93\n", "the call is digital"),
    ("channel=6", "channel=call", "only downlink, downlink-loopback and uplink"),
    ("channel=6", "channel=63", "more than 64 channels"),
    ("capture=", "#", "needs a sound card"),
    ("[mrp]\n", "[mrp]\ncalibration-only=true\n", "keep the mouth in step")])
def test_a_wrong_rig_is_refused(tmp_path, old, new, cure):
    rig = write(tmp_path / "a.rig", RIG.replace(old, new))
    assert cure in refusal("run", "--list", "--rig", rig)


@pytest.mark.parametrize("keys, cure", [
    ({"call": f"{LISTEN} jitter-buffer-ms=40"}, "a line of its own in [rig]"),
    ({"call": "identity"}, "needs the element ecallsip"),
    ({"call_wait_s": 1}, "No call with voice came")])
def test_a_run_without_a_call_stops(tmp_path, keys, cure):
    assert cure in refusal(*room_run(tmp_path, with_keys(QUIET_RIG, **keys)))


def test_what_cannot_be_done_with_a_call_is_refused(tmp_path):
    words = room_run(tmp_path)
    assert "analyse --print" in refusal(*words, "--print")
    assert "Other equipment cannot play" in refusal("stimuli", *words[1:])
    assert "does not apply" in refusal("calibrate", "--rig", words[2], "uplink")


def test_calibration_has_no_step_for_the_call(tmp_path):
    GstEcall = library()[1]
    calibration = GstEcall.Calibration.new(str(write(tmp_path / "a.rig", RIG)))
    assert calibration.list_steps() == [
        "mrp", "ear-left", "ear-right", "cabin-mic", "speaker-mic", "mouth", "hfrp", "noise"]


def test_a_codec_of_the_other_band_is_refused(tmp_path):
    with job(*room_run(tmp_path)) as running, sip.Far(("127.0.0.1", running.port)) as far:
        far.call(sdp=far.sdp("97", "a=rtpmap:97 AMR-WB/16000\r\n"), talks=False)
        far.respond(far.expect("BYE"))
        running.finish(2)
    assert "Run with --band wide" in running.said


@pytest.mark.long
@pytest.mark.parametrize("mishap, fault", [
    ("lost", "1 of the uplink's packets were lost"),
    ("late", "of the uplink's packets came too late"),
    ("new stream", "started anew"),
    ("freeze", "A packet of the downlink left")])
def test_a_mishap_in_the_call_brings_a_repeat(tmp_path, mishap, fault):
    with called(tmp_path) as (running, far, answer), Talker(far, answer) as talker:
        until_it_records(running)
        if mishap == "freeze":
            running.process.send_signal(signal.SIGSTOP)
            time.sleep(0.6)
            running.process.send_signal(signal.SIGCONT)
        else:
            talker.mishaps.append(mishap)
        assert fault in running.read_until("attempt 2: (.*)")[1]


@pytest.mark.long
def test_a_dropped_call_is_called_back_and_its_volume_set_again(tmp_path):
    write(tmp_path / "note.sh", '#!/bin/sh\necho "$1" >> hooks.log\n').chmod(0o755)
    rig = QUIET_RIG + "[hooks]\nset-volume=note.sh volume\nbefore-test=note.sh test\n"
    with called(tmp_path, rig) as (running, far, answer):
        with Talker(far, answer):
            until_it_records(running)
            far.hang_up()
        invite = far.expect("INVITE")
        far.respond(invite, 200, *sip.contents(far.sdp("8", "")))
        far.expect("ACK")
        with Talker(far, invite):
            far.respond(far.expect("INFO"))
            far.respond(far.expect("BYE"))
        running.finish(1)
    assert "The call ended during the recording" in running.said
    assert (tmp_path / "hooks.log").read_text().split()[:4] == ["volume", "test"] * 2
    result, = read_report(tmp_path / "out/report.json")["results"]
    assert result["reason"].startswith("Too short") and "repeated" in warnings(result)


@pytest.mark.long
def test_a_unit_that_sends_nothing_is_hung_up_on_and_the_hook_triggers_it(tmp_path):
    write(tmp_path / "note.sh", '#!/bin/sh\necho "$ECALL_REASON" >> hooks.log\n').chmod(0o755)
    rig = with_keys(QUIET_RIG, call_wait_s=3).replace("[cabin-mic]", "[ear-right]")
    rig += "[hooks]\nredial=note.sh\n"
    plan = ("[delay]\nclause=8.2.3\ntitle=Delay\nrecord=downlink-loopback, ear-right\n"
            "downlink=p1140src signal=css-delay\nmeter=p1140delay test=receive\n")
    with called(tmp_path, rig, plan) as (running, far, _):
        far.respond(far.expect("BYE"))
        running.finish(2)
    assert "The unit sends no packets" in running.said
    assert (tmp_path / "hooks.log").read_text() == "There is no call yet.\nThe call has ended.\n"


@pytest.mark.long
def test_a_downlink_that_16_bits_cannot_hold_is_noted(tmp_path):
    """A square wave overshoots by 9 % of its step once it is cut to the telephone band."""
    plan = ROOM_PLAN + ("downlink=audiotestsrc wave=square freq=200 volume=0.99 num-buffers=16 "
                        "! audio/x-raw,format=F32LE,channels=1,rate=16000\n")
    with called(tmp_path, plan=plan) as (running, far, _):
        far.respond(far.expect("BYE"))
        running.finish(1)
    assert "stimulus-limited" in warnings(read_report(tmp_path / "out/report.json")["results"][0])


@pytest.mark.long
def test_the_car_behind_a_call_agrees_with_the_offline_run(tmp_path):
    options = ["--plan", write(tmp_path / "short.plan", SHORT_PLAN),
               "--only", "8.2,send-loudness_driver,receive-loudness_driver"]
    report = run_with_car(tmp_path, *options)  # which starts car-behind-sip.sh
    live, offline = figures(report), figures(run_plan(tmp_path / "offline", *options))
    for key in ("8.3.2", "send", "driver seat"), ("8.3.3", "receive", "driver seat"):
        assert live[key] == pytest.approx(offline[key], abs=0.1)
    assert live["8.2.1", "round-trip", None] == pytest.approx(
        70 + 55 + cars_excess_ms(tmp_path), abs=2)
    assert not any("bands-not-excited" in warnings(result) for result in report["results"])
    delays = [result for result in report["results"] if result["clause"].startswith("8.2")]
    assert all("two-clocks" in warnings(result) and result["uncertainty"]["value"] >= 1
               for result in delays)
    assert {"codec": "G.711 A-law", "send-system-delay-ms": "250",
            "receive-system-delay-ms": "560"}.items() <= report["settings"].items()
