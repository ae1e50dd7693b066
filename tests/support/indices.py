"""STOI, ESTOI and the SII by numpy and scipy alone, step by step as their authors give them."""
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from support import oracle

WINDOW = np.hanning(258)[1:-1]
EDGES = np.rint(150 * 2 ** ((2 * np.arange(16) - 1) / 6) * 512 / 10000).astype(int)

SII_HZ = oracle.NOMINAL_HZ[2:]
IMPORTANCE = np.array([83, 95, 150, 289, 440, 578, 653, 711, 818, 844, 882, 898, 868, 844, 771, 527,
                       364, 185]) / 10000
NORMAL_SPEECH = np.array([32.41, 34.48, 34.75, 33.98, 34.59, 34.27, 32.06, 28.30, 25.01, 23.00,
                          20.15, 17.32, 13.18, 11.55, 9.33, 5.31, 2.59, 1.13])
INTERNAL_NOISE = np.array([0.6, -1.7, -3.9, -6.1, -8.2, -9.7, -10.8, -11.9, -12.5, -13.5, -15.4,
                           -17.7, -21.2, -24.2, -25.9, -23.6, -15.8, -7.1])
EARDRUM = np.array([0, 0.5, 1.0, 1.4, 1.5, 1.8, 2.4, 3.1, 2.6, 3.0, 6.1, 12.0, 16.8, 15.0, 14.3,
                    10.7, 6.4, 1.8])


def frames(samples):
    return sliding_window_view(samples[:-1], 256)[::128] * WINDOW


def segments(kept):
    """By segment, band and frame."""
    joined = np.zeros((len(kept) + 1, 128))
    joined[:-1] += kept[:, :128]
    joined[1:] += kept[:, 128:]
    power = abs(np.fft.rfft(frames(joined.ravel()), 512)) ** 2
    return sliding_window_view(np.sqrt(np.add.reduceat(power, EDGES, axis=1)[:, :15]), 30, axis=0)


def norm(values, axis):
    return np.linalg.norm(values, axis=axis, keepdims=True) + 1e-30


def unit(values, axis):
    values = values - values.mean(axis, keepdims=True)
    return values / norm(values, axis)


def stoi(clean, degraded, rate):
    """Under the names that the meter gives them."""
    x, y = (frames(signal.resample_poly(samples, 10000, rate, window=("kaiser", 5.65326)))
            for samples in (clean, degraded))
    energy = np.sum(x ** 2, axis=1)
    x, y = (segments(part[energy > 1e-4 * energy.max()]) for part in (x, y))
    found = {}
    for prefix, bands in ("", np.s_[:, :]), ("narrowband-", np.s_[:, 4:14]):
        a, b = x[bands], y[bands]
        limited = np.minimum(b * norm(a, 2) / norm(b, 2), (1 + 10 ** (15 / 20)) * a)
        found[prefix + "stoi"] = np.mean(np.sum(unit(a, 2) * unit(limited, 2), axis=2))
        found[prefix + "estoi"] = np.mean(np.sum(unit(unit(a, 2), 1) * unit(unit(b, 2), 1), axis=1))
    return found


def sii(speech, noise, rate):
    """Of two signals in pascals, in the free field."""
    e, n = (oracle.db(np.nan_to_num(oracle.band_powers(samples, rate)[2:])) + 93.98 - 15.65
            - np.arange(18) for samples in (speech, noise))
    b = np.maximum(n, e - 24)
    slope = 0.6 * (b + 10 * np.log10(SII_HZ) - 6.353) - 80
    spread = b + 3.32 * slope * np.log10(0.89 * SII_HZ[:, None] / SII_HZ)
    z = oracle.db(10 ** (n / 10) + np.tril(10 ** (spread / 10), -1).sum(axis=1))
    z[0] = b[0]
    return np.sum(IMPORTANCE * np.clip(1 - (e - NORMAL_SPEECH - 10) / 160, 0, 1)
                  * np.clip((e - np.maximum(z, INTERNAL_NOISE) + 15) / 30, 0, 1))
