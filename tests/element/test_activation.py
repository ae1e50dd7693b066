"""p1140activation"""
import numpy as np
import pytest
from pytest import approx

from support import audio
from support.meter import measure

RATE = 16000
METER = "p1140activation reference-scale-db=10"


def ramp(opens_dbpa, build_up_ms, first_dbpa=-23):
    """Twelve bursts, and what a gate of 20 dB makes of them."""
    burst = audio.css(1, pause_s=0.45138)
    sent, gated = [audio.silence(0.5)], [audio.silence(0.5)]
    for level_dbpa in range(first_dbpa, first_dbpa + 12):
        sent.append(burst * 10 ** ((level_dbpa - 10) / 20))
        shut_s = build_up_ms / 1000 if level_dbpa >= opens_dbpa else 1
        gated.append(audio.attenuated(sent[-1], RATE, [(0, shut_s)], 20))
    return np.concatenate(sent), np.concatenate(gated)


def heard(gated):
    return audio.delayed(gated, RATE, 83.3) + audio.noise_like(gated, -80)


@pytest.mark.parametrize("opens_dbpa, build_up_ms, verdict", [
    (-30, 0, "pass"), (-20, 20, "pass"), (-19, 20, "fail"), (-22, 44, "pass"), (-22, 50, "fail"),
    (-15, 100, "fail")])
def test_the_level_and_the_build_up_time(opens_dbpa, build_up_ms, verdict):
    sent, gated = ramp(opens_dbpa, build_up_ms)
    result = measure(METER, [sent, heard(gated)])
    assert (result.verdict, result.value) == (verdict, approx(max(opens_dbpa, -23), abs=0.11))
    # A level with a time constant of 5 ms takes 3.5 ms to come within 3 dB of a step.
    assert result.details["build-up-ms"] == approx(build_up_ms + 3.5, abs=3)


@pytest.mark.parametrize("path", ["band-pass", "cabin", "amr-12.2"])
@pytest.mark.parametrize("build_up_ms", [10, 70])
def test_a_paths_colour_is_no_gate(path, build_up_ms):
    sent, gated = ramp(-21, build_up_ms)
    gated = (audio.butter(gated, RATE, 400, 3400) if path == "band-pass" else
             audio.reverberant(gated, RATE) if path == "cabin" else audio.coded(gated, RATE, path))
    result = measure(METER, [sent, heard(gated)])
    assert result.value == approx(-21, abs=0.11)
    assert result.details["build-up-ms"] == approx(build_up_ms + 5, abs=6)


def test_a_ramp_that_starts_above_the_limit_cannot_judge():
    sent, gated = ramp(-30, 0, first_dbpa=-15)
    assert measure(METER, [sent, heard(gated)]).invalid_code == "wrong-stimulus"


def test_speech_is_no_ramp():
    assert measure(METER, [audio.speech(), heard(audio.speech())]).invalid_code == "wrong-stimulus"


def test_no_verdict_without_a_scale():
    sent, gated = ramp(-30, 0)
    assert measure("p1140activation", [sent, heard(gated)]).verdict == "info"
