"""A pass needs proof that the test took place, and its conditions to hold."""
import functools

import numpy as np
import pytest
from pytest import approx

from support import audio
from support.meter import measure

ECHO_TESTS = ["tcl", "stability-css", "stability-speech"]
BENCH = "other-talker-channel=2 other-talker-scale-db=20 other-output-channel=3"
SEND_DBFS, UPLINK_DBFS = -21.7, -24


def line(like, seed=3):
    """What an analogue input has when nothing is connected."""
    return audio.noise_like(like, -96, seed)


def until(samples, end_s):
    return audio.attenuated(samples, 16000, [(end_s, 999)], 1000)


@functools.lru_cache(maxsize=None)
def downlink(test):
    return audio.padded({"tcl": audio.at_dbm0(audio.speech()[:round(22.5 * 16000)], -10),
                         "stability-css": audio.padded(audio.at_dbm0(audio.css(24), -25), 0.5, 0),
                         "stability-speech": audio.at_dbm0(audio.speech()[:88000], -16)}[test],
                        0, 5)


def echo_test(test, settings="", loss_db=200, drop_s=999, probe=True, heard_s=999, gain_db=0):
    """Channels: downlink, uplink, MRP, and a microphone at the loudspeaker."""
    sent = downlink(test)
    said = audio.padded(audio.probe(), len(sent) / 16000 - 3.5, 2)[:len(sent)] * probe
    played = until(np.roll(sent, 900), heard_s)
    uplink = np.roll(played * 10 ** (-loss_db / 20) + said * 10 ** (UPLINK_DBFS / 20), 1100)
    uplink = until(uplink + audio.noise_like(sent, -80), drop_s) + line(sent)
    return measure(f"echoloss test={test} {settings}", [
        sent, uplink * 10 ** (gain_db / 20), said * 10 ** (SEND_DBFS / 20) + line(sent, 4),
        played + line(sent, 5)])


@pytest.mark.parametrize("test", ECHO_TESTS)
@pytest.mark.parametrize("settings, bench, outcome", [
    (BENCH, {}, "pass"),
    (BENCH, {"drop_s": 0}, "call-down"),
    (BENCH, {"drop_s": 4}, "call-down"),
    (BENCH + " assume-alive=true", {"drop_s": 4}, "call-down"),
    (BENCH, {"heard_s": 0}, "call-down"),
    (BENCH, {"heard_s": 4}, "call-down"),
    (BENCH, {"probe": False}, "path-unproven"),
    (BENCH, {"gain_db": -40}, "implausible"),
    ("", {}, "pass"),
    ("strict-conditions=true", {}, "downlink-unproven"),
    ("", {"drop_s": 4}, "no verdict"),
    ("expect-probe=true", {"drop_s": 4}, "call-down"),
    ("assume-alive=true", {"probe": False}, "pass"),
    ("", {"probe": False, "loss_db": 48}, "pass"),
    ("", {"probe": False, "loss_db": 48, "drop_s": 4}, "not pass")])
def test_echo_tests(test, settings, bench, outcome):
    result = echo_test(test, settings, **bench)
    if outcome == "no verdict":
        assert {"path-unproven", "call-down"} & {result.invalid_code, *result.warnings}
        assert result.verdict in ("info", "invalid")
    elif outcome == "not pass":
        assert result.verdict != "pass"
    elif outcome in ("pass", "call-down"):
        assert (result.invalid_code or result.verdict) == outcome
    else:
        assert (result.verdict, outcome in result.warnings) == ("info", True)
        assert result["withheld"] and "value" in result


def test_the_probe_is_no_part_of_the_figure():
    # Within the figure, the probe would bring it down to some 20 dB.
    assert echo_test("tcl", BENCH, loss_db=40).value == approx(40, abs=0.15)


@pytest.mark.parametrize("after", [
    lambda like: audio.beep(like, 24, 0.5, -25) + audio.beep(like, 25, 0.5, -25),
    lambda like: audio.noise_like(like, -40, 8) - until(audio.noise_like(like, -40, 8), 24),
    lambda like: downlink("tcl") / 3000], ids=["busy tone", "open line", "crosstalk"])
def test_what_a_dead_line_carries_proves_nothing(after):
    sent = downlink("tcl")
    result = measure("echoloss", [sent, line(sent) + after(sent)])
    assert (result.verdict, "path-unproven" in result.warnings) == ("info", True)


@pytest.mark.parametrize("meter, off_db, loss_db, verdict", [
    ("echoloss", -2.8, 55, "pass"), ("echoloss", -3.2, 55, "info"), ("echoloss", -15, 30, "fail"),
    ("echoloss level-offset-db=-15", -15, 55, "pass"),
    ("echoloss reference-scale-db=94.24", 0, 10, "info"),
    ("loudnessrating reference-scale-db=9", -15, 20, "pass"),
    ("loudnessrating reference-scale-db=9 strict-conditions=true", -15, 20, "info")])
def test_a_wrong_level_withholds_a_pass_and_a_failure_stands(meter, off_db, loss_db, verdict):
    sent = audio.at_dbm0(audio.speech(), -10 + off_db)
    result = measure(meter, [sent, np.roll(sent, 2000) * 10 ** (-loss_db / 20)])
    assert (result.verdict, "withheld" in result) == (verdict, verdict == "info")


@pytest.mark.parametrize("setting, verdict", [("", "pass"), ("css-level=loud", "info")])
def test_the_loud_css_must_not_pass_for_the_soft_one(setting, verdict):
    assert echo_test("stability-css", setting).verdict == verdict


