"""A cabin that shares nothing with the product: image sources in a box, behind a live rig.

The bench plays to one loopback socket and captures from another, as fast as numpy can go. Its
latency differs from one playback to the next.
"""
import contextlib
import itertools
import select
import socket
import threading

import numpy as np
from scipy import fft, signal

from support import audio

RATE = 48000
BOX_M = np.array([2.6, 1.45, 1.15])
SOUND_M_S, DECAY_S = 343, 0.076
TAPS = 4096
CENTRES_HZ = 1000 * 10 ** (np.arange(-13, 14) / 10)  # 50 Hz to 20 kHz
# Power density of a car at speed: a boom, and 55 dB less at 10 kHz.
CAR_NOISE = {15: -25, 35: 0, 110: -4, 300: -16, 1000: -24, 3000: -38, 10000: -52, 20000: -60}
# A sample of 1 is 10 Pa on the microphones.
MICROPHONE_DB = 20
SPEAKER_PLACES_M = [(0.45, 0.1, 0.45), (0.45, 1.35, 0.45), (2.3, 0.15, 0.8), (2.3, 1.3, 0.8),
                    (1.4, 0.1, 0.3), (1.4, 1.35, 0.3), (0.15, 0.7, 0.75), (2.5, 0.7, 0.35)]


def room_response(source_m, microphone_m, sound_m_s=SOUND_M_S):
    """Allen and Berkley's images, with Eyring's absorption."""
    area = 2 * (BOX_M @ np.roll(BOX_M, 1))
    reflection = np.exp(-0.0805 * BOX_M.prod() / (area * DECAY_S))
    reach_m, squares, orders = DECAY_S * SOUND_M_S, 0, 0
    for axis, side_m in enumerate(BOX_M):
        image = np.arange(-int(reach_m / side_m), int(reach_m / side_m) + 1)
        place_m = image * side_m + np.where(image % 2, side_m - source_m[axis], source_m[axis])
        shape = [-1 if other == axis else 1 for other in range(3)]
        squares = squares + (place_m - microphone_m[axis]).reshape(shape) ** 2
        orders = orders + abs(image).reshape(shape)
    near = squares < reach_m ** 2
    distance_m = np.sqrt(squares[near])
    fine = np.bincount(np.rint(distance_m / sound_m_s * 16 * RATE).astype(int),
                       reflection ** orders[near] / distance_m, 16 * TAPS)
    return fft.irfft(fft.rfft(fine)[:TAPS // 2 + 1] * np.clip(
        (0.5 - fft.rfftfreq(TAPS)) / 0.03, 0, 1), TAPS)


def loudspeaker(rng, low_hz, high_hz=None):
    """Sections for a range, 2 dB rms of colour, an amplifier's gain and a cable's polarity."""
    sections = [signal.butter(2, low_hz, "high", fs=RATE, output="sos")] * 2
    sections.append(signal.butter(4 if high_hz else 1, high_hz or 16000, fs=RATE, output="sos"))
    for hz in 10 ** rng.uniform(2.3, 4.1, 6):
        gain, turn = 10 ** (rng.normal(0, 3) / 40), 2 * np.pi * hz / RATE
        width, middle = np.sin(turn) / 3, -2 * np.cos(turn)
        sections.append(np.array([[1 + width * gain, middle, 1 - width * gain, 1 + width / gain,
                                   middle, 1 - width / gain]]) / (1 + width / gain))
    sections = np.vstack(sections)
    sections[0, :3] *= rng.choice([-1, 1]) * 10 ** (rng.uniform(10, 22) / 20)
    return sections


def microphone_places_m(rng, count):
    """Two are 4 cm apart in the roof; more are spread over the seats."""
    if count <= 2:
        first = np.array([0.8, 0.6, 1.05]) + rng.uniform(-0.05, 0.05, 3)
        return [first, first + (0, 0.04, 0)][:count]
    rows_m = [0.8, 1.9] if count <= 4 else [0.7, 1.1, 1.6, 2]
    places = list(itertools.product(rows_m, [0.45, 1], [0.95]))
    return np.array(places[:count]) + rng.uniform(-0.08, 0.08, (count, 3))


