"""What ivssim copies from real calls, units and benches, against arithmetic on its samples."""
import numpy as np
import pytest
from pytest import approx

from support.audio import DBM0_AT_FULL_SCALE
from support.sim import (CAPTURED, QUIET, Refused, delay_ms, level_db, level_dbm0, simulate,
                         spectrum)

RATE = 16000
SEND_S, RECEIVE_S = 0.070, 0.055
ACOUSTIC = ("mrp", "ear-left", "ear-right", "cabin-mic", "speaker-mic")


def car(properties, **played):
    return simulate(f"{QUIET} cabin=anechoic {properties}", RATE, **played)


def span(samples, start_s, end_s):
    return samples[round(start_s * RATE):round(end_s * RATE)]


def tone(*parts, hz=1000):
    """Each part is a length in s, and a level in dB against an RMS of 1 or None for a pause."""
    rms = np.concatenate([np.full(round(length_s * RATE), 0 if db is None else 10 ** (db / 20))
                          for length_s, db in parts])
    return np.sqrt(2) * rms * np.sin(2 * np.pi * hz * np.arange(len(rms)) / RATE)


def noise(length_s, seed=1):
    return 0.03 * np.random.default_rng(seed).standard_normal(round(length_s * RATE))


def delay_at_ms(played, heard, start_s, length_s=0.1):
    """Of what was played from that time on."""
    piece = np.pad(span(played, start_s, start_s + length_s), (0, RATE // 2))
    return delay_ms(piece, span(heard, start_s, start_s + length_s + 0.5), RATE)


def gain_track_db(properties, role, **played):
    """For each millisecond, how much these properties change a channel's level."""
    changed, plain = (np.square(car(each, **played)[role]).reshape(-1, RATE // 1000).mean(axis=1)
                      for each in (properties, ""))
    return 10 * np.log10((changed + 1e-30) / (plain + 1e-30))


def each_direction(properties, signal):
    """The captured signal, and its delay in ms as the defaults have it."""
    yield car(properties, mouth=signal)["uplink"], 1000 * SEND_S
    yield car(properties, downlink=signal)["ear-right"], 1000 * RECEIVE_S


@pytest.mark.parametrize("properties", ["", "band=wide", "codec=g711", "jitter-stretch-s=0.2"])
def test_jitter_steps_add_up_in_both_directions(properties):
    signal = noise(2)
    for heard, plain_ms in each_direction(f"jitter-steps=0.4:120,1.1:-130.3 {properties}", signal):
        found_ms = [delay_at_ms(signal, heard, start_s) - plain_ms for start_s in (0.1, 0.7, 1.4)]
        assert found_ms == approx([0, 120, -10.3], abs=0.02)


def test_a_sudden_step_inserts_silence_and_loses_nothing():
    plain, stepped = (car(each, mouth=noise(1))["uplink"] for each in ("", "jitter-steps=0.5:40"))
    assert span(stepped, 0, 0.5) == approx(span(plain, 0, 0.5), abs=1e-7)
    assert not span(stepped, 0.508, 0.54).any()
    assert span(stepped, 0.548, 1) == approx(span(plain, 0.508, 0.96), abs=1e-7)


@pytest.mark.parametrize("step_ms", [100, -100])
def test_a_stretch_is_gradual_and_keeps_the_pitch(step_ms):
    properties = f"send-delay-ms=170 receive-delay-ms=170 jitter-steps=0.5:{step_ms} " \
                 "jitter-stretch-s=1"
    signal = noise(2)
    heard = car(properties, mouth=signal)["uplink"]
    for start_s in (0.5, 0.8, 1.1):
        found_ms = delay_at_ms(signal, heard, start_s, 0.02)
        share = start_s + found_ms / 1000 - 0.5
        assert found_ms == approx(170 + share * step_ms, abs=10)

    # Resampling would move the tone by 10 %, and a blind splice would dent its level.
    heard = car(properties, mouth=tone((2, -10), hz=440))["uplink"]
    hz, power = spectrum(span(heard, 0.5, 1.5) * np.hanning(RATE), RATE)
    assert power[abs(hz - 440) < 5].sum() > 0.99 * power.sum()
    assert level_db(span(heard, 0.5, 1.5)) == approx(level_db(span(heard, 0.25, 0.5)), abs=0.05)


@pytest.mark.parametrize("ppm", [1000, -300])
def test_drift_is_a_clean_change_of_clock(ppm):
    signal = tone((2, -20), hz=3000)
    drifting = each_direction(f"network-drift-ppm={ppm}", signal)
    for (heard, _), (plain, _) in zip(drifting, each_direction("", signal)):
        phase = 2 * np.pi * 3000 * (1 - ppm * 1e-6) * np.arange(RATE) / RATE
        _, (left_over,), *_ = np.linalg.lstsq(np.c_[np.sin(phase), np.cos(phase)],
                                              span(heard, 1, 2), rcond=None)
        assert 10 * np.log10(left_over / RATE) < level_db(span(heard, 1, 2)) - 60
        assert level_db(span(heard, 1, 2)) == approx(level_db(span(plain, 1, 2)), abs=0.01)


def test_a_buffer_that_drift_has_emptied_slips_by_a_packet():
    # The send path needs 16.5 ms, so 1 ms is left, which lasts for 1 s.
    signal = noise(2)
    heard = car("send-delay-ms=17.5 network-drift-ppm=-1000", mouth=signal)["uplink"]
    assert delay_at_ms(signal, heard, 0.5, 0.02) == approx(17, abs=0.05)
    assert delay_at_ms(signal, heard, 1.5, 0.02) == approx(36, abs=0.05)


def test_a_dropped_call_is_silent_both_ways():
    played = {"mouth": noise(1), "downlink": noise(1, seed=2)}
    plain, dropped = car("", **played), car("drop-s=0.5", **played)
    for role in CAPTURED:
        assert np.array_equal(span(dropped[role], 0, 0.5), span(plain[role], 0, 0.5))
    assert not span(dropped["uplink"], 0.5, 1).any()
    assert np.array_equal(dropped["downlink-loopback"], plain["downlink-loopback"])
    no_far_end = car("", mouth=played["mouth"])["ear-right"]
    assert np.array_equal(span(dropped["ear-right"], 0.51, 1), span(no_far_end, 0.51, 1))


def test_each_cable_loses_one_thing():
    mouth, downlink = noise(0.3), noise(0.3, seed=2)
    plain = car("", mouth=mouth, downlink=downlink)
    expected = {
        "mouth": car("", downlink=downlink),
        "downlink": car("", mouth=mouth) | {"downlink-loopback": plain["downlink-loopback"]},
        "uplink": plain | {"uplink": 0 * mouth}}
    for cable, wanted in expected.items():
        heard = car(f"disconnected={cable}", mouth=mouth, downlink=downlink)
        assert [role for role in CAPTURED if not np.array_equal(heard[role], wanted[role])] == []


def test_line_noise_is_white_and_outside_the_call():
    heard = car("line-noise-dbm0=-60 drop-s=1", mouth=np.zeros(2 * RATE))
    for role in ("uplink", "downlink-loopback"):
        hz, power = spectrum(span(heard[role], 1, 2), RATE)
        assert level_dbm0(span(heard[role], 1, 2)) == approx(-60, abs=0.15)
        assert power[hz > RATE / 4].sum() / power.sum() == approx(0.5, abs=0.03)
    assert abs(np.corrcoef(heard["uplink"], heard["downlink-loopback"])[0, 1]) < 0.03
    assert level_db(heard["ear-right"]) < -130


@pytest.mark.parametrize("rate", [16000, 48000])
def test_rumble_reaches_every_microphone(rate):
    heard = simulate(f"{QUIET} rumble-dbspl=64", rate, mouth=np.zeros(20 * rate))
    assert [level_db(heard[role]) + 94 for role in ACOUSTIC] == approx([64] * 5, abs=0.4)
    hz, power = spectrum(heard["mrp"], rate)
    assert power[(hz > 20) & (hz < 80)].sum() / power.sum() == approx(0.85, abs=0.05)
    as_noise = simulate(QUIET, rate, noise=heard["mrp"][:rate])
    assert level_db(heard["uplink"][:rate]) == approx(level_db(as_noise["uplink"]), abs=0.01)
    assert not heard["downlink-loopback"].any()


def test_the_compressors_curve_and_times():
    mouth = tone((0.5, -20), (0.5, 4), (0.5, -20))
    loud_dbm0 = level_dbm0(span(car("", mouth=mouth)["uplink"], 0.7, 1))
    gains_db = gain_track_db(f"compressor-threshold-dbm0={loud_dbm0 - 12} compressor-ratio=4",
                             "uplink", mouth=mouth)[70:]
    assert gains_db[100:490] == approx(0, abs=0.001)
    assert -7 < gains_db[501] < 0
    assert gains_db[515:990] == approx(-12 * (1 - 1 / 4), abs=0.15)
    assert gains_db[1085] == approx(-9 / np.e, abs=0.3)


@pytest.mark.parametrize("properties", ["", "band=wide seat=rear-left"])
def test_the_gate_waits_opens_and_hangs_over(properties):
    # The gate is seen on a steady noise, which is loud but must not open it.
    played = {"mouth": tone((0.3, -21), (0.4, -10), (0.6, None)), "noise": tone((1.3, 0), hz=2000)}
    gated, plain = (car(f"{properties} {gate}", **played)["uplink"] for gate in (
        "gate-threshold-dbpa=-20 gate-depth-db=80 gate-wait-ms=120 gate-hangover-ms=250", ""))
    for start_s, end_s, gain_db in (0.1, 0.413, -80), (0.423, 0.95, 0), (0.965, 1.2, -80):
        when = start_s + SEND_S, end_s + SEND_S
        assert level_db(span(gated, *when)) - level_db(span(plain, *when)) == approx(
            gain_db, abs=0.01)


@pytest.mark.parametrize("level_dbpa, pause_s, gain_db", [
    (-19.5, 0.05, 0), (-20.5, 0.05, -20), (-19.5, 0.15, -20)])
def test_the_gate_needs_its_level_and_counts_through_short_pauses(level_dbpa, pause_s, gain_db):
    mouth = tone((0.15, level_dbpa), (pause_s, None), (0.15, level_dbpa), (0.1, None))
    gains_db = gain_track_db(
        "gate-threshold-dbpa=-20 gate-depth-db=20 gate-wait-ms=200 gate-hangover-ms=100", "uplink",
        mouth=mouth)
    assert gains_db[-50] == approx(gain_db, abs=0.01)


@pytest.mark.parametrize("comfort, gain_db", [("true", 0), ("false", -15)])
def test_without_comfort_noise_the_gate_takes_the_idle_noise_too(comfort, gain_db):
    gains_db = gain_track_db(f"gate-depth-db=15 comfort-noise={comfort}", "uplink",
                             mouth=np.zeros(RATE // 2))
    assert gains_db[100:] == approx(gain_db, abs=0.01)


def test_a_late_echo_outlasts_the_suppressor():
    downlink = tone((0.5, -20), (0.6, None))
    heard = car("echo-loss-db=20 echo-delay-ms=200 suppressor-db=40 suppressor-hangover-ms=80",
                downlink=downlink)["uplink"]
    # The two delays hold 101 ms outside the unit, and the residual takes 16 ms inside it.
    assert level_db(span(heard, 0, 0.31)) < -130
    assert level_db(span(heard, 0.325, 0.675)) == approx(-20 - 20 - 40, abs=0.05)
    assert level_db(span(heard, 0.695, 0.81)) == approx(-20 - 20, abs=0.05)
    assert level_db(span(heard, 0.825, 1.1)) < -130


@pytest.mark.parametrize("properties, role, far_end_db, both_db, near_end_db", [
    ("suppressor-db=30", "uplink", -30, 0, 0), ("double-talk-send-db=40", "uplink", 0, -40, 0),
    ("double-talk-receive-db=12", "speaker-mic", 0, -12, 0),
    ("double-talk-send-db=40", "speaker-mic", 0, 0, 0)])
def test_losses_follow_who_talks(properties, role, far_end_db, both_db, near_end_db):
    gains_db = gain_track_db(properties, role, downlink=tone((0.8, -10), (0.7, None)),
                             mouth=tone((0.4, None), (1.1, -20), hz=2000))
    assert gains_db[150:400] == approx(far_end_db, abs=0.05)
    assert gains_db[490:800] == approx(both_db, abs=0.05)
    assert gains_db[1150:] == approx(near_end_db, abs=0.05)


def test_the_beep_sounds_both_ways_through_a_shut_gate():
    heard = car("beep-s=0.2 beep-length-s=0.15 gate-depth-db=60", mouth=np.zeros(RATE))
    as_downlink = car("", downlink=tone((1, -17 - DBM0_AT_FULL_SCALE)))["ear-right"]
    for role, start_s, wanted_db in (("uplink", 0.26, -17 - DBM0_AT_FULL_SCALE),
                                     ("ear-right", 0.211, level_db(span(as_downlink, 0.5, 1)))):
        loud = np.flatnonzero(abs(heard[role]) > abs(heard[role]).max() / 2)
        assert loud[[0, -1]] / RATE == approx([start_s, start_s + 0.15], abs=0.001)
        beep = span(heard[role], start_s + 0.02, start_s + 0.12)
        hz, power = spectrum(beep, RATE)
        assert hz[power.argmax()] == 1000 and level_db(beep) == approx(wanted_db, abs=0.02)


def test_a_loud_talker_saturates_the_codec():
    linear, coded = (span(car(f"send-gain-db=20 codec={codec}", mouth=tone((0.5, 4), hz=310))
                          ["uplink"], 0.2, 0.5) for codec in ("none", "g711"))
    wanted = level_db(np.clip(linear, -1, 1))
    assert wanted < level_db(linear) - 1 and level_db(coded) == approx(wanted, abs=0.2)


def test_the_speaker_microphones_gain_leaves_the_crosstalk():
    for role, change_db in ("downlink", -16), ("mouth", 0):
        gains_db = gain_track_db("speaker-mic-gain-db=4", "speaker-mic", **{role: tone((0.2, -10))})
        assert gains_db[100:] == approx(change_db, abs=0.001)


@pytest.mark.parametrize("stretch_s", [0, 0.2])
def test_buffer_size_changes_none_of_it(stretch_s):
    properties = (
        f"jitter-steps=0.1:30,0.2:-45 jitter-stretch-s={stretch_s} network-drift-ppm=700 "
        "drop-s=0.55 line-noise-dbm0=-70 rumble-dbspl=55 compressor-ratio=3 beep-s=0.1234 "
        "compressor-threshold-dbm0=-50 gate-depth-db=10 gate-threshold-dbpa=-40 gate-wait-ms=50 "
        "comfort-noise=false echo-delay-ms=30 suppressor-db=9 double-talk-receive-db=5")
    played = {"mouth": noise(0.2), "downlink": noise(0.6, seed=2)}
    large, small = (simulate(properties, RATE, size, **played) for size in (30000, 7))
    for role in CAPTURED:
        assert abs(small[role] - large[role]).max() < 1e-6


@pytest.mark.parametrize("properties, message", [
    ("jitter-steps=14", 'has "14". Write SECONDS:MS'), ("jitter-steps=1:late", "SECONDS:MS"),
    ("jitter-steps=-1:20", "from 0 s on"), ("jitter-steps=2:20,1:20", '"1:20".* order of time'),
    ("jitter-steps=1:1500,2:1500", 'more than 2000 ms at "2:1500"'),
    ("jitter-steps=1:20,2:-60,3:40", "receive-delay-ms is 55.00, .* by 40.00 ms need 57.50 ms"),
    ("send-delay-ms=15 network-drift-ppm=1", "send-delay-ms is 15.00, .* need 16.50 ms")])
def test_wrong_steps_are_errors(properties, message):
    with pytest.raises(Refused, match=message):
        car(properties, mouth=noise(0.01))
