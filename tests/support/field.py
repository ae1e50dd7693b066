"""A lab with a noise field to calibrate, and the judging of what it then plays."""
import contextlib

import soundfile

from support import audio
from support.cabin import RATE, Bench, Cabin, Convolver, accuracy
from support.launch import tool

SIMPLE = {"level": 0.5, "100-10k": 1.5}
B5 = {"level": 1, "50-10k": 3, "to-16k": 6, "mean": 3, "coherence": 0.9, "phase": 10,
      "phase-1.5k": 30}
TWICE = {**B5, "level": 0.3, "50-10k": 1, "coherence": 0.98, "phase": 6}
# Loudspeakers x microphones; one microphone is the simple method.
TARGETS = {"4x1": SIMPLE, "4x1+sub": SIMPLE, "4x2": TWICE, "4x2+sub": B5, "8x4": TWICE, "4x4": B5,
           "4x4+sub": B5, "8x8": B5}
# A sample of 1 is 10 Pa in the noise files.
FILE_DB = 20


def misses(layout, figures):
    return {name: figures[name] for name, limit in TARGETS[layout].items()
            if not (figures[name] > limit if name == "coherence" else figures[name] < limit)}


class Lab(contextlib.ExitStack):
    """`more` goes into the rig's [noise]."""

    def __init__(self, folder, seed, layout, more=""):
        super().__init__()
        folder.mkdir(exist_ok=True)
        loudspeakers, microphones = map(int, layout.removesuffix("+sub").split("x"))
        self.folder, self.cabin = folder, Cabin(seed, loudspeakers, microphones, "sub" in layout)
        self.bench = self.enter_context(Bench(self.cabin).running())
        keys = f"file-scale-db={FILE_DB}\n" + f"subwoofer={loudspeakers}\n" * ("sub" in layout)
        if microphones > 1:
            self.write("road.wav", self.cabin.recording(10, seed=100))
            keys += ("method=multi-point\nreference=road.wav\n"
                     + "unit-microphones=true\n" * (2 * microphones > loudspeakers))
        self.rig = self.bench.rig(folder, keys + more)

    def write(self, name, pascals):
        return audio.write(self.folder / name, pascals / 10 ** (FILE_DB / 20), RATE)

    def edit(self, old, new):
        assert old in self.rig.read_text()
        self.rig.write_text(self.rig.read_text().replace(old, new))

    def calibrate(self, status=0):
        done = tool("calibrate", "--rig", self.rig, "--no-prompt", "noise")
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def drive(self, original, rig=None):
        """What the loudspeakers play of a recording, as `gst-ecall stimuli` exports it."""
        plan = self.folder / "own.plan"
        plan.write_text("[own]\nclause=6.2\nrecord=cabin-mic\nmeter=freqmask test=sound-field\n"
                        f"noise=p1140src signal=file location={self.write('own.wav', original)}\n")
        done = tool("stimuli", "--rig", rig or self.rig, "--plan", plan,
                    "--out", self.folder / "own")
        assert done.returncode == 0, done.stdout + done.stderr
        return soundfile.read(self.folder / "own/stimuli/own.wav", dtype="float32")[0].T[:-1]

    def accuracy(self, original=None, paths=None):
        """On a noise that the calibration has not seen."""
        original = self.cabin.recording(6, seed=200) if original is None else original
        heard = Convolver(self.cabin.paths if paths is None else paths).whole(self.drive(original))
        return accuracy([audio.padded(channel, 0.5, 0.5, RATE) for channel in original], heard)
