"""The modem's signals and tables, written apart from the product, and pipelines around it."""
import json
import struct

import numpy as np
import soundfile

from support import msd
from support.launch import launch

RATE = 8000
CAPS = "audio/x-raw,format=S16LE,rate=8000,channels=1"
PULSE = [40, -200, 560, -991, -1400, 7636, 15000, 7636, -1400, -991, 560, -200, 40]
PERIOD = np.array([1, 1, 1, 1, -1, 1, -1, 1, 1, -1, -1, 1, -1, -1, -1])
SIGNS = np.r_[-PERIOD[:12], PERIOD, PERIOD, PERIOD, -PERIOD[3:]]
CODEWORDS = {"start": "A72F29841FAB376", "nack": "4C41FD66ED27179", "ack": "97A8C41FAB37693",
             "send": "DBE9397946107EA"}
CRC_EXPONENTS = [28, 26, 24, 23, 18, 17, 16, 15, 14, 11, 8, 4, 3, 0]


def silence(seconds):
    return np.zeros(round(seconds * RATE))


def base_waveform(length, leading_zeros):
    return np.r_[np.zeros(leading_zeros), PULSE, np.zeros(length - leading_zeros - len(PULSE))]


def modulate(symbols, base, values):
    step = 2 * len(base) // values
    return np.concatenate([np.roll(base, step * s) if s < values // 2
                           else -np.roll(base, step * (values - 1 - s)) for s in symbols])


def sync_frame(hz=500, raised=False):
    preamble = np.full(1568, 12000.0 * raised)
    preamble[71::22] = 20000 * SIGNS + 5000 * raised
    return np.r_[np.round(20000 * np.sin(2 * np.pi * hz * np.arange(512) / RATE)), preamble]


def codeword(digits):
    return modulate([int(digit, 16) for digit in digits], base_waveform(32, 0), 16)


def message(kind):
    """A message by name, or for a number that HLACK."""
    if kind in CODEWORDS:
        return np.r_[sync_frame(raised=True), np.zeros(480), codeword(CODEWORDS[kind]),
                     np.zeros(160)]
    words = list(CODEWORDS.values())
    return np.r_[-sync_frame(raised=True), np.zeros(160),
                 codeword(words[kind >> 2] + words[kind & 3])]


def messages(*kinds):
    return np.concatenate([message(kind) for kind in kinds])


def burst(versions, robust=False):
    """A sync frame and a data frame for each row of 1380 channel bits."""
    base = base_waveform(32, 5) if robust else base_waveform(16, 3)
    fragment = np.r_[np.zeros(64), sync_frame()[-576:]]
    gap = 640 if robust else 320
    parts = [sync_frame(800 if robust else 500)]
    for bits in versions:
        symbols = np.reshape(bits, (-1, 3)) @ [4, 2, 1]
        parts.append(np.zeros(160))
        for field, after in zip(np.split(symbols, [150, 300]), (gap, gap, 480)):
            parts += [modulate(field, base, 8), fragment, np.zeros(after)]
    return np.concatenate(parts)


def random_tables(seed):
    rng = np.random.default_rng(seed)
    parity = np.resize(1148 + rng.permutation(2308), (8, 1380))
    versions = [rng.permutation(row if n % 2 else np.r_[np.arange(1148), row[:232]])
                for n, row in enumerate(parity)]
    return {"scramblingSeq": rng.integers(2, size=1148), "interleaverSeq": rng.permutation(1148),
            "redVerIndex": np.array(versions)}


def constituent(bits):
    r1 = r2 = r3 = 0
    tail, parity = [], []
    for bit in [*bits, None, None, None]:
        if bit is None:
            tail.append(bit := r2 ^ r3)
        a = bit ^ r2 ^ r3
        parity.append(a ^ r1 ^ r3)
        r1, r2, r3 = a, r1, r2
    return tail, parity


def channel_bits(payload, tables):
    block = remainder = int.from_bytes(payload.ljust(140, b"\0"), "big") << 28
    while remainder >> 28:
        remainder ^= sum(1 << n for n in CRC_EXPONENTS) << remainder.bit_length() - 29
    bits = np.array([int(bit) for bit in f"{block | remainder:01148b}"]) ^ tables["scramblingSeq"]
    (tail1, parity1), (tail2, parity2) = map(constituent, (bits, bits[tables["interleaverSeq"]]))
    return np.r_[bits, tail1, tail2, parity1, parity2][tables["redVerIndex"]]


