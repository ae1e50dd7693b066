#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""A PSAP on a sound card: asks the caller for its MSD, and prints each one. Ctrl-C ends it.

    psap.py --line-in 'alsasrc device=hw:1' --line-out 'alsasink device=hw:1'
"""
import argparse
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstEcall", "1.0")
from gi.repository import GLib, Gst, GstEcall  # noqa: E402

CONVERT = "audioconvert ! audioresample quality=10"


def describe(transfer: GstEcall.Result) -> str:
    hexadecimal = transfer.get_details().get_string("msd-hex")
    if not hexadecimal:
        return f"No MSD: {transfer.get_reason() or 'the transfer failed'}\n"
    try:
        fields = GstEcall.Msd.new_from_hex(hexadecimal).to_text()
    except GLib.Error as error:
        fields = f"{error.message}\n{hexadecimal}\n"
    return f"MSD after {transfer.get_value():.2f} s\n{fields}"


def serve(pipeline: Gst.Pipeline) -> None:
    pipeline.set_state(Gst.State.PLAYING)
    while True:
        # Python sees Ctrl-C only between waits.
        message = pipeline.get_bus().timed_pop(Gst.SECOND // 5)
        if not message:
            continue
        if message.type == Gst.MessageType.EOS:
            return
        if message.type == Gst.MessageType.ERROR:
            raise message.parse_error()[0]
        result = GstEcall.Result.from_message(message)
        if result and result.get_test() == "transfer":
            print(describe(result), flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--line-in", default="autoaudiosrc", help="a gst-launch fragment")
    parser.add_argument("--line-out", default="autoaudiosink", help="a gst-launch fragment")
    arguments = parser.parse_args()

    Gst.init(None)
    pipeline = None
    try:
        pipeline = Gst.parse_launch(f"{arguments.line_in} ! {CONVERT} ! ecallmodem role=psap ! "
                                    f"{CONVERT} ! {arguments.line_out}")
        serve(pipeline)
    except GLib.Error as error:
        print(error.message, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        pass
    finally:
        if pipeline:
            pipeline.set_state(Gst.State.NULL)
    return 0


if __name__ == "__main__":
    sys.exit(main())
