"""echoloss"""
import numpy as np
import pytest
from pytest import approx

from support import audio, oracle
from support.meter import measure


def echo_of(sent, loss_db, rate=16000, delay_ms=150):
    return 10 ** (-loss_db / 20) * audio.delayed(sent, rate, delay_ms)


def idle(like, level_dbm0=-80, seed=1):
    return audio.noise_like(like, level_dbm0 - audio.DBM0_AT_FULL_SCALE, seed)


def loud_speech():
    return audio.at_dbm0(audio.speech(), -10)


@pytest.mark.parametrize("band", ["narrow", "wide"])
@pytest.mark.parametrize("loss_db, verdict, objective", [
    (45.9, "fail", False), (46.1, "pass", False), (50.1, "pass", True)])
def test_a_flat_loss_comes_out_unchanged(band, loss_db, verdict, objective):
    sent = loud_speech()
    result = measure(f"echoloss band={band}", [sent, echo_of(sent, loss_db)])
    assert (result.verdict, result.value) == (verdict, approx(loss_db, abs=0.01))
    assert result.check("Performance objective")["ok"] == objective and not result.warnings


@pytest.mark.parametrize("band", ["narrow", "wide"])
@pytest.mark.parametrize("path", ["slope", "cabin", "amr-12.2", "noise"])
def test_tcl_agrees_with_numpy(material, band, path):
    rate, sent = material.rate, audio.at_dbm0(material.compressed, -16)
    echo = audio.delayed(sent, rate, 120)
    echo = (audio.coloured(echo, rate, {300: -40, 3400: -60}) if path == "slope" else
            audio.reverberant(echo, rate, direct=1) / 200 if path == "cabin" else
            idle(sent, -100) if path == "noise" else audio.coded(echo, rate, path) / 200)
    assert measure(f"echoloss band={band}", [sent, echo], rate).value == approx(
        oracle.tcl_db(sent, echo, rate, band), abs=0.1)


@pytest.mark.parametrize("before_s", [0, 4.3])
@pytest.mark.parametrize("until_s, verdict", [(17.05, "pass"), (17.8, "fail")])
def test_the_first_17_s_of_the_signal_are_left_out(material, before_s, until_s, verdict):
    rate, sent = material.rate, audio.at_dbm0(material.compressed, -10)
    echo = audio.attenuated(echo_of(sent, 55, rate), rate, [(0, until_s)], -40)
    result = measure("echoloss", [audio.padded(part, before_s, 2, rate) for part in (sent, echo)],
                     rate)
    assert result.verdict == verdict
    assert verdict == "fail" or result.value == approx(55, abs=0.05)


def test_a_signal_with_no_leading_silence_also_gets_17_s():
    sent = audio.noise(25, level_db=-20)
    echo = audio.attenuated(echo_of(sent, 55, delay_ms=0), 16000, [(0, 16.95)], -40)
    assert measure("echoloss", [sent, echo]).value == approx(55, abs=0.05)


@pytest.mark.parametrize("loss_db, noise_dbm0, verdict, limited", [
    (90, -70, "pass", True), (90, -45, "invalid", True), (50, -45, "invalid", True),
    (20, -45, "fail", False), (90, -62.5, "info", True), (90, -63.5, "pass", True),
    (42, -70, "fail", False)])
def test_noise_neither_fails_a_unit_nor_hides_its_echo(loss_db, noise_dbm0, verdict, limited):
    sent = loud_speech()
    result = measure("echoloss assume-alive=true",
                     [sent, echo_of(sent, loss_db) + idle(sent, noise_dbm0)])
    assert (result.verdict, "noise-limited" in result.warnings) == (verdict, limited)
    if verdict != "invalid":
        check = result.check("Idle noise")
        assert (check["value"], check["ok"]) == (approx(noise_dbm0, abs=0.3), noise_dbm0 < -63)


@pytest.mark.parametrize("loss_db, verdict", [(30, "fail"), (300, "invalid")])
def test_with_no_pause_only_an_echo_that_follows_fails(loss_db, verdict):
    sent = audio.noise(22, level_db=-16)
    result = measure("echoloss", [sent, echo_of(sent, loss_db) + idle(sent, -45, seed=2)])
    assert result.verdict == verdict and "noise-unknown" in result.warnings