def c_initialiser(values):
    values = np.asarray(values)
    if values.ndim > 1:
        return "{\n" + ",\n".join(map(c_initialiser, values)) + "\n}"
    return "{ " + ", ".join(str(int(value)) for value in values) + " }"


def rom_text(tables):
    return "".join(f"const Int16 {name}{'[N]' * np.ndim(values)} = {c_initialiser(values)};\n"
                   for name, values in tables.items())


def inverse_tables(tables):
    return {**tables, "interleaverSeq": np.argsort(tables["interleaverSeq"])}


def spoiled(kind):
    """A message with noise on its codeword, which still correlates by about 0.27."""
    samples = message(kind)
    noise = np.diff(np.random.default_rng(0).standard_normal(481))
    word = samples[2560:3040]
    noise -= word * (noise @ word) / (word @ word)
    samples[2560:3040] = 0.27 * word + 0.9 * noise * word.std() / noise.std()
    return samples


def write_rom(path, tables):
    path.write_text(rom_text(tables))
    return path


def write_wav(path, *channels):
    length = max(map(len, channels))
    samples = np.column_stack([np.pad(channel, (0, length - len(channel))) for channel in channels])
    soundfile.write(path, np.clip(np.round(samples), -32768, 32767).astype(np.int16), RATE)
    return path


def read_wav(path):
    return soundfile.read(path, dtype="int16")[0]


def write_pcap(path, streams):
    """A capture of RTP streams, given as {destination port: A-law bytes}."""
    packets = []
    for port, alaw in streams.items():
        for n in range(len(alaw) // 160):
            rtp = struct.pack(">BBHII", 0x80, 8, n, 160 * n, port) + alaw[160 * n:160 * n + 160]
            udp = struct.pack(">HHHH", 4000, port, 8 + len(rtp), 0) + rtp
            ip = struct.pack(">BBHIBBHII", 0x45, 0, 20 + len(udp), 0, 64, 17, 0, *[0x7f000001] * 2)
            packets.append((20000 * n, bytes(12) + b"\x08\x00" + ip + udp))
    records = [struct.pack("<IIII", 1700000000 + us // 10**6, us % 10**6, len(data),
                           len(data)) + data
               for us, data in sorted(packets)]
    path.write_bytes(struct.pack("<IHHIIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 1) + b"".join(records))
    return path


class Run:
    """How a pipeline that ends in `ecallreport` went."""

    def __init__(self, folder, description, **options):
        self.done = launch(f"{description} location={folder}/report.json", **options)
        report = json.loads((folder / "report.json").read_text())
        assert not report["errors"], self.done.stderr
        self.results = report["results"]
        self.events = sorted(report["events"], key=lambda event: event["time-s"])

    @property
    def result(self):
        (result,) = self.results
        return result

    @property
    def payload(self):
        return bytes.fromhex(self.result["details"]["msd-hex"])

    def named(self, name):
        return [event for event in self.events if event["event"] == name]


def closed_loop(folder, ivs, psap="", uplink="identity", downlink="identity", loop="", **options):
    return Run(folder, f"ecallloopsrc {loop} ! ecallmodem role=ivs {ivs} ! {uplink} "
               f"! ecallmodem role=psap {psap} ! tee name=t ! {downlink} ! ecallloopsink "
               "t. ! queue ! ecallreport stop-after=1", **options)


def play(folder, modem, *channels, before="identity", **options):
    """Plays the channels to an ecallmodem. What it gives out is `output`."""
    line = write_wav(folder / "in.wav", *channels)
    run = Run(folder, f"filesrc location={line} ! wavparse ! {before} ! ecallmodem {modem} "
              f"! tee name=t ! queue ! filesink location={folder}/out.raw t. ! queue ! ecallreport",
              **options)
    run.output = np.fromfile(folder / "out.raw", np.int16)
    return run


def an_msd(seed):
    """A valid MSD of 140 bytes, most of them random."""
    data = {"oid": "1.2", "hex": np.random.default_rng(seed).bytes(97).hex()}
    return bytes.fromhex(msd.encode({**msd.EXAMPLE, "additional-data": data})).ljust(140, b"\0")


def reverse_bits(payload):
    return bytes(int(f"{byte:08b}"[::-1], 2) for byte in payload)


def warning_codes(result):
    return {warning["code"] for warning in result["warnings"]}
