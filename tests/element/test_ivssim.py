"""The simulator against what its properties say, measured with numpy and none of our meters."""
import functools

import numpy as np
import pytest
import scipy.io.wavfile
from pytest import approx

from support.launch import gstreamer, launch
from support.sim import (CAPTURED, PLAYED, QUIET, Refused, band_levels_db, delay_ms, level_db,
                         level_dbm0, receive_rating_db, send_rating_db, simulate, spectrum,
                         stimulus, weighted_level_db)

RATE = 48000
# ITU-T O.41
PSOPHOMETRIC = {100: -41, 200: -21, 300: -10.6, 400: -6.3, 500: -3.6, 600: -2, 700: -0.9, 800: 0,
                900: 0.6, 1000: 1, 1200: 0, 1400: -0.9, 1600: -1.7, 1800: -2.4, 2000: -3,
                2500: -4.2, 3000: -5.6, 3500: -8.5, 4000: -15}


def psophometric_db(hz):
    return np.interp(np.log(hz), np.log(list(PSOPHOMETRIC)), list(PSOPHOMETRIC.values()))


@functools.cache
def played(signal, role, more="", rate=RATE):
    return stimulus(f"signal={signal} role={role} rate={rate} {more}", tail_s=0.3)


def talk(properties, signal="pink-noise", more="duration-s=1", rate=RATE):
    return simulate(properties, rate, mouth=played(signal, "mouth", more, rate))


def listen(properties, signal="pink-noise", more="duration-s=1 band=wide", rate=RATE):
    return simulate(properties, rate, downlink=played(signal, "downlink", more, rate))


def echo_loss_db(heard, start_s=0):
    """In the middle of the speech band."""
    down, up = (band_levels_db(heard[role][round(start_s * RATE):], centres_hz=[500, 1000, 2000])
                for role in ("downlink-loopback", "uplink"))
    return down - up


@pytest.mark.parametrize("properties, send_ms, receive_ms, rate", [
    ("", 70, 55, 48000), ("band=wide", 70, 55, 16000),
    ("send-delay-ms=14.123 receive-delay-ms=200.987", 14.123, 200.987, 32000),
    ("band=wide seat=rear-left send-delay-ms=99.99 system-delay-ms=10", 109.99, 65, 96000),
    ("codec=g711 seat=co-driver", 70, 55, 48000)])
def test_delays(properties, send_ms, receive_ms, rate):
    sent = talk(properties, "css-delay", "duration-s=0.5", rate)
    received = listen(properties, "css-delay", "duration-s=0.5", rate)
    assert delay_ms(sent["mrp"], sent["uplink"], rate) == approx(send_ms, abs=0.01)
    assert delay_ms(received["downlink-loopback"], received["ear-right"], rate) == approx(
        receive_ms, abs=0.01)


@pytest.mark.parametrize("properties", [
    "codec=gsm-fr", "codec=amr", "band=wide codec=amr-wb", "codec=amr canceller=speex"])
def test_real_codecs_and_cancellers_keep_delay_and_level(properties):
    sent = talk(properties, "speech", "sentences=1")
    assert delay_ms(sent["mrp"], sent["uplink"]) == approx(70, abs=1)
    assert send_rating_db(sent, "narrow") == approx(13, abs=2)
    assert not np.allclose(sent["uplink"], talk("", "speech", "sentences=1")["uplink"], atol=1e-3)


@pytest.mark.parametrize("band", ["narrow", "wide"])
@pytest.mark.parametrize("properties, slr_db, rlr_db", [
    ("", 13, -3), ("cabin=anechoic", 13, -3), ("seat=co-driver", 14.5, -2.5),
    ("seat=rear-left", 19, 1), ("seat=rear-right", 19.5, 1.5),
    ("send-gain-db=-2.5 receive-gain-db=1 volume-db=-12", 15.5, 8), ("fault=quiet", 25, -3)])
def test_ratings(band, properties, slr_db, rlr_db):
    properties += f" band={band}"
    assert send_rating_db(talk(properties), band) == approx(slr_db, abs=0.05)
    assert receive_rating_db(listen(properties)) == approx(rlr_db, abs=0.05)


