"""freqmask"""
import numpy as np
import pytest
from pytest import approx

from support import audio, oracle
from support.meter import measure


def through(test, band, points):
    sent = audio.noise(6, 32000, level_db=-25)
    heard = audio.delayed(audio.coloured(sent, 32000, points), 32000, 10)
    return measure(f"freqmask test={test} band={band}", [sent, heard, heard / 2], 32000)


def one_band(hz, gain_db):
    """A response that is flat but for one third octave."""
    centre_hz = oracle.CENTRES_HZ[list(oracle.NOMINAL_HZ).index(hz)]
    edge = 0.048 if gain_db > 0 else 0.052
    return {centre_hz * 10 ** offset: db for offset, db in
            [(-edge - 1e-4, 0), (-edge, gain_db), (edge, gain_db), (edge + 1e-4, 0)]}


@pytest.mark.parametrize("gain_db", [-40, 0, 12])
@pytest.mark.parametrize("test, band, room_db, clause", [
    ("send", "narrow", 4, "8.5.1"), ("receive", "narrow", 6, "8.5.2"),
    ("send", "wide", 4, "9.5.1"), ("receive", "wide", 6, "9.5.2")])
def test_the_mask_floats(test, band, room_db, clause, gain_db):
    result = through(test, band, {100: gain_db, 200: gain_db})
    assert (result.verdict, result["clause"]) == ("pass", clause)
    assert result.value == approx(room_db, abs=0.02)


@pytest.mark.parametrize("test, band, hz, gain_db, room_db", [
    ("send", "narrow", 400, -40, 4), ("send", "narrow", 3150, -40, 4),
    ("send", "narrow", 125, 20, 4), ("send", "narrow", 200, 9, -0.5),
    ("send", "narrow", 500, -13, -0.5), ("send", "narrow", 4000, 9, -0.5),
    ("receive", "narrow", 315, -40, 6), ("receive", "narrow", 400, -16, -0.5),
    ("receive", "narrow", 2000, 14, 0.5), ("send", "wide", 160, -40, 4),
    ("send", "wide", 200, -15, -0.5), ("send", "wide", 6300, -12, -0.5),
    ("receive", "wide", 8000, -40, 6), ("receive", "wide", 6300, -13, -0.5),
    ("receive", "wide", 100, 13, 6), ("receive", "wide", 8000, 13, -0.5)])
def test_corners_and_open_stretches(test, band, hz, gain_db, room_db):
    result = through(test, band, one_band(hz, gain_db))
    assert result.value == approx(room_db, abs=0.35)
    assert result.verdict == ("pass" if room_db > 0 else "fail")


@pytest.mark.parametrize("test, band", oracle.MASKS)
@pytest.mark.parametrize("path", ["band-pass", "cabin", "amr-12.2"])
def test_agrees_with_numpy(material, test, band, path):
    rate, sent = material.rate, material.speech
    heard = audio.delayed(sent, rate, 75)
    heard = (audio.butter(heard, rate, 280, 3000 if band == "narrow" else 6000, order=3)
             if path == "band-pass" else audio.reverberant(heard, rate, direct=1)
             if path == "cabin" else audio.coded(heard, rate, path))
    heard = heard + audio.noise_like(heard, -85)
    ears = [heard] if test == "send" else [heard, audio.butter(heard, rate, None, 2000, order=1)]
    result = measure(f"freqmask test={test} band={band}", [sent, *ears], rate)
    assert result.value == approx(
        oracle.mask_room_db(oracle.sensitivity_db(sent, ears, rate), test, band), abs=0.1)


@pytest.mark.parametrize("test, room_db", [("send", 4), ("receive", 6)])
@pytest.mark.parametrize("loss_db", [0, 30])
def test_the_corner_at_3100_hz_is_shown_and_does_not_bind(test, room_db, loss_db):
    result = through(test, "narrow", one_band(3150, -loss_db))
    corner = result.check("Margin at 3100 Hz, interpolated")
    share = np.log(3100 / 2500) / np.log(3150 / 2500)
    assert corner["value"] == approx(room_db - share * loss_db / 2, abs=0.2)
    assert (result.verdict, corner["binding"], corner["ok"]) == ("pass", False, loss_db == 0)


@pytest.mark.parametrize("points, noise, verdict", [
    ({500: -25, 800: 0}, (400, 700, -42), "fail"), ({500: 0, 800: 0}, (180, 280, -24), "info")],
    ids=["fills a hole", "makes a hump"])
