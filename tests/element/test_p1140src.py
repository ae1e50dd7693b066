import numpy as np
import pytest
import scipy.io.wavfile
import scipy.signal
from pytest import approx

from support.launch import gstreamer, launch
from support.sim import (Refused, band_levels_db, capture, fields, level_db, level_dbm0, spectrum,
                         stimulus, weighted_level_db)

RATE = 48000
SENTENCES = [(0.50, 2.87), (3.37, 5.12), (5.63, 7.85), (8.36, 10.49), (10.99, 13.34),
             (13.84, 16.64), (17.14, 19.36), (20.00, 22.20), (22.70, 25.52), (26.04, 28.74),
             (29.29, 31.99), (32.49, 34.91)]
COMPETING = [(2.90, 3.38), (4.85, 5.33), (6.55, 7.03), (8.13, 8.75), (10.46, 11.07), (12.90, 13.51),
             (15.12, 15.74), (17.12, 17.60), (21.33, 23.64), (24.64, 26.76), (28.00, 30.06),
             (30.95, 33.37)]
# Third octaves of P.501's single talk from 200 Hz, in dB against its total.
P501_BANDS_DB = np.array([-36.28, -36.59, -38.38, -37.24, -35.80, -37.34, -40.13, -40.63, -43.04,
                          -45.56, -46.57, -44.82, -44.62, -46.09, -44.27, -45.62, -45.24]) + 27.05


def part(samples, start_s, end_s):
    return samples[round(start_s * RATE):round(end_s * RATE)]


def crest_db(samples):
    return 20 * np.log10(abs(samples).max()) - level_db(samples)


def write(path, samples, rate=RATE):
    scipy.io.wavfile.write(path, rate, np.asarray(samples, np.float32))
    return path


def white(seconds, rms=0.05, seed=1):
    return np.random.default_rng(seed).normal(0, rms, round(seconds * RATE))


@pytest.mark.parametrize("signal, seconds, dbm0", [
    ("speech", 35.412, -16), ("speech-competing", 35.412, -16), ("speech-compressed", 35.412, -10),
    ("css", 8.4, -16), ("css-delay", 1.965, -16), ("css-activation", 1.4, -16), ("am-fm", 10, -16),
    ("tone", 5, -16), ("pink-noise", 10, -16)])
def test_levels_and_lengths(signal, seconds, dbm0):
    downlink = stimulus(f"signal={signal} rate=16000")
    assert len(downlink) / 16000 == approx(seconds, abs=0.001)
    assert level_dbm0(downlink) == approx(dbm0, abs=0.05)
    assert level_db(stimulus(f"signal={signal} rate=16000 role=mouth")) == approx(-1.7, abs=0.02)


@pytest.mark.parametrize("properties, expected_db", [
    ("level-db=-10", -10), ("level-offset-db=-6", -7.7), ("scale-db=30", -31.7),
    ("lombard-noise-dba=45", -1.7), ("lombard-noise-dba=70", 4.3), ("lombard-noise-dba=90", 6.3),
    ("rate=44100", -1.7), ("rate=8000", -1.7), ("! audio/x-raw,rate=96000", -1.7)])
def test_level_settings(properties, expected_db):
    css = stimulus(f"signal=css role=mouth {properties}")
    assert level_db(css) == approx(expected_db, abs=0.01)


@pytest.mark.parametrize("band, low_hz, high_hz", [("narrow", 200, 4000), ("wide", 50, 8000)])
def test_the_downlink_alone_is_band_limited(tmp_path, band, low_hz, high_hz):
    noise = white(4)
    source = f"signal=file location={write(tmp_path / 'n.wav', noise)} band={band}"
    sections = np.vstack([scipy.signal.butter(4, low_hz, "high", fs=RATE, output="sos"),
                          scipy.signal.butter(4, high_hz, fs=RATE, output="sos")])
    expected = scipy.signal.sosfilt(sections, noise)
    expected *= 10 ** ((-16 - level_dbm0(expected)) / 20)
    assert stimulus(source) == approx(expected, abs=2e-4)
    assert stimulus(f"{source} role=mouth level-db={level_db(noise)}") == approx(noise, abs=1e-4)