def test_a_measured_cabin_colours_the_sound_and_keeps_delay_and_rating(tmp_path):
    response = np.zeros(400, np.float32)
    response[[20, 116]] = 0.1, 0.05
    scipy.io.wavfile.write(tmp_path / "cabin.wav", RATE, response)
    heard = talk(f"cabin-location={tmp_path}/cabin.wav")
    assert send_rating_db(heard, "narrow") == approx(13, abs=0.1)
    assert delay_ms(heard["mrp"], heard["uplink"]) == approx(70, abs=0.02)
    # The reflection is 2 ms late, so it adds at 1000 Hz and subtracts at 1250 Hz.
    _, direct = spectrum(heard["mrp"][:RATE])
    _, coloured = spectrum(heard["cabin-mic"][:RATE])
    peak, dip = (coloured[hz - 10:hz + 10].sum() / direct[hz - 10:hz + 10].sum()
                 for hz in (1000, 1250))
    assert 10 * np.log10(peak / dip) == approx(20 * np.log10(1.5 / 0.5), abs=0.5)


@pytest.mark.parametrize("band", ["narrow", "wide"])
def test_idle_noises(band):
    heard = simulate(f"band={band} send-noise-dbm0=-70 receive-noise-dbpa=-58 room-noise-dbpa=-66",
                     mouth=np.zeros(4 * RATE))
    heard = {role: samples[RATE:] for role, samples in heard.items()}
    if band == "wide":
        uplink_db = weighted_level_db(heard["uplink"], span_hz=(100, 8000))
    else:
        uplink_db = weighted_level_db(heard["uplink"], psophometric_db, (100, 4000))
    assert uplink_db + 6.15 == approx(-70, abs=0.05)
    assert weighted_level_db(heard["ear-right"], span_hz=(50, 10000)) == approx(-58, abs=0.05)
    assert weighted_level_db(heard["cabin-mic"]) == approx(-66, abs=0.1)
    assert abs(np.corrcoef(heard["mrp"], heard["cabin-mic"])[0, 1]) < 0.01


@pytest.mark.parametrize("properties, loss_db", [
    ("", 55), ("band=wide echo-loss-db=47.5", 47.5), ("volume-db=6", 49), ("fault=echo", 38)])
def test_the_ideal_cancellers_echo_loss(properties, loss_db):
    assert echo_loss_db(listen(f"{QUIET} {properties}")) == approx(loss_db, abs=0.02)


def test_speex_learns_the_echo_path():
    off, speex = (echo_loss_db(listen(f"canceller={canceller}", "speech", "sentences=1-4"), 7)
                  for canceller in ("off", "speex"))
    assert off.max() < 10 and speex.min() > off.max() + 25


def test_the_echo_path_moves_from_its_start_time():
    still, moving = (listen(f"{QUIET} {path}", more="duration-s=2.2")
                     for path in ("", "moving-path=true moving-path-start-s=1"))
    for role in ("uplink", "cabin-mic"):
        assert np.array_equal(still[role][:RATE], moving[role][:RATE])
        assert not np.allclose(still[role], moving[role], atol=1e-5)
    turned = slice(round(2.04 * RATE), round(2.09 * RATE))
    rise_db = level_db(moving["uplink"][turned]) - level_db(still["uplink"][turned])
    assert rise_db == approx(3, abs=0.1)


@pytest.mark.parametrize("properties, noise_dbspl, gain_db", [
    ("", 45, 0), ("", 60, 5), ("", 80, 9), ("agc-range-db=12", 80, 12), ("fault=no-agc", 80, 0)])
def test_noise_raises_the_receive_gain(properties, noise_dbspl, gain_db):
    noise = stimulus(f"signal=tone frequency-hz=300 role=mouth level-db={noise_dbspl - 93.98}")
    tone = stimulus("signal=tone")
    levels = [band_levels_db(simulate(properties, downlink=tone, noise=noise * on)
                             ["ear-right"][4 * RATE:], centres_hz=[1000]) for on in (1, 0)]
    assert levels[0] - levels[1] == approx(gain_db, abs=0.1)


