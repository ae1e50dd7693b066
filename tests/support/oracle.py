"""P.1140's figures by numpy and scipy alone, as plainly as they can be written."""
import numpy as np
from scipy import fft, signal

NOMINAL_HZ = np.array([100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000,
                       2500, 3150, 4000, 5000, 6300, 8000])
CENTRES_HZ = 1000 * 10 ** (np.arange(-10, 10) / 10)
G711_DBV = 3.93
NONE = -np.inf
WEIGHTS = {
    "narrow": [np.nan] * 3 + [76.9, 62.6, 62.0, 44.7, 53.1, 48.5, 47.6, 50.1, 59.1, 56.7, 72.2,
                              72.6, 89.2, 117.0] + [np.nan] * 3,
    "wide": [154.5, 115.4, 89.0, 77.2, 62.9, 62.3, 45.0, 53.4, 48.8, 47.9, 50.4, 59.4, 57.0, 72.5,
             72.9, 89.5, 117.3, 157.3, 172.2, 181.7],
    "receive": [152.8, 116.2, 91.3, 85.3, 75.0, 79.3, 64.0, 73.8, 69.4, 68.3, 69.0, 75.4, 70.7,
                81.7, 76.8, 93.6, 114.1, 144.6, 165.8, 166.7],
}
# Tables 8-1, 8-2, 9-1 and 9-2, as {Hz: (upper, lower)}; None lies on the line between the others.
MASKS = {
    ("send", "narrow"): {200: (4, NONE), 400: (4, NONE), 500: (4, -8), 630: (4, -7), 800: (4, -6),
                         1000: (4, -4), 1300: (6, -4), 1600: (7, -4), 2000: (8, -4), 3100: (8, -4),
                         4000: (4, NONE)},
    ("receive", "narrow"): {200: (6, NONE), 315: (6, NONE), 400: (6, -9), 630: (6, -6),
                            1000: (6, -6), 1500: (9, -6), 3100: (9, -6), 4000: (6, NONE)},
    ("send", "wide"): {100: (4, NONE), 200: (4, -10), 300: (4, -4), 1000: (4, -4), 5000: (None, -4),
                       6300: (9, -7), 8000: (9, NONE)},
    ("receive", "wide"): {125: (6, NONE), 315: (6, NONE), 400: (6, -9), 630: (6, -6), 6300: (6, -6),
                          8000: (6, NONE)},
}
PSOPHOMETRIC = {16.66: -85, 50: -63, 100: -41, 200: -21, 300: -10.6, 400: -6.3, 500: -3.6, 600: -2,
                700: -0.9, 800: 0, 900: 0.6, 1000: 1, 1200: 0, 1400: -0.9, 1600: -1.7, 1800: -2.4,
                2000: -3, 2500: -4.2, 3000: -5.6, 3500: -8.5, 4000: -15, 4500: -25, 5000: -36}
IRS_SEND = {25: -118.7, 100: -31.7, 125: -24.7, 160: -17.2, 200: -13.3, 250: -10.3, 315: -8.3,
            400: -7, 500: -6.3, 630: -5.9, 800: -4.9, 1000: -3.7, 1250: -2.3, 1600: -0.5, 2000: 0.1,
            2500: 1.3, 3150: 2.1, 4000: -3.5, 5000: -9, 6300: -23, 8000: -40, 16000: -89}


def db(power):
    return 10 * np.log10(np.maximum(power, 1e-30))


def on_log_axis(hz, points):
    return np.interp(np.log(np.maximum(hz, 1e-9)), np.log(list(points)), list(points.values()))


def a_weighting_db(hz):
    square = np.maximum(hz, 1) ** 2
    return 2 + 20 * np.log10(12194 ** 2 * square ** 2 / (
        (square + 20.6 ** 2) * np.sqrt((square + 107.7 ** 2) * (square + 737.9 ** 2))
        * (square + 12194 ** 2)))


def psophometric_db(hz):
    return on_log_axis(hz, PSOPHOMETRIC)


def spectrum(samples, rate):
    """Frequencies, and mean squares that add up to the signal's, from one transform."""
    size = fft.next_fast_len(len(samples), real=True)
    return (fft.rfftfreq(size, 1 / rate),
            2 * abs(fft.rfft(samples - samples.mean(), size)) ** 2 / size / len(samples))


