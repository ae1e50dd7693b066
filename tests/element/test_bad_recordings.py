"""A bad recording is invalid in every test; a signal that was merely processed is not."""
import functools

import numpy as np
import pytest
from scipy import signal

from support import audio
from support.meter import launch_meters, measure

SCALES = "reference-scale-db=20 measured-scale-db=4"
FOLLOWING = ["p1140delay", "loudnessrating", "loudnessrating test=receive", "freqmask",
             "freqmask test=receive", "freqmask test=sound-field", "doubletalk",
             "doubletalk test=receive", "silentcall", "intelligibility",
             "intelligibility test=receive"]
ECHO = ["echoloss", "echoloss test=stability-css", "echoloss test=stability-speech"]
EVERY = FOLLOWING + ECHO + ["echoloss test=moving-path", "doubletalk test=echo", "p1140activation",
                            "loudnessrating test=receive-in-noise", "idlenoise",
                            "idlenoise test=receive", "idlenoise test=room"]


@functools.lru_cache(maxsize=None)
def sound_recording():
    sent = audio.speech()[:22 * 16000]
    return sent, audio.delayed(sent, 16000, 60) + audio.noise_like(sent, -75)


def judged(meter, sent, heard):
    return measure(f"{meter} {SCALES}", [sent, heard, heard])


def with_sample(samples, value):
    spoilt = samples.copy()
    spoilt[100000] = value
    return spoilt


@pytest.mark.parametrize("meter", FOLLOWING + ECHO)
def test_the_unspoilt_recording_is_valid(meter):
    assert judged(meter, *sound_recording()).invalid_code is None


@pytest.mark.parametrize("meter", EVERY)
@pytest.mark.parametrize("code, spoil", [
    ("dead-channel", lambda heard: 0 * heard),
    ("dead-channel", lambda heard: 0 * heard + 0.01),
    ("dead-channel", lambda heard: np.sign(np.round(100 * heard)) / 32768),
    ("clipping", lambda heard: np.clip(8 * heard, -1, 32767 / 32768)),
    ("clipping", lambda heard: np.clip(heard, -9, 0.1)),
    ("not-finite", lambda heard: with_sample(heard, np.nan)),
    ("not-finite", lambda heard: with_sample(heard, -np.inf)),
    ("not-finite", lambda heard: with_sample(heard, 1e30)),
    ("too-short", lambda heard: heard[16000:17000]),
    ("no-audio", lambda heard: heard[:0])],
    ids=["zeros", "offset", "dither", "clipped", "clipped low", "nan", "inf", "huge", "short",
         "empty"])
def test_a_spoilt_measured_channel(meter, code, spoil):
    sent, heard = sound_recording()
    assert judged(meter, sent, spoil(heard)).invalid_code == code


@pytest.mark.parametrize("meter", FOLLOWING + ECHO)
@pytest.mark.parametrize("code, spoil", [
    ("dead-channel", lambda sent: 0 * sent), ("clipping", lambda sent: np.clip(30 * sent, -1, 1)),
    ("not-finite", lambda sent: with_sample(sent, np.nan))], ids=["dead", "clipped", "nan"])
def test_a_spoilt_reference(meter, code, spoil):
    sent, heard = sound_recording()
    result = judged(meter, spoil(sent), heard)
    assert result.invalid_code == code and "reference-channel 0" in result["reason"]


@pytest.mark.parametrize("spoil, code", [(lambda ear: 0 * ear, "dead-channel"),
                                         (lambda ear: ear[::-1], "unrelated")])
def test_the_right_ear_is_checked_too(spoil, code):
    sent, heard = sound_recording()
    result = measure("loudnessrating test=receive", [sent, heard, spoil(heard)])
    assert result.invalid_code == code and "right-ear-channel 2" in result["reason"]


@pytest.mark.parametrize("meter", EVERY[:-1])
def test_the_same_signal_on_both_channels(meter):
    heard = sound_recording()[1]
    assert judged(meter, heard, heard).invalid_code == "same-signal"


