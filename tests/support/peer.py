"""An IVS after the state machine of TS 26.267, apart from the product, and a call with it."""
import json
import subprocess

import numpy as np

from support import modem

WORDS = {kind: modem.codeword(digits) for kind, digits in modem.CODEWORDS.items()}
PULSES = 583 + 22 * np.arange(69)


class Ivs:
    """It acts as soon as a codeword has ended, and has no grace for STARTs that were under way."""

    def __init__(self, bits, sends=0, t7_s=None):
        self.bursts = [modem.burst(bits), modem.burst(bits, robust=True)]
        self.sending = np.tile(modem.message("send"), sends)
        self.t7_s = t7_s
        self.heard = np.zeros(3200)
        self.now = self.preambles = self.nacks = self.streak = 0
        self.kind = None
        self.acknowledged = self.in_burst = False
        self.burst_samples = []

    def read_message(self):
        """The kind of the message whose codeword ends in the last frame, on a clean line."""
        under = self.heard[np.arange(1, 161)[:, None] + PULSES]
        under = under - under.mean(axis=1, keepdims=True)
        match = under @ modem.SIGNS / np.sqrt(69 * (under ** 2).sum(axis=1) + 1)
        if match.max() < 0.9:
            return None
        word = self.heard[match.argmax() + 1 + 2560:][:480]
        return max(WORDS, key=lambda kind: WORDS[kind] @ word)

    def hear(self, kind):
        self.preambles += 1
        if self.preambles < 3:
            return
        self.streak = self.streak + 1 if kind == self.kind else 1
        self.kind = kind
        if kind == "start" and (not self.in_burst or self.streak >= 3):
            self.sending = self.bursts[self.nacks >= 10]
            self.burst_samples.append(self.now)
            self.in_burst, self.streak = True, 0
        elif kind == "nack":
            self.nacks += 1
        elif kind == "ack" and self.streak >= 2:
            self.sending, self.acknowledged = np.zeros(0), True

    def process(self, frame):
        self.heard = np.r_[self.heard[160:], frame]
        self.now += 160
        if kind := self.read_message():
            self.hear(kind)
        if self.t7_s and self.burst_samples and (
                self.now - self.burst_samples[0] >= self.t7_s * modem.RATE):
            self.sending = np.zeros(0)
        out, self.sending = self.sending[:160], self.sending[160:]
        self.in_burst &= len(self.sending) > 0
        return np.r_[out, np.zeros(160 - len(out))]


def call(folder, psap, ivs, seconds, round_trip_s=0.2):
    """Joins `ivs` to an ecallmodem with these properties. Gives the report, and what that sent.

    The round trip runs from the end of a START at the PSAP until the burst that answers it arrives.
    """
    line = (f"fdsrc blocksize=320 ! {modem.CAPS},layout=interleaved ! ecallmodem {psap} "
            "! tee name=t ! fdsink sync=false async=false t. ! queue "
            f"! ecallreport silent=true strict=false async=false location={folder}/report.json")
    uplink, downlink = np.zeros(round(round_trip_s * modem.RATE)), []
    with subprocess.Popen(["gst-launch-1.0", "-q", "--no-fault", *line.split()],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for _ in range(round(seconds * 50)):
            process.stdin.write(uplink[:160].astype("<i2").tobytes())
            process.stdin.flush()
            downlink.append(np.frombuffer(process.stdout.read(320), "<i2"))
            uplink = np.r_[uplink[160:], ivs.process(downlink[-1])]
        process.communicate(timeout=60)
    assert process.returncode == 0
    return json.loads((folder / "report.json").read_text()), np.concatenate(downlink)
