"""doubletalk"""
import numpy as np
import pytest
from pytest import approx

from support import audio, oracle
from support.meter import measure

SEGMENTS_S = audio.WORDS_S + audio.COMPETING_SENTENCES_S
GROUPS = {"send": [audio.WORDS_S, audio.COMPETING_SENTENCES_S],
          "receive": [[segment] for segment in SEGMENTS_S]}


@pytest.fixture
def talk(tmp_path):
    """Measures double talk that is heard 70 ms late, against a baseline that starts elsewhere."""
    def run(test, talker, single, double, rate=16000, baseline=True):
        def late(samples, seed):
            return np.roll(samples, 7 * rate // 100) + audio.noise_like(samples, -85, seed)
        path = audio.write(tmp_path / "single.wav", [
            audio.padded(part, 0.777, 0, rate) for part in (talker, late(single, 2))], rate)
        settings = f"baseline-location={path}" if baseline else ""
        return measure(f"doubletalk test={test} {settings}", [talker, late(double, 1)], rate)
    return run


def cabin(talker, rate=16000):
    return audio.reverberant(audio.butter(talker, rate, 200, 3600), rate)


@pytest.mark.parametrize("test", GROUPS)
@pytest.mark.parametrize("loss_db, codec", [(0, None), (7, None), (20, None), (7, "amr-12.2")])
def test_agrees_with_numpy(material, talk, test, loss_db, codec):
    rate, talker = material.rate, material.competing
    single = cabin(talker, rate)
    double = audio.attenuated(single, rate, audio.SENTENCES_S, loss_db)
    if codec:
        single, double = (np.roll(audio.coded(part, rate, codec), -rate // 200)
                          for part in (single, double))
    result = talk(test, talker, single, double, rate)
    assert result.value == approx(
        oracle.double_talk_db(talker, single, double, rate, GROUPS[test]), abs=0.5)
    assert result.details["segments"] == 12


@pytest.mark.parametrize("test, loss_db, category, verdict", [
    ("send", 2.8, "1", "pass"), ("send", 3.2, "2a", "pass"), ("send", 6.2, "2b", "pass"),
    ("send", 8.8, "2b", "pass"), ("send", 9.2, "2c", "fail"), ("send", 12.2, "3", "fail"),
    ("receive", 4.8, "2a", "pass"), ("receive", 5.2, "2b", "pass"), ("receive", 7.8, "2b", "pass"),
    ("receive", 8.2, "2c", "fail"), ("receive", 10.2, "3", "fail")])
def test_categories_and_limits(talk, test, loss_db, category, verdict):
    talker = audio.at_dbm0(audio.competing_speech(), -16)
    result = talk(test, talker, talker, audio.attenuated(talker, 16000, audio.SENTENCES_S, loss_db))
    assert (result.details["category"], result.verdict) == (category, verdict)
    assert result.value == approx(loss_db, abs=0.15)


def test_a_word_that_is_attenuated_throughout(talk):
    talker = audio.competing_speech()
    double = audio.attenuated(talker, 16000, [(6.3, 7.3)], 15)
    receive, send = (talk(test, talker, talker, double) for test in ("receive", "send"))
    assert (receive.verdict, receive.value) == ("fail", approx(15, abs=0.1))
    assert receive.details["range-db"] < 0.5
    assert send.verdict == "pass" and "segment-attenuated" in send.warnings


def test_a_talker_that_is_attenuated_throughout(talk):
    talker = audio.competing_speech()
    assert talk("send", talker, talker, talker / 10).value == approx(20, abs=0.1)


def test_half_duplex_to_digital_silence_fails(material, tmp_path):
    rate, talker = material.rate, material.competing
    single = np.roll(cabin(talker, rate), 800)
    path = audio.write(tmp_path / "single.wav", [talker, single], rate)
    result = measure(f"doubletalk baseline-location={path}",
                     [talker, audio.attenuated(single, rate, audio.SENTENCES_S, 1000)], rate)
    assert (result.verdict, result.details["category"]) == ("fail", "3")


@pytest.mark.parametrize("loss_db", [0, 15])
def test_without_a_baseline_it_is_info_against_the_linear_response(material, talk, loss_db):
    rate, talker = material.rate, material.competing
    double = audio.attenuated(cabin(talker, rate), rate, audio.SENTENCES_S, loss_db)
    result = talk("send", talker, double, double, rate, baseline=False)
    assert result.verdict == "info" and "no-baseline" in result.warnings
    assert result.value == approx(loss_db, abs=2 if loss_db else 0.5)


def test_a_recording_that_lacks_the_last_sentences_is_invalid(tmp_path):
    talker = audio.competing_speech()
    channels = np.array([talker, np.roll(talker, 99)])
    whole = audio.write(tmp_path / "whole.wav", channels, 16000)
    half = audio.write(tmp_path / "half.wav", channels[:, :320000], 16000)
    assert measure(f"doubletalk baseline-location={whole} duration-s=20",
                   channels).invalid_code == "too-short"
    assert measure(f"doubletalk baseline-location={half}",
                   channels).invalid_code == "baseline-mismatch"


def comb(centres_hz, deviations_hz, rate=16000):
    time_s = np.arange(6 * rate) / rate
    tones = sum((max(hz, 250) / 250) ** -0.83 * np.cos(
        2 * np.pi * hz * time_s + deviation * np.sin(2 * np.pi * time_s))
        for hz, deviation in zip(centres_hz, deviations_hz))
    return audio.at_dbm0((1 + 2 / 3 * np.cos(6 * np.pi * time_s)) * tones, -16)


def combs(band):
    count = 15 if band == "narrow" else 27
    receive_hz = [270 * n for n in range(1, 9)] + list(range(2400, 7000, 250))
    return (comb(range(250, 250 * count + 1, 250), [min(5 * n, 40) for n in range(1, 28)]),
            comb(receive_hz[:count], [min(5 * n, 35) for n in range(1, 28)]))


@pytest.mark.parametrize("band", ["narrow", "wide"])
@pytest.mark.parametrize("loss_db, category", [
    (27.2, "1"), (23.2, "2a"), (17.2, "2b"), (11.2, "2c"), (10.8, "3")])
def test_echo_between_the_combs(band, loss_db, category):
    near, far = combs(band)
    uplink = near + 10 ** (-loss_db / 20) * np.roll(far, 2400) + audio.noise_like(far, -75)
    result = measure(f"doubletalk test=echo band={band}", [far, uplink])
    assert (result.value, result.details["category"]) == (approx(loss_db, abs=0.1), category)
    assert result.verdict == ("fail" if category == "3" else "pass")
    assert result.warnings == {"path-unproven"}


@pytest.mark.parametrize("band, hz, verdict", [
    ("narrow", 3400, "fail"), ("narrow", 3650, "pass"), ("wide", 6900, "fail")])
def test_the_worst_band_in_the_range_decides(band, hz, verdict):
    near, far = combs(band)
    echo = audio.coloured(far, 16000, {hz - 70: -40, hz - 60: -5, hz + 60: -5, hz + 70: -40})
    result = measure(f"doubletalk test=echo band={band}", [far, near + echo])
    assert result.verdict == verdict
    assert result.value == approx(5 if verdict == "fail" else 40, abs=1)


def test_echo_below_the_noise_passes_and_training_is_left_out():
    near, far = combs("narrow")
    training = audio.short_speech()
    uplink = np.concatenate([training, near + audio.noise_like(far, -60)])
    result = measure("doubletalk test=echo", [np.concatenate([training, far]), uplink])
    assert (result.verdict, result.warnings) == ("pass", {"noise-limited", "path-unproven"})


def test_the_echo_test_needs_both_combs():
    far, speech = combs("narrow")[1], audio.short_speech()
    alone = measure("doubletalk test=echo", [far, far / 50])
    assert (alone.verdict, "no-near-end" in alone.warnings) == ("info", True)
    assert measure("doubletalk test=echo", [speech, speech / 50]).invalid_code == "wrong-stimulus"


@pytest.mark.parametrize("loss_db, setting, verdict", [
    (0, "other-talker-channel=2", "pass"), (12, "other-talker-channel=2", "fail"),
    (0, "", "info"), (12, "", "info"), (40, "", "info")])
def test_crosstalk_is_neither_attenuation_nor_its_cover(tmp_path, loss_db, setting, verdict):
    far, mouth = audio.at_dbm0(audio.competing_speech(), -16), audio.speech()
    single = cabin(np.roll(far, 900)) / 10 + audio.noise_like(far, -95)
    crosstalk = audio.at_level(audio.reverberant(np.roll(mouth, 40), 16000, seed=4),
                               oracle.db(single.var()) + 3)
    path = audio.write(tmp_path / "single.wav", [far, single, 0 * far], 16000)
    result = measure(f"doubletalk test=receive baseline-location={path} {setting}", [
        far, audio.attenuated(single, 16000, audio.SENTENCES_S, loss_db) + crosstalk, mouth])
    assert (result.verdict, "crosstalk" in result.warnings) == (verdict, not setting)
    assert not setting or result.value == approx(loss_db, abs=0.5)


def test_a_beep_before_the_talker_is_no_word(tmp_path):
    talker = audio.competing_speech()
    beep = audio.beep(talker, 0.05, 0.3, -25)
    path = audio.write(tmp_path / "single.wav", [talker + beep, np.roll(talker + beep, 1100)],
                       16000)
    result = measure(f"doubletalk baseline-location={path} start-s=1",
                     [talker, np.roll(talker, 1100)])
    assert (result.verdict, result.details["segments"]) == ("pass", 12)


@pytest.mark.parametrize("loss_db, baseline, verdict", [
    (200, True, "pass"), (200, False, "no verdict"), (5, True, "fail"), (5, False, "fail")])
def test_a_codecs_noise_is_no_echo(tmp_path, loss_db, baseline, verdict):
    near, far = (audio.padded(part, 1.5, 0.5) for part in combs("narrow"))
    near = audio.coloured(near, 16000, {1000: 0, 3000: 10})

    def coded(uplink, seed):
        return audio.coded(uplink + audio.noise_like(far, -78, seed), 16000, "gsm")
    path = audio.write(tmp_path / "alone.wav", [0 * far, coded(near, 2)], 16000)
    result = measure("doubletalk test=echo" + f" baseline-location={path}" * baseline,
                     [far, coded(near + 10 ** (-loss_db / 20) * np.roll(far, 2400), 1)])
    assert result.verdict in (["info", "invalid"] if verdict == "no verdict" else [verdict])
