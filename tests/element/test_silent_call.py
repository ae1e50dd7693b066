"""silentcall"""
import numpy as np
import pytest
from pytest import approx

from support import audio, oracle
from support.meter import measure


def noise_reduced(samples, rate, depth_db):
    """Attenuates by up to this much what is quieter than the passing cars."""
    level_db = oracle.level_against_time_db(samples, rate, 0.2)
    below_db = np.clip(np.percentile(level_db, 90) - level_db, 0, 10)
    return samples * 10 ** (-depth_db * below_db / 200)


def late(samples, rate):
    return np.concatenate([audio.silence(0.09, rate), samples])


@pytest.mark.parametrize("depth_db, codec", [(0, None), (6, None), (18, None), (6, "amr-12.2")])
def test_agrees_with_numpy(material, depth_db, codec):
    rate, cabin = material.rate, material.traffic
    uplink = noise_reduced(audio.butter(cabin, rate, 250, 3400, order=2), rate, depth_db)
    if codec:
        uplink = np.roll(audio.coded(uplink, rate, codec), -rate // 200)
    result = measure("silentcall", [cabin, late(uplink, rate)], rate)
    assert result.value == approx(oracle.silent_call_db(cabin, uplink, rate), abs=0.5)
    assert result.verdict == ("fail" if depth_db > 10 else "pass")


def stepped(step_db, span_s=(15, 17)):
    cabin = audio.traffic()
    return cabin, late(audio.attenuated(audio.coloured(cabin, 16000, oracle.IRS_SEND), 16000,
                                        [span_s], step_db), 16000)


@pytest.mark.parametrize("step_db, verdict", [(9.8, "pass"), (10.2, "fail")])
def test_the_limit(step_db, verdict):
    result = measure("silentcall band=wide", stepped(step_db))
    assert (result.verdict, result.value) == (verdict, approx(step_db, abs=0.1))
    assert result["clause"] == "9.11.1"


@pytest.mark.parametrize("before_s, floor_db", [(0, -200), (3.3, -200), (3.3, -85)])
def test_the_span_counts_from_the_start_of_the_noise(before_s, floor_db):
    channels = [audio.padded(part, before_s, 2) for part in stepped(20, (8, 10))]
    channels = [part + audio.noise_like(part, floor_db, seed) for seed, part in enumerate(channels)]
    result = measure("silentcall", channels)
    assert result.value < 0.3 and result.details["noise-start-s"] == approx(before_s, abs=0.02)
    assert measure("silentcall from-s=7 to-s=12", channels).value == approx(20, abs=0.3)


def test_a_gate_to_digital_silence_fails():
    assert measure("silentcall", stepped(1000)).verdict == "fail"


@pytest.mark.parametrize("after_s", [0, 5])
def test_noise_that_ends_early_is_too_short(after_s):
    channels = [audio.padded(part[:17 * 16000], 0, after_s) for part in stepped(0)]
    assert measure("silentcall", channels).invalid_code == "too-short"


def test_the_uplinks_level_and_the_two_level_curves():
    cabin, uplink = stepped(6)
    result = measure("silentcall reference-scale-db=10", [cabin, uplink])
    sent = uplink[round(0.09 * 16000):]
    assert result.details["uplink-level-dbm0"] == approx(
        oracle.db(np.mean(sent[11 * 16000:19 * 16000] ** 2)) + audio.DBM0_AT_FULL_SCALE, abs=0.02)

    in_cabin, on_line = result["curves"][1:]
    assert in_cabin["y-unit"] == on_line["y-unit"]  # which puts them on one plot
    for curve, samples, scale_db in ((in_cabin, audio.coloured(cabin, 16000, oracle.IRS_SEND), 10),
                                     (on_line, sent, audio.DBM0_AT_FULL_SCALE)):
        levels_db = oracle.level_against_time_db(samples, 16000, 0.125) + scale_db
        assert curve["y"] == approx(levels_db[np.rint(np.array(curve["x"]) * 16000).astype(int)],
                                    abs=0.2)
