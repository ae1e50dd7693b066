"""gst-ecall calibrate and check-rig, on a simulated bench with hidden gains and crossed cables."""
import configparser
import datetime
import re
import subprocess

import numpy as np
import pytest
from pytest import approx

from support.launch import run, tool
from support.runs import figures, run_plan
from support.sim import (CAPTURED, PLAYED, band_levels_db, level_db, level_dbm0, simulate, stimulus)

HIDDEN_DB = {"mouth": 31.3, "downlink": 4.2, "noise": 17.7, "mrp": -33.4, "downlink-loopback": -5.1,
             "uplink": -2.6, "ear-left": -27.9, "ear-right": -25.2, "cabin-mic": -30.5,
             "speaker-mic": -41.8}
HIDDEN = ("mouth-colour-db=6 hfrp-loss-db=22.5 system-delay-ms=12.25 bench-gains="
          + ",".join(f"{role}:{db}" for role, db in HIDDEN_DB.items()))


def write_rig(folder, device, roles=PLAYED + CAPTURED, more=""):
    path = folder / "lab.rig"
    text = f"# Bench 2, by the window\n[rig]\ndevice={device}\n"
    text += "playback-channels=3\ncapture-channels=7\n"
    for role in roles:
        channel = PLAYED.index(role) if role in PLAYED else CAPTURED.index(role)
        text += f"\n# The red cable of {role}\n[{role}]\nchannel={channel}\n"
    path.write_text(text + more)
    return path


def read_rig(path):
    rig = configparser.ConfigParser()
    rig.read(path)
    return rig


def true_scale_db(role):
    plain_db = 3.93 if role in ("downlink", "downlink-loopback", "uplink") else 0
    return plain_db + (HIDDEN_DB[role] if role in PLAYED else -HIDDEN_DB[role])


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    path = write_rig(tmp_path_factory.mktemp("bench"), f"ivssim {HIDDEN}")
    done = tool("calibrate", "--rig", path, "--calibrator-db", "114", "--tone-dbm0", "0,0")
    assert done.returncode == 0, done.stdout + done.stderr
    return path


def heard_in_truth(rig, role, signal, microphone, arrangement=""):
    """What a perfect microphone hears of a stimulus that is played through the calibrated rig."""
    played = stimulus(f"signal={signal} role={role} rig={rig} duration-s=4.2", tail_s=0.1)
    heard = simulate(f"{HIDDEN} {arrangement}", **{role: played})[microphone]
    return heard[:round(4.2 * 48000)] * 10 ** (-HIDDEN_DB[microphone] / 20)


def test_hidden_gains_and_delay_are_recovered(calibrated):
    rig = read_rig(calibrated)
    for role in CAPTURED + ("downlink", "noise"):
        assert rig.getfloat(role, "scale-db") == approx(true_scale_db(role), abs=0.02), role
    for direction in ("send", "receive"):
        assert rig.getfloat("rig", f"{direction}-system-delay-ms") == approx(12.25, abs=0.005)
    downlink = heard_in_truth(calibrated, "downlink", "css", "downlink-loopback")
    assert level_dbm0(downlink) == approx(-16, abs=0.02)


def test_the_mouth_is_flat_and_gives_the_hfrp_level(calibrated):
    meant = stimulus("signal=pink-noise role=mouth duration-s=4.2 seed=7")
    at_mrp = heard_in_truth(calibrated, "mouth", "pink-noise seed=7", "mrp")
    # This mouth falls by 22.5 dB to the HFRP, so it must be 1.5 dB softer than nominal.
    assert band_levels_db(at_mrp) - band_levels_db(meant) == approx(-1.5, abs=0.2)
    at_hfrp = heard_in_truth(calibrated, "mouth", "css", "mrp", "mrp-position=hfrp")
    assert level_db(at_hfrp) == approx(-25.7, abs=0.05)


def test_comments_stay_and_each_step_is_dated(calibrated):
    text, rig = calibrated.read_text(), read_rig(calibrated)
    assert text.startswith("# Bench 2, by the window\n") and text.count("# The red cable") == 10
    for section in rig.sections():
        date = datetime.date.fromisoformat(rig[section]["calibrated"])
        assert abs((datetime.date.today() - date).days) <= 1
    assert "114 dB SPL" in rig["mrp"]["calibration"]
    assert re.fullmatch("equalised on mrp .*; level set to -25.7 dBPa at the HFRP",
                        rig["mouth"]["calibration"])


def test_a_calibrated_bench_has_no_faults(calibrated):
    done = tool("check-rig", "--rig", calibrated)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "No fault found.")


