"""loudnessrating"""
import numpy as np
import pytest
from pytest import approx

from support import audio, oracle
from support.meter import measure

# Scales that make a gain of 1 a sensitivity of 0 dB.
UNITY = "reference-scale-db=0 measured-scale-db=0"


def flat(gain_db, rate=16000):
    sent = audio.short_speech(rate)
    return sent, 10 ** (gain_db / 20) * audio.delayed(sent, rate, 20)


@pytest.mark.parametrize("band, expected_db", [("narrow", -5.549), ("wide", -6.091)])
def test_a_flat_send_path(band, expected_db):
    result = measure(f"loudnessrating band={band} {UNITY}", flat(0))
    assert result.value == approx(expected_db, abs=0.005)


def test_two_equal_flat_ears_take_8_db_and_not_also_14():
    sent, ear = flat(0)
    result = measure(f"loudnessrating test=receive {UNITY}", [sent, ear, ear])
    assert result.value == approx(-5.135, abs=0.005)


def test_the_ears_add_as_magnitudes_not_as_waves_or_powers():
    sent, ear = flat(0)
    result = measure(f"loudnessrating test=receive {UNITY}", [sent, ear, -0.5 * ear])
    assert result.value == approx(8.886 - 8 - 20 * np.log10(1.5), abs=0.005)


def test_the_right_ear_has_its_own_scale():
    sent, ear = flat(0)
    result = measure(f"loudnessrating test=receive {UNITY} right-ear-scale-db=20",
                     [sent, ear, ear / 10])
    assert result.value == approx(-5.135, abs=0.005)


def test_the_diffuse_field_curve_is_worth_4_86_db():
    sent, ear = flat(0)
    drum = audio.coloured(ear, 16000, dict(zip(oracle.NOMINAL_HZ, [
        0, 0, 0, 0, 0.5, 0.5, 1, 1.5, 2, 4, 5, 6.5, 8, 10.5, 14, 12, 11.5, 11, 8, 6.5])))
    assumed, none, diffuse, free = (
        measure(f"loudnessrating test=receive {UNITY} {setting}", [sent, drum, drum])
        for setting in ("", "ear-equalisation=none", "ear-equalisation=diffuse-field",
                        "ear-equalisation=free-field"))
    assert assumed.value == none.value == approx(-5.135 - 4.86, abs=0.1)
    assert diffuse.value == approx(-5.135, abs=0.1)
    at_2500_hz = [result["curves"][0]["y"][14] for result in (none, diffuse, free)]
    assert at_2500_hz[0] - np.array(at_2500_hz) == approx([0, 14, 18.5])
    assert "ear-equalisation-assumed" in assumed.warnings - none.warnings - diffuse.warnings


def test_an_electrical_channel_is_in_dbv_on_the_g711_scale():
    result = measure("loudnessrating reference-scale-db=0 reference-offset-db=1", flat(0))
    assert result.value == approx(-5.549 - 3.93 + 1, abs=0.005)


@pytest.mark.parametrize("band", ["narrow", "wide"])
@pytest.mark.parametrize("path", ["band-pass", "cabin", "amr-12.2", "gsm"])
def test_send_agrees_with_numpy(material, band, path):
    rate, sent = material.rate, material.speech
    heard = audio.butter(audio.delayed(sent, rate, 90), rate, 300, 3400)
    heard = (heard if path == "band-pass" else
             audio.reverberant(heard, rate) if path == "cabin" else audio.coded(heard, rate, path))
    expected_db = oracle.rating_db(oracle.sensitivity_db(sent, [heard], rate) + 3.93 - 25, band)
    result = measure(f"loudnessrating band={band} reference-scale-db=25", [sent, heard], rate)
    assert result.value == approx(expected_db, abs=0.05)


@pytest.mark.parametrize("rate", [8000, 48000])
def test_receive_agrees_with_numpy_through_real_responses(material, shared, rate):
    sent = audio.resample(material.speech, material.rate, rate)
    ears = [audio.convolved(audio.delayed(sent, rate, 50), audio.read(shared / path, rate))
            for path in ("audio/ir/sedan_front.wav", "audio/ir/room_visio.wav")]
    sensitivity = oracle.sensitivity_db(sent, ears, rate)
    if material.rate == 16000:
        sensitivity[-1] = np.nan if rate == 8000 else sensitivity[-1]
    result = measure("loudnessrating test=receive measured-scale-db=3.93", [sent, *ears], rate)
    assert result.value == approx(oracle.rating_db(sensitivity, "receive") - 8, abs=0.05)


@pytest.mark.parametrize("test, rating_db, verdict, advised", [
    ("send", 21.9, "pass", False), ("send", 22.1, "fail", False), ("send", 16.9, "pass", True),
    ("send", 8.9, "pass", False), ("receive", 9.9, "pass", False), ("receive", 10.1, "fail", False),
    ("receive", -6.9, "pass", True), ("receive", 1.1, "pass", False)])
def test_limits_and_the_drivers_range(test, rating_db, verdict, advised):
    sent, heard = flat({"send": -5.549, "receive": -5.135}[test] - rating_db)
    result = measure(f"loudnessrating test={test} position=driver {UNITY}", [sent, heard, heard])
    assert result.verdict == verdict
    assert result.check("At the driver's seat")["ok"] == advised
    assert len(measure(f"loudnessrating test={test} {UNITY}", [sent, heard, heard])["checks"]) == 1


