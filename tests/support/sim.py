"""Runs p1140src and ivssim in this process, and measures their output with numpy alone."""
import pathlib
import tempfile

import numpy as np

from support.audio import DBM0_AT_FULL_SCALE
from support.launch import gstreamer
from support.oracle import a_weighting_db

PLAYED = ("mouth", "downlink", "noise")
CAPTURED = ("mrp", "downlink-loopback", "uplink", "ear-left", "ear-right", "cabin-mic",
            "speaker-mic")
QUIET = "send-noise-dbm0=-140 receive-noise-dbpa=-140 room-noise-dbpa=-140"
NOMINAL_HZ = (100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150,
              4000, 5000, 6300, 8000)


class Refused(Exception):
    """The pipeline stopped with an error."""

    def __init__(self, message, bytes_written):
        super().__init__(message)
        self.bytes_written = bytes_written


def fields(structure):
    names = (structure.nth_field_name(i) for i in range(structure.n_fields()))
    return {name: structure.get_value(name) for name in names}


def capture(description):
    """The floats that a pipeline gives, and its last ecall-stimulus message with its warnings."""
    Gst = gstreamer()
    told = {"warnings": []}
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, "out.f32")
        pipeline = Gst.parse_launch(f"{description} ! filesink location={path}")
        pipeline.set_state(Gst.State.PLAYING)
        message = pipeline.get_bus().timed_pop(120 * Gst.SECOND)
        while message.type not in (Gst.MessageType.EOS, Gst.MessageType.ERROR):
            if message.type == Gst.MessageType.WARNING:
                told["warnings"].append(message.parse_warning()[0].message)
            elif message.has_name("ecall-stimulus"):
                told.update(fields(message.get_structure()))
            message = pipeline.get_bus().timed_pop(120 * Gst.SECOND)
        pipeline.set_state(Gst.State.NULL)
        if message.type == Gst.MessageType.ERROR:
            raise Refused(message.parse_error()[0].message, path.stat().st_size)
        return np.fromfile(path, np.float32).astype(float), told


def stimulus(properties, tail_s=0):
    """The test signal, with no lead-in."""
    return capture(f"p1140src lead-in-s=0 tail-s={tail_s} {properties}")[0]


def simulate(properties="", rate=48000, block_frames=16384, **played):
    """What ivssim captures, by role, when it is played these signals."""
    frames = np.zeros((max(map(len, played.values())), len(PLAYED)), np.float32)
    for role, samples in played.items():
        frames[:len(samples), PLAYED.index(role)] = samples
    with tempfile.NamedTemporaryFile() as file:
        frames.tofile(file.name)
        samples, _ = capture(
            f"filesrc location={file.name} blocksize={block_frames * frames[0].nbytes} "
            f"! audio/x-raw,format=F32LE,layout=interleaved,channels=3,rate={rate} "
            f"! ivssim {properties}")
    return dict(zip(CAPTURED, samples.reshape(-1, len(CAPTURED)).T))


def level_db(samples):
    return 10 * np.log10(np.mean(samples ** 2))


def level_dbm0(samples):
    return level_db(samples) + DBM0_AT_FULL_SCALE


def spectrum(samples, rate=48000):
    """Frequencies, and mean squares that add up to that of the signal, from one transform."""
    return (np.fft.rfftfreq(len(samples), 1 / rate),
            2 * abs(np.fft.rfft(samples)) ** 2 / len(samples) ** 2)


def band_levels_db(samples, rate=48000, centres_hz=None):
    """Third octaves; by default the 20 of P.79."""
    hz, power = spectrum(samples, rate)
    if centres_hz is None:
        centres_hz = 1000 * 10 ** (np.arange(-10, 10) / 10)
    edges = np.searchsorted(hz, np.outer(centres_hz, [10 ** -0.05, 10 ** 0.05]))
    return 10 * np.log10([power[low:high].sum() + 1e-30 for low, high in edges])


def weighted_level_db(samples, weighting_db=a_weighting_db, span_hz=(20, 20000), rate=48000):
    hz, power = spectrum(samples, rate)
    inside = (hz >= span_hz[0]) & (hz <= span_hz[1])
    return 10 * np.log10(np.sum(power[inside] * 10 ** (weighting_db(hz[inside]) / 10)))


# P.79 Table A.2. Table 1, for narrowband send, is 0.3 dB less over bands 4 to 17.
SEND_WEIGHTS = np.array([154.5, 115.4, 89.0, 77.2, 62.9, 62.3, 45.0, 53.4, 48.8, 47.9, 50.4, 59.4,
                         57.0, 72.5, 72.9, 89.5, 117.3, 157.3, 172.2, 181.7])
RECEIVE_WEIGHTS = np.array([152.8, 116.2, 91.3, 85.3, 75.0, 79.3, 64.0, 73.8, 69.4, 68.3, 69.0,
                            75.4, 70.7, 81.7, 76.8, 93.6, 114.1, 144.6, 165.8, 166.7])
DBV_AT_FULL_SCALE = 3.93


def rating_db(sensitivities_db, weights):
    return -10 / 0.175 * np.log10(np.sum(10 ** (0.0175 * (sensitivities_db - weights))))


def send_rating_db(heard, band, rate=48000):
    sensitivities_db = (band_levels_db(heard["uplink"], rate) + DBV_AT_FULL_SCALE
                        - band_levels_db(heard["mrp"], rate))
    if band == "wide":
        return rating_db(sensitivities_db, SEND_WEIGHTS)
    return rating_db(sensitivities_db[3:17], SEND_WEIGHTS[3:17] - 0.3)


def receive_rating_db(heard, rate=48000):
    pressures = sum(10 ** (band_levels_db(heard[ear], rate) / 20)
                    for ear in ("ear-left", "ear-right"))
    return rating_db(20 * np.log10(pressures) - DBV_AT_FULL_SCALE
                     - band_levels_db(heard["downlink-loopback"], rate), RECEIVE_WEIGHTS) - 8


def delay_ms(reference, measured, rate=48000):
    """At the peak of the correlation's magnitude, interpolated through the spectrum."""
    size = 1 << (2 * len(reference)).bit_length()
    cross = np.conj(np.fft.rfft(reference, size)) * np.fft.rfft(measured, size)
    lags = abs(np.fft.irfft(cross)[:size // 2]).argmax() + np.linspace(-1, 1, 3)
    for step in (1, 0.1):
        turns = np.exp(2j * np.pi * np.outer(lags, np.arange(len(cross))) / size)
        before, at, after = abs((turns @ cross).real)
        peak = lags[1] + step * (before - after) / (2 * (before - 2 * at + after))
        lags = peak + np.linspace(-0.1, 0.1, 3)
    return 1000 * peak / rate