@pytest.mark.parametrize("properties", ["", "codec=amr canceller=speex fault=half-duplex"])
def test_buffer_size_changes_nothing(properties):
    signals = {role: played("css", role, "duration-s=0.5") for role in PLAYED}
    large, small = (simulate(properties, block_frames=size, **signals) for size in (30000, 7))
    assert len(large["uplink"]) == len(signals["mouth"])
    for role in CAPTURED:
        assert small[role] == approx(large[role], abs=1e-6)


def test_the_bench_hides_gains_and_a_coloured_mouth():
    plain = talk(QUIET)
    hidden = talk(f"{QUIET} bench-gains=mouth:-6,uplink:2.5")
    assert level_db(hidden["mrp"]) - level_db(plain["mrp"]) == approx(-6, abs=0.001)
    assert level_db(hidden["uplink"]) - level_db(plain["uplink"]) == approx(-3.5, abs=0.001)
    colour = band_levels_db(talk("mouth-colour-db=6")["mrp"]) - band_levels_db(plain["mrp"])
    assert colour.max() == approx(5, abs=1) and colour.min() == approx(-5, abs=1)
    at_hfrp = talk("mrp-position=hfrp hfrp-loss-db=22")
    assert level_db(at_hfrp["mrp"]) - level_db(plain["mrp"]) == approx(-22, abs=0.01)


def test_calibrator_and_loop_back():
    tone = talk("calibrator=ear-left calibrator-db=114")["ear-left"]
    assert level_db(tone) == approx(20.02, abs=0.01)
    assert level_dbm0(talk("calibrator=uplink")["uplink"]) == approx(0, abs=0.01)
    looped = listen("loop-back=true system-delay-ms=21")
    assert np.array_equal(looped["uplink"][2016:], looped["downlink-loopback"][:-2016])


@pytest.mark.parametrize("properties, message", [
    ("send-delay-ms=13", "send-delay-ms is 13.00, but .* take 13.50 ms"),
    ("codec=amr receive-delay-ms=30", "receive-delay-ms is 30.00, but .* take 39.50 ms"),
    ("bench-gains=nose:3", "bench-gains"), ("bench-gains=mouth", "bench-gains"),
    ("bench-gains=mouth:loud", "bench-gains"), ("cabin-location={0}/none.wav", "cabin-location: "),
    ("cabin-location={0}/long.wav", "longer than 250 ms"),
    ("cabin-location={0}/zero.wav", "silent")])
def test_wrong_settings_are_errors(tmp_path, properties, message):
    scipy.io.wavfile.write(tmp_path / "long.wav", RATE, np.ones(RATE, np.float32))
    scipy.io.wavfile.write(tmp_path / "zero.wav", RATE, np.zeros(100, np.float32))
    with pytest.raises(Refused, match=message):
        talk(properties.format(tmp_path))


def test_nan_is_an_error():
    with pytest.raises(Refused, match="NaN"):
        simulate(noise=np.array([0, np.nan, 0]))


def test_a_plain_three_channel_wav_file_plays(tmp_path):
    scipy.io.wavfile.write(tmp_path / "in.wav", RATE, np.zeros((RATE, 3), np.float32))
    done = launch(f"filesrc location={tmp_path}/in.wav ! wavparse ! ivssim "
                  f"! filesink location={tmp_path}/out.f32")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out.f32").stat().st_size == RATE * 7 * 4


def test_a_flush_or_a_new_setting_starts_afresh():
    Gst = gstreamer()
    pipeline = Gst.parse_launch(
        'p1140src signal=tone lead-in-s=0 ! audioconvert mix-matrix="<<(float)0>,<(float)1>,'
        '<(float)0>>" ! ivssim name=car ! fakesink name=sink')

    def first_buffer():
        pipeline.get_state(Gst.CLOCK_TIME_NONE)
        buffer = pipeline.get_by_name("sink").get_property("last-sample").get_buffer()
        samples = np.frombuffer(buffer.extract_dup(0, buffer.get_size()), np.float32)
        pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 0)
        return samples

    pipeline.set_state(Gst.State.PAUSED)
    first = first_buffer()
    assert np.array_equal(first_buffer(), first)
    pipeline.get_by_name("car").set_property("volume-db", -20)
    first_buffer()
    assert abs(first_buffer()).max() == approx(abs(first).max() / 10, rel=0.01)
    pipeline.set_state(Gst.State.NULL)