def matrix(size, rows):
    """Crosses cables: each channel is the weighted sum in its row, or else itself."""
    weights = np.eye(size)
    for channel, row in rows.items():
        weights[channel] = [row.get(other, 0) for other in range(size)]
    text = ",".join("<" + ",".join(f"(float){w}" for w in row) + ">" for row in weights)
    return (f'audioconvert mix-matrix="<{text}>" '
            f"! audio/x-raw,format=F32LE,channels={size},channel-mask=(bitmask)0 ! identity")


def captured(rows, car="ivssim"):
    return f"{car} ! {matrix(7, rows)}"


def swap(first, second):
    return {first: {second: 1}, second: {first: 1}}


CLIP = ("audioconvert dithering=none ! audio/x-raw,format=S32LE,channels=7 ! audioconvert "
        "! audio/x-raw,format=F32LE ! identity")


@pytest.mark.parametrize("device, steps, more, message", [
    (captured(swap(0, 3)), ["mrp"], "", "on capture channel 3, and mrp is channel 0"),
    (captured({0: {}}), ["mrp"], "", "no clean tone"),
    (f"ivssim bench-gains=mrp:3 ! {CLIP}", ["mrp"], "", "clips|no clean tone"),
    ("ivssim", ["mouth"], "", "mrp has no scale-db yet"),
    ("ivssim", ["hfrp"], "scale-db=0\n", "mouth has no scale-db yet"),
    ("ivssim bench-gains=mouth:-100", ["mouth"], "scale-db=0\n", "does not hear the mouth"),
    ("ivssim bench-gains=mouth:-5", ["mouth"], "scale-db=0\n", "over the ceiling"),
    (captured({1: {}}), ["downlink"], "", "does not carry"),
    (captured({2: {2: 0.1}}), ["loop-back"], "", "may be the car's echo"),
    (captured(swap(1, 2), "ivssim system-delay-ms=5"), ["loop-back"], "", "swapped")])
def test_a_failed_step_leaves_the_rig_alone(tmp_path, device, steps, more, message):
    roles = ("mouth", "downlink", "downlink-loopback", "uplink", "mrp")
    path = write_rig(tmp_path, device, roles, more)
    before = path.read_bytes()
    done = tool("calibrate", "--rig", path, *steps)
    assert done.returncode == 1 and re.search(message, done.stderr), done.stdout + done.stderr
    assert path.read_bytes() == before and list(tmp_path.glob("*.txt")) == []


def test_earlier_steps_are_kept_when_one_fails(tmp_path):
    path = write_rig(tmp_path, captured({3: {}}), ("mrp", "ear-left", "ear-right"))
    assert tool("calibrate", "--rig", path).returncode == 1
    rig = read_rig(path)
    assert ["scale-db" in rig[role] for role in ("mrp", "ear-left", "ear-right")] == [1, 0, 0]


def test_endless_enter_does_not_repeat_a_step_for_ever(tmp_path):
    path = tmp_path / "lab.rig"
    path.write_text("[rig]\ncapture=filesrc location=unplugged\n[mrp]\nchannel=0\n"
                    "[ear-left]\nchannel=1\n")
    done = run("sh", "-c", 'yes "" | gst-ecall calibrate --rig "$0"', path, timeout=120)
    assert done.returncode == 1 and done.stderr.count("Not calibrated") == 5, done.stderr
    assert "mrp has failed 5 times" in done.stderr and "ear-left" not in done.stdout
    done = run("sh", "-c", 'yes what | gst-ecall calibrate --rig "$0"', path, timeout=120)
    assert done.returncode == 2 and "no one to answer" in done.stderr


def test_a_microphone_for_calibration_only_serves_no_test(tmp_path):
    path = write_rig(tmp_path, f"ivssim {HIDDEN}", ("mouth", "uplink"))
    listing = ["run", "--rig", path, "--list"]
    assert "once the rig has a microphone for that: [mrp]" in tool(*listing).stdout
    assert "calibration-only=true" in tool("calibrate", "--rig", path, "mouth").stderr

    write_rig(tmp_path, f"ivssim {HIDDEN}", ("mouth", "uplink", "mrp"), "calibration-only=true\n")
    assert tool("calibrate", "--rig", path, "mrp", "uplink", "mouth").returncode == 0
    report = run_plan(tmp_path / "out", "--only", "8.2.2,send-loudness_driver", rig=path)
    assert figures(report) == {("8.3.2", "send", "driver seat"): approx(13, abs=0.1)}
    assert "lacks mrp" in report["not-run"][0]["reason"]