def test_an_echo_that_is_no_linear_copy_still_fails():
    sent = loud_speech()
    echo = abs(echo_of(sent, 35, delay_ms=400)) * audio.noise_like(sent, 0) + idle(sent)
    assert measure("echoloss", [sent, echo]).verdict == "fail"


@pytest.mark.parametrize("burst_at_s, settings, verdict", [
    (38.5, "", "pass"), (0.5, "", "info"), (0.5, "start-s=2.5", "info")])
@pytest.mark.parametrize("test", ["tcl", "stability-speech"])
def test_a_canceller_may_mute_if_the_uplink_is_heard_after_it(test, burst_at_s, settings, verdict):
    sent = audio.padded(loud_speech(), 3, 2)
    uplink = audio.padded(0.05 * audio.css(4), burst_at_s, 40)
    result = measure(f"echoloss test={test} {settings}", [sent, uplink])
    assert result.verdict == verdict and result.warnings & {"muted", "noise-limited"}
    assert ("path-unproven" in result.warnings) == (verdict == "info")


def test_tcl_needs_more_than_17_s():
    sent = loud_speech()[:19 * 16000]
    assert measure("echoloss", [sent, echo_of(sent, 60)]).invalid_code == "too-short"


def test_a_limited_stimulus_is_a_warning():
    sent = np.clip(audio.at_dbm0(audio.speech(), -7), -1, 1)
    result = measure("echoloss", [sent, echo_of(sent, 50)])
    assert result.value == approx(50, abs=0.01) and "stimulus-limited" in result.warnings


@pytest.mark.parametrize("level_dbm0", [-5, -25])
@pytest.mark.parametrize("span_s, rise_db, expected_db", [
    ((7, 8), 5.5, 5.5), ((7, 8), 6.5, 6.5), ((0, 4.5), 30, 0)])
def test_echo_against_time_with_css(level_dbm0, span_s, rise_db, expected_db):
    sent = audio.padded(audio.at_dbm0(audio.css(26), level_dbm0), 0.5, 1)
    echo = audio.attenuated(echo_of(sent, 50, delay_ms=190), 16000, [span_s], -rise_db)
    result = measure("echoloss test=stability-css", [sent, echo])
    assert result.value == approx(expected_db, abs=0.1) and not result.warnings
    assert result.verdict == ("fail" if expected_db > 6 else "pass")


def test_css_with_only_noise_in_the_uplink_passes():
    sent = audio.padded(audio.at_dbm0(audio.css(26), -25), 0.5, 1)
    result = measure("echoloss test=stability-css assume-alive=true", [sent, idle(sent)])
    assert (result.verdict, result.value) == ("pass", 0)


def test_css_needs_eight_periods():
    sent = audio.padded(audio.at_dbm0(audio.css(6), -25), 0.5, 1)
    result = measure("echoloss test=stability-css", [sent, echo_of(sent, 50)])
    assert result.invalid_code == "too-short"


def two_sentences(material):
    return audio.at_dbm0(material.speech[:round(5.5 * material.rate)], -16)


@pytest.mark.parametrize("rise_db", [0, 5, 7])
def test_echo_against_time_with_speech(material, rise_db):
    rate, sent = material.rate, two_sentences(material)
    echo = audio.attenuated(echo_of(sent, 40, rate), rate, [(3.2, 9)], -rise_db)
    result = measure("echoloss test=stability-speech", [sent, echo + idle(sent, -90)], rate)
    assert result.value == approx(rise_db, abs=0.9)
    assert result.verdict == ("fail" if rise_db > 6 else "pass")


def test_a_fixed_coloured_path_is_steady(material):
    rate, sent = material.rate, two_sentences(material)
    echo = audio.reverberant(audio.butter(echo_of(sent, 40, rate), rate, 300, 3400), rate)
    assert measure("echoloss test=stability-speech", [sent, echo + idle(sent)], rate).value < 2


def test_a_burst_of_echo_out_of_the_noise_fails(material):
    rate, sent = material.rate, two_sentences(material)
    echo = audio.attenuated(echo_of(sent, 75, rate), rate, [(1, 1.6)], -40)
    result = measure("echoloss test=stability-speech", [sent, echo + idle(sent, -70)], rate)
    assert result.verdict == "fail"


