"""freqmask test=sound-field with another waveform, and with several microphones (6.2, B.5)."""
import numpy as np
import pytest
from pytest import approx

from support import audio
from support.meter import measure

RATE = 48000
METER = "freqmask test=sound-field reference-scale-db=0"
COHERENCE, PHASE = "B.5 coherence, 100 Hz to 1 kHz", "B.5 phase, 100 Hz to 1 kHz"
ORIGINALS = [audio.noise(4, RATE, seed, -25) for seed in (1, 2, 3)]


def failed(result):
    return {check["name"] for check in result["checks"] if check["binding"] and not check["ok"]}


def one(original, heard, settings=""):
    return measure(f"{METER} measured-scale-db=0 {settings}", [original, heard], RATE)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return audio.write(tmp_path_factory.mktemp("field") / "original.wav", ORIGINALS, RATE)


def three(original, *changes, settings="measured-scale-db=0"):
    """The originals as heard 7.31 ms later; each change is one microphone's, from the last."""
    heard = [audio.delayed(noise, RATE, 7.31) for noise in ORIGINALS]
    for index, change in enumerate(changes):
        heard[-1 - index] = change(heard[-1 - index])
    return measure(f"{METER} annex-b=true microphones=3 reference-location={original} {settings}",
                   heard, RATE)


def with_coherence(share):
    return lambda noise: share * noise + np.sqrt(1 - share ** 2) * noise[::-1]


def turned(degrees):
    return lambda noise: audio.shaped(noise, RATE, lambda hz: np.exp(
        1j * np.radians(degrees) * ((hz > 170) & (hz < 290))))


def coloured(points):
    return lambda noise: audio.coloured(noise, RATE, points)


@pytest.mark.parametrize("change, verdict", [
    (lambda noise: noise, "pass"), (lambda noise: noise * 10 ** (1.2 / 20), "fail"),
    (coloured({200: 0, 220: -6, 290: -6, 320: 0}), "fail"),
    (lambda noise: np.concatenate([noise[:3 * RATE] / 300, noise[3 * RATE:]]), "pass")])
def test_another_waveform_is_judged_by_its_spectrum(change, verdict):
    result = one(audio.noise(10, RATE, 1, -25), change(audio.noise(10, RATE, 2, -25)))
    assert result.verdict == verdict and COHERENCE not in str(result["checks"])


def test_a_burst_of_another_waveform_is_too_short():
    burst = audio.noise(4, RATE, 7, -25) * np.where(np.arange(4 * RATE) < RATE, 1, 1e-3)
    assert one(ORIGINALS[0], burst).invalid_code == "too-short"


@pytest.mark.parametrize("hiss_db, verdict", [(-58, "pass"), (-50, "fail")])
def test_the_labs_own_noise_in_a_faint_band(hiss_db, verdict):
    """The band of 10 kHz holds a tenth of the hiss; the original is at -25 dB(A), but not there."""
    faint = audio.at_level(audio.coloured(ORIGINALS[0], RATE, {5000: 0, 8000: -50}), -25)
    result = one(faint, faint + audio.noise_like(faint, hiss_db, 9))
    assert result.verdict == verdict
    assert ("bands-not-excited" in result.warnings) == (verdict == "pass")


def test_one_microphone_of_several_cannot_fail_their_mean():
    heard = with_coherence(0.85)(ORIGINALS[0])
    unknown, alone = (one(ORIGINALS[0], heard, f"annex-b=true microphones={n}") for n in (0, 1))
    assert unknown.verdict == "info" and "microphone-mean-unknown" in unknown.warnings
    assert failed(alone) >= {COHERENCE}


@pytest.mark.parametrize("changes, name, value, ok", [
    ([with_coherence(0.85)], COHERENCE, approx((2 + 0.85) / 3, abs=0.02), True),
    ([with_coherence(0.8)] * 2, COHERENCE, approx((1 + 1.6) / 3, abs=0.04), False),
    ([turned(24)], PHASE, approx(8, abs=0.3), True),
    ([turned(18)] * 2, PHASE, approx(12, abs=0.3), False),
    ([turned(45), turned(-45)], COHERENCE, approx((1 + 2 ** 0.5) / 3, abs=0.01), False)])
def test_coherence_and_phase_are_means(original, changes, name, value, ok):
    result = three(original, *changes)
    assert result.check(name)["value"] == value
    assert failed(result) == (set() if ok else {name})


@pytest.mark.parametrize("change", [lambda noise: -noise,
                                    lambda noise: audio.delayed(noise, RATE, 0.3)])
def test_the_microphones_share_one_delay_and_polarity(original, change):
    assert COHERENCE in failed(three(original, change))


TOP_LOST = coloured({17700: 0, 17800: -6})


@pytest.mark.parametrize("changes, names", [
    ([], set()), ([lambda noise: noise * 10 ** (1.1 / 20)], {"A-weighted level"}),
    ([coloured({70: -5, 80: 0})], {"B.5 spectrum, 50 Hz to 10 kHz"}),
    ([TOP_LOST], set()), ([TOP_LOST] * 2, {"B.5 mean spectrum, 50 Hz to 20 kHz"})])
def test_level_and_spectrum_hold_at_each_microphone(original, changes, names):
    result = three(original, *changes)
    assert (failed(result), result.verdict) == (names, "fail" if names else "pass")


@pytest.mark.parametrize("spoil, code", [(lambda noise: 0 * noise, "dead-channel"),
                                         (lambda noise: np.clip(30 * noise, -1, 1), "clipping")])
def test_each_microphone_must_be_sound(original, spoil, code):
    result = three(original, spoil)
    assert result.invalid_code == code and "microphone-3" in result["reason"]


@pytest.mark.parametrize("third, verdict", [("scale-db=20", "pass"), ("scale-db=0", "fail"),
                                            ("", "info")])
def test_a_rig_gives_each_microphones_scale(original, tmp_path, third, verdict):
    rig = tmp_path / "lab.rig"
    rig.write_text("[cabin-mic]\nchannel=0\nscale-db=0\n[cabin-mic-2]\nchannel=1\nscale-db=0\n"
                   f"[cabin-mic-3]\nchannel=2\n{third}\n")
    assert three(original, lambda noise: noise / 10, settings=f"rig={rig}").verdict == verdict


@pytest.mark.parametrize("settings, message", [
    ("microphones=2", "reference-location"),
    ("microphones=4 reference-location={}", "a channel for each"),
    ("microphones=3 measured-channel=1 reference-location={}", "Microphone 3 is channel 3")])
def test_wrong_settings(original, settings, message):
    with pytest.raises(Exception, match=message):
        measure(f"{METER} {settings.format(original)}", ORIGINALS, RATE)