@pytest.mark.parametrize("arguments, message", [
    (["nose"], "no step"), (["mouth"], "lacks: mouth"), (["--calibrator-db", "9"], "60 to 140"),
    (["--tone-dbm0", "loud"], "--tone-dbm0"), (["--rig", "sim"], "built in"),
    (["--rig", "none.rig"], "none.rig")])
def test_wrong_arguments(tmp_path, arguments, message):
    rig = [] if "--rig" in arguments else ["--rig", write_rig(tmp_path, "ivssim", ["mrp"])]
    done = tool("calibrate", *rig, *arguments)
    assert done.returncode == 2 and message in done.stderr


def test_a_live_bench_prompts(tmp_path):
    path = tmp_path / "live.rig"
    path.write_text("[rig]\ncapture=audiotestsrc is-live=true freq=250 volume=0.1\n"
                    "max-latency-ms=50\nmax-stall-ms=10000\ncapture-channels=2\n"
                    "[mrp]\nchannel=0\n[ear-left]\nchannel=1\n")
    unanswered = tool("calibrate", "--rig", path, stdin=subprocess.DEVNULL)
    assert unanswered.returncode == 2 and "--no-prompt" in unanswered.stderr
    done = tool("calibrate", "--rig", path, input="s\n\n")
    assert done.returncode == 0 and "Put the calibrator on the left ear" in done.stdout
    rig = read_rig(path)
    assert "scale-db" not in rig["mrp"]
    assert rig.getfloat("ear-left", "scale-db") == approx(0.02 + 23.01, abs=0.01)


def faults(tmp_path, device, roles=PLAYED + CAPTURED):
    path = write_rig(tmp_path, device, roles)
    path.write_text(path.read_text().replace("[rig]", "[rig]\nrate=16000"))
    done = tool("check-rig", "--rig", path)
    found = done.stdout.split("\n\n")[-1].splitlines()
    assert done.returncode == (found != ["No fault found."]), done.stdout + done.stderr
    return found


CAR = "ivssim bench-gains=mouth:43,noise:20"


@pytest.mark.parametrize("device, expected", [
    (CAR, "No fault"), (f"{CAR} codec=amr canceller=speex seat=rear-left", "No fault"),
    (f"{CAR} canceller=off", "No fault"),
    (captured({4: {}}, CAR), "dead: ear-right .* digital silence"),
    (f"{matrix(3, {0: {}})} ! {CAR}", "dead: no input hears mouth"),
    (f"{matrix(3, {2: {}})} ! {CAR}", "dead: no input hears noise"),
    (f"{matrix(3, swap(0, 1))} ! {CAR}", "swapped: mouth and downlink"),
    (f"{matrix(3, swap(0, 2))} ! {CAR}", "swapped: mouth and noise"),
    *[(captured(swap(a, b), CAR), f"swapped: {CAPTURED[a]} and {CAPTURED[b]}")
      for a, b in [(0, 1), (0, 2), (0, 5), (1, 2), (2, 3), (3, 5), (4, 6), (5, 6)]],
    *[(captured({channel: {channel: -1}}, CAR), f"inverted: {CAPTURED[channel]} ")
      for channel in (0, 1, 2, 3)],
    (f"{matrix(3, {0: {0: -1}})} ! {CAR}", "inverted: mouth"),
    (f"{matrix(3, {2: {2: -1}})} ! {CAR}", "inverted: noise"),
    (f"{CAR},mrp:-20,speaker-mic:-20,ear-left:10,ear-right:-10 ! {CLIP}", "clipping: ear-left"),
    (f"{CAR} ! audioresample quality=10 ! audio/x-raw,rate=16002 "
     "! capssetter caps=audio/x-raw,rate=16000", "drift: the clock of mrp, .* is 12[3-7] ppm")])
def test_check_rig_names_each_fault_and_no_other(tmp_path, device, expected):
    found = faults(tmp_path, device)
    assert len(found) == 1 and re.match(expected, found[0]), found


def test_check_rig_finds_a_role_on_a_spare_channel(tmp_path):
    found = faults(tmp_path, captured({2: {}, 6: {2: 1}}, CAR), ("mouth", "mrp", "uplink"))
    assert found == ["swapped: uplink is on capture channel 6, and the rig says 2."]


def test_check_rig_blames_no_output_that_the_rig_cannot_hear(tmp_path):
    assert faults(tmp_path, captured({2: {}}, CAR), ("downlink", "uplink")) == ["No fault found."]
