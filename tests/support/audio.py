"""Test recordings, made with numpy and scipy from Debian's speech or from P.501's."""
import functools
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from scipy import fft, signal

from support.launch import launch

DEBIAN_SPEECH = Path("/usr/share/pocketsphinx/test/data/librivox")
SEQUENCE_S = 35.412
SENTENCES_S = [(0.50, 2.87), (3.37, 5.12), (5.63, 7.85), (8.36, 10.49), (10.99, 13.34),
               (13.84, 16.64), (17.14, 19.36), (20.00, 22.20), (22.70, 25.52), (26.04, 28.74),
               (29.29, 31.99), (32.49, 34.91)]
WORDS_S = [(2.90, 3.38), (4.85, 5.33), (6.55, 7.03), (8.13, 8.75), (10.46, 11.07), (12.90, 13.51),
           (15.12, 15.74), (17.12, 17.60)]
COMPETING_SENTENCES_S = [(21.33, 23.64), (24.64, 26.76), (28.00, 30.06), (30.95, 33.37)]
DBM0_AT_FULL_SCALE = 6.15  # G.711 A-law, for an RMS of 1.0
CODECS = {"amr-12.2": "amrnbenc band-mode=7 ! amrnbdec", "amr-4.75": "amrnbenc ! amrnbdec",
          "gsm": "gsmenc ! gsmdec", "alaw": "alawenc ! alawdec"}


