"""A delay that changes between two channels of one capture is the call's, and is followed."""
import numpy as np
import pytest
from pytest import approx

from support import audio, oracle
from support.meter import measure

UNITY = "reference-scale-db=0 measured-scale-db=0"
# In a pause, inside a word, and three in one sentence.
STEPS = [(3.1, 20), (6.5, 40), (8.8, -20), (9.4, 60), (10.0, -30)]


def speech():
    return audio.padded(audio.speech()[:round(10.6 * 16000)], 0, 1.4)


def extremes(result):
    assert "delay-varies" in result.warnings and "is the largest" in str(result["warnings"])
    return result.details["lowest-delay-ms"], result.value


@pytest.mark.parametrize("jump_ms", [1, -2.5, 20, 220, 1500])
@pytest.mark.parametrize("at_s", [3, 18, 32])
def test_a_jump_of_any_size_anywhere(material, jump_ms, at_s):
    rate, sent = material.rate, audio.padded(material.speech, 0, 2, material.rate)
    heard = audio.stepped(np.roll(sent, 60 * rate // 1000), rate, [(at_s, jump_ms)])
    result = measure("p1140delay", [sent, audio.reverberant(heard, rate)], rate)
    assert extremes(result) == approx(sorted([60, 60 + jump_ms]), abs=0.15)


@pytest.mark.parametrize("path", ["plain", "cabin", "amr-4.75", "gsm", "tweeter", "noisy"])
def test_steps_inside_speech(path):
    sent = speech()
    heard = np.roll(sent, 1600)
    heard = (heard if path == "plain" else audio.reverberant(heard, 16000) if path == "cabin" else
             audio.butter(heard, 16000, 2200, 3600, order=10) if path == "tweeter" else
             heard + audio.noise_like(heard, -33) if path == "noisy" else
             audio.coded(heard, 16000, path))
    steady_ms = oracle.delay_ms(sent, heard, 16000)
    result = measure("p1140delay", [sent, audio.stepped(heard, 16000, STEPS)])
    assert extremes(result) == approx([steady_ms, steady_ms + 100], abs=0.5)

    curve, = (curve for curve in result["curves"] if curve["name"] == "Delay against time")
    assert np.interp([2, 4, 7.3, 9, 9.6], curve["x"], curve["y"]) - steady_ms == approx(
        [0, 20, 60, 40, 100], abs=0.5)


@pytest.mark.parametrize("climb", [
    lambda heard: audio.stepped(heard, 16000, [(3.1, 200), (8.1, 200)]),
    lambda heard: audio.stepped(heard, 16000, [(1 + 0.4 * i, 20) for i in range(20)]),
    lambda heard: audio.stretched(heard, 16000, 3, 9, 400)], ids=["pauses", "dense", "stretched"])
def test_a_delay_that_climbs_from_100_to_500_ms_fails(climb):
    sent = speech()
    result = measure("p1140delay test=round-trip", [sent, climb(np.roll(sent, 1600))])
    assert (result.verdict, extremes(result)) == ("fail", approx([100, 500], abs=6))


@pytest.mark.parametrize("late_ms, verdict", [(9, "pass"), (11, "fail")])
def test_one_late_burst_of_four_decides(late_ms, verdict):
    sent = audio.padded(0.08 * audio.probe(), 0.5, 1)
    heard = audio.stepped(np.roll(sent, 2560), 16000, [(1.6, late_ms), (2.09, -late_ms)])
    result = measure("p1140delay test=round-trip", [sent, heard])
    assert (result.verdict, extremes(result)) == (verdict, approx([160, 160 + late_ms], abs=0.05))


@pytest.mark.parametrize("ppm", [1000, -1000])
@pytest.mark.parametrize("stimulus", ["speech", "css"])
def test_drift_of_1000_ppm(stimulus, ppm):
    sent = speech() if stimulus == "speech" else audio.padded(0.05 * audio.css(28), 0.5, 1)
    result = measure("p1140delay", [sent, audio.drifting(np.roll(sent, 1600), ppm)])
    last_s = 10.49 if stimulus == "speech" else 10.2
    assert extremes(result) == approx(sorted(100 + ppm / 1000 * np.array([0.5, last_s])), abs=0.3)
    assert result.details["drift-ppm"] == approx(ppm, abs=10)


@pytest.mark.parametrize("spoil", [
    lambda heard: heard + audio.beep(heard, 0.05, 0.4, -25),
    lambda heard: heard + 0.9 * audio.coloured(np.roll(heard, 80), 16000, {300: -6, 2000: 4}),
    lambda heard: heard + np.roll(audio.competing_speech(), -40000)[:len(heard)],
    lambda heard: audio.coded(heard + audio.noise_like(heard, -35), 16000, "amr-4.75")],
    ids=["beep", "reflection", "other talker", "bad codec"])
def test_a_steady_delay_does_not_seem_to_vary(spoil):
    sent = speech()
    result = measure("p1140delay", [sent, spoil(np.roll(sent, 1600))])
    assert "delay-varies" not in result.warnings and "lowest-delay-ms" not in result.details


def test_a_delay_that_is_lost_at_the_end_gives_no_pass():
    sent = speech()
    heard = np.concatenate([np.roll(sent, 1600)[:152000], audio.speech()[-50000:-10000]])
    result = measure("p1140delay test=round-trip", [sent, heard])
    assert (result.verdict, result.value) == ("info", approx(100, abs=0.02))
    assert "signal-lost" in result.warnings


CHANGES = pytest.mark.parametrize("change", [
    lambda heard: audio.stepped(heard, 16000, STEPS),
    lambda heard: audio.stretched(heard, 16000, 6, 7, 20),
    lambda heard: audio.drifting(heard, 1000)], ids=["steps", "stretch", "drift"])


@CHANGES
@pytest.mark.parametrize("low_hz", [300, 2200])
def test_ratings_and_masks_agree_with_numpy(change, low_hz):
    sent = speech()
    heard = change(audio.butter(np.roll(sent, 1600), 16000, low_hz, 3600))[:len(sent)]
    sensitivity = oracle.sensitivity_db(sent, [heard], 16000)
    assert measure(f"loudnessrating {UNITY}", [sent, heard]).value == approx(
        oracle.rating_db(sensitivity, "narrow"), abs=0.05)
    assert measure("freqmask", [sent, heard]).value == approx(
        oracle.mask_room_db(sensitivity, "send", "narrow"), abs=0.1)


@CHANGES
@pytest.mark.parametrize("test", ["stability-css", "stability-speech"])
@pytest.mark.parametrize("rise_db, verdict", [(0, "pass"), (8, "fail")])
def test_echo_against_time(change, test, rise_db, verdict):
    sent = audio.at_dbm0(speech(), -16) if "speech" in test else audio.padded(
        audio.at_dbm0(audio.css(30), -25), 0.5, 1)
    echo = audio.attenuated(np.roll(sent, 2400) / 100, 16000, [(7, 7.7)], -rise_db)
    result = measure(f"echoloss test={test}", [sent, change(echo)])
    assert (result.verdict, result.value) == (verdict, approx(rise_db, abs=2.5))


@pytest.mark.parametrize("step_db, verdict", [(9, "pass"), (11, "fail")])
def test_the_silent_call(step_db, verdict):
    cabin = audio.padded(audio.traffic(), 0, 1)
    uplink = audio.attenuated(audio.coloured(cabin, 16000, oracle.IRS_SEND), 16000, [(15, 17)],
                              step_db)
    result = measure("silentcall", [cabin, audio.stepped(np.roll(uplink, 1600), 16000,
                                                         [(5, 60), (12.5, 200), (13.5, -40)])])
    assert (result.verdict, result.value) == (verdict, approx(step_db, abs=0.6))


@pytest.mark.parametrize("where, loss_db, verdict", [
    ("baseline", 0, "pass"), ("recording", 0, "info"), ("recording", 15, "fail")])
def test_double_talk_needs_a_constant_delay(tmp_path, where, loss_db, verdict):
    talker = audio.competing_speech()
    single = np.roll(talker, 1100) + audio.noise_like(talker, -85)
    double = audio.attenuated(single, 16000, audio.SENTENCES_S, loss_db)
    single, double = (audio.stepped(part, 16000, [(9.5, 20), (25.5, -20)] * (where == name))
                      for part, name in [(single, "baseline"), (double, "recording")])
    path = audio.write(tmp_path / "single.wav", [talker, single[:len(talker)]], 16000)
    result = measure(f"doubletalk baseline-location={path}", [talker, double])
    assert (result.verdict, result.value) == (verdict, approx(loss_db, abs=0.5))
    assert ("delay-not-constant" in result.warnings) == (where == "recording")