class Cabin:
    """`paths[microphone, loudspeaker]` is an impulse response in Pa. A subwoofer comes last."""

    def __init__(self, seed, loudspeakers, microphones, subwoofer=False):
        self.rng = rng = np.random.default_rng(seed)
        self.microphones_m = microphone_places_m(rng, microphones)
        self.places_m = list(
            SPEAKER_PLACES_M[:loudspeakers] + rng.uniform(-0.08, 0.08, (loudspeakers, 3)))
        self.voices = [loudspeaker(rng, 110 if subwoofer else 55) for _ in range(loudspeakers)]
        if subwoofer:
            self.places_m.append((2.45, 0.4, 0.15))
            self.voices.append(loudspeaker(rng, 35, 140))
        self.paths = self.find_paths()

    def find_paths(self, sound_m_s=SOUND_M_S):
        return np.array([
            [signal.sosfilt(voice, np.pad(room_response(place, at, sound_m_s), (0, TAPS)))
             for place, voice in zip(self.places_m, self.voices)] for at in self.microphones_m])

    def recording(self, duration_s, seed):
        """What the microphones hear on the road, from 24 sources in the walls: 70 dB SPL(A)."""
        walls = np.random.default_rng(1).uniform(0.03, 0.97, (24, 3))
        walls[np.arange(24), np.arange(24) % 3] = np.where(np.arange(24) % 2, 0.01, 0.99)
        if not hasattr(self, "wall_paths"):
            self.wall_paths = np.array([[room_response(place, at) for place in walls * BOX_M]
                                        for at in self.microphones_m])
        sources = np.random.default_rng(seed).standard_normal(
            (24, round(duration_s * RATE) + TAPS), np.float32)
        heard = Convolver(self.wall_paths).whole(sources)[:, TAPS:]
        # The box's own bass, which no real car has, is taken off.
        hz, density = signal.welch(heard[0], RATE, nperseg=1024)
        colour = {at: np.interp(np.log(at), np.log(list(CAR_NOISE)), list(CAR_NOISE.values()))
                  - 10 * np.log10(density[(hz >= at / 1.5 - 47) & (hz <= at * 1.5 + 47)].mean())
                  for at in 15 * 2 ** np.arange(0, 10.6, 0.5)}
        heard = np.array([audio.coloured(channel, RATE, colour) for channel in heard])
        return heard * 10 ** ((-24 - a_level_db(heard[0])) / 20)


class Convolver:
    """Block by block, through `paths[output, input]`."""
    SIZE = 32768

    def __init__(self, paths):
        self.responses = fft.rfft(paths.astype(np.float32), self.SIZE)
        self.block = self.SIZE - paths.shape[2]
        self.rest = np.zeros((len(paths), self.SIZE), np.float32)

    def next(self, inputs):
        live = np.flatnonzero(inputs.any(axis=1))
        self.rest += fft.irfft(np.einsum(
            "oif,if->of", self.responses[:, live], fft.rfft(inputs[live], self.SIZE)))
        done, self.rest = np.split(np.pad(self.rest, ((0, 0), (0, self.block))), [self.block], 1)
        return done

    def whole(self, inputs):
        return np.hstack([self.next(inputs[:, at:at + self.block])
                          for at in range(0, inputs.shape[1], self.block)])[:, :inputs.shape[1]]


def a_level_db(samples):
    squares = fft.rfftfreq(len(samples), 1 / RATE) ** 2
    weight = 1.2589 * 12194 ** 2 * squares ** 2 / (
        (squares + 20.6 ** 2) * (squares + 12194 ** 2)
        * np.sqrt((squares + 107.7 ** 2) * (squares + 737.9 ** 2)))
    return 10 * np.log10(2 * np.sum(abs(weight * fft.rfft(samples)) ** 2) / len(samples) ** 2)


def band_sums(values, hz):
    return np.stack([values[..., (hz >= centre / 10 ** 0.05) & (hz < centre * 10 ** 0.05)].sum(-1)
                     for centre in CENTRES_HZ], -1)


def accuracy(original, heard):
    """The worst figures of 6.2 and B.5, for two sets of channels that lie within 50 ms."""
    x, y, hz = fft.rfft(original), fft.rfft(heard), fft.rfftfreq(heard.shape[1], 1 / RATE)
    x_bands, y_bands = band_sums(abs(x) ** 2, hz), band_sums(abs(y) ** 2, hz)
    errors_db = 10 * np.log10(y_bands / x_bands)
    cross = y * x.conj()
    white = (np.exp(1j * np.angle(cross)) * (hz > 100) * (hz < 6000)).sum(0)
    lags = np.roll(fft.irfft(white, 8 * heard.shape[1]), 8 * 2400)[:16 * 2400]
    lag_s = (lags.argmax() / 8 - 2400) / RATE
    coherence = (band_sums(cross * np.exp(2j * np.pi * hz * lag_s), hz)
                 / np.sqrt(x_bands * y_bands)).mean(0)
    degrees = abs(np.degrees(np.angle(coherence)))
    return {"level": max(abs(a_level_db(b) - a_level_db(a)) for a, b in zip(original, heard)),
            "100-10k": abs(errors_db[:, 3:24]).max(), "50-10k": abs(errors_db[:, :24]).max(),
            "to-16k": abs(errors_db[:, 24:26]).max(), "mean": abs(errors_db.mean(0)).max(),
            "coherence": abs(coherence[3:14]).min(), "phase": degrees[3:14].max(),
            "phase-1.5k": degrees[14]}


