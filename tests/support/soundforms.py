"""Sound files put together byte by byte, as recorders write them."""
import io
import struct

import numpy as np
import soundfile

UNKNOWN = 2 ** 32 - 1


def piece(name, body, size=None):
    return struct.pack("<4sI", name, len(body) if size is None else size) + body + b"\0" * (
        len(body) & 1)


NOTES = piece(b"LIST", b"INFO" + piece(b"ICMT", b"driver's seat, fan off. " * 200))


def whole_numbers(frames, bits):
    return np.rint(np.asarray(frames) * 2 ** (bits - 1)).astype("<i4").ravel()


def packed(frames):
    """24 bits in three bytes."""
    return whole_numbers(frames, 24).view("u1").reshape(-1, 4)[:, :3].tobytes()


def wave(data, channels=2, rate=16000, bits=24, width=None, size=None, before=b"", after=b"",
         tag=1):
    block = channels * (width or bits // 8)
    form = piece(b"fmt ", struct.pack("<HHIIHH", tag, channels, rate, rate * block, block, bits))
    return piece(b"RIFF", b"WAVE" + form + before + piece(b"data", data, size) + after, size)


def as_rf64(wav, size, magic=b"RF64"):
    """@wav has UNKNOWN for its size."""
    return magic + wav[4:12] + piece(b"ds64", struct.pack("<3QI", size + 72, size, 0, 0)) + wav[12:]


def bext(start):
    return piece(b"bext", bytes(338) + struct.pack("<Q", start) + bytes(256))


def by_soundfile(frames, container, subtype, rate=16000, **options):
    file = io.BytesIO()
    soundfile.write(file, frames, rate, subtype, format=container, **options)
    return file.getvalue()