@pytest.mark.parametrize("meter, gain", [
    ("loudnessrating", 32768), ("loudnessrating", 2), ("freqmask", 32768),
    ("loudnessrating test=receive measured-scale-db=0", 32768)])
def test_a_level_that_no_unit_has_gives_no_pass(meter, gain):
    sent = audio.short_speech()
    heard = gain * np.roll(sent, 1000)
    result = measure(f"{meter} reference-scale-db=0", [sent, heard, heard])
    assert (result.verdict, "implausible" in result.warnings) == ("info", True)


@pytest.mark.parametrize("probe, drop_s, gain_db, settings, outcome", [
    (True, 999, 0, "", "pass"), (True, 1.9, 0, "", "call-down"), (False, 999, 0, "", "pass"),
    (False, 1.2, 0, "", "path-unproven"), (False, 1.2, 0, "assume-alive=true", "pass"),
    (False, 999, -48, "", "implausible")])
def test_idle_noise(probe, drop_s, gain_db, settings, outcome):
    sent = 0.08 * np.concatenate([audio.padded(audio.css(4), 0.5, 2.5),
                                  audio.padded(audio.probe() * probe, 0, 1)])
    heard = until(np.roll(sent, 1100) + audio.noise_like(sent, -76), drop_s) + line(sent)
    result = measure(f"idlenoise {settings}", [sent, heard * 10 ** (gain_db / 20)])
    assert outcome in {result.invalid_code, result.verdict, *result.warnings}
    assert (result.verdict == "pass") == (outcome == "pass")


@pytest.fixture
def double_talk(tmp_path):
    """Channels: MRP, uplink, downlink, and a microphone at the loudspeaker."""
    def run(settings, loss_db=0, far_db=0, heard_s=999, drop_s=999, probe=True):
        near = np.concatenate([audio.at_level(audio.competing_speech(), SEND_DBFS), audio.padded(
            audio.probe() * 10 ** (SEND_DBFS / 20) * probe, 1.5, 1)])
        far = audio.padded(audio.at_dbm0(audio.speech(), -16 + far_db), 0, 5)[:len(near)]
        single = np.roll(near, 1100) / 2
        double = audio.attenuated(single, 16000, [(0, 35)], loss_db)
        idle = audio.noise_like(near, -80)
        path = audio.write(tmp_path / "single.wav", [near, single + idle[::-1], 0 * far, line(far)],
                           16000)
        return measure(f"doubletalk reference-scale-db=20 baseline-location={path} {settings}", [
            near, until(double + idle, drop_s) + line(near), far + line(far, 4),
            until(np.roll(far, 900), heard_s) + line(far, 5)])
    return run


BOTH_ENDS = "other-talker-channel=2 other-output-channel=3"


@pytest.mark.parametrize("settings, bench, outcome, warning", [
    (BOTH_ENDS, {}, "pass", None),
    ("", {"far_db": -200}, "pass", "path-unproven"),
    (BOTH_ENDS, {"far_db": -200}, "talker-missing", None),
    (BOTH_ENDS, {"far_db": -10}, "info", "stimulus-level"),
    (BOTH_ENDS, {"heard_s": 0}, "call-down", None),
    (BOTH_ENDS, {"heard_s": 20}, "call-down", None),
    (BOTH_ENDS, {"drop_s": 20}, "call-down", None),
    (BOTH_ENDS, {"drop_s": 20, "probe": False}, "call-down", None),
    (BOTH_ENDS, {"loss_db": 100}, "fail", None),
    (BOTH_ENDS, {"loss_db": 100, "probe": False}, "fail", None)])
def test_double_talk(double_talk, settings, bench, outcome, warning):
    result = double_talk(settings, **bench)
    assert (result.invalid_code or result.verdict) == outcome
    assert result.warnings == ({warning} if warning else set())


@pytest.mark.parametrize("settings, noise_db, sent_db, drop_s, probe, outcome", [
    ("other-talker-channel=2", 0, 0, 999, True, "pass"),
    ("other-talker-channel=2", 0, -200, 999, True, "fail"),
    ("", 0, -200, 999, True, "fail"),
    ("assume-alive=true", 0, -200, 999, False, "fail"),
    ("", 0, -200, 999, False, "unrelated"),
    ("other-talker-channel=2", 0, 0, 15, True, "call-down"),
    ("", 0, 0, 15, False, "call-down"),
    ("other-talker-channel=2", -200, 0, 999, True, "wrong-stimulus")])
def test_the_silent_call(settings, noise_db, sent_db, drop_s, probe, outcome):
    noise = audio.padded(audio.traffic(), 0, 5) * 10 ** (noise_db / 20)
    said = audio.padded(audio.probe() * 0.05 * probe, 21.5, 2)[:len(noise)]
    uplink = audio.butter(noise * 10 ** (sent_db / 20) + said, 16000, 250, 3400, order=2)
    uplink = until(np.roll(uplink, 1100) + audio.noise_like(noise, -80), drop_s) + line(noise)
    result = measure(f"silentcall reference-scale-db=0 {settings}",
                     [noise + said + line(noise, 4), uplink, 10 * said + line(noise, 5)])
    assert (result.invalid_code or result.verdict) == outcome


def test_a_signal_that_does_not_follow_fails_once_the_path_is_vouched_for():
    sent = audio.short_speech()
    channels = [sent, audio.noise_like(sent, -25)]
    assert measure("freqmask", channels).invalid_code == "unrelated"
    assert measure("freqmask assume-alive=true", channels).verdict == "fail"
