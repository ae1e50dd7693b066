"""intelligibility"""
import functools

import numpy as np
import pytest
import soundfile
from pytest import approx
from scipy import signal

from support import audio, indices
from support.meter import measure

RATE = 16000
NAMES = ["stoi", "estoi", "narrowband-stoi", "narrowband-estoi"]
# P.58 Table 3, from the diffuse field to the eardrum.
DIFFUSE_FIELD = {200: 0, 250: 0.5, 315: 0.5, 400: 1, 500: 1.5, 630: 2, 800: 4, 1000: 5, 1250: 6.5,
                 1600: 8, 2000: 10.5, 2500: 14, 3150: 12, 4000: 11.5, 5000: 11, 6300: 8, 8000: 6.5}
RECEIVE = "intelligibility test=receive measured-scale-db=0"


def mix(speech, noise, ratio_db):
    noise = noise[:len(speech)]
    return speech + noise * np.linalg.norm(speech) / np.linalg.norm(noise) / 10 ** (ratio_db / 20)


def telephone(samples, rate=48000):
    hz = np.fft.rfftfreq(len(samples), 1 / rate)
    return np.fft.irfft(np.fft.rfft(samples) * (hz >= 300) * (hz <= 3400), len(samples))


def road_noise(like, seed=1):
    return audio.butter(audio.noise_like(like, 0, seed), RATE, None, 500, order=1)


def late(samples, delay_s=0.07):
    return audio.padded(samples, delay_s, 0)[:len(samples)]


def scores(result):
    assert (result.verdict, result["unit"], result["checks"]) == ("info", "ESTOI", [])
    assert "withheld" not in result and result.value == result.details["estoi"]
    return {name: result.details[name] for name in NAMES}


@functools.lru_cache(maxsize=None)
def read(path):
    if path.suffix == ".src":
        return np.fromfile(path, "<i2") / 32768
    return soundfile.read(path, always_2d=True)[0][:, 0]


