# SPDX-License-Identifier: LGPL-2.1-or-later
"""Arrays as users hold them, checked and scaled."""
import os
import struct
from typing import Any

import numpy
from numpy.typing import NDArray

from ._library import Error

Frames = NDArray[numpy.float32]

MOST_CHANNELS = 64
FEWEST_FRAMES = MOST_CHANNELS + 1
RIGHT_JUSTIFIED = (
    "The sample format of the array is ambiguous: it holds either 24-bit samples that were not "
    "shifted up, or 32-bit samples that are 48 dB quieter. They were read as 32 bits. Divide them "
    "by their full scale, and give floats.")


def is_path(source: Any) -> bool:
    return isinstance(source, (str, os.PathLike))


def _scaled(name: str, array: NDArray[Any]) -> Frames:
    kind, bits = array.dtype.kind, 8 * array.dtype.itemsize
    if kind == "f":
        return array.astype(numpy.float32)
    if kind == "i" and bits <= 32:
        return (array / 2.0 ** (bits - 1)).astype(numpy.float32)
    if kind == "u" and bits <= 32:
        return (array / 2.0 ** (bits - 1) - 1).astype(numpy.float32)
    raise Error(f"{name} holds {array.dtype}, whose full scale is unknown. Give floats, or whole "
                "numbers of the recording's own type, such as int16.")


def to_frames(name: str, source: Any, single: bool) -> Frames:
    """A row for each instant and a column for each channel, of which `single` allows one."""
    try:
        array = numpy.asarray(source)
    except ValueError:
        raise Error(f"{name} has rows of different lengths. Give each by its role.") from None
    shape = array.shape
    if array.ndim == 1 or (array.ndim == 2 and shape[0] == 1):
        array = array.reshape(-1, 1)
    if array.ndim != 2 or array.size == 0:
        cure = "Give an array of samples, or a file's path."
    elif single and array.shape[1] > 1:
        cure = ("A role is one channel. Give each channel by its role, or all of them as the "
                "recording, with a column for each.")
    elif array.shape[1] > MOST_CHANNELS and len(array) <= MOST_CHANNELS:
        cure = "It seems to have a row for each channel, and must have a column: transpose it."
    elif array.shape[1] > MOST_CHANNELS or len(array) < FEWEST_FRAMES:
        cure = f"Give a row for each instant, and up to {MOST_CHANNELS} columns of channels."
    else:
        return _scaled(name, array)
    raise Error(f"{name} has the shape {shape}. {cure}")


def may_be_24_bit(sources: list[Any]) -> bool:
    """Whether 32-bit arrays could all hold 24 bits at their low end."""
    arrays = [array
              for array in (numpy.asarray(source) for source in sources if not is_path(source))
              if array.dtype.kind == "i" and array.dtype.itemsize == 4]
    return (all(-2 ** 23 <= array.min() and array.max() < 2 ** 23 for array in arrays)
            and any((array & 0xFF).any() for array in arrays))


def write_wav(path: str, frames: Frames, rate: int) -> None:
    """As floats. The sizes are left open, which the reader takes for "to the end"."""
    channels = frames.shape[1]
    with open(path, "wb") as file:
        file.write(struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", 2 ** 32 - 1, b"WAVEfmt ", 16, 3,
                               channels, rate, rate * channels * 4, channels * 4, 32, b"data",
                               2 ** 32 - 1))
        frames.astype("<f4").tofile(file)
