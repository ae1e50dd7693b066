"""A curve on an input undoes its colour, which is a short echo whose response scipy gives."""
import configparser
import functools
import re

import numpy as np
import pytest
from scipy import signal

from support.launch import tool
from support.meter import measure
from support.runs import SIM_RIG, figures, run_plan, write
from support.sim import CAPTURED, simulate, stimulus

RATE = 48000
# From +4 dB at low frequencies to -8 dB at 4 kHz.
TAPS = [1, 0, 0, 0, 0, 0, 0.6]
ECHO = "audioecho delay=125000 max-delay=1000000 intensity=0.6"
INPUTS = [role for role in CAPTURED if not role.startswith("ear")]


def rig_with_curves(folder, roles, device="ivssim"):
    hz = np.geomspace(20, 23000, 300)
    db = 20 * np.log10(abs(signal.freqz(TAPS, worN=hz, fs=RATE)[1]))
    np.savetxt(folder / "input.txt", np.c_[hz, db])
    text = SIM_RIG.replace("device=ivssim", f"device={device}")
    for role in roles:
        text = text.replace(f"[{role}]\n", f"[{role}]\nequalisation=input.txt\n")
    return write(folder / "coloured.rig", text)


@functools.cache
def recording(talker):
    played = stimulus(f"signal=speech sentences=1,6 role={talker} ceiling-dbfs=60", tail_s=1)
    return simulate(**{talker: np.r_[np.zeros(RATE // 2), played]})


@pytest.mark.parametrize("role, talker, meter", [
    ("mrp", "mouth", "loudnessrating test=send"),
    ("uplink", "mouth", "loudnessrating test=send"),
    ("downlink-loopback", "downlink", "loudnessrating test=receive"),
    ("cabin-mic", "downlink", "idlenoise test=room")])
def test_a_meter_takes_the_curve_off(tmp_path, role, talker, meter):
    clean = simulate(mouth=np.zeros(6 * RATE)) if role == "cabin-mic" else recording(talker)
    coloured = {**clean, role: signal.lfilter(TAPS, 1, clean[role])}

    def figure(channels, rig):
        return measure(f"{meter} rig={rig}", [channels[name] for name in CAPTURED], RATE).value

    truth = figure(clean, "sim")
    assert abs(figure(coloured, "sim") - truth) > 1
    assert figure(coloured, rig_with_curves(tmp_path, [role])) == pytest.approx(truth, abs=0.1)


def test_a_curve_hides_no_clipping(tmp_path):
    clipped = dict(recording("mouth"), mrp=np.clip(recording("mouth")["mrp"], -1, 1))
    result = measure(f"loudnessrating test=send rig={rig_with_curves(tmp_path, ['mrp'])}",
                     [clipped[name] for name in CAPTURED], RATE)
    assert result.invalid_code == "clipping"


def test_calibration_does_not_take_a_microphones_colour_for_the_mouths(tmp_path):
    path = rig_with_curves(tmp_path, INPUTS, f"ivssim ! {ECHO}")
    done = tool("calibrate", "--rig", path, "mrp", "uplink", "downlink-loopback", "downlink",
                "mouth")
    assert done.returncode == 0, done.stderr
    rig = configparser.ConfigParser()
    rig.read(path)
    assert [rig.getfloat(role, "scale-db") for role in ("mrp", "mouth", "uplink", "downlink")] == (
        pytest.approx([0, 0, 3.93, 3.93], abs=0.05))
    mouth_db = np.loadtxt(tmp_path / rig["mouth"]["equalisation"], comments=["#", "Hz"])[:, 1]
    assert mouth_db == pytest.approx(0, abs=0.1)


@pytest.mark.long
def test_a_plan_on_a_coloured_bench_gives_the_plain_figures(tmp_path):
    path = rig_with_curves(tmp_path, INPUTS, f"ivssim ! {ECHO}")
    write(path, re.sub("equalisation=none", "equalisation=input.txt", path.read_text()))
    tests = ["--only", "8.2,8.7,coupling-loss_nominal,8.9.1,8.10.2"]
    coloured = run_plan(tmp_path / "coloured", *tests, rig=path)
    plain = run_plan(tmp_path / "plain", *tests)
    assert [result["verdict"] for result in coloured["results"]] == [
        result["verdict"] for result in plain["results"]]
    assert figures(coloured) == pytest.approx(figures(plain), abs=0.3)
