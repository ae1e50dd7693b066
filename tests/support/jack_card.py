"""A sound card for JACK, written on libjack alone: jack_card.py CHANNELS.

Port card:in_K gives a tone with the peak (K + 1) / 64. For each line on its standard input it
prints the peaks that the ports card:out_K have taken so far.
"""
import ctypes
import sys

import numpy as np

IS_INPUT, IS_OUTPUT, NO_START_SERVER = 1, 2, 1
jack = ctypes.CDLL("libjack.so.0")
for function in jack.jack_client_open, jack.jack_port_register:
    function.restype = ctypes.c_void_p
jack.jack_port_get_buffer.restype = ctypes.POINTER(ctypes.c_float)

channels = int(sys.argv[1])
client = ctypes.c_void_p(jack.jack_client_open(b"card", NO_START_SERVER, None))
inputs, outputs = ([ctypes.c_void_p(jack.jack_port_register(
    client, f"{name}_{k}".encode(), b"32 bit float mono audio", ctypes.c_ulong(flags),
    ctypes.c_ulong(0))) for k in range(channels)]
    for name, flags in (("in", IS_OUTPUT), ("out", IS_INPUT)))
peaks = np.zeros(channels)


def samples(port, frames):
    return np.ctypeslib.as_array(jack.jack_port_get_buffer(port, frames), (frames,))


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint32, ctypes.c_void_p)
def process(frames, _):
    tone = np.sin(2 * np.pi * np.arange(frames) / 64)
    for k in range(channels):
        samples(inputs[k], frames)[:] = tone * (k + 1) / 64
        peaks[k] = max(peaks[k], abs(samples(outputs[k], frames)).max())
    return 0


jack.jack_set_process_callback(client, process, None)
jack.jack_activate(client)
print("ready", flush=True)
for _ in sys.stdin:
    print(*peaks, flush=True)
jack.jack_client_close(client)