@pytest.mark.parametrize("rate", [44100, 48000])
def test_css_structure(rate):
    css = stimulus(f"signal=css role=mouth rate={rate}")
    voiced, noise, pause, second = np.split(css, np.round(
        np.array([0.04862, 0.24862, 0.35]) * rate).astype(int))
    assert level_db(voiced) == approx(level_db(noise), abs=0.01)
    assert level_db(noise) - level_db(css) == approx(1.49, abs=0.01)
    assert not pause.any()
    assert second[:len(voiced)] == approx(-voiced)
    assert crest_db(noise) == approx(11, abs=1)
    assert crest_db(voiced) == approx(8.95, abs=0.1)
    hz, power = spectrum(voiced, rate)
    assert hz[power.argmax()] == approx(329.1, abs=1)
    # From 13.1 dB to 0.4 dB, in a band that is 5.7 times as wide.
    low, high = band_levels_db(noise[:round(8192 * rate / 44100)], rate, [500, 2850])
    assert low - high == approx(12.7 - 10 * np.log10(5.7), abs=0.5)


def test_the_long_noise_part_has_one_correlation_peak():
    noise = part(stimulus("signal=css-delay role=mouth"), 0.04862, 0.5)
    assert np.flatnonzero(noise[:20000])[-1] + 1 == 16384
    correlation = scipy.signal.correlate(noise[:16384], noise[:16384])[16383:]
    assert abs(correlation[480:]).max() < 0.2 * correlation[0]


def test_the_ramp_follows_table_8_3():
    bursts = stimulus("signal=css-ramp role=mouth").reshape(20, -1)
    active = round(0.24862 * RATE)
    assert bursts.shape[1] == 0.7 * RATE and not bursts[:, active:].any()
    assert [level_db(burst[:active]) for burst in bursts] == approx(range(-23, -3), abs=0.01)


def test_the_send_comb_follows_its_formula():
    time = np.arange(RATE) / RATE
    expected = (1 + 2 / 3 * np.cos(6 * np.pi * time)) * sum(
        (hz / 250) ** (-5 / 6.0206)
        * np.cos(2 * np.pi * hz * time + min(hz / 50, 40) * np.sin(2 * np.pi * time))
        for hz in range(250, 4000, 250))
    expected *= 10 ** ((-1.7 - level_db(expected)) / 20)
    assert part(stimulus("signal=am-fm role=mouth"), 1, 2) == approx(expected, abs=1e-3)


@pytest.mark.parametrize("band, n_send, n_receive, top_hz", [
    ("narrow", 15, 15, 3900), ("wide", 29, 28, 6900)])
def test_the_combs_do_not_overlap(band, n_send, n_receive, top_hz):
    powers = [spectrum(part(stimulus(f"signal=am-fm role={role} band={band}"), 1, 2))[1]
              for role in ("mouth", "downlink")]
    lines = [np.flatnonzero(power > 1e-6 * power.sum()) for power in powers]
    assert [1 + np.sum(np.diff(hz) > 15) for hz in lines] == [n_send, n_receive]
    assert np.minimum(*(power / power.sum() for power in powers)).sum() < 1e-3
    assert lines[1][-1] == approx(top_hz + 35, abs=10)


@pytest.mark.parametrize("signal, segments", [
    ("speech", SENTENCES), ("speech-compressed", SENTENCES), ("speech-competing", COMPETING)])
def test_stand_in_speech_has_the_itu_timing(signal, segments):
    speech, told = capture(f"p1140src signal={signal} role=mouth lead-in-s=0 tail-s=0")
    edges = np.flatnonzero(np.diff(np.convolve(speech != 0, np.ones(3), "same") > 0)) / RATE
    assert edges == approx(np.ravel(segments), abs=0.001)
    assert told["non-standard"] and "Debian" in told["non-standard-reason"]


def test_stand_in_speech_resembles_the_itus():
    speech = stimulus("signal=speech role=mouth")
    assert band_levels_db(speech)[3:] - level_db(speech) == approx(P501_BANDS_DB, abs=5)
    assert crest_db(stimulus("signal=speech-compressed role=mouth")) == approx(14.8, abs=0.5)


