"""Runs p1140src and ivssim in this process, and measures their output with numpy alone."""
import pathlib
import tempfile

import numpy as np

from support.launch import gstreamer

PLAYED = ("mouth", "downlink", "noise")
CAPTURED = ("mrp", "downlink-loopback", "uplink", "ear-left", "ear-right", "cabin-mic",
            "speaker-mic")
DBM0_AT_FULL_SCALE = 6.15  # G.711 A-law, for an RMS of 1.0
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


def stimulus(properties):
    """The test signal alone, unless the properties ask for silence around it."""
    return capture(f"p1140src lead-in-s=0 tail-s=0 {properties}")[0]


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


def a_weighting_db(hz):
    square = np.maximum(hz, 1) ** 2
    return 2 + 20 * np.log10(12194 ** 2 * square ** 2 / (
        (square + 20.6 ** 2) * np.sqrt((square + 107.7 ** 2) * (square + 737.9 ** 2))
        * (square + 12194 ** 2)))


def weighted_level_db(samples, weighting_db=a_weighting_db, span_hz=(20, 20000), rate=48000):
    hz, power = spectrum(samples, rate)
    inside = (hz >= span_hz[0]) & (hz <= span_hz[1])
    return 10 * np.log10(np.sum(power[inside] * 10 ** (weighting_db(hz[inside]) / 10)))