@pytest.mark.parametrize("rise_db", [0, 5.5, 6.5])
def test_a_moving_path_against_the_one_at_rest(material, tmp_path, rise_db):
    rate, sent = material.rate, two_sentences(material)
    steady = audio.reverberant(echo_of(sent, 45, rate), rate)
    path = audio.write(tmp_path / "rest.wav", [audio.padded(part, 1.234, 0, rate) for part in
                                               (sent, steady + idle(sent, -95, 2))], rate)
    moving = audio.attenuated(steady, rate, [(1, 2.2)], -rise_db) + idle(sent, -95)
    result = measure(f"echoloss test=moving-path baseline-location={path}", [sent, moving], rate)
    assert result.value == approx(rise_db, abs=0.3 if rise_db else 1.5)
    assert (result.verdict, result["clause"]) == ("fail" if rise_db > 6 else "pass", "8.8.3")


def test_a_moving_path_needs_a_baseline_of_the_same_signal(tmp_path):
    sent, other = audio.short_speech(), audio.speech()[-128000:]
    path = audio.write(tmp_path / "rest.wav", [other, echo_of(other, 45)], 16000)
    channels = [sent, echo_of(sent, 45)]
    assert measure("echoloss test=moving-path", channels).invalid_code == "no-baseline"
    assert measure(f"echoloss test=moving-path baseline-location={path}",
                   channels).invalid_code == "unrelated"


def low_pitched(like, level_dbm0, seed=1):
    return audio.at_dbm0(audio.butter(idle(like, 0, seed), 16000, 150, 330), level_dbm0)


@pytest.mark.parametrize("noise", [
    lambda like: low_pitched(like, -70), lambda like: idle(like) + audio.rumble(like, -52)],
    ids=["low-pitched", "rumble"])
@pytest.mark.parametrize("burst_db, verdict", [(200, "pass"), (25, "fail")])
def test_the_swings_of_noise_are_no_echo_and_hide_none(noise, burst_db, verdict):
    sent = audio.padded(audio.at_dbm0(audio.css(26), -25), 0.5, 2)
    level_db = oracle.level_against_time_db(noise(sent), 16000, 0.035)[88000:152000]
    assert np.ptp(level_db) > 6
    echo = audio.attenuated(echo_of(sent, burst_db), 16000, [(0, 7), (7.7, 99)], 200)
    result = measure("echoloss test=stability-css assume-alive=true", [sent, echo + noise(sent)])
    assert result.verdict == verdict


@pytest.mark.parametrize("loss_db, verdict", [(200, "pass"), (43, "fail")])
def test_rumble_does_not_decide_the_wideband_coupling_loss(loss_db, verdict):
    sent = loud_speech()
    heard = echo_of(sent, loss_db) + idle(sent) + audio.rumble(sent, -45)
    assert oracle.tcl_db(sent, heard, 16000, "wide") < 46
    assert measure("echoloss band=wide assume-alive=true", [sent, heard]).verdict == verdict


def tails(sent, level_dbm0):
    """All that a suppressor leaves of a late echo: 80 ms after each sentence."""
    bursts = idle(sent, level_dbm0, seed=5)
    return bursts - audio.attenuated(bursts, 16000, [
        (end_s + 0.3, end_s + 0.38) for _, end_s in audio.SENTENCES_S[:2]], 1000)


@pytest.mark.parametrize("level_dbm0, verdict", [(-52, "fail"), (-78, "pass")])
def test_echo_that_outlasts_the_speech_counts(level_dbm0, verdict):
    sent = audio.padded(audio.at_dbm0(audio.speech()[:84000], -16), 0, 2)
    result = measure("echoloss test=stability-speech assume-alive=true",
                     [sent, tails(sent, level_dbm0) + idle(sent, -72)])
    assert result.verdict == verdict


@pytest.mark.parametrize("rise_db, verdict", [(4, "pass"), (10, "fail")])
def test_echo_that_outlasts_the_speech_counts_on_a_moving_path(tmp_path, rise_db, verdict):
    sent = audio.padded(audio.at_dbm0(audio.speech()[:84000], -16), 0, 2)
    path = audio.write(tmp_path / "rest.wav", [sent, tails(sent, -52) + idle(sent, -80, 2)], 16000)
    result = measure(f"echoloss test=moving-path baseline-location={path} assume-alive=true",
                     [sent, tails(sent, -52 + rise_db) + idle(sent)])
    assert (result.verdict, result.value) == (verdict, approx(rise_db, abs=0.3))