def test_sentences_are_selected_and_levelled_together():
    whole = stimulus("signal=speech role=mouth")
    expected = np.concatenate([part(whole, 0.25, 3.12), part(whole, 8.11, 10.74)])
    expected *= 10 ** ((-1.7 - level_db(expected)) / 20)
    assert abs(stimulus("signal=speech role=mouth sentences=1,4") - expected).max() < 1e-3
    assert len(stimulus("signal=speech sentences=1-2,12")) / RATE == approx(8.04)


def test_training_is_speech_on_the_downlink_and_silence_elsewhere():
    timing = "signal=css-activation lead-in-s=1 training-s=4 tail-s=2 level-offset-db=-9"
    downlink, told = capture(f"p1140src {timing}")
    mouth, _ = capture(f"p1140src {timing} role=mouth")
    assert len(downlink) == len(mouth) == round(8.4 * RATE)
    assert part(downlink, 1, 4.4) == approx(part(stimulus("signal=speech"), 0, 3.4), abs=1e-5)
    assert not part(downlink, 4.5, 5).any() and not part(mouth, 0, 5).any()
    assert level_dbm0(part(downlink, 5, 6.4)) == approx(-25, abs=0.01)
    assert (told["start-s"], told["duration-s"], told["non-standard"]) == (5, 8.4, True)


def test_cutting_keeps_the_level_of_the_whole_sequence():
    cut = stimulus("signal=speech duration-s=2")
    assert part(cut, 0, 1.9) == approx(part(stimulus("signal=speech"), 0, 1.9), abs=1e-6)


@pytest.mark.parametrize("signal, least_db, most_db", [
    ("noise-a1", 3, 12), ("noise-a2", 3, 12), ("noise-a3", 0, 3), ("noise-a4", 14, 25)])
def test_stand_in_noises(signal, least_db, most_db):
    noise, told = capture(f"p1140src signal={signal} role=noise duration-s=20 lead-in-s=0 tail-s=0")
    assert weighted_level_db(noise) == approx(-24, abs=0.05)
    assert least_db < np.ptp([level_db(frame) for frame in noise.reshape(40, -1)[22:38]]) < most_db
    assert told["non-standard"]