def resample(samples, rate, new_rate):
    if rate == new_rate:
        return samples
    unit = rate // np.gcd(rate, new_rate)
    size = unit * fft.next_fast_len(len(samples) // unit + rate // unit // 4 + 1, real=True)
    padded = np.pad(samples, (0, size - len(samples)))
    return signal.resample(padded, size * new_rate // rate)[:len(samples) * new_rate // rate]


@functools.lru_cache(maxsize=None)
def read(path, rate):
    samples, own_rate = soundfile.read(path, always_2d=True)
    return resample(samples[:, 0], own_rate, rate)


@functools.lru_cache(maxsize=None)
def talk():
    """Debian's read speech at 16 kHz, without its pauses."""
    samples = np.concatenate([read(path, 16000) for path in sorted(DEBIAN_SPEECH.glob("*.wav"))])
    samples = signal.sosfilt(signal.butter(2, 60, "high", fs=16000, output="sos"), samples)
    blocks = samples[:len(samples) // 160 * 160].reshape(-1, 160)
    power = np.convolve(blocks.var(axis=1), np.ones(7) / 7, "same")
    return blocks[power > power.mean() / 30].ravel()


def arrange(spans_s, rate, skip_s=0.0):
    """Debian's speech, and then the same higher, in spans of P.501's sequence, at -27 dBov."""
    sequence, used = np.zeros(round(SEQUENCE_S * 16000)), round(skip_s * 16000)
    source = np.concatenate([talk(), resample(talk(), 16000, 13000)])
    for start_s, end_s in spans_s:
        count = round((end_s - start_s) * 16000)
        piece = source[used:used + count] * signal.windows.tukey(count, 320 / count)
        sequence[round(start_s * 16000):][:count] = piece / piece.std()
        used += count
    return at_level(resample(sequence, 16000, rate), -27)


@functools.lru_cache(maxsize=None)
def speech(rate=16000):
    return arrange(SENTENCES_S, rate)


@functools.lru_cache(maxsize=None)
def competing_speech(rate=16000):
    return arrange(WORDS_S + COMPETING_SENTENCES_S, rate, skip_s=5)


def short_speech(rate=16000):
    """Three sentences, 8.3 s."""
    return speech(rate)[:round(8.3 * rate)]


def noise(duration_s, rate=16000, seed=1, level_db=0):
    white = np.random.default_rng(seed).standard_normal(round(duration_s * rate))
    return white * 10 ** (level_db / 20)


def noise_like(samples, level_db, seed=1):
    return noise(1, len(samples), seed, level_db)


def traffic(duration_s=20, rate=16000, seed=5):
    """Rumbling noise that swells by 20 dB as two cars pass."""
    time_s = np.arange(round(duration_s * rate)) / rate
    swell = 1 + 9 * (np.exp(-(time_s - 4) ** 2) + np.exp(-((time_s - 14) / 1.5) ** 2))
    return 0.02 * swell * signal.lfilter([0.3], [1, -0.9], noise(duration_s, rate, seed))


def css(periods, rate=16000, noise_s=0.2, pause_s=0.10138):
    """A composite source signal: a buzz, the same noise each time, a pause. RMS 1 while active."""
    buzz = signal.sawtooth(2 * np.pi * 329 * np.arange(round(0.04862 * rate)) / rate)
    parts = [butter(part, rate, None, 0.45 * rate) for part in
             (buzz, signal.lfilter([1], [1, -0.8], noise(noise_s, rate, 3)))]
    period = np.concatenate([part / part.std() for part in parts] + [silence(pause_s, rate)])
    return np.concatenate([period * (-1) ** i for i in range(periods)])


def silence(duration_s, rate=16000):
    return np.zeros(round(duration_s * rate))


def padded(samples, before_s, after_s, rate=16000):
    return np.concatenate([silence(before_s, rate), samples, silence(after_s, rate)])


def at_level(samples, level_db):
    return samples * 10 ** (level_db / 20) / np.sqrt(np.mean(samples ** 2))


def at_dbm0(samples, level_dbm0):
    return at_level(samples, level_dbm0 - DBM0_AT_FULL_SCALE)


def shaped(samples, rate, gain_of):
    """Through a frequency response, by one transform."""
    size = fft.next_fast_len(len(samples) + 2 * rate, real=True)
    return fft.irfft(fft.rfft(samples, size) * gain_of(fft.rfftfreq(size, 1 / rate)),
                     size)[:len(samples)]


def delayed(samples, rate, delay_ms):
    return shaped(samples, rate, lambda hz: np.exp(-2j * np.pi * hz * delay_ms / 1000))


def coloured(samples, rate, points):
    """Through {Hz: dB}, with no phase shift."""
    return shaped(samples, rate, lambda hz: 10 ** (np.interp(
        np.log(hz + 1e-9), np.log(list(points)), list(points.values())) / 20))


def butter(samples, rate, low_hz, high_hz, order=4):
    kind, corners = ("band", [low_hz, high_hz]) if low_hz else ("low", high_hz)
    return signal.sosfilt(signal.butter(order, corners, kind, fs=rate, output="sos"), samples)


def convolved(samples, response):
    return signal.oaconvolve(samples, response / np.linalg.norm(response))[:len(samples)]


def reverberant(samples, rate, decay_s=0.08, direct=4.0, seed=9):
    """Through a direct sound and a tail that falls by 60 dB in this time."""
    tail = noise(decay_s, rate, seed)
    tail *= 10 ** (-3 * np.arange(len(tail)) / len(tail)) * np.sqrt(16000 / rate) / 4
    tail[0] = direct
    return convolved(samples, tail)


def drifting(samples, ppm):
    """As a converter records it whose clock is this much fast."""
    fine = signal.resample_poly(samples, 8, 1)
    return np.interp(8 * np.arange(len(samples)) / (1 + ppm * 1e-6), np.arange(len(fine)), fine)


def attenuated(samples, rate, spans_s, loss_db):
    gain = np.ones(len(samples))
    for start_s, end_s in spans_s:
        gain[round(start_s * rate):round(end_s * rate)] = 10 ** (-loss_db / 20)
    return samples * gain


def coded(samples, rate, codec):
    """Through one of GStreamer's own 8 kHz codecs."""
    with tempfile.TemporaryDirectory() as folder:
        narrow = np.pad(resample(samples, rate, 8000), (0, 320))
        write(f"{folder}/in.wav", [narrow], 8000, "PCM_16")
        done = launch(f"filesrc location={folder}/in.wav ! wavparse ! {CODECS[codec]} "
                      f"! filesink location={folder}/out.raw")
        assert done.returncode == 0, done.stderr
        return resample(np.fromfile(f"{folder}/out.raw", "<i2") / 32768, 8000, rate)[:len(samples)]


def write(path, channels, rate, subtype="FLOAT", container="WAV"):
    soundfile.write(path, np.column_stack(channels), rate, subtype, format=container)
    return path


def stepped(samples, rate, steps):
    """As a jitter buffer does: at each (time in s, ms), it inserts silence or drops audio."""
    for at_s, change_ms in sorted(steps, reverse=True):
        at, count = round(at_s * rate), round(abs(change_ms) * rate / 1000)
        samples = (np.insert(samples, at, np.zeros(count)) if change_ms > 0 else
                   np.pad(np.delete(samples, np.s_[at:at + count]), (0, count)))
    return samples


def stretched(samples, rate, from_s, to_s, change_ms):
    """The delay grows evenly over this time, by resampling."""
    time_s = np.arange(len(samples)) / rate
    late_s = time_s + np.interp(time_s, [from_s, to_s], [0, change_ms / 1000])
    fine = signal.resample_poly(samples, 8, 1)
    return np.interp(8 * rate * np.interp(time_s, late_s, time_s), np.arange(len(fine)), fine)


def probe(rate=16000):
    """Four long bursts of the composite source signal, at an average RMS of 1."""
    return at_level(css(4, rate, noise_s=16384 / 48000), 0)


def rumble(like, level_db, rate=16000, seed=7):
    return at_level(butter(noise_like(like, 0, seed), rate, 20, 80, order=3), level_db)


def beep(like, at_s, length_s, level_db, rate=16000):
    time_s = np.arange(len(like)) / rate
    return (np.sqrt(2) * 10 ** (level_db / 20) * np.sin(2000 * np.pi * time_s)
            * (time_s >= at_s) * (time_s < at_s + length_s))