def band_powers(samples, rate, centres_hz=CENTRES_HZ, half_width=0.05):
    """Third octaves; NaN above Nyquist."""
    hz, power = spectrum(samples, rate)
    edges = np.searchsorted(hz, np.outer(centres_hz, [10 ** -half_width, 10 ** half_width]))
    return np.array([power[low:high].sum() if high > low else np.nan for low, high in edges])


def weighted_level_db(samples, rate, weighting_db, low_hz, high_hz):
    hz, power = spectrum(samples, rate)
    inside = (hz >= low_hz) & (hz <= high_hz)
    return db(np.sum(power[inside] * 10 ** (weighting_db(hz[inside]) / 10)))


def delay_ms(reference, measured, rate):
    correlation = signal.correlate(measured, reference, method="fft")
    peak = np.argmax(abs(correlation))
    around = correlation[peak - 256:peak + 256] * signal.windows.tukey(512)
    fine = np.argmax(abs(signal.resample(around, 512 * 200))) / 200
    return 1000 * (peak - 256 + fine - len(reference) + 1) / rate


def sensitivity_db(reference, outputs, rate):
    """Two ears add as magnitudes."""
    return db(sum(np.sqrt(band_powers(output, rate)) for output in outputs) ** 2
              / band_powers(reference, rate))


def rating_db(sensitivity, weights):
    terms = 10 ** (0.0175 * (sensitivity - np.array(WEIGHTS[weights])))
    return -10 / 0.175 * np.log10(np.nansum(terms))


def mask_room_db(sensitivity, test, band):
    mask = MASKS[test, band]
    upper = {hz: limits[0] for hz, limits in mask.items() if limits[0] is not None}
    lower = {hz: limits[1] for hz, limits in mask.items() if limits[1] != NONE}
    under = (NOMINAL_HZ >= min(upper)) & (NOMINAL_HZ <= max(upper))
    over = (NOMINAL_HZ >= min(lower)) & (NOMINAL_HZ <= max(lower))
    return (np.min((on_log_axis(NOMINAL_HZ, upper) - sensitivity)[under])
            + np.min((sensitivity - on_log_axis(NOMINAL_HZ, lower))[over])) / 2


def tcl_db(downlink, uplink, rate, band):
    hz = np.array([300, *NOMINAL_HZ[5:16], 3400]) if band == "narrow" else NOMINAL_HZ
    centres_hz = [300, *CENTRES_HZ[5:16], 3400] if band == "narrow" else CENTRES_HZ
    ratios = (band_powers(uplink[17 * rate:], rate, centres_hz)
              / band_powers(downlink[17 * rate:], rate, centres_hz))
    return -db(np.trapz(ratios, np.log10(hz)) / np.log10(hz[-1] / hz[0]))


def level_against_time_db(samples, rate, time_constant_s):
    decay = np.exp(-1 / (time_constant_s * rate))
    taps = np.array([1 - decay, 1, -decay], samples.dtype)
    return db(signal.lfilter(taps[:1], taps[1:], samples ** 2))


def double_talk_db(talker, single, double, rate, groups):
    """The signals are aligned. Each group is a list of spans that are judged together."""
    levels = [level_against_time_db(samples, rate, 0.005) for samples in (talker, single, double)]
    active = levels[0] > db(np.mean(talker ** 2) / 0.4) - 20
    figures = []
    for spans_s in groups:
        chosen = np.concatenate([np.arange(round(a * rate), round(b * rate)) for a, b in spans_s])
        low, median, high = np.percentile((levels[2] - levels[1])[chosen[active[chosen]]],
                                          [20, 50, 85])
        figures.append(max(high - low, -median))
    return max(figures)


def silent_call_db(cabin, uplink, rate, from_s=11, to_s=19):
    """The signals are aligned."""
    size = fft.next_fast_len(len(cabin) + rate, real=True)
    gain = 10 ** (on_log_axis(fft.rfftfreq(size, 1 / rate), IRS_SEND) / 20)
    filtered = fft.irfft(fft.rfft(cabin, size) * gain.astype(cabin.dtype), size)[:len(cabin)]
    difference = (level_against_time_db(uplink, rate, 0.125)
                  - level_against_time_db(filtered, rate, 0.125))
    return np.ptp(difference[round(from_s * rate):round(to_s * rate)])