@pytest.mark.parametrize("meter", FOLLOWING + ECHO)
@pytest.mark.parametrize("gap_ms", [5, 220])
def test_silence_put_into_both_channels(meter, gap_ms):
    channels = [np.insert(part, 150000, np.zeros(16 * gap_ms)) for part in sound_recording()]
    assert judged(meter, *channels).invalid_code == "gap"


@pytest.mark.parametrize("meter", FOLLOWING)
def test_an_unrelated_reference(meter):
    sent = sound_recording()[0]
    meter += " annex-b=true" if "sound-field" in meter else ""
    for other in (sent[::-1], audio.noise_like(sent, -30)):
        assert judged(meter, sent, other).invalid_code == "unrelated"


@pytest.mark.parametrize("meter", sorted(set(FOLLOWING) - {"freqmask test=sound-field"}))
def test_swapped_channels(meter):
    assert judged(meter, *sound_recording()[::-1]).invalid_code == "swapped"


@pytest.mark.parametrize("length_s", [2.5, 6, 17])
def test_other_words_of_the_same_voices_are_unrelated(material, length_s):
    rate, count = material.rate, round(length_s * material.rate)
    for first_s, second_s in [(0.4, 17.9), (8.3, 26), (17.1, 0), (3.3, 20)]:
        sent, other = (material.speech[round(at_s * rate):][:count] for at_s in (first_s, second_s))
        if abs(first_s - second_s) >= length_s:
            assert measure("p1140delay", [sent, other], rate).invalid_code == "unrelated"


@pytest.mark.parametrize("meter", FOLLOWING)
def test_a_delay_that_jumps_is_the_calls_but_in_a_sound_field(meter):
    sent, heard = sound_recording()
    result = judged(meter, sent, np.delete(heard, np.s_[170000:170320]))
    assert result.invalid_code == ("slip" if "sound-field" in meter else None)
    assert "delay-varies" in result.warnings


@pytest.mark.parametrize("meter", ["p1140delay", "loudnessrating", "freqmask"])
@pytest.mark.parametrize("line_db, code", [(-1000, "gap"), (-90, "call-down")])
def test_a_channel_that_dies_half_way(meter, line_db, code):
    sent, heard = sound_recording()
    dead = audio.attenuated(heard, 16000, [(12, 99)], 1000) + audio.noise_like(sent, line_db, 2)
    assert judged(meter, sent, dead).invalid_code == code


def test_another_sound_in_place_of_the_signal_withholds_the_pass():
    sent, heard = sound_recording()
    heard = np.concatenate([heard[:128000], heard[::-1][:64000], heard[192000:]])
    result = judged("loudnessrating", sent, heard)
    assert (result.verdict, "signal-lost" in result.warnings) == ("info", True)
    assert "delay-varies" not in result.warnings and result["withheld"]


@pytest.mark.parametrize("gain, step, scale_db, code", [
    (4, 1e-9, 3.93, None), (4, 1e-9, 10, "clipping"), (12, 1e-9, 3.93, "clipping"),
    (12, 8 / 32768, 3.93, None)], ids=["peaks", "converter", "overdriven", "decoder"])
def test_a_saturated_codec_is_the_units_and_a_clipped_input_the_benchs(gain, step, scale_db, code):
    sent, heard = sound_recording()
    heard = np.round(np.clip(gain * heard, -1, 32760 / 32768) / step) * step
    result = measure(f"freqmask measured-scale-db={scale_db}", [sent, heard])
    assert (result.invalid_code, "saturated" in result.warnings) == (code, code is None)


def gated(samples):
    level = signal.lfilter([0.01], [1, -0.99], samples ** 2)
    return samples * (level > np.mean(level))


def noise_reduced(samples):
    _, _, bins = signal.stft(samples + audio.noise_like(samples, -35), nperseg=256)
    return signal.istft(bins * (abs(bins) > 0.003), nperseg=256)[1][:len(samples)]