def published_case(number, folder):
    """The clean and the degraded signal."""
    def p501(name):
        return read(folder / "p501" / name)

    def room(samples, name):
        taps = read(folder / f"ir/{name}.wav")
        return signal.oaconvolve(samples, taps)[np.argmax(abs(taps)):][:len(samples)]

    male, female = (p501(f"P501_C_english_{who}_FB_48k.wav") for who in ("m1", "f1"))
    car, voice = p501("car_mono1_30s.wav"), read(folder / "p56/voice.src")
    return {
        1: lambda: (voice, mix(voice, p501("INCAR.WAV"), -5)),
        3: lambda: (male, mix(male, car, 0)),
        4: lambda: (male, mix(male, car, -15)),
        5: lambda: (female, mix(female, car, -15)),
        6: lambda: (male, mix(male, female, 0)),
        7: lambda: (male, telephone(male)),
        8: lambda: (female, telephone(mix(female, car, -10))),
        9: lambda: (male, room(male, "room_visio")),
        10: lambda: (female, room(female, "sedan_front")),
        11: lambda: (male, male * (np.arange(len(male)) // 960 % 5 != 4)),
        12: lambda: (p501("FB_male_female_single-talk_seq.wav"),
                     p501("FB_male_female_single-talk_seq_compressed.wav")),
        13: lambda: (read(folder / "echo/nearend_mic.wav")[:-384],
                     read(folder / "echo/nearend_processed.wav")[384:]),
    }[1 if number == 2 else number]()


# The first two figures are pystoi's, and the others those of a numpy version that matches it.
@pytest.mark.parametrize("number, rate, expected", [
    (1, 10000, [0.9040, 0.7306, 0.9989, 0.9894]), (2, 8000, [0.9468, 0.8173, 0.9994, 0.9938]),
    (3, 48000, [0.9132, 0.6576, 0.9488, 0.7506]), (4, 48000, [0.7210, 0.3100, 0.7648, 0.2987]),
    (5, 48000, [0.7418, 0.3325, 0.7837, 0.3923]), (6, 48000, [0.7840, 0.5863, 0.7712, 0.5166]),
    (7, 48000, [0.8771, 0.6179, 0.9983, 0.9892]), (8, 48000, [0.7869, 0.4081, 0.8719, 0.5374]),
    (9, 48000, [0.9737, 0.9255, 0.9864, 0.9461]), (10, 48000, [0.9331, 0.8792, 0.9345, 0.8705]),
    (11, 48000, [0.8810, 0.8343, 0.8919, 0.8451]), (12, 48000, [0.9621, 0.9589, 0.9684, 0.9615]),
    (13, 16000, [0.9957, 0.9970, 0.9960, 0.9971])])
def test_check_values_of_stoi(shared, number, rate, expected):
    channels = published_case(number, shared / "audio")
    found = scores(measure("intelligibility", channels, rate))
    assert list(found.values()) == approx(expected, abs=0.001)


@pytest.mark.parametrize("rate, degrade", [
    (16000, lambda x: mix(x, road_noise(x), -5)),
    (8000, lambda x: mix(x, audio.traffic(), 0)),
    (44100, lambda x: telephone(mix(x, road_noise(x), 10), 44100)),
    (16000, lambda x: 0.001 * x * (np.arange(len(x)) // 320 % 4 != 3))],
    ids=["noise", "traffic", "narrowband", "faint-and-chopped"])
def test_agrees_with_numpy(rate, degrade):
    clean = audio.resample(audio.short_speech(), RATE, rate)
    degraded = degrade(clean)
    result = measure("intelligibility", [audio.padded(clean, 0, 0.09, rate),
                                         audio.padded(degraded, 0.09, 0, rate)], rate)
    assert scores(result) == approx(indices.stoi(clean, degraded, rate), abs=0.001)
    assert result.details["delay-ms"] == approx(90, abs=0.2)
    assert result.details["narrowband-variant"].startswith("Ours")


@pytest.mark.parametrize("test, band, clause", [
    ("send", "wide", "9.6.1"), ("send-in-noise", "narrow", "8.11.2")])
def test_the_band_changes_only_the_clause(test, band, clause):
    clean = audio.short_speech()
    degraded = mix(clean, road_noise(clean), 0)
    result = measure(f"intelligibility test={test} band={band}", [clean, late(degraded)])
    assert result["clause"] == clause
    assert scores(result) == approx(indices.stoi(clean, degraded, RATE), abs=0.001)


@pytest.mark.parametrize("vary", [
    lambda y: audio.stepped(y, RATE, [(3.1, 40), (5.4, -20)]), lambda y: audio.drifting(y, 3000)],
    ids=["steps", "drift"])
def test_follows_a_changing_delay(vary):
    clean = audio.short_speech()
    degraded = mix(clean, road_noise(clean), 5)
    channels = [clean, vary(late(degraded))]
    truth = indices.stoi(clean, degraded, RATE)["estoi"]
    assert measure("intelligibility", channels).value == approx(truth, abs=0.01)
    assert measure("intelligibility fixed-delay-ms=70", channels).value < truth - 0.1


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    """A quiet recording of the same speech, which was started half a second earlier."""
    clean = audio.padded(audio.short_speech(), 0.5, 0)
    return audio.write(tmp_path_factory.mktemp("quiet") / "quiet.wav", [clean, late(clean)], RATE)


def test_speech_too_bad_to_align_is_scored_at_the_delay_of_a_quiet_recording(quiet):
    clean = audio.short_speech()
    # Noise with the speech's envelope, as from a vocoder: no waveform is left to be found.
    envelope = np.sqrt(np.convolve(clean ** 2, np.hanning(320), "same"))
    degraded = mix(envelope * audio.noise_like(clean, -20), road_noise(clean, 2), -3)
    assert measure("intelligibility", [clean, late(degraded)]).invalid_code == "unrelated"

    result = measure(f"intelligibility baseline-location={quiet}", [clean, late(degraded)])
    assert result.warnings == {"delay-from-baseline"}
    assert scores(result) == approx(indices.stoi(clean, degraded, RATE), abs=0.002)
    assert result.details["stoi"] > indices.stoi(clean, late(degraded), RATE)["stoi"] + 0.05


def test_noise_at_the_mouth_does_not_count_as_speech(quiet):
    clean = audio.short_speech()
    channels = [mix(clean, road_noise(clean), 12), late(mix(clean, road_noise(clean), 0))]
    truth = indices.stoi(clean, mix(clean, road_noise(clean), 0), RATE)
    result = measure(f"intelligibility baseline-location={quiet}", channels)
    assert scores(result) == approx(truth, abs=0.003) and not result.warnings

    alone = measure("intelligibility", channels)
    assert alone.warnings == {"reference-noisy"} and alone.value > truth["estoi"] + 0.05
    for ratio_db, warnings in (35, {"reference-noisy"}), (52, set()):
        channels[0] = mix(clean, road_noise(clean), ratio_db)
        assert measure("intelligibility", channels).warnings == warnings


def test_a_dead_mouth_in_noise_gets_no_score(quiet):
    noise = 0.05 * road_noise(audio.short_speech())
    assert measure("intelligibility", [noise, late(noise)]).invalid_code == "wrong-stimulus"
    assert measure(f"intelligibility baseline-location={quiet}",
                   [noise, late(noise)]).invalid_code == "baseline-mismatch"


@pytest.mark.parametrize("spans_s", [[(0.5, 1.2)], [(0.6, 0.8), (6.0, 6.2)]], ids=["word", "apart"])
def test_too_little_speech_is_invalid(spans_s):
    speech = audio.short_speech()
    clean = speech - audio.attenuated(speech, RATE, spans_s, 1000)
    assert measure("intelligibility", [clean, late(clean)]).invalid_code == "too-short"


def test_a_call_that_drops_is_invalid():
    clean = audio.short_speech()
    uplink = audio.attenuated(late(clean), RATE, [(3, 9)], 1000) + audio.noise_like(clean, -80)
    assert measure("intelligibility", [clean, uplink]).invalid_code == "call-down"


def at_spl(samples, level_db):
    return audio.at_level(samples, level_db - 93.98)


@pytest.mark.parametrize("narrow, expected", [
    (False, [0.2376, 0.5227, 0.7485]),
    pytest.param(True, [0.1598, 0.4092, 0.6140], marks=pytest.mark.long)])
def test_check_values_of_the_sii(shared, tmp_path, narrow, expected):
    speech = read(shared / "audio/p501/FB_male_female_single-talk_seq.wav")
    noise = at_spl(read(shared / "audio/p501/car_mono1_30s.wav"), 85)
    baseline = audio.write(tmp_path / "noise.wav", [noise], 48000)
    heard = at_spl(telephone(speech) if narrow else speech, 0)
    found = [measure("intelligibility test=receive free-field=true reference-channel=1 "
                     "measured-channel=0 right-ear-channel=0 measured-scale-db=0 "
                     f"baseline-location={baseline}", [heard * 10 ** (level_db / 20), speech],
                     48000).value for level_db in (60, 70, 80)]
    assert found == approx(expected, abs=0.001)


def in_the_car(speech_db, noise_db):
    """The downlink, and the speech and the noise that an ear hears."""
    downlink = audio.at_dbm0(audio.speech()[:17 * RATE], -16)
    heard = audio.reverberant(audio.butter(downlink, RATE, 250, 3500), RATE)
    return downlink, at_spl(late(heard), speech_db), at_spl(road_noise(downlink), noise_db)


@pytest.mark.parametrize("speech_db, noise_db, with_baseline", [
    (65, 20, False), (15, -20, True), (70, 70, False), (70, 70, True), (62, 75, True),
    (100, 70, False)])
def test_sii_agrees_with_numpy(tmp_path, speech_db, noise_db, with_baseline):
    downlink, speech, noise = in_the_car(speech_db, noise_db)
    other = at_spl(road_noise(downlink, seed=2), noise_db)
    baseline = audio.write(tmp_path / "noise.wav", [0 * other, other, other], RATE)
    meter = f"{RECEIVE} free-field=true" + with_baseline * f" baseline-location={baseline}"
    result = measure(meter, [downlink, speech / 4 + noise, speech + noise])
    ears = [result.details["left-ear-sii"], result.details["right-ear-sii"]]
    truth = [indices.sii(part, noise, RATE) for part in (speech / 4, speech)]
    assert ears == approx(truth, abs=0.005) and result.value == max(ears)
    assert (result.verdict, result["unit"], result["clause"]) == ("info", "SII", "8.6.2")
    assert "withheld" not in result and not result.warnings


def test_each_kind_of_ear_signal_gives_the_free_fields_sii():
    """So faint that the threshold of hearing decides, and with it the level in each band."""
    downlink, speech, noise = in_the_car(15, -30)
    eardrum = audio.coloured(speech + noise, RATE, dict(zip(indices.SII_HZ, indices.EARDRUM)))
    equalised = audio.coloured(eardrum, RATE, {hz: -db for hz, db in DIFFUSE_FIELD.items()})
    truth = indices.sii(speech, noise, RATE)
    for ear, equalisation in (eardrum, "diffuse-field"), (equalised, "none"):
        result = measure(f"{RECEIVE} ear-equalisation={equalisation}", [downlink, ear, ear])
        assert result.value == approx(truth, abs=0.005)
        assert "diffuse-field" in result.details["ear-signals"]
    from_drum = measure(f"{RECEIVE} ear-equalisation=free-field", [downlink, eardrum, eardrum])
    assert from_drum.value == approx(truth, abs=0.015)
    mistaken = measure(RECEIVE, [downlink, eardrum, eardrum])
    assert mistaken.value > truth + 0.1 and "ear-equalisation-assumed" in mistaken.warnings


def test_a_baseline_without_the_noise_does_not_flatter(tmp_path):
    downlink, speech, noise = in_the_car(65, 75)
    baseline = audio.write(tmp_path / "off.wav", [0 * noise, noise / 100, noise / 100], RATE)
    result = measure(f"{RECEIVE} free-field=true baseline-location={baseline}",
                     [downlink, speech + noise, speech + noise])
    assert result.value == approx(indices.sii(speech, noise, RATE), abs=0.015)
    assert result.warnings == {"noise-differs"}


def test_sii_needs_a_scale_and_a_loudspeaker_that_plays():
    downlink, speech, noise = in_the_car(65, 60)
    unscaled = measure("intelligibility test=receive", [downlink, speech, speech])
    assert "uncalibrated" in unscaled.warnings and "withheld" in unscaled
    assert measure(RECEIVE, [downlink, noise, noise]).invalid_code == "unrelated"
    assert measure(f"{RECEIVE} fixed-delay-ms=70", [downlink, noise, noise]).value < 0.01


def test_from_python():
    import gstecall
    clean = audio.short_speech()
    degraded = mix(clean, road_noise(clean), 0)
    result = gstecall.measure("intelligibility", rate=RATE, reference=clean, measured=degraded)
    assert result.details["stoi"] == approx(indices.stoi(clean, degraded, RATE)["stoi"], abs=0.001)