@pytest.mark.parametrize("gain_db", [0, -60])
def test_no_verdict_without_an_acoustic_scale(gain_db):
    result = measure("loudnessrating", flat(gain_db))
    assert result.verdict == "info" and "uncalibrated" in result.warnings


@pytest.mark.parametrize("off_db, setting, warned", [
    (0.8, "", False), (-0.8, "", False), (1.2, "", True), (-6, "", True),
    (-6, "level-offset-db=-6", False)])
def test_a_stimulus_more_than_1_db_off_is_a_warning(material, off_db, setting, warned):
    sent = audio.at_level(material.speech, -21.7 + off_db)
    result = measure(f"loudnessrating reference-scale-db=20 {setting}",
                     [sent, np.roll(sent, 99)], material.rate)
    assert ("stimulus-level" in result.warnings) == warned and result.verdict == "pass"


def test_100_ppm_of_drift_still_gives_the_rating(material):
    rate, sent = material.rate, material.speech
    result = measure(f"loudnessrating {UNITY}",
                     [sent, audio.drifting(audio.delayed(sent, rate, 40), 100)], rate)
    assert result.value == approx(-5.549, abs=0.05)
    assert result.details["drift-ppm"] == approx(100, abs=2)


def test_a_stimulus_that_leaves_out_bands_is_invalid():
    sent = audio.coloured(audio.noise(5, level_db=-25), 16000, {600: -150, 700: 0})
    sent *= np.hanning(len(sent))
    result = measure(f"loudnessrating {UNITY}", [sent, np.roll(sent, 300)])
    assert result.invalid_code == "wrong-stimulus"


@pytest.mark.parametrize("rating_db, verdict", [(19.5, "pass"), (23.5, "fail")])
@pytest.mark.parametrize("over_db", [-10, 0])
def test_noise_as_loud_as_the_speech_is_taken_off(material, rating_db, verdict, over_db):
    rate, sent = material.rate, material.speech
    heard = 10 ** ((-5.549 - rating_db) / 20) * np.roll(sent, 1000)
    noise = audio.butter(audio.noise_like(sent, 0), rate, 200, 3600)
    heard = heard + audio.at_level(noise, oracle.db(heard.var()) + over_db)
    result = measure(f"loudnessrating {UNITY}", [sent, heard], rate)
    assert (result.verdict, result.value) == (verdict, approx(rating_db, abs=0.4))
    assert result.details["rating-with-noise-db"] == approx(
        oracle.rating_db(oracle.sensitivity_db(sent, [heard], rate), "narrow"), abs=0.05)


def test_noise_that_a_gate_lets_through_with_the_speech_gives_no_pass():
    sent = audio.speech()
    heard = 10 ** ((-5.549 - 24.5) / 20) * (sent + audio.noise_like(sent, -22) * (sent != 0))
    result = measure(f"loudnessrating {UNITY}", [sent, np.roll(heard, 1000)])
    assert (result.verdict, result.value < 22) == ("info", True)


@pytest.fixture
def in_noise(tmp_path):
    """Speech that starts 4 s into noise as loud as it is, and the noise alone from elsewhere."""
    def run(rating_db, baseline_of=lambda noise: noise, shift_ms=123.456):
        sent = audio.padded(audio.short_speech(), 4, 0)
        heard = 10 ** ((-5.135 - rating_db) / 20) * audio.delayed(sent, 16000, 50)
        noises = [audio.butter(audio.noise_like(sent, -15, seed), 16000, None, 2000, order=2)
                  for seed in (1, 2)]
        alone = [audio.delayed(audio.padded(baseline_of(noise), 0, 1), 16000, shift_ms)
                 for noise in noises]
        path = audio.write(tmp_path / "noise.wav", [0 * alone[0], *alone], 16000)
        return measure(f"loudnessrating test=receive-in-noise baseline-location={path} {UNITY}",
                       [sent, *(heard + noise for noise in noises)])
    return run


@pytest.mark.parametrize("rating_db, verdict", [(-8.1, "pass"), (-7.9, "fail"), (5, "fail")])
def test_the_noise_is_subtracted(in_noise, rating_db, verdict):
    result = in_noise(rating_db)
    assert (result.verdict, result.value) == (verdict, approx(rating_db, abs=0.05))
    assert result["clause"] == "8.4"


@pytest.mark.parametrize("baseline_of", [
    lambda noise: noise[::-1], lambda noise: noise / 2,
    lambda noise: np.delete(noise, np.s_[100000:100050])], ids=["other", "quieter", "slipped"])
def test_a_high_residual_is_invalid(in_noise, baseline_of):
    assert in_noise(-6, baseline_of).invalid_code == "baseline-mismatch"


def test_the_rating_in_noise_needs_its_baseline():
    sent, ear = flat(0)
    result = measure("loudnessrating test=receive-in-noise", [sent, ear, ear])
    assert result.invalid_code == "no-baseline" and "baseline-location" in result["reason"]
