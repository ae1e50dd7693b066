"""Benches whose instruments are wrong by known amounts, for tests of the stated uncertainty.

Each error is drawn from a normal distribution, and goes into the signals or into the calibration.
The rig is told only how large such errors are. The truth is taken before any instrument.
"""
import functools
import shutil

import numpy as np

from support import audio, oracle
from support.meter import measure
from support.report import library
from support.runs import SIM_RIG, run_plan, write

RATE = 16000
# Expanded, with k = 2.
STATED = {"calibrator-db": 0.6, "microphone-db": 0.4, "microphone-response-db": 1.0, "ear-db": 0.8,
          "ear-response-db": 1.5, "mouth-db": 0.8, "mouth-response-db": 1.0, "electrical-db": 0.5,
          "system-delay-ms": 2.0}
N_UNITS = 8


def gain(level_db):
    return 10 ** (level_db / 20)


class Bench:
    def __init__(self, folder, seed):
        self.folder, self.random = folder, np.random.default_rng(seed)
        self.unit = seed % N_UNITS
        self.calibrator_db = self.error("calibrator-db")
        self.rig, self.channels = "", []

    def error(self, key, count=None):
        return self.random.normal(0, STATED[key] / 2, count)

    def rippled(self, samples, kind):
        """Each third octave is off by an amount of its own."""
        ripple = gain(self.error(f"{kind}-response-db", len(oracle.CENTRES_HZ)))
        edges_hz = oracle.CENTRES_HZ[:-1] * 10 ** 0.05
        return audio.shaped(samples, RATE, lambda hz: ripple[np.searchsorted(edges_hz, hz)])

    def record(self, role, kind, signal):
        """`signal` is in pascals or volts. The channel is calibrated with a tone that the lab
        takes for 1 Pa or 1 V; a microphone then drifts."""
        sensitivity = gain(self.random.uniform(-30, -10))
        is_line = kind == "electrical"
        tone = gain(self.error("electrical-db") if is_line else self.calibrator_db)
        scale_db = -20 * np.log10(tone * sensitivity)
        self.rig += f"[{role}]\nchannel={len(self.channels)}\nscale-db={scale_db}\n"
        self.rig += "equalisation=none\n" * (kind == "ear")
        drift_db = 0 if is_line else self.error(f"{kind}-db")
        self.channels.append(signal * sensitivity * gain(drift_db))

    def measure(self, meter, general="", rate=RATE):
        stated = "".join(f"{key}={value}\n" for key, value in STATED.items())
        rig = write(self.folder / "bench.rig",
                    f"[rig]\n{general}\n[uncertainty]\n{stated}{self.rig}")
        return measure(f"{meter} rig={rig}", self.channels, rate)


@functools.lru_cache
def speech(level_db):
    return audio.at_level(audio.short_speech(), level_db)


@functools.lru_cache
def through_unit(unit, level_db, path):
    """Speech through one path of a unit: its own delay, colour and gain, and a little noise."""
    random = np.random.default_rng([unit, path])
    gains_db = random.normal(0, 2.5, 5) + random.uniform(-9, -3)
    colour = dict(zip([200, 400, 800, 1600, 3200], gains_db))
    heard = audio.coloured(np.roll(speech(level_db), 800 + 50 * unit), RATE, colour)
    return heard + audio.noise_like(heard, level_db - 75, seed=unit)


@functools.lru_cache
def true_sensitivity(unit, level_db, paths):
    return oracle.sensitivity_db(
        speech(level_db), [through_unit(unit, level_db, path) for path in paths], RATE)


MOUTH_DBPA, DOWNLINK_DBV = -1.7, -18.2


def send(bench, meter, rippled=False):
    heard = speech(MOUTH_DBPA)
    bench.record("mrp", "microphone", bench.rippled(heard, "microphone") if rippled else heard)
    bench.record("uplink", "electrical", through_unit(bench.unit, MOUTH_DBPA, 0))
    return bench.measure(meter), true_sensitivity(bench.unit, MOUTH_DBPA, (0,))


def receive(bench, meter, rippled=False):
    bench.record("downlink-loopback", "electrical", speech(DOWNLINK_DBV))
    for path, role in (1, "ear-left"), (2, "ear-right"):
        heard = through_unit(bench.unit, DOWNLINK_DBV, path)
        bench.record(role, "ear", bench.rippled(heard, "ear") if rippled else heard)
    return bench.measure(meter), true_sensitivity(bench.unit, DOWNLINK_DBV, (1, 2))


# Each of these gives a result and the truth.

def send_rating(bench):
    result, sensitivity = send(bench, "loudnessrating")
    return result, oracle.rating_db(sensitivity, "narrow")