def test_noise_repeats_with_its_seed():
    first, again, other = (stimulus(f"signal=noise-a3 role=noise duration-s=2 seed={seed}")
                           for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert abs(np.corrcoef(first, other)[0, 1]) < 0.1


def test_shaped_noise_has_the_recordings_spectrum_and_level(tmp_path):
    recording = scipy.signal.lfilter([1], [1, -1.6, 0.7], white(10, 0.002))
    recording *= 1 + 0.8 * np.sin(np.arange(len(recording)) / RATE * np.pi)
    noise = stimulus(f"signal=shaped-noise location={write(tmp_path / 'a.wav', recording)} "
                     "role=noise file-scale-db=6 duration-s=20")
    assert band_levels_db(noise) == approx(band_levels_db(recording) + 6, abs=1)
    assert np.ptp([level_db(second) for second in noise.reshape(20, -1)]) < 1
    assert np.mean(noise ** 4) / np.mean(noise ** 2) ** 2 == approx(3, abs=0.15)


def test_the_users_noise_files_are_found(tmp_path):
    (tmp_path / "annex").mkdir()
    noise = white(20)
    write(tmp_path / "annex" / "P1140_a4 road.WAV", noise)
    write(tmp_path / "annex" / "A40.wav", white(1, seed=2))
    source = f"p1140src signal=noise-a4 role=noise speech-dir={tmp_path} lead-in-s=0 tail-s=0"
    played, told = capture(f"{source} file-scale-db=0")
    assert abs(part(played - noise, 0.01, 19.99)).max() < 1e-6 and not told["non-standard"]
    assert "assumed level" in capture(source)[1]["non-standard-reason"]
    write(tmp_path / "annex" / "A4.wav", noise)
    with pytest.raises(Refused, match="Move one of them"):
        capture(source)


@pytest.mark.parametrize("signal, band, clipped", [
    ("speech", "narrow", 0), ("speech", "wide", 6), ("speech-competing", "narrow", 213),
    ("speech-compressed", "narrow", 1400), ("speech-compressed", "wide", 170)])
def test_the_itus_speech(shared, signal, band, clipped):
    """The counts are those of scipy's Butterworth filters."""
    speech, told = capture(f"p1140src signal={signal} band={band} speech-dir={shared}/audio")
    assert told["clipped-samples"] == approx(clipped, rel=0.05)
    assert not told["non-standard"] and abs(speech).max() <= 1


def test_loud_css_is_limited_and_reported():
    css, told = capture("p1140src signal=css level-db=-5 ceiling-dbfs=0")
    assert told["clipped-samples"] == np.sum(abs(css) == 1) > 0 and abs(css).max() == 1
    assert "limited" in told["warnings"][0]
    assert capture("p1140src signal=css")[1]["warnings"] == []


def test_peaks_over_full_scale_are_kept_and_reported():
    css, told = capture("p1140src signal=css role=mouth")
    assert told["peak-dbfs"] == approx(20 * np.log10(abs(css).max()), abs=0.01)
    assert told["peak-dbfs"] > 9 and "only floats" in told["warnings"][0]


def test_equalisation_subtracts_the_response():
    source = "signal=pink-noise role=mouth duration-s=2"
    change = (band_levels_db(stimulus(f'{source} equalisation="200:6,0  2000:-4"'))
              - band_levels_db(stimulus(source)))
    assert change == approx(np.clip(np.arange(-9, 11), -6, 4), abs=0.2)


def test_a_rig_supplies_scale_ceiling_and_equalisation(tmp_path):
    (tmp_path / "mouth.txt").write_text("100 2\n8000 2\n")
    (tmp_path / "lab.rig").write_text(
        "[rig]\ndevice=ivssim\n[mouth]\nchannel=0\nscale-db=30\nceiling-dbfs=-10\n"
        "equalisation=mouth.txt\n[noise]\nchannel=1\n[mrp]\nchannel=0\n")
    source = f"signal=css rig={tmp_path}/lab.rig"
    assert level_db(stimulus(f"{source} role=mouth")) == approx(-33.7, abs=0.01)
    assert level_db(stimulus(f"{source} role=mouth scale-db=40")) == approx(-43.7, abs=0.01)
    with pytest.raises(Refused, match="ceiling-dbfs of -10.0"):
        stimulus(f"{source} role=mouth level-db=15")
    with pytest.raises(Refused, match="gst-ecall calibrate"):
        stimulus(f"{source} role=noise")


@pytest.mark.parametrize("properties, message", [
    ("signal=css role=mouth ceiling-dbfs=0", "above its ceiling-dbfs"),
    ("signal=css level-db=-4", "G.711's full scale"),
    ("signal=speech level-db=-8", "G.711's full scale"),
    ("signal=tone level-db=3.2", "G.711's full scale"),
    ("signal=tone frequency-hz=5000 rate=8000", "frequency-hz"),
    ("band=wide rate=8000", "band=wide"),
    ("sentences=13", "sentences is"), ("sentences=4,1", "sentences is"),
    ("sentences=1-", "sentences is"), ("signal=css sentences=1", "no sentences"),
    ("signal=file", "Set location"), ("location={0}/short.wav", "Set signal=file"),
    ("signal=file location={0}/none.wav", "location: .*none.wav"),
    ("signal=file location={0}/silent.wav", "silent"), ("signal=file location={0}/nan.wav", "NaN"),
    ("signal=file location={0}/short.wav file-channel=1", "channel"),
    ("speech-dir={0}/none", "speech-dir: "), ("speech-dir={0}", "has no FB_male_female_single"),
    ("signal=speech-competing speech-dir={0}", "lasts 1.00 s"),
    ("signal=css equalisation=100:2.5,200:3", "HZ:DB"),
    ('equalisation="Hz:dB 100:1 200:2"', "HZ:DB"),
    ('equalisation="200:1 100:2"', "equalisation"), ("rig={0}/none.rig", "rig: ")])
def test_refusals_come_before_any_sound(tmp_path, properties, message):
    write(tmp_path / "short.wav", white(1))
    write(tmp_path / "FB_male_female_double-talk_seq.wav", white(1))
    write(tmp_path / "silent.wav", np.zeros(RATE))
    write(tmp_path / "nan.wav", np.append(white(1), np.nan))
    with pytest.raises(Refused, match=message) as refusal:
        capture("p1140src " + properties.format(tmp_path))
    assert refusal.value.bytes_written == 0


def test_a_refusal_fails_the_change_of_state():
    Gst = gstreamer()
    pipeline = Gst.parse_launch("p1140src signal=css level-db=0 ! fakesink")
    assert pipeline.set_state(Gst.State.PAUSED) == Gst.StateChangeReturn.FAILURE
    pipeline.set_state(Gst.State.NULL)


def test_without_any_speech_the_error_names_both_cures(tmp_path):
    done = launch("p1140src ! fakesink", env={"XDG_DATA_DIRS": str(tmp_path)})
    assert done.returncode != 0
    assert "speech-dir" in done.stderr and "pocketsphinx-testdata" in done.stderr


def test_describe_tells_what_would_be_played():
    source = gstreamer().parse_launch("p1140src signal=css level-db=-5")
    played = capture("p1140src signal=css level-db=-5")[1]
    del played["warnings"]
    assert fields(source.emit("describe")) == played
    source.set_property("level-db", 0)
    assert "full scale" in fields(source.emit("describe"))["error"]


def test_buffer_size_changes_nothing():
    assert np.array_equal(stimulus("signal=css-delay blocksize=404"), stimulus("signal=css-delay"))


def test_seeking_and_restarting():
    Gst = gstreamer()
    pipeline = Gst.parse_launch("p1140src signal=css lead-in-s=0 tail-s=0 ! fakesink name=sink")
    whole = stimulus("signal=css")
    for start_s in (2.15, 0.1):
        pipeline.set_state(Gst.State.PAUSED)
        pipeline.get_state(Gst.CLOCK_TIME_NONE)
        assert pipeline.query_duration(Gst.Format.TIME) == (True, 8400 * Gst.MSECOND)
        assert pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, start_s * Gst.SECOND)
        pipeline.get_state(Gst.CLOCK_TIME_NONE)
        buffer = pipeline.get_by_name("sink").get_property("last-sample").get_buffer()
        assert buffer.pts == approx(start_s * Gst.SECOND, abs=1)
        assert np.array_equal(np.frombuffer(buffer.extract_dup(0, 400), np.float32),
                              part(whole, start_s, 9)[:100])
        pipeline.set_state(Gst.State.NULL)


