"""One recording gives one figure, however it was saved."""
import functools

import numpy as np
import pytest
from pytest import approx

from support import audio
from support.meter import launch_meters, measure

METERS = ["p1140delay", "loudnessrating", "loudnessrating band=wide", "freqmask", "echoloss",
          "doubletalk", "silentcall"]
TOLERANCES = np.array([0.02] + [0.1] * 6)


@functools.lru_cache(maxsize=None)
def recording(rate=16000):
    """Speech over a little noise, through a cabin whose gain dips."""
    sent = audio.speech()[:22 * 16000] + audio.noise(22, level_db=-50)
    heard = audio.reverberant(audio.butter(np.roll(sent, 1001), 16000, 200, 5000), 16000)
    heard = audio.attenuated(heard / 2, 16000, [(13, 15)], 4) + audio.noise_like(sent, -75, 2)
    fade = np.minimum(1, np.arange(len(sent), 0, -1) / 400)
    return [audio.resample(part * fade, 16000, rate) for part in (sent, heard)]


def figures(channels, rate=16000, settings=""):
    return np.array([measure(f"{meter} {settings}", channels, rate).value for meter in METERS])


@functools.lru_cache(maxsize=None)
def expected():
    return figures(recording())


def assert_same(found):
    assert len(found) == len(METERS)
    assert np.all(abs(found - expected()) <= TOLERANCES), found - expected()


def launched(source, folder, settings=""):
    chain = " ! ".join(f"{meter} {settings}" for meter in METERS)
    _, results = launch_meters(source, chain, folder)
    return np.array([result.value for result in results])


@pytest.mark.parametrize("subtype, container", [
    ("PCM_16", "WAV"), ("PCM_24", "WAV"), ("PCM_32", "WAVEX"), ("FLOAT", "WAV"), ("DOUBLE", "WAV"),
    ("PCM_24", "RF64")])
def test_sample_formats(tmp_path, subtype, container):
    path = audio.write(tmp_path / "in.wav", recording(), 16000, subtype, container)
    assert_same(launched(path, tmp_path))


@pytest.mark.parametrize("form", ["S24_32LE", "S16BE", "S24BE", "F32BE"])
def test_formats_that_wav_lacks(tmp_path, form):
    path = audio.write(tmp_path / "in.wav", recording(), 16000)
    assert_same(launched(f"filesrc location={path} ! wavparse ! audioconvert dithering=none "
                         f"! audio/x-raw,format={form}", tmp_path))


@pytest.mark.parametrize("rate", [22050, 44100, 48000, 96000, 192000])
def test_rates(rate):
    assert_same(figures(recording(rate), rate))


@pytest.mark.parametrize("count, reference, measured", [(3, 2, 0), (10, 7, 9)])
def test_more_channels_in_any_order(tmp_path, count, reference, measured):
    channels = [audio.noise(22, seed=index, level_db=-20) for index in range(count)]
    channels[reference], channels[measured] = recording()
    path = audio.write(tmp_path / "in.wav", channels, 16000, "PCM_24")
    assert_same(launched(path, tmp_path,
                         f"reference-channel={reference} measured-channel={measured}"))


def test_a_file_cut_in_mid_frame(tmp_path):
    path = audio.write(tmp_path / "in.wav", recording(), 16000, "PCM_24")
    path.write_bytes(path.read_bytes()[:-4])
    assert_same(launched(path, tmp_path))


@pytest.mark.parametrize("block_bytes", [61, 4096, 10 ** 7])
def test_any_buffer_size(tmp_path, block_bytes):
    np.column_stack(recording()).astype("<f4").tofile(tmp_path / "in.raw")
    found = launched(f"filesrc location={tmp_path}/in.raw blocksize={block_bytes} "
                     "! audio/x-raw,format=F32LE,rate=16000,channels=2,layout=interleaved",
                     tmp_path)
    assert np.array_equal(found, expected())


def test_an_offset():
    sent, heard = recording()
    assert_same(figures([sent + 0.05, heard - 0.2]))


@pytest.mark.parametrize("before_s, after_s", [(3.217, 0), (0, 6), (11, 4)])
def test_silence_around_it(before_s, after_s):
    assert_same(figures([audio.padded(part, before_s, after_s) for part in recording()]))


def test_a_window_into_a_longer_recording():
    other = audio.noise(3, level_db=-10)
    channels = [np.concatenate([other, part, other]) for part in recording()]
    assert_same(figures(channels, settings="start-s=3 duration-s=22"))


@pytest.mark.parametrize("file_rate, rate", [(48000, 16000), (16000, 44100)])
def test_the_reference_in_a_file_at_another_rate(tmp_path, file_rate, rate):
    path = audio.write(tmp_path / "sent.wav", recording(file_rate)[:1], file_rate)
    heard = recording(rate)[1]
    assert_same(figures([heard], rate, f"reference-location={path}"))
    later = figures([audio.padded(heard, 5, 2, rate)], rate, f"reference-location={path}")
    assert_same(later - np.array([5000] + [0] * 6))


@pytest.mark.parametrize("form", ["16 bits", "96 kHz", "offset", "silence around"])
def test_idle_noise(form):
    sent = audio.padded(0.08 * audio.css(4), 0.5, 2.5)
    channels, rate = [sent, np.roll(sent, 900) + audio.noise_like(sent, -70)], 16000
    plain = measure("idlenoise", channels).value
    if form == "96 kHz":
        channels, rate = [audio.resample(part, 16000, 96000) for part in channels], 96000
    change = {"16 bits": lambda part: np.round(part * 32768) / 32768,
              "offset": lambda part: part + 0.1,
              "silence around": lambda part: audio.padded(part, 4.005, 5)}.get(form, np.copy)
    assert measure("idlenoise", list(map(change, channels)), rate).value == approx(plain, abs=0.1)
    assert measure("idlenoise", [change(channels[1])], rate).value == approx(plain, abs=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_gain_moves_only_the_ratings_and_delay_only_the_delay(seed):
    random = np.random.default_rng(seed)
    gain_db, late = random.uniform(-10, 30), random.integers(1, 12000)
    sent, heard = (audio.padded(part, 0, 1) for part in recording())
    found = figures([sent, 10 ** (gain_db / 20) * np.roll(heard, late)])
    moved = np.array([late / 16, -gain_db, -gain_db, 0, -gain_db, 0, 0])
    assert found - moved == approx(expected(), abs=0.02)