def test_noise_neither_saves_nor_fails_a_response(points, noise, verdict):
    sent = audio.speech()
    heard = np.roll(audio.coloured(sent, 16000, points), 1000) + audio.at_level(
        audio.butter(audio.noise_like(sent, 0), 16000, *noise[:2]), noise[2] + 3)
    with_noise = oracle.sensitivity_db(sent, [heard], 16000)
    with_noise_db = oracle.mask_room_db(with_noise, "send", "narrow")
    assert (with_noise_db < 0) == (verdict != "fail")
    assert measure("freqmask", [sent, heard]).verdict == verdict


def test_the_curve_carries_the_fitted_limits():
    curve = through("send", "narrow", {100: -10, 200: -10})["curves"][0]
    at_1k, at_400 = curve["x"].index(1000), curve["x"].index(400)
    assert curve["y"][at_1k] == approx(-10 + 3.93, abs=0.02)
    assert curve["upper"][at_1k] - curve["y"][at_1k] == approx(4, abs=0.02)
    assert curve["y"][at_1k] - curve["lower"][at_1k] == approx(4, abs=0.02)
    assert curve["lower"][at_400] is None


def test_narrowband_speech_cannot_test_a_wideband_mask():
    sent = audio.resample(audio.short_speech(8000), 8000, 16000)
    result = measure("freqmask band=wide", [sent, np.roll(sent, 80) + audio.noise_like(sent, -60)])
    assert result.invalid_code == "wrong-stimulus"


def field(reproduce, settings=""):
    original = audio.noise(6, 48000, level_db=-25)
    return measure(f"freqmask test=sound-field reference-scale-db=0 measured-scale-db=0 {settings}",
                   [original, audio.delayed(reproduce(original), 48000, 7.31)], 48000)


@pytest.mark.parametrize("gain_db, verdict", [(0.9, "pass"), (-0.9, "pass"), (1.1, "fail")])
def test_the_sound_fields_level(gain_db, verdict):
    result = field(lambda noise: noise * 10 ** (gain_db / 20), "annex-b=true")
    assert (result.verdict, result.value) == (verdict, approx(1 - abs(gain_db), abs=0.02))
    assert result.check("B.5 phase, 1 to 1.5 kHz")["value"] == approx(0, abs=0.5)


@pytest.mark.parametrize("points, failed", [
    (one_band(200, 2.8), set()),
    (one_band(200, -3.4), {"Spectrum, 100 Hz to 10 kHz", "B.5 spectrum, 50 Hz to 10 kHz"}),
    ({70: -5, 80: 0}, {"B.5 spectrum, 50 Hz to 10 kHz"}),
    ({14100: 0, 14200: -5.5}, set()), ({14100: 0, 14200: -7}, {"B.5 spectrum, 10 to 16 kHz"})])
def test_the_sound_fields_spectrum(points, failed):
    basic, annex = (field(lambda noise: audio.coloured(noise, 48000, points), settings)
                    for settings in ("", "annex-b=true"))
    assert {check["name"] for check in annex["checks"] if not check["ok"]} == failed
    assert annex.verdict == ("fail" if failed else "pass")
    assert basic.verdict == ("fail" if len(failed) == 2 else "pass")


@pytest.mark.parametrize("low_hz, high_hz, degrees, failed", [
    (170, 290, 8, set()), (170, 290, 13, {"B.5 phase, 100 Hz to 1 kHz"}),
    (1122, 1413, 25, set()), (1122, 1413, 40, {"B.5 phase, 1 to 1.5 kHz"})])
def test_the_sound_fields_phase(low_hz, high_hz, degrees, failed):
    result = field(lambda noise: audio.shaped(noise, 48000, lambda hz: np.exp(
        1j * np.radians(degrees) * ((hz > low_hz) & (hz < high_hz)))), "annex-b=true")
    assert {check["name"] for check in result["checks"] if not check["ok"]} == failed


@pytest.mark.parametrize("coherence", [0.95, 0.8])
def test_the_sound_fields_coherence(coherence):
    result = field(lambda noise: coherence * noise + np.sqrt(1 - coherence ** 2) * noise[::-1])
    check = result.check("B.5 coherence, 100 Hz to 1 kHz")
    assert (check["value"], check["ok"]) == (approx(coherence, abs=0.05), coherence > 0.9)