class Bench:
    """Outputs: the loudspeakers, then the downlink. Inputs: the microphones, then the loopback,
    the ears and the uplink of a plain unit that passes 8.4 and 8.11.1. A test may change `paths`,
    and set `spoil` to a function of each block of the capture and its first frame."""

    def __init__(self, cabin):
        self.paths, self.rng, self.spoil, self.peaks = cabin.paths.copy(), cabin.rng, None, []
        self.microphones, self.loudspeakers = cabin.paths.shape[:2]
        self.ports = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]

    def rig(self, folder, noise=""):
        playback, capture = (port.getsockname()[1] for port in self.ports)
        shape = f"rate={RATE},channels={self.microphones + 4}"
        text = f"""[rig]
playback=audioconvert ! audio/x-raw,format=F32LE \\
  ! tcpclientsink host=127.0.0.1 port={playback} sync=false
capture=tcpclientsrc host=127.0.0.1 port={capture} blocksize=262144 \\
  ! audio/x-unaligned-raw,format=F32LE,layout=interleaved,channel-mask=(bitmask)0,{shape} \\
  ! rawaudioparse use-sink-caps=true
max-stall-ms=10000
max-latency-ms=500
playback-channels={self.loudspeakers + 1}
capture-channels={self.microphones + 4}
[noise]
channel={', '.join(map(str, range(self.loudspeakers)))}
{noise}
"""
        for index in range(self.microphones):
            name = f"cabin-mic-{index + 1}" if index else "cabin-mic"
            text += f"[{name}]\nchannel={index}\nscale-db={MICROPHONE_DB}\n"
        ear = f"scale-db={MICROPHONE_DB}\nequalisation=none"
        text += f"[downlink]\nchannel={self.loudspeakers}\n" + "".join(
            f"[{role}]\nchannel={self.microphones + index}\n{more}\n" for index, (role, more)
            in enumerate([("downlink-loopback", ""), ("ear-left", ear), ("ear-right", ear),
                          ("uplink", "")]))
        (folder / "lab.rig").write_text(text)
        return folder / "lab.rig"

    def all_paths(self):
        paths = np.zeros((self.microphones + 4, self.loudspeakers + 1, self.paths.shape[2]))
        paths[:-4, :-1] = self.paths / 10 ** (MICROPHONE_DB / 20)
        paths[-4, -1, 0] = 1
        paths[-3:-1, :-1] = paths[0, :-1]
        paths[-3:-1, -1, 2400] = 0.25
        paths[-1, :-1, 2400:] = 2 * paths[0, :-1, :-2400]
        return paths

    def hiss(self, frames):
        """A quiet lab: 18 dB SPL."""
        return 1.6e-5 * self.rng.standard_normal((self.microphones + 4, frames), np.float32)

    def call(self, capture):
        """One playback, from when the capture connects to when it leaves."""
        while not select.select(self.ports[:1], [], [], 0.02)[0]:
            capture.sendall(self.hiss(16).T.tobytes())
        convolver, outputs = Convolver(self.all_paths()), self.loudspeakers + 1
        with self.ports[0].accept()[0] as playback, playback.makefile("rb") as stream:
            capture.sendall(self.hiss(self.rng.integers(500, 9000)).T.tobytes())
            for first in itertools.count(0, convolver.block):
                data = stream.read(4 * outputs * convolver.block)
                if len(data) < 4 * outputs * convolver.block:
                    return
                played = np.frombuffer(data, np.float32).reshape(-1, outputs).T
                self.peaks.append(abs(played).max())
                heard = convolver.next(played) + self.hiss(convolver.block)
                if self.spoil:
                    heard = self.spoil(heard, first)
                with contextlib.suppress(OSError):
                    capture.sendall(heard.astype(np.float32).T.tobytes())

    def serve(self, stop):
        while not stop.is_set():
            if select.select(self.ports[1:], [], [], 0.05)[0]:
                with self.ports[1].accept()[0] as capture, contextlib.suppress(OSError):
                    self.call(capture)

    @contextlib.contextmanager
    def running(self):
        stop = threading.Event()
        thread = threading.Thread(target=self.serve, args=[stop], daemon=True)
        thread.start()
        try:
            yield self
        finally:
            stop.set()
            thread.join(10)
            for port in self.ports:
                port.close()
