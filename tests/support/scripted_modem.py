"""A program for --ivs-command and --psap-command that ignores what it hears.

Each argument is FRAME=ACTION: "sound" or "quiet" from that frame on, "play FILE" of raw samples,
"die", "hang", or else an event to write.
"""
import os
import sys
import time

script = [argument.split("=", 1) for argument in sys.argv[1:]]
answer = bytes(320)
playing = b""
frame = 0
while sys.stdin.buffer.read(320):
    for action in (action for when, action in script if int(when) == frame):
        if action in ("sound", "quiet"):
            answer = (b"\0\x10" if action == "sound" else b"\0\0") * 160
        elif action.startswith("play "):
            with open(action[5:], "rb") as samples:
                playing = samples.read()
        elif action == "die":
            sys.exit(3)
        elif action == "hang":
            time.sleep(600)
        else:
            os.write(3, action.encode() + b"\n")
    os.write(1, playing[:320] or answer)
    playing = playing[320:]
    frame += 1