@pytest.mark.parametrize("meter", ["p1140delay", "loudnessrating", "freqmask", "doubletalk"])
@pytest.mark.parametrize("process", [
    lambda heard: audio.coded(heard, 16000, "amr-4.75"),
    lambda heard: audio.reverberant(heard, 16000, decay_s=0.8, direct=0),
    lambda heard: heard + audio.noise_like(heard, -22),
    lambda heard: np.tanh(20 * heard) / 4,
    lambda heard: 30 * heard,
    lambda heard: audio.attenuated(heard, 16000, [(0, 6), (12, 17)], 50),
    gated, noise_reduced],
    ids=["coded", "reverberant", "noisy", "compressed", "above 1.0", "ducked", "gated", "denoised"])
def test_processing_is_what_we_measure(meter, process):
    sent, heard = sound_recording()
    assert judged(meter, sent, process(heard)).invalid_code is None


@pytest.mark.parametrize("gain", [0.01, 0.1, 1, 2])
@pytest.mark.parametrize("codec", ["alaw", "gsm"])
def test_coarse_steps_are_no_clipping(gain, codec):
    sent = audio.speech(8000)
    heard = audio.coded(gain * audio.butter(sent, 8000, None, 500), 8000, codec)
    assert measure("p1140delay", [sent, heard], 8000).invalid_code is None


@pytest.mark.parametrize("name", ["nearend", "doubletalk"])
def test_a_real_cancellers_output_is_valid(shared, name):
    channels = [audio.read(shared / f"audio/echo/{name}_{part}.wav", 16000)
                for part in ("mic", "processed")]
    assert measure("loudnessrating", channels).invalid_code is None


def test_gst_launch_gives_the_reason_and_exits_1(tmp_path):
    sent = audio.short_speech()
    path = audio.write(tmp_path / "dead.wav", [sent, 0 * sent], 16000)
    done, results = launch_meters(path, "echoloss ! idlenoise", tmp_path)
    assert done.returncode == 1 and "digital silence" in " ".join(done.stdout.split())
    assert [result.invalid_code for result in results] == ["dead-channel"] * 2


@pytest.mark.parametrize("source", ["audiotestsrc num-buffers=0", "fakesrc num-buffers=0", None])
def test_no_audio_at_all(tmp_path, source):
    empty = audio.write(tmp_path / "empty.wav", [np.zeros(0)] * 2, 16000)
    if source and source.startswith("audio"):
        source += " ! audio/x-raw,channels=2"
    done, results = launch_meters(source or empty, "p1140delay", tmp_path)
    assert done.returncode == 1 and [result.invalid_code for result in results] == ["no-audio"]


@pytest.mark.parametrize("meter, named", [
    ("p1140delay measured-channel=2", "measured-channel"),
    ("p1140delay reference-channel=99", "reference-channel"),
    ("loudnessrating test=receive", "right-ear-channel"),
    ("freqmask reference-location=/no/such.wav", "reference-location"),
    ("doubletalk baseline-location=/no/such.wav", "baseline-location"),
    ("freqmask rig=/no/such.rig", "rig"), ("freqmask band=wide", "band"),
    ("echoloss duration-s=601", "interval-s"), ("silentcall from-s=20", "from-s"),
    ("p1140delay min-delay-ms=20 max-delay-ms=10", "max-delay-ms")])
def test_a_wrong_setting_is_an_error_that_names_the_property(tmp_path, meter, named):
    path = audio.write(tmp_path / "in.wav", [audio.noise(1, 8000)] * 2, 8000)
    done, results = launch_meters(path, meter, tmp_path)
    assert done.returncode != 0 and named in done.stderr and not results


@pytest.mark.parametrize("name, advice", [("run.hdf", "Export it as WAV"),
                                          ("RUN.DAT", "Export it as WAV"), ("run.wav", "WAV")])
def test_a_side_file_that_is_no_sound_file(tmp_path, name, advice):
    (tmp_path / name).write_bytes(b";\n; Copyright 1999 HEAD acoustics GmbH, Germany\n;\n" * 40)
    with pytest.raises(Exception, match=f"reference-location.*{advice}"):
        measure(f"freqmask reference-location={tmp_path / name}", [audio.noise(1)])


def test_a_mono_stream_needs_a_reference_file():
    with pytest.raises(Exception, match="reference-location"):
        measure("freqmask", [audio.noise(1)])
