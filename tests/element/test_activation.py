"""p1140activation"""
import numpy as np
import pytest
from pytest import approx
from scipy import ndimage

from support import audio, oracle
from support.meter import measure

RATE = 16000
METER = "p1140activation reference-scale-db=10"


def ramp(opens_dbpa, build_up_ms, first_dbpa=-23, depth_db=20, count=12, burst=None):
    """Bursts that rise by 1 dB, and what a gate makes of them."""
    burst = audio.css(1, pause_s=0.45138) if burst is None else burst
    sent, gated = [audio.silence(0.5)], [audio.silence(0.5)]
    for level_dbpa in range(first_dbpa, first_dbpa + count):
        sent.append(burst * 10 ** ((level_dbpa - 10) / 20))
        shut_s = build_up_ms / 1000 if level_dbpa >= opens_dbpa else 1
        gated.append(audio.attenuated(sent[-1], RATE, [(0, shut_s)], depth_db))
    return np.concatenate(sent), np.concatenate(gated)


def heard(gated):
    return audio.delayed(gated, RATE, 83.3) + audio.noise_like(gated, -80)


def speech_baseline(folder, unit=lambda sound: sound):
    """The setting for speech at -1.7 dBPa through a unit whose gate it holds open."""
    sent = audio.at_level(audio.speech()[:14 * RATE], -11.7)
    path = audio.write(folder / "speech.wav", [sent, heard(unit(sent))], RATE)
    return f"baseline-location={path}"


def compressed(samples):
    """4:1 above -14 dBPa, with an attack of 5 ms and a hold of 50 ms."""
    level_db = oracle.level_against_time_db(samples, RATE, 0.005) + 10
    held_db = ndimage.maximum_filter1d(level_db, 801, origin=400)
    return samples * 10 ** (-0.75 * np.maximum(held_db + 14, 0) / 20)


@pytest.mark.parametrize("opens_dbpa, build_up_ms, verdict", [
    (-30, 0, "pass"), (-20, 20, "pass"), (-19, 20, "fail"), (-22, 44, "pass"), (-22, 50, "fail"),
    (-15, 100, "fail")])
def test_the_level_and_the_build_up_time(tmp_path, opens_dbpa, build_up_ms, verdict):
    sent, gated = ramp(opens_dbpa, build_up_ms)
    result = measure(f"{METER} {speech_baseline(tmp_path)}", [sent, heard(gated)])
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


@pytest.mark.parametrize("unit", [lambda sound: sound, compressed], ids=["linear", "compressor"])
@pytest.mark.parametrize("opens_dbpa, level_dbpa, verdict", [
    (-30, -23, "pass"), (-20, -20, "pass"), (-12, -12, "fail"), (0, -3, "fail")])
def test_the_open_gain_is_that_of_speech(tmp_path, unit, opens_dbpa, level_dbpa, verdict):
    sent, gated = ramp(opens_dbpa, 0, depth_db=10, count=20)
    result = measure(f"{METER} {speech_baseline(tmp_path, unit)}", [sent, heard(unit(gated))])
    assert (result.verdict, result.value) == (verdict, approx(level_dbpa, abs=0.11))
    assert ("never-opens" in result.warnings) == (opens_dbpa == 0)


@pytest.mark.parametrize("opens_dbpa, verdict", [(-30, "info"), (0, "info"), (-15, "fail")])
def test_without_speech_only_a_failure_stands(opens_dbpa, verdict):
    sent, gated = ramp(opens_dbpa, 0)
    result = measure(METER, [sent, heard(gated)])
    assert (result.verdict, "no-baseline" in result.warnings) == (verdict, verdict == "info")


@pytest.mark.parametrize("opens_dbpa, verdict", [(-20, "pass"), (-19, "fail")])
def test_rumble_and_a_beep_are_no_bursts(tmp_path, opens_dbpa, verdict):
    sent, gated = ramp(opens_dbpa, 10, count=20)
    rumble, beep = audio.rumble(sent, -52), audio.beep(sent, 0.05, 0.2, -33)
    result = measure(f"{METER} {speech_baseline(tmp_path)}",
                     [sent + rumble + beep, heard(gated + rumble + beep)])
    assert (result.verdict, result.value) == (verdict, approx(opens_dbpa, abs=0.11))


@pytest.mark.parametrize("opens_dbpa, build_up_ms, verdict", [
    (-21, 10, "pass"), (-21, 90, "fail"), (-16, 10, "fail")])
def test_a_word_may_stand_for_the_burst(tmp_path, opens_dbpa, build_up_ms, verdict):
    vowel = audio.butter(np.cumsum(np.linspace(140, 110, 4000)) / RATE % 1, RATE, 200, 3000)
    word = audio.padded(audio.at_level(vowel * np.linspace(1, 0.6, 4000), 0), 0, 0.5)
    sent, gated = ramp(opens_dbpa, build_up_ms, burst=word)
    result = measure(f"{METER} {speech_baseline(tmp_path)}", [sent, heard(gated)])
    assert (result.verdict, result.value) == (verdict, approx(opens_dbpa, abs=0.11))
    assert result.details["build-up-ms"] == approx(build_up_ms, abs=6)


@pytest.mark.parametrize("opens_dbpa, verdict", [(-99, "info"), (0, "invalid")])
def test_a_ramp_that_ends_below_the_limit_cannot_judge(tmp_path, opens_dbpa, verdict):
    sent, gated = ramp(opens_dbpa, 0, first_dbpa=-34)
    assert measure(f"{METER} {speech_baseline(tmp_path)}", [sent, heard(gated)]).verdict == verdict


def test_a_ramp_that_starts_above_the_limit_cannot_judge():
    sent, gated = ramp(-30, 0, first_dbpa=-15)
    assert measure(METER, [sent, heard(gated)]).invalid_code == "wrong-stimulus"


def test_speech_is_no_ramp():
    assert measure(METER, [audio.speech(), heard(audio.speech())]).invalid_code == "wrong-stimulus"


def test_no_verdict_without_a_scale():
    sent, gated = ramp(-30, 0)
    assert measure("p1140activation", [sent, heard(gated)]).verdict == "info"