@pytest.mark.parametrize("role, offset_db, expected_db", [
    ("mouth", -6, -1.7), ("downlink", 3, -22.15)])
def test_the_probe_follows_the_signal_at_the_nominal_level(role, offset_db, expected_db):
    settings = f"signal=css-activation role={role} level-offset-db={offset_db}"
    alone, probed = stimulus(settings), stimulus(f"{settings} probe-after-s=2")
    assert len(probed) / RATE == approx(1.4 + 2 + 1.965, abs=0.001)
    assert part(probed, 0, 1.3) == approx(part(alone, 0, 1.3), abs=1e-4)
    assert abs(part(probed, 1.6, 3.3)).max() < 1e-5
    assert level_db(part(probed, 3.4, 9)) == approx(expected_db, abs=0.1)


def word_levels_db(ramp):
    return np.array([level_db(period) for period in np.array_split(ramp, 20)])


def test_the_word_ramp_rises_by_1_db_a_word():
    levels_db = word_levels_db(stimulus("signal=word-ramp role=mouth"))
    assert np.diff(levels_db) == approx(np.ones(19), abs=0.02)


def test_the_word_ramp_of_ones_own_word_starts_at_minus_23_dbpa(tmp_path):
    word = write(tmp_path / "word.wav", np.pad(white(0.3), RATE // 2))
    ramp = stimulus(f"signal=word-ramp role=mouth location={word}")
    assert level_db(part(ramp, 0.06, 0.34)) == approx(-23, abs=0.2)


def test_a_sentence_is_no_word(tmp_path):
    sentence = write(tmp_path / "sentence.wav", np.pad(white(2), RATE // 2))
    with pytest.raises(Refused, match="word"):
        stimulus(f"signal=word-ramp role=mouth location={sentence}")