def send_rating_against_a_file(bench):
    """The microphone has set the mouth's level, and is then taken away."""
    off_db = bench.calibrator_db + bench.error("microphone-db") + bench.error("mouth-db")
    stimulus = audio.write(bench.folder / "speech.wav", [speech(MOUTH_DBPA)], RATE)
    bench.record("uplink", "electrical", audio.padded(
        through_unit(bench.unit, MOUTH_DBPA, 0) * gain(off_db), 0, 0.5))
    return (bench.measure(f"loudnessrating reference-location={stimulus} reference-scale-db=0"),
            oracle.rating_db(true_sensitivity(bench.unit, MOUTH_DBPA, (0,)), "narrow"))


def receive_rating(bench):
    result, sensitivity = receive(bench, "loudnessrating test=receive")
    return result, oracle.rating_db(sensitivity, "receive") - 8


def send_mask(bench):
    result, sensitivity = send(bench, "freqmask", rippled=True)
    return result, oracle.mask_room_db(sensitivity, "send", "narrow")


def receive_mask(bench):
    result, sensitivity = receive(bench, "freqmask test=receive", rippled=True)
    return result, oracle.mask_room_db(sensitivity, "receive", "narrow")


def send_delay(bench):
    true_ms, system_ms = bench.random.uniform(40, 90), 30 + bench.error("system-delay-ms")
    sent = audio.at_level(audio.padded(audio.css(4), 0.2, 0.4), MOUTH_DBPA)
    bench.record("mrp", "microphone", sent)
    bench.record("uplink", "electrical", audio.delayed(sent, RATE, true_ms + system_ms) / 8
                 + audio.noise_like(sent, -70))
    return bench.measure("p1140delay", "send-system-delay-ms=30"), true_ms


def room_noise(bench):
    """The truth is the long-term level of the white noise, of which 5 s are recorded."""
    rate, level_db = 48000, bench.random.uniform(-80, -60)
    bench.record("cabin-mic", "microphone", bench.random.normal(0, gain(level_db), 5 * rate))
    hz = np.arange(20.0, 20000)
    share = np.sum(10 ** (oracle.a_weighting_db(hz) / 10)) / (rate / 2)
    return bench.measure("idlenoise test=room", rate=rate), level_db + oracle.db(share)


def coupling_loss(bench):
    loss_db = bench.random.uniform(30, 45)
    sent = audio.at_level(audio.speech(), -12.2)
    bench.record("downlink-loopback", "electrical", sent)
    bench.record("uplink", "electrical", np.roll(sent, 1600) * gain(-loss_db)
                 + bench.random.normal(0, gain(-95), len(sent)))
    return bench.measure("echoloss assume-alive=true"), loss_db


def two_microphones(bench):
    """The noise field against a second microphone, which the same calibrator has set."""
    rate, off_db = 48000, bench.random.uniform(1.5, 2.5)
    original = audio.noise(3, rate, bench.unit, -25)
    bench.record("mrp", "microphone", original)
    bench.record("cabin-mic", "microphone", original * gain(off_db))
    scale_db = bench.rig.split("scale-db=")[1].split()[0]
    return bench.measure("freqmask test=sound-field reference-channel=0 "
                         f"reference-scale-db={scale_db}", rate=rate), 1 - off_db


FIGURES = [send_delay, send_rating, send_rating_against_a_file, receive_rating, send_mask,
           receive_mask, room_noise, coupling_loss, two_microphones]


def covers(result, truth):
    assert not result["uncertainty"]["unstated"]
    return abs(result["value"] - truth) <= result["uncertainty"]["value"]


def count_covered(figure, folder, seeds):
    return sum(covers(*figure(Bench(folder, seed))) for seed in seeds)


def count_covered_by_repeats(folder, n_repeats, seeds):
    """The room's noise differs by 1 dB from one repeat to the next, on a faultless bench. This
    counts the first repeat of each run."""
    import gstecall
    library()
    rig = write(folder / "exact.rig", SIM_RIG + "[uncertainty]\ncalibrator-db=0\nmicrophone-db=0\n")
    run = folder / "run"
    shutil.rmtree(run, ignore_errors=True)
    truth = run_plan(run, "--only", "6.10.1", "--repeat", n_repeats, rig=rig)["results"][0]["value"]
    paths = sorted(run.glob("recordings/*.wav"))
    noise = audio.read(paths[0], 48000)
    count = 0
    for seed in seeds:
        for path, off_db in zip(paths, np.random.default_rng(seed).normal(0, 1, n_repeats)):
            audio.write(path, [noise * gain(off_db)], 48000)
        count += covers(gstecall.analyse(run)[0].to_dict(), truth)
    return count
